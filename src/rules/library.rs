//! Loads every rule: the built-in ones, a team's own, and what the configuration changes in them.

use std::collections::BTreeMap;

use anyhow::Result;
use xxhash_rust::xxh3::Xxh3;

use super::definition::{Definition, QueryFile};
use super::page::{self, Page, PageLanguage};
use super::{CHECKS, SWEEPS, custom};
use crate::model::{Catalogue, InputError, Rule};
use crate::workspace::{Config, Workspace};

const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/queries.rs"));

pub struct Library {
    pub catalogue: Catalogue,
    /// In the catalogue's order.
    pub(super) definitions: Vec<Definition>,
    /// Changes whenever a team's rules or thresholds do.
    pub digest: u64,
}

impl Library {
    pub fn load(workspace: &Workspace) -> Result<Self> {
        let mut entries = BTreeMap::new();
        for (name, text) in BUILT_IN {
            let Some(id) = name.strip_suffix(".md") else { continue };
            let query = |suffix: &str| {
                let (name, text) = BUILT_IN.iter().find(|(name, _)| name.strip_prefix(id) == Some(suffix))?;
                Some(QueryFile { path: format!("queries/{name}"), text: (*text).to_owned() })
            };
            let mut page = page::parse(id, &format!("queries/{name}"), text)?;
            page.attach(query(".scm"), query(".py.scm"), query(".ts.scm"));
            page.definition.check =
                CHECKS.into_iter().flatten().find(|check| check.0 == id).map(|check| check.1);
            page.definition.sweep =
                SWEEPS.into_iter().flatten().find(|sweep| sweep.0 == id).map(|sweep| sweep.1);
            entries.insert(id.to_owned(), (page.rule, page.definition));
        }
        let mut digest = Xxh3::new();
        custom::add(workspace, &mut entries, &mut digest)?;
        let (mut rules, mut definitions): (Vec<Rule>, Vec<Definition>) = entries.into_values().unzip();
        configure(workspace.config(), &mut rules, &mut digest)?;
        for (rule, Definition { hints, .. }) in rules.iter().zip(&mut definitions) {
            hints.shape = hints.shape.as_ref().map(|shape| shape.with_thresholds(&rule.thresholds));
        }
        Ok(Self { catalogue: Catalogue::new(rules), definitions, digest: digest.digest() })
    }

    pub fn is_ban(&self, rule: &Rule) -> bool {
        let mut entries = self.catalogue.rules().iter().zip(&self.definitions);
        entries.any(|(known, definition)| known.id == rule.id && definition.ban.is_some())
    }
}

impl Page {
    /// Gives the rule its queries: the one in `name.scm`, and those in `name.py.scm` and `name.ts.scm`.
    pub(super) fn attach(
        &mut self,
        plain: Option<QueryFile>,
        python: Option<QueryFile>,
        script: Option<QueryFile>,
    ) {
        let plain_in = |language| plain.clone().filter(|_| self.language == Some(language));
        self.definition.python = python.or_else(|| plain_in(PageLanguage::Python));
        self.definition.script = script.or_else(|| plain_in(PageLanguage::Typescript));
    }
}

fn configure(config: &Config, rules: &mut [Rule], digest: &mut Xxh3) -> Result<()> {
    if config.minutes.is_empty() && config.thresholds.is_empty() {
        return Ok(());
    }
    let known = Catalogue::new(rules.to_vec());
    for (selector, minutes) in &config.minutes {
        let named = known.expand(&selector.value).map_err(|error| config.error_at(selector, error))?;
        let is_own = |rule: &Rule| config.minutes.iter().any(|(other, _)| other.value == rule.id);
        for rule in rules.iter_mut().filter(|rule| named.iter().any(|named| named.id == rule.id)) {
            if selector.value == rule.id || !is_own(rule) {
                rule.minutes = *minutes;
            }
        }
    }
    for (id, name, value) in &config.thresholds {
        let limits = &known.find(&id.value).map_err(|error| config.error_at(id, error))?.thresholds;
        let limit = rules
            .iter_mut()
            .find(|rule| rule.id == id.value)
            .and_then(|rule| rule.thresholds.get_mut(&name.value));
        *limit.ok_or_else(|| {
            let names: Vec<&str> = limits.keys().map(String::as_str).collect();
            let help = if names.is_empty() {
                "it has none".to_owned()
            } else {
                format!("it has `{}`", names.join("`, `"))
            };
            let error = InputError::new(format!("`{}` has no threshold `{}`", id.value, name.value));
            config.error_at(name, error.help(help).suggest(&name.value, names))
        })? = *value;
        digest.update(format!("{}\0{}\0{value}\0", id.value, name.value).as_bytes());
    }
    Ok(())
}
