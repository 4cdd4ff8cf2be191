//! `ts/test-cast` in tests and `ts/prefer-satisfies` elsewhere: an object literal cast to a type.

use super::casts::Cast;
use super::types::{bare, element, quoted, type_name};
use crate::model::Severity;
use crate::rules::Context;
use crate::syntax::{Bound, Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(cast) = found.get("finding").and_then(Cast::of).filter(|cast| !cast.erases()) else { return };
    let object = if cast.value.is("array") { cast.value.child(0).map(bare) } else { Some(cast.value) };
    let Some(object) = object.filter(|object| object.is("object")) else { return };
    // The skim knows the angle form by its `>{`.
    if cast.node.is("type_assertion") && !cx.module.text[..object.start()].ends_with('>') {
        return;
    }
    let name = type_name(element(cast.target));
    let target = quoted(cast.target, name.unwrap_or("…"));
    let message = if cx.is_test {
        // No factory builds a dictionary, a partial object or a type that is spelled out on the spot.
        let is_spelled_out = element(cast.target).is("object_type");
        if is_spelled_out || matches!(name, Some("Record" | "Partial" | "object")) || is_factory(object) {
            return;
        }
        if is_expected_value(cast.node) {
            let message = format!("an expected value is cast to `{target}`; write `satisfies`, or no type");
            return cx.report(cast.hit().message(message).severity(Severity::Note));
        }
        format!(
            "a literal is cast to `{target}`; build it with a factory, or write `satisfies` if it is complete"
        )
    } else if object.child(0).is_some() {
        format!("a literal is cast to `{target}`; write `satisfies {target}`")
    } else if name.is_some_and(|name| !matches!(name, "Record" | "Partial")) {
        format!("an empty literal is cast to `{target}`; fill it in and write `satisfies {target}`")
    } else {
        return;
    };
    cx.report(cast.hit().message(message));
}

/// Whether a named function returns the literal, with defaults and then its caller's overrides.
fn is_factory(object: Node) -> bool {
    let Some(function) = object.function().filter(|function| function.name().is_some()) else { return false };
    let overrides = object.children().skip(1).filter(|it| it.is("spread_element"));
    let mut bindings = overrides.filter_map(|spread| spread.child(0)?.binding());
    bindings.any(|it| matches!(it.bound, Bound::Parameter { function: owner, .. } if owner == function))
        && function.results().iter().any(|result| result.unwrapped() == object)
}

/// Whether it is the argument of a matcher, which the code under test never sees.
fn is_expected_value(cast: Node) -> bool {
    let call = cast.parent().filter(|list| list.is("arguments")).and_then(Node::parent);
    call.and_then(Node::method_call).is_some_and(|(subject, _)| subject.text().starts_with("expect("))
}
