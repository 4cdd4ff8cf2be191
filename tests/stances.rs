//! The stances that are read from instruction files, and what they do to a scan.

mod common;

use std::collections::BTreeSet;

use common::Repo;
use serde_json::Value;

const OPTIONAL: &str = "from typing import Optional\n\ndef find(name: Optional[str]) -> None: ...\n";
const PRINT: &str = "def pay(order: int) -> None:\n    print(order)\n";

/// Each text of a fixture with its labels, and the labels that the scan gives it.
fn read_fixture(name: &str) -> Vec<(String, BTreeSet<String>, BTreeSet<String>)> {
    let lines = std::fs::read_to_string(common::fixture(name)).expect("a fixture");
    let repo = Repo::new(&[]);
    let mut cases = Vec::new();
    for (index, line) in lines.lines().filter(|line| !line.starts_with('#')).enumerate() {
        let (labels, text) = line.split_once("| ").expect("labels and a text");
        repo.write(format!("{index}/AGENTS.md"), text.replace("\\n", "\n"));
        cases.push((
            text.to_owned(),
            labels.split_whitespace().map(str::to_owned).collect(),
            BTreeSet::new(),
        ));
    }
    for convention in repo.scan(&[])["conventions"].as_array().expect("a list") {
        let text = |key: &str| convention[key].as_str().expect("a string");
        let index: usize = text("path").trim_end_matches("/AGENTS.md").parse().expect("a number");
        cases[index].2.insert(format!(
            "{}{}",
            if text("stance") == "bans" { '-' } else { '+' },
            text("rule")
        ));
    }
    cases
}

fn of_rule<'a>(report: &'a Value, rule: &str) -> Vec<&'a Value> {
    report["findings"].as_array().expect("a list").iter().filter(|finding| finding["rule"] == rule).collect()
}

#[test]
fn every_sentence_of_the_working_set_is_read_right() {
    let cases = read_fixture("stances/sentences.txt");
    let wrong: Vec<_> = cases.iter().filter(|(_, expected, found)| expected != found).collect();
    assert!(cases.len() > 300 && wrong.is_empty(), "{wrong:#?}");
}

/// These were written after the reader was tuned, and it still misses some.
#[test]
fn held_out_sentences_are_read_well_enough() {
    let cases = read_fixture("stances/held-out.txt");
    let right: usize = cases.iter().map(|(_, expected, found)| expected.intersection(found).count()).sum();
    let reported: usize = cases.iter().map(|(_, _, found)| found.len()).sum();
    let labelled: usize = cases.iter().map(|(_, expected, _)| expected.len()).sum();
    assert!(right * 100 >= reported * 95, "{right} of {reported} reported stances are right");
    assert!(right * 100 >= labelled * 85, "{right} of {labelled} stances are found");
}

#[test]
fn a_ban_turns_a_convention_on_in_its_folder_and_is_cited() {
    let repo = Repo::new(&[
        ("api/AGENTS.md", "# API\n\nNever `print()`.\n"),
        ("api/pay.py", PRINT),
        ("jobs/pay.py", PRINT),
    ]);
    let report = repo.scan(&[]);
    assert_eq!(common::places(&report), ["py/print-logging api/pay.py:2"]);
    let cited = &report["findings"][0]["related"][0];
    assert_eq!((&cited["path"], &cited["line"]), (&"api/AGENTS.md".into(), &3.into()));
    assert_eq!(report["conventions"][0]["violations"], 1);
    assert!(repo.findings(&["--ignore", "py/print-logging"]).is_empty());
}

#[test]
fn the_nearest_file_wins_and_a_flag_overrules_it() {
    let repo = Repo::new(&[
        ("AGENTS.md", "Write `X | None`.\n"),
        ("old/AGENTS.md", "Keep using `Optional[X]`.\n"),
        ("old/a.py", OPTIONAL),
        ("new/a.py", OPTIONAL),
    ]);
    assert_eq!(repo.findings(&[]), ["context/conflict old/AGENTS.md:1", "py/optional-union new/a.py:3"]);
    assert_eq!(repo.findings(&["--select", "py/optional-union"]).len(), 2);
}

