//! `oldhabits trend`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Common, Session, output};
use crate::plan::trend::{Every, Trend, schedule};
use crate::report::text::{Palette, plural};
use crate::report::trend::{Format, View, render};
use crate::workspace::Workspace;

const EXAMPLES: &str = "\
Examples:
  oldhabits trend                                   Each week of the last year
  oldhabits trend --since 2025-01 --every month     Each month since January 2025
  oldhabits trend --format svg -o trend.svg         A chart for a README or a wiki";
const MAX_PROBLEMS_NAMED: usize = 5;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files and folders to count in [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The first day, or a time before HEAD such as "6 months" [default: a year before HEAD]
    #[arg(long, value_name = "DATE")]
    since: Option<String>,
    /// How often to count
    #[arg(long, value_enum, default_value_t)]
    every: Every,
    /// The report's format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let session = Session::open(common, &args.paths)?;
    let workspace = &session.workspace;
    let commits = schedule(workspace.require_git()?, args.since.as_deref(), args.every)?;
    // It draws itself only on a terminal.
    let bar = ProgressBar::new(commits.len() as u64)
        .with_style(ProgressStyle::with_template("Counting {bar:40} {pos}/{len} commits")?);
    let trend = Trend::measure(&session.scanner, workspace, commits, || bar.inc(1));
    bar.finish_and_clear();
    let trend = trend?;
    warn_of_problems(workspace, &trend);
    let palette = Palette { colored: common.colored() };
    common.emit(&render(args.format, &View::new(&trend, workspace, session.catalogue(), palette))?)?;
    Ok(ExitCode::SUCCESS)
}

/// Names each file once, however many points it touches.
fn warn_of_problems(workspace: &Workspace, trend: &Trend) {
    let mut files: BTreeMap<&str, (&str, usize)> = BTreeMap::new();
    for problem in trend.points.iter().flat_map(|point| &point.problems) {
        files.entry(&problem.path).or_insert((&problem.reason, 0)).1 += 1;
    }
    for (path, (reason, points)) in files.iter().take(MAX_PROBLEMS_NAMED) {
        output::warn(&format!("{}, at {}: {reason}", workspace.display(path), plural(*points, "point")));
    }
    if let Some(more @ 1..) = files.len().checked_sub(MAX_PROBLEMS_NAMED) {
        output::warn(&format!(
            "{more} more could not be read in full; `--format json` lists them under `problems`"
        ));
    }
}
