//! Comments that silence findings: ours, `noqa`, and the disables of ESLint, Biome and oxlint.

use std::ops::{Range, RangeInclusive};

use super::{Context, Hit};
use crate::model::{Catalogue, Finding, Rule, nearest};
use crate::syntax::{Module, Node};

pub const UNUSED: &str = "meta/unused-suppression";
const MARKER: &str = "oldhabits:";

pub struct Suppression<'a> {
    comment: Node<'a>,
    /// A rule's id or family if the comment is ours, else another tool's name for a rule.
    name: &'a str,
    is_ours: bool,
    lines: RangeInclusive<u32>,
    used: bool,
}

/// Every suppression in a module, one for each rule that it names.
pub fn read(module: &Module) -> Vec<Suppression<'_>> {
    let comments: Vec<Node> = module.comments_in(0..module.text.len()).collect();
    let mut found = Vec::new();
    for (index, &comment) in comments.iter().enumerate() {
        let text = comment.text();
        if !["ignore", "noqa", "NOQA", "disable"].iter().any(|word| text.contains(word)) {
            continue;
        }
        let line = comment.line();
        let below = || code_line_after(module, &comments[index..]);
        let mut add = |names: Vec<&'_ str>, is_ours: bool, lines: RangeInclusive<u32>| {
            for name in names {
                let start = comment.start() + text.find(name).unwrap_or(0);
                let name = &module.text[start..start + name.len()];
                found.push(Suppression { comment, name, is_ours, lines: lines.clone(), used: false });
            }
        };
        if let Some(names) = ours(text) {
            add(names, true, line..=if stands_alone(module, comment.range()) { below() } else { line });
        }
        if let Some((before, codes)) = text.split_once("noqa").or_else(|| text.split_once("NOQA")) {
            let is_code = |word: &&str| {
                word.starts_with(|c: char| c.is_ascii_uppercase())
                    && word.ends_with(|c: char| c.is_ascii_digit())
            };
            let codes = codes
                .trim_start()
                .strip_prefix(':')
                .unwrap_or_default()
                .split([',', ' '])
                .filter(|word| !word.is_empty());
            let whole_file = ["ruff:", "flake8:"].iter().any(|tool| before.trim_end().ends_with(tool));
            add(
                codes.take_while(is_code).collect(),
                false,
                if whole_file { 1..=u32::MAX } else { line..=line },
            );
        }
        if let Some((reach, names)) = lint_disable(text) {
            let is_enable = |later: &&Node| {
                later.text().contains("lint-enable") || later.text().contains("biome-ignore-end")
            };
            let lines = match reach {
                "-line" => line..=line,
                "-next-line" => line..=below(),
                _ => line..=comments[index..].iter().find(is_enable).map_or(u32::MAX, |enable| enable.line()),
            };
            add(names, false, lines);
        }
    }
    found
}

/// The names in `oldhabits: ignore[a, b]`, where that starts the comment or follows another directive.
fn ours(comment: &str) -> Option<Vec<&str>> {
    let (before, rest) = comment.split_once(MARKER)?;
    let before = before.trim_end();
    (before.is_empty() || before.ends_with(['#', '/', '*', '-', ';'])).then_some(())?;
    let (names, _) =
        rest.trim_start().strip_prefix("ignore")?.trim_start().strip_prefix('[')?.split_once(']')?;
    Some(names.split(',').map(str::trim).filter(|name| !name.is_empty()).collect())
}

/// How far a linter's disable reaches and the rules that it names, if it gives a reason.
fn lint_disable(comment: &str) -> Option<(&str, Vec<&str>)> {
    let text = comment.trim_start_matches(['/', '*']).trim_end_matches(['/', '*']).trim();
    let (directive, rest) = text.split_once(char::is_whitespace)?;
    let (reach, (names, reason)) = match directive {
        "biome-ignore" => ("-next-line", rest.split_once(':')?),
        "biome-ignore-all" | "biome-ignore-start" => ("", rest.split_once(':')?),
        _ => (
            directive.strip_prefix("eslint-disable").or(directive.strip_prefix("oxlint-disable"))?,
            rest.split_once("--")?,
        ),
    };
    let has_reason = reason.contains(char::is_alphanumeric) && !reason.contains("<explanation>");
    has_reason.then(|| (reach, names.split([',', ' ', '\n']).filter(|name| !name.is_empty()).collect()))
}

fn stands_alone(module: &Module, comment: Range<usize>) -> bool {
    let before = module.text[..comment.start].rsplit('\n').next().unwrap_or_default();
    matches!(before.trim(), "" | "{")
}

/// The line below the first of `comments`, past any further lines of comment.
fn code_line_after(module: &Module, comments: &[Node]) -> u32 {
    let mut line = comments[0].span().end_line + 1;
    for comment in &comments[1..] {
        if comment.line() != line || !stands_alone(module, comment.range()) {
            break;
        }
        line = comment.span().end_line + 1;
    }
    line
}

impl Suppression<'_> {
    /// Whether it silences `finding`, which is remembered.
    pub fn silences(&mut self, finding: &Finding, rule: &Rule) -> bool {
        let tail = |name: &'_ str| name.rsplit('/').next().map(str::to_owned);
        let is_there = self.lines.contains(&finding.span.line) || self.lines.contains(&finding.span.end_line);
        let silences = is_there
            && if self.is_ours {
                names_rule(self.name, rule)
            } else {
                rule.aliases.iter().any(|alias| tail(alias) == tail(self.name))
            };
        self.used |= silences;
        silences
    }

    /// Reports one of ours that silenced nothing though its rule `ran`, or that names no rule.
    pub fn report_if_unused(&self, context: &Context, catalogue: &Catalogue, ran: impl Fn(&Rule) -> bool) {
        let named: Vec<&Rule> = catalogue.rules().iter().filter(|rule| names_rule(self.name, rule)).collect();
        if !self.is_ours || self.used || !named.iter().all(|rule| ran(rule)) {
            return;
        }
        let name = self.name;
        let message = match nearest(name, catalogue.rules().iter().map(|rule| rule.id.as_str())) {
            _ if !named.is_empty() => format!("this comment no longer suppresses any `{name}` finding"),
            Some(nearest) => format!("this comment names no rule: `{name}`; did you mean `{nearest}`?"),
            None => format!("this comment names no rule: `{name}`"),
        };
        let start = self.comment.start() + self.comment.text().find(name).unwrap_or(0);
        context.report(Hit::at(self.comment).covering(start..start + name.len()).message(message));
    }
}

fn names_rule(name: &str, rule: &Rule) -> bool {
    name == rule.id
        || name == rule.family()
        || rule.id.split_once('/').is_some_and(|(_, short)| short == name)
}

/// Whether one of our comments is on or above `line` of a text that was not parsed, such as Markdown or JSON.
pub fn is_suppressed_in_text(text: &str, line: u32, rule: &Rule) -> bool {
    let nearby = text.lines().take(line as usize).skip(line.saturating_sub(2) as usize);
    text.contains(MARKER) && nearby.filter_map(ours).flatten().any(|name| names_rule(name, rule))
}
