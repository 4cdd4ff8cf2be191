//! `oldhabits checklist`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};

use super::{Common, Session, output};
use crate::model::InputError;
use crate::plan::checklist::{self, Backlog, Evidence, Goal, Progress, Request, Share, Stored};
use crate::report::checklist::{self as report, Format, Wording};
use crate::workspace::{self, Workspace};

const EXAMPLES: &str = "\
Examples:
  oldhabits checklist                            Four hours of cleanup, as a GitHub issue
  oldhabits checklist --budget 90m --owner api   For one team of CODEOWNERS
  oldhabits checklist --previous last-week.md    Also say what was finished
  oldhabits checklist --weeks 6                  A roadmap
  oldhabits checklist --verify ts/as-any src     Exit 0 only if none is left in src";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files and folders to clean up [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The time for one week, such as 4h, 90m or 1h30m
    #[arg(long, default_value = "4h", value_name = "TIME", allow_hyphen_values = true)]
    budget: String,
    /// Only the files that CODEOWNERS gives to this person or team
    #[arg(long, value_name = "NAME")]
    owner: Option<String>,
    /// An earlier checklist, as Markdown or JSON: say what was finished and carry the rest over
    #[arg(long, value_name = "FILE")]
    previous: Option<PathBuf>,
    /// Lay out this many weeks
    #[arg(long, default_value = "1", value_name = "N")]
    weeks: NonZeroUsize,
    /// The checklist's format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    verify: Verify,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Verifying an item")]
struct Verify {
    /// Exit 0 if the paths are free of this rule's findings, 1 if not, and 2 if that cannot be told
    #[arg(long = "verify", value_name = "RULE", conflicts_with_all = ["budget", "owner", "previous", "weeks", "format"])]
    rule: Option<String>,
    /// Which findings count
    #[arg(long, value_enum, default_value_t, requires = "rule")]
    share: Share,
    /// For a part of a file: how many findings may stay
    #[arg(long, value_name = "N", requires = "rule")]
    at_most: Option<usize>,
    /// How many files under the paths were unreadable from the start
    #[arg(long, value_name = "N", default_value_t, requires = "rule")]
    unreadable: usize,
    /// Findings that must be gone, wherever their file has moved
    #[arg(long, value_name = "MARKS", value_delimiter = ',', requires = "rule")]
    marks: Vec<String>,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    if let Some(rule) = args.verify.rule {
        let Verify { share, at_most, unreadable, marks, .. } = args.verify;
        return verify(
            Goal { rule, paths: Vec::new(), share, marks, at_most, unreadable },
            &args.paths,
            common,
        );
    }
    let budget_minutes = checklist::parse_budget(&args.budget)?;
    let previous = args.previous.as_deref().map(read_stored).transpose()?;
    let session = Session::open(common, &args.paths)?;
    let owner = args.owner.map(|name| checklist::find_owner(&session.workspace, &name)).transpose()?;
    let request = Request { budget_minutes, weeks: args.weeks.get(), owner };
    let ranked = super::scan::ranked(&session)?;
    let backlog = Backlog::new(&session.workspace, session.catalogue(), &ranked);
    let list = backlog.checklist(&request, previous.as_ref());
    common.emit(&report::render(&list, &wording(&session.workspace, common), args.format)?)?;
    Ok(ExitCode::SUCCESS)
}

pub fn read_stored(path: &Path) -> Result<Stored> {
    let source = workspace::read_file(path)
        .map_err(|problem| InputError::new(format!("{}: {}", problem.path, problem.reason)))?;
    Ok(Stored::parse(&source.text, &path.to_string_lossy())?)
}

pub fn wording<'a>(workspace: &'a Workspace, common: &Common) -> Wording<'a> {
    let switches = [
        ("--include-generated", common.include_generated),
        ("--ignore-suppressions", common.ignore_suppressions),
    ];
    let switches = switches.into_iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.to_owned());
    let excludes = common.exclude.iter().flat_map(|pattern| ["--exclude".to_owned(), pattern.clone()]);
    Wording { workspace, flags: switches.chain(excludes).collect() }
}

fn verify(mut goal: Goal, paths: &[PathBuf], common: &Common) -> Result<ExitCode> {
    let common = Common { select: Some(vec![goal.rule.clone()]), ignore: Vec::new(), ..common.clone() };
    // Deleting or moving a file is one way to finish an item, so a path need not exist.
    let existing =
        |path: &PathBuf| path.ancestors().find(|it| it.exists()).unwrap_or(Path::new(".")).to_owned();
    let session = Session::open(&common, &paths.iter().map(existing).collect::<Vec<_>>())?;
    session.catalogue().find(&goal.rule)?;
    goal.paths = match paths.iter().map(|path| session.workspace.locate(path).ok_or(path)).collect() {
        Ok(_) if paths.is_empty() => session.workspace.targets().to_vec(),
        Ok(located) => located,
        Err(path) => bail!("`{}` lies outside the project", path.display()),
    };
    let everywhere =
        goal.has_lost_path(&session.workspace).then(|| session.workspace.narrowed(&[String::new()]));
    let workspace = everywhere.as_ref().unwrap_or(&session.workspace);
    let scan = session.scanner.scan(workspace)?;
    let needs_fixable = matches!(goal.share, Share::Fixable | Share::ByHand);
    let fixable =
        checklist::fixable(workspace, session.catalogue(), scan.findings.iter().filter(|_| needs_fixable));
    let evidence =
        Evidence { workspace, scan: &scan, findings: scan.findings.iter().collect(), fixable: &fixable };
    match goal.progress(&evidence) {
        Progress::Unknown(reason) => bail!("cannot tell whether it is done: {reason}"),
        Progress::Done => {
            output::tell("Done.");
            Ok(ExitCode::SUCCESS)
        }
        Progress::Open(left) => {
            common.emit(&report::still_open(&left, workspace))?;
            Ok(ExitCode::from(1))
        }
    }
}
