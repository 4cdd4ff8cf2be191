//! The whole report, for programs. These types are the contract: fields may be added, never changed.

use serde::Serialize;

use super::{View, wording};
use crate::model::{Blocker, Confidence, Convention, Kind, Problem, Related, Severity, Stance};
use crate::plan::rank::{Factors, Migration, Ranked, Tier};
use crate::report::text;
use crate::workspace::manifests::Declared;

const HOT_FILES: usize = 20;

pub fn render(view: &View) -> anyhow::Result<String> {
    let (report, scan) = (view.report, &view.report.scan);
    let problem = |problem: &Problem| Problem { path: view.path(&problem.path), ..problem.clone() };
    let hot_files = report.hot_files.iter().take(HOT_FILES).map(|file| HotFile {
        path: view.path(&file.path),
        findings: file.findings,
        score: file.score,
    });
    let mut stack = view.workspace.stack().declared;
    for declared in &mut stack {
        declared.path = view.path(&declared.path);
    }
    text::json(&Document {
        schema: 1,
        tool: Tool { name: env!("CARGO_PKG_NAME"), version: env!("CARGO_PKG_VERSION") },
        summary: Summary {
            files: scan.files.len(),
            findings: report.findings.len(),
            blocked: report.findings.iter().filter(|ranked| ranked.tier == Tier::Blocked).count(),
            suppressed: scan.skipped.suppressed_findings,
            generated_files: scan.skipped.generated_files,
            gate: view.gate.map(|gate| Gate {
                passed: !gate.failed,
                against: &gate.against,
                new: report.findings.len(),
                fixed: gate.fixed,
                known: gate.known,
                uncovered_rules: gate.uncovered.iter().map(|(rule, _)| rule.as_str()).collect(),
            }),
        },
        stack,
        notes: wording::remarks(view),
        migrations: report.migrations.iter().map(|each| migration(view, each)).collect(),
        hot_files: hot_files.collect(),
        findings: Findings(view),
        conventions: scan.conventions.iter().map(|each| convention(view, each)).collect(),
        problems: scan.problems.iter().map(problem).collect(),
    })
}

#[derive(Serialize)]
struct Document<'a> {
    schema: u32,
    tool: Tool,
    summary: Summary<'a>,
    stack: Vec<Declared>,
    notes: Vec<String>,
    migrations: Vec<MigrationEntry<'a>>,
    hot_files: Vec<HotFile>,
    findings: Findings<'a>,
    conventions: Vec<ConventionEntry<'a>>,
    problems: Vec<Problem>,
}

#[derive(Serialize)]
struct Tool {
    name: &'static str,
    version: &'static str,
}

#[derive(Serialize)]
struct Summary<'a> {
    files: usize,
    findings: usize,
    blocked: usize,
    suppressed: usize,
    generated_files: usize,
    #[serde(flatten)]
    gate: Option<Gate<'a>>,
}

#[derive(Serialize)]
struct Gate<'a> {
    passed: bool,
    against: &'a str,
    new: usize,
    fixed: usize,
    known: usize,
    uncovered_rules: Vec<&'a str>,
}

#[derive(Serialize)]
struct HotFile {
    path: String,
    findings: usize,
    score: f64,
}

#[derive(Serialize)]
struct MigrationEntry<'a> {
    rank: usize,
    rule: &'a str,
    title: &'a str,
    kind: Option<Kind>,
    tier: Tier,
    findings: usize,
    files: usize,
    score: f64,
    effort_minutes: u64,
    blocked_by: Option<Blocker>,
    blocked_findings: usize,
    start: Place,
}

#[derive(Serialize)]
struct Place {
    path: String,
    line: u32,
}

fn migration<'a>(view: &'a View, migration: &'a Migration) -> MigrationEntry<'a> {
    let start = &view.report.start(migration).finding;
    MigrationEntry {
        rank: migration.rank,
        rule: &migration.rule,
        title: view.title(&migration.rule),
        kind: view.rule(&migration.rule).map(|rule| rule.kind),
        tier: migration.tier,
        findings: migration.findings,
        files: migration.files,
        score: migration.score,
        effort_minutes: migration.effort_minutes,
        blocked_by: migration.blocked_by().map(|by| blocker(view, by)),
        blocked_findings: migration.findings - migration.ready,
        start: Place { path: view.path(&start.path), line: start.span.line },
    }
}

fn blocker(view: &View, blocker: &Blocker) -> Blocker {
    Blocker { path: view.path(&blocker.path), ..blocker.clone() }
}

/// Converts each finding only while it is written, as there may be very many.
struct Findings<'a>(&'a View<'a>);

impl Serialize for Findings<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.report.findings.iter().map(|ranked| finding(self.0, ranked)))
    }
}

#[derive(Serialize)]
struct FindingEntry<'a> {
    rule: &'a str,
    path: String,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
    message: &'a str,
    severity: Severity,
    confidence: Confidence,
    category: Option<&'a str>,
    fingerprint: String,
    score: f64,
    factors: &'a Factors,
    blocked_by: Option<Blocker>,
    related: Vec<Related>,
}

fn finding<'a>(view: &View, ranked: &'a Ranked) -> FindingEntry<'a> {
    let finding = &ranked.finding;
    let related = |place: &Related| Related { path: view.path(&place.path), ..place.clone() };
    FindingEntry {
        rule: &finding.rule,
        path: view.path(&finding.path),
        line: finding.span.line,
        column: finding.span.column,
        end_line: finding.span.end_line,
        end_column: finding.span.end_column,
        message: &finding.message,
        severity: finding.severity,
        confidence: finding.confidence,
        category: finding.category.as_deref(),
        fingerprint: finding.fingerprint_hex(),
        score: ranked.score,
        factors: &ranked.factors,
        blocked_by: finding.blocked_by.as_ref().map(|by| blocker(view, by)),
        related: finding.related.iter().map(related).collect(),
    }
}

#[derive(Serialize)]
struct ConventionEntry<'a> {
    rule: &'a str,
    stance: Stance,
    path: String,
    line: u32,
    text: &'a str,
    violations: usize,
}

fn convention<'a>(view: &View, convention: &'a Convention) -> ConventionEntry<'a> {
    ConventionEntry {
        rule: &convention.rule,
        stance: convention.stance,
        path: view.path(&convention.path),
        line: convention.line,
        text: &convention.text,
        violations: convention.violations,
    }
}
