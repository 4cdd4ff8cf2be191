//! Reading a git repository without trusting it.

mod commit;
mod history;
mod objects;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};

pub(super) use commit::CommitStore;
pub use history::History;

use super::root::is_repository;
use super::source::{cause, read_bytes};
use crate::model::InputError;

/// The reason given for a file whose content the clone does not hold.
pub const MISSING_OBJECT: &str = "its content is not in this clone";
/// Commands that only read objects and refs. Those that look at the work tree would run its filters.
const READING_COMMANDS: [&str; 9] = [
    "blame",
    "cat-file",
    "diff-tree",
    "for-each-ref",
    "log",
    "ls-tree",
    "merge-base",
    "rev-list",
    "rev-parse",
];
/// Overrides for each setting through which a repository could name a program or bend the output.
const SETTINGS: [&str; 9] = [
    "core.fsmonitor=false",
    "core.hooksPath=/dev/null",
    "core.quotePath=false",
    "color.ui=false",
    "diff.orderFile=/dev/null",
    "i18n.logOutputEncoding=UTF-8",
    "log.follow=false",
    "log.showRoot=true",
    "log.showSignature=false",
];

#[derive(Clone)]
pub struct Git {
    root: PathBuf,
    objects: Arc<objects::Objects>,
}

/// A line of a file at HEAD, and the commit that last changed it.
#[derive(Debug, Clone)]
pub struct BlamedLine {
    pub commit: String,
    /// `YYYY-MM-DD`.
    pub date: String,
    pub text: String,
}

impl Git {
    pub(super) fn open(root: &Path) -> Option<Self> {
        is_repository(root).then(|| Self { root: root.to_owned(), objects: Arc::default() })
    }

    /// The output of a command that reads objects and refs, such as `log`. Paths are literal.
    ///
    /// Give `log` a format, and `blame` a commit.
    pub fn run(&self, args: &[&str]) -> Result<String> {
        Ok(super::paths::from_bytes(&self.output(args)?))
    }

    fn output(&self, args: &[&str]) -> Result<Vec<u8>> {
        let output = self.command(args)?.output().map_err(cannot_start)?;
        if !output.status.success() {
            let message = String::from_utf8_lossy(&output.stderr);
            bail!("git {} failed: {}", args[0], message.trim().trim_start_matches("fatal: "));
        }
        Ok(output.stdout)
    }

