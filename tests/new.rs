//! `oldhabits new`.

mod common;

use common::Repo;

fn new(repo: &Repo, args: &[&str]) -> String {
    let run = repo.run(&[&["new"], args].concat());
    assert_eq!((run.code, run.stderr.as_str()), (0, ""), "{args:?}");
    run.stdout
}

#[test]
fn the_test_runner_knows_a_server_below_a_root_of_another_language() {
    let repo = Repo::new(&[
        ("package.json", r#"{"scripts": {"test": "vitest"}}"#),
        ("web/package.json", r#"{"scripts": {"test": "jest"}}"#),
        ("backend/pyproject.toml", "[project]\nname = 'shop'\ndependencies = ['pytest']\n"),
        ("docs/requirements.txt", "pytest\n"),
    ]);
    assert_eq!(repo.run(&["new", "team"]).code, 0);
    let text = repo.read(".claude/agents/test-runner.md");
    assert!(text.contains("`npm run test`") && text.contains("`cd backend && pytest`"), "{text}");
    assert!(!text.contains("cd web") && !text.contains("cd docs"), "{text}");
}

#[test]
fn all_that_it_writes_passes_the_scan() {
    let repo = Repo::new(&[]);
    let awkward = "Use for: \"quotes\" # and --- marks\n<b>";
    new(&repo, &["skill", "sql-style"]);
    new(&repo, &["skill", "release", "--tools", "Bash(git tag *), Read", "--description", awkward]);
    new(&repo, &["agent", "sql-reviewer", "--skills", "sql-style", "--model", "opus[1m]"]);
    new(&repo, &["agent", "null"]);
    new(&repo, &["command", "audit", "--agent", "sql-reviewer", "--argument-hint", "[a] [b]"]);
    new(&repo, &["style", "terse"]);
    assert_eq!(repo.findings(&["--select", "agent"]), [""; 0]);
    let agent = repo.read(".claude/agents/sql-reviewer.md");
    assert!(
        agent.contains("\ntools: Read, Grep, Glob\nmodel: \"opus[1m]\"\nskills:\n  - sql-style\n---\n"),
        "{agent}"
    );
    assert!(repo.read(".claude/commands/audit.md").contains("context: fork\nagent: sql-reviewer\n"));
    assert!(repo.read(".claude/output-styles/terse.md").contains("keep-coding-instructions: true"));
}

#[test]
fn what_a_scan_would_report_is_not_written() {
    let repo = Repo::new(&[]);
    let refusals: [(&[&str], &str); 6] = [
        (&["agent", "../Up Here"], "`up-here`"),
        (&["agent", "a", "--tools", "Raed"], "`Read`"),
        (&["agent", "a", "--model", "sonet"], "`sonnet`"),
        (&["agent", "a", "--skills", "absent"], "no skill named"),
        (&["agent", "code-reviewer", "--tools", "Edit"], "agent/broad-tools"),
        (&["skill", "a", "--agent", "absent"], "no subagent named"),
    ];
    for (args, cause) in refusals {
        let run = repo.run(&[&["new"], args].concat());
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:?}");
    }
    assert!(!repo.root().join(".claude").exists());
    new(&repo, &["command", "ship"]);
    assert!(repo.run(&["new", "skill", "ship"]).stderr.contains("agent/shadowed"));
}

#[test]
fn a_team_knows_the_repository() {
    let repo = Repo::from_fixture("legacy-shop");
    repo.write("Makefile", "test:\n\tpytest\n");
    repo.write("api/alembic/env.py", "");
    repo.write("api/alembic/versions/01_start.py", "");
    assert!(new(&repo, &["team"]).contains("Use it when a table or a column changes."));
    for (name, fact) in [
        ("code-reviewer", "select()"),
        ("test-runner", "`make test`"),
        ("migration-author", "`api/alembic/versions`"),
    ] {
        let text = repo.read(&format!(".claude/agents/{name}.md"));
        assert!(text.contains(fact) && text.split_whitespace().count() < 200, "{text}");
    }
    assert_eq!(repo.findings(&["--select", "agent"]), [""; 0]);
    assert_eq!(new(&Repo::new(&[("a.py", "")]), &["team"]).matches("Wrote").count(), 1);
}

#[test]
fn it_overwrites_only_with_force() {
    let path = ".claude/agents/test-runner.md";
    let repo = Repo::new(&[(path, "Mine.\n"), ("Makefile", "test:\n\ttrue\n")]);
    let refused = repo.run(&["new", "team"]);
    assert!(refused.code == 2 && refused.stderr.contains("--force"), "{refused:?}");
    assert!(new(&repo, &["team", "--dry-run"]).contains("name: test-runner"));
    assert!(repo.read(path) == "Mine.\n" && !repo.root().join(".claude/agents/code-reviewer.md").exists());
    new(&repo, &["team", "--force"]);
    assert!(repo.read(path).contains("make test"));
}
