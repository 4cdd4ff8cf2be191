//! `oldhabits context`: the block, where it goes, and when it is out of date.

mod common;

use common::Repo;

const MANIFEST: &str = "[project]\nname = \"shop\"\nrequires-python = \">=3.12\"\ndependencies = [\"pydantic>=2.7\"]\n\n\
                        [dependency-groups]\ndev = [\"pytest>=8\"]\n";
const OLD: &str = "from typing import Optional\n\ndef find(name: Optional[str], age: Optional[int]) -> Optional[int]: ...\n";

fn shop() -> Repo {
    Repo::new(&[
        ("pyproject.toml", MANIFEST),
        ("uv.lock", ""),
        ("Makefile", "lint:\n\truff check .\n"),
        ("shop/users.py", OLD),
        ("shop/orders.py", "def total(code: str | None) -> int: ...\n"),
    ])
}

fn succeed(repo: &Repo, args: &[&str]) -> String {
    let run = repo.run(&[&["context"], args].concat());
    assert_eq!(run.code, 0, "{run:?}");
    run.stdout
}

#[test]
fn the_block_has_the_stack_the_commands_and_only_the_habits_that_are_there() {
    let repo = shop();
    let block = succeed(&repo, &[]);
    let body: Vec<&str> =
        block.lines().filter(|line| !line.is_empty() && !line.starts_with(['<', '#'])).collect();
    let expected = [
        "Python 3.12+, Pydantic 2, pytest 8.",
        "- Install: `uv sync`",
        "- Test: `uv run pytest`",
        "- Lint: `make lint`",
        "- Write `X | None` and `A | B`, not `Optional[X]` and `Union[A, B]`. Follow `shop/orders.py`.",
    ];
    assert_eq!(body, expected);
    assert!(!repo.root().join("AGENTS.md").exists());
}

#[test]
fn a_blocked_migration_is_not_advised() {
    let repo = shop();
    repo.write("pyproject.toml", MANIFEST.replace("3.12", "3.8"));
    assert!(!succeed(&repo, &[]).contains("Optional"));
}

#[test]
fn what_it_writes_passes_the_scan_for_every_target() {
    for (target, path) in [
        ("agents", "AGENTS.md"),
        ("claude", "CLAUDE.md"),
        ("cursor", ".cursor/rules/oldhabits.mdc"),
        ("copilot", ".github/copilot-instructions.md"),
        ("gemini", "GEMINI.md"),
    ] {
        let repo = Repo::from_fixture("legacy-shop");
        for old in ["AGENTS.md", "CLAUDE.md"] {
            _ = std::fs::remove_file(repo.root().join(old));
        }
        succeed(&repo, &["--write", "--target", target]);
        let lines = repo.read(path).lines().count();
        assert!((10..=45).contains(&lines) && succeed(&repo, &["--target", target]).lines().count() <= 40);
        let findings = repo.findings(&["--select", "context,agent"]);
        assert!(findings.iter().all(|finding| !finding.contains(path)), "{findings:?}");
        succeed(&repo, &["--check", "--target", target]);
    }
}

#[test]
fn writing_keeps_every_byte_outside_the_markers() {
    let repo = shop();
    let (before, after) =
        ("\u{feff}# Shop \r\n\r\n<!-- oldhabits:begin -->\r\n", "<!-- oldhabits:end -->\r\nBe brief.");
    repo.write("CLAUDE.md", format!("{before}stale\r\n{after}"));
    succeed(&repo, &["--write"]);
    let text = repo.read("CLAUDE.md");
    assert!(text.starts_with(before) && text.ends_with(after), "{text}");
    assert!(text.contains("pytest 8.\r\n") && !text.contains("stale"));
    succeed(&repo, &["--write"]);
    assert_eq!(repo.read("CLAUDE.md"), text);
    assert!(!repo.root().join("AGENTS.md").exists());
}

#[test]
fn it_repeats_nothing_that_the_file_or_its_imports_say() {
    let repo = shop();
    repo.write("CLAUDE.md", "Pydantic v2. Run `pytest`.\n\n@docs/style.md\n");
    repo.write("docs/style.md", "Never write `Optional`.\n");
    let block = succeed(&repo, &[]);
    assert!(block.contains("Python 3.12+") && block.contains("make lint"));
    assert!(["Pydantic", "run pytest", "Optional"].iter().all(|said| !block.contains(said)), "{block}");
}

#[test]
fn ordinary_commits_leave_it_current_and_a_new_major_does_not() {
    let repo = shop();
    assert_eq!(repo.run(&["context", "--check"]).code, 1);
    succeed(&repo, &["--write"]);
    repo.write("shop/more.py", OLD);
    repo.write("shop/a.py", "name: str | None = None\n");
    succeed(&repo, &["--check"]);
    repo.write("pyproject.toml", MANIFEST.replace("pytest>=8", "pytest>=9"));
    let written = repo.read("AGENTS.md");
    let run = repo.run(&["context", "--check"]);
    assert_eq!(run.code, 1);
    assert!(run.stdout.contains("+Python 3.12+, Pydantic 2, pytest 9."), "{run:?}");
    assert_eq!(repo.read("AGENTS.md"), written);
}

#[test]
fn a_new_claude_file_imports_the_agents_file_that_it_would_hide() {
    let repo = shop();
    repo.write("AGENTS.md", "We use Pydantic 2.\n");
    succeed(&repo, &["--write", "--target", "claude"]);
    let text = repo.read("CLAUDE.md");
    assert!(text.starts_with("@AGENTS.md\n") && !text.contains("Pydantic"), "{text}");
    assert!(repo.findings(&["--select", "context"]).is_empty());
    succeed(&repo, &["--check", "--target", "claude"]);
}

#[test]
fn an_ignored_file_is_added_to_and_not_replaced() {
    let repo = shop();
    repo.write(".gitignore", "AGENTS.md\n");
    repo.write("AGENTS.md", "Be brief.\n");
    succeed(&repo, &["--write"]);
    assert!(repo.read("AGENTS.md").starts_with("Be brief.\n\n<!-- oldhabits:begin -->"));
}

#[test]
fn broken_markers_stop_a_write() {
    let (begin, end) = ("<!-- oldhabits:begin -->\n", "<!-- oldhabits:end -->\n");
    for text in [
        begin.to_owned(),
        end.to_owned(),
        format!("{end}{begin}"),
        format!("{begin}{end}{begin}{end}"),
        "```\n".to_owned(),
    ] {
        let repo = shop();
        repo.write("AGENTS.md", &text);
        let run = repo.run(&["context", "--write"]);
        assert!(run.code == 2 && run.stderr.contains("AGENTS.md"), "{run:?}");
        assert_eq!(repo.read("AGENTS.md"), text);
    }
}

#[test]
fn without_a_root_manifest_the_commands_come_from_the_projects_below() {
    let repo = Repo::new(&[
        ("api/pyproject.toml", MANIFEST),
        ("web/package.json", r#"{"scripts": {"test": "vitest"}}"#),
    ]);
    assert!(succeed(&repo, &[]).contains("- Test: `cd api && pytest` and `cd web && npm run test`"));
}
