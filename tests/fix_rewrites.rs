//! Runs the examples in `fixtures/fix/`. Each is a diff: the file without its `+` lines must become the
//! file without its `-` lines, and then stay so.

mod common;

use std::fs;

use common::{Repo, fixture};

#[test]
fn every_example_is_rewritten_as_its_diff_says() {
    let mut failures = Vec::new();
    for entry in fs::read_dir(fixture("fix")).unwrap() {
        let page = fs::read_to_string(entry.unwrap().path()).unwrap();
        let command = page.split('`').nth(1).and_then(|line| line.strip_prefix("oldhabits ")).unwrap();
        let command: Vec<&str> = command.split(' ').collect();
        let fences = page
            .split("```diff ")
            .skip(1)
            .map(|fence| fence.split("```").next().unwrap().split_once('\n').unwrap());
        let examples: Vec<(&str, &str)> = fences.collect();
        assert!(!examples.is_empty(), "{page}");
        let repo = Repo::new(&[]);
        examples.iter().for_each(|(path, diff)| repo.write(path, side(diff, '+')));
        for round in ["first", "second"] {
            let run = repo.run(&command);
            assert_eq!(run.code, 0, "{run:?}");
            let wrong = examples.iter().filter(|(path, diff)| repo.read(path) != side(diff, '-'));
            failures
                .extend(wrong.map(|(path, _)| format!("{path} after the {round} run:\n{}", repo.read(path))));
            if !failures.is_empty() {
                break;
            }
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn side(diff: &str, without: char) -> String {
    diff.lines()
        .filter(|line| !line.starts_with(without))
        .flat_map(|line| [line.get(1..).unwrap_or_default(), "\n"])
        .collect()
}
