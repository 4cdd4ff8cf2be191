//! `context/not-read`: instructions that never reach an assistant.

use super::super::files::{self, Format, InstructionFile};
use super::Check;
use crate::model::{Finding, Related, Severity};
use crate::workspace::paths;

pub fn run(check: &Check) -> Vec<Finding> {
    let misplaced = check.workspace.files().iter().filter_map(|path| misplaced(check, path));
    misplaced.chain(hidden(check)).collect()
}

fn misplaced(check: &Check, path: &str) -> Option<Finding> {
    let (workspace, name) = (check.workspace, paths::file_name(path));
    let proper = proper_path(check, path)?;
    let is_reached =
        check.instructions.files.iter().any(|file| file.path == path || file.text.contains(name));
    let is_copy = workspace.link_target(path).is_some() || workspace.has_file(&proper);
    if is_reached
        || is_copy
        || files::is_sample(path)
        || files::classify(path).is_some()
        || !workspace.is_target(path)
    {
        return None;
    }
    let message = format!("no assistant reads a file of this name here; rename it to `{proper}`");
    let finding = Finding::on_line(check.rule, path, &workspace.read(path).ok()?.text, 1, "name", message);
    // One mistake should not fail a build twice.
    let is_reported =
        check.scan.findings.iter().any(|other| other.rule == "agent/not-loaded" && other.path == path);
    Some(if is_reported { Finding { severity: Severity::Note, ..finding } } else { finding })
}

/// Where a file that looks like instructions has to be.
fn proper_path(check: &Check, path: &str) -> Option<String> {
    let (folder, name) = (paths::parent(path), paths::file_name(path));
    let (stem, extension) = name.rsplit_once('.').filter(|(stem, _)| !stem.is_empty()).unwrap_or((name, ""));
    if !["md", "mdc", "txt", "markdown", ""].iter().any(|known| known.eq_ignore_ascii_case(extension)) {
        return None;
    }
    let plain = stem.trim_start_matches('.').replace(['-', '_', '.'], "").to_lowercase();
    let under = |inner: &str| {
        paths::upwards(folder)
            .any(|above| above.strip_suffix(inner).is_some_and(|rest| rest.is_empty() || rest.ends_with('/')))
    };
    // Elsewhere, `agents.md` is a page of the documentation.
    let is_project = || {
        folder.is_empty()
            || ["package.json", "pyproject.toml"]
                .iter()
                .any(|manifest| check.workspace.has_file(&paths::join(folder, manifest)))
    };
    let proper = match plain.as_str() {
        _ if extension.is_empty() && plain != "cursorrules" => return None,
        "readme" | "rule" => return None,
        _ if under(".cursor/rules") => format!("{stem}.mdc"),
        _ if under(".claude/rules") => format!("{stem}.md"),
        _ if under(".github/instructions") => format!(
            "{}.instructions.md",
            stem.trim_end_matches(".instruction").trim_end_matches("-instructions")
        ),
        _ if paths::file_name(folder) == ".cursor" && extension == "mdc" => format!("rules/{name}"),
        "copilotinstructions" | "copilotinstruction"
            if matches!(folder, "" | ".github" | ".copilot" | ".vscode") =>
        {
            return Some(".github/copilot-instructions.md".to_owned());
        }
        "claude" if is_project() || paths::file_name(folder) == ".claude" => "CLAUDE.md".to_owned(),
        "agents" | "agent" if is_project() => "AGENTS.md".to_owned(),
        "gemini" if is_project() => "GEMINI.md".to_owned(),
        "cursorrules" if folder.is_empty() => ".cursorrules".to_owned(),
        _ => return None,
    };
    Some(paths::join(folder, &proper))
}

/// Claude Code reads `AGENTS.md` only where there is no `CLAUDE.md`.
fn hidden(check: &Check) -> Vec<Finding> {
    let all = &check.instructions.files;
    let claude: Vec<&InstructionFile> = all.iter().filter(|file| file.is(Format::Claude)).collect();
    let read = check
        .instructions
        .with_imports(all.iter().filter(|file| file.is(Format::Claude) || file.is(Format::ClaudeRule)));
    let agents =
        check.files().filter(|file| file.is(Format::Agents) && paths::file_name(&file.path) == "AGENTS.md");
    let findings =
        agents.filter(|file| read.iter().all(|other| other.text != file.text)).filter_map(|file| {
            let hider = claude
                .iter()
                .rfind(|claude| paths::within(&claude.scope.folder, &file.scope.folder).is_some())?;
            let message = format!(
                "Claude Code skips this file because {} exists; import it from a CLAUDE.md, or link to it",
                hider.path
            );
            let related =
                vec![Related { path: hider.path.clone(), line: 1, message: "this file hides it".to_owned() }];
            Some(Finding { severity: Severity::Note, related, ..check.finding(file, 1, "hidden", message) })
        });
    findings.collect()
}
