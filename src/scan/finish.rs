//! What is done to findings once they are found: version gates, order and fingerprints.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Options;
use super::selection::Active;
use crate::model::{Catalogue, Finding, Identity, Scan, Stance};
use crate::rules::is_suppressed_in_text;
use crate::workspace::Workspace;

/// Holds the findings from `first` on, which rules over the whole repository made, against the targets,
/// the selection and the suppression comments.
pub fn admit(workspace: &Workspace, active: &Active, options: &Options, scan: &mut Scan, first: usize) {
    let mut texts: FxHashMap<String, String> = FxHashMap::default();
    for finding in scan.findings.split_off(first.min(scan.findings.len())) {
        let mut rules =
            active.rules_for(&finding.path).into_iter().map(|rule| &active.catalogue.rules()[rule]);
        let Some(rule) =
            rules.find(|rule| rule.id == finding.rule).filter(|_| workspace.is_target(&finding.path))
        else {
            continue;
        };
        let read = || workspace.read(&finding.path).map(|source| source.text).unwrap_or_default();
        let text = texts.entry(finding.path.clone()).or_insert_with(read);
        if !options.ignore_suppressions && is_suppressed_in_text(text, finding.span.line, rule) {
            scan.skipped.suppressed_findings += 1;
        } else {
            scan.findings.push(finding);
        }
    }
}

/// Marks the findings whose modern form the declared versions cannot run.
pub fn block(workspace: &Workspace, catalogue: &Catalogue, findings: &mut [Finding]) {
    findings.par_chunk_by_mut(|a, b| a.path == b.path).for_each(|findings| {
        let mut by_rule = FxHashMap::default();
        for finding in findings.iter_mut().filter(|finding| !finding.ungated) {
            let Some(rule) = catalogue.get(&finding.rule).filter(|rule| !rule.requires.is_empty()) else {
                continue;
            };
            let blocker = || {
                rule.requires
                    .iter()
                    .find_map(|(package, needed)| workspace.blocker(&finding.path, package, needed))
            };
            finding.blocked_by = by_rule.entry(&rule.id).or_insert_with(blocker).clone();
        }
    });
}

pub fn conclude(workspace: &Workspace, active: &Active, scan: &mut Scan) {
    active.unlisted().for_each(|rule| _ = scan.rules.remove(rule));
    scan.findings.retain(|finding| scan.rules.contains(&finding.rule));
    scan.findings.par_sort_by(|a, b| {
        (&a.path, a.span, &a.rule, &a.message).cmp(&(&b.path, b.span, &b.rule, &b.message))
    });
    scan.findings.par_chunk_by_mut(|a, b| a.path == b.path).for_each(set_fingerprints);
    let is_banned = |finding: &&Finding| {
        finding.rule == "context/banned-symbol"
            || active.instructions.stance(&finding.rule, &finding.path) == Some(Stance::Bans)
    };
    scan.banned = scan.findings.iter().filter(is_banned).map(|finding| finding.fingerprint).collect();
    scan.problems.extend(workspace.problems());
    scan.problems.sort();
    scan.problems.dedup();
}

/// Findings of one file with the same identity are told apart by their order.
fn set_fingerprints(findings: &mut [Finding]) {
    let mut seen: FxHashMap<u64, u32> = FxHashMap::default();
    for finding in findings {
        let Identity { scope, context, code } = &finding.identity;
        let key =
            xxh3_64(format!("{}\0{}\0{scope}\0{context:x}\0{code:x}", finding.rule, finding.path).as_bytes());
        let earlier = seen.entry(key).or_default();
        finding.fingerprint = xxh3_64(format!("{key:x}\0{earlier}").as_bytes());
        *earlier += 1;
    }
}
