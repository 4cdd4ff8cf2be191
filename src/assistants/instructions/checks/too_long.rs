//! `context/too-long`: text past the point at which a loader stops.

use std::cmp::Reverse;

use super::super::files::{Format, InstructionFile};
use super::Check;
use crate::model::{Finding, Severity};
use crate::workspace::paths;

const CLAUDE_FILE_LIMIT: usize = 4 << 20;
const CODEX_CHAIN_LIMIT: usize = 32 << 10;

pub fn run(check: &Check) -> Vec<Finding> {
    let mut findings: Vec<Finding> = check.files().filter_map(|file| for_claude(check, file)).collect();
    let mut files: Vec<&InstructionFile> = check.files().collect();
    files.retain(|file| findings.iter().all(|finding| finding.path != file.path));
    // A long root file crowds out many nested ones. That is one fault, so only the longest of them has the warning.
    files.sort_by_key(|file| Reverse(file.text.len()));
    let mut has_warned = false;
    findings.extend(files.into_iter().filter_map(|file| for_codex(check, file, &mut has_warned)));
    findings
}

fn for_claude(check: &Check, file: &InstructionFile) -> Option<Finding> {
    let is_skipped =
        (file.is(Format::Claude) || file.is(Format::ClaudeRule)) && file.text.len() > CLAUDE_FILE_LIMIT;
    is_skipped.then(|| check.finding(file, 1, "claude", "Claude Code skips a file of over 4 MiB".to_owned()))
}

/// Codex joins one file of each folder from the root down, and cuts the whole.
fn for_codex(check: &Check, file: &InstructionFile, has_warned: &mut bool) -> Option<Finding> {
    let in_folder = |folder: &str| {
        let named = |name| {
            check
                .instructions
                .files
                .iter()
                .find(|file| file.names.iter().any(|(path, _)| *path == paths::join(folder, name)))
        };
        named("AGENTS.override.md").or_else(|| named("AGENTS.md"))
    };
    in_folder(&file.scope.folder).filter(|read| read.path == file.path)?;
    let before: usize =
        paths::upwards(&file.scope.folder).skip(1).filter_map(in_folder).map(|file| file.text.len()).sum();
    let limit = configured_limit(check).unwrap_or(CODEX_CHAIN_LIMIT);
    // When the files above fill it already, the finding is theirs.
    let room = limit.checked_sub(before).filter(|&room| room < file.text.trim_end().len())?;
    let line = file.text.as_bytes()[..room].iter().filter(|&&byte| byte == b'\n').count() as u32 + 1;
    let with = if before > 0 { " together with the AGENTS.md files above it" } else { "" };
    let when = if file.scope.folder.is_empty() { "" } else { ", when started in this folder," };
    let lost = file.text.trim_end().lines().count() as u32 + 1 - line;
    let lost = if lost == 1 { "the rest of it".to_owned() } else { format!("the last {lost} lines") };
    let message = format!(
        "Codex{when} stops reading on this line and loses {lost}: the file passes {} KiB{with}",
        limit >> 10
    );
    let finding = check.finding(file, line, "codex", message);
    let is_likely = file.text.len() > limit
        || is_starting_place(check, &file.scope.folder) && !std::mem::replace(has_warned, true);
    Some(if is_likely { finding } else { Finding { severity: Severity::Note, ..finding } })
}

/// Whether people start an assistant in this folder: it holds a package, or is at the top and holds the product's code.
fn is_starting_place(check: &Check, folder: &str) -> bool {
    !folder.contains('/') && !matches!(folder, "docs" | "tests" | "test" | "examples" | "scripts")
        || check.workspace.manifests().iter().any(|manifest| manifest.folder == folder)
}

fn configured_limit(check: &Check) -> Option<usize> {
    let settings: toml::Table = check.workspace.read(".codex/config.toml").ok()?.text.parse().ok()?;
    settings.get("project_doc_max_bytes")?.as_integer()?.try_into().ok()
}
