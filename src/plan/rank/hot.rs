//! The files where old habits are most likely to be seen and copied.

use rustc_hash::FxHashMap;

use super::{Ranked, Tier, rounded, tally};

#[derive(Debug, Clone)]
pub struct HotFile {
    pub path: String,
    /// Its findings that nothing blocks.
    pub findings: usize,
    /// The sum of their scores.
    pub score: f64,
    /// The rule with the most of them.
    pub rule: String,
}

pub fn hot_files(findings: &[Ranked]) -> Vec<HotFile> {
    let mut by_path: FxHashMap<&str, Vec<&Ranked>> = FxHashMap::default();
    for ranked in findings.iter().filter(|ranked| ranked.tier != Tier::Blocked) {
        by_path.entry(&ranked.finding.path).or_default().push(ranked);
    }
    let hot_file = |(path, in_file): (&str, Vec<&Ranked>)| HotFile {
        path: path.to_owned(),
        findings: in_file.len(),
        score: rounded(in_file.iter().map(|ranked| ranked.score).sum()),
        rule: tally(in_file.iter().map(|ranked| &ranked.finding.rule))[0].0.clone(),
    };
    let mut files: Vec<HotFile> = by_path.into_iter().map(hot_file).collect();
    files.sort_by(|a, b| b.score.total_cmp(&a.score).then_with(|| a.path.cmp(&b.path)));
    files
}
