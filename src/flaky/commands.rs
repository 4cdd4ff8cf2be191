//! The shell commands that reproduce a flaky failure, and that show it to be gone.
//!
//! Only flags that the runners really have appear here; the external tests run each form.

use super::runs::{History, Runner};
use super::{Pattern, locate};
use crate::link::Linker;
use crate::rules::test::suite::Block;
use crate::workspace::{Workspace, paths};

const TO_REPRODUCE: usize = 20;
const TO_VERIFY: usize = 100;
const PYTHON_ROOTS: &[&str] = &["pytest.ini", "pyproject.toml", "setup.cfg", "tox.ini"];

/// One test, as its runner wants it named.
pub struct Target<'w> {
    workspace: &'w Workspace,
    runner: Runner,
    /// The test's file from the root, which says what manifests apply.
    path: String,
    /// The folder to run in.
    folder: String,
    /// The arguments for the test alone, and for its file with those of the tests that disturb it.
    alone: String,
    company: String,
    is_method: bool,
}

impl<'w> Target<'w> {
    /// Nothing if the runner cannot be told.
    pub fn new<'a>(
        workspace: &'w Workspace,
        linker: &'a Linker<'a>,
        test: Block<'a>,
        history: Option<&History>,
        culprits: impl Iterator<Item = &'a str>,
    ) -> Option<Self> {
        let runner = runner(workspace, test, history)?;
        let mut path = test.node.module.path.clone();
        let mut titles = locate::titles(linker, test);
        if let Some(history) = history.filter(|_| runner == Runner::Pytest) {
            // An inherited test runs under the class that the report names, with its parameters.
            let places = locate::python_place(&linker.tests_under(""), &history.key.classname);
            let (file, classes) = places.iter().find(|(file, _)| *file == path).or(places.first())?;
            path = (*file).to_owned();
            titles = classes.iter().copied().chain([history.key.name.as_str()]).map(str::to_owned).collect();
        }
        let roots = if runner == Runner::Pytest { PYTHON_ROOTS } else { &["package.json"] };
        let is_root = |folder: &&str| roots.iter().any(|name| workspace.has_file(&paths::join(folder, name)));
        let folder = paths::ancestors(&path).find(is_root).unwrap_or_default().to_owned();
        let local = |file: &str| {
            let file = paths::within(&folder, file)?;
            let file = if runner == Runner::Playwright {
                escaped(file).replace("\\.", ".")
            } else {
                file.to_owned()
            };
            Some(if file.starts_with('-') { format!("./{file}") } else { file })
        };
        let file = local(&path)?;
        let alone = match runner {
            Runner::Pytest => quoted(&format!("{file}::{}", titles.join("::"))),
            Runner::Playwright => quoted(&format!("{file}:{}", test.node.line())),
            Runner::Mocha => format!("{} --grep {}", quoted(&file), quoted(&filter(&titles, history))),
            Runner::Vitest | Runner::Jest => {
                format!("{} -t {}", quoted(&file), quoted(&filter(&titles, history)))
            }
        };
        let mut files: Vec<String> =
            culprits.filter_map(local).chain([file]).map(|file| quoted(&file)).collect();
        files.sort();
        files.dedup();
        Some(Self {
            workspace,
            runner,
            path,
            folder,
            alone,
            company: files.join(" "),
            is_method: titles.len() > 1,
        })
    }

    pub fn reproduce(&self, pattern: Pattern) -> Vec<String> {
        self.commands(pattern, TO_REPRODUCE)
    }

    pub fn verify(&self, pattern: Pattern) -> Vec<String> {
        self.commands(pattern, TO_VERIFY)
    }

    pub fn needs(&self, pattern: Pattern) -> Vec<String> {
        let shuffles =
            self.runner == Runner::Pytest && (pattern.needs_company() || pattern == Pattern::Unknown);
        let lacks = shuffles && !self.has("pytest-randomly") && !self.has("pytest-random-order");
        lacks.then(|| "pytest-randomly".to_owned()).into_iter().collect()
    }

    fn commands(&self, pattern: Pattern, runs: usize) -> Vec<String> {
        let alone = (!pattern.needs_company()).then(|| self.repeated(runs));
        let shuffled = (pattern.needs_company() || pattern == Pattern::Unknown).then(|| self.shuffled(runs));
        let mut commands: Vec<String> =
            alone.into_iter().chain(shuffled).map(|it| self.in_folder(&it)).collect();
        commands.dedup();
        commands
    }

    fn repeated(&self, runs: usize) -> String {
        let command = format!("{} {}", self.program(), self.alone);
        match self.runner {
            Runner::Playwright => format!("{command} --repeat-each={runs}"),
            // pytest-repeat passes over the methods of unittest without a word.
            Runner::Pytest if self.has("pytest-repeat") && !self.is_method && !self.alone.contains('[') => {
                format!("{command} --count={runs}")
            }
            _ => format!("for run in $(seq {runs}); do {command} || exit; done"),
        }
    }

    fn shuffled(&self, runs: usize) -> String {
        let command = format!("{} {}", self.program(), self.company);
        let flags = match self.runner {
            Runner::Pytest if self.has("pytest-random-order") && !self.has("pytest-randomly") => {
                "--random-order-seed"
            }
            Runner::Pytest => "--randomly-seed",
            Runner::Vitest => "--sequence.shuffle --sequence.seed",
            Runner::Jest => "--randomize --seed",
            // Only the newest Playwright can shuffle. Spreading a file over workers also parts its tests.
            Runner::Playwright => {
                return format!("{command} --fully-parallel --workers=4 --repeat-each={runs}");
            }
            Runner::Mocha => return self.repeated(runs),
        };
        format!("for seed in $(seq {runs}); do echo seed $seed; {command} {flags}=$seed || exit; done")
    }

    /// The runner with its retries off.
    fn program(&self) -> &'static str {
        match self.runner {
            Runner::Pytest if self.has("pytest-rerunfailures") => "pytest -q --reruns 0",
            Runner::Pytest => "pytest -q",
            Runner::Vitest => "npx vitest run --retry=0",
            Runner::Jest => "npx jest --runTestsByPath",
            Runner::Playwright => "npx playwright test --retries=0",
            Runner::Mocha => "npx mocha --retries 0",
        }
    }

    /// A subshell keeps `cd` and `exit` from the user's own shell.
    fn in_folder(&self, command: &str) -> String {
        match self.workspace.display(&self.folder).as_str() {
            "" | "." if command.starts_with("for ") => format!("({command})"),
            "" | "." => command.to_owned(),
            folder if folder.starts_with('-') => {
                format!("(cd {} && {command})", quoted(&format!("./{folder}")))
            }
            folder => format!("(cd {} && {command})", quoted(folder)),
        }
    }

    fn has(&self, package: &str) -> bool {
        self.workspace.version(&self.path, package).is_some()
    }
}

