//! One place where a rule fires. Paths are relative to the workspace root and use `/`.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// How sure a rule is that a finding is right.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Confidence {
    Low,
    Medium,
    #[default]
    High,
}

/// Lines and columns count from 1, columns in characters; the end is one past the last character.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

/// Another place that proves a finding.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Related {
    pub path: String,
    pub line: u32,
    pub message: String,
}

/// The manifest line that keeps a migration from being done.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Blocker {
    /// `python`, or a dependency's name.
    pub package: String,
    /// What the modern form needs, such as `>=3.10`.
    pub requires: String,
    /// What the manifest says, such as `>=3.9`.
    pub declared: String,
    pub path: String,
    pub line: u32,
}

/// What a finding is, apart from where it is. No part changes with layout, comments or the file's name.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Identity {
    /// The names of the enclosing classes and functions, joined by dots.
    pub scope: String,
    /// A hash of the tokens around the finding: its parameter, property or statement.
    pub context: u64,
    /// A hash of the finding's own tokens.
    pub code: u64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub rule: String,
    pub path: String,
    pub span: Span,
    pub message: String,
    pub severity: Severity,
    pub confidence: Confidence,
    pub category: Option<String>,
    pub related: Vec<Related>,
    pub identity: Identity,
    /// The modern form works here whatever the declared versions are, so nothing can block it.
    pub ungated: bool,
    /// Set by the scan, from the manifests.
    pub blocked_by: Option<Blocker>,
    /// Set by the scan: unique within it, and the same while the path and the identity are.
    pub fingerprint: u64,
}

impl Finding {
    /// A finding that covers the text of one line of a file that is not source code.
    ///
    /// `key` says what the finding is about (a path, a setting's name) and alone makes its identity.
    pub fn on_line(
        rule: &super::Rule,
        path: &str,
        text: &str,
        line: u32,
        key: &str,
        message: String,
    ) -> Self {
        let content = text.lines().nth(line.saturating_sub(1) as usize).unwrap_or_default();
        let column = content.chars().take_while(|c| c.is_whitespace()).count() as u32 + 1;
        let end_column = (content.trim_end().chars().count() as u32 + 1).max(column);
        let code = xxh3_64(key.as_bytes());
        let identity = Identity { scope: String::new(), context: code, code };
        Self::new(rule, path, Span { line, column, end_line: line, end_column }, identity, message)
    }

    pub fn new(rule: &super::Rule, path: &str, span: Span, identity: Identity, message: String) -> Self {
        Self {
            rule: rule.id.clone(),
            path: path.to_owned(),
            span,
            message,
            severity: rule.severity,
            confidence: rule.confidence,
            category: None,
            related: Vec::new(),
            identity,
            ungated: false,
            blocked_by: None,
            fingerprint: 0,
        }
    }

    /// The fingerprint as users see it.
    pub fn fingerprint_hex(&self) -> String {
        format!("{:016x}", self.fingerprint)
    }
}

/// A file that could not be read in full.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Problem {
    pub path: String,
    pub reason: String,
}
