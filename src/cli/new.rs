//! `oldhabits new`.

use std::process::ExitCode;

use anyhow::{Result, bail};

use super::{Common, Session, output};
use crate::assistants::components;
use crate::model::{InputError, Severity};
use crate::plan::scaffold::{self, Draft, Kind, Wish};
use crate::report::text::{source_line, terminal};
use crate::workspace;

const EXAMPLES: &str = "\
Examples:
  oldhabits new team --dry-run    The subagents that this repository would use
  oldhabits new agent sql-reviewer --description 'Reviews SQL. Use after a query changes.'
  oldhabits new skill release --tools 'Bash(git tag *)' --agent Explore";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    what: What,
    /// Overwrite files that exist
    #[arg(long, global = true)]
    force: bool,
    /// Print the files and write nothing
    #[arg(long, global = true)]
    dry_run: bool,
}

#[derive(Debug, clap::Subcommand)]
enum What {
    /// A subagent in .claude/agents, which can only read unless --tools says more
    Agent {
        #[command(flatten)]
        named: Named,
        #[command(flatten)]
        powers: Powers,
        /// The skills that it starts with
        #[arg(long, visible_alias = "skill", value_delimiter = ',', value_name = "NAMES")]
        skills: Vec<String>,
    },
    /// A skill in .claude/skills
    Skill(Invocable),
    /// A slash command in .claude/commands
    Command(Invocable),
    /// An output style in .claude/output-styles
    Style(Named),
    /// The few subagents that this repository would use
    Team,
}

#[derive(Debug, clap::Args)]
struct Named {
    /// Lower-case words joined by hyphens
    name: String,
    /// What it does and when to use it
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    description: Option<String>,
}

#[derive(Debug, clap::Args)]
struct Powers {
    /// A subagent's only tools, or those that a skill or command may use without asking
    #[arg(long, value_name = "TOOLS")]
    tools: Vec<String>,
    /// An alias such as `sonnet`, or a full id [default: that of the conversation]
    #[arg(long)]
    model: Option<String>,
}

#[derive(Debug, clap::Args)]
struct Invocable {
    #[command(flatten)]
    named: Named,
    #[command(flatten)]
    powers: Powers,
    /// Run it in this subagent
    #[arg(long, value_name = "NAME")]
    agent: Option<String>,
    /// What to type after its name, such as `[file]`
    #[arg(long, value_name = "TEXT")]
    argument_hint: Option<String>,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let session = Session::open(common, &[])?;
    let whole = session.workspace.narrowed(&[String::new()]);
    let drafts = match args.what {
        What::Agent { named, powers, skills } => {
            vec![scaffold::draft(Kind::Agent, &Wish { skills, ..powers.with(named) })?]
        }
        What::Skill(skill) => vec![scaffold::draft(Kind::Skill, &skill.wish())?],
        What::Command(command) => vec![scaffold::draft(Kind::Command, &command.wish())?],
        What::Style(named) => vec![scaffold::draft(Kind::Style, &named.wish())?],
        What::Team => scaffold::team(&whole, session.catalogue(), &session.scanner.scan(&whole)?)?,
    };
    let shown = |draft: &Draft| terminal(&whole.display(&draft.path));
    let exists = |draft: &&Draft| whole.absolute(&draft.path).symlink_metadata().is_ok();
    if let Some(draft) = drafts.iter().find(exists).filter(|_| !args.force && !args.dry_run) {
        let error = InputError::new(format!("`{}` exists, so nothing was written", shown(draft)));
        bail!(error.help("`--force` overwrites it, and `--dry-run` shows what would be written"));
    }
    vet(&drafts, &session)?;
    let mut report = String::new();
    for draft in &drafts {
        if args.dry_run {
            let text: String = draft.text.lines().map(|line| source_line(line) + "\n").collect();
            report += &format!("==> {}\n{text}\n", shown(draft));
        } else {
            workspace::write_atomic(&whole.absolute(&draft.path), draft.text.as_bytes())?;
        }
    }
    let verb = if args.dry_run { "Would write" } else { "Wrote" };
    report.extend(drafts.iter().map(|draft| format!("{verb} {}\n  {}\n", shown(draft), draft.usage)));
    common.emit(&report)?;
    Ok(ExitCode::SUCCESS)
}

/// Holds the drafts to the `agent/` rules, so that nothing is written that a scan would then report.
fn vet(drafts: &[Draft], session: &Session) -> Result<()> {
    let files = drafts.iter().map(|draft| (draft.path.as_str(), draft.text.as_str()));
    let findings = components::check_drafts(&session.workspace, session.catalogue(), files);
    let mut faults = String::new();
    for finding in findings {
        let line =
            format!("{}: {} ({})", session.workspace.display(&finding.path), finding.message, finding.rule);
        match finding.severity {
            Severity::Note if session.catalogue().get(&finding.rule).is_some_and(|rule| rule.default) => {
                output::warn(&line)
            }
            Severity::Note => {}
            Severity::Warning | Severity::Error => faults += &format!("\n  {line}"),
        }
    }
    if !faults.is_empty() {
        bail!("nothing was written, because a scan would report it:{faults}");
    }
    Ok(())
}

impl Named {
    fn wish(self) -> Wish {
        Wish { name: self.name, description: self.description, ..Wish::default() }
    }
}

impl Powers {
    fn with(self, named: Named) -> Wish {
        Wish { tools: self.tools, model: self.model, ..named.wish() }
    }
}

impl Invocable {
    fn wish(self) -> Wish {
        Wish { agent: self.agent, argument_hint: self.argument_hint, ..self.powers.with(self.named) }
    }
}
