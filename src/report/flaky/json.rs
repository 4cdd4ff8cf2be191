//! `flaky --format json`.

use anyhow::Result;
use serde_json::{Value, json};

use super::View;
use crate::flaky::Diagnosis;
use crate::report::text;

pub fn render(view: &View) -> Result<String> {
    let list = |tests: &[Diagnosis]| tests.iter().map(|it| test(view, it)).collect::<Vec<_>>();
    text::json(&json!({
        "schema": 1,
        "reports": view.findings.reports,
        "tests": list(&view.findings.tests),
        "broken": list(&view.findings.broken),
        "problems": view.problems,
    }))
}

fn test(view: &View, test: &Diagnosis) -> Value {
    let display = |path: &String| view.workspace.display(path);
    let evidence = test.evidence.iter().map(|it| {
        json!({
            "message": it.message,
            "pattern": it.pattern.name(),
            "rule": it.rule,
            "path": it.path.as_ref().map(display),
            "line": it.line,
        })
    });
    let sisters =
        test.sisters.iter().map(|it| json!({ "name": it.name, "path": display(&it.path), "line": it.line }));
    let is_broken = test.runs > 0 && test.failures == test.runs;
    json!({
        "name": test.name,
        "group": test.group,
        "path": test.path.as_ref().map(display),
        "line": test.line,
        "runs": test.runs,
        "failures": test.failures,
        "pattern": test.pattern.name(),
        "evidence": evidence.collect::<Vec<_>>(),
        "fix": (!is_broken).then(|| test.pattern.fix()),
        "avoid": (!is_broken).then(|| test.pattern.avoid()),
        "sisters": sisters.collect::<Vec<_>>(),
        "reproduce": test.reproduce,
        "verify": test.verify,
        "needs": test.needs,
    })
}
