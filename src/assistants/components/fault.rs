//! What a check finds, before it becomes a finding.

use super::component::Component;
use crate::model::{Catalogue, Finding, Related, Severity};

pub const BROAD_TOOLS: &str = "agent/broad-tools";
pub const BROKEN_REFERENCE: &str = "agent/broken-reference";
pub const IGNORED_SETTING: &str = "agent/ignored-setting";
pub const LONG_PROMPT: &str = "agent/long-prompt";
pub const NESTED_AGENTS: &str = "agent/nested-agents";
pub const NOT_LOADED: &str = "agent/not-loaded";
pub const NOT_PORTABLE: &str = "agent/not-portable";
pub const OVERLAP: &str = "agent/overlap";
pub const SHADOWED: &str = "agent/shadowed";
pub const UNKNOWN_TOOL: &str = "agent/unknown-tool";
pub const VAGUE_ROLE: &str = "agent/vague-role";

pub struct Fault {
    pub rule: &'static str,
    line: u32,
    /// What it is about. This alone makes the finding's identity.
    pub key: String,
    message: String,
    at_most: Severity,
    related: Vec<Related>,
}

impl Fault {
    pub fn new(rule: &'static str, line: u32, key: &str, message: impl Into<String>) -> Self {
        let (key, message) = (key.to_owned(), message.into());
        Self { rule, line, key, message, at_most: Severity::Error, related: Vec::new() }
    }

    /// Lowers the rule's severity, for a fault that does less harm or is less sure.
    pub fn at_most(mut self, severity: Severity) -> Self {
        self.at_most = self.at_most.min(severity);
        self
    }

    pub fn warning(self) -> Self {
        self.at_most(Severity::Warning)
    }

    pub fn note(self) -> Self {
        self.at_most(Severity::Note)
    }

    pub fn related(mut self, other: &Component, line: u32, message: &str) -> Self {
        self.related.push(Related { path: other.path.clone(), line, message: message.to_owned() });
        self
    }

    pub fn into_finding(self, component: &Component, catalogue: &Catalogue) -> Option<Finding> {
        let rule = catalogue.get(self.rule)?;
        let finding =
            Finding::on_line(rule, &component.path, &component.text, self.line, &self.key, self.message);
        Some(Finding { severity: rule.severity.min(self.at_most), related: self.related, ..finding })
    }
}

/// Text from a file as it goes into a message: in back-ticks, on one line and not too long.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 100;
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ").replace('`', "'");
    match line.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}…`", &line[..end]),
        None => format!("`{line}`"),
    }
}

pub fn all_quoted<T: AsRef<str>>(texts: &[T]) -> String {
    const MOST: usize = 8;
    let shown: Vec<String> = texts.iter().take(MOST).map(|text| quoted(text.as_ref())).collect();
    match texts.len().saturating_sub(MOST) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