#[test]
fn rule_files_speak_only_for_their_patterns() {
    for (path, head) in [
        (".claude/rules/log.md", "paths:\n  - \"api/**/*.py\""),
        (".cursor/rules/log.mdc", "globs: api/*.py, *.ts\nalwaysApply: false"),
        (".github/instructions/log.instructions.md", "applyTo: \"api/**\""),
    ] {
        let rule = format!("---\n{head}\n---\nNo `print()`.\n");
        let repo = Repo::new(&[(path, &rule), ("api/pay.py", PRINT), ("jobs/pay.py", PRINT)]);
        assert_eq!(repo.findings(&[]), ["py/print-logging api/pay.py:2"], "{path}");
    }
}

#[test]
fn a_permission_reaches_only_as_far_as_its_words() {
    let cast = "export const total = (order as any).total;\n";
    let repo = Repo::new(&[
        ("AGENTS.md", "`as any` is fine in tests.\n"),
        ("src/a.ts", cast),
        ("src/a.test.ts", cast),
    ]);
    assert_eq!(repo.findings(&[]), ["ts/as-any src/a.ts:1"]);
}

#[test]
fn imports_are_followed_and_a_cycle_ends() {
    let repo = Repo::new(&[
        ("CLAUDE.md", "@docs/style.md\n"),
        ("docs/style.md", "@../CLAUDE.md\n\nNo `print()`.\n"),
        ("pay.py", PRINT),
    ]);
    let report = repo.scan(&[]);
    assert_eq!(common::places(&report), ["py/print-logging pay.py:2"]);
    assert_eq!(report["conventions"][0]["path"], "docs/style.md");
}

#[cfg(unix)]
#[test]
fn a_linked_file_counts_once_and_for_the_folder_of_its_link() {
    let repo = Repo::new(&[("docs/rules.md", "No `print()`.\n"), ("pay.py", PRINT)]);
    for name in ["AGENTS.md", "CLAUDE.md"] {
        std::os::unix::fs::symlink("docs/rules.md", repo.root().join(name)).unwrap();
    }
    let report = repo.scan(&[]);
    assert_eq!(common::places(&report), ["py/print-logging pay.py:2"]);
    assert_eq!(report["conventions"].as_array().unwrap().len(), 1);
}

#[test]
fn a_contradiction_counts_what_came_after_the_line_and_keeps_its_identity() {
    let repo = Repo::new(&[("app/a.py", OPTIONAL), ("tests/test_a.py", OPTIONAL)]);
    repo.commit("2026-01-05");
    repo.write("AGENTS.md", "Write `X | None`.\n");
    repo.commit("2026-02-01");
    repo.remove("app/a.py");
    repo.write("core/a.py", format!("{OPTIONAL}def more(age: Optional[int]) -> None: ...\n"));
    repo.commit("2026-03-01");
    let before = repo.scan(&["--select", "context"]);
    let finding = of_rule(&before, "context/contradicted")[0];
    assert_eq!(
        finding["message"],
        "the code goes against this line in 3 places (py/optional-union): 2 outside tests and 1 in tests; \
         1 added after this line was written (2026-02-01)"
    );
    repo.write("app/b.py", OPTIONAL);
    let after = repo.scan(&["--select", "context"]);
    assert_eq!(of_rule(&after, "context/contradicted")[0]["fingerprint"], finding["fingerprint"]);
}

#[test]
fn a_misplaced_rule_file_is_one_warning_whichever_rules_run() {
    let repo =
        Repo::new(&[(".cursor/rules/style.md", "---\ndescription: Money\n---\nPrices are whole cents.\n")]);
    let both = repo.scan(&["--select", "context,agent"]);
    assert_ne!(of_rule(&both, "agent/not-loaded")[0]["severity"], "note");
    assert_eq!(of_rule(&both, "context/not-read")[0]["severity"], "note");
    let alone = repo.scan(&["--select", "context"]);
    assert_eq!(of_rule(&alone, "context/not-read")[0]["severity"], "warning");
}

