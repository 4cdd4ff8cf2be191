//! `oldhabits completions`.

use std::process::ExitCode;

use clap::CommandFactory;

use super::{Cli, Common};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  source <(oldhabits completions bash)\n  \
                        oldhabits completions fish > ~/.config/fish/completions/oldhabits.fish")]
pub struct Args {
    shell: clap_complete::Shell,
}

pub fn run(args: Args, common: &Common) -> anyhow::Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "oldhabits", &mut script);
    common.emit(&String::from_utf8_lossy(&script))?;
    Ok(ExitCode::SUCCESS)
}
