//! What must be true of the code for an item to be done.
//!
//! A goal counts findings instead of naming them: a fingerprint changes when a function is renamed,
//! and the habit is still there.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::model::{Finding, Problem, Scan, Severity};
use crate::syntax::{Depth, Language, Module};
use crate::workspace::{Workspace, paths};

/// Which of a rule's findings a goal is about. Blocked ones never count.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
pub enum Share {
    /// Warnings and errors
    #[default]
    All,
    /// Those that `fix` rewrites safely
    Fixable,
    /// Those that it does not
    ByHand,
    /// Notes too
    WithNotes,
}

/// Part of the stored format: fields may be added, never changed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Goal {
    pub rule: String,
    /// Files or folders, from the project's root. The empty path is the root.
    pub paths: Vec<String>,
    pub share: Share,
    /// With `at_most`, the findings that must go. Without, one of each file, to know the file if it moves.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<String>,
    /// For a part of a file: how many findings may stay.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at_most: Option<usize>,
    /// For folders: how many of their files could not be read from the start.
    pub unreadable: usize,
}

/// A scan, as goals are held against it.
pub struct Evidence<'a> {
    pub workspace: &'a Workspace,
    /// For its problems, files and rules.
    pub scan: &'a Scan,
    pub findings: Vec<&'a Finding>,
    /// The fingerprints of the findings that `fix` rewrites safely.
    pub fixable: &'a BTreeSet<u64>,
}

pub enum Progress<'a> {
    Done,
    /// The findings that are still to go.
    Open(Vec<&'a Finding>),
    /// Why the scan cannot tell.
    Unknown(String),
}

/// A short name for a finding that stays the same when its file is moved or its lines shift.
pub fn mark(finding: &Finding) -> String {
    let identity = &finding.identity;
    format!(
        "{:08x}",
        xxh3_64(format!("{} {} {}", identity.scope, identity.context, identity.code).as_bytes()) >> 32
    )
}

impl Share {
    pub fn holds(self, finding: &Finding, fixable: &BTreeSet<u64>) -> bool {
        finding.blocked_by.is_none()
            && match self {
                Self::WithNotes => true,
                _ if finding.severity == Severity::Note => false,
                Self::All => true,
                Self::Fixable => fixable.contains(&finding.fingerprint),
                Self::ByHand => !fixable.contains(&finding.fingerprint),
            }
    }
}

impl Goal {
    /// The goal of mending `chosen`, out of `all` that its files hold of this share. Both are in order of place.
    pub fn of(chosen: &[&Finding], all: &[&Finding], share: Share) -> Self {
        let by_file = || chosen.chunk_by(|a, b| a.path == b.path);
        let paths = by_file().map(|file| file[0].path.clone()).collect();
        let mut goal = Self { rule: chosen[0].rule.clone(), paths, share, ..Self::default() };
        if chosen.len() == all.len() {
            // The deeper a finding's scope, the less likely is its twin in another file.
            let telling =
                by_file().filter_map(|file| file.iter().max_by_key(|found| found.identity.scope.len()));
            goal.marks = telling.map(|finding| mark(finding)).collect();
            return goal;
        }
        let own: BTreeSet<u64> = chosen.iter().map(|finding| finding.fingerprint).collect();
        let others = all.iter().filter(|finding| !own.contains(&finding.fingerprint));
        let others: BTreeSet<_> = others.map(|finding| &finding.identity).collect();
        let (twinned, unique): (Vec<&&Finding>, _) =
            chosen.iter().partition(|found| others.contains(&found.identity));
        goal.marks = unique.iter().map(|found| mark(found)).collect::<BTreeSet<_>>().into_iter().collect();
        // Only a count tells identical findings apart, so then the parts must be done from the top down.
        let after = all.iter().rev().take_while(|finding| !own.contains(&finding.fingerprint)).count();
        goal.at_most = Some(if twinned.is_empty() { all.len() - chosen.len() } else { after });
        goal
    }

    /// Whether one of its paths is no longer there, so that only a scan of the whole project can judge it.
    pub fn has_lost_path(&self, workspace: &Workspace) -> bool {
        self.paths.iter().any(|path| !is_present(workspace, path))
    }

