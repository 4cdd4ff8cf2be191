//! `oldhabits api`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::{Common, Session, output};
use crate::api::Inventory;
use crate::report::api::{Format, render};
use crate::report::text::Palette;

const EXAMPLES: &str = "\
Examples:
  oldhabits api                                   Each service's conventions and routes
  oldhabits api app/orders --format json          The routes declared in one folder
  oldhabits api --format openapi -o openapi.json  A skeleton to fill in
  oldhabits --select api --format full            The routes that deviate";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files and folders whose routes are listed [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The inventory's format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, common: &Common) -> anyhow::Result<ExitCode> {
    let Session { workspace, scanner, .. } = &Session::open(common, &args.paths)?;
    let inventory = Inventory::read(&scanner.project(workspace));
    for problem in &inventory.problems {
        output::warn(&format!("{}: {}", workspace.display(&problem.path), problem.reason));
    }
    common.emit(&render(args.format, &inventory, workspace, Palette { colored: common.colored() })?)?;
    Ok(ExitCode::SUCCESS)
}
