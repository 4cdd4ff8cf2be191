//! `oldhabits explain`.

use std::process::ExitCode;

use super::Common;

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_args: Args, _common: &Common) -> anyhow::Result<ExitCode> {
    anyhow::bail!("this command is not built yet")
}
