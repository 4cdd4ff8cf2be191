//! The findings of one rule as one piece of work.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Ranked, Tier, rounded, tally};
use crate::model::{Blocker, Catalogue};

/// What any migration costs however small it is: learning the new form, a pull request, its review.
const OVERHEAD_MINUTES: f64 = 30.0;

/// Where only part of a rule's findings are blocked, the score and the effort are those of the rest.
#[derive(Debug, Clone)]
pub struct Migration {
    /// From 1.
    pub rank: usize,
    pub rule: String,
    /// The tier of its best finding.
    pub tier: Tier,
    pub findings: usize,
    pub files: usize,
    /// The findings that nothing blocks.
    pub ready: usize,
    /// The files that hold those.
    pub ready_files: usize,
    /// Value for effort: the score that one hour of work removes.
    pub score: f64,
    /// The estimate for doing it by hand.
    pub effort_minutes: u64,
    /// What blocks its other findings, the largest first.
    pub blockades: Vec<Blockade>,
    /// The findings in each category, the largest first.
    pub categories: Vec<(String, usize)>,
    /// Indexes into the report's findings, in order. Never empty.
    pub members: Vec<usize>,
}

/// The part of a migration that waits for one manifest line to change.
#[derive(Debug, Clone)]
pub struct Blockade {
    pub blocker: Blocker,
    pub findings: usize,
}

impl Migration {
    /// What blocks it, if none of it can be done today.
    pub fn blocked_by(&self) -> Option<&Blocker> {
        self.blockades.first().filter(|_| self.ready == 0).map(|blockade| &blockade.blocker)
    }

    /// The findings and the files that the score and the effort stand for.
    pub fn size(&self) -> (usize, usize) {
        if self.ready == 0 { (self.findings, self.files) } else { (self.ready, self.ready_files) }
    }
}

/// Groups findings that are in order of rank already.
pub fn migrations(catalogue: &Catalogue, findings: &[Ranked]) -> Vec<Migration> {
    let mut by_rule: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, ranked) in findings.iter().enumerate() {
        by_rule.entry(&ranked.finding.rule).or_default().push(index);
    }
    let mut migrations: Vec<Migration> =
        by_rule.into_iter().map(|(rule, members)| migration(catalogue, rule, members, findings)).collect();
    migrations.sort_by(|a, b| a.tier.cmp(&b.tier).then(b.score.total_cmp(&a.score)));
    for (index, migration) in migrations.iter_mut().enumerate() {
        migration.rank = index + 1;
    }
    migrations
}

fn migration(catalogue: &Catalogue, rule: &str, members: Vec<usize>, findings: &[Ranked]) -> Migration {
    let all: Vec<&Ranked> = members.iter().map(|&index| &findings[index]).collect();
    let (ready, blocked) = all.split_at(all.partition_point(|ranked| ranked.tier != Tier::Blocked));
    let work = if ready.is_empty() { blocked } else { ready };
    let minutes = catalogue.get(rule).map_or(1.0, |rule| rule.minutes) * work.len() as f64;
    let value: f64 = work.iter().map(|ranked| ranked.score).sum();
    let files = |part: &[&Ranked]| part.iter().map(|r| &r.finding.path).collect::<FxHashSet<_>>().len();
    let blockers = tally(blocked.iter().filter_map(|ranked| ranked.finding.blocked_by.as_ref()));
    let categories = tally(all.iter().filter_map(|ranked| ranked.finding.category.as_deref()));
    Migration {
        rank: 0,
        rule: rule.to_owned(),
        tier: all[0].tier,
        findings: all.len(),
        files: files(&all),
        ready: ready.len(),
        ready_files: files(ready),
        score: rounded(60.0 * value / (minutes + OVERHEAD_MINUTES)),
        effort_minutes: minutes.ceil() as u64,
        blockades: blockers
            .into_iter()
            .map(|(blocker, findings)| Blockade { blocker: blocker.clone(), findings })
            .collect(),
        categories: categories.into_iter().map(|(name, count)| (name.to_owned(), count)).collect(),
        members,
    }
}
