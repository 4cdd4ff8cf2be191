//! A row per finding, in order of rank.

use super::{View, wording};
use crate::plan::rank::Ranked;
use crate::report::text;

const HEADER: [&str; 14] = [
    "rule",
    "path",
    "line",
    "column",
    "end_line",
    "end_column",
    "message",
    "severity",
    "confidence",
    "category",
    "fingerprint",
    "score",
    "blocked_by",
    "owners",
];

pub fn render(view: &View) -> anyhow::Result<String> {
    let row = |Ranked { finding, score, .. }: &Ranked| {
        let span = finding.span;
        let mut cells = vec![finding.rule.clone(), view.path(&finding.path)];
        cells.extend([span.line, span.column, span.end_line, span.end_column].map(|n| n.to_string()));
        cells.extend([
            finding.message.clone(),
            finding.severity.name().to_owned(),
            format!("{:?}", finding.confidence).to_lowercase(),
            finding.category.clone().unwrap_or_default(),
            finding.fingerprint_hex(),
            score.to_string(),
            finding.blocked_by.as_ref().map(|by| wording::blocker(view, by)).unwrap_or_default(),
            view.workspace.owners(&finding.path).join(" "),
        ]);
        cells
    };
    text::csv(&HEADER, view.report.findings.iter().map(row))
}
