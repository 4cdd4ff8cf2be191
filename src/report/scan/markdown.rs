//! The report for an issue, a pull request or a wiki.

use super::{View, wording};
use crate::plan::rank::{Migration, Ranked};
use crate::report::text::Align::{Left, Right};
use crate::report::text::{clip, code_span, duration, markdown_table, number, plural, prose};

/// GitHub refuses a longer issue or comment.
const ISSUE_LIMIT: usize = 65_536;
/// GitHub drops a larger step summary.
const SUMMARY_LIMIT: usize = 1 << 20;
/// The places that a scan lists for each migration. A check lists as many as fit.
const PLACES: usize = 5;
const HOT_FILES: usize = 10;
const ROWS: usize = 30;

pub fn render(view: &View) -> String {
    document(view, ISSUE_LIMIT)
}

/// The report for the summary page of a GitHub Actions job.
pub fn step_summary(view: &View) -> String {
    document(view, SUMMARY_LIMIT)
}

fn document(view: &View, limit: usize) -> String {
    let mut head = vec!["# Old habits\n".to_owned(), format!("**{}**\n", prose(&wording::headline(view)))];
    let stack: Vec<String> = wording::stack(view).iter().map(|part| prose(part)).collect();
    if !stack.is_empty() && view.gate.is_none() {
        head.push(format!("Stack: {}\n", stack.join(" · ")));
    }
    let remarks = wording::remarks(view).into_iter().map(|remark| format!("- {}\n", prose(&remark)));
    head.extend([remarks.collect(), migrations(view), hot_files(view), conventions(view), problems(view)]);
    let mut out = super::table::join(&head);
    if !view.report.migrations.is_empty() {
        out += if view.gate.is_some() { "\n## New findings\n" } else { "\n## Where to start\n" };
    }
    // Each migration is cut to the room that is left, less what the closing lines need.
    let limit = limit - 400;
    for (index, migration) in view.report.migrations.iter().enumerate() {
        let Some(text) = details(view, migration, limit.saturating_sub(out.len())) else {
            let rest = plural(view.report.migrations.len() - index, "more migration");
            return format!(
                "{out}\nCut to fit GitHub's limit: the places of {rest}. `--format full` has them.\n"
            );
        };
        out += &text;
    }
    out
}

fn migrations(view: &View) -> String {
    let columns = [
        ("Rank", Right),
        ("Migration", Left),
        ("Rule", Left),
        ("Kind", Left),
        ("Findings", Right),
        ("Files", Right),
        ("Effort", Right),
    ];
    let row = |migration: &Migration| {
        let (findings, files) = migration.size();
        let blocked = match migration.findings - findings {
            0 => String::new(),
            count => format!(" (+{} blocked)", number(count)),
        };
        vec![
            migration.rank.to_string(),
            prose(view.title(&migration.rule)),
            code_span(&migration.rule),
            wording::kind(view, migration).to_owned(),
            number(findings) + &blocked,
            number(files),
            duration(migration.effort_minutes),
        ]
    };
    let migrations = &view.report.migrations;
    section("Migrations", migrations.len(), 5 * ROWS, |rows| {
        markdown_table(&columns, migrations.iter().take(rows).map(row))
    })
}

fn hot_files(view: &View) -> String {
    let count = if view.gate.is_some() { 0 } else { view.report.hot_files.len().min(HOT_FILES) };
    let rows = view.report.hot_files.iter().map(|file| {
        let score = number(file.score.round() as usize);
        vec![code_span(&view.path(&file.path)), number(file.findings), score, code_span(&file.rule)]
    });
    let columns = [("File", Left), ("Findings", Right), ("Score", Right), ("Mostly", Left)];
    section("Hot files", count, HOT_FILES, |count| markdown_table(&columns, rows.take(count)))
}

fn conventions(view: &View) -> String {
    let conventions = wording::conventions(view);
    let rows = conventions.iter().map(|convention| {
        vec![
            code_span(&view.place(&convention.path, convention.line)),
            prose(&clip(&convention.text, 200)),
            format!("{} {}", wording::stance(convention), code_span(&convention.rule)),
            wording::compliance(convention),
        ]
    });
    let columns = [("Where", Left), ("Instruction", Left), ("Stance", Left), ("The code", Left)];
    section(wording::CONVENTIONS, conventions.len(), ROWS, |count| markdown_table(&columns, rows.take(count)))
}

fn problems(view: &View) -> String {
    let problems = &view.report.scan.problems;
    let lines = problems.iter().map(|problem| {
        format!("- {}: {}\n", code_span(&view.path(&problem.path)), prose(&clip(&problem.reason, 200)))
    });
    section("Files that could not be read in full", problems.len(), ROWS, |count| lines.take(count).collect())
}

/// A heading over the first `limit` of `count` entries, or nothing if there are none.
fn section(title: &str, count: usize, limit: usize, body: impl FnOnce(usize) -> String) -> String {
    match count {
        0 => String::new(),
        _ if count <= limit => format!("## {title}\n\n{}", body(count)),
        _ => format!("## {title}\n\n{}\nAnd {} more.\n", body(limit), number(count - limit)),
    }
}

/// A migration with the places that fit in `room` bytes, if any does.
fn details(view: &View, migration: &Migration, room: usize) -> Option<String> {
    let mut out = format!("\n### {}. {}\n\n", migration.rank, prose(view.title(&migration.rule)));
    let why = view.rule(&migration.rule).map(|rule| rule.why());
    for sentence in why.into_iter().chain(wording::blockades(view, migration).into_iter().take(PLACES)) {
        out += &format!("{}\n\n", prose(&sentence));
    }
    let categories = wording::categories(view, migration);
    if categories.len() > 1 {
        let lines: Vec<String> =
            categories.iter().map(|sentence| format!("> - {}\n", prose(sentence))).collect();
        out += &(lines.concat() + "\n");
    }
    if let Some(command) = wording::fix_command(view, migration) {
        out += &format!("To rewrite them: {}\n\n", code_span(&command));
    }
    let mut files = std::collections::BTreeSet::new();
    let is_listed = |ranked: &&Ranked| {
        view.gate.is_some() || migration.findings <= PLACES || files.insert(ranked.finding.path.clone())
    };
    let wanted = if view.gate.is_some() { usize::MAX } else { PLACES };
    let mut listed = 0;
    for Ranked { finding, .. } in view.report.findings_of(migration).filter(is_listed).take(wanted) {
        let place = code_span(&view.place(&finding.path, finding.span.line));
        let line = format!("- {place}: {}\n", prose(&wording::message(view, finding)));
        if out.len() + line.len() > room {
            break;
        }
        out += &line;
        listed += 1;
    }
    if listed < migration.findings {
        let command = code_span(&format!("--select {} --format full", migration.rule));
        out += &format!("- and {} more, which {command} lists\n", number(migration.findings - listed));
    }
    (listed > 0).then_some(out)
}
