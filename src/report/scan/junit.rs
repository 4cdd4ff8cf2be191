//! JUnit XML: a suite per rule and a case per finding. Notes and blocked findings are skipped cases.

use super::{View, wording};
use crate::model::Problem;
use crate::plan::rank::{Migration, Ranked, Tier};
use crate::report::text::html as xml;

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Passed,
    Skipped,
    Failure,
    Error,
}

struct Case {
    outcome: Outcome,
    element: String,
}

pub fn render(view: &View) -> String {
    let report = view.report;
    let suite = |migration: &Migration| report.findings_of(migration).map(|r| finding(view, r)).collect();
    let mut suites: Vec<(&str, Vec<Case>)> =
        report.migrations.iter().map(|migration| (migration.rule.as_str(), suite(migration))).collect();
    if !report.scan.problems.is_empty() {
        suites.push(("problems", report.scan.problems.iter().map(|each| problem(view, each)).collect()));
    }
    if suites.is_empty() {
        // Some CI systems fail on a report that holds no test.
        let element = "<testcase classname=\"oldhabits\" name=\"no findings\"/>".to_owned();
        suites.push(("oldhabits", vec![Case { outcome: Outcome::Passed, element }]));
    }
    let totals = counts(suites.iter().flat_map(|(_, cases)| cases));
    let mut out =
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"oldhabits\" {totals}>\n");
    for (name, cases) in &suites {
        out += &format!("  <testsuite name=\"{}\" {}>\n", xml(name), counts(cases.iter()));
        out.extend(cases.iter().flat_map(|case| ["    ", &case.element, "\n"]));
        out += "  </testsuite>\n";
    }
    out + "</testsuites>\n"
}

fn counts<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let [failures, errors, skipped] = [Outcome::Failure, Outcome::Error, Outcome::Skipped]
        .map(|outcome| cases.clone().filter(|case| case.outcome == outcome).count());
    format!("tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{skipped}\"", cases.count())
}

fn finding(view: &View, Ranked { finding, tier, .. }: &Ranked) -> Case {
    let (rule, path, line) = (xml(&finding.rule), xml(&view.path(&finding.path)), finding.span.line);
    let message = xml(&wording::message(view, finding));
    let (outcome, result) = if *tier >= Tier::Note {
        (Outcome::Skipped, format!("<skipped message=\"{message}\"/>"))
    } else {
        let proof =
            finding.related.iter().map(|r| format!("\n{}: {}", view.place(&r.path, r.line), r.message));
        let text = format!("{path}:{line}: {message}{}", xml(&proof.collect::<String>()));
        (Outcome::Failure, format!("<failure type=\"{rule}\" message=\"{message}\">{text}</failure>"))
    };
    let name = format!("{path}:{line}:{}", finding.span.column);
    let attributes = format!("classname=\"{rule}\" name=\"{name}\" file=\"{path}\" line=\"{line}\"");
    Case { outcome, element: format!("<testcase {attributes}>{result}</testcase>") }
}

fn problem(view: &View, problem: &Problem) -> Case {
    let (path, reason) = (xml(&view.path(&problem.path)), xml(&problem.reason));
    // A check that passed has looked at all that it had to.
    let (outcome, tag) = match view.gate {
        Some(gate) if !gate.failed => (Outcome::Skipped, "skipped"),
        _ => (Outcome::Error, "error"),
    };
    let attributes = format!("classname=\"problems\" name=\"{path}\" file=\"{path}\"");
    Case { outcome, element: format!("<testcase {attributes}><{tag} message=\"{reason}\"/></testcase>") }
}
