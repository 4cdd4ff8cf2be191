//! Turns findings into edits. Nothing here writes: the result is each file's new text.
//!
//! Each rule's rewrite gets the node of one finding and answers with edits, or with the reason for
//! leaving it. The edits of a file are then applied together, and its imports put right.

mod borrowed;
mod diff;
mod edit;
mod file;
mod imports;
mod legacy_query;
mod legacy_super;
mod legacy_typing;
mod mutable_default;
mod operands;
mod optional_union;
mod pydantic_v1;
mod sync_mock;
mod ts_ignore;
mod unused;

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

pub use diff::patch;
pub use file::Change;

use crate::link::{Linker, Project};
use crate::model::{Finding, FixSafety};
use crate::rules::mocks::Fault;
use crate::syntax::{Depth, Module, Node};
use crate::workspace::Workspace;
use edit::{Outcome, Rewrite};

type Rewriter = for<'a> fn(&Site<'a, '_>) -> Outcome;

const REWRITERS: &[(&str, FixSafety, Rewriter)] = &[
    ("py/legacy-query", FixSafety::Unsafe, legacy_query::rewrite),
    ("py/legacy-super", FixSafety::Safe, legacy_super::rewrite),
    ("py/legacy-typing", FixSafety::Safe, legacy_typing::rewrite),
    ("py/mutable-default", FixSafety::Unsafe, mutable_default::rewrite),
    ("py/optional-union", FixSafety::Safe, optional_union::rewrite),
    ("py/pydantic-v1", FixSafety::Unsafe, pydantic_v1::rewrite),
    ("py/sync-mock-for-async", FixSafety::Unsafe, sync_mock::rewrite),
    ("ts/unexplained-suppression", FixSafety::Unsafe, ts_ignore::rewrite),
];

pub const CHANGED: &str = "the file changed while it was being fixed";

/// What a rewrite is given.
struct Site<'a, 's> {
    workspace: &'a Workspace,
    linker: &'a Linker<'a>,
    finding: &'a Finding,
    node: Node<'a>,
    /// What the rewrites of one file work out once.
    shared: &'s Shared<'a>,
}

#[derive(Default)]
struct Shared<'a> {
    faults: OnceCell<Vec<Fault<'a>>>,
    meets_union_test: OnceCell<bool>,
}

#[derive(Default)]
pub struct Plan<'f> {
    /// In order of path.
    pub changes: Vec<Change<'f>>,
    /// The findings of rules with a rewrite that stay as they are, each with the reason.
    pub left: Vec<(&'f Finding, String)>,
}

/// The fingerprints of the findings that `fix` mends without `--unsafe`.
pub fn safely_fixable(workspace: &Workspace, findings: &[Finding]) -> BTreeSet<u64> {
    let changes = plan(workspace, findings, FixSafety::Safe).changes;
    changes.iter().flat_map(|change| &change.fixed).map(|finding| finding.fingerprint).collect()
}

/// Plans the rewrites of `findings` that are no riskier than `allowed`.
pub fn plan<'f>(workspace: &Workspace, findings: &'f [Finding], allowed: FixSafety) -> Plan<'f> {
    let mut plan = Plan::default();
    let mut by_path: BTreeMap<&str, Vec<(&Finding, Rewriter)>> = BTreeMap::new();
    for finding in findings {
        let Some(&(_, safety, rewriter)) = REWRITERS.iter().find(|(rule, ..)| *rule == finding.rule) else {
            continue;
        };
        if let Some(blocker) = &finding.blocked_by {
            plan.left.push((finding, format!("blocked: needs {} {}", blocker.package, blocker.requires)));
        } else if finding.rule.starts_with("py/") && workspace.has_unread_python_version(&finding.path) {
            plan.left.push((finding, "the Python version is unknown: a manifest cannot be read".to_owned()));
        } else if safety == FixSafety::Unsafe && allowed == FixSafety::Safe {
            plan.left.push((finding, "may change behaviour: needs --unsafe".to_owned()));
        } else {
            by_path.entry(&finding.path).or_default().push((finding, rewriter));
        }
    }
    let project = Project::new(workspace, Depth::Skim);
    let outcomes: Vec<_> =
        by_path.par_iter().flat_map_iter(|(path, wanted)| rewrite_all(&project, path, wanted)).collect();

    // A mock is mended where it is made, which may be another file than the finding's.
    let mut by_target: BTreeMap<String, Vec<(&Finding, Rewrite)>> = BTreeMap::new();
    for (finding, outcome) in outcomes {
        match outcome {
            Ok(rewrite) if workspace.is_target(&rewrite.path) => {
                by_target.entry(rewrite.path.clone()).or_default().push((finding, rewrite));
            }
            Ok(_) => {
                plan.left.push((finding, "the change belongs in a file outside the given paths".to_owned()))
            }
            Err(reason) => plan.left.push((finding, reason.to_owned())),
        }
    }
    let released = by_target.values().flatten().flat_map(|(_, rewrite)| &rewrite.released);
    let borrowed = borrowed::find(&project, &released.map(String::as_str).collect());
    let files: Vec<Plan> = by_target
        .par_iter()
        .map(|(path, rewrites)| file::plan(&project, path, rewrites, &borrowed))
        .collect();
    for file in files {
        plan.changes.extend(file.changes);
        plan.left.extend(file.left);
    }
    plan
}

fn rewrite_all<'f>(
    project: &Project,
    path: &str,
    wanted: &[(&'f Finding, Rewriter)],
) -> Vec<(&'f Finding, Outcome)> {
    let linker = Linker::new(project);
    let shared = Shared::default();
    let module = linker.module(path);
    let lines = module.into_iter().flat_map(|module| module.text.match_indices('\n'));
    let starts: Vec<usize> = std::iter::once(0).chain(lines.map(|(at, _)| at + 1)).collect();
    let outcome = |finding: &'f Finding, rewriter: Rewriter| {
        let node = module.and_then(|module| locate(module, &starts, finding)).ok_or(CHANGED)?;
        rewriter(&Site { workspace: project.workspace, linker: &linker, finding, node, shared: &shared })
    };
    wanted.iter().map(|&(finding, rewriter)| (finding, outcome(finding, rewriter))).collect()
}

/// The node that a finding was made from, which may lie in a quoted annotation.
fn locate<'a>(module: &'a Module, line_starts: &[usize], finding: &Finding) -> Option<Node<'a>> {
    let line = *line_starts.get(finding.span.line.checked_sub(1)? as usize)?;
    let at = line + module.text[line..].char_indices().nth(finding.span.column.checked_sub(1)? as usize)?.0;
    let mut node = module.comments_in(at..at + 1).next().unwrap_or_else(|| module.node_at(at));
    while let Some(string) = node.parent().filter(|_| node.is("string_content")) {
        let root = string.unquoted()?;
        node = std::iter::once(root)
            .chain(root.descendants())
            .filter(|inner| inner.range().contains(&at))
            .last()?;
    }
    let mut starting_here =
        std::iter::once(node).chain(node.ancestors()).take_while(|outer| outer.start() == at);
    starting_here.find(|outer| outer.span() == finding.span && outer.identity().code == finding.identity.code)
}
