//! What `check` lets through and what it stops. Each edit is tried against a baseline, with and without git,
//! and against a commit.

mod common;

use common::{Repo, places};

const RULES: &str = "select = ['py/optional-union', 'ts/as-any']\n";
const HEAD: &str = "from typing import Optional\n\n";
const FIND: &str = "def find(name: Optional[str], limit: Optional[int] = 10) -> int:\n    return 1\n\n";
const LOAD: &str = "def load(key: Optional[int]):\n    return key\n\n";
const FIXED_LOAD: &str = "def load(key: int | None):\n    return key\n\n";
const CART: &str =
    "export function total(order: Order) {\n  return sum('net', (order as any).lines, x => x.price);\n}\n";

fn module(parts: &[&str]) -> String {
    HEAD.to_owned() + &parts.concat()
}

/// Makes `edit` and expects these places to be new, and so many findings to be fixed.
fn check(edit: impl Fn(&Repo), new: &[&str], fixed: usize) {
    for way in ["baseline", "baseline in git", "uncommitted", "committed"] {
        let repo = Repo::new(&[
            ("oldhabits.toml", RULES),
            ("app/users.py", &module(&[FIND, LOAD])),
            ("web/cart.ts", CART),
        ]);
        if way != "baseline" {
            repo.commit("2026-01-05");
            repo.git(&["checkout", "-q", "-b", "work"]);
        }
        let reference: &[&str] = if way.starts_with("baseline") { &[] } else { &["--since", "main"] };
        if reference.is_empty() {
            assert_eq!(repo.run(&["baseline"]).code, 0);
        }
        edit(&repo);
        if way == "committed" {
            repo.commit("2026-01-06");
        }
        let run = repo.run(&[&["check", "--format", "json"], reference].concat());
        let found = places(&run.json());
        let found: Vec<&str> = found.iter().filter_map(|place| place.split(' ').nth(1)).collect();
        assert_eq!(found, new, "{way}");
        assert_eq!(run.json()["summary"]["fixed"], fixed, "{way}");
        assert_eq!(run.code, i32::from(!new.is_empty()), "{way}: {run:?}");
    }
}

fn users(parts: &[&str]) -> impl Fn(&Repo) {
    let text = module(parts);
    move |repo| repo.write("app/users.py", &text)
}

#[test]
fn shifted_and_reordered_lines_are_not_new() {
    check(users(&["# A comment.\nLIMIT = 3\n\n", LOAD, FIND]), &[], 0);
}

#[test]
fn reformatted_code_is_not_new() {
    let find = "def find(\n\tname:Optional[\n\t\tstr  # who\n\t],\n\tlimit: Optional[int]=10,\n) -> int:\n\treturn 1\n";
    check(users(&[find, LOAD]), &[], 0);
    let cart = "export function total(order: Order)\n{\n\treturn sum(\n\t\t\"net\",\n\t\t(order as any)\n\t\t\t.lines,\n\t\t(x) => x.price,\n\t)\n}\n";
    check(|repo| repo.write("web/cart.ts", cart), &[], 0);
}

#[test]
fn indented_code_is_not_new() {
    for opening in ["if True:\n", "class Users:\n"] {
        let indented: String = LOAD.lines().map(|line| format!("    {line}\n")).collect();
        check(users(&[FIND, opening, &indented]), &[], 0);
    }
}

#[test]
fn other_line_ends_and_encodings_are_not_new() {
    let edit = |repo: &Repo| {
        repo.write("app/users.py", format!("\u{feff}{}", module(&[FIND, LOAD]).replace('\n', "\r\n")));
        repo.write("web/cart.ts", CART.replace('\n', "\r"));
    };
    check(edit, &[], 0);
}

#[test]
fn a_renamed_or_moved_file_is_not_new() {
    let edit = |repo: &Repo| {
        repo.write("core/people.py", module(&[FIND, LOAD]));
        repo.remove("app/users.py");
        repo.write("web/cart.tsx", CART.replace("total", "net"));
        repo.remove("web/cart.ts");
    };
    check(edit, &[], 0);
}

#[test]
fn a_function_that_is_renamed_or_moved_is_not_new() {
    check(users(&[FIND, &LOAD.replace("load", "fetch")]), &[], 0);
    let edit = |repo: &Repo| {
        users(&["from app.store import load\n", FIND, "load(1)\n"])(repo);
        repo.write("app/store.py", module(&[LOAD]));
    };
    check(edit, &[], 0);
}