fn runner(workspace: &Workspace, test: Block, history: Option<&History>) -> Option<Runner> {
    let module = test.node.module;
    if module.is_python() {
        return Some(Runner::Pytest);
    }
    let imports = [
        ("@playwright/test", Runner::Playwright),
        ("vitest", Runner::Vitest),
        ("@jest/globals", Runner::Jest),
    ];
    let packages = [
        ("vitest", Runner::Vitest),
        ("jest", Runner::Jest),
        ("mocha", Runner::Mocha),
        ("@playwright/test", Runner::Playwright),
    ];
    let is_imported =
        |name: &str| ['"', '\''].iter().any(|quote| module.text.contains(&format!("{quote}{name}{quote}")));
    if test.node.mentions("cy") || is_imported("node:test") || is_imported("bun:test") {
        return None;
    }
    let takes_page =
        test.callback().and_then(|it| it.parameters().next()).is_some_and(|it| it.mentions("page"));
    let imported = imports.into_iter().find(|(name, _)| is_imported(name)).map(|(_, runner)| runner);
    let declared = || packages.into_iter().find(|(name, _)| workspace.version(&module.path, name).is_some());
    (imported.or(history.and_then(|history| history.runner)))
        .or(takes_page.then_some(Runner::Playwright))
        .or_else(|| declared().map(|(_, runner)| runner))
}

/// A regular expression for the test's full name.
fn filter(titles: &[String], history: Option<&History>) -> String {
    let written = titles.join(" ");
    match history.map(|history| locate::spaced(&history.key.name)) {
        // A table has filled the title in. Some reports leave the suites out of the name.
        Some(reported) if !locate::spaced(&written).ends_with(&reported) => {
            format!("(^| ){}$", escaped(&reported))
        }
        Some(_) => format!("^{}$", escaped(&written)),
        None => format!("^{}$", escaped(&locate::wildcards(&written)).replace("\\*", ".*")),
    }
}

/// Escapes for JavaScript's regular expressions. Any character stands for one that a command cannot hold.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        _ if "\\^$.*+?()[]{}|".contains(c) => format!("\\{c}"),
        _ if c.is_control() => "[^]".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_ascii_alphanumeric() || "_-./:@".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
