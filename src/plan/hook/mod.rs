//! Feedback to an assistant on the edit that it has just made.

mod install;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
pub use install::{SETTINGS_PATH, install};
use serde_json::Value;

use super::gate;
use crate::model::{Catalogue, Finding, Severity};
use crate::scan::Scanner;
use crate::syntax::Language;
use crate::workspace::{Workspace, paths};

/// Claude Code shows only a preview of a text of over 10,000 characters.
const MOST_BYTES: usize = 8000;
const MOST_PLACES_OF_A_RULE: usize = 10;
const MOST_EXAMPLE_LINES: usize = 12;

/// A file that the assistant has written.
pub struct Edit {
    pub path: PathBuf,
    /// The pieces of text that it put in. None are known when it wrote the whole file.
    inserted: Vec<String>,
}

impl Edit {
    /// The edit that an event reports, if it is one and to a kind of file that has rules.
    pub fn of(event: &Value) -> Option<Self> {
        let is_after = event["hook_event_name"].as_str().is_none_or(|name| name == "PostToolUse");
        let writes =
            event["tool_name"].as_str().is_none_or(|name| name.contains("Edit") || name.contains("Write"));
        let input = &event["tool_input"];
        let file = input["file_path"].as_str().filter(|_| is_after && writes)?;
        let plain = file.replace('\\', "/");
        let is_component =
            [".claude/", ".cursor/", ".github/instructions/"].iter().any(|folder| plain.contains(folder));
        let has_rules = Language::of(&plain).is_some()
            || is_component
            || paths::file_name(&plain).starts_with("tsconfig");
        let edits = input["edits"].as_array().into_iter().flatten().chain([input]);
        has_rules.then(|| Self {
            path: PathBuf::from(event["cwd"].as_str().unwrap_or_default()).join(file),
            inserted: edits
                .filter_map(|edit| edit["new_string"].as_str())
                .map(|text| text.replace("\r\n", "\n"))
                .collect(),
        })
    }

    /// The warnings and errors in the file that HEAD does not have. With no HEAD, those in the inserted text.
    pub fn new_habits(&self, scanner: &Scanner, workspace: &Workspace) -> Result<Vec<Finding>> {
        if workspace.targets().iter().any(|path| workspace.is_ignored(path)) {
            return Ok(Vec::new());
        }
        let matters = |finding: &Finding| finding.severity > Severity::Note && finding.blocked_by.is_none();
        let has_no_head = || workspace.git().is_none_or(|git| git.resolve("HEAD").is_err());
        let found = match gate::new_since(scanner, workspace, "HEAD") {
            Err(_) if has_no_head() => {
                let mut found = scanner.scan(workspace)?.findings;
                let text = found
                    .first()
                    .and_then(|first| workspace.read(&first.path).ok())
                    .map(|source| source.text);
                let lines = self.inserted_lines(&text.unwrap_or_default());
                found.retain(|it| {
                    self.inserted.is_empty() || lines.iter().any(|lines| lines.contains(&it.span.line))
                });
                found
            }
            result => result?,
        };
        Ok(found.into_iter().filter(matters).collect())
    }

    fn inserted_lines(&self, text: &str) -> Vec<std::ops::RangeInclusive<u32>> {
        let line_at = |offset: usize| text[..offset].matches('\n').count() as u32 + 1;
        let pieces = self.inserted.iter().map(|piece| piece.trim()).filter(|piece| !piece.is_empty());
        let places = pieces.flat_map(|piece| text.match_indices(piece).take(100));
        places.map(|(start, piece)| line_at(start)..=line_at(start + piece.len())).collect()
    }
}

/// What the assistant is told. It states facts: an order from a hook may be taken for prompt injection.
pub fn feedback(findings: &[Finding], shown_path: &str, catalogue: &Catalogue) -> String {
    let mut by_rule: BTreeMap<_, Vec<&Finding>> = BTreeMap::new();
    for finding in findings {
        by_rule
            .entry((std::cmp::Reverse(finding.severity), finding.rule.as_str()))
            .or_default()
            .push(finding);
    }
    let mut text =
        format!("oldhabits: {shown_path:?} now has old habits that the last commit did not have.\n");
    let mut untold = 0;
    for ((_, id), findings) in by_rule {
        let Some(rule) = catalogue.get(id) else { continue };
        let mut section = format!("\n{id} ({}):\n", rule.title);
        let shown = &findings[..findings.len().min(MOST_PLACES_OF_A_RULE)];
        for finding in shown {
            let message: String =
                finding.message.chars().take(300).map(|c| if c.is_control() { ' ' } else { c }).collect();
            let advice = finding.category.as_ref().and_then(|category| rule.categories.get(category));
            let advice = advice
                .filter(|advice| !message.contains(advice.as_str()))
                .map(|advice| format!(". {advice}"));
            section += &format!("- line {}: {message}{}\n", finding.span.line, advice.unwrap_or_default());
        }
        let example = rule
            .after
            .last()
            .filter(|it| it.code.lines().count() <= MOST_EXAMPLE_LINES && rule.family() != "agent");
        if let Some(example) = example {
            section += &format!(
                "The right form looks like this:\n```{}\n{}\n```\n",
                example.language,
                example.code.trim_end()
            );
        }
        let fits = text.len() + section.len() <= MOST_BYTES;
        untold += findings.len() - if fits { shown.len() } else { 0 };
        if fits {
            text += &section;
        }
    }
    if untold > 0 {
        text += &format!("\nThere are {untold} more; `oldhabits check --since HEAD` lists them.\n");
    }
    text
}
