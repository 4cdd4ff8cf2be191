//! Every finding with its code, its proof and its score.

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use rayon::prelude::*;

use super::excerpt::{Excerpt, excerpts};
use super::{View, table, wording};
use crate::model::Severity;
use crate::plan::rank::{Migration, Ranked};
use crate::report::text::{WIDTH, clip, defuse, duration, plural, terminal, width, wrap};

pub fn render(view: &View) -> String {
    let excerpts = excerpts(view);
    let mut sections = Vec::new();
    for migration in &view.report.migrations {
        sections.push(introduction(view, migration));
        let frame = |&index: &usize| frame(view, &view.report.findings[index], excerpts[index].as_ref());
        sections.par_extend(migration.members.par_iter().map(frame));
    }
    // The summary comes last, where it is still on the screen.
    sections.extend([conventions(view), problems(view), overview(view)]);
    let remarks: String = wording::remarks(view).iter().map(|remark| wrap("Note: ", remark)).collect();
    sections.push(remarks + &table::header(view));
    table::join(&sections)
}

fn introduction(view: &View, migration: &Migration) -> String {
    let name = format!("── {}. {}: {} ", migration.rank, migration.rule, view.title(&migration.rule));
    let name = clip(&name, WIDTH);
    let mut out = view.palette.bold(&format!("{name}{}", "─".repeat(WIDTH - width(&name)))) + "\n";
    if let Some(rule) = view.rule(&migration.rule) {
        out += &wrap("", &rule.why());
    }
    let (findings, files) = migration.size();
    let (findings, files, effort) =
        (plural(findings, "finding"), plural(files, "file"), duration(migration.effort_minutes));
    let size =
        format!("{findings} in {files}, about {effort} by hand; {:.1} points an hour.", migration.score);
    out += &wrap("Size: ", &size);
    for sentence in wording::blockades(view, migration) {
        out += &wrap("      ", &sentence);
    }
    for sentence in wording::categories(view, migration) {
        out += &wrap("    - ", &sentence);
    }
    let explain = format!("oldhabits explain {}", migration.rule);
    out += &format!("Next: {}\n", view.palette.code(&terminal(&explain)));
    if let Some(command) = wording::fix_command(view, migration) {
        out += &format!("      {}\n", view.palette.code(&command));
    }
    out
}

fn frame(view: &View, ranked: &Ranked, excerpt: Option<&Excerpt>) -> String {
    let finding = &ranked.finding;
    let level = match finding.severity {
        _ if finding.blocked_by.is_some() => Level::NOTE.with_name("blocked"),
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let path = terminal(&view.path(&finding.path));
    let title = level.primary_title(terminal(&finding.message)).id(terminal(&finding.rule));
    let mut group = match excerpt {
        Some(excerpt) if !excerpt.is_shifted => {
            let mark = AnnotationKind::Primary.span(excerpt.mark.clone()).label(finding.category.as_deref());
            let snippet = Snippet::source(&excerpt.text).path(path).line_start(excerpt.first_line);
            title.element(snippet.fold(false).annotation(mark))
        }
        // A frame takes its column from its text, which here lacks the start of the line.
        _ => {
            let (line, column) = (finding.span.line as usize, finding.span.column as usize);
            title.element(Origin::path(path).line(line).char_column(column))
        }
    };
    let footer = |name: &'static str, text: &str| {
        // Room for the gutter and the name, which the renderer puts before each line.
        let margin = " ".repeat(name.len() + 9);
        let wrapped: String = text.lines().map(|line| wrap(&margin, line)).collect();
        let lines: Vec<&str> = wrapped.lines().map(str::trim_start).collect();
        Level::NOTE.with_name(name).message(lines.join("\n"))
    };
    let shifted = excerpt.filter(|excerpt| excerpt.is_shifted);
    group = group.elements(shifted.map(|excerpt| footer("code", &excerpt.text[excerpt.mark.clone()])));
    for place in &finding.related {
        let text = format!("{}: {}", view.place(&place.path, place.line), place.message);
        group = group.element(footer("see", &text.replace('\n', " ")));
    }

    group =
        group.elements(finding.blocked_by.iter().map(|by| footer("blocked", &wording::blocker(view, by))));
    group = group.element(footer("score", &wording::score(ranked)));
    let renderer = if view.palette.colored { Renderer::styled() } else { Renderer::plain() };
    defuse(&renderer.render(&[group])) + "\n"
}

fn conventions(view: &View) -> String {
    let entries = wording::conventions(view).into_iter().map(|convention| {
        let place = view.place(&convention.path, convention.line);
        let (stance, compliance) = (wording::stance(convention), wording::compliance(convention));
        wrap("", &format!("{place} {stance} {}: {compliance}", convention.rule))
            + &wrap("    ", &format!("\"{}\"", convention.text))
    });
    section(view, wording::CONVENTIONS, entries.collect())
}

fn problems(view: &View) -> String {
    let problems = view.report.scan.problems.iter();
    let entries =
        problems.map(|problem| wrap("", &format!("{}: {}", view.path(&problem.path), problem.reason)));
    section(view, "Files that could not be read in full", entries.collect())
}

fn section(view: &View, title: &str, body: String) -> String {
    if body.is_empty() { body } else { format!("{}\n{body}", view.palette.bold(title)) }
}

fn overview(view: &View) -> String {
    if view.report.migrations.len() < 2 {
        return String::new();
    }
    let (header, rows) = table::migration_rows(view, &view.report.migrations.iter().collect::<Vec<_>>(), 0);
    header + &rows.concat()
}
