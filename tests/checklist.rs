//! `oldhabits checklist`.

mod common;

use common::{Repo, Run, fixture};
use serde_json::Value;

const BUG: &str = "def add(item, items=[]):\n    items.append(item)\n";

/// A file with `count` casts, each five minutes of work, in functions of their own.
fn casts(count: usize) -> String {
    (0..count).map(|n| format!("export function f{n}(x: object) {{ return (x as any).v{n}; }}\n")).collect()
}

fn list(repo: &Repo, args: &[&str]) -> Value {
    let run = repo.run(&[&["checklist", "--format", "json"], args].concat());
    assert_eq!(run.code, 0, "{run:?}");
    run.json()
}

fn items(list: &Value) -> &[Value] {
    list["items"].as_array().expect("items")
}

fn texts(values: &Value, key: &str) -> Vec<String> {
    values
        .as_array()
        .expect("a list")
        .iter()
        .map(|it| it[key].as_str().expect("a string").to_owned())
        .collect()
}

/// Runs one of an item's commands as a shell would split it.
fn run(repo: &Repo, command: &Value) -> Run {
    let words = shlex::split(command.as_str().expect("a command")).expect("shell words");
    assert_eq!(words[0], "oldhabits");
    repo.run(&words[1..].iter().map(String::as_str).collect::<Vec<_>>())
}

fn verify(repo: &Repo, item: &Value) -> i32 {
    run(repo, &item["verify"]).code
}

/// Mends the casts on the lines that the item lists.
fn mend(repo: &Repo, item: &Value) {
    for place in item["places"].as_array().expect("places") {
        let path = place["path"].as_str().expect("a path");
        let mend = |(line, number): (&str, u64)| {
            (if place["line"] == number { line.replace("as any", "as Known") } else { line.to_owned() })
                + "\n"
        };
        repo.write(path, repo.read(path).lines().zip(1..).map(mend).collect::<String>());
    }
}

#[test]
fn bugs_come_first_and_the_list_fits_the_budget() {
    let repo = Repo::new(&[("a/one.ts", &casts(4)), ("b/two.ts", &casts(5)), ("z/bug.py", BUG)]);
    let list = list(&repo, &["--budget", "45m"]);
    assert_eq!(texts(&list["items"], "rule"), ["py/mutable-default", "ts/as-any"]);
    assert!(items(&list).iter().map(|item| item["effort_minutes"].as_u64().unwrap()).sum::<u64>() <= 45);
    assert_eq!((&list["budget_minutes"], &list["later"]["items"]), (&45.into(), &1.into()));
}

#[test]
fn small_neighbours_of_one_owner_share_an_item() {
    let owners = "* @org/web\n/src/c.ts @org/pay\n";
    let repo = Repo::new(&[
        ("src/a.ts", &casts(1)),
        ("src/b.ts", &casts(1)),
        ("src/c.ts", &casts(1)),
        ("CODEOWNERS", owners),
    ]);
    let all = list(&repo, &[]);
    assert_eq!(items(&all)[0]["paths"], serde_json::json!(["src/a.ts", "src/b.ts"]));
    let pay = list(&repo, &["--owner", "PAY"]);
    assert_eq!(items(&pay), &items(&all)[1..]);
    assert_eq!(items(&pay)[0]["owners"][0], "@org/pay");
    let nobody = repo.run(&["checklist", "--owner", "ops"]);
    assert!(nobody.code == 2 && nobody.stderr.contains("@org/web"), "{nobody:?}");
}

