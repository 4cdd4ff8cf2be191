//! The commands that a project really has: its scripts, make targets and just recipes.

use std::collections::BTreeSet;

use crate::workspace::manifests::{Kind, Manifest};
use crate::workspace::{Workspace, paths};

/// What each everyday command is for, and the names that it goes by, the likeliest first.
const PURPOSES: [(&str, &[&str]); 7] = [
    ("Install", &["install", "setup", "bootstrap"]),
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
                    drop(self.names.insert((*name).to_owned()))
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
    let at_root = |tool: Tool| {
        tool.recipes(workspace)
            .into_iter()
            .find(|recipes| !recipes.path.contains('/'))
            .map(|recipes| (tool, recipes))
    };
    let recipes: Vec<_> = [Tool::Just, Tool::Make].into_iter().filter_map(at_root).collect();
    let manifests: Vec<&Manifest> = workspace.manifests_above("_").collect();
    let mut tasks = Vec::new();
    for (purpose, names) in PURPOSES {
        // `make install` puts a program on the system as often as it fetches dependencies.
        let names = || names.iter().filter(|name| **name != "install");
        let recipe = recipes.iter().find_map(|(tool, recipes)| {
            names().find(|name| recipes.names.contains(**name)).map(|name| format!("{} {name}", tool.name()))
        });
        let node =
            manifests.iter().find(|manifest| manifest.kind == Kind::PackageJson).and_then(|manifest| {
                let manager = node_manager(workspace, manifest);
                let is_real = |body: &String| !body.contains("no test specified");
                let script = names().find(|name| manifest.scripts.get(**name).is_some_and(is_real));
                if purpose == "Install" {
                    Some(format!("{manager} install"))
                } else {
                    script.map(|name| format!("{manager} run {name}"))
                }
            });
        let commands = match recipe {
            Some(recipe) => vec![recipe],
            None => python_command(workspace, &manifests, purpose).into_iter().chain(node).collect(),
        };
        tasks.extend(commands.into_iter().map(|command| Task { purpose, command }));
    }
    tasks
}

fn node_manager(workspace: &Workspace, manifest: &Manifest) -> &'static str {
    let named = manifest.package_manager.as_deref().unwrap_or_default();
    let signs = [
        ("pnpm", "pnpm-lock.yaml"),
        ("pnpm", "pnpm-workspace.yaml"),
        ("yarn", "yarn.lock"),
        ("bun", "bun.lock"),
        ("bun", "bun.lockb"),
    ];
    let by_name = ["npm", "pnpm", "yarn", "bun"].into_iter().find(|name| named.starts_with(name));
    by_name
        .or(signs.into_iter().find(|(_, file)| workspace.has_file(file)).map(|(name, _)| name))
        .unwrap_or("npm")
}

/// Python projects seldom name their commands, but their development dependencies tell.
fn python_command(workspace: &Workspace, manifests: &[&Manifest], purpose: &str) -> Option<String> {
    let python = || manifests.iter().filter(|manifest| manifest.is_python());
    let has =
        |package: &str| python().any(|manifest| manifest.dependencies.iter().any(|it| it.package == package));
    let named = |name: &str| python().any(|manifest| manifest.package_manager.as_deref() == Some(name));
    let managers = [
        ("uv", "uv sync"),
        ("poetry", "poetry install"),
        ("pdm", "pdm install"),
        ("pipenv", "pipenv install --dev"),
    ];
    let manager =
        managers.into_iter().find(|(name, _)| named(name) || workspace.has_file(&format!("{name}.lock")));
    let command = match purpose {
        "Install" => return manager.map(|(_, install)| install.to_owned()),
        "Test" if has("pytest") => "pytest",
        "Test" if workspace.has_file("manage.py") => "python manage.py test",
        "Run" if workspace.has_file("manage.py") => "python manage.py runserver",
        "Lint" if has("ruff") => "ruff check .",
        "Lint" if has("flake8") => "flake8",
        "Format" if has("black") => "black .",
        "Type check" if has("pyright") => "pyright",
        "Type check" if has("mypy") => "mypy .",
        _ => return None,
    };
    Some(manager.map_or(command.to_owned(), |(name, _)| format!("{name} run {command}")))
}
