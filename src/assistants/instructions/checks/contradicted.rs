//! `context/contradicted`: a ban that the code breaks again and again.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::super::files::InstructionFile;
use super::super::stances::{Force, Statement};
use super::{Check, is_aside, means_asides};
use crate::model::{Finding, Related, Severity, Stance};
use crate::workspace::{self, Workspace, paths};

/// How many of the findings are cited.
const CITED: usize = 3;
/// With fewer findings than this, in less than one file of as many, the code is not "full of it".
const FEW: usize = 20;

/// A line with one of these permits some cases, and no count can tell which.
const HEDGES: [&str; 10] = [
    "sparingly",
    "allowed when",
    "only when",
    "only if",
    "when needed",
    "when possible",
    "where possible",
    "as possible",
    "unless",
    "is always welcome",
];
const EXCUSES: [&str; 4] = ["eslint-disable", "oxlint-disable", "biome-ignore", "noqa"];

/// A ban, with the findings against it.
struct Breach<'a> {
    file: &'a InstructionFile,
    ban: &'a Statement,
    violations: Vec<&'a Finding>,
    /// It is neither in doubt nor a repeat.
    is_plain: bool,
}

pub fn run(check: &Check) -> Vec<Finding> {
    let least = check.rule.thresholds.get("findings").map_or(1, |&least| least.max(1) as usize);
    let mut bans: Vec<(&InstructionFile, &Statement, Vec<&Finding>)> = Vec::new();
    for ban in check.instructions.statements.iter().filter(|ban| ban.stance == Stance::Bans && !ban.managed) {
        let Some(file) = check.files().find(|file| file.path == ban.path) else { continue };
        let violations: Vec<&Finding> = check.instructions.violations(ban, check.scan).collect();
        if violations.len() >= least {
            bans.push((file, ban, violations));
        }
    }
    // A ban that a wider one repeats adds nothing.
    let wide: Vec<&Statement> = bans
        .iter()
        .map(|(_, ban, _)| *ban)
        .filter(|ban| ban.scope.is_everything() && ban.force > Force::Hinted)
        .collect();
    bans.retain(|(_, ban, _)| {
        ban.force > Force::Implied
            || ban.scope.is_everything()
            || wide.iter().all(|wide| wide.rule != ban.rule)
    });
    // Of several lines that ban the same code, the widest and then the topmost gets the warning.
    bans.sort_by_key(|(file, ban, violations)| {
        (Reverse(violations.len()), file.path.matches('/').count(), &file.path, ban.line)
    });
    let mut breaches: Vec<Breach> = Vec::new();
    for (file, ban, violations) in bans {
        let is_repeated = breaches.iter().any(|other| {
            other.is_plain
                && other.ban.rule == ban.rule
                && violations.iter().all(|finding| other.ban.scope.covers(&finding.path))
        });
        let is_firm =
            ban.force > Force::Hinted && !HEDGES.iter().any(|hedge| ban.text.to_lowercase().contains(hedge));
        let is_plain = !is_repeated && is_firm && !is_mostly_kept(check, ban, &violations);
        breaches.push(Breach { file, ban, violations, is_plain });
    }
    breaches.sort_by_key(|Breach { ban, .. }| (ban.path.clone(), ban.line, ban.rule.clone()));
    let lines = breaches.par_chunk_by(|a, b| (&a.ban.path, a.ban.line) == (&b.ban.path, b.ban.line));
    lines.map(|line| finding(check, line)).collect()
}

