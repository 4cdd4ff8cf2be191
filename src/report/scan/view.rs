//! What a format is given, and the look-ups that all formats share.

use crate::model::{Catalogue, Finding, Rule, Severity};
use crate::plan::rank::Report;
use crate::report::text::Palette;
use crate::workspace::Workspace;

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub report: &'a Report,
    pub workspace: &'a Workspace,
    pub catalogue: &'a Catalogue,
    /// Set by `check`, whose report holds only what is new.
    pub gate: Option<&'a Gate>,
    /// The paths as the user named them, to repeat in the commands that a report suggests.
    pub paths: &'a [String],
    pub palette: Palette,
}

/// How a `check` went, apart from its new findings.
#[derive(Debug, Clone, Default)]
pub struct Gate {
    /// What the code was compared with: `the baseline`, or a git ref.
    pub against: String,
    pub failed: bool,
    /// The old findings that are gone.
    pub fixed: usize,
    /// The old findings that are still there.
    pub known: usize,
    /// The rules that the baseline does not cover, each with the number of its findings.
    pub uncovered: Vec<(String, usize)>,
    /// Any other sentences for the reader.
    pub remarks: Vec<String>,
}

impl View<'_> {
    pub(super) fn rule(&self, id: &str) -> Option<&Rule> {
        self.catalogue.get(id)
    }

    pub(super) fn title<'a>(&'a self, id: &'a str) -> &'a str {
        self.rule(id).map_or(id, |rule| &rule.title)
    }

    /// A path as the user sees it.
    pub(super) fn path(&self, path: &str) -> String {
        self.workspace.display(path)
    }

    pub(super) fn place(&self, path: &str, line: u32) -> String {
        format!("{}:{line}", self.path(path))
    }

    pub(super) fn has_no_source(&self) -> bool {
        self.report.scan.files.is_empty() && self.report.scan.problems.is_empty()
    }
}

/// The severity to give a CI system: what cannot be mended yet must not alarm anyone.
pub(super) fn level(finding: &Finding) -> Severity {
    if finding.blocked_by.is_some() { Severity::Note } else { finding.severity }
}
