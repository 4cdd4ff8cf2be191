//! The report on one screen.

use super::{View, wording};
use crate::model::{FixSafety, Severity};
use crate::plan::rank::{Migration, Tier};
use crate::report::text::Align::{Left, Right};
use crate::report::text::{
    WIDTH, clip, clip_path, duration, grid, number, plural, shell, terminal, width, wrap,
};

/// The migrations get the lines of the screen that the other sections leave.
const SCREEN_LINES: usize = 30;
const FEWEST_MIGRATIONS: usize = 5;
/// This many of the first migrations get a line for their whole path, where its column is too narrow.
const WHOLE_PATHS: usize = 3;
const HOT_FILES: usize = 3;
const CONVENTIONS: usize = 2;
const BLOCKADES: usize = 2;

pub fn render(view: &View) -> String {
    if view.gate.is_some() {
        return join(&[new_findings(view), conventions(view), notes(view), headline(view)]);
    }
    let mut sections =
        [header(view), blocked(view), hot_files(view), conventions(view), notes(view) + &next(view)];
    let room = SCREEN_LINES.saturating_sub(join(&sections).lines().count() + 1);
    sections[1].insert_str(0, &migrations(view, room));
    join(&sections)
}

/// Puts an empty line between the sections that have something to say.
pub fn join(sections: &[String]) -> String {
    sections.iter().filter(|section| !section.is_empty()).cloned().collect::<Vec<_>>().join("\n")
}

pub fn headline(view: &View) -> String {
    let paint = |line: &str| match view.gate {
        Some(gate) if gate.failed => view.palette.severity(Severity::Error, line),
        Some(_) => view.palette.good(line),
        None => view.palette.bold(line),
    };
    wrap("", &wording::headline(view)).lines().map(|line| paint(line) + "\n").collect()
}

pub fn header(view: &View) -> String {
    let stack = wording::stack(view);
    if stack.is_empty() {
        return headline(view);
    }
    let line = |count: usize| {
        let more =
            if count < stack.len() { format!(" · {} more", stack.len() - count) } else { String::new() };
        format!("Stack: {}{more}", stack[..count].join(" · "))
    };
    let fitting = (1..=stack.len()).rev().find(|&count| width(&line(count)) <= WIDTH).unwrap_or(1);
    format!("{}{}\n", headline(view), clip(&line(fitting), WIDTH))
}

/// The table of what can be done today, in about `room` lines.
fn migrations(view: &View, room: usize) -> String {
    let all = &view.report.migrations;
    let open = &all[..all.partition_point(|migration| migration.tier != Tier::Blocked)];
    if open.is_empty() {
        return String::new();
    }
    let room = room.saturating_sub(1).max(FEWEST_MIGRATIONS + 1);
    // Whole paths take their lines only from migrations past the tenth.
    let whole_paths = room.saturating_sub(open.len().min(2 * FEWEST_MIGRATIONS + 1)).min(WHOLE_PATHS);
    let room = room - whole_paths;
    let shown = if open.len() <= room { open.iter().collect() } else { top(open, room - 1) };
    let (mut out, rows) = migration_rows(view, &shown, whole_paths);
    for (migration, row) in shown.iter().zip(rows) {
        out += &row;
        if 2 * open.len() <= room {
            let indent = open.len().to_string().len() + 2;
            let title = clip(view.title(&migration.rule), WIDTH - indent);
            out += &format!("{:indent$}{}\n", "", view.palette.dim(&title));
        }
    }
    if shown.len() < open.len() {
        out += &format!("{}\n", view.palette.dim(&rest(open, &shown)));
    }
    out
}

/// The best `count`, of which bugs take little more than half if other habits wait behind them.
fn top(open: &[Migration], count: usize) -> Vec<&Migration> {
    let (bugs, others) = open.split_at(open.partition_point(|migration| migration.tier == Tier::Bug));
    let habits = others.partition_point(|migration| migration.tier == Tier::Habit);
    let bugs = bugs.iter().take(count - habits.min(count / 2));
    bugs.chain(others).take(count).collect()
}

