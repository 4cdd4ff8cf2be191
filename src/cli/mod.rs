//! The command line: one thin file per command.

mod api;
mod arguments;
mod baseline;
mod check;
mod checklist;
mod completions;
mod context;
mod explain;
mod fix;
mod flaky;
mod help;
mod hook;
mod new;
mod output;
mod prompt;
mod rules;
mod scan;
mod session;
mod test_rules;
mod trend;

use std::num::NonZeroUsize;
use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use session::Session;

#[derive(Debug, Parser)]
#[command(name = "oldhabits", version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Print the ranked migration report
    Scan(scan::Args),
    /// List the HTTP routes and the conventions they follow
    Api(api::Args),
    /// Diagnose flaky tests from JUnit reports, or list those most at risk
    Flaky(flaky::Args),
    /// Record today's findings in oldhabits-baseline.jsonl
    Baseline(baseline::Args),
    /// Report what is new since the baseline or a git ref; exit 1 if anything is
    Check(check::Args),
    /// Count each habit through git history
    Trend(trend::Args),
    /// Pick this week's cleanup
    Checklist(checklist::Args),
    /// Rewrite what can be rewritten
    Fix(fix::Args),
    /// Write a prompt for a coding assistant, filled from this repository
    Prompt(prompt::Args),
    /// Print or update the instruction block that this repository needs
    Context(context::Args),
    /// Create a subagent, skill, command or output style
    New(new::Args),
    /// Tell an assistant about the habits in its last edit
    Hook(hook::Args),
    /// List the rules
    Rules(rules::Args),
    /// Show why a rule exists, with a before and an after
    Explain(explain::Args),
    /// Run the examples of the rules in .oldhabits/rules
    TestRules(test_rules::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
}

/// The flags that every command takes.
#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Shared options")]
pub struct Common {
    /// Run only these rules: ids, a family such as `py`, or `all`
    #[arg(long, global = true, value_delimiter = ',', value_name = "RULES")]
    pub select: Option<Vec<String>>,
    /// Run these rules too
    #[arg(long, global = true, value_delimiter = ',', value_name = "RULES")]
    pub extend_select: Vec<String>,
    /// Do not run these rules
    #[arg(long, global = true, value_delimiter = ',', value_name = "RULES")]
    pub ignore: Vec<String>,
    /// Leave out the paths that match this gitignore-style pattern
    #[arg(long, global = true, value_name = "PATTERN")]
    pub exclude: Vec<String>,
    /// Scan generated, minified and vendored files too
    #[arg(long, global = true)]
    pub include_generated: bool,
    /// Report findings that a comment suppresses
    #[arg(long, global = true)]
    pub ignore_suppressions: bool,
    /// Parse every file in full: slower, and finds every syntax error
    #[arg(long, global = true)]
    pub exhaustive: bool,
    /// Neither read nor write the cache
    #[arg(long, global = true)]
    pub no_cache: bool,
    /// The number of threads [default: one per core]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_enum, default_value_t, value_name = "WHEN")]
    pub color: output::Color,
    /// Write the result to this file instead of stdout
    #[arg(long, short, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

/// Enough for the deepest syntax tree that is accepted. Only the pages that get used cost memory.
const STACK_BYTES: usize = 16 << 20;

pub fn main() -> ExitCode {
    crate::syntax::use_fast_allocator();
    let Cli { command, common } = arguments::parse();
    let threads = common.threads.map_or(0, NonZeroUsize::get);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build_global();
    let on_pool = || pool.map_err(anyhow::Error::from).and_then(|()| rayon::scope(|_| run(command, &common)));
    let outcome = std::panic::catch_unwind(AssertUnwindSafe(on_pool));
    let message = match outcome {
        Ok(Ok(code)) => return code,
        Ok(Err(error)) => format!("{error:#}"),
        Err(_) => "this is a bug in oldhabits; please report it, with the lines above, in the project's issue tracker".to_owned(),
    };
    output::tell(&format!("error: {message}"));
    ExitCode::from(2)
}

fn run(command: Command, common: &Common) -> anyhow::Result<ExitCode> {
    match command {
        Command::Scan(args) => scan::run(args, common),
        Command::Api(args) => api::run(args, common),
        Command::Flaky(args) => flaky::run(args, common),
        Command::Baseline(args) => baseline::run(args, common),
        Command::Check(args) => check::run(args, common),
        Command::Trend(args) => trend::run(args, common),
        Command::Checklist(args) => checklist::run(args, common),
        Command::Fix(args) => fix::run(args, common),
        Command::Prompt(args) => prompt::run(args, common),
        Command::Context(args) => context::run(args, common),
        Command::New(args) => new::run(args, common),
        Command::Hook(args) => hook::run(args, common),
        Command::Rules(args) => rules::run(args, common),
        Command::Explain(args) => explain::run(args, common),
        Command::TestRules(args) => test_rules::run(args, common),
        Command::Completions(args) => completions::run(args, common),
    }
}
