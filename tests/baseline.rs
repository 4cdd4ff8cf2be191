//! The baseline as a file: its form, its upkeep, and what happens when it is damaged.

mod common;

use common::{Repo, Run, places};

const FILE: &str = "oldhabits-baseline.jsonl";
const CAST: &str = "export const a = b as any;\n";
const OPTIONAL: &str = "from typing import Optional\nsize: Optional[int] = None\n";

fn recorded() -> Repo {
    let repo = Repo::new(&[
        ("oldhabits.toml", "select = ['py/optional-union', 'ts/as-any']\n"),
        ("a.ts", CAST),
        ("b.ts", "export const c = d as any;\n"),
        ("lib/c.py", OPTIONAL),
    ]);
    succeed(&repo, &["baseline"]);
    repo
}

fn succeed(repo: &Repo, args: &[&str]) -> Run {
    let run = repo.run(args);
    assert_eq!(run.code, 0, "{args:?}: {run:?}");
    run
}

fn paths(repo: &Repo) -> Vec<String> {
    let text = repo.read(FILE);
    let lines = text.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    lines
        .filter(|line| line["rule"].is_string())
        .filter_map(|line| line["path"].as_str().map(str::to_owned))
        .collect()
}

/// Baselines in this format are in users' repositories: never record this fixture anew.
#[test]
fn a_baseline_of_format_1_still_matches() {
    let repo = Repo::from_fixture("baseline-format-1");
    let report = succeed(&repo, &["check", "--format", "json"]).json();
    assert_eq!([&report["summary"]["new"], &report["summary"]["fixed"]], [0, 0]);
    assert_eq!(report["summary"]["known"], paths(&repo).len());
    assert!(paths(&repo).len() >= 10);
}

#[test]
fn it_is_sorted_and_does_not_change_when_lines_shift() {
    let repo = recorded();
    let before = repo.read(FILE);
    assert_eq!(paths(&repo), ["a.ts", "b.ts", "lib/c.py"]);
    repo.write("a.ts", format!("\n\n{CAST}"));
    succeed(&repo, &["baseline"]);
    assert_eq!(repo.read(FILE), before);
}

#[test]
fn prune_only_removes_and_check_never_writes() {
    let repo = recorded();
    let before = repo.read(FILE);
    repo.write("a.ts", "");
    repo.write("new.ts", "export const e = f as any;\n");
    std::fs::rename(repo.root().join("lib"), repo.root().join("moved")).unwrap();
    assert_eq!(repo.run(&["check"]).code, 1);
    assert_eq!(repo.read(FILE), before);
    succeed(&repo, &["baseline", "--prune"]);
    assert_eq!(paths(&repo), ["b.ts", "lib/c.py"]);
    assert!(repo.read(FILE).lines().all(|line| before.lines().any(|old| old == line)));
    repo.write("a.ts", CAST);
    assert_eq!(
        places(&repo.run(&["check", "--format", "json"]).json()),
        ["ts/as-any a.ts:1", "ts/as-any new.ts:1"]
    );
}

#[test]
fn branches_that_fix_neighbouring_files_merge_cleanly() {
    for update in [&["baseline", "--prune"][..], &["baseline"]] {
        let repo = recorded();
        repo.commit("2026-01-05");
        for (branch, path) in [("one", "a.ts"), ("two", "b.ts"), ("three", "lib/c.py")] {
            repo.git(&["checkout", "-q", "-b", branch, "main"]);
            repo.remove(path);
            succeed(&repo, update);
            repo.commit("2026-01-06");
        }
        repo.git(&["merge", "-q", "--no-edit", "two"]);
        repo.git(&["merge", "-q", "--no-edit", "one"]);
        assert_eq!(paths(&repo), [""; 0]);
        succeed(&repo, &["check"]);
    }
}

