//! A warm scan gives what a cold one gives, whatever happened in between.

mod common;

use std::fs;
use std::process::Stdio;

use common::Repo;

const QUERY: &str = "py/legacy-query app/shelf.py:4";

fn repo() -> Repo {
    Repo::new(&[
        (
            "pyproject.toml",
            "[project]\nname = \"app\"\nrequires-python = \">=3.11\"\ndependencies = [\"sqlalchemy>=2\"]\n",
        ),
        ("app/__init__.py", ""),
        ("app/db.py", "from sqlalchemy.orm import sessionmaker\nconnect = sessionmaker()\n"),
        (
            "app/shelf.py",
            "from typing import Optional\nfrom app.db import connect\ndef books(what) -> Optional[list]:\n    return connect().query(what)\n",
        ),
    ])
}

/// The warm report, once it is known to equal the cold one.
fn scan(repo: &Repo) -> serde_json::Value {
    let warm = repo.scan(&[]);
    assert_eq!(warm, repo.scan(&["--no-cache"]));
    warm
}

fn reports(repo: &Repo, place: &str) -> bool {
    common::places(&scan(repo)).iter().any(|found| found == place)
}

fn cache_files(repo: &Repo) -> Vec<std::path::PathBuf> {
    fs::read_dir(repo.cache()).into_iter().flatten().map(|entry| entry.expect("an entry").path()).collect()
}

#[test]
fn an_edit_to_an_imported_file_reaches_its_importers() {
    let repo = repo();
    assert!(reports(&repo, QUERY));
    assert_eq!(cache_files(&repo).len(), 1);
    let original = repo.read("app/db.py");
    repo.write("app/db.py", original.replace("sqlalchemy.orm", "graphclient.io"));
    assert!(!reports(&repo, QUERY));
    repo.write("app/db.py", &original);
    assert!(reports(&repo, QUERY));
    repo.remove("app/db.py");
    assert!(!reports(&repo, QUERY));
    repo.write("app/db/__init__.py", &original);
    assert!(reports(&repo, QUERY));
}

#[test]
fn an_edit_to_a_runners_setup_files_reaches_its_tests() {
    let repo = repo();
    repo.write("package.json", "{}");
    repo.write("clock.ts", "jest.useFakeTimers();\n");
    repo.write("a.test.ts", "it('stamps', () => {\n  expect(stamp()).toBe(Date.now());\n});\n");
    assert!(reports(&repo, "test/real-clock a.test.ts:2"));
    repo.write("package.json", r#"{"jest": {"setupFiles": ["./clock.ts"]}}"#);
    assert!(!reports(&repo, "test/real-clock a.test.ts:2"));
}

#[test]
fn a_rule_that_runs_again_leaves_the_others_and_their_suppressions_as_they_were() {
    let repo = repo();
    let silenced = repo
        .read("app/shelf.py")
        .replace("(what)\n", "(what)  # oldhabits: ignore[py/legacy-query] for now\n");
    repo.write("app/shelf.py", silenced + "count: Optional[int]  # noqa: UP045\n");
    assert_eq!(scan(&repo)["summary"]["suppressed"], 2);
    repo.write("app/db.py", "def connect(): ...\n");
    assert_eq!(scan(&repo)["summary"]["suppressed"], 1);
    assert!(
        reports(&repo, "meta/unused-suppression app/shelf.py:4")
            && reports(&repo, "py/optional-union app/shelf.py:3")
    );
}

#[test]
fn an_edit_to_a_manifest_the_configuration_or_a_rule_counts() {
    let repo = repo();
    assert!(!scan(&repo).to_string().contains("\">=3.10\""));
    repo.write("pyproject.toml", repo.read("pyproject.toml").replace("3.11", "3.9"));
    assert!(scan(&repo).to_string().contains("\">=3.10\""));
    repo.write("oldhabits.toml", "[per-path-ignores]\n\"app/*\" = [\"py/legacy-query\"]\n");
    assert!(!reports(&repo, QUERY));
    repo.write(".oldhabits/rules/own.md", "+++\ntitle = \"Own\"\n+++\n");
    repo.write(".oldhabits/rules/own.scm", "(return_statement) @finding");
    assert!(reports(&repo, "custom/own app/shelf.py:4"));
    repo.write(".oldhabits/rules/own.scm", "(function_definition) @finding");
    assert!(reports(&repo, "custom/own app/shelf.py:3"));
}

#[test]
fn a_damaged_or_half_written_cache_is_a_cold_one() {
    let repo = repo();
    scan(&repo);
    let file = cache_files(&repo).remove(0);
    let whole = fs::read(&file).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for damaged in [&whole[..whole.len() / 2], &flipped, &[]] {
        fs::write(&file, damaged).unwrap();
        assert!(reports(&repo, QUERY));
    }
}

#[test]
fn runs_at_once_and_killed_runs_do_no_harm() {
    let repo = repo();
    let start = || repo.command(&["--format", "json"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut children = [start(), start(), start(), start()];
    children[0].kill().unwrap();
    let outputs = children.map(|child| child.wait_with_output().unwrap());
    assert!(outputs[1..].iter().all(|output| output.status.success() && output.stdout == outputs[1].stdout));
    assert!(reports(&repo, QUERY));
}

#[test]
fn an_unwritable_cache_folder_is_no_error() {
    let repo = repo();
    fs::write(repo.cache(), "a file where the folder should be").unwrap();
    let run = repo.run(&["--format", "json"]);
    assert_eq!((run.code, run.stderr.as_str()), (0, ""));
    assert!(common::places(&run.json()).contains(&QUERY.to_owned()));
}

#[test]
fn old_cache_files_go_beyond_the_size_bound_and_others_stay() {
    let repo = repo();
    fs::create_dir(repo.cache()).unwrap();
    for name in ["old.oldhabits-cache", "not-ours.bin"] {
        let file = fs::File::create(repo.cache().join(name)).unwrap();
        file.set_len(300 << 20).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
    }
    scan(&repo);
    assert!(!repo.cache().join("old.oldhabits-cache").exists());
    assert!(repo.cache().join("not-ours.bin").exists());
    assert_eq!(cache_files(&repo).len(), 2);
}

#[test]
fn no_cache_writes_nothing() {
    let repo = repo();
    repo.scan(&["--no-cache"]);
    assert!(cache_files(&repo).is_empty());
}
