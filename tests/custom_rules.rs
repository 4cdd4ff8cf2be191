//! A team's own rules: `[[ban]]` tables, rule files and `test-rules`.

mod common;

use common::Repo;

const PAGE: &str = ".oldhabits/rules/naive-now.md";
const QUERY: &str = ".oldhabits/rules/naive-now.scm";

/// A repository with the worked example of the manual, so that the manual stays true.
fn with_documented_rule() -> Repo {
    let manual = include_str!("../docs/custom-rules.md");
    let block = |open: &str, close: &str| {
        manual.split_once(open).and_then(|(_, rest)| rest.split_once(close)).expect("a block").0
    };
    Repo::new(&[
        (PAGE, block("````markdown\n", "````")),
        (QUERY, block("```scheme\n", "```")),
        (
            "app/clock.py",
            "import datetime as dt\n\na = dt.datetime.now()\nb = dt.datetime.now(dt.UTC)\nc = clock.now()\n",
        ),
    ])
}

#[test]
fn the_documented_rule_runs_by_default_and_passes_its_examples() {
    let repo = with_documented_rule();
    assert_eq!(repo.findings(&["--ignore", "context"]), ["custom/naive-now app/clock.py:3"]);
    let run = repo.run(&["test-rules"]);
    assert_eq!((run.code, run.stdout.lines().next()), (0, Some("ok     custom/naive-now")), "{run:?}");
}

#[test]
fn test_rules_says_missed_or_noisy() {
    for (query, verdict) in [("(class_definition) @finding", "missed"), ("(call) @finding", "noisy")] {
        let repo = with_documented_rule();
        repo.write(QUERY, query);
        let run = repo.run(&["test-rules"]);
        assert!(run.code == 1 && run.stdout.contains(verdict), "{run:?}");
    }
    let repo = with_documented_rule();
    repo.write(PAGE, repo.read(PAGE).replace("[\"now\"]", "[\"today\"]"));
    assert!(repo.run(&["test-rules"]).stdout.contains("the skim passes over"));
}

#[test]
fn a_mistake_names_its_file_line_and_cure() {
    for (path, text, place, cure) in [
        (QUERY, "; calls\n(cal) @finding\n", "naive-now.scm:2:2", "`call`"),
        (QUERY, "(call\n  functon: (_)) @finding\n", "naive-now.scm:2:3", "`function`"),
        (QUERY, "((call) @finding\n (#resolve-to? @finding \"a\"))\n", "naive-now.scm:2:", "`resolves-to?`"),
        (QUERY, "(call) @found\n", "naive-now.scm:1:1", "@finding"),
        (QUERY, "((call) @finding\n", "naive-now.scm:", "parentheses"),
        (PAGE, "+++\ntitle = \"x\"\ntrigers = []\n+++\n", "naive-now.md:3:1", "`triggers`"),
        (PAGE, "+++\ntitle = \"x\"\nkind = \"legcy\"\n+++\n", "naive-now.md:3:8", "`legacy`"),
        (PAGE, "# No front matter\n", "naive-now.md:1:1", "+++"),
    ] {
        let repo = with_documented_rule();
        repo.write(path, text);
        let run = repo.run(&[]);
        assert!(run.code == 2 && run.stderr.contains(place) && run.stderr.contains(cure), "{text}: {run:?}");
    }
}

#[test]
fn an_exploding_query_hits_a_limit_and_spares_the_other_rules() {
    let items = (0..400).map(|number| format!("n{number}, ")).collect::<String>();
    let repo = Repo::new(&[
        (".oldhabits/rules/fours.md", "+++\ntitle = \"Four names\"\nlanguage = \"python\"\n+++\n"),
        (
            ".oldhabits/rules/fours.scm",
            "(list (identifier) @a (identifier) @b (identifier) @c (identifier) @finding)",
        ),
        ("big.py", &format!("from typing import Optional\nx: Optional[list] = [{items}]\n")),
    ]);
    let report = repo.scan(&["--select", "custom,py/optional-union"]);
    assert_eq!(common::places(&report), ["py/optional-union big.py:2"]);
    assert_eq!(report["problems"][0]["path"], "big.py");
    assert!(report["problems"][0]["reason"].as_str().unwrap().contains("`custom/fours` hit its match limit"));
}