#[test]
fn verify_is_not_fooled() {
    let path = "src/it's [a] $b.ts";
    let repo = Repo::new(&[(path, &casts(3)), ("src/other.ts", "export const n = 1;\n")]);
    let list = list(&repo, &[]);
    let item = &items(&list)[0];
    let cases: [(&str, Vec<u8>, i32); 6] = [
        ("untouched", casts(3).into(), 1),
        ("partly done", casts(1).into(), 1),
        ("renamed functions", casts(3).replace("function f", "function g").into(), 1),
        ("broken", "export function f( {\n".into(), 2),
        ("marked as generated", format!("// @generated\n{}", casts(3)).into(), 2),
        ("binary", vec![0, 159, 146, 150, 0, 0, 1], 2),
    ];
    for (what, content, code) in cases {
        repo.write(path, content);
        assert_eq!(verify(&repo, item), code, "{what}");
    }
    repo.remove(path);
    repo.write("lib/moved.ts", casts(3));
    assert_eq!(verify(&repo, item), 1, "moved");
    repo.remove("lib/moved.ts");
    assert_eq!(verify(&repo, item), 0, "deleted");
    assert_eq!(verify(&Repo::new(&[]), item), 2, "another project");
    repo.write(path, casts(3));
    mend(&repo, item);
    assert_eq!(verify(&repo, item), 0, "done");
}

#[test]
fn each_part_of_a_large_file_has_its_own_verdict() {
    let repo = Repo::new(&[("big.ts", &casts(12))]);
    let plan = list(&repo, &["--budget", "25m", "--weeks", "9"]);
    let parts = items(&plan);
    assert_eq!(plan["weeks"], 3);
    mend(&repo, &parts[1]);
    assert_eq!(parts.iter().map(|part| verify(&repo, part)).collect::<Vec<_>>(), [1, 0, 1]);
    let ids = texts(&list(&repo, &["--budget", "25m", "--weeks", "9"])["items"], "id");
    assert_eq!(ids, [parts[0]["id"].as_str().unwrap(), parts[2]["id"].as_str().unwrap()]);
    assert!(run(&repo, &parts[2]["command"]).stdout.contains("from 4 places"));
}

#[test]
fn parts_of_identical_findings_are_done_in_order() {
    let repo = Repo::new(&[("big.ts", &"use(x as any);\n".repeat(12))]);
    let plan = list(&repo, &["--budget", "25m", "--weeks", "3"]);
    let verdicts = || items(&plan).iter().map(|part| verify(&repo, part)).collect::<Vec<_>>();
    mend(&repo, &items(&plan)[0]);
    assert_eq!(verdicts(), [0, 1, 1]);
    mend(&repo, &items(&plan)[1]);
    assert_eq!(verdicts(), [0, 0, 1]);
}

#[test]
fn ids_outlast_edits_and_other_items() {
    let repo = Repo::new(&[("a/one.ts", &casts(3)), ("b/two.ts", &casts(4))]);
    let before = texts(&list(&repo, &[])["items"], "id");
    repo.write("a/one.ts", format!("\n\n{}", casts(2)));
    repo.write("a/bug.py", BUG);
    let after = texts(&list(&repo, &[])["items"], "id");
    assert!(before.iter().all(|id| after.contains(id)), "{before:?} {after:?}");
}

#[test]
fn all_that_fix_can_do_is_one_item() {
    let old = "from typing import Optional\n\ndef find(name: Optional[str]): ...\n";
    let repo =
        Repo::new(&[("a/one.py", old), ("b/two.py", old), ("c/three.py", old), ("CODEOWNERS", "/c/ @cy\n")]);
    repo.write("broken.py", "from typing import Optional\ndef (x: Optional[int]\n");
    let (all, own) = (list(&repo, &[]), list(&repo, &["--owner", "cy"]));
    let ([everything], [own]) = (items(&all), items(&own)) else { panic!("{all}") };
    assert_eq!(everything["paths"].as_array().unwrap().len(), 3);
    assert_eq!(own["command"], "oldhabits fix --select py/optional-union c");
    run(&repo, &own["command"]);
    assert_eq!((verify(&repo, own), verify(&repo, everything)), (0, 1));
    run(&repo, &everything["command"]);
    assert_eq!(verify(&repo, everything), 0);
    repo.write("a/one.py", [0, 159, 146, 150, 0, 0, 1]);
    assert_eq!(verify(&repo, everything), 2);
}

