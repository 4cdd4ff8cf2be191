//! `oldhabits flaky`, on the reports of real runs and on the forms that each runner writes.

mod common;

use common::Repo;
use serde_json::{Value, json};

const PATTERNS: [&str; 7] =
    ["async-race", "environment", "network", "order", "shared-state", "time", "timing"];

fn diagnose(repo: &Repo, reports: &[&str]) -> Value {
    let run = repo.run(&[&["flaky", "--format", "json"], reports].concat());
    assert_eq!(run.code, 0, "{run:?}");
    run.json()
}

/// Each test of a list as `name failures/runs pattern path:line`.
fn summary(list: &Value) -> Vec<String> {
    let describe = |test: &Value| {
        let [name, failures, runs, pattern, path, line] =
            ["name", "failures", "runs", "pattern", "path", "line"].map(|key| &test[key]);
        format!("{name} {failures}/{runs} {pattern} {path}:{line}").replace('"', "")
    };
    list.as_array().expect("a list").iter().map(describe).collect()
}

fn report(title: &str, suite: &str, cases: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"{title}\">\n<testsuite {suite}>\n{cases}\n</testsuite>\n</testsuites>\n"
    )
}

fn pytest(cases: &[(&str, Option<&str>)]) -> String {
    let case = |(name, failure): &(&str, Option<&str>)| {
        let failure = failure.map(|message| format!("<failure message=\"{message}\"/>")).unwrap_or_default();
        format!("<testcase classname=\"tests.test_a\" name=\"{name}\">{failure}</testcase>")
    };
    report("pytest tests", "name=\"pytest\"", &cases.iter().map(case).collect::<String>())
}

#[test]
fn each_pattern_is_told_from_the_reports_of_real_runs() {
    for (runner, file) in [("pytest", "tests/test_{}.py"), ("vitest", "test/{}.test.ts")] {
        let result = diagnose(&Repo::from_fixture(&format!("flaky/{runner}")), &["reports"]);
        let tests = result["tests"].as_array().unwrap();
        assert_eq!(tests.len(), PATTERNS.len(), "{:?}", summary(&result["tests"]));
        for pattern in PATTERNS {
            let path = file.replace(
                "{}",
                &if runner == "pytest" { pattern.replace('-', "_") } else { pattern.to_owned() },
            );
            let test = tests.iter().find(|test| test["path"] == *path).unwrap();
            assert_eq!((&test["pattern"], &test["runs"]), (&json!(pattern), &json!(10)), "{test:#}");
            assert_eq!(test["evidence"][0]["pattern"], pattern);
            let has_company = ["order", "shared-state", "environment"].contains(&pattern);
            assert_eq!(test["sisters"].as_array().unwrap().len(), usize::from(has_company), "{test:#}");
            assert_eq!(test["verify"][0].as_str().unwrap().contains("seed"), has_company);
        }
        assert_eq!(result["broken"][0]["path"], file.replace("{}", "broken"));
    }
}

#[test]
fn with_no_report_the_source_alone_says_what_is_at_risk() {
    let repo = Repo::from_fixture("flaky/vitest");
    let tests = summary(&diagnose(&repo, &[])["tests"]);
    assert_eq!(tests[0], "counts entries 0/0 async-race test/async-race.test.ts:4");
    assert!(tests.contains(&"parcels > lists them 0/0 order test/order.test.ts:10".to_owned()), "{tests:?}");
    assert!(!tests.iter().any(|test| test.contains("broken")));
    assert!(repo.run(&["flaky"]).stdout.contains("test/timing.test.ts:7: sleeps for 50 ms"));
}

#[test]
fn pytests_reruns_and_repeats_are_tries_of_one_test() {
    let source =
        "def test_rerun(): ...\ndef test_repeat(): ...\ndef test_broken(): ...\ndef test_pair(): ...\n";
    let cases = [
        ("test_rerun", None),
        ("test_rerun", None),
        ("test_broken", None),
        ("test_broken", Some("no")),
        ("test_repeat[a-1-3]", None),
        ("test_repeat[a-2-3]", Some("Timeout")),
        ("test_repeat[a-3-3]", None),
        ("test_pair[1-2]", None),
        ("test_pair[3-4]", Some("no")),
    ];
    let result = diagnose(&Repo::new(&[("tests/test_a.py", source), ("r.xml", &pytest(&cases))]), &["r.xml"]);
    let flaky = ["test_rerun 1/2 unknown tests/test_a.py:1", "test_repeat[a] 1/3 unknown tests/test_a.py:2"];
    assert_eq!(summary(&result["tests"]), flaky);
    let broken =
        ["test_broken 2/2 unknown tests/test_a.py:3", "test_pair[3-4] 1/1 unknown tests/test_a.py:4"];
    assert_eq!(summary(&result["broken"]), broken);
}

