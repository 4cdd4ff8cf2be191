//! The formats of `scan` and `check`. `docs/reports.md` describes them.

mod csv;
mod excerpt;
mod full;
mod github;
mod gitlab;
mod html;
mod json;
mod junit;
mod markdown;
mod sarif;
mod table;
mod view;
mod wording;

pub use markdown::step_summary;
pub use view::{Gate, View};

use crate::syntax::Language;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// One screen: the migrations, the hot files, what to run next
    #[default]
    Table,
    /// Every finding with its code and its score
    Full,
    /// Everything, for programs
    Json,
    /// For an issue, a pull request or a wiki
    Markdown,
    /// One self-contained page with a map and filters
    Html,
    /// SARIF 2.1.0, for GitHub code scanning
    Sarif,
    /// Annotations and a step summary in GitHub Actions
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// JUnit XML, for any CI system's test view
    Junit,
    /// A row per finding, for a spreadsheet
    Csv,
}

pub fn render(format: Format, view: &View) -> anyhow::Result<String> {
    match format {
        Format::Table => Ok(table::render(view)),
        Format::Full => Ok(full::render(view)),
        Format::Json => json::render(view),
        Format::Markdown => Ok(markdown::render(view)),
        Format::Html => html::render(view),
        Format::Sarif => sarif::render(view),
        Format::Github => Ok(github::render(view)),
        Format::Gitlab => gitlab::render(view),
        Format::Junit => Ok(junit::render(view)),
        Format::Csv => csv::render(view),
    }
}

/// What the user should be told beside a format that has no place for sentences.
pub fn asides(format: Format, view: &View) -> Vec<String> {
    let cut = match format {
        Format::Table | Format::Full | Format::Markdown | Format::Html | Format::Github => return Vec::new(),
        Format::Sarif => sarif::cut(view),
        Format::Json | Format::Gitlab | Format::Junit | Format::Csv => None,
    };
    let mut lines = Vec::from_iter(cut);
    if view.has_no_source() && view.report.findings.iter().all(|it| Language::of(&it.finding.path).is_none())
    {
        lines.push(wording::NO_SOURCE.to_owned());
    }
    if let Some(gate) = view.gate.filter(|_| format != Format::Json) {
        lines.extend(wording::gate_remarks(gate));
        lines.push(wording::verdict(view, gate));
    }
    lines
}
