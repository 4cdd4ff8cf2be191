//! `flaky` for a terminal.

use super::{MAX_SISTERS, View, rate};
use crate::flaky::{Diagnosis, Evidence};
use crate::report::text::{defuse, list, plural, terminal, wrap};

pub fn render(view: &View) -> String {
    let mut out = format!("{}\n", view.palette.bold(&view.summary()));
    if view.findings.reports == 0 {
        out += &at_risk(view);
    } else {
        view.findings.tests.iter().for_each(|test| out += &diagnosis(view, test));
        out += &broken(view);
    }
    match view.hint() {
        Some(hint) => out += &format!("\n{}", wrap("", hint)),
        None => {
            out +=
                &format!("\nFor an assistant: {}\n", view.palette.code("oldhabits prompt flaky REPORT.xml…"))
        }
    }
    defuse(&out)
}

fn heading(view: &View, test: &Diagnosis, detail: &str) -> String {
    let pattern = view.palette.code(&format!("{:<12}", test.pattern.name()));
    let name = view.palette.bold(&terminal(&test.name));
    format!("\n{pattern} {name}\n{:12} {}{detail}\n", "", terminal(&view.whereabouts(test)))
}

/// The lines of one field: the label stands before the first.
fn field(label: &str, items: impl IntoIterator<Item = String>) -> String {
    let lead = |index| format!("  {:<11}", if index == 0 { label } else { "" });
    items.into_iter().enumerate().map(|(index, item)| wrap(&lead(index), &item)).collect()
}

fn evidence(view: &View, evidence: &Evidence) -> String {
    match evidence.path.as_ref().zip(evidence.line) {
        Some((path, line)) => format!("{}: {}", view.place(path, line), evidence.message),
        None => evidence.message.clone(),
    }
}

fn diagnosis(view: &View, test: &Diagnosis) -> String {
    let sisters = test
        .sisters
        .iter()
        .take(MAX_SISTERS)
        .map(|it| format!("{} ({})", it.name, view.place(&it.path, it.line)));
    let more = test.sisters.len().checked_sub(MAX_SISTERS + 1).map(|more| format!("and {} more", more + 1));
    // A command stays on one line, so that it can be copied.
    let commands = |label: &str, commands: &[String]| -> String {
        let line = |(index, command): (usize, &String)| {
            format!(
                "  {:<11}{}\n",
                if index == 0 { label } else { "" },
                view.palette.code(&terminal(command))
            )
        };
        commands.iter().enumerate().map(line).collect()
    };
    [
        heading(view, test, &format!(", {}", rate(test))),
        field("Evidence", test.evidence.iter().map(|it| evidence(view, it))),
        field("Fix", [test.pattern.fix().to_owned()]),
        field("Avoid", [test.pattern.avoid().to_owned()]),
        field("Sisters", sisters.chain(more)),
        field("Install", (!test.needs.is_empty()).then(|| list(&test.needs, 3))),
        commands("Reproduce", &test.reproduce),
        commands("Verify", &test.verify),
    ]
    .concat()
}

fn broken(view: &View) -> String {
    let entry = |test: &Diagnosis| {
        let title = format!("  {} ({})\n", terminal(&test.name), terminal(&view.whereabouts(test)));
        title + &test.evidence.first().map(|it| wrap("    ", &it.message)).unwrap_or_default()
    };
    let entries: String = view.findings.broken.iter().map(entry).collect();
    if entries.is_empty() {
        entries
    } else {
        format!("\n{}\n{entries}", view.palette.bold("Broken, not flaky: these never passed"))
    }
}

fn at_risk(view: &View) -> String {
    let mut out = String::new();
    let mut shown = 0;
    for (test, alike) in view.most_at_risk() {
        shown += 1 + alike;
        let detail =
            if alike == 0 { String::new() } else { format!(", and {} beside it", plural(alike, "test")) };
        out += &heading(view, test, &detail);
        out += &field("", test.evidence.iter().take(2).map(|it| evidence(view, it)));
    }
    if let Some(more @ 1..) = view.findings.tests.len().checked_sub(shown) {
        out += &format!("\n{more} more; `--format json` lists them all, with commands to try each.\n");
    }
    for (index, pattern) in view.patterns_at_risk().into_iter().enumerate() {
        out += if index == 0 { "\n" } else { "" };
        out += &wrap(&format!("{:<13}", pattern.name()), pattern.fix());
    }
    out
}
