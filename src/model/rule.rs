//! What a rule's page says about it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Confidence, InputError, Severity};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Breaks or flakes.
    Bug,
    /// Has an agreed replacement.
    Legacy,
    /// A team's choice.
    Convention,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bug => "bug",
            Self::Legacy => "legacy",
            Self::Convention => "convention",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FixSafety {
    Safe,
    /// The rewrite can change behaviour.
    Unsafe,
}

/// A fenced block under a page's "Before" or "After".
#[derive(Debug, Clone)]
pub struct Example {
    /// The fence's first word, such as `python`.
    pub language: String,
    /// The fence's second word: the file's name when the example runs.
    pub path: Option<String>,
    pub code: String,
    /// The line of the fence in the page.
    pub line: u32,
}

#[derive(Debug, Clone)]
pub struct Rule {
    /// `family/name`.
    pub id: String,
    /// The migration in a few words, such as `List[X] → list[X]`.
    pub title: String,
    /// What a finding says unless the rule words it for the place.
    pub message: String,
    pub kind: Kind,
    pub severity: Severity,
    pub confidence: Confidence,
    /// Whether it runs without being asked for.
    pub default: bool,
    /// Whether it looks only at test files.
    pub only_tests: bool,
    /// How much one finding hurts, from 1 (cosmetic) to 10.
    pub harm: f64,
    /// The estimate for mending one finding by hand, after the configuration's override.
    pub minutes: f64,
    /// The lowest version of `python` or of a dependency that runs the modern form, as `>=X.Y`.
    pub requires: BTreeMap<String, String>,
    pub fix: Option<FixSafety>,
    /// The advice for each category.
    pub categories: BTreeMap<String, String>,
    /// The limits that the configuration can change, after its overrides.
    pub thresholds: BTreeMap<String, u32>,
    /// The `noqa` codes, and the ESLint, Biome and oxlint rule names, that mean the same.
    pub aliases: Vec<String>,
    /// Rules that stay silent where this one reports the same fault.
    pub supersedes: Vec<String>,
    /// How instruction files speak of the habit: lists of patterns by role.
    pub phrases: BTreeMap<String, Vec<String>>,
    /// The page without its front matter, as Markdown.
    pub page: String,
    pub before: Vec<Example>,
    pub after: Vec<Example>,
}

impl Rule {
    pub fn family(&self) -> &str {
        self.id.split('/').next().unwrap_or_default()
    }

    /// The page's first paragraph on one line: why the habit hurts.
    pub fn why(&self) -> String {
        let paragraph = self.page.trim_start().split("\n\n").next().unwrap_or_default();
        paragraph.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

/// Every known rule, built in or a team's own, in order of id.
#[derive(Debug, Clone, Default)]
pub struct Catalogue {
    rules: Vec<Rule>,
}

impl Catalogue {
    pub fn new(mut rules: Vec<Rule>) -> Self {
        rules.sort_by(|a, b| a.id.cmp(&b.id));
        Self { rules }
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub fn get(&self, id: &str) -> Option<&Rule> {
        self.rules.binary_search_by(|rule| rule.id.as_str().cmp(id)).ok().map(|index| &self.rules[index])
    }

    /// The rule that the user named.
    pub fn find(&self, id: &str) -> Result<&Rule, InputError> {
        self.get(id).ok_or_else(|| self.unknown(id))
    }

    /// The rules that an id, a family or `all` stands for.
    pub fn expand(&self, selector: &str) -> Result<Vec<&Rule>, InputError> {
        let name = selector.trim().trim_end_matches('*').trim_end_matches('/');
        let matches = |rule: &&Rule| name == "all" || rule.id == name || rule.family() == name;
        let rules: Vec<&Rule> = self.rules.iter().filter(matches).collect();
        if rules.is_empty() && name != "custom" {
            return Err(self.unknown(selector));
        }
        Ok(rules)
    }

    fn unknown(&self, name: &str) -> InputError {
        let choices = self.rules.iter().flat_map(|rule| [rule.id.as_str(), rule.family()]);
        InputError::new(format!("unknown rule `{name}`"))
            .help("`oldhabits rules` lists them")
            .suggest(name, choices.chain(["all"]))
    }
}

/// Which uses of a symbol a ban covers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Usage {
    #[default]
    Any,
    Import,
    Call,
    Raise,
}
