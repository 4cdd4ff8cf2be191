//! Broken and outsized source ends in a right answer or an entry under `problems`, within 1 GB.

mod common;

use std::process::Command;

use common::Repo;
use serde_json::Value;

const CAST: &str = "ts/as-any good.ts:1";

/// Scans `files` beside a sound one, which must be reported whatever the others do.
fn scan(files: &[(&str, &str)]) -> Value {
    let repo = Repo::new(files);
    repo.write("good.ts", "x = y as any;\n");
    scan_capped(&repo)
}

fn scan_capped(repo: &Repo) -> Value {
    let args = ["--format", "json", "--no-cache", "--include-generated", "--threads", "2"];
    let mut command = repo.command(&args);
    if cfg!(target_os = "linux") {
        command = Command::new("sh");
        command.args(["-c", "ulimit -v 1000000 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_oldhabits")]);
        command.args(args).current_dir(repo.root());
    }
    let run = common::finish(&mut command, "");
    assert_eq!(run.code, 0, "{}", run.stderr);
    assert!(common::places(&run.json()).contains(&CAST.to_owned()));
    run.json()
}

fn problem<'a>(report: &'a Value, path: &str) -> &'a str {
    let problems = report["problems"].as_array().expect("a list");
    problems
        .iter()
        .find(|problem| problem["path"] == path)
        .and_then(|problem| problem["reason"].as_str())
        .unwrap_or("")
}

fn reports(report: &Value, place: &str) -> bool {
    common::places(report).iter().any(|found| found == place)
}

#[test]
fn a_syntax_error_is_listed_and_the_rest_of_the_file_is_found() {
    let report = scan(&[
        ("a.py", "from typing import Optional\nx: Optional[int]\n\ndef broken(:\n    pass\n"),
        ("b.ts", "x = y as any;\nfunction open() {\n"),
        ("c.py", "def no_colon()\n    pass\n"),
        ("d.ts", "const = ;\n"),
    ]);
    assert!(reports(&report, "py/optional-union a.py:2") && reports(&report, "ts/as-any b.ts:1"));
    assert!(problem(&report, "a.py").contains("syntax error at line 4"));
    for path in ["b.ts", "c.py", "d.ts"] {
        assert!(problem(&report, path).contains("syntax error"), "{path}");
    }
}

#[test]
fn a_file_of_100_mb_is_skipped() {
    let repo = Repo::new(&[("good.ts", "x = y as any;\n")]);
    std::fs::File::create(repo.root().join("huge.py")).unwrap().set_len(100 << 20).unwrap();
    assert!(problem(&scan_capped(&repo), "huge.py").contains("8 MiB"));
}

#[test]
fn a_hundred_thousand_nested_brackets_are_refused() {
    let nested = format!("x = {}1{}\n", "[".repeat(100_000), "]".repeat(100_000));
    let unclosed = format!("x = {}\n", "(".repeat(100_000));
    let chained = format!("x = y{} as any;\n", ".z()".repeat(100_000));
    let report = scan(&[
        ("a.py", &nested),
        ("b.ts", &nested),
        ("c.py", &unclosed),
        ("d.tsx", &unclosed),
        ("e.ts", &chained),
    ]);
    let causes = [
        ("a.py", "nested"),
        ("b.ts", "nested"),
        ("c.py", "syntax error"),
        ("d.tsx", "syntax error"),
        ("e.ts", "nested"),
    ];
    for (path, cause) in causes {
        assert!(problem(&report, path).contains(cause), "{path}: {}", report["problems"]);
    }
}

#[test]
fn a_line_of_5_mb_gives_the_right_answer_or_says_why_not() {
    let text = format!("const blob = \"{}\" as any;\n", "é".repeat(2_500_000));
    let table = format!("from typing import Optional\nx: Optional[list] = [{}]\n", "1,".repeat(2_500_000));
    let report = scan(&[("text.ts", &text), ("table.py", &table)]);
    assert!(reports(&report, "ts/as-any text.ts:1"));
    assert!(problem(&report, "table.py").contains("budget"));
}

#[test]
fn an_import_chain_of_10_000_files_ends_with_a_problem() {
    let repo =
        Repo::new(&[("good.ts", "x = y as any;\n"), ("use.py", "from m0 import db\ndb.query(thing)\n")]);
    for number in 0..10_000 {
        repo.write(format!("m{number}.py"), format!("from m{} import db\n", number + 1));
    }
    repo.write("m10000.py", "from sqlalchemy.orm import Session\ndb = Session()\n");
    repo.write("near.py", "from m9980 import db\ndb.query(thing)\n");
    let report = scan_capped(&repo);
    assert!(problem(&report, "use.py").contains("re-exported too many times"));
    assert!(reports(&report, "py/legacy-query near.py:2"));
}

#[test]
fn cycles_of_imports_values_and_classes_end() {
    let report = scan(&[
        (
            "a.py",
            "from b import *\nfrom b import db\nclass A(B): ...\ndef f(): return g()\ndb.query(x)\nA().s.query(x)\nf().query(x)\n",
        ),
        ("b.py", "from a import *\nfrom a import db\nclass B(A): ...\ndef g(): return f()\n"),
        ("c.ts", "export * from './d';\n"),
        ("d.ts", "export * from './c';\n"),
        ("e.test.ts", "import { seed } from './c';\nbeforeAll(seed);\nit('a', () => {});\n"),
    ]);
    assert_eq!(report["problems"], serde_json::json!([]));
    assert!(!report["findings"].to_string().contains("legacy-query"));
}

#[test]
fn a_yaml_alias_bomb_in_front_matter_does_not_hide_its_other_keys() {
    let mut bomb = "---\nname: bomb\ndescription: Counts.\na0: &a0 [x, x, x, x, x, x, x, x, x]\n".to_owned();
    (1..12).for_each(|n| bomb += &format!("a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9)));
    bomb += "allowed-tools: Read\n---\nCount.\n";
    let report = scan(&[(".claude/agents/bomb.md", &bomb), (".claude/rules/bomb.md", &bomb)]);
    assert!(reports(&report, "agent/ignored-setting .claude/agents/bomb.md:16"), "{report}");
}
