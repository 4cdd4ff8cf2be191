//! `ts/dense-type`.

use super::types::comment_above;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(alias) = found.get("finding") else { return };
    let Some((name, value)) = alias.field("name").zip(alias.field("value")) else { return };
    let lines = alias.text().lines().count();
    let has_comment = || {
        comment_above(alias, alias.start()).is_some() || cx.module.comments_in(alias.range()).next().is_some()
    };
    if lines > cx.threshold("lines") && is_computed(value) && !has_comment() {
        let message =
            format!("`{}` is computed over {lines} lines with no comment; say what it yields", name.text());
        cx.report(Hit::at(name).message(message));
    }
}

/// Whether it branches, maps or stacks three generics. The fields of an object type do not count.
fn is_computed(value: Node) -> bool {
    let parts =
        value.descendants_where(|node| !node.kind().ends_with("_signature") || node.is("index_signature"));
    std::iter::once(value).chain(parts).any(|node| match node.kind() {
        "conditional_type" | "mapped_type_clause" => true,
        "generic_type" => node.ancestors().filter(|outer| outer.is("generic_type")).count() >= 2,
        _ => false,
    })
}
