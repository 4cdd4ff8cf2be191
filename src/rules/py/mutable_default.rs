//! `py/mutable-default`: a container that all calls of a function share.

use super::evaluation::is_injected;
use super::names::{attribute_of, brief, call_of, calls, has_decorator, is_in};
use super::types::{alternatives, head};
use crate::link::{Linker, Symbol};
use crate::model::Confidence;
use crate::rules::{Context, Hit};
use crate::syntax::{Bound, Match, Node};

const LITERALS: &str = "list dictionary set list_comprehension dictionary_comprehension set_comprehension";
const CONTAINERS: &[&str] = &[
    "bytearray",
    "dict",
    "list",
    "set",
    "collections.ChainMap",
    "collections.Counter",
    "collections.OrderedDict",
    "collections.defaultdict",
    "collections.deque",
];
const MUTATORS: &str = "add append appendleft clear difference_update discard extend extendleft insert \
    intersection_update pop popitem popleft remove reverse setdefault sort subtract update";
const READ_ONLY: &str = "AbstractSet Collection Container FrozenSet Iterable Mapping Reversible Sequence Sized Tuple frozenset tuple";

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    found
        .get("parameter")
        .and_then(|parameter| hit(cx, parameter))
        .into_iter()
        .for_each(|hit| cx.report(hit));
}

fn hit<'a>(cx: &Context<'a>, parameter: Node<'a>) -> Option<Hit<'a>> {
    let (name, default) = (parameter.name()?, parameter.field("value")?);
    let function = parameter.function().filter(|function| function.is("function_definition"))?;
    let value = default.unwrapped();
    let is_plain = is_container(cx.linker, value);
    if !is_plain && !matches!(value.kind(), "identifier" | "attribute" | "tuple")
        || cx.module.path.ends_with(".pyi")
    {
        return None;
    }
    let change = change(function, name);
    let shared = if is_plain { value } else { change.and_then(|_| container_behind(cx.linker, value, 0))? };
    let is_read_only = |annotation| {
        let types = alternatives(cx.linker, annotation);
        !types.is_empty()
            && types.into_iter().all(|allowed| head(allowed).is_some_and(|head| is_in(READ_ONLY, head)))
    };
    if change.is_none() && parameter.field("type").is_some_and(is_read_only)
        || has_decorator(function, "overload")
        // It is made anew for each run of the test, often to count calls.
        || cx.is_test && function.function().and_then(Node::name).is_some_and(|name| name.starts_with("test"))
        || is_injected(cx.linker, function)
        || change.is_none() && is_tool(cx.linker, function)
    {
        return None;
    }
    let message = format!("every call shares the `{}` of `{name}`; default to `None`", brief(default.text()));
    let hit = Hit::at(default).message(message);
    let hit = if default.contains(shared) {
        hit
    } else {
        hit.related(shared.related("the container is made here"))
    };
    Some(match change {
        Some(change) => hit.category("changed").related(change.related("the body changes it")),
        None => hit.category("shared").confidence(Confidence::Medium),
    })
}

/// An MCP server fills a tool's parameters through Pydantic, which copies the defaults.
fn is_tool<'a>(linker: &'a Linker<'a>, function: Node<'a>) -> bool {
    let mut callees = function.decorators().into_iter().map(|it| it.callee().unwrap_or(it));
    callees.any(|callee| linker.value(callee).is_some_and(|value| value.is(&["mcp*.tool", "fastmcp*.tool"])))
}

fn is_container<'a>(linker: &'a Linker<'a>, node: Node<'a>) -> bool {
    is_in(LITERALS, node.kind()) || calls(linker, node, CONTAINERS)
}

/// The container that a name stands for, or that a tuple holds.
fn container_behind<'a>(linker: &'a Linker<'a>, node: Node<'a>, depth: usize) -> Option<Node<'a>> {
    match node.kind() {
        _ if depth > 8 => None,
        _ if is_container(linker, node) => Some(node),
        "tuple" => node.children().find_map(|item| container_behind(linker, item, depth + 1)),
        "identifier" | "attribute" => {
            let given = match linker.symbol(node) {
                Some(Symbol::Binding(binding)) => binding.value(),
                _ => linker.value(node)?.node(),
            };
            container_behind(linker, given?.unwrapped(), depth + 1)
        }
        _ => None,
    }
}

/// The first place where the body changes the parameter, or something in it, before giving the name a new value.
fn change<'a>(function: Node<'a>, name: &str) -> Option<Node<'a>> {
    let may_change = |before: &str, after: &str| {
        !before.ends_with('.') && after.trim_start_matches(' ').starts_with(['.', '[', '+', '|', '-', '&'])
    };
    function.body()?.find_where(name, may_change).find(|&used| {
        let mut items =
            std::iter::successors(Some(used), |item| item.parent().filter(|_| item.field_name() == "value"));
        let is_changed = items.any(|item| {
            let is_item = item.is("subscript");
            match item.parent().map(Node::kind) {
                _ if !is_item && item != used => false,
                Some("augmented_assignment") => item.field_name() == "left",
                Some("assignment") => is_item && item.field_name() == "left",
                Some("delete_statement") => is_item,
                _ => attribute_of(item)
                    .is_some_and(|(method, name)| is_in(MUTATORS, name) && call_of(method).is_some()),
            }
        });
        is_changed
            && used.binding().is_some_and(|binding| match binding.bound {
                Bound::Parameter { function: own, .. } => own == function,
                _ => false,
            })
    })
}
