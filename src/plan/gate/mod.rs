//! What is new, what is fixed and what is merely elsewhere, between a record of findings and a scan.

mod baseline;
mod matching;
mod sight;
mod since;

use std::collections::{BTreeMap, BTreeSet};

pub use baseline::{Baseline, FILE_NAME, Refresh};
pub use since::{judge_since, new_since, scan_commit};

use crate::model::{Finding, Identity, Problem, Scan, Severity};
use crate::workspace::Workspace;
use sight::Sight;

/// What is kept of a finding to know it again.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    pub path: String,
    pub rule: String,
    pub identity: Identity,
}

/// The findings of an earlier moment: a baseline's, or a commit's.
#[derive(Debug, Clone, Default)]
pub struct Record {
    pub marks: Vec<Mark>,
    /// The rules that ran. Nothing is known about the others.
    pub rules: BTreeSet<String>,
    /// The files that could not be read then either.
    pub unread: BTreeSet<String>,
}

/// What became of a recorded finding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Found,
    Fixed,
    /// The scan did not look there, or could not.
    Unseen,
}

#[derive(Debug, Default)]
pub struct Comparison {
    /// For each mark of the record.
    pub fates: Vec<Fate>,
    /// The findings that match no mark, whether or not the record covers their rule.
    pub added: Vec<Finding>,
}

/// A comparison as the gate judges it, within the paths that the user named.
#[derive(Debug, Default)]
pub struct Verdict {
    pub new: Vec<Finding>,
    pub fixed: usize,
    pub known: usize,
    /// Recorded findings in files that cannot be read in full now.
    pub unverified: usize,
    /// The rules that the record does not cover, with the number of their findings.
    pub uncovered: BTreeMap<String, usize>,
    /// The files that the scan had to skip, though they could be read before or are new.
    pub unread: Vec<Problem>,
}

impl Record {
    pub fn of(workspace: &Workspace, scan: &Scan) -> Self {
        let mark = |it: &Finding| Mark {
            path: it.path.clone(),
            rule: it.rule.clone(),
            identity: it.identity.clone(),
        };
        Self {
            marks: scan.findings.iter().map(mark).collect(),
            rules: scan.rules.clone(),
            unread: Sight::new(workspace, scan).unread().map(|problem| problem.path.clone()).collect(),
        }
    }

    /// Holds the record against `scan`, a scan of `workspace`.
    pub fn compare(&self, workspace: &Workspace, scan: &Scan) -> Comparison {
        let sight = Sight::new(workspace, scan);
        let pairing = matching::pair(&self.marks, &scan.findings, &sight);
        let is_recorded =
            |path: &str| self.unread.contains(path) || self.marks.iter().any(|mark| mark.path == path);
        let strays = sight.strays(is_recorded);
        let fate = |(mark, is_found): (&Mark, bool)| match is_found {
            true => Fate::Found,
            false if sight.covers(mark) && !sight.may_remain(mark, &strays) => Fate::Fixed,
            false => Fate::Unseen,
        };
        Comparison {
            fates: self.marks.iter().zip(pairing.found).map(fate).collect(),
            added: pairing.added.into_iter().cloned().collect(),
        }
    }

    /// Judges the targets of `asked`. `scan` is of `scanned`, which may be a wider view of the same files.
    pub fn judge(&self, asked: &Workspace, scanned: &Workspace, scan: &Scan) -> Verdict {
        let Comparison { fates, added } = self.compare(scanned, scan);
        let sight = Sight::new(scanned, scan);
        let mut verdict = Verdict::default();
        for finding in added.into_iter().filter(|finding| asked.is_target(&finding.path)) {
            if self.rules.contains(&finding.rule) {
                verdict.new.push(finding);
            } else {
                *verdict.uncovered.entry(finding.rule).or_default() += 1;
            }
        }
        for (mark, fate) in self.marks.iter().zip(fates).filter(|(mark, _)| asked.is_target(&mark.path)) {
            verdict.fixed += usize::from(fate == Fate::Fixed);
            verdict.unverified += usize::from(fate == Fate::Unseen && sight.has_problem(&mark.path));
        }
        let findings = scan.findings.iter().filter(|finding| asked.is_target(&finding.path)).count();
        verdict.known = findings - verdict.new.len() - verdict.uncovered.values().sum::<usize>();
        let is_news =
            |problem: &&Problem| asked.is_target(&problem.path) && !self.unread.contains(&problem.path);
        verdict.unread = sight.unread().filter(is_news).cloned().collect();
        verdict
    }
}

impl Verdict {
    /// Notes and blocked findings are reported but let through.
    pub fn fails(&self) -> bool {
        self.new.iter().any(|finding| finding.severity > Severity::Note && finding.blocked_by.is_none())
    }
}
