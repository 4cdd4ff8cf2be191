//! The formats that CI systems and spreadsheets read.

mod common;

use common::{Repo, Run, finish};
use quick_xml::events::Event;
use serde_json::json;

const CAST: &str = "export const total = (order as any).total;\n";
const BUG: &str = "def add(item, basket=[]):\n    basket.append(item)\n";
const RULES: &str = "ts/as-any,py/mutable-default,py/optional-union";

fn scan(repo: &Repo, format: &str) -> Run {
    let run = repo.run(&["scan", "--select", RULES, "--format", format]);
    assert_eq!(run.code, 0, "{run:?}");
    run
}

fn with_a_blocked_finding() -> Repo {
    Repo::new(&[
        ("pyproject.toml", "[project]\nname = \"a\"\nrequires-python = \">=3.8\"\n"),
        ("a.py", "from typing import Optional\nx: Optional[int]\n"),
        ("b.py", BUG),
        ("c.ts", &CAST.repeat(2)),
    ])
}

#[test]
fn sarif_has_encoded_uris_and_columns_in_characters() {
    let repo = Repo::new(&[("app/[id]/é #1.ts", "const 名前 = y as any;\n")]);
    let run = &scan(&repo, "sarif").json()["runs"][0];
    assert_eq!(run["columnKind"], "unicodeCodePoints");
    let (result, rule) = (&run["results"][0], &run["tool"]["driver"]["rules"][0]);
    let location = &result["locations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "app/%5Bid%5D/%C3%A9%20%231.ts");
    assert_eq!(location["region"]["endColumn"], 20);
    assert!(result["partialFingerprints"]["primaryLocationLineHash"].is_string());
    assert_eq!(rule["id"], result["ruleId"]);
    assert!(
        ["shortDescription", "fullDescription", "help"].iter().all(|field| rule[field]["text"].is_string())
    );
}

#[test]
fn sarif_keeps_the_highest_ranked_and_says_what_was_cut() {
    let repo = Repo::new(&[("a.ts", &CAST.repeat(5002)), ("z.py", BUG)]);
    let run = scan(&repo, "sarif");
    let log = &run.json()["runs"][0];
    assert_eq!(log["results"].as_array().unwrap().len(), 5000);
    assert_eq!(log["results"][0]["ruleId"], "py/mutable-default");
    assert!(run.stderr.contains("the 3 lowest ranked were cut"), "{}", run.stderr);
    assert!(log["invocations"].to_string().contains("the 3 lowest ranked were cut"));
}

#[test]
fn code_hosts_get_paths_from_the_top_of_the_repository() {
    let repo = Repo::new(&[("web/package.json", "{}"), ("web/src/a.ts", CAST)]);
    repo.commit("2026-01-05");
    for format in ["sarif", "github", "gitlab"] {
        let run =
            finish(repo.command(&["scan", "--format", format]).current_dir(repo.root().join("web")), "");
        assert!(run.stdout.contains("web/src/a.ts"), "{format}: {run:?}");
    }
}

#[test]
fn github_gets_ten_annotations_of_each_level_and_a_summary() {
    let repo = Repo::new(&[("a,50%.ts", &CAST.repeat(13)), ("b.py", BUG), ("summary.md", "Earlier step\n")]);
    let mut command = repo.command(&["scan", "--select", RULES, "--format", "github"]);
    let output = finish(command.env("GITHUB_STEP_SUMMARY", "summary.md"), "").stdout;
    assert!(output.starts_with("::error file=b.py,line=1,endLine=1,col="), "{output}");
    assert_eq!(output.matches("::warning file=a%2C50%25.ts,").count(), 10, "{output}");
    assert!(output.contains("the 3 lowest ranked were cut"), "{output}");
    assert!(repo.read("summary.md").starts_with("Earlier step\n# Old habits"));
}

#[test]
fn github_gets_no_columns_for_several_lines() {
    let repo = Repo::new(&[("a.py", "from typing import Optional\nx: Optional[\n    int\n]\n")]);
    let output = scan(&repo, "github").stdout;
    assert!(output.starts_with("::warning file=a.py,line=2,endLine=4,title="), "{output}");
}

#[test]
fn gitlab_fingerprints_are_distinct_and_survive_a_shift() {
    let repo = with_a_blocked_finding();
    let column = |field: &str| -> Vec<serde_json::Value> {
        scan(&repo, "gitlab").json().as_array().unwrap().iter().map(|entry| entry[field].clone()).collect()
    };
    assert_eq!(column("severity"), ["major", "minor", "minor", "info"]);
    assert_eq!(column("location")[2], json!({"path": "c.ts", "lines": {"begin": 2, "end": 2}}));
    let fingerprints = column("fingerprint");
    assert_ne!(fingerprints[1], fingerprints[2]);
    repo.write("c.ts", format!("\n\n{}", CAST.repeat(2)));
    assert_eq!(column("fingerprint"), fingerprints);
}

#[test]
fn junit_fails_on_findings_and_skips_the_blocked() {
    let xml = scan(&with_a_blocked_finding(), "junit").stdout;
    assert!(
        xml.contains(r#"<testsuites name="oldhabits" tests="4" failures="3" errors="0" skipped="1">"#),
        "{xml}"
    );
    let mut reader = quick_xml::Reader::from_str(&xml);
    let events =
        std::iter::from_fn(|| Some(reader.read_event().unwrap()).filter(|event| *event != Event::Eof));
    // The root, three suites, four cases and three failures.
    assert_eq!(events.filter(|event| matches!(event, Event::Start(_))).count(), 11);
}

#[test]
fn junit_of_clean_code_holds_one_passing_test() {
    let xml = scan(&Repo::new(&[("a.py", "x = 1\n")]), "junit").stdout;
    assert!(xml.contains(r#"tests="1" failures="0" errors="0" skipped="0""#), "{xml}");
}

#[test]
fn csv_cells_are_never_formulas() {
    let repo = Repo::new(&[("=SUM(1,\u{a0}2).ts", CAST), ("CODEOWNERS", "* @shop/web\n")]);
    let output = scan(&repo, "csv").stdout;
    let mut reader = csv::Reader::from_reader(output.as_bytes());
    let rows: Vec<std::collections::HashMap<String, String>> =
        reader.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 1);
    assert_eq!(
        [&rows[0]["path"], &rows[0]["owners"], &rows[0]["line"]],
        ["'=SUM(1,\u{a0}2).ts", "'@shop/web", "1"]
    );
}
