//! `py/pydantic-v1`: validators, `class Config` and the methods that Pydantic 2 renamed.

use super::names::{brief, call_of, leaf, named, own_lineage, owner};
use super::types::{alternatives, head, parts};
use crate::link::{Linker, Value};
use crate::rules::{Context, Hit};
use crate::syntax::{Bound, Match, Node};

/// Each old method, and what replaces it.
pub const METHODS: &[(&str, &str)] = &[
    ("dict", "model_dump"),
    ("json", "model_dump_json"),
    ("parse_obj", "model_validate"),
    ("parse_raw", "model_validate_json"),
    ("from_orm", "model_validate"),
    ("update_forward_refs", "model_rebuild"),
];
const BASES: &[&str] = &[
    "pydantic*.BaseModel",
    "pydantic*.BaseSettings",
    "pydantic*.GenericModel",
    "pydantic*.RootModel",
    "sqlmodel*.SQLModel",
];
/// Methods that give an instance of the model that they are called on.
const MAKERS: &[&str] = &[
    "construct",
    "copy",
    "from_orm",
    "model_construct",
    "model_copy",
    "model_validate",
    "model_validate_json",
    "parse_obj",
    "parse_raw",
];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let hit = match (found.get("decorator"), found.get("class"), found.get("method")) {
        (Some(decorator), ..) => decorator.child(0).and_then(|expression| validator(cx.linker, expression)),
        (_, Some(name), _) => config(cx.linker, name),
        (.., attribute) => attribute.and_then(|attribute| method(cx.linker, attribute)),
    };
    hit.into_iter().for_each(|hit| cx.report(hit));
}

fn validator<'a>(linker: &'a Linker<'a>, decorator: Node<'a>) -> Option<Hit<'a>> {
    let wanted = ["pydantic*.validator", "pydantic*.root_validator"];
    let old = leaf(named(linker, decorator.callee().unwrap_or(decorator), &wanted)?);
    let new = if old == "validator" { "field_validator" } else { "model_validator" };
    Some(Hit::at(decorator).category("validator").message(format!("write `@{new}` in place of `@{old}`")))
}

fn config<'a>(linker: &'a Linker<'a>, name: Node<'a>) -> Option<Hit<'a>> {
    let model = owner(name.parent()?).filter(|model| linker.inherits(*model, BASES))?;
    let message = format!("give `{}` a `model_config` in place of `class Config`", model.name()?);
    Some(Hit::at(name).category("config").message(message))
}

fn method<'a>(linker: &'a Linker<'a>, attribute: Node<'a>) -> Option<Hit<'a>> {
    let (receiver, name) = attribute.member()?;
    let (old, new) =
        METHODS.iter().find(|(old, _)| *old == name && attribute.text().ends_with(&format!(".{old}")))?;
    call_of(attribute).filter(|_| attribute.module.text[attribute.end()..].starts_with('('))?;
    let hit = Hit::at(attribute).category("method");
    let hit = match model(linker, receiver, 0)? {
        Value::Class(class) | Value::Instance(class) => {
            let is_overridden = own_lineage(linker, class).iter().any(|class| class.declared(old).is_some());
            (!is_overridden).then_some(hit)?.related(class.field("name")?.related("this is a Pydantic model"))
        }
        _ => hit,
    };
    // Code that serves both major versions tries the new name first.
    let choice = attribute.ancestor(&[
        "conditional_expression",
        "if_statement",
        "try_statement",
        "function_definition",
    ]);
    let is_fallback = choice.is_some_and(|choice| {
        let is_tested = ["hasattr", "getattr"].iter().any(|test| choice.mentions(test));
        choice.mentions(new)
            && (is_tested || !choice.is_function() && choice.mentions(&format!("{}.{new}", receiver.text())))
    });
    let receiver = Some(brief(receiver.text())).filter(|shown| !shown.ends_with('…')).unwrap_or_default();
    (!is_fallback).then(|| hit.message(format!("write `{receiver}.{new}()` in place of `.{old}()`")))
}

/// The model, or the instance of one, that an expression stands for.
fn model<'a>(linker: &'a Linker<'a>, node: Node<'a>, depth: usize) -> Option<Value<'a>> {
    let is_model = |value: &Value<'a>| match value {
        Value::Class(class) | Value::Instance(class) => linker.inherits(*class, BASES),
        _ => value.is(&["pydantic*.BaseModel()"]),
    };
    let node = node.unwrapped();
    if let Some((receiver, _)) = node.method_call().filter(|(_, name)| MAKERS.contains(name)) {
        return model(linker, receiver, depth);
    }
    if let Some(value) = linker.value(node).filter(is_model) {
        return Some(value);
    }
    match Some(node).filter(|node| node.is("identifier") && depth < 4)?.binding()?.bound {
        Bound::Value { value, .. } => model(linker, value, depth + 1),
        Bound::Element(items) => element(linker, items).filter(is_model),
        _ => None,
    }
}

/// An item of a variable, field or result that is annotated as `list[Model]` or the like.
fn element<'a>(linker: &'a Linker<'a>, items: Node<'a>) -> Option<Value<'a>> {
    let result = |call: Node<'a>| linker.value(call.unwrapped().callee()?)?.node()?.field("return_type");
    let annotation = match items.member() {
        Some((object, name)) => {
            let class = linker.value(object)?.node().filter(|class| class.is_class())?;
            own_lineage(linker, class).into_iter().find_map(|class| class.declared(name))?.annotation
        }
        None if items.is("identifier") => {
            items.binding().and_then(|given| given.annotation.or_else(|| result(given.value()?)))
        }
        None => result(items),
    };
    let collection = *alternatives(linker, annotation?).first()?;
    let is_sequence =
        ["list", "List", "Sequence", "Iterable", "set", "Set", "tuple"].contains(&head(collection)?);
    linker.annotation(*parts(collection).filter(|_| is_sequence)?.1.first()?)
}
