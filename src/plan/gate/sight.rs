//! What a scan can vouch for. A finding is fixed or moved only if the scan looked where it was.

use rustc_hash::FxHashSet;

use super::Mark;
use crate::model::{Problem, Scan};
use crate::syntax::{Depth, Language, Module, Node, occurrences};
use crate::workspace::{Workspace, paths};

/// How far past a name its function can start, in nodes, as in `const Row = memo((props) => …)`.
const DEFINITION_REACH: usize = 24;

pub struct Sight<'a> {
    workspace: &'a Workspace,
    scan: &'a Scan,
    troubled: FxHashSet<&'a str>,
}

/// A source file that is not on record and cannot be read in full: it may be a recorded one that has moved.
pub struct Stray<'a> {
    path: &'a str,
    text: Option<String>,
}

impl<'a> Sight<'a> {
    pub fn new(workspace: &'a Workspace, scan: &'a Scan) -> Self {
        Self {
            workspace,
            scan,
            troubled: scan.problems.iter().map(|problem| problem.path.as_str()).collect(),
        }
    }

    /// Whether the finding would have been found if it were still there.
    pub fn covers(&self, mark: &Mark) -> bool {
        let path = mark.path.as_str();
        // JavaScript outside tests is read only for its routes, and is not among the scan's files.
        let is_skipped =
            || Language::of(path).is_some() && !Language::is_javascript(path) && !self.was_analysed(path);
        self.scan.rules.contains(&mark.rule)
            && !self.has_problem(path)
            && (self.is_gone(path) || (self.workspace.is_target(path) && !is_skipped()))
    }

    pub fn strays(&self, is_recorded: impl Fn(&str) -> bool) -> Vec<Stray<'a>> {
        let paths = self.troubled.iter().filter(|path| Language::of(path).is_some() && !is_recorded(path));
        paths.map(|&path| Stray { path, text: self.workspace.read(path).ok().map(|it| it.text) }).collect()
    }

    /// Whether a finding whose file is gone may live on unseen: under an ignore rule, or in a stray.
    pub fn may_remain(&self, mark: &Mark, strays: &[Stray]) -> bool {
        let path = mark.path.as_str();
        let is_hidden = || self.workspace.is_ignored(path) && self.workspace.read(path).is_ok();
        let names_it = |text: &String| {
            defined_name(&mark.identity.scope)
                .is_some_and(|name| occurrences(text, 0..text.len(), name).next().is_some())
        };
        let may_hold = |stray: &Stray| {
            paths::file_name(stray.path) == paths::file_name(path)
                || paths::extension(stray.path) == paths::extension(path)
                    && stray.text.as_ref().is_none_or(names_it)
        };
        self.is_gone(path) && (is_hidden() || strays.iter().any(may_hold))
    }

    fn was_analysed(&self, path: &str) -> bool {
        self.scan.files.binary_search_by(|file| file.as_str().cmp(path)).is_ok()
    }

    /// Whether the file, or a folder above it, could not be read in full.
    pub fn has_problem(&self, path: &str) -> bool {
        !self.troubled.is_empty() && paths::upwards(path).any(|above| self.troubled.contains(above))
    }

    /// A link left in a moved file's place does not count as the file.
    pub fn is_gone(&self, path: &str) -> bool {
        let is_listed = self.workspace.files().binary_search_by(|file| file.as_str().cmp(path)).is_ok();
        !is_listed || (Language::of(path).is_some() && self.workspace.link_target(path).is_some())
    }

    /// The problems that cost a whole file or folder, unlike a syntax error.
    pub fn unread(&self) -> impl Iterator<Item = &'a Problem> {
        let is_lost =
            |it: &&Problem| it.reason.starts_with("skipped") || self.workspace.read(&it.path).is_err();
        self.scan.problems.iter().filter(is_lost)
    }

    /// The file as it is now, to ask which of its functions remain.
    pub fn module(&self, path: &str) -> Option<Module> {
        let language = Language::of(path).filter(|_| !self.is_gone(path))?;
        Some(Module::new(path, self.workspace.read(path).ok()?.text, language, Depth::Skim))
    }
}

/// Whether a function, class or type with the dotted name `scope` is defined in the module.
pub fn defines(module: &Module, scope: &str) -> bool {
    let Some(name) = defined_name(scope) else { return false };
    let holders = module.root().find(name).filter_map(Node::parent);
    holders
        .flat_map(|holder| holder.descendants().take(DEFINITION_REACH))
        .any(|node| node.scope_name() == scope)
}

fn defined_name(scope: &str) -> Option<&str> {
    scope.rsplit(|c: char| !c.is_alphanumeric() && !"_$".contains(c)).find(|word| !word.is_empty())
}
