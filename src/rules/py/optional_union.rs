//! `py/optional-union`: `Optional[X]` and `Union[A, B]`.

use super::evaluation::is_evaluated;
use super::names::{brief, leaf, named};
use super::types::{UNIONS, parts, position, quoted_nodes};
use crate::rules::{Context, Hit};
use crate::syntax::{Bound, Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let quoted = found.get("string").filter(|string| string.text().contains('['));
    let quoted = quoted.into_iter().flat_map(|string| quoted_nodes(cx.linker, string));
    found
        .get("finding")
        .into_iter()
        .chain(quoted)
        .filter_map(|node| hit(cx, node))
        .for_each(|hit| cx.report(hit));
}

fn hit<'a>(cx: &Context<'a>, node: Node<'a>) -> Option<Hit<'a>> {
    let (base, arguments) = parts(node)?;
    let is_optional = leaf(named(cx.linker, base, UNIONS)?) == "Optional";
    let is_literal_text = node.ancestor(&["string"]).is_some() && position(cx.linker, node).is_none();
    if is_literal_text || !is_optional && is_computed(&arguments) {
        return None;
    }
    let mut members: Vec<String> =
        arguments.iter().map(|member| member.string().unwrap_or(member.text().into())).collect();
    members.extend(is_optional.then(|| "None".to_owned()));
    // A string has no `|`, so the quotes move to the whole union.
    let quote = if arguments.iter().any(|member| member.is("string")) { "\"" } else { "" };
    let message =
        format!("write `{quote}{}{quote}` in place of `{}[…]`", brief(&members.join(" | ")), base.text());
    let hit = Hit::at(node).message(message).category(if is_optional { "optional" } else { "union" });
    Some(if is_evaluated(cx.linker, node) { hit } else { hit.ungated() })
}

/// Whether the members are only known at run time, as in `Union[tuple(types)]`, which `|` cannot spell.
fn is_computed(arguments: &[Node]) -> bool {
    let is_variable = |name: Node| {
        name.binding().is_some_and(|binding| match binding.bound {
            Bound::Value { value, .. } => matches!(value.kind(), "call" | "tuple"),
            bound => matches!(bound, Bound::Parameter { .. }),
        })
    };
    match arguments {
        [only] if only.is("identifier") => is_variable(*only),
        [only] if only.is("call") => true,
        _ => arguments.iter().any(|member| member.text().starts_with('*')),
    }
}
