//! The manifests of Python. None is run: only what is written as a literal counts.

use super::node::strings;
use super::{Declared, Manifest};
use crate::workspace::document::{self, Lines, Node};
use crate::workspace::paths;

impl Manifest {
    fn declare(&mut self, package: &str, spec: &str, line: u32, is_optional: bool) {
        let mut declared = Declared::new(package, spec, &self.path, line);
        declared.is_optional = is_optional;
        self.dependencies.push(declared);
    }

    /// Takes a requirement such as `SQLAlchemy[asyncio] >=1.4, <2; python_version < "3.13"`.
    fn require(&mut self, requirement: &str, line: u32, is_optional: bool) {
        let requirement = requirement.trim();
        let rest = requirement.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "-_.".contains(c));
        let name = &requirement[..requirement.len() - rest.len()];
        let rest =
            rest.trim_start().strip_prefix('[').and_then(|it| it.split_once(']')).map_or(rest, |it| it.1);
        let spec = rest.split([';', '#', '\\', '@']).next().and_then(|it| it.split(" --").next());
        let spec = spec.unwrap_or_default().trim().trim_matches(['(', ')']);
        let is_spec = spec.is_empty() || spec.starts_with(['<', '>', '=', '!', '~']);
        if name.starts_with(|c: char| c.is_ascii_alphanumeric()) && is_spec {
            self.declare(name, spec, line, is_optional);
        }
    }

    fn require_all(&mut self, list: &Node, is_optional: bool) {
        for item in list.items() {
            self.require(item.text().unwrap_or_default(), item.line, is_optional);
        }
    }

    /// Takes a table from names to versions, as Poetry and Pipenv write them.
    fn declare_all(&mut self, table: &Node, is_optional: bool) {
        for (name, node) in table.entries() {
            let alternatives =
                if node.items().is_empty() { std::slice::from_ref(node) } else { node.items() };
            for choice in alternatives {
                let spec = choice.text().or(choice.get("version").text()).unwrap_or_default();
                self.declare(name, spec, choice.line, is_optional);
            }
        }
    }

    fn declare_python(&mut self, node: &Node) {
        if let Some(spec) = node.text() {
            self.declare("python", spec, node.line, false);
        }
    }

    fn add_entry_point(&mut self, definition: &str) {
        if let Some((name, target)) = definition.split_once('=') {
            self.entry_points.insert(name.trim().to_owned(), target.trim().to_owned());
        }
    }

    fn add_source_root(&mut self, folder: &str) {
        self.source_roots.extend(paths::normalize(&self.folder, folder.trim()));
    }
}

pub fn pyproject(manifest: &mut Manifest, text: &str) -> Result<(), String> {
    let (toml, mistake) = document::toml(text);
    let (project, tool, poetry) = (toml.get("project"), toml.get("tool"), toml.at("tool.poetry"));
    manifest.name = project.get("name").text().or(poetry.get("name").text()).map(str::to_owned);
    manifest.declare_python(project.get("requires-python"));
    manifest.require_all(project.get("dependencies"), false);
    manifest.declare_all(poetry.get("dependencies"), false);
    manifest.declare_all(poetry.get("dev-dependencies"), true);
    for (_, group) in poetry.get("group").entries() {
        manifest.declare_all(group.get("dependencies"), true);
    }
    for groups in ["project.optional-dependencies", "dependency-groups", "tool.pdm.dev-dependencies"] {
        for (_, group) in toml.at(groups).entries() {
            manifest.require_all(group, true);
        }
    }
    manifest.require_all(tool.at("uv.dev-dependencies"), true);
    for commands in [project.get("scripts"), project.get("gui-scripts"), poetry.get("scripts")] {
        manifest.entry_points.extend(strings(commands));
    }
    for tasks in ["pdm.scripts", "poe.tasks", "taskipy.tasks", "hatch.envs.default.scripts"] {
        for (name, task) in tool.at(tasks).entries() {
            let command = task.text().or(task.get("cmd").text()).unwrap_or_default();
            manifest.scripts.insert(name.clone(), command.to_owned());
        }
    }
    manifest.workspaces = tool.at("uv.workspace.members").texts().map(str::to_owned).collect();
    let manager = ["uv", "poetry", "pdm"].into_iter().find(|name| !tool.get(name).is_null());
    manifest.package_manager = manager.map(str::to_owned);
    let lists = ["pytest.ini_options.pythonpath", "pytest.pythonpath", "setuptools.packages.find.where"];
    let roots = lists.iter().flat_map(|keys| tool.at(keys).texts().flat_map(str::split_whitespace));
    let of_poetry = poetry.get("packages").items().iter().filter_map(|package| package.get("from").text());
    for root in roots.chain(of_poetry).chain(tool.at("setuptools.package-dir").get("").text()) {
        manifest.add_source_root(root);
    }
    mistake.map(|error| error.reason("TOML", text)).or_else(|| unusable_python(project)).map_or(Ok(()), Err)
}

