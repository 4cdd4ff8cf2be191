//! Which rules are on where. Flags overrule the configuration, which overrules the instruction files.

use anyhow::Result;

use crate::assistants::instructions::Instructions;
use crate::model::{Catalogue, InputError, Rule, Stance};
use crate::workspace::config::{Config, Located};

const CONTRADICTED: &str = "context/contradicted";

/// Rule ids, families and `all`, from the flags.
#[derive(Debug, Clone, Default)]
pub struct Selectors {
    pub select: Option<Vec<String>>,
    pub extend: Vec<String>,
    pub ignore: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Choice {
    /// Left to the instruction files, and then to the rule's default.
    Open,
    Selected,
    /// Not among those that `select` lists.
    Unlisted,
    Ignored,
}

pub struct Selection {
    choices: Vec<Choice>,
    /// The rules of each of the configuration's per-path ignores.
    ignored_by_path: Vec<Vec<usize>>,
}

/// The rules that one name stands for.
type Named = Vec<usize>;

impl Selection {
    pub fn new(catalogue: &Catalogue, config: &Config, flags: &Selectors) -> Result<Self> {
        let expand = |name: &str| -> Result<Named, InputError> {
            let named = catalogue.expand(name)?;
            let indexes = catalogue.rules().iter().enumerate();
            Ok(indexes
                .filter(|(_, rule)| named.iter().any(|named| named.id == rule.id))
                .map(|(index, _)| index)
                .collect())
        };
        let configured = |names: &[Located]| -> Result<Vec<Named>, InputError> {
            names
                .iter()
                .map(|name| expand(&name.value).map_err(|error| config.error_at(name, error)))
                .collect()
        };
        let flagged = |names: &[String]| -> Result<Vec<Named>, InputError> {
            names.iter().filter(|name| !name.trim().is_empty()).map(|name| expand(name)).collect()
        };
        let ignored_by_path =
            config.per_path_ignores.iter().map(|entry| Ok(configured(&entry.rules)?.concat()));
        let mut selection = Self {
            choices: vec![Choice::Open; catalogue.rules().len()],
            ignored_by_path: ignored_by_path.collect::<Result<_, InputError>>()?,
        };
        let select = config.select.as_deref().map(configured).transpose()?;
        selection.apply(select, configured(&config.extend_select)?, configured(&config.ignore)?);
        let select = flags.select.as_deref().map(flagged).transpose()?;
        selection.apply(select, flagged(&flags.extend)?, flagged(&flags.ignore)?);
        Ok(selection)
    }

    /// Within one source the narrower name wins, and on a tie the ignore.
    fn apply(&mut self, select: Option<Vec<Named>>, extend: Vec<Named>, ignore: Vec<Named>) {
        if select.is_some() {
            self.choices.fill(Choice::Unlisted);
        }
        let on = select.into_iter().flatten().chain(extend).map(|rules| (rules, Choice::Selected));
        let mut names: Vec<_> = on.chain(ignore.into_iter().map(|rules| (rules, Choice::Ignored))).collect();
        names.sort_by_key(|(rules, _)| std::cmp::Reverse(rules.len()));
        for (rules, choice) in names {
            rules.into_iter().for_each(|rule| self.choices[rule] = choice);
        }
    }

    pub fn with<'a>(
        &'a self,
        catalogue: &'a Catalogue,
        config: &'a Config,
        instructions: &'a Instructions,
    ) -> Active<'a> {
        let is_on = |(rule, choice): (&Rule, &Choice)| {
            rule.id == CONTRADICTED && matches!(choice, Choice::Open | Choice::Selected)
        };
        let counts_violations = catalogue.rules().iter().zip(&self.choices).any(is_on);
        let is_spoken_of = |rule: &Rule| instructions.statements().iter().any(|it| it.rule == rule.id);
        let spoken_of = catalogue.rules().iter().map(is_spoken_of).collect();
        Active { selection: self, catalogue, config, instructions, spoken_of, counts_violations }
    }
}

/// A selection together with one snapshot's instruction files.
pub struct Active<'a> {
    selection: &'a Selection,
    pub catalogue: &'a Catalogue,
    config: &'a Config,
    pub instructions: &'a Instructions,
    /// For each rule, whether any instruction takes a stance on it.
    spoken_of: Vec<bool>,
    counts_violations: bool,
}

impl Active<'_> {
    /// The rules to run on `path`. A banned habit runs unlisted too, if `context/contradicted` needs its count.
    pub fn rules_for(&self, path: &str) -> Vec<usize> {
        let entries = self.config.per_path_ignores.iter().zip(&self.selection.ignored_by_path);
        let ignored: Vec<usize> =
            entries.filter(|(entry, _)| entry.matches(path)).flat_map(|(_, rules)| rules).copied().collect();
        (0..self.selection.choices.len())
            .filter(|rule| !ignored.contains(rule) && self.runs(*rule, path))
            .collect()
    }

    fn runs(&self, index: usize, path: &str) -> bool {
        let rule = &self.catalogue.rules()[index];
        let stance = || self.spoken_of[index].then(|| self.instructions.stance(&rule.id, path)).flatten();
        match self.selection.choices[index] {
            Choice::Open => stance().map_or(rule.default, |stance| stance == Stance::Bans),
            Choice::Selected => true,
            Choice::Unlisted => self.counts_violations && stance() == Some(Stance::Bans),
            Choice::Ignored => false,
        }
    }

    /// Whether a rule is on wherever no instruction file speaks of it.
    pub fn is_on_by_default(&self, index: usize) -> bool {
        match self.selection.choices[index] {
            Choice::Open => self.catalogue.rules()[index].default,
            choice => choice == Choice::Selected,
        }
    }

    /// The ids of the rules that run, if at all, only to be counted.
    pub fn unlisted(&self) -> impl Iterator<Item = &str> {
        let rules = self.catalogue.rules().iter().zip(&self.selection.choices);
        rules.filter(|(_, choice)| **choice == Choice::Unlisted).map(|(rule, _)| rule.id.as_str())
    }
}
