//! `ts/explicit-any`.

use super::casts::Cast;
use super::types::bare;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(any) = found.get("finding") else { return };
    if Cast::to_any(any).is_some()
        || is_constraint(any)
        || is_in_function_alias(any)
        || is_result_of_constraint(any)
    {
        return;
    }
    let annotated = any.ancestor(&["type_annotation", "statement_block"]).and_then(Node::parent);
    let name = annotated.and_then(|owner| owner.field("pattern").or(owner.field("name")));
    let hit = Hit::at(any);
    cx.report(
        match name.filter(|name| name.child(0).is_none() && name.parent().is_some_and(|p| holds_type(p, any)))
        {
            Some(name) => {
                hit.message(format!("`any` in the type of `{}`; write the type, or `unknown`", name.text()))
            }
            None => hit,
        },
    );
}

fn holds_type(owner: Node, any: Node) -> bool {
    owner.field("type").or(owner.field("return_type")).is_some_and(|annotation| annotation.contains(any))
}

/// Whether it follows the `extends` of a type parameter or of a conditional type, where it types no value.
fn is_constraint(any: Node) -> bool {
    std::iter::once(any).chain(any.ancestors()).take_while(|node| !node.is_block()).any(|node| {
        node.is("constraint")
            || node.field_name() == "right"
                && node.parent().is_some_and(|parent| parent.is("conditional_type"))
    })
}

/// Whether it types the rest parameter of `type AnyFunction = (...args: any[]) => T`: a constraint with a name.
fn is_in_function_alias(any: Node) -> bool {
    let parameter =
        any.ancestor(&["required_parameter"]).filter(|parameter| parameter.text().starts_with("..."));
    let function = parameter.and_then(|parameter| parameter.parent()?.parent());
    function.is_some_and(|function| {
        function.parameters().count() == 1
            && any.ancestor(&["type_alias_declaration"]).and_then(|alias| alias.field("value")).map(bare)
                == Some(function)
    })
}

/// Whether it is the result of such an alias, which its file uses after an `extends`.
fn is_result_of_constraint(any: Node) -> bool {
    let function = any.parent().filter(|it| it.is("function_type") && it.text().starts_with("(..."));
    let alias = function.and_then(Node::parent).filter(|it| it.is("type_alias_declaration"));
    alias.and_then(Node::name).is_some_and(|name| {
        any.module.root().find_where(name, |before, _| before.ends_with("extends ")).next().is_some()
    })
}
