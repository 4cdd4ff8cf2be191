//! `py/direct-environ`: the environment read outside the settings.

use super::names::{attribute_of, call_of, named, reference};
use super::roles::is_settings;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(node) = found.get("name").and_then(reference).filter(|_| !is_settings(&cx.module.path)) else {
        return;
    };
    let Some(name) = named(cx.linker, node, &["os.environ", "os.getenv"]) else { return };
    let variable = variable(node);
    let in_settings_class =
        || node.class().is_some_and(|class| cx.linker.inherits(class, &["pydantic*.BaseSettings"]));
    if variable.as_deref() == Some("DJANGO_SETTINGS_MODULE")
        || is_handed_on(node)
        || in_settings_class()
        || cx.linker.is_loose(&cx.module.path)
    {
        return;
    }
    let what = variable.map_or_else(|| "the variable".to_owned(), |variable| format!("`{variable}`"));
    cx.report(
        Hit::at(node).message(format!("`{name}` is used outside the settings module; keep {what} there")),
    );
}

/// The name of the variable that is read or written, if it is spelled out.
fn variable(node: Node) -> Option<String> {
    let call = call_of(attribute_of(node).map_or(node, |(method, _)| method));
    call.map_or(node.parent()?.field("subscript"), |call| call.argument(0))?.string()
}

/// Whether the whole environment is copied, as for a child process.
fn is_handed_on(node: Node) -> bool {
    attribute_of(node).is_some_and(|(_, method)| method == "copy")
        || node.parent().is_some_and(|parent| parent.is("dictionary_splat") || parent.name() == Some("env"))
}
