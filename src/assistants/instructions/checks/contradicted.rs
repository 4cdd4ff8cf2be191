//! `context/contradicted`: a ban that the code breaks again and again.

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
    // The rules that one line speaks for share its history.
    bans.sort_by_key(|(file, ban, _)| (&file.path, ban.line));
    let lines = bans.par_chunk_by(|a, b| (&a.0.path, a.1.line) == (&b.0.path, b.1.line));
    lines
        .flat_map_iter(|line| {
            let (file, ban, _) = &line[0];
            let then = written(check.workspace, file, ban.line);
            line.iter()
                .map(move |(file, ban, violations)| finding(check, file, ban, violations, then.as_ref()))
        })
        .collect()
}

fn finding(
    check: &Check,
    file: &InstructionFile,
    ban: &Statement,
    violations: &[&Finding],
    then: Option<&(Workspace, String)>,
) -> Finding {
    let in_tests = violations.iter().filter(|finding| workspace::is_test(&finding.path)).count();
    let mut message = format!(
        "this bans {}, but the code has {}: {} outside tests and {in_tests} in tests",
        ban.rule,
        violations.len(),
        violations.len() - in_tests
    );
    if let Some((old, date)) = then {
        let added = added_since(old, check.workspace, violations);
        message += &format!("; {added} added after this line was written ({date})");
    }
    let title = check.catalogue.get(&ban.rule).map_or("", |rule| &rule.title);
    let mut cited: Vec<_> = violations.iter().map(|finding| (&finding.path, finding.span.line)).collect();
    cited.sort_by_cached_key(|&place| (is_aside(check.workspace, place.0), place));
    cited.dedup_by_key(|place| place.0);
    let cite = |(path, line): (&String, u32)| Related { path: path.clone(), line, message: title.to_owned() };
    let is_doubtful = ban.force == Force::Hinted || is_mostly_kept(check, ban, violations);
    Finding {
        severity: if is_doubtful { Severity::Note } else { check.rule.severity },
        related: cited.into_iter().take(CITED).map(cite).collect(),
        ..check.finding(file, ban.line, &ban.rule, message)
    }
}

/// Whether the code that the ban is meant for has only a few plain cases.
fn is_mostly_kept(check: &Check, ban: &Statement, violations: &[&Finding]) -> bool {
    let Some(rule) = check.catalogue.get(&ban.rule) else { return false };
    let counts_asides = rule.family() == "test" || means_asides(check.workspace, &ban.scope);
    let meant = violations.iter().filter(|finding| {
        finding.severity >= rule.severity && (counts_asides || !is_aside(check.workspace, &finding.path))
    });
    let meant: Vec<&str> = meant.map(|finding| finding.path.as_str()).collect();
    let files = meant.iter().collect::<BTreeSet<_>>().len();
    let covered = check.scan.files.iter().filter(|path| ban.scope.covers(path)).count();
    meant.len() < FEW && (files * FEW < covered || meant.len() * 3 < violations.len())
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
