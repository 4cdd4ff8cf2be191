//! Gathers what a coding assistant needs to know from the repository. `report::prompt` words it.

mod definitions;
mod endpoint;
mod flaky;
mod library;
mod migration;
mod quote;
mod recipe;
mod search;

use std::collections::BTreeMap;

pub use library::{Library, Recipe};
pub use quote::Quote;
use serde::Serialize;

use super::rank::Report;
use crate::assistants::instructions::tasks;
use crate::link::Linker;
use crate::model::Catalogue;
use crate::syntax::Language;
use crate::workspace::Workspace;

/// What the modern forms of these libraries need. A template asks as `modern.select`.
const MODERN_FORMS: [(&str, &str, &str); 4] = [
    ("select", "sqlalchemy", ">=1.4"),
    ("mapped", "sqlalchemy", ">=2.0"),
    ("pydantic", "pydantic", ">=2"),
    ("unions", "python", ">=3.10"),
];

#[derive(Debug, Default, Serialize)]
pub struct Prompt {
    /// The name of its template.
    pub template: String,
    /// The user's own words on the work.
    pub task: Option<String>,
    pub stack: Vec<String>,
    /// The dependencies of the code in question.
    pub uses: BTreeMap<String, bool>,
    /// Whether the declared versions can run each of [`MODERN_FORMS`].
    pub modern: BTreeMap<&'static str, bool>,
    /// The project's own commands for tests, lints and types.
    pub commands: Vec<String>,
    /// The commands that exit 0 once the work is right.
    pub verify: Vec<String>,
    pub habit: Option<migration::Habit>,
    pub sections: Vec<Section>,
}

/// A list of things from the repository, the most useful first, so that the size budget cuts from the end.
#[derive(Debug, Serialize)]
pub struct Section {
    pub heading: String,
    pub quotes: Vec<Quote>,
    /// How many more there are.
    pub omitted: usize,
}

impl Section {
    fn new(heading: &str, quotes: impl IntoIterator<Item = Quote>) -> Self {
        Self { heading: heading.to_owned(), quotes: quotes.into_iter().collect(), omitted: 0 }
    }
}

/// The repository, as prompts are filled from it.
pub struct Sources<'a> {
    /// Its targets are the code that the user asked about.
    pub workspace: &'a Workspace,
    pub catalogue: &'a Catalogue,
    /// Of the whole project, so that no example with an old habit passes for a modern one.
    pub report: &'a Report,
    pub linker: &'a Linker<'a>,
    pub library: &'a Library,
}

impl Sources<'_> {
    /// A prompt with the stack and the commands that hold for the targets of `workspace`.
    fn prompt(&self, template: &str, workspace: &Workspace, sections: Vec<Section>) -> Prompt {
        let stack = workspace.stack();
        let declared =
            stack.declared.iter().map(|it| format!("{} {}", it.package, it.spec).trim_end().to_owned());
        let assumed = stack
            .assumed
            .iter()
            .filter(|package| !stack.declared.iter().any(|it| it.package == **package))
            .map(|package| format!("{package} (no version declared)"));
        let code: Vec<&String> = workspace
            .files()
            .iter()
            .filter(|path| Language::of(path).is_some() && workspace.is_target(path))
            .collect();
        let manifests = code.iter().flat_map(|path| workspace.manifests_above(path));
        let manifests: BTreeMap<&str, _> =
            manifests.map(|manifest| (manifest.path.as_str(), manifest)).collect();
        let dependencies = manifests.values().flat_map(|manifest| &manifest.dependencies);
        let python = code.iter().find(|path| path.ends_with(".py"));
        let runs =
            |package, needed| python.is_none_or(|path| workspace.blocker(path, package, needed).is_none());
        let tasks = tasks::essentials(workspace).into_iter();
        Prompt {
            template: template.to_owned(),
            stack: declared.chain(assumed).collect(),
            uses: dependencies.map(|declared| (declared.package.clone(), true)).collect(),
            modern: MODERN_FORMS
                .into_iter()
                .map(|(form, package, needed)| (form, runs(package, needed)))
                .collect(),
            commands: tasks
                .filter(|task| ["Test", "Type check", "Lint"].contains(&task.purpose))
                .map(|task| task.command)
                .collect(),
            sections: sections.into_iter().filter(|section| !section.quotes.is_empty()).collect(),
            ..Prompt::default()
        }
    }
}
