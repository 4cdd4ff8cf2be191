//! Feeds mutated fixtures to every parser that is written here. None may panic or hang, and the skim must
//! agree with `--exhaustive` on each source file that still parses.
//!
//! By default each test runs one seeded round. For a long run of one:
//! `FUZZ_SECONDS=600 FUZZ_SEED=1 FUZZ_KEEP=some/folder cargo test --release --test fuzz python -- --nocapture`

mod common;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use common::{Repo, Run};
use fastrand::Rng;

const TOKENS: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    "'",
    "\"",
    "\"\"\"",
    "`",
    "${",
    "/",
    "/*",
    "*/",
    "//",
    "#",
    "\\",
    "\n",
    "\n\n",
    "\n    ",
    "\t",
    " ",
    ":",
    ";",
    ",",
    ".",
    "=",
    "=>",
    "@",
    "*",
    "!",
    "?",
    "|",
    "-",
    "---\n",
    "é",
    "😀",
    "\u{a0}",
    "\0",
    "\r",
    "f",
    "0",
    "99999999999999999999",
    " as any",
    "\\\n",
    " # c\n",
    " // c\n",
    "/* c */",
];

#[test]
fn python() {
    sources(&[".py"]);
}

#[test]
fn typescript() {
    sources(&[".ts", ".tsx", ".js"]);
}

#[test]
fn manifests() {
    let names = [
        ".toml",
        ".json",
        ".txt",
        ".cfg",
        ".ini",
        ".yaml",
        ".lock",
        "setup.py",
        "Pipfile",
        "Makefile",
        ".python-version",
    ];
    projects(&names);
}

#[test]
fn assistant_files() {
    projects(&[".md", ".mdc", ".cursorrules", "settings.json"]);
}

#[test]
fn junit_reports() {
    let reports = seeds(&[".xml"]);
    fuzz("junit_reports", |rng| {
        let repo = Repo::from_fixture("legacy-shop");
        (0..100).for_each(|number| repo.write(format!("reports/{number}.xml"), mutant(rng, &reports).1));
        survives(&repo, &["flaky", "reports"], "");
        100
    });
}

/// The files of which a project has only one, each read by a run of its own.
#[test]
fn stored_files() {
    let repo = Repo::from_fixture("legacy-shop");
    let stored = |args: &[&str], path: &str| {
        (repo.run(args).code == 0).then(|| repo.read(path)).expect("a stored file")
    };
    let event = r#"{"hook_event_name": "PostToolUse", "tool_name": "Edit", "tool_input": {"file_path": "AGENTS.md"}}"#;
    let config = "select = [\"py\"]\nexclude = [\"a/**\"]\n[versions]\npython = \">=3.9\"\n[[ban]]\nsymbol = \"a.b\"\ninstead = \"c\"\n";
    let inputs: [(&str, String, &[&str]); 7] = [
        ("oldhabits-baseline.jsonl", stored(&["baseline"], "oldhabits-baseline.jsonl"), &["check"]),
        (
            "list.md",
            stored(&["checklist", "-o", "list.md"], "list.md"),
            &["checklist", "--previous", "list.md"],
        ),
        ("oldhabits.toml", config.to_owned(), &["scan"]),
        (
            "CODEOWNERS",
            "* @all\n[Web][2] @web\n/web/**/*.ts @a/b # c\n!web/x\\ y\n".to_owned(),
            &["checklist"],
        ),
        (
            ".oldhabits/rules/a.md",
            include_str!("../queries/py/legacy-super.md").to_owned(),
            &["explain", "custom/a"],
        ),
        (
            ".oldhabits/rules/a.scm",
            include_str!("../queries/py/legacy-super.scm").to_owned(),
            &["explain", "custom/a"],
        ),
        ("event.json", event.to_owned(), &["hook"]),
    ];
    inputs.iter().for_each(|(path, text, _)| repo.write(path, text));
    fuzz("stored_files", |rng| {
        for (path, text, args) in &inputs {
            let mutated = mutate(rng, text, text);
            repo.write(path, &mutated);
            survives(&repo, args, &mutated);
            repo.write(path, text);
        }
        inputs.len()
    });
}

fn sources(endings: &[&str]) {
    let seeds = seeds(endings);
    fuzz(endings[0], |rng| {
        let repo = Repo::new(&[]);
        for number in 0..200 {
            let (path, text) = mutant(rng, &seeds);
            repo.write(format!("case{number}/{path}"), text);
        }
        let args = ["--format", "json", "--no-cache", "--select", "all", "--ignore", "api,context"];
        let skimmed = survives(&repo, &args, "").json();
        let whole = survives(&repo, &[&args[..], &["--exhaustive"]].concat(), "").json();
        let broken: Vec<&str> =
            whole["problems"].as_array().into_iter().flatten().filter_map(|it| it["path"].as_str()).collect();
        let (skimmed, whole) = (common::places(&skimmed), common::places(&whole));
        let differs = |place: &&String| skimmed.contains(place) != whole.contains(place);
        for place in skimmed.iter().chain(&whole).filter(differs) {
            let path = place.split([' ', ':']).nth(1).unwrap_or_default();
            let finder = if whole.contains(place) { "--exhaustive" } else { "the skim" };
            // Python ends a statement at the end of a line, but its grammar reads on after a dot or an operator.
            let line: usize = place.rsplit(':').next().and_then(|line| line.parse().ok()).unwrap_or(1);
            let text = repo.read(path).replace("\r\n", "\n").replace('\r', "\n");
            let is_cut = path.ends_with(".py")
                && text
                    .lines()
                    .nth(line - 1)
                    .is_some_and(|it| !it.contains(['(', '[', '{']) && it.ends_with(['.', '=', '|']));
            if !broken.contains(&path) && !is_cut {
                differ(&format!("only {finder} finds {place} in:\n{}", repo.read(path)));
            }
        }
        200
    });
}

