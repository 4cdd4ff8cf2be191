//! One self-contained page. The data goes in as JSON, and its scripts only ever show it as text.

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};

use super::excerpt::{Excerpt, excerpts};
use super::{View, wording};
use crate::model::Example;
use crate::plan::rank::{Migration, Ranked, Tier};
use crate::report::text;

const SCRIPT: &str = concat!(
    include_str!("shared.js"),
    include_str!("map.js"),
    include_str!("findings.js"),
    include_str!("page.js")
);

pub fn render(view: &View) -> anyhow::Result<String> {
    Ok(format!(
        include_str!("page.html"),
        headline = text::html(&wording::headline(view)),
        version = env!("CARGO_PKG_VERSION"),
        style = include_str!("page.css"),
        data = text::script_json(&data(view, &excerpts(view)))?,
        script = SCRIPT,
    ))
}

#[derive(Serialize)]
struct Data<'a> {
    stack: Vec<String>,
    notes: Vec<String>,
    conventions: Vec<Value>,
    problems: Vec<(String, &'a str)>,
    migrations: Vec<Value>,
    files: Vec<File>,
    messages: Vec<String>,
    findings: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct File {
    path: String,
    owners: Vec<String>,
    commits: f64,
    importers: u32,
}

/// A finding as a list, since names would double the page. `shared.js` names the parts, in this order.
#[derive(Serialize)]
struct Row<'a>(
    /// The indexes of its migration, its file and its message.
    [usize; 3],
    u32,
    Tier,
    f64,
    /// Harm, confidence, activity, reach, zone and ban, and the rule's findings in the file.
    [f64; 7],
    /// The first line's number, and the code before, in and after the finding.
    Option<(usize, &'a str, &'a str, &'a str)>,
    /// Each related place with its message.
    Vec<(String, &'a str)>,
);

fn data<'a>(view: &View<'a>, excerpts: &'a [Option<Excerpt>]) -> Data<'a> {
    let report = view.report;
    let ranks: FxHashMap<&str, usize> = report.migrations.iter().map(|m| (&*m.rule, m.rank - 1)).collect();
    let (mut files, mut messages) = (Vec::new(), Vec::new());
    let (mut file_indexes, mut message_indexes) = (FxHashMap::default(), FxHashMap::default());
    let row = |(ranked, excerpt): (&'a Ranked, &'a Option<Excerpt>)| {
        let Ranked { finding, factors: f, .. } = ranked;
        let file = *file_indexes.entry(&finding.path).or_insert_with(|| {
            let (path, owners) = (view.path(&finding.path), view.workspace.owners(&finding.path));
            files.push(File { path, owners, commits: f.commits, importers: f.importers });
            files.len() - 1
        });
        let message = *message_indexes.entry(wording::message(view, finding)).or_insert_with_key(|text| {
            messages.push(text.clone());
            messages.len() - 1
        });
        let code = excerpt.as_ref().map(|Excerpt { first_line, text, mark, .. }| {
            (*first_line, &text[..mark.start], &text[mark.clone()], &text[mark.end..])
        });
        Row(
            [ranks[finding.rule.as_str()], file, message],
            finding.span.line,
            ranked.tier,
            ranked.score,
            [f.harm, f.confidence, f.activity, f.reach, f.zone, f.ban, f.peers.into()],
            code,
            finding.related.iter().map(|r| (view.place(&r.path, r.line), r.message.as_str())).collect(),
        )
    };
    let findings = report.findings.iter().zip(excerpts).map(row).collect();
    let conventions = wording::conventions(view).into_iter().map(|convention| {
        json!({
            "place": view.place(&convention.path, convention.line),
            "text": convention.text,
            "stance": wording::stance(convention),
            "rule": convention.rule,
            "compliance": wording::compliance(convention),
        })
    });
    Data {
        stack: wording::stack(view),
        notes: wording::remarks(view),
        conventions: conventions.collect(),
        problems: report.scan.problems.iter().map(|p| (view.path(&p.path), p.reason.as_str())).collect(),
        migrations: report.migrations.iter().map(|each| migration(view, each)).collect(),
        files,
        messages,
        findings,
    }
}

fn migration(view: &View, migration: &Migration) -> Value {
    let rule = view.rule(&migration.rule);
    let code =
        |examples: &[Example]| examples.iter().map(|e| e.code.trim_end()).collect::<Vec<_>>().join("\n\n");
    json!({
        "rank": migration.rank,
        "rule": migration.rule,
        "title": view.title(&migration.rule),
        "kind": wording::kind(view, migration),
        "score": migration.score,
        "minutes": rule.map_or(1.0, |rule| rule.minutes),
        "why": rule.map(|rule| rule.why()),
        "before": rule.map(|rule| code(&rule.before)),
        "after": rule.map(|rule| code(&rule.after)),
        "categories": wording::categories(view, migration),
    "blockades": wording::blockades(view, migration),
        "fix": wording::fix_command(view, migration),
    })
}
