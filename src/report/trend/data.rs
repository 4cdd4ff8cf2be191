//! The trend for programs and spreadsheets.

use anyhow::Result;
use serde_json::{Value, json};

use super::View;
use crate::plan::trend::{Counts, Course, Point};
use crate::report::text;

pub fn json(view: &View) -> Result<String> {
    let point = |point: &Point| {
        let problems = point
            .problems
            .iter()
            .map(|it| json!({"path": view.workspace.display(&it.path), "reason": it.reason}));
        json!({
            "commit": point.commit,
            "date": point.date.to_string(),
            "total": sum(&point.rules),
            "added": sum(&point.added),
            "removed": sum(&point.removed),
            "rules": point.rules,
            "rules_added": point.added,
            "rules_removed": point.removed,
            "problems": problems.collect::<Value>(),
        })
    };
    let migration = |course: &Course| {
        json!({
            "rule": course.rule,
            "first": course.first(),
            "last": course.last(),
            "added": course.added,
            "removed": course.removed,
            "per_week": course.per_week.map(|pace| (pace * 100.0).round() / 100.0),
            "ends": course.ends.map(|day| day.to_string()),
        })
    };
    text::json(&json!({
        "schema": 1,
        "points": view.points.iter().map(point).collect::<Value>(),
        "migrations": view.courses.iter().map(migration).collect::<Value>(),
    }))
}

/// Every rule has a row at every point, so that a chart made from it falls to zero instead of ending.
pub fn csv(view: &View) -> Result<String> {
    let mut rules: Vec<&String> = view.courses.iter().map(|course| &course.rule).collect();
    rules.sort();
    let row = |point: &Point, rule: &String| {
        let counts =
            [&point.rules, &point.added, &point.removed].map(|it| it.get(rule).unwrap_or(&0).to_string());
        [point.date.to_string(), point.commit.clone(), rule.clone()].into_iter().chain(counts).collect()
    };
    let rows = view.points.iter().flat_map(|point| rules.iter().map(|rule| row(point, rule)));
    text::csv(&["date", "commit", "rule", "findings", "added", "removed"], rows)
}

pub fn sum(counts: &Counts) -> usize {
    counts.values().sum()
}
