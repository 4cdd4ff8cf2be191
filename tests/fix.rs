//! `oldhabits fix` as a command: what it writes, prints and refuses. `fix_rewrites.rs` has each rewrite.

mod common;

use std::fs;

use common::Repo;

const OLD: &str = "from typing import Optional\n\n# café\nlimit: Optional[int] = None\n";
const NEW: &str = "# café\nlimit: int | None = None\n";

#[test]
fn it_says_what_was_fixed_and_why_the_rest_was_left() {
    let repo = Repo::new(&[
        ("a.py", OLD),
        (
            "b.py",
            "from typing import Optional\nTree = Optional[\"Node\"]\ndef add(items=[]):\n    items.append(1)\n",
        ),
    ]);
    let run = repo.run(&["fix"]);
    assert_eq!((run.code, repo.read("a.py").as_str()), (0, NEW));
    for text in ["Fixed 1 finding in 1 file", "Left 2 findings", "needs --unsafe", "quoted name", "b.py:2"] {
        assert!(run.stdout.contains(text), "{text}: {run:?}");
    }
    let again = repo.run(&["fix", "--format", "json"]).json();
    assert_eq!((again["fixed"].as_array().unwrap().len(), again["left"].as_array().unwrap().len()), (0, 2));
}

#[test]
fn paths_and_selection_narrow_it() {
    let both = "from typing import List, Optional\nx: Optional[List[int]]\n";
    let repo = Repo::new(&[("pyproject.toml", ""), ("app/a.py", both), ("lib/b.py", both)]);
    repo.run(&["fix", "app", "--select", "py/legacy-typing"]);
    assert_eq!(repo.read("app/a.py"), "from typing import Optional\nx: Optional[list[int]]\n");
    assert_eq!(repo.read("lib/b.py"), both);
    assert_eq!(repo.run(&["fix", "missing"]).code, 2);
}

#[test]
fn blocked_suppressed_and_broken_code_stays() {
    let suppressed =
        "from typing import List\nx: List[int]  # oldhabits: ignore[py/legacy-typing] public API\n";
    let broken = "from typing import List\nx: List[int]\nprint(1 +* / 2)\n";
    let repo = Repo::new(&[
        ("pyproject.toml", "[project]\nname = \"a\"\nrequires-python = \">=3.9\"\n"),
        ("blocked.py", OLD),
        ("suppressed.py", suppressed),
        ("broken.py", broken),
    ]);
    let run = repo.run(&["fix", "--unsafe", "--ignore-suppressions"]);
    assert_eq!(
        ["blocked.py", "suppressed.py", "broken.py"].map(|path| repo.read(path)),
        [OLD, suppressed, broken]
    );
    assert!(
        run.stdout.contains("blocked: needs python >=3.10") && run.stdout.contains("syntax error"),
        "{run:?}"
    );
}

