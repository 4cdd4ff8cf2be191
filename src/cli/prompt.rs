//! `oldhabits prompt`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};

use super::checklist::{read_stored, wording};
use super::{Common, Session, output};
use crate::api::Inventory;
use crate::link::Linker;
use crate::model::{Catalogue, Finding, InputError, nearest};
use crate::plan::checklist::{Backlog, Goal};
use crate::plan::prompt::{Library, Prompt, Sources};
use crate::report;

const EXAMPLES: &str = "\
Recipes:
  endpoint, repository-method, integration-test, models, django-model, db-migration,
  async-error, review, flaky

Examples:
  oldhabits prompt py/legacy-query src/orders.py    Remove one habit from one file
  oldhabits prompt legacy-query-3fa9c1d2            Do an item of the checklist
  oldhabits prompt endpoint --task 'Refund an order'
  oldhabits prompt flaky reports/                   Hand over a diagnosis";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A rule's id, the id of a checklist's item, or a recipe
    #[arg(value_name = "RULE|ITEM|RECIPE")]
    subject: String,
    /// The files and folders to work on; for `flaky`, JUnit reports [default: the current folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The work in your own words, or the error to explain
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    task: Option<String>,
    /// The checklist that has the item, for one whose code has changed since
    #[arg(long, value_name = "FILE")]
    checklist: Option<PathBuf>,
    /// The most characters that the prompt may have; a token is about four
    #[arg(long, default_value_t = 16_000, value_name = "N")]
    max_chars: usize,
}

pub fn run(args: Args, common: &Common) -> Result<ExitCode> {
    let library = Library::load()?;
    let recipe = library.recipes.get(&args.subject);
    let (mut session, flaky) = match args.subject.as_str() {
        "flaky" => {
            super::flaky::diagnose(common, &args.paths).map(|(session, found)| (session, Some(found)))?
        }
        _ => (Session::open(common, &args.paths)?, None),
    };
    if flaky.as_ref().is_some_and(|found| found.tests.is_empty()) {
        output::tell("No test is flaky in the reports, or at risk if none was given, so there is no prompt.");
        return Ok(ExitCode::SUCCESS);
    }
    if recipe.is_none() {
        // Only the one rule needs to run, and it runs even where it is off.
        let rules = rules_behind(&args.subject, session.catalogue(), &library)?;
        session = Session::open(
            &Common { select: Some(rules), ignore: Vec::new(), ..common.clone() },
            &args.paths,
        )?;
    }
    let asked = session.workspace.clone();
    session.workspace = asked.narrowed(&[String::new()]);
    let ranked = super::scan::ranked(&session)?;
    let project = session.scanner.project(&session.workspace);
    let (linker, catalogue) = (Linker::new(&project), session.catalogue());
    let sources =
        Sources { workspace: &asked, catalogue, report: &ranked, linker: &linker, library: &library };
    let prompt = match recipe {
        Some(recipe) => {
            let task = args.task.as_deref().unwrap_or_default();
            let sections = match args.subject.as_str() {
                "endpoint" => sources.service(&Inventory::read(&session.scanner.project(&asked)), task),
                _ => flaky.map(|found| sources.diagnoses(&found)).unwrap_or_default(),
            };
            sources.recipe(&args.subject, recipe, task, sections)?
        }
        None => {
            let (findings, goal) = match catalogue.get(&args.subject) {
                Some(rule) => sources.places_of(rule),
                None => item(&args, &sources, &session)?,
            };
            if findings.is_empty() {
                output::tell(&format!(
                    "`{}` has no finding here that can be mended today, so there is no prompt.",
                    goal.rule
                ));
                return Ok(ExitCode::SUCCESS);
            }
            let verify = vec![wording(&asked, common).verify(&goal)];
            Prompt { verify, ..sources.migration(catalogue.find(&goal.rule)?, &findings)? }
        }
    };
    common.emit(&report::prompt::render(Prompt { task: args.task, ..prompt }, &asked, args.max_chars)?)?;
    Ok(ExitCode::SUCCESS)
}

/// The rule that `subject` is, or those whose items' ids start as it does.
fn rules_behind(subject: &str, catalogue: &Catalogue, library: &Library) -> Result<Vec<String>> {
    let ids = || catalogue.rules().iter().map(|rule| rule.id.as_str());
    let is_behind = |id: &&str| *id == subject || crate::plan::checklist::may_be_item_of(subject, id);
    let rules: Vec<String> = ids().filter(is_behind).map(str::to_owned).collect();
    if rules.is_empty() {
        let recipes = library.recipes.keys().map(String::as_str);
        let guess = nearest(subject, recipes.chain(ids())).map(|name| format!("did you mean `{name}`? "));
        bail!(unknown(subject, library, &guess.unwrap_or_default()));
    }
    Ok(rules)
}

fn item<'a>(args: &Args, sources: &Sources<'a>, session: &'a Session) -> Result<(Vec<&'a Finding>, Goal)> {
    let backlog = Backlog::new(&session.workspace, sources.catalogue, sources.report);
    let stored = args.checklist.as_deref().map(read_stored).transpose()?;
    let item = match stored.iter().flat_map(|stored| &stored.items).find(|item| item.id == args.subject) {
        Some(stored) => backlog.resume(stored),
        None => backlog.find(&args.subject),
    };
    let hint = "it may be done; if its files have changed, add `--checklist FILE`. ";
    let item = item.ok_or_else(|| unknown(&args.subject, sources.library, hint))?;
    Ok((item.findings.iter().map(|ranked| &ranked.finding).collect(), item.goal))
}

fn unknown(subject: &str, library: &Library, hint: &str) -> InputError {
    let recipes: Vec<&str> = library.recipes.keys().map(String::as_str).collect();
    InputError::new(format!("`{subject}` is no rule, open checklist item or recipe")).help(format!(
        "{hint}Give a rule from `oldhabits rules`, an item's id from `oldhabits checklist`, or one of: {}",
        recipes.join(", ")
    ))
}
