//! A team's own rules: the files in `.oldhabits/rules/` and the `[[ban]]` tables of the configuration.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, anyhow, bail};
use xxhash_rust::xxh3::Xxh3;

use super::definition::{Definition, QueryFile};
use super::page::{self, Page, PageLanguage};
use super::{Ban, queries};
use crate::model::{InputError, Kind, Rule};
use crate::syntax::Language;
use crate::workspace::Workspace;

const FOLDER: &str = ".oldhabits/rules/";
const QUERY_SUFFIXES: [&str; 3] = [".py.scm", ".ts.scm", ".scm"];

type Entries = BTreeMap<String, (Rule, Definition)>;

pub fn add(workspace: &Workspace, entries: &mut Entries, digest: &mut Xxh3) -> Result<()> {
    let files =
        workspace.files().iter().filter(|path| path.starts_with(FOLDER) && !path.ends_with("/README.md"));
    let stems: BTreeSet<&str> = files
        .filter_map(|path| QUERY_SUFFIXES.iter().chain(&[".md"]).find_map(|end| path.strip_suffix(end)))
        .collect();
    for stem in stems {
        let Page { rule, definition, .. } = read_rule(workspace, stem, digest)?;
        if entries.contains_key(&rule.id) {
            bail!(
                InputError::new(format!("{stem}.md: there is already a rule `{}`", rule.id))
                    .help("rename one of them")
            );
        }
        entries.insert(rule.id.clone(), (rule, definition));
    }
    let config = workspace.config();
    for ban in &config.bans {
        let symbol = ban.symbol.value.trim();
        let name = ban
            .id
            .as_ref()
            .map_or_else(|| slug(symbol), |id| id.value.trim_start_matches("custom/").to_owned());
        let place = ban.id.as_ref().unwrap_or(&ban.symbol);
        if symbol.is_empty() || symbol.contains(char::is_whitespace) || slug(symbol).is_empty() {
            let error = InputError::new("this is no symbol")
                .help("name a module or a dotted name, like \"app.db.session\"");
            bail!(config.error_at(&ban.symbol, error));
        }
        if !is_rule_name(&name) {
            let error = InputError::new(format!("`{name}` cannot name a rule"))
                .help(format!("try `{}`", slug(&name)));
            bail!(config.error_at(place, error));
        }
        let id = format!("custom/{name}");
        if entries.contains_key(&id) {
            let error = InputError::new(format!("there is already a rule `{id}`"))
                .help("give this ban an `id` of its own");
            bail!(config.error_at(place, error));
        }
        let mut rule = page::plain_rule(&id, format!("{symbol} → {}", ban.instead), Kind::Legacy);
        rule.message = format!("`{symbol}` is banned here; instead: {}", ban.instead);
        rule.page =
            format!("The configuration of this repository bans `{symbol}`. Instead: {}\n", ban.instead);
        rule.minutes = ban.minutes.unwrap_or(rule.minutes);
        digest.update(format!("{id}\0{symbol}\0{}\0", ban.instead).as_bytes());
        entries.insert(id, (rule, Definition { ban: Some(Ban::of_symbol(symbol)), ..Definition::default() }));
    }
    Ok(())
}

fn read_rule(workspace: &Workspace, stem: &str, digest: &mut Xxh3) -> Result<Page> {
    let mut read = |suffix: &str| -> Result<Option<QueryFile>> {
        let path = format!("{stem}{suffix}");
        if !workspace.has_file(&path) {
            return Ok(None);
        }
        let shown = workspace.display(&path);
        let text = workspace.read(&path).map_err(|problem| anyhow!("{shown}: {}", problem.reason))?.text;
        digest.update(format!("{path}\0{text}\0").as_bytes());
        Ok(Some(QueryFile { path: shown, text }))
    };
    let (name, shown) = (stem.rsplit('/').next().unwrap_or(stem), workspace.display(stem));
    let (python, script, plain) = (read(".py.scm")?, read(".ts.scm")?, read(".scm")?);
    let Some(source) = read(".md")? else {
        let help = format!("add {name}.md beside it, with `title = \"…\"` between two `+++` lines");
        bail!(InputError::new(format!("{shown}.scm: this query has no page")).help(help));
    };
    if !is_rule_name(name) {
        bail!(
            InputError::new(format!("{shown}.md: `{name}` cannot name a rule"))
                .help(format!("try `{}`", slug(name)))
        );
    }
    let mut page = page::parse(&format!("custom/{name}"), &source.path, &source.text)?;
    if let Some(Err(error)) = page.definition.hints.shape.as_ref().map(|shape| shape.regex()) {
        let at = source.text.find("\nshape").map_or(0, |at| at + 1);
        let cause = error.to_string().lines().last().unwrap_or_default().replace("error: ", "");
        bail!(
            InputError::new("`shape` is no regular expression")
                .at(&source.path, &source.text, at..at + 5)
                .help(cause)
        );
    }
    if let Some(query) = plain.as_ref().filter(|_| page.language.is_none()) {
        let is_python = stem.contains("/py/") || queries::validate(Language::Python, query).is_ok();
        page.language = Some(if is_python { PageLanguage::Python } else { PageLanguage::Typescript });
    }
    page.attach(plain, python, script);
    if page.definition.python.is_none() && page.definition.script.is_none() {
        let help = format!("add {name}.scm beside it, and capture what to report as @finding");
        bail!(InputError::new(format!("{shown}.md: this rule has no query")).help(help));
    }
    for language in [Language::Python, Language::Tsx] {
        page.definition.query(language).map(|query| queries::validate(language, query)).transpose()?;
    }
    // A team wrote it to be run, and `fix` has no rewrite for it.
    page.rule.default |= !source.text.contains("\ndefault");
    page.rule.fix = None;
    Ok(page)
}

fn is_rule_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_' | '.'))
}

fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}
