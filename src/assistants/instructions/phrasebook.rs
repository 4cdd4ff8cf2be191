//! Finds the places where a text speaks of a rule's habit, by the phrases on the rule's page.

use std::ops::Range;

use super::language::Patterns;
use super::language::tokens::Token;
use crate::model::{Catalogue, Rule};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Looks like the habit, but is something else.
    Other,
    /// A whole statement, whatever stands around it.
    Allows,
    Bans,
    /// The habit.
    Old,
    /// What replaces it.
    New,
    Topic,
}

/// The keys of `[phrases]`, and whether a phrase under them needs one of the topic nearby.
const ROLES: [(&str, Role, bool); 8] = [
    ("old", Role::Old, false),
    ("new", Role::New, false),
    ("old-in-topic", Role::Old, true),
    ("new-in-topic", Role::New, true),
    ("topic", Role::Topic, false),
    ("bans", Role::Bans, false),
    ("allows", Role::Allows, false),
    ("other", Role::Other, false),
];

#[derive(Debug, Clone)]
pub struct Mention<'a> {
    pub rule: &'a Rule,
    pub role: Role,
    pub range: Range<usize>,
}

pub struct Phrasebook<'a> {
    pub catalogue: &'a Catalogue,
    phrases: Patterns<(&'a Rule, Role, bool)>,
    topics: Patterns<(&'a Rule, Role, bool)>,
}

impl<'a> Phrasebook<'a> {
    pub fn new(catalogue: &'a Catalogue) -> Self {
        let entries = catalogue.rules().iter().flat_map(|rule| {
            ROLES.into_iter().flat_map(move |(key, role, needs_topic)| {
                let patterns = rule.phrases.get(key).into_iter().flatten();
                patterns.map(move |pattern| (pattern.as_str(), (rule, role, needs_topic)))
            })
        });
        let (topics, phrases): (Vec<_>, Vec<_>) = entries.partition(|(_, (_, role, _))| *role == Role::Topic);
        Self { catalogue, phrases: Patterns::new(phrases), topics: Patterns::new(topics) }
    }

    /// The mentions in order. Where two of one rule overlap, a statement wins, and then the longer.
    pub fn mentions(&self, tokens: &[Token], is_topical: impl Fn(&Rule) -> bool) -> Vec<Mention<'a>> {
        let found = self.phrases.find(tokens).filter(|(_, (rule, _, needs_topic))| {
            !needs_topic || self.has_topic(rule, tokens) || is_topical(rule)
        });
        let mut found: Vec<_> =
            found.map(|(range, &(rule, role, _))| Mention { rule, role, range }).collect();
        found.sort_by_key(|mention| {
            (mention.role.min(Role::Old), usize::MAX - mention.range.len(), mention.role)
        });
        let mut kept: Vec<Mention> = Vec::new();
        for mention in found {
            let overlaps = |other: &Mention| {
                other.range.start < mention.range.end && mention.range.start < other.range.end
            };
            if !kept.iter().any(|other| other.rule.id == mention.rule.id && overlaps(other)) {
                kept.push(mention);
            }
        }
        kept.retain(|mention| mention.role != Role::Other);
        kept.sort_by_key(|mention| mention.range.start);
        kept
    }

    pub fn has_topic(&self, rule: &Rule, tokens: &[Token]) -> bool {
        self.topics.find(tokens).any(|(_, (other, ..))| other.id == rule.id)
    }
}

/// The instruction that bans a rule's habit, in one line of Markdown.
pub fn advice(rule: &Rule) -> String {
    let written = rule.phrases.get("advice").and_then(|lines| lines.first());
    written
        .cloned()
        .unwrap_or_else(|| format!("{}.", super::passages::one_line(&rule.message).trim_end_matches('.')))
}
