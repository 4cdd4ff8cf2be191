//! `django/function-view`: a view that is a function.

use super::views::is_function_view;
use crate::rules::{Context, Hit};
use crate::syntax::Match;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let view = found.get("function").filter(|function| is_function_view(cx.linker, *function));
    if let Some(name) = view.and_then(|view| view.field("name")) {
        cx.report(Hit::at(name).message(format!("make `{}` a class-based view", name.text())));
    }
}
