//! `rules`, `explain`, and the page that is generated from them.

mod common;

use std::fs;
use std::path::Path;

use common::Repo;
use serde_json::json;

#[test]
fn the_rules_page_is_current() {
    let generated = Repo::new(&[]).run(&["rules", "--format", "markdown"]).stdout;
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/rules.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&page, &generated).unwrap();
    }
    let committed = fs::read_to_string(page).unwrap().replace("\r\n", "\n");
    assert!(
        committed == generated,
        "docs/rules.md is stale: run `UPDATE_DOCS=1 cargo test --test catalogue`"
    );
}

#[test]
fn rules_lists_what_is_selected() {
    let run =
        Repo::new(&[]).run(&["rules", "--format", "json", "--select", "py", "--ignore", "py/legacy-query"]);
    let document = run.json();
    let rules = document["rules"].as_array().unwrap();
    assert!(rules.iter().all(|rule| rule["id"].as_str().unwrap().starts_with("py/")));
    assert!(rules.iter().all(|rule| rule["id"] != "py/legacy-query"));
    let rule = rules.iter().find(|rule| rule["id"] == "py/optional-union").unwrap();
    assert_eq!(
        json!([document["schema"], rule["kind"], rule["default"], rule["fix"]]),
        json!([1, "legacy", true, "safe"])
    );
}

#[test]
fn the_table_holds_a_teams_own_rules_in_80_columns() {
    let config = "[[ban]]\nid = \"moment\"\nsymbol = \"moment\"\ninstead = \"date-fns\"\n";
    let repo = Repo::new(&[("oldhabits.toml", config)]);
    let table = repo.run(&["rules"]).stdout;
    assert!(table.contains("custom/moment") && table.contains("ts/as-any"), "{table}");
    assert!(table.lines().all(|line| line.chars().count() <= 80), "{table}");
    assert!(repo.run(&["explain", "custom/moment"]).stdout.contains("date-fns"));
}

#[test]
fn explain_shows_the_examples_and_what_the_rule_needs() {
    let page = Repo::new(&[]).run(&["explain", "py/optional-union"]).stdout;
    for part in
        ["\nBefore\n", "\nAfter\n", "    from typing import", "python >=3.10", "ignore[py/optional-union]"]
    {
        assert!(page.contains(part), "no {part} in\n{page}");
    }
    assert!(!page.contains("```"), "{page}");
}

#[test]
fn an_unknown_rule_names_the_nearest() {
    let run = Repo::new(&[]).run(&["explain", "ts/as-anny"]);
    assert!(run.code == 2 && run.stderr.contains("did you mean `ts/as-any`?"), "{run:?}");
}
