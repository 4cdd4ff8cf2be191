//! `py/legacy-typing`: the aliases in `typing` of containers that take type arguments themselves.

use super::evaluation::is_evaluated;
use super::names::{leaf, named, reference};
use super::types::{parts, position, quoted_nodes};
use crate::link::Linker;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const ALIASES: &[&str] = &[
    "typing*.ChainMap",
    "typing*.Counter",
    "typing*.DefaultDict",
    "typing*.Deque",
    "typing*.Dict",
    "typing*.FrozenSet",
    "typing*.List",
    "typing*.OrderedDict",
    "typing*.Set",
    "typing*.Tuple",
    "typing*.Type",
];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let quoted = found.get("string").into_iter().flat_map(|string| quoted_nodes(cx.linker, string));
    let names = found.get("name").into_iter().chain(quoted.filter(|node| node.is("identifier")));
    names.filter_map(reference).filter_map(|name| hit(cx, name)).for_each(|hit| cx.report(hit));
}

/// What replaces the name of `typing` that `node` stands for, such as `list` or `collections.deque`.
pub fn replacement<'a>(linker: &'a Linker<'a>, node: Node<'a>) -> Option<String> {
    Some(match leaf(named(linker, node, ALIASES)?) {
        alias @ ("ChainMap" | "Counter" | "OrderedDict") => format!("collections.{alias}"),
        alias @ ("DefaultDict" | "Deque") => format!("collections.{}", alias.to_lowercase()),
        alias => alias.to_lowercase(),
    })
}

fn hit<'a>(cx: &Context<'a>, name: Node<'a>) -> Option<Hit<'a>> {
    let modern = replacement(cx.linker, name)?;
    let parent = name.parent()?;
    let is_subscripted = parts(parent).is_some_and(|(base, _)| base == name);
    // As a value, in `origin is List` say, the alias and the container are different objects.
    if !is_subscripted && parent.field_name() != "superclasses" && position(cx.linker, name).is_none() {
        return None;
    }
    let hit = Hit::at(name).message(format!("write `{modern}` in place of `{}`", name.text()));
    Some(if is_evaluated(cx.linker, name) { hit } else { hit.ungated() })
}
