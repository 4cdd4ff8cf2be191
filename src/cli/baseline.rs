//! `oldhabits baseline`, and finding the file for `check`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};

use super::{Common, Session, output};
use crate::model::InputError;
use crate::plan::gate::{Baseline, FILE_NAME, Refresh};
use crate::report::text::{number, plural};
use crate::workspace::{Source, Workspace, paths, read_file, write_atomic};

const EXAMPLES: &str = "\
Examples:
  oldhabits baseline                        Accept today's findings; commit the file
  oldhabits baseline --prune                Drop what is fixed, so that it cannot come back
  oldhabits baseline --select ts/as-any     Record one rule anew and keep the others";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files and folders to record [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Only remove the findings that are fixed; accept nothing new
    #[arg(long)]
    prune: bool,
    /// The baseline to update [default: the nearest oldhabits-baseline.jsonl]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let mut session = Session::open(common, &args.paths)?;
    let file = File::find(&session.workspace, args.baseline.as_deref())?;
    let source = file.source();
    let (baseline, message) =
        if args.prune { prune(&mut session, &file)? } else { record(&session, &file, common)? };
    let text = baseline.render()?;
    match source {
        _ if common.output.is_some() => common.emit(&text)?,
        Ok(old) if old.text == text => {}
        Ok(old) => write_atomic(&file.path, &old.encode(&text).unwrap_or_else(|_| text.into_bytes()))?,
        Err(_) => write_atomic(&file.path, text.as_bytes())?,
    }
    output::tell(&message);
    Ok(ExitCode::SUCCESS)
}

fn record(session: &Session, file: &File, common: &Common) -> Result<(Baseline, String)> {
    if let Ok(source) = file.source() {
        Baseline::check_format(&source.text, &file.name)?;
    }
    let mut baseline = file.read().unwrap_or_else(|_| {
        if file.path.exists() && common.output.is_none() {
            output::warn(&format!("{} is damaged, so it is replaced", file.name));
        }
        Baseline::empty(&file.folder)
    });
    let is_narrowed = common.select.is_some() || !common.ignore.is_empty();
    let refresh = if is_narrowed { Refresh::SomeRules } else { Refresh::AllRules };
    baseline.refresh(&session.workspace, &session.scan()?, refresh);
    let (findings, rules) = (baseline.record.marks.len(), baseline.record.rules.len());
    let name = common.output.as_ref().map_or(file.name.clone(), |path| path.display().to_string());
    let message = format!(
        "Recorded {} under {} in {name}.\nCommit it, and run `oldhabits check` in CI.",
        plural(findings, "finding"),
        plural(rules, "rule")
    );
    Ok((baseline, message))
}

fn prune(session: &mut Session, file: &File) -> Result<(Baseline, String)> {
    let mut baseline = file.read()?;
    let whole = session.workspace.narrowed(std::slice::from_ref(&file.folder));
    let asked = std::mem::replace(&mut session.workspace, whole);
    let removed = baseline.prune(&asked, &session.workspace, &session.scan()?);
    let (removed, left) = (plural(removed, "fixed finding"), number(baseline.record.marks.len()));
    Ok((baseline, format!("Removed {removed} from {}; {left} left.", file.name)))
}

/// Where a baseline is, or would be.
pub struct File {
    path: PathBuf,
    /// As the user sees it.
    name: String,
    /// The folder of the project that it speaks for.
    pub folder: String,
}

impl File {
    /// The file that the user named, else the nearest above the targets, else one in the current folder.
    pub fn find(workspace: &Workspace, named: Option<&Path>) -> Result<Self> {
        let holds_targets =
            |folder: &&str| workspace.targets().iter().all(|it| paths::within(folder, it).is_some());
        if let Some(path) = named {
            let usual = workspace.locate(path).filter(|path| paths::file_name(path) == FILE_NAME);
            let folder = usual.as_deref().map(paths::parent).filter(holds_targets).unwrap_or_default();
            return Ok(Self {
                path: path.to_owned(),
                name: path.display().to_string(),
                folder: folder.to_owned(),
            });
        }
        let place = |folder: &str| workspace.absolute(&paths::join(folder, FILE_NAME));
        let first = workspace.targets().first().map_or("", String::as_str);
        let existing = paths::upwards(first).filter(holds_targets).find(|folder| place(folder).exists());
        let folder = existing.or(Some(workspace.current_folder()).filter(holds_targets)).unwrap_or_default();
        let (path, name) = (place(folder), workspace.display(&paths::join(folder, FILE_NAME)));
        if path.canonicalize().is_ok_and(|real| !real.starts_with(workspace.root()) || !real.is_file()) {
            bail!(
                InputError::new(format!("`{name}` is not a regular file of the project"))
                    .help("remove it and run `oldhabits baseline`")
            );
        }
        Ok(Self { path, name, folder: folder.to_owned() })
    }

    pub fn read(&self) -> Result<Baseline, InputError> {
        Baseline::parse(&self.source()?.text, &self.name, &self.folder)
    }

    fn source(&self) -> Result<Source, InputError> {
        if !self.path.exists() {
            return Err(InputError::new(format!("there is no baseline: `{}` does not exist", self.name)).help(
                "record one with `oldhabits baseline`, or compare with a branch: `oldhabits check --since main`",
            ));
        }
        read_file(&self.path).map_err(|problem| {
            InputError::new(format!("{}: {}", self.name, problem.reason))
                .help("restore the file from git, or record today's findings with `oldhabits baseline`")
        })
    }
}
