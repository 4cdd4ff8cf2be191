//! `trend` on real git repositories.

mod common;

use common::Repo;
use serde_json::{Value, json};

fn casts(range: std::ops::Range<usize>) -> String {
    range.map(|n| format!("export const a{n} = b{n} as any;\n")).collect()
}

/// Eight casts on Monday 5 January, then two fewer each week. The last week moves them, and adds one.
fn falling() -> Repo {
    let repo = Repo::new(&[("oldhabits.toml", "select = ['ts/as-any']\n")]);
    for (date, left) in [("2026-01-05", 8), ("2026-01-12", 7), ("2026-01-18", 6), ("2026-01-19", 4)] {
        repo.write("a.ts", casts(0..left));
        repo.commit(date);
    }
    repo.remove("a.ts");
    repo.write("lib/b.ts", casts(3..5));
    repo.commit("2026-02-02");
    repo
}

fn trend(repo: &Repo, args: &[&str]) -> Value {
    let run = repo.run(&[&["trend", "--format", "json"], args].concat());
    assert_eq!(run.code, 0, "{run:?}");
    run.json()
}

fn column(trend: &Value, field: &str) -> Value {
    trend["points"].as_array().expect("a list of points").iter().map(|point| point[field].clone()).collect()
}

#[test]
fn each_period_is_counted_at_its_last_commit() {
    let repo = falling();
    let weekly = trend(&repo, &[]);
    assert_eq!(column(&weekly, "date"), json!(["2026-01-05", "2026-01-18", "2026-01-19", "2026-02-02"]));
    assert_eq!(column(&weekly, "total"), json!([8, 6, 4, 2]));
    assert_eq!(column(&trend(&repo, &["--every", "month"]), "total"), json!([4, 2]));
    assert_eq!(column(&trend(&repo, &["--every", "commit"]), "total"), json!([8, 7, 6, 4, 2]));
    for since in ["2026-01-19", "2 weeks", "14 days ago"] {
        assert_eq!(column(&trend(&repo, &["--since", since]), "total"), json!([4, 2]), "{since}");
    }
    assert_eq!(column(&trend(&repo, &["lib"]), "total"), json!([0, 0, 0, 2]));
}

#[test]
fn moved_code_is_neither_added_nor_removed_and_the_pace_gives_an_end() {
    let report = trend(&falling(), &[]);
    assert_eq!(column(&report, "added"), json!([0, 0, 0, 1]));
    assert_eq!(column(&report, "removed"), json!([0, 2, 2, 3]));
    // Six fewer in 28 days leaves the last two 10 days more.
    let migration = &report["migrations"][0];
    assert_eq!([&migration["per_week"], &migration["ends"]], [&json!(-1.5), &json!("2026-02-12")]);
}

#[test]
fn the_default_is_a_year_along_the_first_parent() {
    let repo = Repo::new(&[]);
    repo.commit("2024-12-01");
    repo.commit("2025-06-02");
    repo.git(&["checkout", "-q", "-b", "side"]);
    repo.commit("2025-09-01");
    repo.git(&["checkout", "-q", "main"]);
    repo.git(&["merge", "-q", "--no-ff", "--no-edit", "side"]);
    assert_eq!(column(&trend(&repo, &[]), "date"), json!(["2025-06-02", "2026-01-05"]));
}

#[test]
fn each_point_equals_a_scan_of_that_commit_checked_out() {
    let repo = Repo::from_fixture("legacy-shop");
    let seeded = "from app_db import open_db\n\ndef names():\n    return open_db().query(User).all()\n";
    let steps = [
        ("extra/names.py", seeded),
        ("extra/app_db.py", "from sqlalchemy.orm import Session\n\ndef open_db() -> Session: ...\n"),
        ("extra/app_db.py", "def open_db(): ...\n"),
        ("extra/old/cast.ts", "export const a = b as any;\r\n"),
        ("extra/.gitignore", "old/\n"),
        ("extra/node_modules/x/index.ts", "export const a = b as any;\n"),
    ];
    for (path, text) in steps {
        repo.write(path, text);
        repo.commit("2026-01-05");
    }
    let report = trend(&repo, &["--every", "commit"]);
    assert_ne!(report["points"][0]["rules"], report["points"][1]["rules"]);
    for point in report["points"].as_array().unwrap() {
        repo.git(&["checkout", "-q", point["commit"].as_str().unwrap()]);
        let mut counts = std::collections::BTreeMap::<String, usize>::new();
        for place in repo.findings(&["--no-cache"]) {
            *counts.entry(place.split(' ').next().unwrap().to_owned()).or_default() += 1;
        }
        assert_eq!(point["rules"], json!(counts));
    }
}

#[test]
fn todays_configuration_applies_and_the_work_tree_is_left_alone() {
    let repo = falling();
    repo.write("oldhabits.toml", "select = ['ts/as-any']\nexclude = ['lib/']\n");
    repo.write("draft.ts", casts(0..1));
    let status = repo.git(&["status", "--porcelain"]);
    assert_eq!(column(&trend(&repo, &[]), "total"), json!([8, 6, 4, 0]));
    assert_eq!(repo.git(&["status", "--porcelain"]), status);
}

#[test]
fn every_format_tells_the_same_story() {
    let repo = falling();
    let show = |format: &str| repo.run(&["trend", "--format", format]).stdout;
    for format in ["table", "markdown", "svg", "html"] {
        let text = show(format);
        for words in ["Down from 8 to 2 findings", "1 added and 7 removed", "ts/as-any", "ends 2026-02"] {
            assert!(text.contains(words), "{format} lacks {words}:\n{text}");
        }
    }
    assert!(show("table").contains("█▆▃▁") && show("table").lines().all(|line| line.chars().count() <= 80));
    assert!(show("csv").trim_end().ends_with(r#""ts/as-any","2","1","3""#), "{}", show("csv"));
    let svg = show("svg");
    let mut reader = quick_xml::Reader::from_str(&svg);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
}

#[test]
fn one_point_without_findings_can_be_drawn() {
    let repo = Repo::new(&[]);
    repo.commit("2026-01-05");
    for format in ["table", "markdown", "svg", "html"] {
        let run = repo.run(&["trend", "--select", "ts", "--format", format]);
        assert!(run.stdout.contains("Only one point") && !run.stdout.contains("NaN"), "{run:?}");
    }
}

#[test]
fn bad_input_exits_2_with_the_cure() {
    let fails = |repo: &Repo, args: &[&str], words: &str| {
        let run = repo.run(&[&["trend"], args].concat());
        assert!(run.code == 2 && run.stderr.contains(words), "{words}: {run:?}");
    };
    fails(&Repo::new(&[]), &[], "git init");
    let repo = falling();
    fails(&repo, &["--since", "2026-02-30"], "is not a date");
    fails(&repo, &["--since", "6m"], "6 months");
    fails(&repo, &["--since", "2027"], "HEAD is from 2026-02-02");
    repo.git(&["clone", "-q", "--depth=2", &format!("file://{}", repo.root().display()), "../shallow"]);
    fails(&repo, &["../shallow"], "git fetch --unshallow");
    assert_eq!(column(&trend(&repo, &["../shallow", "--since", "2026-01-19"]), "total"), json!([4, 2]));
}
