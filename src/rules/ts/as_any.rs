//! `ts/as-any`. The category is read from this file alone, which keeps the headline rule fast.

use super::casts::Cast;
use super::types::{bare, code_or};
use crate::rules::Context;
use crate::syntax::{Bound, Match, Node};

/// How many members, calls and variables are followed back from a value.
const MAX_STEPS: usize = 16;
const HTTP_CLIENTS: &[&str] = &["axios", "got", "ky", "node-fetch", "ofetch", "superagent", "undici"];
const GLOBALS: &[&str] =
    &["console", "document", "global", "globalThis", "import.meta", "navigator", "process", "self", "window"];

#[derive(PartialEq)]
enum Origin {
    Network,
    Library,
}

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(cast) = found.get("finding").and_then(Cast::to_any) else { return };
    let goes_to_library = || receiver(cast.node).and_then(|receiver| origin(cx, receiver)).is_some();
    let (category, advice) = match origin(cx, cast.value) {
        Some(Origin::Network) => ("api-response", "parse it with a schema"),
        _ if cx.is_test && reaches_in(cast.node) => {
            ("test-mock", "use a public member, or a type that declares this one")
        }
        _ if cx.is_test => ("test-mock", "use a typed mock or a factory"),
        origin if origin.is_some() || goes_to_library() => {
            ("library-workaround", "extend the library's types")
        }
        _ => ("other", "narrow it or correct its type"),
    };
    let message = format!("{} is cast to `any`; {advice}", code_or(cast.value, "this value"));
    cx.report(cast.hit().category(category).message(message));
}

/// Whether the cast is there to get at a member, other than one of a mock's own.
fn reaches_in(cast: Node) -> bool {
    let outer = cast.ancestors().find(|node| !node.is("parenthesized_expression"));
    let is_spied_on =
        outer.and_then(Node::parent).and_then(Node::method_call).is_some_and(|it| it.1 == "spyOn");
    is_spied_on || outer.and_then(Node::member).is_some_and(|(_, name)| !name.starts_with("mock"))
}

/// The function or component that is handed `value`, alone or inside a literal.
fn receiver(value: Node<'_>) -> Option<Node<'_>> {
    let is_wrapper = |node: &Node| {
        matches!(node.kind(), "parenthesized_expression" | "pair" | "object" | "array" | "jsx_expression")
    };
    let holder = value.ancestors().find(|node| !is_wrapper(node))?;
    match holder.kind() {
        "arguments" => holder.parent()?.callee(),
        "jsx_attribute" => holder.parent()?.field("name"),
        _ => None,
    }
}

/// Follows an expression back through members, calls, variables and annotations.
fn origin<'a>(cx: &Context<'a>, mut node: Node<'a>) -> Option<Origin> {
    for _ in 0..MAX_STEPS {
        node = bare(node).unwrapped();
        if is_payload(node) {
            return Some(Origin::Network);
        }
        node = match node.kind() {
            "identifier" | "type_identifier" | "meta_property" => {
                let Some(binding) = node.binding() else {
                    return GLOBALS.contains(&node.text()).then_some(Origin::Library);
                };
                match binding.bound {
                    Bound::Import { module, .. } if HTTP_CLIENTS.contains(&module.as_str()) => {
                        return Some(Origin::Network);
                    }
                    Bound::Import { module, .. } => {
                        let is_own = module.starts_with(['.', '~', '#'])
                            || module.starts_with("@/")
                            || cx.linker.import(cx.module, &module).is_some();
                        return (!is_own).then_some(Origin::Library);
                    }
                    Bound::Value { value, .. } | Bound::Element(value) => value,
                    _ => binding.annotation?,
                }
            }
            "call_expression" | "new_expression" => node.callee()?,
            "member_expression" | "subscript_expression" | "generic_type" | "nested_type_identifier" => {
                node.child(0)?
            }
            _ => return None,
        };
    }
    None
}

/// Whether it is a decoded body: `JSON.parse(…)`, `response.json()`, `fetch(…)`, `response.data`, `req.body`.
fn is_payload(node: Node) -> bool {
    if let Some(callee) = node.callee() {
        let is_json = callee.member().is_some_and(|(_, name)| name == "json") && node.argument(0).is_none();
        return is_json || matches!(callee.text(), "JSON.parse" | "fetch");
    }
    node.member().is_some_and(|(object, name)| {
        let object = object.text();
        matches!(name, "data" | "body")
            && (matches!(object, "req" | "request" | "res" | "resp" | "response")
                || object.ends_with("Response"))
    })
}
