//! SARIF 2.1.0, within what GitHub code scanning keeps.

use serde_json::{Value, json};

use super::view::level;
use super::{View, wording};
use crate::model::{Confidence, Related};
use crate::plan::rank::{Migration, Ranked};
use crate::report::text::{self, number};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const RESULTS: usize = 5000;
const RELATED_LOCATIONS: usize = 99;
const DESCRIPTION_LENGTH: usize = 1000;

pub fn render(view: &View) -> anyhow::Result<String> {
    let report = view.report;
    let problems = report.scan.problems.iter().map(|problem| {
        let location = json!({"physicalLocation": {"artifactLocation": artifact(&problem.path)}});
        json!({"level": "warning", "message": message(&problem.reason), "locations": [location]})
    });
    let cut = cut(view).map(|sentence| json!({"level": "warning", "message": message(&sentence)}));
    let notifications: Vec<Value> = cut.into_iter().chain(problems).collect();
    let run = json!({
        "tool": {"driver": {
            "name": env!("CARGO_PKG_NAME"),
            "version": env!("CARGO_PKG_VERSION"),
            "rules": report.migrations.iter().map(|each| rule(view, each)).collect::<Vec<_>>(),
        }},
        "columnKind": "unicodeCodePoints",
        "invocations": [{"executionSuccessful": true, "toolExecutionNotifications": notifications}],
        "results": report.findings.iter().take(RESULTS).map(|each| result(view, each)).collect::<Vec<_>>(),
    });
    text::json(&json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}))
}

/// Says what the log leaves out, if anything.
pub fn cut(view: &View) -> Option<String> {
    let cut = view.report.findings.len().checked_sub(RESULTS).filter(|&cut| cut > 0)?;
    Some(format!("GitHub keeps {} results, so the {} lowest ranked were cut.", number(RESULTS), number(cut)))
}

fn rule(view: &View, migration: &Migration) -> Value {
    let Some(rule) = view.rule(&migration.rule) else { return json!({"id": migration.rule}) };
    let why = Some(rule.why()).filter(|why| !why.is_empty()).unwrap_or_else(|| rule.message.clone());
    let precision = match rule.confidence {
        Confidence::High => "high",
        Confidence::Medium => "medium",
        Confidence::Low => "low",
    };
    let page = if rule.page.trim().is_empty() { &why } else { &rule.page };
    json!({
        "id": rule.id,
        "shortDescription": message(&rule.title),
        "fullDescription": {"text": braces(&why).chars().take(DESCRIPTION_LENGTH).collect::<String>()},
        "help": {"text": braces(&why), "markdown": page},
        "defaultConfiguration": {"level": rule.severity.name()},
        "properties": {"tags": [rule.kind.name(), rule.family()], "precision": precision},
    })
}

fn result(view: &View, Ranked { finding, score, .. }: &Ranked) -> Value {
    let span = finding.span;
    let region = json!({
        "startLine": span.line,
        "startColumn": span.column,
        "endLine": span.end_line,
        "endColumn": span.end_column,
    });
    let related = |(index, related): (usize, &Related)| {
        let region = json!({"startLine": related.line.max(1)});
        let place = json!({"artifactLocation": artifact(&related.path), "region": region});
        json!({"id": index + 1, "physicalLocation": place, "message": message(&related.message)})
    };
    let related: Vec<Value> =
        finding.related.iter().take(RELATED_LOCATIONS).enumerate().map(related).collect();
    json!({
        "ruleId": finding.rule,
        "ruleIndex": view.report.migrations.iter().position(|migration| migration.rule == finding.rule),
        "level": level(finding).name(),
        "message": message(&wording::message(view, finding)),
        "locations": [{"physicalLocation": {"artifactLocation": artifact(&finding.path), "region": region}}],
        "relatedLocations": related,
        "partialFingerprints": {"primaryLocationLineHash": format!("{}:1", finding.fingerprint_hex())},
        "properties": {"score": score},
    })
}

/// Code hosts want paths from the top of the repository, whatever the current directory is.
fn artifact(path: &str) -> Value {
    json!({"uri": text::uri(path)})
}

/// `[text](1)` in a message is a link, which scanned text must not make.
fn message(text: &str) -> Value {
    json!({"text": braces(text).replace("](", "] (")})
}

/// A single brace starts a placeholder.
fn braces(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}
