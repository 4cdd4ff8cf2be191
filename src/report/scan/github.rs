//! Workflow commands that annotate a pull request in GitHub Actions.

use super::{View, wording};
use crate::model::{Finding, Severity};
use crate::report::text::{number, terminal, workflow_message, workflow_property};

/// GitHub shows this many annotations of each level for one step.
const PER_LEVEL: usize = 10;

pub fn render(view: &View) -> String {
    let mut out = String::new();
    let mut counts = [0; 3];
    for finding in view.report.findings.iter().map(|ranked| &ranked.finding) {
        let severity = super::view::level(finding);
        counts[severity as usize] += 1;
        if counts[severity as usize] <= PER_LEVEL {
            out += &annotation(view, finding, severity);
        }
    }
    let cut: usize = counts.iter().map(|count| count.saturating_sub(PER_LEVEL)).sum();
    let mut lines = wording::remarks(view);
    if cut > 0 {
        lines.push(format!(
            "GitHub shows {PER_LEVEL} annotations of each level, so the {} lowest ranked were cut. \
             `--format full` lists them all.",
            number(cut)
        ));
    }
    lines.push(wording::headline(view));
    out.extend(lines.iter().map(|line| terminal(line) + "\n"));
    out
}

fn annotation(view: &View, finding: &Finding, severity: Severity) -> String {
    let command = if severity == Severity::Note { "notice" } else { severity.name() };
    let (path, span) = (&finding.path, finding.span);
    let mut place = format!("file={},line={},endLine={}", workflow_property(path), span.line, span.end_line);
    if span.line == span.end_line {
        place += &format!(",col={},endColumn={}", span.column, span.end_column);
    }
    let title = workflow_property(&format!("oldhabits ({})", finding.rule));
    // The log shows the message alone, so it names the place too.
    let mut message = format!("{path}:{}: {}", span.line, wording::message(view, finding));
    for related in &finding.related {
        message += &format!("\n{}:{}: {}", related.path, related.line, related.message);
    }
    format!("::{command} {place},title={title}::{}\n", workflow_message(&message))
}
