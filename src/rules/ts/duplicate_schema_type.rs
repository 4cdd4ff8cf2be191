//! `ts/duplicate-schema-type`.

use std::collections::BTreeSet;

use super::types::members_of;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// With fewer keys than this, a match is taken for chance unless the names agree too.
const TELLING_KEYS: usize = 3;
/// The methods after which a schema has other keys.
const RESHAPING: &[&str] = &["and", "array", "extend", "merge", "omit", "or", "pick", "pipe", "transform"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(declaration) = found.get("finding") else { return };
    let Some((name, body)) = declaration.field("name").zip(members_of(declaration)) else { return };
    let Some(own) = keys(body).filter(|_| declaration.child_of_kind("extends_type_clause").is_none()) else {
        return;
    };
    let words = ["object", "strictObject", "looseObject"].into_iter();
    let builders =
        words.flat_map(|word| cx.module.root().find_where(word, |_, after| after.starts_with('(')));
    let restated = builders.filter_map(|word| schema(cx, word)).filter(|(variable, shape)| {
        let is_namesake =
            variable.name().is_some_and(|it| it.to_lowercase().contains(&name.text().to_lowercase()));
        keys(*shape).as_ref() == Some(&own) && (own.len() >= TELLING_KEYS || is_namesake && !own.is_empty())
    });
    let schemas: Vec<Node> = restated.map(|(variable, _)| variable).collect();
    // `z.ZodType<Book>` ties the two together, and a recursive schema needs it.
    let is_tied =
        schemas.iter().any(|variable| variable.find(name.text()).any(|word| word.is("type_identifier")));
    let Some(variable) = schemas.first().filter(|_| !is_tied) else { return };
    let schema = variable.name().unwrap_or_default();
    let message = format!("`{}` restates `{schema}`; write `z.infer<typeof {schema}>`", name.text());
    cx.report(Hit::at(name).message(message).related(variable.related("the schema with the same keys")));
}

/// The variable that holds the zod object built by `word`, and the literal with its keys.
fn schema<'a>(cx: &Context<'a>, word: Node<'a>) -> Option<(Node<'a>, Node<'a>)> {
    let call = word.ancestor(&["call_expression"])?;
    let keeps_keys = |node: &Node| match node.member() {
        Some((_, method)) => !RESHAPING.contains(&method),
        None => matches!(node.kind(), "call_expression" | "satisfies_expression"),
    };
    let variable =
        call.ancestors().find(|node| !keeps_keys(node)).filter(|it| it.is("variable_declarator"))?;
    cx.linker.value(call.callee()?).filter(|builder| builder.is(&["zod*"]))?;
    Some((variable, call.argument(0).filter(|shape| shape.is("object"))?))
}

/// Nothing if a spread or an index signature hides some.
fn keys(object: Node<'_>) -> Option<BTreeSet<&str>> {
    let keys = object.children().map(|member| match member.kind() {
        "shorthand_property_identifier" => Some(member),
        "pair" | "property_signature" => member.field("key").or(member.field("name")),
        _ => None,
    });
    keys.map(|key| Some(key?.text().trim_matches(['"', '\'']))).collect()
}