/// Why the `requires-python` of `project` names no version. Unnoticed, it would unblock every migration.
fn unusable_python(project: &Node) -> Option<String> {
    let (_, node) = project.entries().iter().find(|(key, _)| key == "requires-python")?;
    let is_usable =
        node.text().is_some_and(|spec| matches!(spec.trim(), "" | "*") || spec.contains(char::is_numeric));
    let advice = "write a range in quotes, such as \">=3.10\"";
    (!is_usable).then(|| format!("`requires-python` at line {} is not a version: {advice}", node.line))
}

pub fn pipfile(manifest: &mut Manifest, text: &str) -> Result<(), String> {
    let (toml, mistake) = document::toml(text);
    manifest.declare_python(toml.at("requires.python_version"));
    manifest.declare_python(toml.at("requires.python_full_version"));
    manifest.declare_all(toml.get("packages"), false);
    manifest.declare_all(toml.get("dev-packages"), true);
    manifest.scripts = strings(toml.get("scripts"));
    manifest.package_manager = Some("pipenv".to_owned());
    mistake.map_or(Ok(()), |error| Err(error.reason("TOML", text)))
}

pub fn is_for_development(path: &str) -> bool {
    ["dev", "test", "doc", "lint"].iter().any(|word| paths::file_name(path).contains(word))
}

pub fn requirements(manifest: &mut Manifest, text: &str) {
    let is_optional = is_for_development(&manifest.path);
    for (line, number) in text.lines().zip(1..) {
        manifest.require(line, number, is_optional);
    }
}

/// The lowest of the versions that the file lists.
pub fn python_version(manifest: &mut Manifest, text: &str) {
    let lines = text.lines().zip(1..).filter(|(line, _)| !line.starts_with('#'));
    let versions = lines.map(|(line, number)| {
        let version = line.trim().trim_start_matches(|c: char| c.is_ascii_alphabetic() || "-@".contains(c));
        Declared::new("python", version, &manifest.path, number)
    });
    // An environment's name, or a bare `3`, says nothing.
    let real = versions.filter(|it| matches!(it.major(), Some(2 | 3)) && it.spec.contains('.'));
    let lowest = real.min_by_key(Declared::lowest);
    manifest.dependencies.extend(lowest);
}

/// The headers of a built package.
pub fn metadata(manifest: &mut Manifest, text: &str) {
    for (line, number) in text.lines().zip(1..).take_while(|(line, _)| !line.is_empty()) {
        match line.split_once(':') {
            Some(("Name", name)) => manifest.name = Some(name.trim().to_owned()),
            Some(("Requires-Python", spec)) => manifest.declare("python", spec, number, false),
            Some(("Requires-Dist", requirement)) => {
                manifest.require(requirement, number, line.contains("extra =="))
            }
            _ => {}
        }
    }
}

