//! `oldhabits hook`.

use std::io::{IsTerminal, Read};
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;

use anyhow::{Result, bail};
use serde_json::json;

use super::{Common, Session, output};
use crate::model::InputError;
use crate::plan::hook::{self, Edit, SETTINGS_PATH};
use crate::report::text;
use crate::workspace::{self, Workspace};

const EXAMPLES: &str = "\
Examples:
  oldhabits hook --install       Have Claude Code run it after each edit
  oldhabits hook < event.json    What the assistant would be told of this edit";

/// An event holds the edited file twice at most, and no larger file than 8 MiB is scanned.
const MOST_EVENT_BYTES: u64 = 64 << 20;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Add the hook to .claude/settings.json, and keep all else there
    #[arg(long)]
    install: bool,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    if args.install {
        return install(common);
    }
    if std::io::stdin().is_terminal() {
        bail!(
            InputError::new("`hook` reads an assistant's event on stdin")
                .help("`oldhabits hook --install` sets that up")
        );
    }
    // Exit code 2 would put our trouble in front of the assistant. Code 1 shows it to the user.
    match std::panic::catch_unwind(AssertUnwindSafe(|| answer(common))) {
        Ok(Ok(())) => return Ok(ExitCode::SUCCESS),
        Ok(Err(error)) => output::tell(&format!("oldhabits hook: {error:#}")),
        Err(_) => {}
    }
    Ok(ExitCode::FAILURE)
}

fn answer(common: &Common) -> Result<()> {
    let mut bytes = Vec::new();
    std::io::stdin().take(MOST_EVENT_BYTES).read_to_end(&mut bytes)?;
    let event = serde_json::from_str(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}'));
    let event = event.inspect_err(|error| output::warn(&format!("the event on stdin is not JSON: {error}")));
    let Some(edit) = event.ok().as_ref().and_then(Edit::of).filter(|edit| edit.path.is_file()) else {
        return Ok(());
    };
    let session = Session::open(common, std::slice::from_ref(&edit.path))?;
    let findings = edit.new_habits(&session.scanner, &session.workspace)?;
    let Some(first) = findings.first() else { return Ok(()) };
    let feedback = hook::feedback(&findings, &session.workspace.display(&first.path), session.catalogue());
    let reply =
        json!({ "hookSpecificOutput": { "hookEventName": "PostToolUse", "additionalContext": feedback } });
    common.emit(&text::json(&reply)?)
}

fn install(common: &Common) -> Result<ExitCode> {
    let workspace = Workspace::open(&[], &[])?;
    let (path, name) = (workspace.absolute(SETTINGS_PATH), workspace.display(SETTINGS_PATH));
    let unreadable = |reason: String| InputError::new(format!("cannot read `{name}`: {reason}"));
    let existing = path.symlink_metadata().is_ok().then(|| workspace.read(SETTINGS_PATH));
    let source = existing.transpose().map_err(|problem| unreadable(problem.reason))?;
    let Some(edited) = hook::install(source.as_ref().map_or("", |source| &source.text), &name)? else {
        common.emit(&format!("{} has the hook already.\n", text::terminal(&name)))?;
        return Ok(ExitCode::SUCCESS);
    };
    let bytes = match source {
        Some(source) => source
            .encode(&edited)
            .map_err(|reason| InputError::new(format!("cannot write `{name}`: {reason}")))?,
        None => edited.into_bytes(),
    };
    workspace::write_atomic(&path, &bytes)?;
    common
        .emit(&format!("Added the hook to {}. It needs `oldhabits` on the PATH.\n", text::terminal(&name)))?;
    Ok(ExitCode::SUCCESS)
}
