//! The diagnosis of flaky tests, in each format.

mod json;
mod markdown;
mod table;

use anyhow::Result;

use super::text::{Palette, plural};
use crate::flaky::{Diagnosis, Findings, Pattern};
use crate::model::Problem;
use crate::workspace::Workspace;

/// How many tests at risk, and how many sisters of one test, are shown to a reader. JSON has them all.
const MAX_AT_RISK: usize = 15;
const MAX_SISTERS: usize = 5;

#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    /// For a terminal
    #[default]
    Table,
    Json,
    Markdown,
}

pub struct View<'a> {
    pub findings: &'a Findings,
    /// The reports that could not be read, by the paths that the user gave.
    pub problems: &'a [Problem],
    pub workspace: &'a Workspace,
    pub palette: Palette,
}

pub fn render(format: Format, view: &View) -> Result<String> {
    match format {
        Format::Table => Ok(table::render(view)),
        Format::Json => json::render(view),
        Format::Markdown => Ok(markdown::render(view)),
    }
}

impl View<'_> {
    fn summary(&self) -> String {
        let Findings { reports, seen, tests, broken } = self.findings;
        match (reports, tests.len()) {
            (0, 0) => "No report was given, and the source shows no test at risk.".to_owned(),
            (0, count) => {
                format!("No report was given. By the source alone, at risk: {}.", plural(count, "test"))
            }
            (_, count) => {
                let (reports, seen) = (plural(*reports, "report"), plural(*seen, "test"));
                format!("{reports}, {seen}: {count} flaky, {} broken.", broken.len())
            }
        }
    }

    /// What to do next, where the result is thin.
    fn hint(&self) -> Option<&'static str> {
        match self.findings.reports {
            0 => Some(
                "To learn which really flake, run the tests several times with JUnit output and retries off, then `oldhabits flaky REPORT.xml…`.",
            ),
            _ if self.findings.tests.is_empty() => Some(
                "No test both passed and failed. Most runners leave no trace of a retry, so turn retries off and give the reports of several runs of one commit.",
            ),
            _ => None,
        }
    }

    fn place(&self, path: &str, line: u32) -> String {
        format!("{}:{line}", self.workspace.display(path))
    }

    fn whereabouts(&self, test: &Diagnosis) -> String {
        match test.path.as_ref().zip(test.line) {
            Some((path, line)) => self.place(path, line),
            None if test.group.is_empty() || test.group == test.name => "not found in the source".to_owned(),
            None => format!("{}, not found in the source", test.group),
        }
    }

    /// The riskiest tests, one for each set of findings, with how many more have just those.
    fn most_at_risk(&self) -> Vec<(&Diagnosis, usize)> {
        let places =
            |test: &Diagnosis| test.evidence.iter().map(|it| (it.path.clone(), it.line)).collect::<Vec<_>>();
        let groups = self.findings.tests.chunk_by(|a, b| places(a) == places(b));
        groups.take(MAX_AT_RISK).map(|group| (&group[0], group.len() - 1)).collect()
    }

    /// The patterns of the tests in `most_at_risk`, each once.
    fn patterns_at_risk(&self) -> Vec<Pattern> {
        let mut patterns: Vec<Pattern> = self.most_at_risk().iter().map(|(test, _)| test.pattern).collect();
        patterns.sort();
        patterns.dedup();
        patterns
    }
}

/// `failed 3 of 12 runs (25%)`. A flaky test is never rounded to 0% or 100%.
fn rate(test: &Diagnosis) -> String {
    let percent = (test.failures * 200 + test.runs) / (test.runs * 2).max(1);
    let percent = if test.failures < test.runs { percent.clamp(1, 99) } else { percent };
    format!("failed {} of {} ({percent}%)", test.failures, plural(test.runs, "run"))
}
