//! `oldhabits check`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};

use super::baseline::File;
use super::{Common, Session};
use crate::model::{InputError, Scan};
use crate::plan::gate::{self, Record, Verdict};
use crate::plan::rank::Report;
use crate::report::scan::{Format, Gate};
use crate::report::text::{list, plural};
use crate::workspace::Workspace;

const EXAMPLES: &str = "\
Examples:
  oldhabits check                              Fail on what the baseline does not hold
  oldhabits check --since origin/main          Fail on what this branch adds, with no file
  oldhabits check --format github              Annotate a pull request

Exit codes: 0 nothing new, 1 something is new, 2 the check could not be made.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files and folders to check [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Compare with the commit where HEAD left this git ref, not with the baseline
    #[arg(long, value_name = "REF")]
    since: Option<String>,
    /// The baseline to compare with [default: the nearest oldhabits-baseline.jsonl]
    #[arg(long, value_name = "FILE", conflicts_with = "since")]
    baseline: Option<PathBuf>,
    /// The report's format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// What today's code is held against.
enum Reference {
    Baseline { record: Record, folder: String },
    Commit(Workspace),
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let session = Session::open(common, &args.paths)?;
    let workspace = &session.workspace;
    let reference = match &args.since {
        Some(name) => Reference::Commit(workspace.at_commit(&workspace.require_git()?.merge_base(name)?)?),
        None => {
            let baseline = File::find(workspace, args.baseline.as_deref())?.read()?;
            Reference::Baseline { record: baseline.record, folder: baseline.folder }
        }
    };
    let scan = session.scan()?;
    if scan.rules.is_empty() {
        bail!(
            InputError::new("no rule is selected, so there is nothing to check")
                .help("look at `--select` and `--ignore`, and at `select` and `ignore` in the configuration")
        );
    }
    let mut verdict = reference.judge(&session, workspace, &scan)?;
    // What looks new in a part of the project may have moved there from the rest.
    let whole = reference.extent(workspace);
    if !verdict.new.is_empty() && whole.targets() != workspace.targets() {
        verdict = reference.judge(&session, &whole, &session.scanner.scan(&whole)?)?;
    }
    let gate = describe(&verdict, args.since.as_deref());
    let fails = verdict.fails();
    let report = Report::new(workspace, session.catalogue(), Scan { findings: verdict.new, ..scan });
    super::scan::print(args.format, &session, &report, Some(&gate), common)?;
    if let (false, Some(problem)) = (fails, verdict.unread.first()) {
        let accept = if args.since.is_none() { ", or accept it with `oldhabits baseline`" } else { "" };
        let path = workspace.display(&problem.path);
        bail!(InputError::new(format!("the check is incomplete: {path}: {}", problem.reason)).help(format!(
            "mend the file, or leave it out with `--exclude` or `exclude` in oldhabits.toml{accept}"
        )));
    }
    Ok(ExitCode::from(u8::from(fails)))
}

impl Reference {
    fn judge(&self, session: &Session, scanned: &Workspace, scan: &Scan) -> Result<Verdict> {
        match self {
            Self::Baseline { record, .. } => Ok(record.judge(&session.workspace, scanned, scan)),
            Self::Commit(commit) => {
                gate::judge_since(&session.scanner, commit, &session.workspace, scanned, scan)
            }
        }
    }

    /// All of the project that the reference speaks for.
    fn extent(&self, workspace: &Workspace) -> Workspace {
        match self {
            Self::Baseline { folder, .. } => workspace.narrowed(std::slice::from_ref(folder)),
            Self::Commit(_) => workspace.narrowed(&[String::new()]),
        }
    }
}

fn describe(verdict: &Verdict, since: Option<&str>) -> Gate {
    let mut remarks = Vec::new();
    let mut uncovered: Vec<(String, usize)> = verdict.uncovered.clone().into_iter().collect();
    if since.is_some() && !uncovered.is_empty() {
        let rules: Vec<String> =
            uncovered.drain(..).map(|(rule, count)| format!("{rule} ({count})")).collect();
        remarks.push(format!("Newly banned by an instruction file, and not counted: {}.", list(&rules, 8)));
    }
    if verdict.unverified > 0 {
        let findings = plural(verdict.unverified, "known finding");
        remarks.push(format!("Not counted as fixed: {findings} in files that cannot be read in full."));
    }
    if !verdict.unread.is_empty() {
        remarks.push("The check cannot pass while it is unable to read a file.".to_owned());
    }
    if since.is_none() && verdict.fixed > 0 {
        remarks.push("Run `oldhabits baseline --prune` so that what is fixed cannot come back.".to_owned());
    }
    Gate {
        against: since.unwrap_or("the baseline").to_owned(),
        failed: verdict.fails() || !verdict.unread.is_empty(),
        fixed: verdict.fixed,
        known: verdict.known,
        uncovered,
        remarks,
    }
}
