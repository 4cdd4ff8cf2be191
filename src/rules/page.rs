//! Reads a rule's page: TOML between `+++` lines, then Markdown with its examples.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::definition::{Definition, Files, Hints, Scope, Shape};
use crate::model::{Confidence, Example, FixSafety, InputError, Kind, Rule, Severity};

const DEFAULT_MINUTES: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PageLanguage {
    Python,
    Typescript,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FrontMatter {
    title: String,
    kind: Option<Kind>,
    message: Option<String>,
    severity: Option<Severity>,
    #[serde(default)]
    confidence: Confidence,
    default: Option<bool>,
    harm: Option<Spanned<f64>>,
    minutes: Option<Spanned<f64>>,
    #[serde(default)]
    requires: BTreeMap<String, Spanned<String>>,
    fix: Option<FixSafety>,
    #[serde(default)]
    aliases: Vec<String>,
    #[serde(default)]
    supersedes: Vec<String>,
    #[serde(default)]
    categories: BTreeMap<String, String>,
    #[serde(default)]
    thresholds: BTreeMap<String, u32>,
    #[serde(default)]
    phrases: BTreeMap<String, Vec<String>>,
    language: Option<PageLanguage>,
    #[serde(default)]
    files: Files,
    #[serde(default)]
    scope: Scope,
    #[serde(default)]
    triggers: Vec<Spanned<String>>,
    #[serde(default)]
    mentions: Vec<String>,
    shape: Option<String>,
}

pub struct Page {
    pub rule: Rule,
    /// Still without its queries.
    pub definition: Definition,
    /// The language of a query whose file name does not tell.
    pub language: Option<PageLanguage>,
}

pub fn parse(id: &str, path: &str, text: &str) -> Result<Page, InputError> {
    let start = "+++\n".len();
    let (toml, body) =
        text.strip_prefix("+++\n").and_then(|rest| rest.split_once("\n+++")).ok_or_else(|| {
            InputError::new("this rule has no front matter")
                .at(path, text, 0..text.find('\n').unwrap_or(text.len()))
                .help("start the file with `+++`, `title = \"…\"` and `+++`, each on a line of its own")
        })?;
    let fail = |message: String, range: std::ops::Range<usize>| {
        InputError::new(message).at(path, text, start + range.start..start + range.end)
    };
    let front: FrontMatter = toml::from_str(toml).map_err(|error| {
        // serde words these as "unknown field `x`, expected one of `a`, `b`".
        let mut quoted = error.message().split('`').skip(1).step_by(2);
        let (word, choices) = (quoted.next().unwrap_or_default(), quoted.collect::<Vec<_>>());
        let (cause, help) = match error.message().split_once(", expected") {
            Some((cause, expected)) => (cause, format!("expected{expected}")),
            None => (error.message(), "docs/custom-rules.md lists the keys of a rule".to_owned()),
        };
        fail(cause.replace("field", "key"), error.span().unwrap_or(0..0)).help(help).suggest(word, choices)
    })?;
    if let Some(number) =
        [&front.harm, &front.minutes].into_iter().flatten().find(|n| !(0.0..=1e6).contains(n.get_ref()))
    {
        return Err(
            fail("this number is out of range".to_owned(), number.span()).help("use a number from 0 up")
        );
    }
    let is_floor = |spec: &str| {
        spec.strip_prefix(">=").is_some_and(|v| v.trim().split('.').all(|n| n.parse::<u32>().is_ok()))
    };
    if let Some(spec) = front.requires.values().find(|spec| !is_floor(spec.get_ref())) {
        return Err(
            fail("this is no lowest version".to_owned(), spec.span()).help("write it like \">=3.10\"")
        );
    }
    if let Some(trigger) =
        front.triggers.iter().find(|trigger| trigger.get_ref().trim_end_matches('*').is_empty())
    {
        return Err(fail("a trigger is empty".to_owned(), trigger.span())
            .help("leave `triggers` out to look at every file"));
    }
    let first_line = text[..text.len() - body.len()].lines().count() as u32;
    let (before, after) = examples(body, first_line);
    let kind = front.kind.unwrap_or(Kind::Legacy);
    let language = front.language.or_else(|| match before.first()?.language.as_str() {
        "python" | "py" => Some(PageLanguage::Python),
        "ts" | "tsx" | "typescript" => Some(PageLanguage::Typescript),
        _ => None,
    });
    let rule = Rule {
        message: front.message.unwrap_or_else(|| front.title.clone()),
        severity: front.severity.unwrap_or(if kind == Kind::Bug {
            Severity::Error
        } else {
            Severity::Warning
        }),
        confidence: front.confidence,
        default: front.default.unwrap_or(kind != Kind::Convention),
        requires: front.requires.into_iter().map(|(package, spec)| (package, spec.into_inner())).collect(),
        only_tests: front.files == Files::Tests,
        fix: front.fix,
        categories: front.categories,
        thresholds: front.thresholds,
        aliases: front.aliases,
        supersedes: front.supersedes,
        phrases: front.phrases,
        page: body.trim_start().to_owned(),
        before,
        after,
        ..plain_rule(id, front.title, kind)
    };
    let rule = Rule {
        harm: front.harm.map_or(rule.harm, Spanned::into_inner),
        minutes: front.minutes.map_or(rule.minutes, Spanned::into_inner),
        ..rule
    };
    let triggers = front.triggers.into_iter().map(Spanned::into_inner).collect();
    let hints =
        Hints { scope: front.scope, triggers, mentions: front.mentions, shape: front.shape.map(Shape::new) };
    Ok(Page { rule, definition: Definition { hints, files: front.files, ..Definition::default() }, language })
}

/// A warning that is on by default and has no page.
pub fn plain_rule(id: &str, title: String, kind: Kind) -> Rule {
    Rule {
        id: id.to_owned(),
        message: title.clone(),
        title,
        kind,
        severity: Severity::Warning,
        confidence: Confidence::High,
        default: true,
        only_tests: false,
        harm: match kind {
            Kind::Bug => 8.0,
            Kind::Legacy => 3.0,
            Kind::Convention => 2.0,
        },
        minutes: DEFAULT_MINUTES,
        requires: BTreeMap::new(),
        fix: None,
        categories: BTreeMap::new(),
        thresholds: BTreeMap::new(),
        aliases: Vec::new(),
        supersedes: Vec::new(),
        phrases: BTreeMap::new(),
        page: String::new(),
        before: Vec::new(),
        after: Vec::new(),
    }
}

/// The fenced blocks under "Before" and under "After".
fn examples(body: &str, first_line: u32) -> (Vec<Example>, Vec<Example>) {
    use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
    let (mut before, mut after) = (Vec::new(), Vec::new());
    let (mut heading, mut open) = ("", None::<Example>);
    for (event, range) in Parser::new(body).into_offset_iter() {
        match event {
            Event::Start(Tag::Heading { .. }) => heading = body[range].trim_start_matches('#').trim(),
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                let mut words = info.split_whitespace().map(str::to_owned);
                let line = first_line + body[..range.start].matches('\n').count() as u32;
                open = Some(Example {
                    language: words.next().unwrap_or_default(),
                    path: words.next(),
                    code: String::new(),
                    line,
                });
            }
            Event::Text(text) => open.iter_mut().for_each(|example| example.code.push_str(&text)),
            Event::End(TagEnd::CodeBlock) if heading.eq_ignore_ascii_case("before") => {
                before.extend(open.take())
            }
            Event::End(TagEnd::CodeBlock) if heading.eq_ignore_ascii_case("after") => {
                after.extend(open.take())
            }
            _ => {}
        }
    }
    (before, after)
}
