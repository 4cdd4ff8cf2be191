//! oldhabits.toml and `[tool.oldhabits]`.

mod common;

use common::Repo;
use serde_json::{Value, json};

const CAST: &str = "export const a = b as any;\n";
const OPTIONAL: &str = "from typing import Optional\nsize: Optional[int] = None\n";

/// One field of each finding, by path.
fn by_path(repo: &Repo, pointer: &str) -> Value {
    let report = repo.scan(&["--select", "ts/as-any,py/optional-union"]);
    let findings = report["findings"].as_array().expect("a list of findings").iter();
    findings.map(|it| (it["path"].as_str().expect("a path"), it.pointer(pointer).cloned())).collect()
}

#[test]
fn every_example_in_the_manual_is_accepted() {
    let manual = include_str!("../docs/configuration.md");
    let examples: Vec<&str> =
        manual.split("```toml\n").skip(1).filter_map(|it| it.split("```").next()).collect();
    assert!(examples.len() > 3);
    for example in examples {
        let name = if example.contains("[tool.") { "pyproject.toml" } else { "oldhabits.toml" };
        let run = Repo::new(&[(name, example)]).run(&["scan"]);
        assert_eq!(run.code, 0, "{run:?}");
    }
}

#[test]
fn paths_are_excluded_or_spared_some_rules_from_wherever_the_scan_starts() {
    let config = "[tool.oldhabits]\nselect = ['ts/as-any', 'py/optional-union']\nexclude = ['old/', '!old/keep.ts']\n\
        [tool.oldhabits.per-file-ignores]\n'app/tools/*' = ['py']\n";
    let repo = Repo::new(&[
        ("pyproject.toml", config),
        ("old/a.ts", CAST),
        ("old/keep.ts", CAST),
        ("app/old/b.ts", CAST),
        ("app/tools/c.py", OPTIONAL),
        ("app/tools/d.ts", CAST),
    ]);
    assert_eq!(repo.findings(&[]), ["ts/as-any app/tools/d.ts:1", "ts/as-any old/keep.ts:1"]);
    let run =
        common::finish(repo.command(&["scan", "--format", "json"]).current_dir(repo.root().join("app")), "");
    assert_eq!(common::places(&run.json()), ["ts/as-any tools/d.ts:1"]);
    let absolute = repo.root().join("app/tools");
    for pattern in ["tools", "./app", "app/tools/", "**/d.ts", "app/*/d.ts", absolute.to_str().unwrap()] {
        assert_eq!(repo.findings(&["--exclude", pattern]), ["ts/as-any old/keep.ts:1"], "{pattern}");
    }
}

#[test]
fn the_most_specific_zone_overrules_the_default() {
    let config = "[zones]\nloose = ['web/']\nstrict = ['web/pay/']\n";
    let repo = Repo::new(&[("oldhabits.toml", config)]);
    for path in ["api/a.ts", "lib/a.ts", "scripts/a.ts", "web/api/a.ts", "web/pay/a.ts"] {
        repo.write(path, CAST);
    }
    assert_eq!(
        by_path(&repo, "/factors/zone"),
        json!({"api/a.ts": 1.25, "lib/a.ts": 1.0, "scripts/a.ts": 0.5, "web/api/a.ts": 0.5, "web/pay/a.ts": 1.25})
    );
}

#[test]
fn minutes_and_thresholds_replace_the_rules_own() {
    let config = "select = ['ts/oversized-type']\n[minutes]\n'ts/oversized-type' = 90\n\
        [thresholds]\n'ts/oversized-type' = { members = 25 }\n";
    let members: String = (0..30).map(|n| format!("  a{n}: string;\n")).collect();
    let repo = Repo::new(&[("oldhabits.toml", config), ("a.ts", &format!("interface A {{\n{members}}}\n"))]);
    assert_eq!(repo.scan(&[])["migrations"][0]["effort_minutes"], 90);
}

#[test]
fn each_package_has_its_own_version_unless_the_configuration_states_one() {
    let python = |version: &str| format!("[project]\nrequires-python = '>={version}'\n");
    let repo = Repo::new(&[
        ("old/pyproject.toml", &python("3.8")),
        ("old/a.py", OPTIONAL),
        ("new/pyproject.toml", &python("3.12")),
        ("new/a.py", OPTIONAL),
    ]);
    assert_eq!(
        by_path(&repo, "/blocked_by/path"),
        json!({"old/a.py": "old/pyproject.toml", "new/a.py": null})
    );
    repo.write("oldhabits.toml", "[versions]\npython = '3.11'\n'new/' = { python = '3.9' }\n");
    assert_eq!(by_path(&repo, "/blocked_by/path"), json!({"old/a.py": null, "new/a.py": "oldhabits.toml"}));
}

#[test]
fn a_mistake_names_its_line_and_the_cure() {
    let cases = [
        ("\nselct = []", "2:1", "did you mean `select`?"),
        ("extend_select = []", "1:1", "did you mean `extend-select`?"),
        ("[tool.oldhabits]", "1:2", "stand at the top"),
        ("ignore = ['ts/as-anny']", "1:11", "did you mean `ts/as-any`?"),
        ("ignore = 'ts/as-any'", "1:10", "expected a list"),
        ("select = ['py'\nignore = []", "2:1", "not valid TOML"),
        ("exclude = ['ok', 'a[']", "1:18", "not a path pattern"),
        ("[zones]\nstrikt = []", "2:1", "did you mean `strict`?"),
        ("[minutes]\n'ts/as-any' = -1", "2:15", "above 0"),
        ("[thresholds]\n'ts/oversized-type' = { member = 1 }", "2:25", "did you mean `members`?"),
        ("[thresholds]\n'ts/oversized-type' = { members = 1.5 }", "2:35", "a whole number"),
        ("[versions]\npython = 3.10", "2:10", "in quotes"),
        ("[versions]\npython = 'new'", "2:10", "expected a version"),
        ("[versions]\npyhton = '3.9'", "2:1", "did you mean `python`?"),
        ("[[ban]]\nsymbol = 'moment'", "1:1", "no `instead`"),
        ("[[ban]]\nsymbol = 'moment'\ninsted = 'x'", "3:1", "did you mean `instead`?"),
        ("[ban]\nsymbol = 'moment'", "1:1", "[[ban]]"),
    ];
    for (text, place, words) in cases {
        let run = Repo::new(&[("oldhabits.toml", text)]).run(&["scan"]);
        let is_told = run.stderr.contains(&format!("oldhabits.toml:{place}\n")) && run.stderr.contains(words);
        assert!(run.code == 2 && is_told, "{text}\n{}", run.stderr);
    }
}

#[test]
fn a_broken_pyproject_is_an_error_only_if_it_holds_the_configuration() {
    let repo = Repo::new(&[("pyproject.toml", "[project\n"), ("a.py", "")]);
    assert_eq!(repo.scan(&[])["problems"][0]["path"], "pyproject.toml");
    repo.write("pyproject.toml", "[tool.oldhabits]\nselect = [\n");
    assert_eq!(repo.run(&["scan"]).code, 2);
}
