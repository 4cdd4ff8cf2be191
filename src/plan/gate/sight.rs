//! What a scan can vouch for. A finding is fixed or moved only if the scan looked where it was.

use rustc_hash::FxHashSet;

use super::Mark;
use crate::model::{Problem, Scan};
use crate::syntax::{Depth, Language, Module, Node};
use crate::workspace::{Workspace, paths};

/// How far past a name its function can start, in nodes, as in `const Row = memo((props) => …)`.
const DEFINITION_REACH: usize = 24;

pub struct Sight<'a> {
    workspace: &'a Workspace,
    scan: &'a Scan,
    troubled: FxHashSet<&'a str>,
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
    let name =
        scope.rsplit(|c: char| !c.is_alphanumeric() && !"_$".contains(c)).find(|word| !word.is_empty());
    let Some(name) = name else { return false };
    let holders = module.root().find(name).filter_map(Node::parent);
    holders
        .flat_map(|holder| holder.descendants().take(DEFINITION_REACH))
        .any(|node| node.scope_name() == scope)
}
