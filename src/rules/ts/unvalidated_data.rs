//! `ts/unvalidated-data`: follows a decoded value forward to the first type that is claimed for it.

use super::casts::Cast;
use super::types::{alternatives, argument_of, bare, code_or, element, type_name};
use crate::link::Value;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// The clients whose `.json<T>()` is a cast.
const TYPED_CLIENTS: &[&str] = &["Request()*", "Response()*", "fetch()*", "got*", "hono*", "ky*"];
const VALIDATORS: &[&str] = &["assert", "check", "decode", "is", "parse", "safeParse", "validate"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(callee) = found.get("finding") else { return };
    let Some(call) = callee.ancestor(&["call_expression"]).filter(|call| call.callee() == Some(callee))
    else {
        return;
    };
    let Some(claim) = claim(cx, call) else { return };
    let Some(source) = source(cx, call) else { return };
    let target = argument_of(claim.target, "Promise").unwrap_or(claim.target);
    if claims_nothing(target) || is_validated(claim.value) {
        return;
    }
    let message = format!(
        "`{source}` is trusted to be {}; parse it with a schema",
        code_or(target, "of its declared type")
    );
    let hit = Cast::of(claim.value).map_or_else(|| Hit::at(call), Cast::hit);
    cx.report(hit.message(message));
}

/// How the call is named in a message, if it decodes outside data.
fn source<'a>(cx: &Context<'a>, call: Node<'a>) -> Option<&'static str> {
    let callee = call.callee()?;
    if callee.text() == "JSON.parse" {
        let is_copy = call.argument(0)?.callee().is_some_and(|inner| inner.text() == "JSON.stringify");
        return (!is_copy && callee.child(0)?.binding().is_none()).then_some("JSON.parse(…)");
    }
    let after_receiver = &cx.module.text[callee.end().checked_sub(".json".len())?..];
    let is_body = after_receiver.starts_with(".json()") || after_receiver.starts_with(".json<");
    let is_own_method = || matches!(cx.linker.value(callee), Some(Value::Function(_)));
    (is_body && call.argument(0).is_none() && !is_own_method()).then_some(".json()")
}

/// A type that the code gives to an expression without checking it.
struct Claim<'a> {
    value: Node<'a>,
    target: Node<'a>,
}

fn claim<'a>(cx: &Context<'a>, call: Node<'a>) -> Option<Claim<'a>> {
    if let Some(target) = call.field("type_arguments").and_then(|list| list.child(0)) {
        cx.linker.value(call.method_call()?.0).filter(|client| client.is(TYPED_CLIENTS))?;
        return Some(Claim { value: call, target });
    }
    let mut value = call;
    loop {
        let parent = value.parent()?;
        let typed = move |annotation: Node<'a>| Some(Claim { value, target: bare(annotation) });
        value = match (parent.kind(), value.field_name()) {
            ("await_expression" | "parenthesized_expression" | "non_null_expression", _)
            | ("ternary_expression", "consequence" | "alternative") => parent,
            ("binary_expression", _) if parent.has_token("??") || parent.has_token("||") => parent,
            ("as_expression" | "type_assertion", _) => {
                return Cast::of(parent).map(|cast| Claim { value: parent, target: cast.target });
            }
            ("variable_declarator" | "public_field_definition", "value") => match parent.field("type") {
                Some(annotation) => return typed(annotation),
                None => only_use(parent.field("name")?).filter(|used| used.start() > value.start())?,
            },
            ("assignment_expression", "right") => return typed(parent.field("left")?.binding()?.annotation?),
            ("return_statement", _) | ("arrow_function", "body") => {
                let function = value.function()?;
                match function.field("return_type") {
                    Some(annotation) => return typed(annotation),
                    None => function.parent()?.parent().filter(|outer| method(*outer) == Some("then"))?,
                }
            }
            ("member_expression", "object") => {
                let next = parent.parent()?;
                match method(next)? {
                    "catch" => next,
                    "then" => return typed(next.argument(0)?.parameters().next()?.field("type")?),
                    _ => return None,
                }
            }
            _ => return None,
        };
    }
}

fn method(call: Node<'_>) -> Option<&str> {
    call.method_call().map(|(_, name)| name)
}

fn uses(variable: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let scope = variable.statement().parent().filter(|_| variable.is("identifier"));
    let words = scope.into_iter().flat_map(move |scope| scope.find(variable.text()));
    words.filter(move |word| word.start() > variable.start() && !word.is("property_identifier"))
}

/// A variable that is used more than once may be checked by hand.
fn only_use(variable: Node<'_>) -> Option<Node<'_>> {
    let mut uses = uses(variable);
    uses.next().filter(|_| uses.next().is_none())
}

/// Whether the value, or the variable that gets it, is handed to a schema or a type guard.
fn is_validated(value: Node) -> bool {
    let is_checked = |value: Node| {
        let list = value.ancestors().find(|node| !node.is("parenthesized_expression"));
        let callee = list.filter(|list| list.is("arguments")).and_then(|list| list.parent()?.callee());
        callee.filter(|callee| callee.text() != "JSON.parse").is_some_and(|callee| {
            let name = callee.member().map_or(callee.text(), |(_, name)| name);
            let mut rests = VALIDATORS.iter().filter_map(|verb| name.strip_prefix(verb));
            rests.any(|rest| !rest.starts_with(char::is_lowercase)) && name != "isArray"
        })
    };
    let variable = value.parent().and_then(|parent| parent.field("name").or(parent.field("left")));
    is_checked(value) || variable.is_some_and(|variable| uses(variable).any(is_checked))
}

/// Whether every JSON value, or every object, fits the type. `any` belongs to its own rules.
fn claims_nothing(target: Node) -> bool {
    alternatives(target).into_iter().map(element).all(|part| match type_name(part) {
        Some("any" | "unknown" | "object" | "void") => true,
        Some("Record" | "Array") => {
            part.field("type_arguments").and_then(|list| list.children().last()).is_some_and(claims_nothing)
        }
        Some(name) => {
            matches!(name.to_lowercase().as_str(), "json" | "jsonvalue" | "jsonobject" | "inputjsonvalue")
        }
        None if part.is("object_type") => {
            part.children().all(|member| member.field("type").is_some_and(claims_nothing))
        }
        None => matches!(part.text(), "null" | "undefined"),
    })
}
