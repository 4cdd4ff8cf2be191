//! `oldhabits scan`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use super::Session;
use super::{Common, output};
use crate::plan::rank::Report;
use crate::report::scan::{self, Format, Gate, View};
use crate::report::text::Palette;

const EXAMPLES: &str = "\
Examples:
  oldhabits                                    The ranked report for this folder
  oldhabits src --select py --format full      Each Python finding in src, with its code
  oldhabits --format html -o report.html       A page to show around";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files and folders to scan [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The report's format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let session = Session::open(common, &args.paths)?;
    let report = ranked(&session)?;
    let paths: Vec<String> = args.paths.iter().map(|path| path.to_string_lossy().into_owned()).collect();
    show(args.format, &View { paths: &paths, ..view(&session, &report, common) }, common)?;
    Ok(ExitCode::SUCCESS)
}

/// Scans and ranks. Git reads the history while the scan runs.
pub fn ranked(session: &Session) -> Result<Report> {
    let scan = std::thread::scope(|scope| {
        scope.spawn(|| session.workspace.history());
        session.scan()
    });
    Ok(Report::new(&session.workspace, session.catalogue(), scan?))
}

/// Writes the report of a `check`.
pub fn print(
    format: Format,
    session: &Session,
    report: &Report,
    gate: Option<&Gate>,
    common: &Common,
) -> Result<()> {
    show(format, &View { gate, ..view(session, report, common) }, common)
}

fn view<'a>(session: &'a Session, report: &'a Report, common: &Common) -> View<'a> {
    let palette = Palette { colored: common.colored() };
    View {
        report,
        workspace: &session.workspace,
        catalogue: session.catalogue(),
        gate: None,
        paths: &[],
        palette,
    }
}

fn show(format: Format, view: &View, common: &Common) -> Result<()> {
    common.emit(&scan::render(format, view)?)?;
    for line in scan::asides(format, view) {
        output::tell(&line);
    }
    if format == Format::Github {
        append_step_summary(view);
    }
    Ok(())
}

/// The annotations and the exit code are the result; a summary that cannot be written must not change them.
fn append_step_summary(view: &View) {
    let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|path| !path.is_empty()) else { return };
    let file = std::fs::File::options().append(true).create(true).open(&path);
    if let Err(error) = file.and_then(|mut file| file.write_all(scan::step_summary(view).as_bytes())) {
        output::warn(&format!("cannot write the step summary {}: {error}", path.display()));
    }
}
