//! Reads the command line, on which `scan` may be left out.

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, FromArgMatches};

use super::Cli;
use crate::model::nearest;

pub fn parse() -> Cli {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    if means_scan(arguments.get(1..).unwrap_or_default()) {
        arguments.insert(1.min(arguments.len()), "scan".into());
    }
    Cli::from_arg_matches(&super::help::command().get_matches_from(arguments))
        .unwrap_or_else(|error| error.exit())
}

/// Whether the first word that is no flag, if there is one, is a path rather than a command.
fn means_scan(arguments: &[OsString]) -> bool {
    let cli = Cli::command();
    let takes_value = |flag: &str| {
        let is_flag = |argument: &&clap::Arg| {
            argument.get_long().is_some_and(|long| flag.strip_prefix("--") == Some(long))
                || argument.get_short().is_some_and(|short| flag == format!("-{short}"))
        };
        cli.get_arguments().find(is_flag).map(|argument| argument.get_action().takes_values())
    };
    let mut words = arguments.iter().map(|argument| argument.to_string_lossy());
    while let Some(word) = words.next() {
        if matches!(&*word, "-h" | "--help" | "-V" | "--version" | "help") {
            return false;
        }
        if !word.starts_with('-') {
            let commands = || cli.get_subcommands().map(clap::Command::get_name);
            let is_misspelt = || {
                !word.contains(['/', '.'])
                    && !Path::new(&*word).exists()
                    && nearest(&word, commands()).is_some()
            };
            return commands().all(|command| command != word) && !is_misspelt();
        }
        match takes_value(word.split('=').next().unwrap_or_default()) {
            Some(true) if !word.contains('=') => _ = words.next(),
            Some(_) => {}
            // Only a command has this flag, and none was named.
            None => return true,
        }
    }
    true
}
