//! How a rule finds its places.

use std::collections::BTreeMap;
use std::sync::{LazyLock, OnceLock};

use regex::bytes::{Regex, RegexBuilder};
use serde::Deserialize;

use super::{Ban, Check, Sweep};
use crate::syntax::Language;

/// How much text around a trigger word a query needs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    Comment,
    /// The statement, without the insides of its blocks.
    Statement,
    /// The outermost function.
    Function,
    #[default]
    File,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Files {
    #[default]
    All,
    Tests,
    /// All but tests.
    Source,
}

/// What lets the skim pass over text. `--exhaustive` ignores it, so it must never change a result.
#[derive(Debug, Default)]
pub struct Hints {
    pub scope: Scope,
    /// One of these words is in the statement that the query matches. A last `*` leaves the word's end open.
    pub triggers: Vec<String>,
    /// One of these texts is somewhere in the file.
    pub mentions: Vec<String>,
    /// The statement fits this pattern.
    pub shape: Option<Shape>,
}

#[derive(Debug)]
pub struct Shape {
    pattern: String,
    regex: OnceLock<Result<Regex, regex::Error>>,
}

impl Shape {
    pub fn new(pattern: String) -> Self {
        Self { pattern, regex: OnceLock::new() }
    }

    /// Fills in each `<name>` of a threshold.
    pub fn with_thresholds(&self, thresholds: &BTreeMap<String, u32>) -> Self {
        let fill = |pattern: String, (name, value): (&String, &u32)| {
            pattern.replace(&format!("<{name}>"), &value.to_string())
        };
        Self::new(thresholds.iter().fold(self.pattern.clone(), fill))
    }

    pub fn regex(&self) -> &Result<Regex, regex::Error> {
        self.regex.get_or_init(|| RegexBuilder::new(&self.pattern).unicode(false).build())
    }

    /// A statement also fits if it would without its comments and continued lines.
    pub fn fits(&self, text: &str) -> bool {
        static ASIDES: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(?-u)(?s:/\*.*?\*/)|//.*|#.*|\\\n").expect("a valid pattern"));
        let Ok(regex) = self.regex() else { return true };
        let has_asides = || memchr::memchr3(b'/', b'#', b'\\', text.as_bytes()).is_some();
        regex.is_match(text.as_bytes())
            || has_asides() && regex.is_match(&ASIDES.replace_all(text.as_bytes(), &b" "[..]))
    }
}

/// A `.scm` file.
#[derive(Debug, Clone)]
pub struct QueryFile {
    pub path: String,
    pub text: String,
}

#[derive(Debug, Default)]
pub struct Definition {
    pub python: Option<QueryFile>,
    pub script: Option<QueryFile>,
    pub ban: Option<Ban>,
    pub hints: Hints,
    pub files: Files,
    pub check: Option<Check>,
    pub sweep: Option<Sweep>,
}

impl Definition {
    pub fn query(&self, language: Language) -> Option<&QueryFile> {
        if language == Language::Python { self.python.as_ref() } else { self.script.as_ref() }
    }
}
