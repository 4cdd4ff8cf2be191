//! The `context/` rules, one in each file.

mod banned_symbol;
mod broken_import;
mod conflict;
mod contradicted;
mod missing;
mod not_read;
mod stale_command;
mod stale_path;
mod too_long;
mod tree_diagram;
mod wrong_version;

use rayon::prelude::*;

use super::Instructions;
use super::files::{self, InstructionFile};
use super::scope::{Area, Scope};
use crate::model::{Catalogue, Finding, Rule, Scan};
use crate::workspace::{self, Workspace, Zone, paths};

type Run = fn(&Check) -> Vec<Finding>;

const RULES: [(&str, Run); 9] = [
    ("context/contradicted", contradicted::run),
    ("context/stale-path", stale_path::run),
    ("context/stale-command", stale_command::run),
    ("context/wrong-version", wrong_version::run),
    ("context/conflict", conflict::run),
    ("context/broken-import", broken_import::run),
    ("context/not-read", not_read::run),
    ("context/too-long", too_long::run),
    ("context/missing", missing::run),
];

/// What one rule has to go on.
struct Check<'a> {
    rule: &'a Rule,
    instructions: &'a Instructions,
    workspace: &'a Workspace,
    catalogue: &'a Catalogue,
    scan: &'a Scan,
}

pub fn run(instructions: &Instructions, workspace: &Workspace, catalogue: &Catalogue, scan: &mut Scan) {
    banned_symbol::refine(instructions, workspace, &mut scan.findings);
    if let Some(rule) = catalogue.get("context/banned-symbol") {
        banned_symbol::soften_floods(rule, &mut scan.findings);
    }
    let found = RULES.par_iter().filter(|(id, _)| scan.rules.contains(*id)).filter_map(|(id, run)| {
        Some(run(&Check { rule: catalogue.get(id)?, instructions, workspace, catalogue, scan }))
    });
    let found: Vec<Vec<Finding>> = found.collect();
    scan.findings.extend(found.into_iter().flatten());
}

impl<'a> Check<'a> {
    /// The instruction files among the targets that speak of this project.
    fn files(&self) -> impl Iterator<Item = &'a InstructionFile> + use<'a> {
        let workspace = self.workspace;
        self.instructions.files.iter().filter(move |file| {
            workspace.is_target(&file.path)
                && !files::is_sample(&file.path)
                && !is_test_project(workspace, file)
        })
    }

    fn finding(&self, file: &InstructionFile, line: u32, key: &str, message: String) -> Finding {
        Finding::on_line(self.rule, &file.path, &file.text, line, key, message)
    }

    /// Whether the recent history deleted or moved something at `path`.
    fn was_removed(&self, path: &str) -> bool {
        self.workspace.history().is_ok_and(|history| history.removed(path))
    }
}

/// Whether the file belongs to a project that a test set up: a folder below the tests with its own `.claude`.
fn is_test_project(workspace: &Workspace, file: &InstructionFile) -> bool {
    let folder = &file.scope.folder;
    workspace::is_test(folder)
        && paths::parent(&file.path) == folder
        && workspace.has_dir(&paths::join(folder, ".claude"))
}

/// Whether a file is a test, a script or an example. A ban is written with the application in mind.
fn is_aside(workspace: &Workspace, path: &str) -> bool {
    workspace::is_test(path)
        || workspace.zone(path) == Zone::Loose
        || paths::file_name(path).starts_with("seed")
}

/// Whether an instruction is meant for such files: it stands among them, names the tests, or picks nothing else.
fn means_asides(workspace: &Workspace, scope: &Scope) -> bool {
    let is_code = |path: &&String| has_word(paths::extension(path), "py ts tsx mts cts js jsx mjs cjs");
    let mut covered = workspace.files().iter().filter(is_code).filter(|path| scope.covers(path));
    is_aside(workspace, &paths::join(&scope.folder, "_.py"))
        || scope.place.inside.contains(&Area::Tests)
        || scope.is_narrowed() && covered.all(|path| is_aside(workspace, path))
}

/// Whether a text in lower case holds one of the space-separated words.
fn has_word(text: &str, words: &str) -> bool {
    let found = text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '\'' | '.' | '❌' | '✅'));
    found
        .map(|word| word.trim_end_matches('.'))
        .any(|word| words.split_whitespace().any(|listed| listed == word))
}