fn rest(open: &[Migration], shown: &[&Migration]) -> String {
    let rest: Vec<&Migration> = open.iter().filter(|m| !shown.iter().any(|s| s.rank == m.rank)).collect();
    let bugs = match rest.iter().filter(|migration| migration.tier == Tier::Bug).count() {
        0 => String::new(),
        count => format!("{}, ", plural(count, "bug")),
    };
    let findings = plural(rest.iter().map(|migration| migration.ready).sum(), "finding");
    format!("… and {} more ({bugs}{findings}); --format markdown lists them all", rest.len())
}

/// The header and a row for each migration, with their line breaks. The first `whole_paths` may take two lines.
pub fn migration_rows(view: &View, migrations: &[&Migration], whole_paths: usize) -> (String, Vec<String>) {
    let columns = [("#", Right), ("Migration", Left), ("Count", Right), ("Files", Right), ("Effort", Right)];
    let tag = |migration: &Migration| match migration.tier {
        Tier::Bug => Some((" bug", Severity::Error)),
        Tier::Habit => None,
        Tier::Note => Some((" note", Severity::Note)),
        Tier::Blocked => Some((" blocked", Severity::Note)),
    };
    let row = |migration: &&Migration| {
        let (findings, files) = migration.size();
        let name = clip(&migration.rule, 30) + tag(migration).map_or("", |(word, _)| word);
        let effort = duration(migration.effort_minutes);
        vec![migration.rank.to_string(), name, number(findings), number(files), effort]
    };
    let lines = grid(&columns, migrations.iter().map(row));
    let room = WIDTH.saturating_sub(width(&lines[0]) + 2);
    let rows = migrations.iter().zip(&lines[1..]).map(|(migration, line)| {
        let start = &view.report.start(migration).finding;
        let line = match tag(migration) {
            Some((word, color)) => line.replacen(word, &view.palette.severity(color, word), 1),
            None => line.clone(),
        };
        let place = view.place(&start.path, start.span.line);
        // Losing one short folder's name is not worth a line.
        if migration.rank > whole_paths || width(&place) <= room + 4 {
            return format!("{line}  {}\n", clip_path(&place, room));
        }
        let place = clip_path(&place, WIDTH - 4);
        format!("{line}  ↓\n{}{place}\n", " ".repeat(WIDTH - width(&place)))
    });
    (view.palette.bold(&format!("{}  Start at", lines[0])) + "\n", rows.collect())
}

fn blocked(view: &View) -> String {
    let migrations = view.report.migrations.iter();
    let mut parts: Vec<_> = migrations.flat_map(|m| m.blockades.iter().map(move |part| (m, part))).collect();
    parts.sort_by_key(|(_, part)| std::cmp::Reverse(part.findings));
    let hidden: usize = parts.iter().skip(BLOCKADES).map(|(_, part)| part.findings).sum();
    let sentences = parts.iter().take(BLOCKADES).map(|(migration, part)| {
        let more = if migration.ready > 0 { " more" } else { "" };
        let cause = wording::blocker(view, &part.blocker);
        format!("{} ({}{more}) {cause}.", migration.rule, number(part.findings))
    });
    let mut sentences: Vec<String> = sentences.collect();
    if let Some(last) = sentences.last_mut().filter(|_| hidden > 0) {
        *last += &format!(" And {}.", plural(hidden, "other finding"));
    }
    let lead = |index: usize| if index == 0 { "Blocked: " } else { "         " };
    let text: String = sentences.iter().enumerate().map(|(index, text)| wrap(lead(index), text)).collect();
    text.replacen("Blocked:", &view.palette.bold("Blocked:"), 1)
}

fn hot_files(view: &View) -> String {
    let files = &view.report.hot_files[..view.report.hot_files.len().min(HOT_FILES)];
    if files.is_empty() {
        return String::new();
    }
    let rule_width = files.iter().map(|file| width(&file.rule).clamp(6, 30)).max().unwrap_or(0);
    let rows = files.iter().map(|file| {
        let path = clip_path(&view.path(&file.path), WIDTH - rule_width - 10);
        vec![path, number(file.findings), clip(&file.rule, rule_width)]
    });
    let mut lines = grid(&[("Hot files", Left), ("Count", Right), ("Mostly", Left)], rows);
    lines[0] = view.palette.bold(&lines[0]);
    lines.join("\n") + "\n"
}