#[test]
fn a_fix_is_counted() {
    check(users(&[FIND, FIXED_LOAD]), &[], 1);
    check(|repo| repo.remove("app/users.py"), &[], 3);
}

#[test]
fn mending_one_habit_does_not_make_its_neighbour_new() {
    let python = "from typing import Dict, List, Optional, Union\n\n\
        def f(a: Dict[str, Optional[int]], b: Optional[List[int]]) -> Union[List[str], int]: ...\n";
    for rule in ["py/optional-union", "py/legacy-typing"] {
        let repo = Repo::new(&[("a.py", python), ("a.ts", "send(a as any, b as any, c as any);\n")]);
        repo.run(&["baseline"]);
        repo.run(&["fix", "--select", rule]);
        repo.write("a.ts", "send(a, b as any, c);\n");
        let run = repo.run(&["check", "--format", "json"]);
        assert_eq!((run.code, &run.json()["summary"]["fixed"]), (0, &5.into()), "{rule}: {run:?}");
    }
}

#[test]
fn an_edit_after_a_finding_is_not_new_but_another_use_is() {
    check(users(&[&FIND.replace("10", "20"), &LOAD.replace("])", "] = None)")]), &[], 0);
    check(|repo| repo.write("web/cart.ts", CART.replace("price", "cost")), &[], 0);
    check(|repo| repo.write("web/cart.ts", CART.replace("lines", "fees")), &["web/cart.ts:2"], 1);
}

#[test]
fn a_fix_does_not_pay_for_a_fault_in_the_same_file() {
    check(users(&[FIND, FIXED_LOAD, "def save(path: Optional[str]): ...\n"]), &["app/users.py:9"], 1);
    check(users(&[FIND, FIXED_LOAD, &LOAD.replace("load", "save")]), &["app/users.py:9"], 1);
    check(users(&[FIND, "def load(key: int | None, age: Optional[int]): ...\n"]), &["app/users.py:6"], 1);
    let cart = CART.replace("(order as any)", "order") + &CART.replace("total", "gross");
    check(|repo| repo.write("web/cart.ts", &cart), &["web/cart.ts:5"], 1);
}

#[test]
fn a_fix_does_not_pay_for_its_twin_in_another_file() {
    let edit = |repo: &Repo| {
        users(&[FIND, FIXED_LOAD])(repo);
        repo.write("app/orders.py", module(&[LOAD]));
    };
    check(edit, &["app/orders.py:3"], 1);
}

#[test]
fn a_copy_is_new() {
    check(users(&[FIND, LOAD, LOAD]), &["app/users.py:9"], 0);
    check(|repo| repo.write("app/a_copy.py", module(&[LOAD])), &["app/a_copy.py:3"], 0);
}

#[test]
fn a_rename_hides_neither_a_copy_nor_a_new_fault() {
    let edit = |repo: &Repo| {
        repo.remove("app/users.py");
        repo.write("app/a_copy.py", module(&[LOAD]));
        repo.write("app/people.py", module(&[FIND, LOAD, "age: Optional[float] = None\n"]));
    };
    check(edit, &["app/a_copy.py:3", "app/people.py:9"], 0);
}

#[test]
fn many_files_alike_can_move_at_once() {
    let repo = Repo::new(&[("oldhabits.toml", RULES)]);
    (0..300).for_each(|n| repo.write(format!("old/m{n}.py"), module(&[LOAD])));
    repo.run(&["baseline"]);
    std::fs::rename(repo.root().join("old"), repo.root().join("new")).unwrap();
    (0..300).step_by(3).for_each(|n| repo.remove(&format!("new/m{n}.py")));
    let run = repo.run(&["check", "--format", "json"]);
    assert_eq!((run.code, &run.json()["summary"]["fixed"]), (0, &100.into()), "{run:?}");
}

#[test]
fn a_check_of_one_file_knows_what_moved_there() {
    let repo = Repo::new(&[("oldhabits.toml", RULES), ("a.py", &module(&[FIND, LOAD]))]);
    repo.run(&["baseline"]);
    repo.commit("2026-01-05");
    repo.write("a.py", module(&[FIND, "age: Optional[float] = None\n"]));
    repo.write("b.py", module(&[LOAD]));
    for reference in [&[][..], &["--since", "HEAD"]] {
        assert_eq!(repo.run(&[&["check", "b.py"], reference].concat()).code, 0);
        assert_eq!(repo.run(&[&["check", "a.py"], reference].concat()).code, 1);
    }
}

