//! `oldhabits fix`.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use serde_json::json;

use super::{Common, Session, output};
use crate::model::{Finding, FixSafety, Scan};
use crate::plan::fix::{self, Change, Plan};
use crate::report::text::{self, number, plural};
use crate::workspace::{Workspace, write_atomic};

const EXAMPLES: &str = "\
Examples:
  oldhabits fix                                   Apply the safe rewrites
  oldhabits fix --diff src/ > cleanup.patch       Write nothing; print a patch for `git apply`
  oldhabits fix --unsafe --select py/legacy-query Also rewrite what may change behaviour; run the tests after";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files and folders to rewrite [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print a patch and change no file
    #[arg(long)]
    diff: bool,
    /// Also apply the rewrites that may change behaviour
    #[arg(long = "unsafe")]
    allows_unsafe: bool,
    /// How to say what was fixed and what was left
    #[arg(long, value_enum, default_value_t, conflicts_with = "diff")]
    format: Format,
}

#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    /// Every finding, with the reason if it was left
    Json,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    if common.ignore_suppressions {
        output::warn("--ignore-suppressions has no effect here: a suppressed finding is never fixed");
    }
    let session = Session::open(&Common { ignore_suppressions: false, ..common.clone() }, &args.paths)?;
    let (workspace, scan) = (&session.workspace, session.scan()?);
    let mut plan = fix::plan(
        workspace,
        &scan.findings,
        if args.allows_unsafe { FixSafety::Unsafe } else { FixSafety::Safe },
    );
    if args.diff {
        let patches =
            plan.changes.iter().flat_map(|change| fix::patch(change, &workspace.display(&change.path)));
        emit_patch(common, patches.collect())?;
        output::tell(&summary("Would fix", workspace, &plan, &scan));
        if !plan.changes.is_empty() && !paths_start_here(workspace) {
            let folder = workspace.absolute(workspace.current_folder());
            output::warn(&format!("the patch's paths start from `{}`: apply it there", folder.display()));
        }
        return Ok(ExitCode::SUCCESS);
    }
    let mut has_failed = false;
    for change in std::mem::take(&mut plan.changes) {
        match write(workspace, &change) {
            Ok(()) => plan.changes.push(change),
            Err(error) => {
                has_failed = true;
                output::tell(&format!("error: {}: {error}", workspace.display(&change.path)));
                plan.left.extend(
                    change.fixed.iter().map(|finding| (*finding, "the file could not be written".to_owned())),
                );
            }
        }
    }
    common.emit(&match args.format {
        Format::Text => text::defuse(&summary("Fixed", workspace, &plan, &scan)),
        Format::Json => json(workspace, &plan)?,
    })?;
    Ok(if has_failed { ExitCode::from(2) } else { ExitCode::SUCCESS })
}

/// Shown paths do not when the scanned folder lies outside the current one.
fn paths_start_here(workspace: &Workspace) -> bool {
    let folder = workspace.current_folder();
    Path::new(&workspace.display(folder)).canonicalize().ok()
        == workspace.absolute(folder).canonicalize().ok()
}

fn write(workspace: &Workspace, change: &Change) -> Result<()> {
    let path = workspace.absolute(&change.path);
    anyhow::ensure!(std::fs::read(&path).is_ok_and(|bytes| bytes == change.before), fix::CHANGED);
    write_atomic(&path, &change.after)
}

/// A patch holds the files' own bytes. Only a terminal gets it as harmless text.
fn emit_patch(common: &Common, patch: Vec<u8>) -> Result<()> {
    match common.output.as_ref().filter(|path| path.as_os_str() != "-") {
        Some(path) => write_atomic(path, &patch),
        None if io::stdout().is_terminal() => {
            let text = String::from_utf8_lossy(&patch);
            common.emit(&text.lines().map(|line| text::source_line(line) + "\n").collect::<String>())
        }
        None => match io::stdout().write_all(&patch) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot write to stdout"),
        },
    }
}

fn summary(verb: &str, workspace: &Workspace, plan: &Plan, scan: &Scan) -> String {
    let mut fixed: BTreeMap<&str, usize> = BTreeMap::new();
    plan.changes
        .iter()
        .flat_map(|change| &change.fixed)
        .for_each(|finding| *fixed.entry(&finding.rule).or_default() += 1);
    let total: usize = fixed.values().sum();
    let mut lines = vec![match total {
        0 => "Nothing to fix.".to_owned(),
        _ => format!("{verb} {} in {}:", plural(total, "finding"), plural(plan.changes.len(), "file")),
    }];
    for (rule, count) in fixed {
        let remark =
            if rule.starts_with("ts/") { " (now `@ts-expect-error`; each still needs a reason)" } else { "" };
        lines.push(format!("{:>7}  {rule}{remark}", number(count)));
    }
    let mut left: BTreeMap<(&str, &str), Vec<&Finding>> = BTreeMap::new();
    plan.left
        .iter()
        .for_each(|(finding, reason)| left.entry((&finding.rule, reason)).or_default().push(finding));
    if !left.is_empty() {
        lines.push(format!("\nLeft {}:", plural(plan.left.len(), "finding")));
    }
    for ((rule, reason), findings) in left {
        let place =
            format!("{}:{}", text::terminal(&workspace.display(&findings[0].path)), findings[0].span.line);
        let more = if findings.len() > 1 { ", …" } else { "" };
        lines.push(format!("{:>7}  {rule}: {reason}\n{:9}{place}{more}", number(findings.len()), ""));
    }
    let manual = scan.findings.len() - total - plan.left.len();
    if manual > 0 {
        lines.push(format!(
            "\nNo rewrite exists for {} of other rules; see `oldhabits prompt RULE`.",
            plural(manual, "finding")
        ));
    }
    lines.join("\n") + "\n"
}

fn json(workspace: &Workspace, plan: &Plan) -> Result<String> {
    let entry = |finding: &Finding, reason: Option<&String>| {
        json!({
            "rule": finding.rule,
            "path": workspace.display(&finding.path),
            "line": finding.span.line,
            "fingerprint": finding.fingerprint_hex(),
            "reason": reason,
        })
    };
    let fixed = plan.changes.iter().flat_map(|change| &change.fixed);
    text::json(&json!({
        "schema": 1,
        "files": plan.changes.iter().map(|change| workspace.display(&change.path)).collect::<Vec<_>>(),
        "fixed": fixed.map(|finding| entry(finding, None)).collect::<Vec<_>>(),
        "left": plan.left.iter().map(|(finding, reason)| entry(finding, Some(reason))).collect::<Vec<_>>(),
    }))
}
