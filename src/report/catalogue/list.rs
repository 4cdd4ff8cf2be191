//! The catalogue as a whole.

use serde_json::json;

use super::{activation, fix, needs};
use crate::model::Rule;
use crate::report::text::Align::{Left, Right};
use crate::report::text::{
    self, Palette, WIDTH, clip, code_span, grid, markdown_table, plural, prose, width,
};

const FAMILIES: [(&str, &str); 9] = [
    ("agent", "Assistant components"),
    ("api", "HTTP APIs"),
    ("context", "Instruction files"),
    ("custom", "This repository's own"),
    ("django", "Django"),
    ("meta", "Suppressions"),
    ("py", "Python"),
    ("test", "Tests"),
    ("ts", "TypeScript"),
];

const INTRODUCTION: &str = "\
# Rules

<!-- Generated from queries/ by `UPDATE_DOCS=1 cargo test --test catalogue`. Edit the rule's page, not this file. -->

A **bug** breaks or flakes, and **legacy** has an agreed replacement. A **convention** is a team's choice. A rule that
is off by default runs when the configuration, `--select`, `--extend-select` or an instruction file asks for it.

Each name links to the rule's page, which `oldhabits explain RULE` prints: why, a before and an after, and what it leaves
alone. *Harm* and *minutes* are per finding and feed the [ranking](ranking.md). A finding is blocked where the manifests
rule out what its rule *needs*. `oldhabits fix` applies the safe fixes, and `--unsafe` the others too.
";

pub fn table(rules: &[&Rule], palette: Palette) -> String {
    let row = |rule: &&Rule| {
        let kind = if rule.default { rule.kind.name().to_owned() } else { format!("{}*", rule.kind.name()) };
        vec![rule.id.clone(), kind, fix(rule).to_owned()]
    };
    let lines = grid(&[("Rule", Left), ("Kind", Left), ("Fix", Left)], rules.iter().map(row));
    let used = lines.iter().map(|line| width(line)).max().unwrap_or(0) + 2;
    let pad = |line: &str| format!("{line}{}", " ".repeat(used - width(line)));
    let mut out = palette.bold(&(pad(&lines[0]) + "Migration")) + "\n";
    for (rule, line) in rules.iter().zip(&lines[1..]) {
        let line = pad(line) + &clip(&rule.title, WIDTH.saturating_sub(used).max(20));
        out += &if rule.default { line } else { palette.dim(&line) };
        out.push('\n');
    }
    let off = rules.iter().filter(|rule| !rule.default).count();
    out += &format!("\n{}", plural(rules.len(), "rule"));
    if off > 0 {
        out += &format!("; the {off} with a * run only when asked for, as by --extend-select");
    }
    out + &format!(".\n{} says why, with a before and an after.\n", palette.code("oldhabits explain RULE"))
}

pub fn json(rules: &[&Rule]) -> anyhow::Result<String> {
    let entry = |rule: &&Rule| {
        json!({
            "id": rule.id,
            "title": rule.title,
            "kind": rule.kind,
            "default": rule.default,
            "fix": rule.fix,
            "severity": rule.severity,
            "confidence": rule.confidence,
            "harm": rule.harm,
            "minutes": rule.minutes,
            "requires": rule.requires,
            "categories": rule.categories,
            "thresholds": rule.thresholds,
            "aliases": rule.aliases,
            "why": rule.why(),
        })
    };
    text::json(&json!({"schema": 1, "rules": rules.iter().map(entry).collect::<Vec<_>>()}))
}

pub fn markdown(rules: &[&Rule]) -> String {
    let columns = [
        ("Rule", Left),
        ("Migration", Left),
        ("Kind", Left),
        ("Default", Left),
        ("Fix", Left),
        ("Harm", Right),
        ("Minutes", Right),
        ("Needs", Left),
    ];
    let row = |rule: &&Rule| {
        let name = code_span(&rule.id);
        vec![
            if rule.family() == "custom" {
                name
            } else {
                format!("[{name}](../queries/{}.md)", text::uri(&rule.id))
            },
            prose(&rule.title),
            rule.kind.name().to_owned(),
            activation(rule).to_owned(),
            fix(rule).to_owned(),
            rule.harm.to_string(),
            rule.minutes.to_string(),
            needs(rule).iter().map(|need| code_span(need)).collect::<Vec<_>>().join(", "),
        ]
    };
    let mut out = INTRODUCTION.to_owned();
    for members in rules.chunk_by(|a, b| a.family() == b.family()) {
        let family = members[0].family();
        let title = FAMILIES.iter().find(|(name, _)| *name == family).map_or("Others", |(_, title)| title);
        let table = markdown_table(&columns, members.iter().map(row));
        out += &format!("\n## {title}: {}\n\n{table}", code_span(&format!("{family}/")));
    }
    out
}
