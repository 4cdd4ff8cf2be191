//! `ts/inferred-type-chain`.

use super::types::{argument_of, bare, quoted, type_name};
use crate::link::Symbol;
use crate::rules::{Context, Hit};
use crate::syntax::{Bound, Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(name) = found.get("finding") else { return };
    let is_head = |node: &Node| matches!(node.kind(), "generic_type" | "nested_type_identifier");
    let head = name.ancestors().take_while(is_head).last().unwrap_or(name);
    let lookups = head.ancestors().take_while(|node| node.is("lookup_type") && node.start() == head.start());
    let chain = lookups.last().unwrap_or(head);
    let is_chain = match name.text() {
        "Awaited" => {
            let function = argument_of(head, "Awaited").and_then(|inner| argument_of(inner, "ReturnType"));
            function.is_some_and(|function| function.mentions("typeof"))
        }
        text if text.starts_with("inferProcedure") => head != name && is_from_trpc(cx, name),
        _ => chain != head && is_from_trpc(cx, name),
    };
    if is_chain && !is_named(chain) {
        let message = format!("`{}` is inferred inline; name it once with a type alias", quoted(chain, "…"));
        let fallback =
            format!("a type is inferred inline through `{}`; name it once with a type alias", name.text());
        cx.report(Hit::at(chain).message(if quoted(chain, "").is_empty() { fallback } else { message }));
    }
}

/// Whether `name` is one of tRPC's inference helpers, or an alias of one such as `RouterOutputs`.
fn is_from_trpc<'a>(cx: &Context<'a>, name: Node<'a>) -> bool {
    match cx.linker.symbol(name) {
        Some(Symbol::Library(path)) => path.starts_with("@trpc/"),
        Some(Symbol::Binding(binding)) => {
            let Bound::Definition(alias) = binding.bound else { return false };
            alias
                .field("value")
                .map(bare)
                .and_then(type_name)
                .is_some_and(|name| name.starts_with("inferRouter"))
        }
        _ => false,
    }
}

/// Whether a declaration gives the chain, or a type computed from it, a name.
fn is_named(chain: Node) -> bool {
    let is_type_operator = |node: &Node| {
        node.is("type_arguments")
            || node.kind().ends_with("_type") && !matches!(node.kind(), "object_type" | "function_type")
    };
    let holder = chain.ancestors().find(|node| !is_type_operator(node));
    holder.is_some_and(|holder| matches!(holder.kind(), "type_alias_declaration" | "extends_type_clause"))
}