#[test]
fn an_order_that_explains_every_outcome_is_evidence() {
    let repo = Repo::new(&[("tests/test_a.py", "def test_fills(): ...\ndef test_reads(): ...\n")]);
    let record = |run: usize| {
        let cases = [
            [("test_fills", None), ("test_reads", Some("no"))],
            [("test_reads", None), ("test_fills", None)],
        ];
        repo.write(format!("runs/{run}.xml"), pytest(&cases[run % 2]));
    };
    (0..2).for_each(record);
    assert_eq!(diagnose(&repo, &["runs"])["tests"][0]["pattern"], "unknown");
    (2..12).for_each(record);
    let test = &diagnose(&repo, &["runs"])["tests"][0];
    assert_eq!(test["pattern"], "order");
    assert!(test["evidence"][0]["message"].as_str().unwrap().contains("`test_fills` ran before it"));
    assert_eq!(test["needs"], json!(["pytest-randomly"]));
}

#[test]
fn playwrights_retries_count_and_its_projects_stay_apart() {
    let source = "import { test } from '@playwright/test';\ntest.describe('cart', () => {\n  test('pays', async ({ page }) => {\n    await page.waitForTimeout(99);\n    expect(1).toBe(1);\n  });\n  test('opens', () => {});\n});\n";
    let suite = |project: &str, cases: &str| {
        report("", &format!("name=\"cart.spec.ts\" hostname=\"{project}\""), cases)
    };
    let case = |name: &str, inside: &str| {
        format!("<testcase name=\"cart › {name}\" classname=\"cart.spec.ts\">{inside}</testcase>")
    };
    let repo = Repo::new(&[
        ("web/package.json", "{}"),
        ("web/e2e/cart.spec.ts", source),
        (
            "r/a.xml",
            &suite("chromium", &(case("pays", "<flakyFailure message=\"no\"/>") + &case("opens", ""))),
        ),
        ("r/b.xml", &suite("webkit", &case("opens", "<rerunFailure/><failure/>"))),
    ]);
    let result = diagnose(&repo, &["r"]);
    assert_eq!(summary(&result["tests"]), ["cart › pays 1/2 timing web/e2e/cart.spec.ts:3"]);
    assert_eq!(summary(&result["broken"]), ["cart › opens 2/2 unknown web/e2e/cart.spec.ts:7"]);
    let verify = "(cd web && npx playwright test --retries=0 e2e/cart.spec.ts:3 --repeat-each=100)";
    assert_eq!(result["tests"][0]["verify"], json!([verify]));
}

#[test]
fn jest_names_no_file_and_two_tests_may_share_a_name() {
    let source = "describe('rates', () => {\n  it.each([1])('loads page %i', () => {});\n  it('twin', () => {});\n});\n";
    let case = |name: &str, inside: &str| {
        format!("<testcase classname=\"{name}\" name=\"{name}\">{inside}</testcase>")
    };
    let run = |inside: &str| {
        let cases = [
            case("rates loads page 1", inside),
            case(" gone", inside),
            case("rates twin", ""),
            case("rates twin", "<failure/>"),
        ];
        report("jest tests", "name=\"rates\"", &cases.concat())
    };
    let refused = run("<failure>Error: connect ECONNREFUSED\n    at it (rates.test.js:2:1)</failure>");
    let repo = Repo::new(&[("src/rates.test.js", source), ("a.xml", &run("")), ("b.xml", &refused)]);
    let result = diagnose(&repo, &["a.xml", "b.xml", "./a.xml"]);
    assert_eq!(
        summary(&result["tests"]),
        ["gone 1/2 network null:null", "rates loads page 1 1/2 network src/rates.test.js:2"]
    );
    assert_eq!(result["tests"][0]["sisters"][0]["name"], "rates loads page 1");
    assert_eq!(summary(&result["broken"]), ["rates twin 2/2 unknown src/rates.test.js:3"]);
}