#[test]
fn encodings_and_line_ends_stay_in_files_and_in_patches() {
    type Save = fn(&str) -> Vec<u8>;
    let forms: [(&str, Save); 6] = [
        ("plain name.py", |text| text.trim_end().into()),
        ("crlf.py", |text| text.replace('\n', "\r\n").into()),
        ("cr.py", |text| text.replace('\n', "\r").into()),
        ("mark.py", |text| format!("\u{feff}{text}").into()),
        ("latin.py", |text| text.chars().map(|c| c as u8).collect()),
        ("wide.py", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ];
    for through_patch in [false, true] {
        let repo = Repo::new(&[]);
        forms.iter().for_each(|(path, save)| repo.write(path, save(OLD)));
        let holds = |text| {
            forms.iter().for_each(|(path, save)| {
                assert_eq!(fs::read(repo.root().join(path)).unwrap(), save(text), "{path}")
            })
        };
        if through_patch {
            repo.commit("2026-01-05");
            let patch = repo.command(&["fix", "--diff"]).output().unwrap().stdout;
            holds(OLD);
            repo.write("change.patch", patch);
            repo.git(&["apply", "change.patch"]);
        } else {
            repo.run(&["fix"]);
        }
        holds(NEW);
    }
}

#[cfg(unix)]
#[test]
fn a_script_stays_executable_and_an_odd_name_stays_one_name() {
    use std::os::unix::fs::PermissionsExt;
    let (script, odd) = ("run.py", "a\"\n+++ b.py");
    let repo = Repo::new(&[(script, OLD), (odd, OLD)]);
    fs::set_permissions(repo.root().join(script), fs::Permissions::from_mode(0o755)).unwrap();
    repo.run(&["fix", script]);
    assert_eq!(fs::metadata(repo.root().join(script)).unwrap().permissions().mode() & 0o777, 0o755);
    repo.commit("2026-01-05");
    repo.run(&["fix", "--diff", "--output", "change.patch"]);
    repo.git(&["apply", "change.patch"]);
    assert_eq!([repo.read(script), repo.read(odd)], [NEW, NEW]);
}

#[test]
fn a_patch_for_a_folder_elsewhere_says_where_it_applies() {
    let repo = Repo::new(&[("pyproject.toml", ""), ("here/a.py", OLD), ("there/a.py", OLD)]);
    let diff = |path: &str| {
        common::finish(repo.command(&["fix", "--diff", path]).current_dir(repo.root().join("here")), "")
    };
    assert!(!diff(".").stderr.contains("apply it there"));
    let run = diff("../there");
    assert!(run.stderr.contains("there`: apply it there"), "{run:?}");
    repo.write("change.patch", run.stdout);
    repo.git(&["-C", "there", "apply", "../change.patch"]);
    assert_eq!([repo.read("here/a.py"), repo.read("there/a.py")], [OLD, NEW]);
}

#[test]
fn a_version_that_cannot_be_read_is_not_taken_for_a_current_one() {
    let cases = [
        ("[project]\nrequires-python = 3.9\n", "`requires-python` at line 2", OLD),
        ("[project]\nrequires-python = 'old'\n", "`requires-python` at line 2", OLD),
        ("[project]\nrequires-python = >=3.9\n", "not valid TOML", OLD),
        ("[project]\nrequires-python = '>=3.11'\n[tool\n", "not valid TOML", NEW),
    ];
    for (manifest, warning, result) in cases {
        let repo = Repo::new(&[("pyproject.toml", manifest), ("a.py", OLD)]);
        let run = repo.run(&["fix"]);
        assert!(run.stderr.contains(warning), "{run:?}");
        assert_eq!(run.stdout.contains("the Python version is unknown"), result == OLD, "{run:?}");
        assert_eq!(repo.read("a.py"), result, "{manifest}");
    }
}

#[test]
fn an_import_that_another_module_takes_stays() {
    let lender = "from typing import Dict, List, Optional, Set\nx: Optional[Dict[Set[int], List[int]]]\n";
    let repo = Repo::new(&[
        ("pyproject.toml", ""),
        ("app/__init__.py", ""),
        ("app/compat.py", lender),
        ("app/star.py", "from .compat import *\n"),
        ("by_name.py", "from app.compat import Optional as Maybe\n"),
        ("by_attribute.py", "from app import compat\nprint(compat.List)\n"),
        ("by_star.py", "from app.star import *\nprint(Set)\n"),
    ]);
    repo.run(&["fix", "app/compat.py"]);
    assert_eq!(
        repo.read("app/compat.py"),
        "from typing import List, Optional, Set\nx: dict[set[int], list[int]] | None\n"
    );
}

#[test]
fn a_shared_mock_is_mended_once_where_it_is_made() {
    let conftest = "import pytest\nfrom unittest.mock import Mock\n\n@pytest.fixture\ndef store():\n    store = Mock()\n    store.save.return_value = 1\n    return store\n";
    let test = "async def test_saves(store):\n    await store.save()\n";
    let repo = Repo::new(&[
        ("pyproject.toml", ""),
        ("tests/conftest.py", conftest),
        ("tests/test_a.py", test),
        ("tests/test_b.py", test),
    ]);
    let narrow = repo.run(&["fix", "--unsafe", "tests/test_a.py"]);
    assert!(
        narrow.stdout.contains("outside the given paths") && repo.read("tests/conftest.py") == conftest,
        "{narrow:?}"
    );
    repo.run(&["fix", "--unsafe"]);
    let mended = conftest
        .replace("import Mock", "import AsyncMock, Mock")
        .replace("Mock()\n", "Mock()\n    store.save = AsyncMock()\n");
    assert_eq!(repo.read("tests/conftest.py"), mended);
}

fn random_type(random: &mut fastrand::Rng, depth: u32) -> String {
    let leaves = ["int", "str", "None", "Node", "\"Node\"", "'Node'", "Literal[\"a\"]", "List", "Tuple[()]"];
    if depth == 0 || random.u8(..5) == 0 {
        return (*random.choice(&leaves).expect("a leaf")).to_owned();
    }
    let [a, b] = [(); 2].map(|()| random_type(random, depth - 1));
    match random.u8(..10) {
        0 | 1 => format!("Optional[{a}]"),
        2 => format!("t.Optional[ ({a}) ]"),
        3 => format!("Union[{a}, {b}]"),
        4 => format!("Union[  # note\n        {a},  # note, too\n        {b},\n    ]"),
        5 => format!("Optional[\n        {a}\n    ]"),
        6 => format!("Dict[{a}, {b}]"),
        7 => format!("t.Deque[{a}]"),
        8 => format!("Optional[{a}] | int"),
        _ => format!("List[{a}]"),
    }
}

/// `FUZZ_ROUNDS` raises the number of files for a long run.
#[test]
fn random_annotations_still_parse_and_a_second_fix_changes_nothing() {
    let rounds = std::env::var("FUZZ_ROUNDS").ok().and_then(|it| it.parse().ok()).unwrap_or(120);
    let mut random = fastrand::Rng::with_seed(11);
    let repo = Repo::new(&[]);
    let paths: Vec<String> = (0..rounds).map(|index| format!("m{index}.py")).collect();
    for path in &paths {
        let future = if random.bool() { "from __future__ import annotations\n" } else { "" };
        let [a, b, c] = [(); 3].map(|()| random_type(&mut random, 3));
        let imports = "import typing as t\nfrom typing import (\n    Dict,  # note\n    List, Literal,\n    Optional,\n    Union,\n)\n";
        repo.write(
            path,
            format!("{future}{imports}class Node: ...\nAlias = {a}\ndef f(x: {b}) -> {c}: ...\n"),
        );
    }
    let read = || paths.iter().map(|path| repo.read(path)).collect::<Vec<_>>();
    let before = read();
    let report = repo.run(&["fix", "--format", "json"]).json();
    let after = read();
    assert!(report["fixed"].as_array().unwrap().len() > rounds * 3);
    assert!(!report["left"].to_string().contains("would not parse"), "{report}");
    assert_eq!(
        repo.scan(&["--exhaustive", "--select", "py/optional-union"])["problems"],
        serde_json::json!([])
    );
    for (old, new) in before.iter().zip(&after) {
        assert_eq!(old.matches("# note").count(), new.matches("# note").count(), "{old}\n{new}");
        let is_union_of_string =
            ["Node\" |", "Node' |", "| \"Node", "| 'Node", "None | None"].iter().any(|bad| new.contains(bad));
        assert!(!is_union_of_string, "{old}\n{new}");
    }
    repo.run(&["fix"]);
    for (first, second) in after.iter().zip(read()) {
        assert_eq!(*first, second);
    }
}
