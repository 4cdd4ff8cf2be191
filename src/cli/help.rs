//! The first page of `--help`, with the commands grouped by use.

use std::fmt::Write;

use clap::CommandFactory;

use super::Cli;

const GROUPS: [(&str, &[&str]); 5] = [
    ("Audit a repository", &["scan", "api", "flaky"]),
    ("Track it in CI", &["baseline", "check", "trend"]),
    ("Clean up each week", &["checklist", "fix", "prompt"]),
    ("Steer coding assistants", &["context", "new", "hook"]),
    ("Rules and set-up", &["rules", "explain", "test-rules", "completions"]),
];

const EXAMPLES: &str = "\
Examples:
  oldhabits                              Rank this repository's migrations
  oldhabits explain ts/as-any            Why a habit hurts, and what to write
  oldhabits check --since origin/main    Fail on what this branch adds
  oldhabits checklist --budget 4h        Pick this week's cleanup
  oldhabits fix --diff                   Preview the safe rewrites

Exit codes: 0 done, 1 a check failed, 2 the command could not do its job.";

pub fn command() -> clap::Command {
    let cli = Cli::command();
    let styles = cli.get_styles();
    let (header, literal) = (styles.get_header(), styles.get_literal());
    let mut commands = String::new();
    for (title, names) in GROUPS {
        let _ = writeln!(commands, "\n{header}{title}:{header:#}");
        for command in names.iter().filter_map(|name| cli.find_subcommand(name)) {
            let about = command.get_about().unwrap_or_default();
            let _ = writeln!(commands, "  {literal}{:<12}{literal:#} {about}", command.get_name());
        }
    }
    let options = format!("{header}Shared options:{header:#}");
    let template =
        format!("{{about}}\n\n{{usage-heading}} {{usage}}\n{commands}\n{options}\n{{options}}{{after-help}}");
    cli.help_template(template)
        .override_usage("oldhabits [scan] [OPTIONS] [PATH]...\n       oldhabits <COMMAND> [OPTIONS]")
        .after_help(EXAMPLES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_in_a_group() {
        command().debug_assert();
        for subcommand in Cli::command().get_subcommands() {
            assert!(
                GROUPS.iter().any(|group| group.1.contains(&subcommand.get_name())),
                "{}",
                subcommand.get_name()
            );
        }
    }
}
