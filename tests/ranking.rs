//! What must hold of the scores and of the order of migrations.

mod common;

use common::Repo;
use serde_json::Value;

const CAST: &str = "export const total = (order as any).total;\n";
const BUG: &str = "def add(item, basket=[]):\n    basket.append(item)\n";

fn optionals(count: usize) -> String {
    let lines: String = (0..count).map(|n| format!("value_{n}: Optional[int] = None\n")).collect();
    format!("from typing import Optional\n{lines}")
}

fn manifest(python: &str) -> String {
    format!("[project]\nname = \"shop\"\nrequires-python = \"{python}\"\n")
}

fn column<'a>(list: &'a Value, field: &str) -> Vec<&'a Value> {
    list.as_array().expect("a list").iter().map(|entry| &entry[field]).collect()
}

fn score_in(report: &Value, path: &str) -> f64 {
    let mut findings = report["findings"].as_array().expect("findings").iter();
    findings
        .find(|finding| finding["path"] == path)
        .and_then(|finding| finding["score"].as_f64())
        .expect(path)
}

#[test]
fn one_bug_outranks_any_amount_of_legacy() {
    let repo = Repo::new(&[("api/orders.py", &optionals(2000)), ("scripts/old.py", BUG)]);
    let report = repo.scan(&["--select", "py/optional-union,py/mutable-default"]);
    assert_eq!(column(&report["migrations"], "rule"), ["py/mutable-default", "py/optional-union"]);
    assert_eq!(column(&report["migrations"], "rank"), [1, 2]);
    assert_eq!(report["findings"][0]["rule"], "py/mutable-default");
}

#[test]
fn a_blocked_migration_comes_last_and_names_its_manifest_line() {
    let repo =
        Repo::new(&[("pyproject.toml", &manifest(">=3.8")), ("a.py", &optionals(500)), ("b.ts", CAST)]);
    let report = repo.scan(&["--select", "py/optional-union,ts/as-any"]);
    assert_eq!(column(&report["migrations"], "rule"), ["ts/as-any", "py/optional-union"]);
    let blocker = &report["migrations"][1]["blocked_by"];
    assert_eq!((&blocker["path"], &blocker["line"]), (&"pyproject.toml".into(), &3.into()));
    assert_eq!(column(&report["hot_files"], "path"), ["b.ts"]);
}

#[test]
fn a_partly_blocked_migration_is_sized_by_what_can_be_done() {
    let repo = Repo::new(&[
        ("new/pyproject.toml", &manifest(">=3.12")),
        ("new/a.py", &optionals(3)),
        ("old/pyproject.toml", &manifest(">=3.8")),
        ("old/a.py", &optionals(400)),
    ]);
    let both = &repo.scan(&["--select", "py/optional-union"])["migrations"][0];
    let ready = &repo.scan(&["--select", "py/optional-union", "new"])["migrations"][0];
    assert_eq!([&both["findings"], &both["blocked_findings"]], [403, 400]);
    assert_eq!(both["blocked_by"], Value::Null);
    assert_eq!(both["effort_minutes"], ready["effort_minutes"]);
    assert_eq!(both["start"]["path"], "new/a.py");
    let table = repo.run(&["scan", "--select", "py/optional-union"]).stdout;
    assert!(
        table.contains("(400 more) needs Python >=3.10") && table.contains("old/pyproject.toml:3"),
        "{table}"
    );
}

#[test]
fn recent_commits_count_more_than_old_ones() {
    let repo = Repo::new(&[]);
    for (path, month) in [("dusty.ts", "2025-09"), ("fresh.ts", "2026-01")] {
        for day in 1..=3 {
            repo.write(path, format!("{CAST}// {day}\n"));
            repo.commit(&format!("{month}-0{day}"));
        }
    }
    let report = repo.scan(&["--select", "ts/as-any"]);
    assert!(score_in(&report, "fresh.ts") > score_in(&report, "dusty.ts"), "{report}");
    assert_eq!(report["migrations"][0]["start"]["path"], "fresh.ts");
    assert_eq!(report["hot_files"][0]["path"], "fresh.ts");
}

#[test]
fn a_file_that_is_nearly_clean_is_the_place_to_start() {
    let report = Repo::new(&[("a.ts", &CAST.repeat(9)), ("b.ts", CAST)]).scan(&["--select", "ts/as-any"]);
    assert_eq!(report["migrations"][0]["start"]["path"], "b.ts");
    assert_eq!(report["hot_files"][0]["path"], "a.ts");
}

#[test]
fn age_counts_from_the_last_commit_not_from_today() {
    let reports = ["2019", "2025"].map(|year| {
        let repo = Repo::new(&[("a.ts", CAST)]);
        repo.commit(&format!("{year}-03-01"));
        repo.write("b.ts", CAST);
        repo.commit(&format!("{year}-04-01"));
        repo.scan(&["--select", "ts/as-any"])
    });
    assert_eq!(reports[0], reports[1]);
    assert!(score_in(&reports[0], "b.ts") > score_in(&reports[0], "a.ts"));
}

#[test]
fn importers_zones_and_bans_raise_a_score() {
    let repo = Repo::new(&[
        ("src/plain.ts", CAST),
        ("src/shared.ts", CAST),
        ("src/page.ts", "import { total } from './shared';\n"),
        ("scripts/once.ts", CAST),
        ("src/watched/cart.ts", CAST),
        ("src/watched/AGENTS.md", "- Never use `as any`.\n"),
    ]);
    let report = repo.scan(&[]);
    let plain = score_in(&report, "src/plain.ts");
    assert!(score_in(&report, "src/shared.ts") > plain);
    assert!(score_in(&report, "scripts/once.ts") < plain);
    assert!(score_in(&report, "src/watched/cart.ts") > plain);
}

#[test]
fn a_score_is_the_product_of_its_factors() {
    let repo = Repo::from_fixture("legacy-shop");
    repo.commit("2026-01-05");
    let report = repo.scan(&[]);
    let findings = report["findings"].as_array().unwrap();
    assert!(findings.len() > 10);
    for finding in findings {
        let names = ["harm", "confidence", "activity", "reach", "zone", "ban"];
        let product: f64 = names.iter().map(|name| finding["factors"][name].as_f64().unwrap()).product();
        assert!((finding["score"].as_f64().unwrap() - product).abs() < 0.001, "{finding}");
    }
}

#[test]
fn every_format_gives_the_same_bytes_with_any_thread_count() {
    let repo = Repo::from_fixture("legacy-shop");
    repo.commit("2026-01-05");
    for format in ["table", "full", "json", "markdown", "html", "sarif", "github", "gitlab", "junit", "csv"] {
        let [one, many] =
            ["1", "5"].map(|threads| repo.run(&["scan", "--format", format, "--threads", threads]));
        assert!(one.code == 0 && one.stdout.contains("py/sync-mock-for-async"), "{format}: {one:?}");
        assert_eq!(one.stdout, many.stdout, "{format}");
    }
}
