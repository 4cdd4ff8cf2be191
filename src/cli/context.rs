//! `oldhabits context`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow};

use super::{Common, Session, output};
use crate::api::Inventory;
use crate::plan::context::{Facts, Target, Update};
use crate::report::text;
use crate::workspace::{Workspace, write_atomic};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  oldhabits context                          Print the block
  oldhabits context --write                  Keep it in AGENTS.md, or the instruction file that exists
  oldhabits context --write --target cursor  Keep it in a rule for Cursor
  oldhabits context --check                  Fail in CI when it is out of date")]
pub struct Args {
    /// A folder of the project [default: the current one]
    path: Option<PathBuf>,
    /// Keep the block between markers in the instruction file, and change nothing outside them
    #[arg(long, conflicts_with = "check")]
    write: bool,
    /// Show what --write would change, and exit 1 if that is anything
    #[arg(long)]
    check: bool,
    /// The assistant whose file gets the block [default: the instruction file that exists]
    #[arg(long, value_enum, value_name = "ASSISTANT")]
    target: Option<Target>,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let mut session = Session::open(common, args.path.as_slice())?;
    // The block speaks for the whole project, wherever the command runs.
    session.workspace = session.workspace.narrowed(&[String::new()]);
    let (workspace, scan) = (&session.workspace, session.scan()?);
    let exists = |path: &str| workspace.absolute(path).symlink_metadata().is_ok();
    let api = Inventory::read(&session.scanner.project(workspace)).summary();
    let facts = Facts { workspace, catalogue: session.catalogue(), scan: &scan, api, exists: &exists };
    let update = Update::new(&facts, args.target)?;
    let shown = workspace.display(&update.path);
    if !args.write && !args.check {
        common.emit(&text::defuse(&format!("{}\n", update.block)))?;
    } else if update.is_current() {
        output::tell(&format!("{shown} is up to date"));
    } else if args.write {
        write(workspace, &update)?;
        output::tell(&format!("{} {shown}", if update.source.is_some() { "Updated" } else { "Created" }));
    } else {
        let diff = similar::TextDiff::from_lines(update.old_text(), update.text.as_str());
        common
            .emit(&text::defuse(&diff.unified_diff().context_radius(1).header(&shown, &shown).to_string()))?;
        output::tell(&format!("{shown} is out of date; run this again with --write in place of --check"));
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}

fn write(workspace: &Workspace, update: &Update) -> Result<()> {
    let encoded = update
        .source
        .as_ref()
        .map_or(Ok(update.text.clone().into_bytes()), |source| source.encode(&update.text));
    let bytes =
        encoded.map_err(|reason| anyhow!("cannot update `{}`: {reason}", workspace.display(&update.path)))?;
    write_atomic(&workspace.absolute(&update.path), &bytes)
}