#[test]
fn a_rule_that_it_does_not_cover_is_mentioned_and_can_be_added_alone() {
    let repo = recorded();
    repo.remove(FILE);
    succeed(&repo, &["baseline", "--select", "ts/as-any"]);
    assert!(succeed(&repo, &["check"]).stdout.contains("py/optional-union (1)"));
    repo.write("new.ts", "export const e = f as any;\n");
    succeed(&repo, &["baseline", "--select", "py/optional-union"]);
    repo.write("new.py", OPTIONAL);
    let new = places(&repo.run(&["check", "--format", "json"]).json());
    assert_eq!(new, ["py/optional-union new.py:2", "ts/as-any new.ts:1"]);
}

#[test]
fn a_changed_message_leaves_it_valid() {
    let ban = |instead: &str| format!("[[ban]]\nsymbol = 'moment'\ninstead = '{instead}'\n");
    let repo = Repo::new(&[
        ("oldhabits.toml", &ban("date-fns")),
        ("a.ts", "import moment from 'moment';\nmoment();\n"),
    ]);
    succeed(&repo, &["baseline", "--select", "custom"]);
    repo.write("oldhabits.toml", ban("Temporal"));
    assert_eq!(
        succeed(&repo, &["check", "--select", "custom", "--format", "json"]).json()["summary"]["known"],
        1
    );
}

#[test]
fn what_was_not_looked_at_is_neither_fixed_nor_pruned() {
    let repo = recorded();
    for narrowing in [&["--select", "py"][..], &["--exclude", "*.ts"], &["lib"]] {
        assert_eq!(
            succeed(&repo, &[&["check", "--format", "json"], narrowing].concat()).json()["summary"]["fixed"],
            0
        );
        succeed(&repo, &[&["baseline", "--prune"], narrowing].concat());
        assert_eq!(paths(&repo).len(), 3, "{narrowing:?}");
    }
    succeed(&repo, &["baseline", "lib"]);
    assert_eq!(paths(&repo).len(), 3);
}

#[test]
fn a_file_that_became_unreadable_stops_the_check_and_keeps_its_entries() {
    let repo = recorded();
    repo.write("a.ts", [0, 1, 2, 0, 0, 3, 4, 5]);
    let run = repo.run(&["check", "--format", "json"]);
    assert!(run.code == 2 && run.stderr.contains("incomplete: a.ts"), "{run:?}");
    assert_eq!(run.json()["summary"]["fixed"], 0);
    succeed(&repo, &["baseline", "--prune"]);
    assert_eq!(repo.run(&["check"]).code, 2);
    succeed(&repo, &["baseline"]);
    succeed(&repo, &["check"]);
    assert_eq!(paths(&repo).len(), 3);
}

#[test]
fn a_syntax_error_does_not_count_as_a_fix() {
    let repo = recorded();
    repo.write("a.ts", "export const a = ((( as any;\n");
    assert_eq!(repo.run(&["check", "--format", "json"]).json()["summary"]["fixed"], 0);
    succeed(&repo, &["baseline", "--prune"]);
    assert_eq!(paths(&repo).len(), 3);
}

#[test]
fn a_file_that_moved_and_broke_or_is_now_ignored_is_not_fixed() {
    let cases = [
        ("new/load.ts", "export function other( { ((( as any;\n", 0),
        ("renamed.ts", "export function load( { ((( as any;\n", 0),
        ("renamed.ts", "\0\x01\x02\0\0\x03\x04\x05", 0),
        (".gitignore", "load.ts\n", 0),
        ("unrelated.ts", "export function other( { ((( as any;\n", 1),
    ];
    for (path, text, fixed) in cases {
        let repo = Repo::new(&[("load.ts", "export function load() { return b as any; }\n")]);
        succeed(&repo, &["baseline", "--select", "ts/as-any"]);
        repo.write(path, text);
        if path != ".gitignore" {
            repo.remove("load.ts");
        }
        assert_eq!(repo.run(&["check", "--format", "json"]).json()["summary"]["fixed"], fixed, "{path}");
        succeed(&repo, &["baseline", "--prune"]);
        assert_eq!(paths(&repo).len(), 1 - fixed, "{path}");
    }
}

