//! Comparing with a commit, which needs no baseline.

use anyhow::{Result, bail};

use super::{Record, Verdict};
use crate::model::{Finding, InputError, Kind, Scan};
use crate::scan::Scanner;
use crate::workspace::{Workspace, git};

const BANNED_SYMBOL: &str = "context/banned-symbol";

/// Like [`Record::judge`], against the files of `commit`.
pub fn judge_since(
    scanner: &Scanner,
    commit: &Workspace,
    asked: &Workspace,
    scanned: &Workspace,
    scan: &Scan,
) -> Result<Verdict> {
    let before = commit.narrowed(scanned.targets());
    let mut record = Record::of(&before, &scan_commit(scanner, &before)?);
    // A rule that had no file to run on then is in force all the same.
    record.rules.extend(scan.rules.iter().cloned());
    let mut verdict = record.judge(asked, scanned, scan);
    // Writing a ban into an instruction file does not make the code that it covers new.
    let text = |workspace: &Workspace, path: &str| workspace.read(path).ok().map(|source| source.text);
    let is_newly_banned = |finding: &mut Finding| {
        let is_choice = scanner.catalogue().get(&finding.rule).is_some_and(|it| it.kind == Kind::Convention);
        (finding.rule == BANNED_SYMBOL || (is_choice && scan.banned.contains(&finding.fingerprint)))
            && text(&before, &finding.path) == text(scanned, &finding.path)
    };
    for finding in verdict.new.extract_if(.., is_newly_banned) {
        *verdict.uncovered.entry(finding.rule).or_default() += 1;
    }
    Ok(verdict)
}

/// The scan of a commit. It is an error if the clone lacks part of it: its findings would all look new.
pub fn scan_commit(scanner: &Scanner, snapshot: &Workspace) -> Result<Scan> {
    let scan = scanner.scan(snapshot)?;
    if let Some(problem) = scan.problems.iter().find(|problem| problem.reason == git::MISSING_OBJECT) {
        let path = snapshot.display(&problem.path);
        bail!(
            InputError::new(format!("this partial clone lacks an earlier version of `{path}`"))
                .help("run `git fetch --refetch --no-filter`, or clone without `--filter`")
        );
    }
    Ok(scan)
}

/// The findings in the workspace's targets that `commit` did not have, notes and blocked ones included.
///
/// Made for a few files of a large project: of the rest it scans only what was deleted, to follow a rename.
pub fn new_since(scanner: &Scanner, workspace: &Workspace, commit: &str) -> Result<Vec<Finding>> {
    let scan = scanner.scan(workspace)?;
    if scan.findings.is_empty() {
        return Ok(Vec::new());
    }
    let before = workspace.at_commit(commit)?;
    let deleted = before.files().iter().filter(|path| !workspace.has_file(path));
    let before = before.narrowed(&Vec::from_iter(workspace.targets().iter().chain(deleted).cloned()));
    let record = Record::of(&before, &scan_commit(scanner, &before)?);
    Ok(record.compare(workspace, &scan).added)
}
