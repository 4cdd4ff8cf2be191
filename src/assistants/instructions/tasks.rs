//! The commands that a project really has: its scripts, make targets and just recipes.

use std::collections::BTreeSet;

use super::files;
use crate::workspace::manifests::{Kind, Manifest};
use crate::workspace::{Workspace, Zone, paths};

const MAX_PROJECTS: usize = 3;
/// What each everyday command is for, and the names that it goes by, the likeliest first.
const PURPOSES: [(&str, &[&str]); 7] = [
    // `make install` puts a program on the system as often as it fetches dependencies.
    ("Install", &["setup", "bootstrap"]),
    ("Run", &["dev", "start", "serve", "run"]),
    ("Build", &["build"]),
    ("Test", &["test", "tests", "test:unit", "test-unit"]),
    ("Lint", &["lint", "check"]),
    ("Format", &["format", "fmt"]),
    ("Type check", &["typecheck", "type-check", "check-types", "check:types", "types", "mypy", "tsc"]),
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Task {
    pub purpose: &'static str,
    pub command: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Make,
    Just,
}

/// The targets of a Makefile, or the recipes of a justfile.
#[derive(Debug)]
pub struct Recipes {
    pub path: String,
    pub names: BTreeSet<String>,
    /// It has patterns, computed names or unreadable includes, so that any name may exist.
    pub is_open: bool,
}

impl Tool {
    pub fn name(self) -> &'static str {
        if self == Self::Make { "make" } else { "just" }
    }

    /// Every file of this tool in the project.
    pub fn recipes(self, workspace: &Workspace) -> Vec<Recipes> {
        let names: &[&str] = if self == Self::Make {
            &["Makefile", "makefile", "GNUmakefile"]
        } else {
            &["justfile", "Justfile", ".justfile"]
        };
        let found = workspace.files().iter().filter(|path| names.contains(&paths::file_name(path)));
        let read = |path: &String| {
            let mut recipes = Recipes { path: path.clone(), names: BTreeSet::new(), is_open: false };
            recipes.read(workspace, self, path, &mut BTreeSet::new());
            recipes
        };
        found.map(read).collect()
    }
}

impl Recipes {
    fn read(&mut self, workspace: &Workspace, tool: Tool, path: &str, seen: &mut BTreeSet<String>) {
        if !seen.insert(path.to_owned()) {
            return;
        }
        let Ok(source) = workspace.read(path) else {
            self.is_open |= !paths::file_name(path).starts_with(".env");
            return;
        };
        for line in source.text.replace("\\\n", " ").lines().filter(|line| !line.starts_with(['\t', '#'])) {
            let words: Vec<&str> = line.split_whitespace().collect();
            let head = line
                .split_once(':')
                .filter(|(_, rest)| !rest.trim_start_matches(':').starts_with('='))
                .map(|(head, _)| head);
            match (tool, words.as_slice(), head) {
                (_, ["include" | "-include" | "sinclude" | "import" | "import?", files @ ..], None) => {
                    for file in files {
                        let included =
                            paths::normalize(paths::parent(&self.path), file.trim_matches(['\'', '"']));
                        self.read(workspace, tool, &included.unwrap_or_default(), seen);
                    }
                }
                (Tool::Just, ["alias" | "mod" | "mod?", name, ..], _) => {
                    self.names.extend([(*name).to_owned()])
                }
                (Tool::Just, [name, ..], Some(_)) if !line.starts_with([' ', '[']) => {
                    self.names.extend(name.trim_start_matches('@').split(':').next().map(str::to_owned));
                }
                (Tool::Make, _, Some(head)) if !head.contains('=') => {
                    let is_pattern = |name: &str| {
                        name.contains('%') && !name.contains(['.', '/'])
                            || name.starts_with('$') && name.ends_with([')', '}'])
                    };
                    self.is_open |=
                        head.split_whitespace().any(|name| is_pattern(name) || name == ".DEFAULT");
                    self.names.extend(head.split_whitespace().map(str::to_owned));
                }
                (Tool::Make, ..) => self.is_open |= line.contains("$(eval"),
                (Tool::Just, ..) => {}
            }
        }
    }
}

/// The everyday commands of the project, as run from its root.
pub fn essentials(workspace: &Workspace) -> Vec<Task> {
    let recipes: Vec<(Tool, Recipes)> = [Tool::Just, Tool::Make]
        .into_iter()
        .flat_map(|tool| tool.recipes(workspace).into_iter().map(move |it| (tool, it)))
        .collect();
    let folders = project_folders(workspace);
    let mut tasks = Vec::new();
    for (purpose, names) in PURPOSES {
        let recipe = |folder: &str| {
            let mut here = recipes.iter().filter(|(_, recipes)| paths::parent(&recipes.path) == folder);
            here.find_map(|(tool, recipes)| {
                Some(format!("{} {}", tool.name(), names.iter().find(|name| recipes.names.contains(**name))?))
            })
        };
        let in_folder = |&folder: &&str| {
            let own = || {
                python_command(workspace, folder, purpose)
                    .into_iter()
                    .chain(node_command(workspace, folder, purpose, names))
                    .collect()
            };
            let commands: Vec<String> = recipe(folder).map_or_else(own, |recipe| vec![recipe]);
            let lead = if folder.is_empty() { String::new() } else { format!("cd {folder} && ") };
            commands.into_iter().map(move |command| format!("{lead}{command}"))
        };
        let commands: Vec<String> =
            recipe("").map_or_else(|| folders.iter().flat_map(in_folder).collect(), |recipe| vec![recipe]);
        tasks.extend(commands.into_iter().map(|command| Task { purpose, command }));
    }
    tasks
}

