//! `oldhabits rules`.

use std::process::ExitCode;

use anyhow::Result;

use super::Common;
use super::Session;
use crate::model::{Catalogue, Rule};
use crate::report::catalogue;
use crate::report::text::Palette;

const EXAMPLES: &str = "\
Examples:
  oldhabits rules                    Every rule, this repository's own included
  oldhabits rules --select py,test   Two families";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The list's format
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    Markdown,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let session = Session::open(common, &[])?;
    let rules = chosen(session.catalogue(), common)?;
    common.emit(&match args.format {
        Format::Table => catalogue::table(&rules, Palette { colored: common.colored() }),
        Format::Json => catalogue::json(&rules)?,
        Format::Markdown => catalogue::markdown(&rules),
    })?;
    Ok(ExitCode::SUCCESS)
}

/// Every rule, on or off, unless the flags name some.
fn chosen<'a>(catalogue: &'a Catalogue, common: &Common) -> Result<Vec<&'a Rule>> {
    let expand = |selectors: &[String]| -> Result<Vec<&str>> {
        let groups = selectors.iter().map(|name| catalogue.expand(name)).collect::<Result<Vec<_>, _>>()?;
        Ok(groups.into_iter().flatten().map(|rule| rule.id.as_str()).collect())
    };
    let all = vec!["all".to_owned()];
    let selected = [expand(common.select.as_ref().unwrap_or(&all))?, expand(&common.extend_select)?].concat();
    let ignored = expand(&common.ignore)?;
    let is_chosen = |rule: &&Rule| selected.contains(&&*rule.id) && !ignored.contains(&&*rule.id);
    Ok(catalogue.rules().iter().filter(is_chosen).collect())
}
