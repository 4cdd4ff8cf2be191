//! `py/legacy-super`: `super(Cls, self)` where `super()` means the same.

use super::names::{has_decorator, owner};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// Scopes in which `super()` finds no instance.
const INNER_SCOPES: &[&str] = &[
    "function_definition",
    "lambda",
    "generator_expression",
    "list_comprehension",
    "set_comprehension",
    "dictionary_comprehension",
];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    if let Some(call) = found.get("finding").filter(|call| is_redundant(*call) == Some(true)) {
        cx.report(Hit::at(call));
    }
}

fn is_redundant(call: Node) -> Option<bool> {
    let [named, instance] = call.arguments().collect::<Vec<_>>()[..] else { return None };
    let method = call.ancestor(INNER_SCOPES).filter(|scope| scope.is("function_definition"))?;
    let class = owner(method)?;
    let first = method.parameters().next()?;
    let receiver = if first.is("identifier") { first } else { first.child(0)? };
    let scopes = std::iter::once(class).chain(std::iter::successors(owner(class), |class| owner(*class)));
    let mut path: Vec<&str> = scopes.filter_map(Node::name).collect();
    path.reverse();
    // A dataclass with slots is a copy of the class, and `super()` still means the original.
    let is_copied = class.decorators().iter().any(|decorator| {
        decorator.text().contains("dataclass")
            && decorator.keyword("slots").is_some_and(|slots| !slots.is("false"))
    });
    let is_shadowed = named.is("identifier") && method.declared(named.text()).is_some();
    Some(
        (named.text() == path.join(".") || named.text() == "__class__")
            && instance.text() == receiver.text()
            && !(is_copied || is_shadowed || has_decorator(method, "staticmethod")),
    )
}