#[test]
fn a_check_of_no_rule_does_not_pass() {
    let repo = recorded();
    for flags in [["--select", ""], ["--ignore", "py,ts"]] {
        let run = repo.run(&[&["check"], &flags[..]].concat());
        assert!(run.code == 2 && run.stderr.contains("no rule is selected"), "{run:?}");
    }
    // A rule with no file to run on is selected all the same.
    for rule in ["django", "context", "agent", "api", "ts/loose-tsconfig"] {
        succeed(&repo, &["check", "--select", rule]);
    }
}

#[test]
fn it_is_found_from_a_subfolder_and_may_live_in_one() {
    let repo = recorded();
    let in_lib =
        |args: &[&str]| common::finish(repo.command(args).current_dir(repo.root().join("lib")), "").code;
    assert_eq!(in_lib(&["check"]), 0);
    repo.remove(FILE);
    assert_eq!(in_lib(&["baseline"]), 0);
    assert!(repo.read(&format!("lib/{FILE}")).contains(r#""path":"c.py""#));
    succeed(&repo, &["check", "lib"]);
    repo.write("lib/d.ts", CAST);
    assert_eq!(in_lib(&["check"]), 1);
}

#[test]
fn it_keeps_the_form_that_an_editor_gave_it() {
    let repo = recorded();
    let saved = |text: &str| format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let plain = repo.read(FILE);
    repo.write(FILE, saved(&plain));
    repo.remove("a.ts");
    succeed(&repo, &["baseline", "--prune"]);
    let rest: String = plain.split_inclusive('\n').filter(|line| !line.contains("a.ts")).collect();
    assert_eq!(repo.read(FILE), saved(&rest));
}

#[test]
fn a_missing_or_damaged_one_exits_2_with_the_cure() {
    let repo = recorded();
    let whole = repo.read(FILE);
    let cases = [
        (whole.replacen("\n\n", "\n<<<<<<< HEAD\n", 1), "conflict markers"),
        (whole.replace(r#""schema":1"#, r#""schema":2"#), "upgrade oldhabits"),
        (whole.replacen("\n\n", "\n{\"path\": 3}\n", 1), "oldhabits-baseline.jsonl:2:1"),
        (whole.lines().take(3).collect::<Vec<_>>().join("\n"), "its last line"),
        (String::new(), "its header"),
    ];
    for (text, words) in cases {
        repo.write(FILE, &text);
        for args in [&["check"][..], &["baseline", "--prune"]] {
            let run = repo.run(args);
            assert!(
                run.code == 2 && run.stderr.contains(words) && run.stderr.contains("oldhabits baseline"),
                "{run:?}"
            );
            assert_eq!(repo.read(FILE), text);
        }
        assert_eq!(repo.run(&["baseline"]).code, if words.starts_with("upgrade") { 2 } else { 0 });
    }
    repo.remove(FILE);
    let run = repo.run(&["check"]);
    assert!(run.code == 2 && run.stderr.contains("`oldhabits baseline`"), "{run:?}");
}

#[cfg(unix)]
#[test]
fn an_interrupted_write_leaves_the_old_one_whole() {
    let repo = recorded();
    let before = repo.read(FILE);
    repo.write("many.ts", CAST.repeat(100));
    // The system ends a program that writes past the limit on file size.
    let mut shell = std::process::Command::new("sh");
    shell.args([
        "-c",
        "ulimit -c 0; ulimit -f 1; exec \"$0\" baseline --no-cache",
        env!("CARGO_BIN_EXE_oldhabits"),
    ]);
    assert_ne!(common::finish(shell.current_dir(repo.root()), "").code, 0);
    assert_eq!(repo.read(FILE), before);
}