pub fn setup_cfg(manifest: &mut Manifest, text: &str) {
    let (mut section, mut key) = ("", String::new());
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim_start().starts_with(['#', ';']))
    {
        let mut value = line.trim();
        if let Some(name) = line.strip_prefix('[') {
            section = name.split(']').next().unwrap_or_default();
            key.clear();
        } else if !line.starts_with([' ', '\t'])
            && let Some((name, rest)) = line.split_once(['=', ':'])
        {
            (key, value) = (name.trim().replace('-', "_"), rest.trim());
        }
        match (section, key.as_str()) {
            _ if value.is_empty() => {}
            ("metadata", "name") => manifest.name = Some(value.to_owned()),
            ("options", "python_requires") => manifest.declare("python", value, number, false),
            ("options", "install_requires") => manifest.require(value, number, false),
            ("options", "tests_require") | ("options.extras_require", _) => {
                manifest.require(value, number, true)
            }
            ("options", "package_dir") => {
                manifest.add_source_root(value.rsplit('=').next().unwrap_or_default())
            }
            ("options.entry_points", "console_scripts" | "gui_scripts") => manifest.add_entry_point(value),
            ("tool:pytest", "pythonpath") => value.split(' ').for_each(|root| manifest.add_source_root(root)),
            _ => {}
        }
    }
}

/// Whether a file named `setup.py` is a build script rather than a module like any other.
pub fn calls_setup(text: &str) -> bool {
    text.contains("setup(") && ["setuptools", "distutils", "skbuild"].iter().any(|name| text.contains(name))
}

pub fn setup_py(manifest: &mut Manifest, text: &str) {
    let (tokens, lines) = (tokens(text), Lines::new(text));
    let call = tokens.windows(2).rposition(|pair| pair[0].text == "setup" && pair[1].text == "(");
    let argument = |name: &str| literals(&tokens, call.unwrap_or(0), name);
    manifest.name = argument("name").first().map(|token| token.text.to_owned());
    if let Some(spec) = argument("python_requires").first() {
        manifest.declare("python", spec.text, lines.at(spec.offset), false);
    }
    for (name, is_optional) in
        [("install_requires", false), ("extras_require", true), ("tests_require", true)]
    {
        for token in argument(name) {
            manifest.require(token.text, lines.at(token.offset), is_optional);
        }
    }
    for definition in argument("console_scripts").iter().flat_map(|token| token.text.lines()) {
        manifest.add_entry_point(definition);
    }
    for token in argument("package_dir") {
        manifest.add_source_root(token.text);
    }
}

#[derive(Clone, Copy)]
struct Token<'a> {
    /// A word, one mark, or the content of a string.
    text: &'a str,
    offset: usize,
    is_string: bool,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        if first == '#' {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some(quote) = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|it| rest.starts_with(it)) {
            let body = &rest[quote.len()..];
            let end = body.match_indices(quote).map(|it| it.0).find(|at| !body[..*at].ends_with('\\'));
            tokens.push(Token { text: &body[..end.unwrap_or(body.len())], offset, is_string: true });
            rest = end.map_or("", |end| &body[end + quote.len()..]);
        } else {
            let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            let (token, after) = rest.split_at(word.max(first.len_utf8()));
            tokens.push(Token { text: token, offset, is_string: false });
            rest = after;
        }
        rest = rest.trim_start();
    }
    tokens
}

/// The strings in the literal given to `name` after token `start`, directly or through one variable.
fn literals<'a>(tokens: &[Token<'a>], start: usize, name: &str) -> Vec<Token<'a>> {
    let value_of = |name: &str, start: usize| {
        let assigns =
            |it: &[Token]| it[0].text == name && it[1].text == if it[0].is_string { ":" } else { "=" };
        let mut places = tokens[start..].windows(3).enumerate();
        places.find(|(_, it)| assigns(it) && it[2].text != name).map(|(at, _)| start + at + 2)
    };
    let Some(mut at) = value_of(name, start).or_else(|| value_of(name, 0)) else { return Vec::new() };
    if !tokens[at].is_string && tokens[at].text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        at = value_of(tokens[at].text, 0).unwrap_or(at);
    }
    let (mut found, mut depth) = (Vec::new(), 0);
    for (index, token) in tokens.iter().enumerate().skip(at) {
        match token.text {
            _ if token.is_string && tokens.get(index + 1).is_none_or(|next| next.text != ":") => {
                found.push(*token)
            }
            "[" | "(" | "{" if !token.is_string => depth += 1,
            "]" | ")" | "}" if !token.is_string => depth -= 1,
            _ => {}
        }
        if depth <= 0 {
            break;
        }
    }
    found
}