    pub fn progress<'a>(&self, evidence: &Evidence<'a>) -> Progress<'a> {
        if let Some(reason) = self.blind_spot(evidence) {
            return Progress::Unknown(reason);
        }
        let counts =
            |finding: &&Finding| finding.rule == self.rule && self.share.holds(finding, evidence.fixable);
        let of_rule: Vec<&Finding> = evidence.findings.iter().copied().filter(counts).collect();
        let is_marked = |finding: &Finding| self.marks.contains(&mark(finding));
        let new_homes = self.new_homes(evidence.workspace, &of_rule);
        let is_here =
            |finding: &&Finding| self.covers(&finding.path) || new_homes.contains(finding.path.as_str());
        let mut open: Vec<&Finding> = of_rule.into_iter().filter(is_here).collect();
        open.sort_by_key(|finding| (&finding.path, finding.span));
        if let Some(at_most) = self.at_most {
            let marked = open.iter().filter(|finding| is_marked(finding)).count();
            let mut excess = (open.len() - marked).saturating_sub(at_most);
            open.retain(|finding| {
                is_marked(finding) || excess.checked_sub(1).map(|less| excess = less).is_some()
            });
        }
        if !open.is_empty() {
            return Progress::Open(open);
        }
        let damage = self.paths.iter().find_map(|path| damage(evidence.workspace, path));
        damage.map_or(Progress::Done, Progress::Unknown)
    }

    pub fn covers(&self, path: &str) -> bool {
        self.paths.iter().any(|own| paths::within(own, path).is_some())
    }

    /// The files that its lost files have become, going by the marks that turn up elsewhere.
    fn new_homes<'a>(&self, workspace: &Workspace, findings: &[&'a Finding]) -> BTreeSet<&'a str> {
        if !self.has_lost_path(workspace) {
            return BTreeSet::new();
        }
        let mut homes: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
        for finding in findings {
            homes.entry(mark(finding)).or_default().insert(&finding.path);
        }
        let found = self.marks.iter().filter_map(|mark| homes.get(mark));
        found
            .filter(|paths| !paths.iter().any(|path| self.covers(path)))
            .filter_map(|paths| paths.first().copied())
            .collect()
    }

    /// A scan that did not see the code finds nothing in it, and that is not the same as done.
    fn blind_spot(&self, evidence: &Evidence) -> Option<String> {
        let Evidence { workspace, scan, .. } = evidence;
        if !scan.rules.contains(&self.rule) {
            return Some(format!("`{}` did not run", self.rule));
        }
        let problems: Vec<&Problem> =
            scan.problems.iter().filter(|problem| self.covers(&problem.path)).collect();
        if let Some(problem) = problems.get(self.unreadable) {
            return Some(format!(
                "`{}` cannot be read in full: {}",
                workspace.display(&problem.path),
                problem.reason
            ));
        }
        let is_unseen = |path: &&String| match workspace.has_file(path) {
            true => !workspace.is_target(path) || is_code(path) && scan.files.binary_search(path).is_err(),
            false => !is_present(workspace, path) && (self.marks.is_empty() || !was_removed(evidence, path)),
        };
        let unseen = self.paths.iter().find(is_unseen)?;
        Some(format!("`{}` was not scanned", workspace.display(unseen)))
    }
}

/// A scan parses only the statements that may hold a habit, so a file that an edit broke can look clean to it.
fn damage(workspace: &Workspace, path: &str) -> Option<String> {
    let (language, source) = (Language::of(path)?, workspace.read(path).ok()?);
    let damage = Module::new(path, source.text, language, Depth::Whole).damage()?;
    Some(format!("`{}` cannot be read in full: {damage}", workspace.display(path)))
}

fn is_present(workspace: &Workspace, path: &str) -> bool {
    path.is_empty() || workspace.has_file(path) || workspace.has_dir(path)
}

/// Tells a file that is gone from one that is now ignored, or that belongs to another project altogether.
fn was_removed(Evidence { workspace, scan, .. }: &Evidence, path: &str) -> bool {
    let has_neighbours = is_present(workspace, paths::parent(path)) && !scan.files.is_empty();
    let last_commit =
        || workspace.git()?.run(&["log", "-1", "--format=%H", "--", &format!(":(literal){path}")]).ok();
    !workspace.is_ignored(path) && (has_neighbours || last_commit().is_some_and(|commit| !commit.is_empty()))
}

fn is_code(path: &str) -> bool {
    Language::of(path).is_some() && !Language::is_javascript(path)
}
