//! `flaky --format markdown`, for an issue or a job summary.

use super::{MAX_SISTERS, View, rate};
use crate::flaky::Diagnosis;
use crate::report::text::{code_block, code_span, list, markdown, plural, prose};

pub fn render(view: &View) -> String {
    let mut out = format!("# Flaky tests\n\n{}\n", view.summary());
    if view.findings.reports == 0 {
        for (test, alike) in view.most_at_risk() {
            let detail =
                if alike == 0 { String::new() } else { format!(", and {} beside it", plural(alike, "test")) };
            out += &diagnosis(view, test, &detail);
        }
    } else {
        view.findings
            .tests
            .iter()
            .for_each(|test| out += &diagnosis(view, test, &format!(", {}", rate(test))));
    }
    let broken = view.findings.broken.iter().map(|test| {
        let failure = test.evidence.first().map(|it| markdown(&it.message)).unwrap_or_default();
        format!("{} ({}) {failure}", code_span(&test.name), code_span(&view.whereabouts(test)))
    });
    out += &section("## Broken, not flaky", broken);
    let problems =
        view.problems.iter().map(|it| format!("{}: {}", code_span(&it.path), markdown(&it.reason)));
    out += &section("## Reports that could not be read", problems);
    out + &view.hint().map(|hint| format!("\n{hint}\n")).unwrap_or_default()
}

fn section(title: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| format!("- {item}\n")).collect();
    if items.is_empty() { items } else { format!("\n{title}\n\n{items}") }
}

fn diagnosis(view: &View, test: &Diagnosis, detail: &str) -> String {
    let evidence = test.evidence.iter().map(|it| match it.path.as_ref().zip(it.line) {
        Some((path, line)) => format!("{}: {}", code_span(&view.place(path, line)), prose(&it.message)),
        None => prose(&it.message),
    });
    let sisters = test.sisters.iter().take(MAX_SISTERS);
    let sisters =
        sisters.map(|it| format!("{} ({})", code_span(&it.name), code_span(&view.place(&it.path, it.line))));
    let more = test.sisters.len().checked_sub(MAX_SISTERS + 1).map(|more| format!("and {} more", more + 1));
    let commands = |title: &str, commands: &[String]| {
        if commands.is_empty() {
            String::new()
        } else {
            format!("\n{title}\n\n{}", code_block("sh", &commands.join("\n")))
        }
    };
    let needs = if test.needs.is_empty() {
        String::new()
    } else {
        format!(", with {} installed", list(&test.needs, 3))
    };
    [
        format!(
            "\n## {}: {}\n\n{}{detail}\n",
            test.pattern.name(),
            code_span(&test.name),
            code_span(&view.whereabouts(test))
        ),
        section("**Evidence**", evidence),
        format!("\n**Fix.** {}\n\n**Avoid.** {}\n", test.pattern.fix(), test.pattern.avoid()),
        section("**Sisters**", sisters.chain(more)),
        commands(&format!("**Reproduce**{needs}"), &test.reproduce),
        commands("**Verify**", &test.verify),
    ]
    .concat()
}