#[test]
fn each_predicate_narrows_a_query() {
    let code = "import requests
from flask import Blueprint
from app.base import Job
pages = Blueprint('pages', __name__)
class Mailer(Job):
    async def run(self):
        for url in self.urls:
            requests.get(url, timeout=1)
@pages.get('/')
def index():
    return requests.Session().get('/')
";
    for (predicate, lines) in [
        ("resolves-to? @callee \"requests.get\"", &[8][..]),
        ("value-is? @callee \"requests.*.get\"", &[11]),
        ("inherits? @finding \"app.base.Job\"", &[8]),
        ("decorated-with? @finding \"flask.Blueprint().*\"", &[11]),
        ("inside? @finding \"for_statement\"", &[8]),
        ("parent-is? @finding \"decorator\"", &[9]),
        ("not-has-keyword? @finding \"timeout\"", &[11, 9]),
        ("in-async? @finding", &[8]),
        ("in-path? @finding \"lib/*\"", &[]),
        ("not-in-loose-zone? @finding", &[11, 8, 9]),
    ] {
        let query = format!(
            "((call function: (attribute attribute: (_) @name) @callee) @finding (#eq? @name \"get\") (#{predicate}))"
        );
        let repo = Repo::new(&[
            (".oldhabits/rules/get.md", "+++\ntitle = \"get\"\n+++\n"),
            (".oldhabits/rules/get.scm", &query),
            ("app/__init__.py", ""),
            ("app/base.py", "class Job: ...\n"),
            ("app/mail.py", code),
        ]);
        let expected: Vec<String> =
            lines.iter().map(|line| format!("custom/get app/mail.py:{line}")).collect();
        assert_eq!(repo.findings(&["--select", "custom"]), expected, "{predicate}");
    }
}

#[test]
fn a_function_scope_lets_a_query_see_into_blocks() {
    let repo = Repo::new(&[
        (
            ".oldhabits/rules/stub.md",
            "+++\ntitle = \"stub\"\nscope = \"function\"\ntriggers = [\"pass\"]\n+++\n",
        ),
        (".oldhabits/rules/stub.scm", "(function_definition body: (block . (pass_statement) .)) @finding"),
        (
            "a.py",
            "class A:\n    @cached\n    def stub(self):\n        pass\n\n    def real(self):\n        go()\n        pass\n",
        ),
    ]);
    assert_eq!(repo.findings(&["--select", "custom"]), ["custom/stub a.py:3"]);
}

#[test]
fn a_ban_follows_imports_aliases_and_re_exports() {
    let repo = Repo::new(&[
        (
            "oldhabits.toml",
            "[[ban]]\nsymbol = \"moment\"\ninstead = \"date-fns\"\n\n\
             [[ban]]\nsymbol = \"app.db.legacy_session\"\ninstead = \"app.db.session\"\nid = \"old-session\"\n",
        ),
        ("web/a.ts", "import clock from \"moment\";\nclock().format();\nconst word = \"moment\";\n"),
        ("web/b.ts", "const moment = 1;\nuse(moment, other.moment);\n"),
        ("web/c.ts", "import \"moment/locale/fr\";\n"),
        ("src/app/__init__.py", "from app.db import legacy_session\n"),
        ("src/app/db.py", "def legacy_session(): ...\n"),
        ("src/app/one.py", "from .db import legacy_session as old\nold()\n"),
        ("src/app/two.py", "from app import db, legacy_session\ndb.legacy_session()\nlegacy_session()\n"),
        ("src/app/three.py", "from other import legacy_session\nlegacy_session()\n"),
    ]);
    let expected = [
        "custom/moment web/a.ts:2",
        "custom/moment web/c.ts:1",
        "custom/old-session src/app/__init__.py:1",
        "custom/old-session src/app/one.py:2",
        "custom/old-session src/app/two.py:2",
        "custom/old-session src/app/two.py:3",
    ];
    assert_eq!(repo.findings(&["--select", "custom"]), expected);
    assert_eq!(repo.findings(&["--select", "custom", "--exhaustive"]), expected);
    assert!(repo.run(&[]).stdout.contains("custom/old-session"));
}
