//! Runs each rule's "Before" and "After", and the edge cases in `fixtures/rules/`, with and without the skim.
//!
//! `RULE=py/legacy cargo test --test rules` runs only the files whose path contains that text.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::Repo;
use common::pages::{Section, sections};
use serde_json::Value;

#[test]
fn every_before_is_found_and_no_after_is() {
    check_each("queries", |rule, sections| {
        let mut failures = Vec::new();
        for (heading, must_find) in [("Before", true), ("After", false)] {
            match sections
                .iter()
                .find(|section| section.heading == heading)
                .map(|section| scan(rule, section))
            {
                None => failures.push(format!("no example under \"{heading}\"")),
                Some(Err(failure)) => failures.push(format!("{heading}: {failure}")),
                Some(Ok(findings)) if findings.is_empty() == must_find => {
                    failures.push(format!("{heading}: {}", if must_find { "missed" } else { "noisy" }));
                }
                Some(Ok(_)) => {}
            }
        }
        failures
    });
}

#[test]
fn edge_cases_are_reported_on_their_marked_lines_only() {
    check_each("fixtures/rules", |rule, sections| {
        let failures = sections.iter().flat_map(|section| {
            let failures = scan(rule, section)
                .map_or_else(|failure| vec![failure], |found| compare(rule, section, found));
            failures.into_iter().map(|failure| format!("{}: {failure}", section.heading))
        });
        failures.collect()
    });
}

fn check_each(folder: &str, check: impl Fn(&str, &[Section]) -> Vec<String>) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let filter = std::env::var("RULE").unwrap_or_default();
    let entries = |folder: PathBuf| {
        fs::read_dir(folder).expect("a folder").map(|entry| entry.expect("an entry").path())
    };
    let pages: Vec<PathBuf> = entries(root)
        .flat_map(entries)
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .collect();
    assert!(!pages.is_empty() || !filter.is_empty(), "{folder} holds no page");
    let mut failures = Vec::new();
    for page in pages {
        let name = |path: Option<&Path>| {
            path.and_then(Path::file_stem).expect("a name").to_string_lossy().into_owned()
        };
        let rule = format!("{}/{}", name(page.parent()), name(Some(&page)));
        if filter.split(',').any(|filter| rule.contains(filter)) {
            let sections = sections(&rule, &fs::read_to_string(&page).expect("a page"));
            failures.extend(
                check(&rule, &sections).into_iter().map(|failure| format!("{folder}/{rule}.md: {failure}")),
            );
        }
    }
    failures.sort();
    assert!(failures.is_empty(), "\n{}\n", failures.join("\n"));
}

fn scan(rule: &str, section: &Section) -> Result<Vec<Value>, String> {
    let repo = Repo::new(&[]);
    section.files.iter().for_each(|(path, code)| repo.write(path, code));
    let select = if rule.starts_with("meta/") { "all" } else { rule };
    let skimmed = repo.scan(&["--no-cache", "--select", select]);
    if skimmed["problems"].as_array().is_some_and(|problems| !problems.is_empty())
        && !rule.starts_with("agent/")
    {
        return Err(format!("problems: {}", skimmed["problems"]));
    }
    if section
        .files
        .iter()
        .any(|(path, _)| [".py", ".ts", ".tsx", ".js"].iter().any(|end| path.ends_with(end)))
    {
        let whole = repo.scan(&["--no-cache", "--select", select, "--exhaustive"]);
        if skimmed["findings"] != whole["findings"] {
            return Err(format!(
                "the skim gives {:?}, --exhaustive {:?}",
                common::places(&skimmed),
                common::places(&whole)
            ));
        }
    }
    Ok(skimmed["findings"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|finding| finding["rule"] == rule)
        .cloned()
        .collect())
}

/// Holds findings against the markers: `finding: RULE [category=X] [severity=X] [blocked] [related=PATH:LINE]`.
fn compare(rule: &str, section: &Section, mut findings: Vec<Value>) -> Vec<String> {
    let mut failures = Vec::new();
    for (path, code) in &section.files {
        for (line, text) in (1_u64..).zip(code.lines()) {
            for marker in text.split(&format!("finding: {rule}")).skip(1) {
                let fits = |finding: &Value| {
                    finding["path"] == **path && finding["line"] == line && has_details(finding, marker)
                };
                match findings.iter().position(fits) {
                    Some(index) => drop(findings.remove(index)),
                    None => failures.push(format!("missed {path}:{line}{marker}")),
                }
            }
        }
    }
    let describe = |f: &Value| {
        format!("noisy {}:{} {} {} {}", f["path"], f["line"], f["severity"], f["category"], f["message"])
    };
    failures.extend(findings.iter().map(describe));
    failures
}

fn has_details(finding: &Value, marker: &str) -> bool {
    let words: Vec<&str> = marker.split([' ', ',']).collect();
    let related = finding["related"].as_array().into_iter().flatten();
    let places: Vec<String> = related
        .map(|place| format!("{}:{}", place["path"].as_str().unwrap_or_default(), place["line"]))
        .collect();
    let has = |(key, value): (&str, &str)| {
        if key == "related" { places.iter().any(|place| place == value) } else { finding[key] == value }
    };
    words.contains(&"blocked") != finding["blocked_by"].is_null()
        && words.iter().filter_map(|word| word.split_once('=')).all(has)
}
