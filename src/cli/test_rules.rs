//! `oldhabits test-rules`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::{Component, Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use super::{Common, Session};
use crate::model::{Example, InputError, Rule};
use crate::report::text::{plural, terminal};
use crate::scan::{Options, Scanner, Selectors};
use crate::workspace::{Workspace, write_atomic};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Each \"Before\" must be found and no \"After\" may be. Exits 1 if an example fails.\n\n\
                        Examples:\n  oldhabits test-rules\n  oldhabits test-rules --select custom/no-naive-now"
)]
pub struct Args {
    /// A folder of the project whose rules to test [default: the current folder]
    #[arg(value_name = "PATH")]
    path: Option<PathBuf>,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let session = Session::open(common, args.path.as_slice())?;
    let selectors = common.select.clone().unwrap_or_else(|| vec!["custom".to_owned()]);
    let (mut text, mut passed, mut failed) = (String::new(), 0, 0);
    for selector in &selectors {
        for rule in
            session.catalogue().expand(selector)?.into_iter().filter(|rule| !session.scanner.is_ban(rule))
        {
            let failures = failures(&session.workspace, rule)?;
            writeln!(
                text,
                "{} {}",
                if failures.is_empty() { "ok    " } else { "FAILED" },
                terminal(&rule.id)
            )?;
            failures.iter().try_for_each(|failure| writeln!(text, "       {}", terminal(failure)))?;
            *if failures.is_empty() { &mut passed } else { &mut failed } += 1;
        }
    }
    if passed + failed == 0 {
        bail!(
            InputError::new("there are no rules to test")
                .help("put each in .oldhabits/rules/, as NAME.md and NAME.scm")
        );
    }
    writeln!(text, "\n{} passed, {failed} failed", plural(passed, "rule"))?;
    common.emit(&text)?;
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn failures(workspace: &Workspace, rule: &Rule) -> Result<Vec<String>> {
    if rule.before.is_empty() {
        return Ok(vec!["its page has no example under `## Before`".to_owned()]);
    }
    let mut failures = Vec::new();
    let before = Trial::run(workspace, rule, &rule.before)?;
    for (example, path) in rule.before.iter().zip(&before.paths) {
        // A fence with a file name may be there only to be imported.
        let is_found = |lines: &Lines| lines.iter().any(|(found, _)| found == path || example.path.is_some());
        if !is_found(&before.whole) {
            failures.push(format!("missed: nothing is found in the \"Before\" at line {}", example.line));
        } else if before.skimmed != before.whole {
            let advice = "widen `triggers`, `shape`, `mentions` or `scope`";
            failures.push(format!(
                "missed: the skim passes over the \"Before\" at line {}; {advice}",
                example.line
            ));
        }
    }
    let after = Trial::run(workspace, rule, &rule.after)?;
    for (example, path) in rule.after.iter().zip(&after.paths) {
        let lines = after.whole.union(&after.skimmed).filter(|(found, _)| found == path);
        failures.extend(lines.map(|(_, line)| {
            format!("noisy: line {} of the page, in an \"After\", is reported", example.line + line)
        }));
    }
    failures.extend(before.problems.into_iter().chain(after.problems));
    Ok(failures)
}

/// The file and the line of each finding.
type Lines = BTreeSet<(String, u32)>;

/// The examples under one heading, scanned as a repository of their own.
struct Trial {
    paths: Vec<String>,
    skimmed: Lines,
    whole: Lines,
    problems: Vec<String>,
}

impl Trial {
    fn run(workspace: &Workspace, rule: &Rule, examples: &[Example]) -> Result<Self> {
        let folder = tempfile::tempdir().context("cannot make a folder for the examples")?;
        let paths: Vec<String> =
            examples.iter().map(|example| file_name(rule, example)).collect::<Result<_>>()?;
        for (example, path) in examples.iter().zip(&paths) {
            write_atomic(&folder.path().join(path), example.code.as_bytes())?;
        }
        let scratch = Workspace::open(&[folder.path().to_owned()], &[])?;
        let scan = |exhaustive: bool| {
            let selectors = Selectors { select: Some(vec![rule.id.clone()]), ..Selectors::default() };
            let options = Options {
                selectors,
                exhaustive,
                include_generated: true,
                no_cache: true,
                ..Options::default()
            };
            Scanner::new(workspace, options)?.scan(&scratch)
        };
        let (skimmed, whole) = (scan(false)?, scan(true)?);
        let lines = |scan: &crate::model::Scan| {
            scan.findings.iter().map(|found| (found.path.clone(), found.span.line)).collect()
        };
        let problems =
            whole.problems.iter().map(|problem| format!("{}: {}", problem.path, problem.reason)).collect();
        Ok(Self { paths, skimmed: lines(&skimmed), whole: lines(&whole), problems })
    }
}

fn file_name(rule: &Rule, example: &Example) -> Result<String> {
    let Some(path) = &example.path else {
        let line = example.line;
        return Ok(match (example.language.as_str(), rule.only_tests) {
            ("python" | "py", false) => format!("app/example_at_line_{line}.py"),
            ("python" | "py", true) => format!("tests/test_example_at_line_{line}.py"),
            (language, only_tests) => {
                let extension = if language == "tsx" { "tsx" } else { "ts" };
                format!("src/example-at-line-{line}{}.{extension}", if only_tests { ".test" } else { "" })
            }
        });
    };
    if !Path::new(path).components().all(|part| matches!(part, Component::Normal(name) if name != ".git")) {
        let message = format!("{}: the example at line {} is named `{path}`", rule.id, example.line);
        bail!(InputError::new(message).help("use a relative path with no `..`"));
    }
    Ok(path.clone())
}