/// The grammars accept some invalid code, so a long run keeps each difference for a person to read, and goes on.
fn differ(account: &str) {
    let folder = std::env::var_os("FUZZ_KEEP").unwrap_or_else(|| panic!("{account}"));
    let name = format!("{:016x}.txt", fastrand::u64(..));
    fs::write(Path::new(&folder).join(name), account).expect("a folder to write to");
}

/// Puts each mutant in a folder of its own, beside code that makes the scan read it.
fn projects(endings: &[&str]) {
    let mut seeds = seeds(endings);
    seeds.retain(|(path, _)| !path.ends_with("oldhabits.toml") && !path.contains(".oldhabits/"));
    fuzz(endings[0], |rng| {
        let repo = Repo::new(&[("oldhabits.toml", "")]);
        for number in 0..100 {
            let (path, text) = mutant(rng, &seeds);
            repo.write(
                format!("case{number}/a.py"),
                "from typing import Optional\nimport b\nx: Optional[int]\n",
            );
            repo.write(format!("case{number}/a.ts"), "import b from '@/b';\nb as any;\n");
            repo.write(format!("case{number}/{path}"), text);
        }
        survives(&repo, &["--format", "json", "--no-cache", "--select", "all"], "");
        100
    });
}

fn fuzz(name: &str, mut round: impl FnMut(&mut Rng) -> usize) {
    let setting = |name: &str| std::env::var(name).map_or(0, |value| value.parse().expect("a number"));
    let (mut rng, end) =
        (Rng::with_seed(setting("FUZZ_SEED")), Instant::now() + Duration::from_secs(setting("FUZZ_SECONDS")));
    let mut inputs = round(&mut rng);
    while Instant::now() < end {
        inputs += round(&mut rng);
    }
    if setting("FUZZ_SECONDS") > 0 {
        writeln!(std::io::stderr(), "{name}: {inputs} inputs").expect("an open stderr");
    }
}

fn survives(repo: &Repo, args: &[&str], input: &str) -> Run {
    let run = repo.run_with_input(args, input);
    if run.stderr.contains("panicked") || !(0..=2).contains(&run.code) {
        let culprit = run
            .stderr
            .lines()
            .find(|line| line.contains("internal error"))
            .and_then(|line| line.split(": ").nth(1));
        let text = culprit.map_or_else(|| input.to_owned(), |path| repo.read(path));
        panic!("{args:?} ended with {}:\n{}\nThe input, where known:\n{text}", run.code, run.stderr);
    }
    run
}

fn mutant<'a>(rng: &mut Rng, seeds: &'a [(String, String)]) -> (&'a str, String) {
    let [(path, text), (_, other)] = [0, 1].map(|_| &seeds[rng.usize(..seeds.len())]);
    (path, mutate(rng, text, other))
}

fn mutate(rng: &mut Rng, text: &str, other: &str) -> String {
    let mut text = text.to_owned();
    for _ in 0..rng.usize(1..4) {
        let at = text.floor_char_boundary(rng.usize(..=text.len()));
        let line = text[..at].rfind('\n').map_or(0, |end| end + 1);
        match rng.usize(..10) {
            0..=3 => text.insert_str(at, TOKENS[rng.usize(..TOKENS.len())]),
            4 | 5 => text.replace_range(at..text.floor_char_boundary(at + rng.usize(1..12)), ""),
            6 | 7 => {
                let lines: Vec<&str> = other.split_inclusive('\n').collect();
                let from = rng.usize(..=lines.len());
                text.insert_str(line, &lines[from..lines.len().min(from + rng.usize(1..4))].concat());
            }
            8 => text.replace_range(line.saturating_sub(1)..line, " "),
            _ => text.truncate(at),
        }
    }
    text
}

/// The files in `fixtures/`, and the named or Python and TypeScript fences of the rule pages, with these endings.
fn seeds(endings: &[&str]) -> Vec<(String, String)> {
    let mut seeds = Vec::new();
    let mut folders: Vec<PathBuf> =
        ["fixtures", "queries"].map(|name| Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).into();
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(&folder).expect("a folder").map(|entry| entry.expect("an entry").path()) {
            let is_page = folder
                .parent()
                .is_some_and(|family| family.ends_with("rules") || family.ends_with("queries"));
            match fs::read_to_string(&path) {
                Ok(page) if is_page => {
                    seeds.extend(common::pages::sections("", &page).into_iter().flat_map(|it| it.files))
                }
                Ok(text) => {
                    seeds.extend(path.file_name().map(|name| (name.to_string_lossy().into_owned(), text)))
                }
                Err(_) if path.is_dir() => folders.push(path),
                Err(_) => {}
            }
        }
    }
    seeds.retain(|(path, text)| text.len() < 20_000 && endings.iter().any(|ending| path.ends_with(ending)));
    seeds.sort();
    assert!(!seeds.is_empty(), "no fixture ends in {endings:?}");
    seeds
}
