//! `py/missing-annotations`: a public function that a type checker cannot check.

use super::names::{has_decorator, is_public, owner};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(function) = found.get("function").filter(|function| is_public(*function)) else { return };
    let Some(name) = function.field("name") else { return };
    let has_receiver = owner(function).is_some() && !has_decorator(function, "staticmethod");
    let parameters: Vec<Node> = function.parameters().skip(has_receiver.into()).collect();
    let untyped = parameters.iter().filter(|parameter| parameter.field("type").is_none());
    let mut missing: Vec<String> =
        untyped.map(|parameter| format!("`{}`", parameter.name().unwrap_or(parameter.text()))).collect();
    // Type checkers know what `__init__` returns, once any annotation makes them look at it.
    if function.field("return_type").is_none() && (name.text() != "__init__" || parameters.is_empty()) {
        missing.push("the result".to_owned());
    }
    let has_type_comment = || {
        cx.module
            .comments_in(function.range())
            .next()
            .is_some_and(|comment| comment.text().starts_with("# type: ("))
    };
    if !missing.is_empty() && !has_type_comment() {
        cx.report(Hit::at(name).message(format!("annotate {} of `{}`", missing.join(", "), name.text())));
    }
}