fn conventions(view: &View) -> String {
    let all = wording::conventions(view);
    if all.is_empty() {
        return String::new();
    }
    let part =
        if all.len() > CONVENTIONS { format!(" ({CONVENTIONS} of {})", all.len()) } else { String::new() };
    let mut out = format!("{}{part}\n", view.palette.bold(wording::CONVENTIONS));
    for convention in all.into_iter().take(CONVENTIONS) {
        let place = clip_path(&view.place(&convention.path, convention.line), 26);
        let (stance, rule) = (wording::stance(convention), &convention.rule);
        let fact = clip(&format!("{place} {stance} {rule}: {}", wording::compliance(convention)), WIDTH);
        let quote = match WIDTH.saturating_sub(width(&fact) + 4) {
            ..16 => String::new(),
            room => view.palette.dim(&format!("  \"{}\"", clip(&convention.text, room))),
        };
        out += &format!("{fact}{quote}\n");
    }
    out
}

/// The remarks and the problems, as one paragraph.
fn notes(view: &View) -> String {
    let mut sentences = wording::remarks(view);
    let problems = &view.report.scan.problems;
    if let Some(first) = problems.first() {
        let example = if problems.len() > 1 { ", such as" } else { ":" };
        let (count, path) = (plural(problems.len(), "file"), clip_path(&view.path(&first.path), 50));
        sentences.push(format!("{count} could not be read in full{example} {path}."));
    }
    if sentences.is_empty() { String::new() } else { wrap("Note: ", &sentences.join(" ")) }
}

fn next(view: &View) -> String {
    const LEAD: &str = "Next: ";
    let migrations = &view.report.migrations;
    let Some(first) = migrations.first() else { return String::new() };
    let mut steps = vec![(format!("oldhabits PATH --select {} --format full", first.rule), "see the code")];
    let is_safe = |m: &Migration| view.rule(&m.rule).is_some_and(|rule| rule.fix == Some(FixSafety::Safe));
    if migrations.iter().any(|migration| migration.ready > 0 && is_safe(migration)) {
        steps.push(("oldhabits fix PATH --diff".to_owned(), "see the safe rewrites"));
    }
    if first.tier != Tier::Blocked {
        steps.push(("oldhabits checklist PATH".to_owned(), "plan this week's cleanup"));
    }
    let room = WIDTH - LEAD.len();
    let paths: String = view.paths.iter().map(|path| format!(" {}", terminal(&shell(path)))).collect();
    let line = |(index, (template, purpose)): (usize, &(String, &str))| {
        let command = Some(template.replace(" PATH", &paths)).filter(|command| width(command) <= room);
        let command = clip(command.as_ref().unwrap_or(template), room);
        let gap = " ".repeat(room.saturating_sub(width(&command) + purpose.len() + 2));
        let comment = if gap.is_empty() { gap } else { view.palette.dim(&format!("{gap}# {purpose}")) };
        let lead = if index == 0 { view.palette.bold(LEAD) } else { " ".repeat(LEAD.len()) };
        format!("{lead}{}{comment}\n", view.palette.code(&command))
    };
    steps.iter().enumerate().map(line).collect()
}

/// What `check` found: every place, as an editor can jump to it.
fn new_findings(view: &View) -> String {
    let migration = |migration: &Migration| {
        let heading = terminal(&format!("{}: {}", migration.rule, view.title(&migration.rule)));
        let mut findings: Vec<_> = view.report.findings_of(migration).map(|r| &r.finding).collect();
        findings.sort_by_key(|finding| (&finding.path, finding.span));
        let mut out = view.palette.bold(&heading) + "\n";
        for finding in findings {
            let place = format!("{}:{}", view.place(&finding.path, finding.span.line), finding.span.column);
            let level = if finding.blocked_by.is_some() { "blocked" } else { finding.severity.name() };
            out += &format!("  {}  {}\n", terminal(&place), view.palette.severity(finding.severity, level));
            out += &wrap("    ", &wording::message(view, finding));
        }
        out
    };
    join(&view.report.migrations.iter().map(migration).collect::<Vec<_>>())
}
