//! `ts/unexplained-suppression`. A directive counts only where the compiler or the linter would honour it.

use super::types::comment_above;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// The lint rules that guard type safety, without their plugin's name.
const TYPE_RULES: &[&str] = &[
    "ban-types",
    "consistent-type-assertions",
    "no-empty-object-type",
    "no-explicit-any",
    "no-non-null-asserted-optional-chain",
    "no-non-null-assertion",
    "no-unnecessary-type-assertion",
    "no-unsafe-argument",
    "no-unsafe-assignment",
    "no-unsafe-call",
    "no-unsafe-enum-comparison",
    "no-unsafe-function-type",
    "no-unsafe-member-access",
    "no-unsafe-return",
    "no-unsafe-type-assertion",
    "noBannedTypes",
    "noExplicitAny",
    "noImplicitAnyLet",
    "noNonNullAssertion",
];
const TYPE_TEST_PATHS: &[&str] = &[
    "-d.ts",
    ".tst.",
    ".type-test",
    ".types.spec.",
    ".types.test.",
    ".typetest",
    "/__typetests__/",
    "/dts-test/",
    "/dtslint/",
    "/test-d/",
    "/type-tests/",
    "/types.spec.",
    "/types.test.",
    "/typetests/",
];
const TYPE_ASSERTIONS: &[&str] = &["assertType", "expectAssignable", "expectType", "expectTypeOf"];

/// A comment that is addressed to a tool.
struct Directive<'a> {
    name: &'a str,
    /// The lint rules that it turns off.
    rules: &'a str,
    reason: &'a str,
}

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(comment) = found.get("finding") else { return };
    let Some(directive) = directive(comment.text()) else { return };
    let message = match directive.name {
        "@ts-nocheck" if !leads_file(comment) => return,
        "@ts-expect-error" if is_type_test(cx) => return,
        "@ts-ignore" => "`@ts-ignore` gives no reason; write `@ts-expect-error` and say why".to_owned(),
        name if name.starts_with('@') => format!("`{name}` gives no reason; say why on this line"),
        _ => {
            let mut names =
                directive.rules.split([',', ' ', '\n']).filter_map(|rule| rule.rsplit('/').next());
            let Some(rule) = names.find(|name| TYPE_RULES.contains(name)) else { return };
            format!("`{rule}` is turned off with no reason; say why on this line")
        }
    };
    if !is_reason(directive.reason) && !has_reason_nearby(comment) {
        cx.report(Hit::at(comment).message(message));
    }
}

fn directive(comment: &str) -> Option<Directive<'_>> {
    let inside = comment.strip_suffix("*/").unwrap_or(comment);
    // The compiler reads only the last line of a block comment.
    let (earlier, last) = inside.rsplit_once('\n').unwrap_or(("", inside));
    let last = last.trim_start().trim_start_matches(['/', '*']).trim_start();
    for name in ["@ts-ignore", "@ts-expect-error", "@ts-nocheck"] {
        if let Some(reason) = last.strip_prefix(name) {
            return Some(Directive {
                name,
                rules: "",
                reason: if is_reason(earlier) { earlier } else { reason },
            });
        }
    }
    let text = inside.trim_start_matches(['/', '*']).trim();
    let (name, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let separator = match name {
        _ if name.starts_with("biome-ignore") && name != "biome-ignore-end" => ":",
        _ if name.starts_with("eslint-disable") || name.starts_with("oxlint-disable") => "--",
        "prettier-ignore" => "--",
        _ => return None,
    };
    let (rules, reason) = rest.split_once(separator).or_else(|| rest.split_once("//")).unwrap_or((rest, ""));
    Some(Directive { name, rules, reason })
}

/// Whether there are words beyond an error code, a placeholder and a bare to-do.
fn is_reason(text: &str) -> bool {
    let is_filler =
        |word: &str| ["ts", "todo", "fixme", "explanation"].iter().any(|it| word.eq_ignore_ascii_case(it));
    text.split(|c: char| !c.is_alphabetic()).any(|word| !word.is_empty() && !is_filler(word))
}

/// Looks at the other comments on its line, and up past any further directives.
fn has_reason_nearby(comment: Node) -> bool {
    let explains = |other: Node| is_reason(directive(other.text()).map_or(other.text(), |it| it.reason));
    let text = &comment.module.text;
    let start = text[..comment.start()].rfind('\n').unwrap_or(0);
    let end = text[comment.end()..].find('\n').map_or(text.len(), |end| comment.end() + end);
    if comment.module.comments_in(start..end).any(explains) {
        return true;
    }
    let above = std::iter::successors(comment_above(comment, comment.start()), |&other| {
        directive(other.text()).and_then(|_| comment_above(other, other.start()))
    });
    // A doc comment describes the declaration below, not the directive.
    above.take(3).any(|other| !other.text().starts_with("/**") && explains(other))
}

/// `@ts-nocheck` works only as a line comment before all code.
fn leads_file(comment: Node) -> bool {
    let module = comment.module;
    let mut at = if module.text.starts_with("#!") { module.text.find('\n').unwrap_or(0) } else { 0 };
    comment.text().starts_with("//")
        && module.comments_in(at..comment.end()).all(|earlier| {
            module.text[std::mem::replace(&mut at, earlier.end())..earlier.start()].trim().is_empty()
        })
}

/// In a type test, `@ts-expect-error` is the assertion.
fn is_type_test(cx: &Context) -> bool {
    let path = format!("/{}", cx.module.path);
    TYPE_TEST_PATHS.iter().any(|part| path.contains(part))
        || TYPE_ASSERTIONS.iter().any(|word| cx.is_test && cx.module.root().mentions(word))
}