#[test]
fn notes_and_blocked_findings_are_shown_but_pass() {
    let repo = Repo::new(&[("pyproject.toml", "[project]\nrequires-python = '>=3.8'\n")]);
    let rules = ["--select", "py/optional-union,ts/loose-tsconfig"];
    repo.run(&[&["baseline"], &rules[..]].concat());
    repo.write("a.py", module(&[LOAD]));
    repo.write("a.ts", "export const a = 1;\n");
    repo.write("tsconfig.json", r#"{"compilerOptions": {"strict": true}}"#);
    let run = repo.run(&[&["check", "--format", "json"], &rules[..]].concat());
    assert_eq!(run.code, 0, "{run:?}");
    assert!(
        run.stdout.contains("py/optional-union") && run.stdout.contains(r#""severity": "note""#),
        "{run:?}"
    );
}

#[test]
fn since_compares_with_the_merge_base_and_writes_nothing() {
    let repo = Repo::new(&[("oldhabits.toml", RULES), ("a.py", &module(&[LOAD]))]);
    repo.commit("2026-01-05");
    repo.git(&["branch", "work"]);
    repo.write("a.py", module(&[FIXED_LOAD]));
    repo.commit("2026-01-06");
    repo.git(&["checkout", "-q", "work"]);
    assert_eq!(repo.run(&["check", "--since", "main"]).code, 0);
    assert_eq!(repo.git(&["status", "--porcelain", "--ignored"]), "");
}

#[test]
fn writing_a_ban_does_not_make_old_code_new() {
    let repo = Repo::new(&[("a.py", "import requests\n\nrequests.get(url)\n"), ("CLAUDE.md", "# Shop\n")]);
    repo.commit("2026-01-05");
    repo.write("CLAUDE.md", "# Shop\n\n- Never use `requests.get`.\n");
    let check = || repo.run(&["check", "--since", "HEAD", "--select", "context/banned-symbol"]);
    let run = check();
    assert!(run.code == 0 && run.stdout.contains("context/banned-symbol (1)"), "{run:?}");
    repo.write("b.py", "import requests\n\nrequests.get(other)\n");
    assert_eq!(check().code, 1);
}

#[test]
fn since_says_how_to_mend_what_it_lacks() {
    let repo = Repo::new(&[("a.py", &module(&[LOAD]))]);
    let fails = |args: &[&str], words: &str| {
        let run = repo.run(&[&["check"], args].concat());
        assert!(run.code == 2 && run.stderr.contains(words), "{words}: {run:?}");
    };
    fails(&["--since", "main"], "git init");
    repo.git(&["init", "-q", "-b", "main"]);
    fails(&["--since", "main"], "no commit yet");
    repo.commit("2026-01-05");
    fails(&["--since", "mian"], "did you mean `main`");
    fails(&["--since=--all"], "unknown git ref");
    repo.git(&["branch", "release"]);
    repo.commit("2026-01-06");
    let url = format!("file://{}", repo.root().display());
    repo.git(&["clone", "-q", "--depth=1", "--no-single-branch", &url, "../shallow"]);
    fails(&["../shallow", "--since", "origin/release"], "git fetch --unshallow");
    fails(&["../shallow", "--since", "HEAD~1"], "git fetch --unshallow");
    let run = common::finish(repo.command(&["check", "--since", "main"]).env("PATH", ""), "");
    assert!(run.code == 2 && run.stderr.contains("install git"), "{run:?}");
}

#[test]
fn since_refuses_a_clone_that_lacks_the_old_files() {
    let repo = Repo::new(&[("a.py", &module(&[LOAD]))]);
    repo.commit("2026-01-05");
    repo.write("a.py", module(&[LOAD, "# More.\n"]));
    repo.commit("2026-01-06");
    repo.git(&["config", "uploadpack.allowFilter", "true"]);
    repo.git(&[
        "clone",
        "-q",
        "--filter=blob:none",
        &format!("file://{}", repo.root().display()),
        "../partial",
    ]);
    let run = repo.run(&["check", "../partial", "--since", "HEAD~1"]);
    assert!(run.code == 2 && run.stderr.contains("partial clone"), "{run:?}");
}
