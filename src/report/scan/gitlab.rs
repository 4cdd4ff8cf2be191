//! A GitLab Code Quality report.

use serde::Serialize;

use super::{View, wording};
use crate::plan::rank::{Ranked, Tier};
use crate::report::text;

#[derive(Serialize)]
struct Entry<'a> {
    description: String,
    check_name: &'a str,
    fingerprint: String,
    severity: &'static str,
    location: Location,
}

#[derive(Serialize)]
struct Location {
    path: String,
    lines: Lines,
}

#[derive(Serialize)]
struct Lines {
    begin: u32,
    end: u32,
}

pub fn render(view: &View) -> anyhow::Result<String> {
    let entries = view.report.findings.iter().map(|Ranked { finding, tier, .. }| Entry {
        description: wording::message(view, finding),
        check_name: &finding.rule,
        fingerprint: finding.fingerprint_hex(),
        severity: match tier {
            Tier::Bug => "major",
            Tier::Habit => "minor",
            Tier::Note | Tier::Blocked => "info",
        },
        location: Location {
            path: finding.path.clone(),
            lines: Lines { begin: finding.span.line, end: finding.span.end_line },
        },
    });
    text::json(&entries.collect::<Vec<_>>())
}
