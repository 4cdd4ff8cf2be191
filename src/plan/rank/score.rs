//! A finding's score: harm × confidence × exposure.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::rounded;
use crate::model::{Catalogue, Confidence, Finding, Kind, Rule, Scan, Severity};
use crate::workspace::{Workspace, Zone};

/// A commit this much older than HEAD counts half.
const HALF_LIFE_DAYS: f64 = 30.0;

/// What no score can outweigh: every finding of one tier comes before all those of the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tier {
    Bug,
    /// Legacy forms and broken conventions.
    Habit,
    Note,
    Blocked,
}

#[derive(Debug, Clone)]
pub struct Ranked {
    pub finding: Finding,
    pub tier: Tier,
    pub score: f64,
    pub factors: Factors,
}

/// The six numbers whose product is the score, and the facts behind them.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Factors {
    pub harm: f64,
    pub confidence: f64,
    /// From `commits` and `peers`.
    pub activity: f64,
    /// From `importers`.
    pub reach: f64,
    pub zone: f64,
    /// Above 1 where an instruction file bans the habit.
    pub ban: f64,
    /// The commits to the file, the older the less each counts.
    pub commits: f64,
    /// The findings of this rule in the file.
    pub peers: u32,
    /// The files that import the file.
    pub importers: u32,
}

impl Factors {
    /// How likely the code is to be read and copied next.
    pub fn exposure(&self) -> f64 {
        self.activity * self.reach * self.zone * self.ban
    }
}

/// Scores findings that come in order of path.
pub fn score(
    workspace: &Workspace,
    catalogue: &Catalogue,
    findings: Vec<Finding>,
    scan: &Scan,
) -> Vec<Ranked> {
    let mut scored = Vec::with_capacity(findings.len());
    for in_file in findings.chunk_by(|a, b| a.path == b.path) {
        let path = &in_file[0].path;
        let commits = rounded(recent_commits(workspace, path));
        let importers = scan.importers.get(path).copied().unwrap_or(0);
        let zone = zone(workspace.zone(path));
        let mut peers: FxHashMap<&str, u32> = FxHashMap::default();
        for finding in in_file {
            *peers.entry(&finding.rule).or_default() += 1;
        }
        scored.extend(in_file.iter().map(|finding| {
            let rule = catalogue.get(&finding.rule);
            let peers = peers[finding.rule.as_str()];
            let factors = Factors {
                harm: harm(finding, rule),
                confidence: confidence(finding.confidence),
                activity: activity(commits, peers),
                reach: reach(importers),
                zone,
                ban: if scan.banned.contains(&finding.fingerprint) { 2.0 } else { 1.0 },
                commits,
                peers,
                importers,
            };
            (tier(finding, rule), factors)
        }));
    }
    let rank = |(finding, (tier, factors)): (Finding, (Tier, Factors))| {
        let score = rounded(factors.harm * factors.confidence * factors.exposure());
        Ranked { finding, tier, score, factors }
    };
    findings.into_iter().zip(scored).map(rank).collect()
}

fn recent_commits(workspace: &Workspace, path: &str) -> f64 {
    let ages = workspace.history().map_or(&[][..], |history| history.ages(path));
    ages.iter().fold(0.0, |sum, age| sum + (-age / HALF_LIFE_DAYS).exp2())
}

fn tier(finding: &Finding, rule: Option<&Rule>) -> Tier {
    match finding.severity {
        _ if finding.blocked_by.is_some() => Tier::Blocked,
        Severity::Note => Tier::Note,
        Severity::Warning if rule.is_none_or(|rule| rule.kind != Kind::Bug) => Tier::Habit,
        Severity::Warning | Severity::Error => Tier::Bug,
    }
}

/// The rule's harm, and a quarter of it where the rule judged this finding to be a mere note.
fn harm(finding: &Finding, rule: Option<&Rule>) -> f64 {
    rule.map_or(1.0, |rule| {
        let is_milder = finding.severity == Severity::Note && rule.severity != Severity::Note;
        if is_milder { rule.harm / 4.0 } else { rule.harm }
    })
}

fn confidence(confidence: Confidence) -> f64 {
    match confidence {
        Confidence::High => 1.0,
        Confidence::Medium => 0.7,
        Confidence::Low => 0.4,
    }
}

/// A habit stops spreading in a file only when its last example there is gone, so the findings of a
/// file share its commits: two in a busy file are a better buy than two hundred. A quiet file will be
/// edited too one day, so each counts a quarter of a commit more; its only finding then gets 1.
fn activity(commits: f64, peers: u32) -> f64 {
    rounded(((1.0 + 4.0 * commits) / f64::from(peers)).sqrt())
}

/// Grows by a tenth each time the importers double.
fn reach(importers: u32) -> f64 {
    rounded(1.0 + f64::from(importers + 1).log2() / 10.0)
}

fn zone(zone: Zone) -> f64 {
    match zone {
        Zone::Strict => 1.25,
        Zone::Pragmatic => 1.0,
        Zone::Loose => 0.5,
    }
}