/// One finding for all the rules that a line speaks for.
fn finding(check: &Check, line: &[Breach]) -> Finding {
    let Breach { file, ban, .. } = line[0];
    let mut violations: Vec<&Finding> = line.iter().flat_map(|it| it.violations.iter().copied()).collect();
    violations.sort_by_key(|finding| (&finding.path, finding.span));
    let rules: Vec<&str> = line.iter().map(|breach| breach.ban.rule.as_str()).collect();
    let in_tests = violations.iter().filter(|finding| workspace::is_test(&finding.path)).count();
    let shares = match (violations.len() - in_tests, in_tests) {
        (_, 0) => "all outside tests".to_owned(),
        (0, _) => "all in tests".to_owned(),
        (outside, inside) => format!("{outside} outside tests and {inside} in tests"),
    };
    let mut message = format!(
        "the code goes against this line in {} places ({}): {shares}",
        violations.len(),
        rules.join(", ")
    );
    if let Some((old, date)) = written(check.workspace, file, ban.line) {
        let added = added_since(&old, check.workspace, &violations);
        message += &format!("; {added} added after this line was written ({date})");
    }
    violations.sort_by_cached_key(|finding| is_aside(check.workspace, &finding.path));
    violations.dedup_by_key(|finding| finding.path.clone());
    let cite = |finding: &Finding| Related {
        path: finding.path.clone(),
        line: finding.span.line,
        message: check.catalogue.get(&finding.rule).map_or("", |rule| &rule.title).to_owned(),
    };
    // The line's first rule, broken or not, so that the finding keeps its identity while the code is mended.
    let mut statements = check.instructions.statements.iter();
    let first = statements.find(|it| (&it.path, it.line, it.stance) == (&ban.path, ban.line, Stance::Bans));
    Finding {
        severity: if line.iter().any(|breach| breach.is_plain) {
            check.rule.severity
        } else {
            Severity::Note
        },
        related: violations.into_iter().take(CITED).map(cite).collect(),
        ..check.finding(file, ban.line, &first.unwrap_or(ban).rule, message)
    }
}

/// Whether the code that the ban is meant for has only a few plain cases.
fn is_mostly_kept(check: &Check, ban: &Statement, violations: &[&Finding]) -> bool {
    let Some(rule) = check.catalogue.get(&ban.rule) else { return false };
    let counts_asides = rule.family() == "test" || means_asides(check.workspace, &ban.scope);
    let meant = violations.iter().filter(|finding| {
        finding.severity >= rule.severity && (counts_asides || !is_aside(check.workspace, &finding.path))
    });
    let meant = meant.filter(|finding| !is_excused(check.workspace, finding)).take(FEW);
    let meant: Vec<&str> = meant.map(|finding| finding.path.as_str()).collect();
    let files = meant.iter().collect::<BTreeSet<_>>().len();
    let covered = check.scan.files.iter().filter(|path| ban.scope.covers(path)).count();
    meant.len() < FEW && (files * FEW < covered || meant.len() * 3 < violations.len())
}

/// Whether the team has excused a case to its linter: on its line, on the one above, or for the whole file.
fn is_excused(workspace: &Workspace, finding: &Finding) -> bool {
    let text = workspace.read(&finding.path).map(|source| source.text).unwrap_or_default();
    let mut near =
        text.lines().take(finding.span.line as usize).skip((finding.span.line as usize).saturating_sub(2));
    text.starts_with("/* eslint-disable")
        || near.any(|line| EXCUSES.iter().any(|excuse| line.contains(excuse)))
}

/// The project as it was when a line was written, and that day. A past commit's message is never shown.
fn written(workspace: &Workspace, file: &InstructionFile, line: u32) -> Option<(Workspace, String)> {
    let git = workspace.git().filter(|_| !workspace.is_snapshot())?;
    let text = file.text.lines().nth(line as usize - 1)?;
    let blamed = git.blame(&file.path).into_iter().find(|blamed| blamed.text.trim() == text.trim())?;
    Some((workspace.at_commit(&blamed.commit).ok()?, blamed.date))
}

/// Counts the findings on lines that their file did not have then. A file that has moved is followed by name.
fn added_since(old: &Workspace, now: &Workspace, violations: &[&Finding]) -> usize {
    let gone = old.files().iter().filter(|path| !now.has_file(path));
    let moved: FxHashMap<&str, &String> = gone.map(|path| (paths::file_name(path), path)).collect();
    let by_file = violations.chunk_by(|a, b| a.path == b.path).map(|findings| {
        let path = &findings[0].path;
        let old_path =
            if old.has_file(path) { Some(path) } else { moved.get(paths::file_name(path)).copied() };
        let Some(before) = old_path.and_then(|path| old.read(path).ok()) else { return findings.len() };
        let mut spare: FxHashMap<&str, usize> = FxHashMap::default();
        before.text.lines().for_each(|line| *spare.entry(line.trim()).or_default() += 1);
        let text = now.read(path).map(|source| source.text).unwrap_or_default();
        let lines: Vec<&str> = text.lines().collect();
        let by_line = findings.chunk_by(|a, b| a.span.line == b.span.line).map(|on_line| {
            let line = lines.get(on_line[0].span.line as usize - 1).map_or("", |line| line.trim());
            let was_there =
                spare.get_mut(line).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
            if was_there { 0 } else { on_line.len() }
        });
        by_line.sum()
    });
    by_file.sum()
}
