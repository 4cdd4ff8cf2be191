//! The sentences that several formats share. They are plain text: each format escapes them.

use super::{Gate, View};
use crate::model::{Blocker, Convention, Finding, FixSafety, Stance};
use crate::plan::rank::{Migration, Ranked, Tier};
use crate::report::text::{duration, list, number, plural};
use crate::workspace::manifests::Declared;

pub const NO_SOURCE: &str = "No Python or TypeScript source files were found here.";

/// The report in one sentence.
pub fn headline(view: &View) -> String {
    let report = view.report;
    if let Some(gate) = view.gate {
        return verdict(view, gate);
    }
    if view.has_no_source() && report.findings.is_empty() {
        return NO_SOURCE.to_owned();
    }
    let files = plural(report.scan.files.len(), "file");
    if report.findings.is_empty() {
        return format!("No old habits found in {files}.");
    }
    let open = report.migrations.iter().filter(|migration| migration.tier != Tier::Blocked);
    let effort = match open.map(|migration| migration.effort_minutes).sum() {
        0 => String::new(),
        minutes => format!(", about {} by hand", duration(minutes)),
    };
    let findings = plural(report.findings.len(), "finding");
    format!("Scanned {files}: {findings} in {}{effort}.", plural(report.migrations.len(), "migration"))
}

/// How a `check` ended.
pub fn verdict(view: &View, gate: &Gate) -> String {
    let findings = &view.report.findings;
    let outcome = if gate.failed { "Failed" } else { "Passed" };
    let new = match findings.len() {
        0 => "nothing new".to_owned(),
        count => plural(count, "new finding"),
    };
    let (fixed, known) = (number(gate.fixed), number(gate.known));
    let harmless = match findings.iter().filter(|ranked| ranked.tier >= Tier::Note).count() {
        0 => String::new(),
        count => format!(" Notes and blocked findings ({}) do not fail the check.", number(count)),
    };
    format!("{outcome}: {new} since {}, {fixed} fixed, {known} known.{harmless}", gate.against)
}

pub fn gate_remarks(gate: &Gate) -> Vec<String> {
    let rules: Vec<String> =
        gate.uncovered.iter().map(|(rule, count)| format!("{rule} ({})", number(*count))).collect();
    let uncovered = format!(
        "The baseline does not cover {}. Run `oldhabits baseline` to check them from now on.",
        list(&rules, 8)
    );
    (!rules.is_empty()).then_some(uncovered).into_iter().chain(gate.remarks.iter().cloned()).collect()
}

/// What the figures rest on, and what they leave out.
pub fn remarks(view: &View) -> Vec<String> {
    let (report, skipped) = (view.report, view.report.scan.skipped);
    let mut remarks = view.gate.map(gate_remarks).unwrap_or_default();
    if view.gate.is_none()
        && !report.findings.is_empty()
        && let Err(reason) = view.workspace.history()
    {
        remarks.push(format!("History is missing ({reason}), so ranks ignore recent commits."));
    }
    if view.has_no_source() && (view.gate.is_some() || !report.findings.is_empty()) {
        remarks.push(NO_SOURCE.to_owned());
    }
    remarks.extend(assumed_versions(view));
    let left_out = [
        (skipped.generated_files, "generated or vendored file", "skipped"),
        (skipped.suppressed_findings, "finding", "suppressed"),
    ];
    let parts: Vec<String> = left_out
        .into_iter()
        .filter(|(count, ..)| *count > 0)
        .map(|(count, noun, verb)| format!("{} {verb}", plural(count, noun)))
        .collect();
    if !parts.is_empty() {
        remarks.push(format!("{}.", parts.join("; ")));
    }
    remarks
}

fn assumed_versions(view: &View) -> Option<String> {
    let undeclared = Some(&view.report.undeclared).filter(|undeclared| !undeclared.is_empty())?;
    let stack = view.workspace.stack().declared;
    let name = |(name, example): (&String, &String)| {
        // The header shows a version, so say where it does not apply.
        let is_partial = stack.iter().any(|declared| declared.package == *name && !declared.is_unbounded());
        let place = if is_partial { format!(" in {}", view.path(example)) } else { String::new() };
        format!("{}{place}", package(name))
    };
    let names: Vec<String> = undeclared.iter().map(name).collect();
    Some(format!("No version is declared for {}, so a current one is assumed.", list(&names, 3)))
}

/// Each part of the stack, such as `Python >=3.10`; in a monorepo, its lowest and highest version.
pub fn stack(view: &View) -> Vec<String> {
    let stack = view.workspace.stack().declared;
    let part = |versions: &[Declared]| {
        let name = package(&versions[0].package);
        let mut floors = versions.iter().filter_map(Declared::lowest).map(|[major, minor, _]| (major, minor));
        match (floors.next(), floors.next_back()) {
            (Some(low), Some(high)) if low != high => {
                format!("{name} {}.{} to {}.{}", low.0, low.1, high.0, high.1)
            }
            _ => match versions.iter().find(|declared| !declared.is_unbounded()) {
                Some(declared) => format!("{name} {}", declared.spec),
                None => name.to_owned(),
            },
        }
    };
    stack.chunk_by(|a, b| a.package == b.package).map(part).collect()
}