#[test]
fn blocked_findings_are_on_no_list() {
    let manifest = "[project]\nname = \"a\"\nrequires-python = \">=3.8\"\n";
    let repo = Repo::new(&[
        ("pyproject.toml", manifest),
        ("a.py", "from typing import Optional\nx: Optional[int]\n"),
    ]);
    let list = list(&repo, &[]);
    assert_eq!((items(&list).len(), &list["blocked_findings"]), (0, &1.into()));
}

#[test]
fn the_code_says_what_was_finished_not_the_ticks() {
    let repo = Repo::new(&[("a/done.ts", &casts(3)), ("b/--> @open.ts", &casts(4))]);
    let json = list(&repo, &[]);
    let id_of = |index: usize| {
        items(&json).iter().find(|it| it["fingerprints"].as_array().unwrap().len() == index).unwrap()["id"]
            .clone()
    };
    let markdown = repo.run(&["checklist"]).stdout.replace("- [ ]", "- [x]").replace('\n', "\r\n");
    repo.write("last.md", format!("A word first.\r\n\r\n{markdown}"));
    repo.write("last.json", json.to_string());
    repo.write("issue.json", serde_json::json!({ "body": markdown }).to_string());
    repo.write("a/done.ts", "export const n = 1;\n");
    repo.remove("b/--> @open.ts");
    repo.write("c/moved.ts", casts(4));
    for file in ["last.md", "last.json", "issue.json"] {
        let next = list(&repo, &["--previous", file]);
        assert_eq!(next["previous"]["finished"][0]["id"], id_of(3), "{file}");
        assert_eq!(next["previous"]["carried_over"][0]["ticked"], file != "last.json");
        assert_eq!((&items(&next)[0]["id"], &items(&next)[0]["carried_over"]), (&id_of(4), &true.into()));
    }
    assert!(
        repo.run(&["checklist", "--previous", "last.md"])
            .stdout
            .contains("4 places left, though it was ticked")
    );
}

/// These two files were written by the first release. They must never be regenerated.
#[test]
fn lists_of_schema_1_stay_readable() {
    let repo =
        Repo::new(&[("src/big.ts", &casts(24).replacen("as any", "as Known", 11)), ("src/bug.py", BUG)]);
    for file in ["checklist/schema-1.md", "checklist/schema-1.json"] {
        let previous = &list(&repo, &["--previous", fixture(file).to_str().unwrap()])["previous"];
        let count = |key: &str| previous[key].as_array().unwrap().len();
        assert_eq!((count("finished"), count("carried_over"), count("unknown")), (1, 1, 0), "{file}");
    }
}

#[test]
fn a_roadmap_fits_one_issue_and_pings_nobody() {
    let repo = Repo::new(&[("CODEOWNERS", "* @org/everyone\n")]);
    for index in 0..200 {
        repo.write(format!("@scope{index}/#12 GH-3.ts"), "// @ts-ignore\nrun();\n");
    }
    let page = repo.run(&["checklist", "--weeks", "50"]).stdout;
    assert!(page.replace('\n', "\r\n").chars().count() <= 65_536);
    assert!(page.contains("## Week 2") && page.contains("would not fit one issue"));
    let is_live = |event: &pulldown_cmark::Event| matches!(event, pulldown_cmark::Event::Text(text) if text.contains(['@', '#']) || text.contains("GH-"));
    assert_eq!(pulldown_cmark::Parser::new(&page).find(is_live), None);
}

#[test]
fn bad_input_is_refused_with_the_valid_forms() {
    let repo = Repo::new(&[("notes.md", "- [x] done\n"), ("new.json", r#"{"schema": 2, "items": []}"#)]);
    for budget in ["4", "soon", "0m", "-1h", "1e9h", ""] {
        let run = repo.run(&["checklist", "--budget", budget]);
        assert!(run.code == 2 && run.stderr.contains("1h30m"), "{run:?}");
    }
    assert_eq!(list(&repo, &["--budget", "1.5 hours"])["budget_minutes"], 90);
    for (file, cause) in [("notes.md", "closing comment"), ("new.json", "schema 2"), ("gone.md", "gone.md")] {
        let run = repo.run(&["checklist", "--previous", file]);
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:?}");
    }
}
