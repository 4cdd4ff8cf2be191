//! Scores each finding and orders the migrations. `docs/ranking.md` has the method.

mod hot;
mod migration;
mod score;

use std::collections::BTreeMap;

pub use hot::HotFile;
pub use migration::{Blockade, Migration};
pub use score::{Factors, Ranked, Tier};

use crate::model::{Catalogue, Scan};
use crate::workspace::Workspace;

/// A scan, ranked.
#[derive(Debug)]
pub struct Report {
    /// By tier, then by score; ties in order of path and position.
    pub findings: Vec<Ranked>,
    /// One per rule that has findings, in order of rank.
    pub migrations: Vec<Migration>,
    /// The files with findings that can be mended today, the highest total score first.
    pub hot_files: Vec<HotFile>,
    /// The packages that a migration needs a version of, each with a file for which none is declared.
    pub undeclared: BTreeMap<String, String>,
    /// All else that the scan found. Its findings have moved to [`Self::findings`].
    pub scan: Scan,
}

impl Report {
    pub fn new(workspace: &Workspace, catalogue: &Catalogue, mut scan: Scan) -> Self {
        let mut findings = score::score(workspace, catalogue, std::mem::take(&mut scan.findings), &scan);
        let undeclared = undeclared(workspace, catalogue, &findings);
        // Scores are positive, so their bits order as they do. The sort is stable.
        findings.sort_by_cached_key(|ranked| (ranked.tier, std::cmp::Reverse(ranked.score.to_bits())));
        let migrations = migration::migrations(catalogue, &findings);
        let hot_files = hot::hot_files(&findings);
        Self { findings, migrations, hot_files, undeclared, scan }
    }

    /// A migration's findings, the best place to start first.
    pub fn findings_of<'a>(&'a self, migration: &'a Migration) -> impl Iterator<Item = &'a Ranked> {
        migration.members.iter().map(|&index| &self.findings[index])
    }

    /// The finding with which to start a migration.
    pub fn start(&self, migration: &Migration) -> &Ranked {
        &self.findings[migration.members[0]]
    }
}

fn undeclared(workspace: &Workspace, catalogue: &Catalogue, findings: &[Ranked]) -> BTreeMap<String, String> {
    let mut packages = BTreeMap::new();
    let mut asked = rustc_hash::FxHashSet::default();
    for finding in findings.iter().map(|ranked| &ranked.finding).filter(|finding| !finding.ungated) {
        let folder = finding.path.rsplit_once('/').map_or("", |(folder, _)| folder);
        if !asked.insert((folder, &finding.rule)) {
            continue;
        }
        let needed = catalogue.get(&finding.rule).into_iter().flat_map(|rule| rule.requires.keys());
        let is_open =
            |name: &&String| workspace.version(&finding.path, name).is_none_or(|it| it.is_unbounded());
        for name in needed.filter(is_open) {
            packages.entry(name.clone()).or_insert_with(|| finding.path.clone());
        }
    }
    packages
}

/// How often each key occurs, the most frequent first and ties in order of key.
fn tally<K: Ord>(keys: impl Iterator<Item = K>) -> Vec<(K, usize)> {
    let mut counts = BTreeMap::new();
    for key in keys {
        *counts.entry(key).or_insert(0) += 1;
    }
    let mut counts: Vec<(K, usize)> = counts.into_iter().collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    counts
}

/// Keeps three decimals, so that the last bits of a platform's `log2` never reach the output.
fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