#[test]
fn an_inherited_test_runs_under_its_own_class() {
    let cases = "<testcase classname=\"tests.test_a.TestA\" name=\"test_x[it's]\"/>".repeat(2);
    let repo = Repo::new(&[
        ("tests/base.py", "class Base:\n    def test_x(self): ...\n"),
        ("tests/test_a.py", "from .base import Base\nclass TestA(Base): ...\n"),
        ("r.xml", &report("", "name=\"pytest\"", &cases)),
    ]);
    let test = &diagnose(&repo, &["r.xml"])["tests"][0];
    assert_eq!(test["path"], "tests/base.py");
    assert!(
        test["reproduce"][0].as_str().unwrap().contains(r"'tests/test_a.py::TestA::test_x[it'\''s]'"),
        "{test:#}"
    );
}

#[test]
fn a_bad_report_is_named_and_the_others_count() {
    let good = pytest(&[("test_x", None), ("test_x", None)]);
    let bad = [
        ("cut.xml", &good[..good.len() - 28], "truncated"),
        ("cut-in-tag.xml", &good[..100], "truncated"),
        ("coverage.xml", "<coverage/>", "<coverage>"),
        ("empty.xml", "", "empty"),
        ("text.xml", "3 passed", "not XML"),
        ("crossed.xml", "<testsuite><testcase></testsuite>", "not well-formed"),
    ];
    let repo = Repo::new(&[("r/good.xml", &good), ("none/notes.txt", "")]);
    bad.iter().for_each(|(name, xml, _)| repo.write(format!("r/{name}"), xml));
    let run = repo.run(&["flaky", "r", "--format", "json"]);
    assert_eq!(
        (run.code, summary(&run.json()["tests"])),
        (0, vec!["test_x 1/2 unknown null:null".to_owned()])
    );
    assert_eq!(run.json()["problems"].as_array().unwrap().len(), bad.len());
    for (name, _, cause) in bad {
        assert!(
            run.stderr.lines().any(|line| line.contains(name) && line.contains(cause)),
            "{name}: {run:?}"
        );
    }
    for (path, cause) in
        [("r/cut.xml", "truncated"), ("none", "no .xml file"), ("missing.xml", "missing.xml")]
    {
        let run = repo.run(&["flaky", path]);
        assert!(run.code == 2 && run.stderr.contains(cause) && run.stdout.is_empty(), "{run:?}");
    }
}

#[test]
fn a_report_reads_the_same_however_it_was_saved() {
    let xml = pytest(&[("test_x", Some("café &amp; t&#233;")), ("test_x", None)]);
    let repo = Repo::new(&[("r.xml", &xml)]);
    let clean = diagnose(&repo, &["r.xml"]);
    assert_eq!(clean["tests"][0]["evidence"][0]["message"], "failed once with: café & té");
    let marked = format!("\u{feff}{xml}");
    let saved: [Vec<u8>; 4] = [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        xml.chars().map(|c| c as u8).collect(),
        xml.replace('\n', "\r\n").into_bytes(),
    ];
    for bytes in saved {
        repo.write("r.xml", bytes);
        assert_eq!(diagnose(&repo, &["r.xml"]), clean);
    }
}

#[test]
fn entities_are_not_expanded_and_text_stays_text() {
    let cases =
        pytest(&[("test_x&#27;[2J", Some("&secret; &lt;img&gt; ##[error]")), ("test_x&#27;[2J", None)]);
    let xml = cases.replacen('\n', "\n<!DOCTYPE r [<!ENTITY secret \"expanded\">]>\n", 1);
    let repo = Repo::new(&[("r.xml", &xml)]);
    let table = repo.run(&["flaky", "r.xml"]).stdout;
    assert!(table.contains("&secret;") && !table.contains("expanded"), "{table}");
    assert!(!table.contains('\u{1b}') && !table.contains("##["), "{table}");
    let markdown = repo.run(&["flaky", "r.xml", "--format", "markdown"]).stdout;
    assert!(markdown.contains(r" \<img>"), "{markdown}");
}
