//! `oldhabits flaky`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;

use super::{Common, Session, output};
use crate::flaky::{self, Findings, Runs};
use crate::model::{InputError, Problem};
use crate::report::flaky::{Format, View, render};
use crate::report::text::Palette;
use crate::workspace::read_file;

const EXAMPLES: &str = "\
Examples:
  oldhabits flaky reports/              Diagnose from every JUnit report in a folder
  oldhabits flaky run1.xml run2.xml     From two runs
  oldhabits flaky                       With no report: the tests most at risk";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// JUnit XML files, or folders of them, from pytest, Jest, Vitest or Playwright
    #[arg(value_name = "REPORT")]
    reports: Vec<PathBuf>,
    /// Where the tests are [default: the current folder]
    #[arg(long, value_name = "PATH")]
    source: Vec<PathBuf>,
    /// The report's format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let (runs, problems) = read_reports(&args.reports)?;
    let (session, findings) = examine(common, &args.source, &runs)?;
    let palette = Palette { colored: common.colored() };
    let view = View { findings: &findings, problems: &problems, workspace: &session.workspace, palette };
    common.emit(&render(args.format, &view)?)?;
    Ok(ExitCode::SUCCESS)
}

/// The diagnoses from these reports for the tests in the current folder. With no report, the tests at risk.
pub(super) fn diagnose(common: &Common, reports: &[PathBuf]) -> Result<(Session, Findings)> {
    examine(common, &[], &read_reports(reports)?.0)
}

fn examine(common: &Common, source: &[PathBuf], runs: &Runs) -> Result<(Session, Findings)> {
    let select = common.select.clone().or_else(|| Some(vec!["test".to_owned()]));
    let session = Session::open(&Common { select, ..common.clone() }, source)?;
    let scan = session.scan()?;
    let findings = flaky::diagnose(&session.scanner.project(&session.workspace), &scan, runs);
    Ok((session, findings))
}

/// Reads what can be read and names the rest. It is an error if nothing can be.
fn read_reports(paths: &[PathBuf]) -> Result<(Runs, Vec<Problem>)> {
    let (mut files, mut problems) = (Vec::new(), Vec::new());
    for path in paths {
        if let Err(error) = path.metadata() {
            return Err(
                InputError::new(format!("cannot read the report `{}`: {error}", path.display())).into()
            );
        }
        list_reports(path, &mut files, &mut problems);
    }
    let mut runs = Runs::default();
    let mut seen = std::collections::BTreeSet::new();
    // A report that is named twice is still one run.
    for file in
        files.iter().filter(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.to_path_buf())))
    {
        let read =
            read_file(file).map_err(|problem| problem.reason).and_then(|source| runs.add(&source.text));
        problems.extend(read.err().map(|reason| Problem { path: file.display().to_string(), reason }));
    }
    for problem in &problems {
        output::warn(&format!("{}: {}", problem.path, problem.reason));
    }
    if !paths.is_empty() && runs.reports() == 0 {
        let help = "write one with `pytest --junitxml=r.xml` or `vitest run --reporter=junit --outputFile=r.xml`; \
                    for the tests at risk in a folder, use `--source`";
        return Err(InputError::new("no JUnit report could be read").help(help).into());
    }
    Ok((runs, problems))
}

fn list_reports(path: &Path, files: &mut Vec<PathBuf>, problems: &mut Vec<Problem>) {
    if !path.is_dir() {
        return files.push(path.to_owned());
    }
    let known = files.len();
    let mut problem = |reason: String| problems.push(Problem { path: path.display().to_string(), reason });
    // Reports are build output, so ignore files do not apply.
    let mut walk = ignore::WalkBuilder::new(path);
    walk.standard_filters(false).sort_by_file_name(Ord::cmp);
    walk.filter_entry(|entry| entry.file_name() != "node_modules" && entry.file_name() != ".git");
    for entry in walk.build() {
        match entry.map(ignore::DirEntry::into_path) {
            Ok(file)
                if file.extension().is_some_and(|it| it.eq_ignore_ascii_case("xml")) && file.is_file() =>
            {
                files.push(file)
            }
            Ok(_) => {}
            Err(error) => problem(error.to_string()),
        }
    }
    if files.len() == known {
        problem("this folder holds no .xml file".to_owned());
    }
}
