//! Counts per rule through git history, read from git's objects.

mod pace;
mod schedule;

use std::collections::BTreeMap;

use anyhow::Result;
use jiff::civil::Date;

pub use pace::{Course, PACE_DAYS};
pub use schedule::{Commit, Every, schedule};

use super::gate::{Fate, Record, scan_commit};
use crate::model::{Problem, Scan};
use crate::scan::Scanner;
use crate::workspace::Workspace;

/// Findings by rule. A rule with none is left out.
pub type Counts = BTreeMap<String, usize>;

#[derive(Debug)]
pub struct Trend {
    /// Oldest first, and never empty.
    pub points: Vec<Point>,
}

#[derive(Debug)]
pub struct Point {
    pub commit: String,
    pub date: Date,
    pub rules: Counts,
    /// Since the point before. Code that only moved is neither added nor removed.
    pub added: Counts,
    pub removed: Counts,
    pub problems: Vec<Problem>,
}

impl Point {
    fn new(commit: &Commit, snapshot: &Workspace, scan: Scan, earlier: Option<Record>) -> Self {
        let (mut added, mut removed) = (Counts::new(), Counts::new());
        if let Some(record) = earlier {
            let comparison = record.compare(snapshot, &scan);
            added = count(comparison.added.iter().map(|finding| &finding.rule));
            // What can no longer be seen counts too, so that the figures add up to the next total.
            let gone = record.marks.iter().zip(comparison.fates).filter(|(_, fate)| *fate != Fate::Found);
            removed = count(gone.map(|(mark, _)| &mark.rule));
        }
        let rules = count(scan.findings.iter().map(|finding| &finding.rule));
        Self { commit: commit.id.clone(), date: commit.date, rules, added, removed, problems: scan.problems }
    }
}

impl Trend {
    /// Scans each commit. The scanner remembers results, so only files that changed are analysed again.
    pub fn measure(
        scanner: &Scanner,
        workspace: &Workspace,
        commits: Vec<Commit>,
        on_point: impl Fn(),
    ) -> Result<Self> {
        scanner.expect_many_scans();
        let list = |index: usize| commits.get(index).map(|commit| workspace.at_commit(&commit.id));
        let (mut points, mut earlier) = (Vec::new(), None);
        let mut add = |(commit, snapshot, scan): (&Commit, Workspace, Scan)| {
            let record = earlier.replace(Record::of(&snapshot, &scan));
            points.push(Point::new(commit, &snapshot, scan, record));
        };
        let (mut next, mut scanned) = (list(0), None);
        for (index, commit) in commits.iter().enumerate() {
            let Some(snapshot) = next.transpose()? else { break };
            // Listing the next commit and comparing the last one each take one thread, beside this scan.
            let beside = || {
                scanned.take().into_iter().for_each(&mut add);
                list(index + 1)
            };
            let scan;
            (scan, next) = rayon::join(|| scan_commit(scanner, &snapshot), beside);
            scanned = Some((commit, snapshot, scan?));
            on_point();
        }
        scanned.into_iter().for_each(add);
        Ok(Self { points })
    }

    /// The course of all findings together.
    pub fn total(&self) -> Course {
        Course::new(&self.points, "total", |counts| counts.values().sum())
    }

    /// The course of each rule that ever had a finding, the largest today first.
    pub fn courses(&self) -> Vec<Course> {
        let rules = count(self.points.iter().flat_map(|point| point.rules.keys()));
        let course =
            |rule: &String| Course::new(&self.points, rule, |counts| counts.get(rule).copied().unwrap_or(0));
        let mut courses: Vec<Course> = rules.keys().map(course).collect();
        courses.sort_by_key(|course| std::cmp::Reverse((course.last(), course.first())));
        courses
    }
}

fn count<'a>(rules: impl Iterator<Item = &'a String>) -> Counts {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    rules.for_each(|rule| *counts.entry(rule).or_default() += 1);
    counts.into_iter().map(|(rule, count)| (rule.clone(), count)).collect()
}
