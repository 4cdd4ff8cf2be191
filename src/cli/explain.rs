//! `oldhabits explain`.

use std::process::ExitCode;

use super::Common;
use super::Session;
use crate::report::catalogue;
use crate::report::text::Palette;

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  oldhabits explain py/legacy-query")]
pub struct Args {
    /// The rule's id; `oldhabits rules` lists them
    rule: String,
}

pub fn run(args: Args, common: &Common) -> anyhow::Result<ExitCode> {
    let session = Session::open(common, &[])?;
    let rule = session.catalogue().find(&args.rule)?;
    common.emit(&catalogue::explain(rule, Palette { colored: common.colored() }))?;
    Ok(ExitCode::SUCCESS)
}
