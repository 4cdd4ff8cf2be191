//! `ts/optional-state`.

use super::types::alternatives;
use crate::link::Symbol;
use crate::rules::{Context, Hit};
use crate::syntax::{Bound, Match, Node};

const STATUS_ENDINGS: &[&str] = &["status", "state", "phase", "stage"];
const ERROR_FIELDS: &[&str] =
    &["err", "error", "errorCode", "errorMessage", "errors", "failure", "failureReason"];
const DATA_FIELDS: &[&str] = &["data", "output", "payload", "response", "result", "results", "value"];
const FAILED: &[&str] = &["err", "fail", "reject"];
const SUCCEEDED: &[&str] = &["complete", "done", "fulfilled", "loaded", "ok", "ready", "resolved", "succe"];
const LOADING: &[&str] = &["fetching", "idle", "loading"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(body) = found.get("finding") else { return };
    let properties = || body.children().filter(|member| member.is("property_signature"));
    let field = |names: &[&str], is_wanted: fn(Node) -> bool| {
        properties()
            .filter(|property| is_wanted(*property))
            .filter_map(Node::name)
            .find(|name| names.contains(name))
    };
    // A lone nullable field is more often a database column than a state.
    let (data, error) = match (field(DATA_FIELDS, may_be_absent), field(&["error"], may_be_absent)) {
        (Some(data), Some(error)) => (Some(data), Some(error)),
        _ => (field(DATA_FIELDS, is_optional), field(ERROR_FIELDS, is_optional)),
    };
    let fields: Vec<&str> = data.into_iter().chain(error).collect();
    let decides = |property: &Node<'a>| {
        let name = property.name().unwrap_or_default();
        let is_status = STATUS_ENDINGS.iter().any(|ending| name.to_lowercase().ends_with(ending));
        let Some(annotation) = property.field("type") else { return false };
        let is_tag = matches!(name, "kind" | "type")
            && annotation.text().trim_start_matches([':', ' ', '\n', '|']).starts_with(['"', '\'']);
        let states = if is_status || is_tag { literals(cx, annotation) } else { return false };
        let has =
            |words: &[&str]| states.iter().any(|state| words.iter().any(|word| state.starts_with(word)));
        let (fails, succeeds) = (has(FAILED), has(SUCCEEDED));
        // A task is pending too, and its `payload` is what it was given.
        let waits = has(LOADING) || has(&["pending"]) && data != Some("payload");
        states.len() > 1
            && (is_status || fails && succeeds)
            && (fields.len() == 2
                || error.is_some() && fails
                || succeeds && (fails || waits) && data.is_some())
    };
    let Some(status) = properties().filter(|_| !fields.is_empty()).find(decides) else { return };
    let (name, fields) = (status.name().unwrap_or_default(), fields.join("` and `"));
    cx.report(
        Hit::at(status).message(format!("`{name}` does not narrow `{fields}`; write a discriminated union")),
    );
}

fn is_optional(property: Node) -> bool {
    let is_ruled_out =
        property.field("type").is_some_and(|it| it.mentions("never") || it.text() == ": undefined");
    property.field("name").is_some_and(|name| name.module.text[name.end()..].starts_with('?'))
        && !is_ruled_out
}

fn may_be_absent(property: Node) -> bool {
    let parts = property.field("type").map(alternatives).unwrap_or_default();
    is_optional(property)
        || parts.len() > 1 && parts.iter().any(|part| matches!(part.text(), "null" | "undefined"))
}

/// The strings of a literal union, written there or behind an alias, or the members of an enum. In lower case.
fn literals<'a>(cx: &Context<'a>, annotation: Node<'a>) -> Vec<String> {
    let expand = |part: Node<'a>| match cx.linker.symbol(part) {
        Some(Symbol::Binding(binding)) => match binding.bound {
            Bound::Definition(it) if it.is("enum_declaration") => {
                it.body().into_iter().flat_map(Node::children).collect()
            }
            Bound::Definition(alias) => alias.field("value").map(alternatives).unwrap_or_default(),
            _ => Vec::new(),
        },
        _ => vec![part],
    };
    let text = |part: Node| match part.kind() {
        "literal_type" => part.child(0)?.string(),
        "enum_assignment" | "property_identifier" => Some(part.text().to_owned()),
        _ => None,
    };
    alternatives(annotation)
        .into_iter()
        .flat_map(expand)
        .filter_map(text)
        .map(|it| it.to_lowercase())
        .collect()
}