#[test]
fn a_path_with_no_other_evidence_is_stale_once_git_has_removed_it() {
    let repo = Repo::new(&[("AGENTS.md", "Jobs are in `worker/jobs`.\nIssues are in `acme/roadmap`.\n")]);
    assert!(repo.findings(&[]).is_empty());
    repo.write("worker/jobs/run.txt", "");
    repo.commit("2026-01-05");
    std::fs::remove_dir_all(repo.root().join("worker")).unwrap();
    repo.commit("2026-01-06");
    assert_eq!(repo.findings(&[]), ["context/stale-path AGENTS.md:1"]);
}

#[test]
fn a_folder_whose_content_is_ignored_is_not_stale() {
    let repo = Repo::new(&[("AGENTS.md", "Drafts are in `drafts/`.\n"), ("drafts/plan.txt", "")]);
    repo.commit("2026-01-05");
    std::fs::remove_dir_all(repo.root().join("drafts")).unwrap();
    repo.commit("2026-01-06");
    assert_eq!(repo.findings(&[]), ["context/stale-path AGENTS.md:1"]);
    repo.write(".gitignore", "drafts/*\n");
    assert!(repo.findings(&[]).is_empty());
}

#[test]
fn a_script_that_does_another_job_is_not_suggested() {
    let repo = Repo::new(&[
        ("AGENTS.md", "Run `npm run test:shop`.\nRun `npm run typecheck`.\n"),
        ("package.json", r#"{"scripts": {"dev:shop": "vite", "type-check": "tsc"}}"#),
    ]);
    let report = repo.scan(&["--select", "context"]);
    let found = of_rule(&report, "context/stale-command");
    assert_eq!(found[0]["message"], "no package.json has a script `test:shop`");
    assert_eq!(found[1]["message"], "no package.json has a script `typecheck`; did you mean `type-check`?");
}

#[test]
fn codex_reads_32_kib_of_a_whole_chain() {
    let text = "Prices are whole cents.\n".repeat(1000);
    let repo = Repo::new(&[("AGENTS.md", &text), ("api/AGENTS.md", &text), ("web/AGENTS.md", "Be brief.\n")]);
    assert_eq!(repo.findings(&[]), ["context/too-long api/AGENTS.md:366"]);
}

#[test]
fn a_project_without_instructions_gets_a_note() {
    let repo = Repo::new(&[("package.json", "{}"), ("a.ts", "export {};\n")]);
    let report = repo.scan(&[]);
    assert_eq!(common::places(&report), ["context/missing package.json:1"]);
    assert_eq!(report["findings"][0]["severity"], "note");
}

#[test]
fn scrambled_instructions_never_crash_a_scan() {
    let text =
        std::fs::read_to_string(common::fixture("stances/sentences.txt")).unwrap().replace("\\n", " \n ");
    let mut pieces: Vec<&str> = text.split(' ').collect();
    pieces.extend(
        [
            "`",
            "(",
            ")",
            "\t",
            "\n\n",
            "\n- ",
            "\n## ",
            "|",
            "@a.md",
            "[a](b/c.md)",
            "├── a/",
            "`make x`",
            "v2",
            "```\n",
        ]
        .repeat(60),
    );
    let (repo, mut random) = (Repo::new(&[]), fastrand::Rng::with_seed(1));
    for index in 0..600 {
        let words: Vec<&str> =
            (0..random.usize(1..50)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        repo.write(format!("{index}/AGENTS.md"), words.join(if index % 4 == 0 { "" } else { " " }));
    }
    assert!(!repo.scan(&[])["conventions"].as_array().unwrap().is_empty());
}
