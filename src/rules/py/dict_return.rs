//! `py/dict-return`: a public function whose result has no known keys.

use super::names::{brief, has_decorator, is_public, named};
use super::types::{alternatives, parts};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(function) = found.get("function") else { return };
    let Some(result) = function.field("return_type") else { return };
    let is_untyped = |allowed: Node<'a>| {
        let (base, arguments) = parts(allowed).unwrap_or((allowed, Vec::new()));
        named(cx.linker, base, &["dict", "typing*.Dict"]).is_some()
            && arguments
                .last()
                .is_none_or(|values| named(cx.linker, *values, &["typing*.Any", "object"]).is_some())
    };
    if is_public(function)
        && alternatives(cx.linker, result).into_iter().any(is_untyped)
        && !has_decorator(function, "override")
    {
        let (name, annotation) = (function.name().unwrap_or_default(), brief(result.text()));
        cx.report(
            Hit::at(result)
                .message(format!("`{name}` returns `{annotation}`; return a model or a `TypedDict`")),
        );
    }
}