/// The first few outermost projects, of Python and of Node each: a server often lies below a root of the other kind.
fn project_folders(workspace: &Workspace) -> Vec<&str> {
    let is_plain = |folder: &str| {
        folder.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) && !folder.starts_with('-')
    };
    let mut manifests = workspace.manifests();
    manifests.retain(|it| {
        it.kind != Kind::PythonVersion
            && is_plain(&it.folder)
            && !files::is_sample(&it.path)
            && workspace.zone(&it.path) != Zone::Loose
    });
    let projects: BTreeSet<(&str, bool)> =
        manifests.iter().map(|it| (it.folder.as_str(), it.is_python())).collect();
    let outermost = projects.iter().filter(|(folder, is_python)| {
        !paths::upwards(folder).skip(1).any(|above| projects.contains(&(above, *is_python)))
    });
    let mut found: Vec<&str> = outermost.map(|it| it.0).filter(|it| it.matches('/').count() < 2).collect();
    found.dedup();
    found.truncate(MAX_PROJECTS);
    if found.is_empty() { vec![""] } else { found }
}

fn node_command(workspace: &Workspace, folder: &str, purpose: &str, names: &[&str]) -> Option<String> {
    let manifest =
        workspace.manifests().into_iter().find(|it| it.folder == folder && it.kind == Kind::PackageJson)?;
    let named = manifest.package_manager.as_deref().unwrap_or_default();
    let signs = [
        ("pnpm", "pnpm-lock.yaml"),
        ("pnpm", "pnpm-workspace.yaml"),
        ("yarn", "yarn.lock"),
        ("bun", "bun.lock"),
        ("bun", "bun.lockb"),
    ];
    let by_file = signs
        .into_iter()
        .find(|(_, file)| paths::upwards(folder).any(|above| workspace.has_file(&paths::join(above, file))));
    let by_name = ["npm", "pnpm", "yarn", "bun"].into_iter().find(|name| named.starts_with(name));
    let manager = by_name.or(by_file.map(|(name, _)| name)).unwrap_or("npm");
    if purpose == "Install" {
        return Some(format!("{manager} install"));
    }
    let is_real = |body: &String| !body.contains("no test specified");
    names
        .iter()
        .find(|name| manifest.scripts.get(**name).is_some_and(is_real))
        .map(|name| format!("{manager} run {name}"))
}

/// Python projects seldom name their commands, but their development dependencies tell.
fn python_command(workspace: &Workspace, folder: &str, purpose: &str) -> Option<String> {
    let python: Vec<&Manifest> =
        workspace.manifests().into_iter().filter(|it| it.folder == folder && it.is_python()).collect();
    let has = |package: &str| {
        python.iter().any(|manifest| manifest.dependencies.iter().any(|it| it.package == package))
    };
    let has_file = |name: &str| workspace.has_file(&paths::join(folder, name));
    let named = |name: &str| python.iter().any(|manifest| manifest.package_manager.as_deref() == Some(name));
    let managers = [
        ("uv", "uv sync"),
        ("poetry", "poetry install"),
        ("pdm", "pdm install"),
        ("pipenv", "pipenv install --dev"),
    ];
    let manager = managers.into_iter().find(|(name, _)| named(name) || has_file(&format!("{name}.lock")));
    let manage = |action: &str| {
        let inside = workspace
            .files()
            .iter()
            .filter(|path| path.ends_with("manage.py"))
            .filter_map(|path| paths::within(folder, path));
        let is_near = |path: &&str| {
            paths::file_name(path) == "manage.py"
                && paths::parent(path).chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        inside.filter(is_near).min_by_key(|path| path.len()).map(|path| format!("python {path} {action}"))
    };
    let command = match purpose {
        "Install" => return manager.map(|(_, install)| install.to_owned()),
        "Test"
            if has("pytest")
                || ["pytest.ini", "conftest.py", "tests/conftest.py"].into_iter().any(has_file) =>
        {
            "pytest".to_owned()
        }
        "Test" if has("django") => manage("test")?,
        "Run" if has("django") => manage("runserver")?,
        "Lint" if has("ruff") => "ruff check .".to_owned(),
        "Lint" if has("flake8") => "flake8".to_owned(),
        "Format" if has("black") => "black .".to_owned(),
        "Type check" if has("pyright") => "pyright".to_owned(),
        "Type check" if has("mypy") => "mypy .".to_owned(),
        _ => return None,
    };
    Some(manager.map_or(command.clone(), |(name, _)| format!("{name} run {command}")))
}
