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
    let message = format!("write `{}` in place of `{}[…]`", modern(&arguments, is_optional), base.text());
    let hit = Hit::at(node).message(message).category(if is_optional { "optional" } else { "union" });
    Some(if is_evaluated(cx.linker, node) { hit } else { hit.ungated() })
}

/// The new spelling for a message: the place's own if that is short, else its pattern.
fn modern(arguments: &[Node], is_optional: bool) -> String {
    let members = arguments.iter().map(|member| member.string().unwrap_or_else(|| member.text().to_owned()));
    let union = brief(&members.chain(is_optional.then(|| "None".to_owned())).collect::<Vec<_>>().join(" | "));
    // A string has no `|`, so the quotes move to the whole union.
    let is_quoted = arguments.iter().any(|member| member.is("string"));
    match union {
        _ if union.ends_with('…') || is_quoted && union.contains('"') => {
            if is_optional { "X | None" } else { "A | B" }.to_owned()
        }
        _ if is_quoted => format!("\"{union}\""),
        _ => union,
    }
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