fn package(name: &str) -> &str {
    const SPELLINGS: &str =
        "Python SQLAlchemy Pydantic Django FastAPI Flask TypeScript React Vue Express Prisma";
    SPELLINGS.split(' ').find(|known| known.eq_ignore_ascii_case(name)).unwrap_or(name)
}

/// `needs Python >=3.10; pyproject.toml:3 has >=3.9`.
pub fn blocker(view: &View, blocker: &Blocker) -> String {
    let place = view.place(&blocker.path, blocker.line);
    format!("needs {} {}; {place} has {}", package(&blocker.package), blocker.requires, blocker.declared)
}

/// A sentence for each manifest line that blocks some of a migration.
pub fn blockades(view: &View, migration: &Migration) -> Vec<String> {
    let sentence = |part: &crate::plan::rank::Blockade| {
        let more = if migration.ready > 0 { "further finding" } else { "finding" };
        format!("{} blocked: {}.", plural(part.findings, more), blocker(view, &part.blocker))
    };
    migration.blockades.iter().map(sentence).collect()
}

/// A sentence for each category of a migration's findings, with its advice.
pub fn categories(view: &View, migration: &Migration) -> Vec<String> {
    let sentence = |(name, count): &(String, usize)| {
        let advice = view.rule(&migration.rule).and_then(|rule| rule.categories.get(name));
        format!("{name} ({}){}", number(*count), advice.map(|text| format!(": {text}")).unwrap_or_default())
    };
    migration.categories.iter().map(sentence).collect()
}

/// A finding's message with its blocker, for a format that has one field for both.
pub fn message(view: &View, finding: &Finding) -> String {
    match &finding.blocked_by {
        Some(by) => format!("{} (blocked: {})", finding.message, blocker(view, by)),
        None => finding.message.clone(),
    }
}

/// What a migration is, in a word.
pub fn kind(view: &View, migration: &Migration) -> &'static str {
    match migration.tier {
        Tier::Bug => "bug",
        Tier::Habit => view.rule(&migration.rule).map_or("legacy", |rule| rule.kind.name()),
        Tier::Note => "note",
        Tier::Blocked => "blocked",
    }
}

/// The command that rewrites a migration's findings, if one can.
pub fn fix_command(view: &View, migration: &Migration) -> Option<String> {
    let flag = match view.rule(&migration.rule)?.fix.filter(|_| migration.ready > 0)? {
        FixSafety::Safe => "",
        FixSafety::Unsafe => " --unsafe",
    };
    Some(format!("oldhabits fix{flag} --select {}", migration.rule))
}

/// A score as the product of its factors, each with the fact behind it.
pub fn score(ranked: &Ranked) -> String {
    let f = &ranked.factors;
    let short = |value: f64| (value * 100.0).round() / 100.0;
    let activity = match (short(f.commits), f.peers) {
        (0.0, 1) => String::new(),
        (0.0, peers) => format!(" ({peers} in the file)"),
        (1.0, peers) => format!(" (1 recent commit, {peers} in the file)"),
        (commits, peers) => format!(" ({commits} recent commits, {peers} in the file)"),
    };
    let reach = match f.importers {
        0 => String::new(),
        count => format!(" ({})", plural(count as usize, "importer")),
    };
    let [score, harm, confidence, exposure] = [ranked.score, f.harm, f.confidence, f.exposure()].map(short);
    format!(
        "{score} = harm {harm} × confidence {confidence} × exposure {exposure}\n\
         exposure = activity {}{activity} × reach {}{reach} × zone {} × ban {}",
        short(f.activity),
        short(f.reach),
        f.zone,
        f.ban
    )
}

pub const CONVENTIONS: &str = "What the instructions say, and what the code does";

/// The instructions that take a stance, the most broken first. A `check` shows those that new code breaks.
pub fn conventions<'a>(view: &View<'a>) -> Vec<&'a Convention> {
    let is_relevant = |convention: &&Convention| {
        view.gate.is_none() || view.report.migrations.iter().any(|new| new.rule == convention.rule)
    };
    let mut conventions: Vec<&Convention> = view.report.scan.conventions.iter().filter(is_relevant).collect();
    conventions.sort_by_key(|convention| (convention.stance, std::cmp::Reverse(convention.violations)));
    conventions
}

pub fn stance(convention: &Convention) -> &'static str {
    match convention.stance {
        Stance::Bans => "bans",
        Stance::Allows => "allows",
    }
}

/// What the code does about an instruction.
pub fn compliance(convention: &Convention) -> String {
    match (convention.stance, convention.violations) {
        (Stance::Allows, 0) => "not reported".to_owned(),
        (Stance::Allows, count) => plural(count, "finding"),
        (Stance::Bans, 0) => "followed".to_owned(),
        (Stance::Bans, count) => plural(count, "violation"),
    }
}