    fn command(&self, args: &[&str]) -> Result<Command> {
        let name = args.first().copied().unwrap_or_default();
        ensure!(READING_COMMANDS.contains(&name), "`git {name}` is not known to be safe in any repository");
        let mut command = Command::new("git");
        command.arg("-C").arg(&self.root).args(["--no-pager", "--literal-pathspecs", "--no-optional-locks"]);
        command.args(SETTINGS.iter().flat_map(|setting| ["-c", setting])).arg(name);
        match name {
            "log" | "diff-tree" => command.args(["--no-ext-diff", "--no-textconv"]),
            "blame" => command.args(["--no-textconv", "--no-ignore-revs-file"]),
            _ => &mut command,
        };
        // A partial clone would fetch what it lacks, through a program that its configuration can name.
        command.args(&args[1..]).env("GIT_NO_LAZY_FETCH", "1").env("GIT_ALLOW_PROTOCOL", "none");
        // Inside a git hook these point at whichever repository runs the hook.
        for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_PREFIX"] {
            command.env_remove(variable);
        }
        command.env("LC_ALL", "C").stdin(Stdio::null());
        Ok(command)
    }

    /// The id of the commit that `name` stands for.
    pub fn resolve(&self, name: &str) -> Result<String> {
        let commit = format!("{name}^{{commit}}");
        if let Ok(id) = self.run(&["rev-parse", "--verify", "--quiet", "--end-of-options", &commit]) {
            return Ok(id.trim().to_owned());
        }
        // This also tells an unknown name from a repository that git cannot read.
        let refs = self.run(&["for-each-ref", "--format=%(refname:short)"])?;
        if refs.is_empty() && self.run(&["rev-parse", "--verify", "--quiet", "HEAD"]).is_err() {
            bail!(InputError::new("the repository has no commit yet").help("make one with `git commit`"));
        }
        let error = InputError::new(format!("unknown git ref `{name}`"));
        let branch = name.strip_prefix("origin/").unwrap_or(name);
        let is_branch = branch.chars().all(|c| c.is_alphanumeric() || "/-_.".contains(c));
        let refspec =
            if is_branch { format!(" origin {branch}:refs/remotes/origin/{branch}") } else { String::new() };
        bail!(match refs.lines().find(|known| known.strip_prefix("origin/") == Some(name)) {
            Some(remote) => error.help(format!("did you mean `{remote}`?")),
            None if self.is_shallow() => {
                error.help(format!("this clone is shallow: run `git fetch --unshallow{refspec}`"))
            }
            None => error
                .help(format!(
                    "`git branch --all` lists the branches; fetch a missing one with `git fetch{refspec}`"
                ))
                .suggest(name, refs.lines()),
        })
    }

    /// The commit at which HEAD left `name`.
    pub fn merge_base(&self, name: &str) -> Result<String> {
        let (other, head) = (self.resolve(name)?, self.resolve("HEAD")?);
        let base = self.run(&["merge-base", &other, &head]).map_err(|_| {
            if self.is_shallow() {
                InputError::new(format!("this shallow clone lacks the commit where HEAD left `{name}`"))
                    .help("run `git fetch --unshallow`; in GitHub Actions check out with `fetch-depth: 0`")
            } else {
                InputError::new(format!("HEAD and `{name}` have no commit in common"))
                    .help("name the branch that this one started from; `git branch --all` lists them")
            }
        })?;
        Ok(base.trim().to_owned())
    }

    pub fn is_shallow(&self) -> bool {
        common_folder(&self.root).is_some_and(|folder| folder.join("shallow").is_file())
    }

    /// The lines of a file at HEAD; none when the history is unknown.
    pub fn blame(&self, path: &str) -> Vec<BlamedLine> {
        if self.is_shallow() {
            return Vec::new();
        }
        let output = self.output(&["blame", "--line-porcelain", "HEAD", "--", path]).unwrap_or_default();
        let (mut lines, mut commit, mut date) = (Vec::new(), None, String::new());
        for line in String::from_utf8_lossy(&output).lines() {
            if let Some(text) = line.strip_prefix('\t') {
                let text = text.trim_start_matches('\u{feff}').to_owned();
                lines.push(BlamedLine {
                    commit: commit.take().unwrap_or_default(),
                    date: date.clone(),
                    text,
                });
            } else if commit.is_none() {
                commit = line.split(' ').next().map(str::to_owned);
            } else if let Some(seconds) = line.strip_prefix("committer-time ") {
                date = day(seconds.parse().unwrap_or_default()).to_string();
            }
        }
        lines
    }
}

/// The day of a commit's time, in UTC so that it is the same on every machine.
pub fn day(seconds: i64) -> jiff::civil::Date {
    jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::from_second(seconds).unwrap_or_default()).date()
}

pub(super) fn not_a_repository(root: &Path) -> InputError {
    InputError::new(format!("`{}` is not in a git repository", root.display())).help(
        "run this in a clone, or start one with `git init`; `oldhabits baseline` and `check` need no git",
    )
}

fn cannot_start(error: std::io::Error) -> anyhow::Error {
    anyhow!(
        InputError::new(format!("cannot run git: {}", cause(&error))).help("install git and put it on PATH")
    )
}

/// The content of `info/exclude`, which holds the ignore rules of one clone.
pub(super) fn local_excludes(root: &Path) -> Vec<u8> {
    common_folder(root).and_then(|folder| small_file(&folder.join("info/exclude"))).unwrap_or_default()
}

/// Where git keeps what all work trees of the repository share.
fn common_folder(root: &Path) -> Option<PathBuf> {
    let pointer = |file: PathBuf| String::from_utf8(small_file(&file)?).ok();
    let git = root.join(".git");
    if git.is_dir() {
        return Some(git);
    }
    let own = root.join(pointer(git)?.strip_prefix("gitdir:")?.trim());
    Some(pointer(own.join("commondir")).map_or_else(|| own.clone(), |common| own.join(common.trim())))
}

fn small_file(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| read_bytes(path).ok()).flatten()
}
