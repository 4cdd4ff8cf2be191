//! `py/legacy-column`: `Column()` as an attribute of a declarative class or of a mixin for one.

use super::names::{calls, has_decorator, last_name, named, owner, value_is};
use super::sqlalchemy::is_mapped;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// What a mixin for models may inherit from.
const PLAIN_BASES: &[&str] = &["object", "abc.*", "typing*", "*Mixin"];
const WRAPPERS: &[&str] = &["sqlalchemy*.deferred", "sqlalchemy*.column_property"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some((call, callee)) = found.get("call").and_then(|call| Some((call, call.callee()?))) else {
        return;
    };
    let Some((class, attribute)) = attribute(cx, call) else { return };
    let is_column = named(cx.linker, callee, &["sql*.Column"]).is_some()
        || last_name(callee) == Some("Column") && value_is(cx.linker, callee, &["*sqlalchemy*.Column"]);
    if !is_column || is_migration(cx) {
        return;
    }
    let is_mixin =
        || cx.linker.lineage(class).iter().all(|base| base.library().is_none() || base.is(PLAIN_BASES));
    if is_mapped(cx.linker, class) || is_mixin() {
        let message =
            format!("write `{attribute}: Mapped[…] = mapped_column(…)` in place of `{}(…)`", callee.text());
        cx.report(Hit::at(callee).covering(call.range()).message(message));
    }
}

/// The class and the attribute that `call` gives its value to.
fn attribute<'a>(cx: &Context<'a>, call: Node<'a>) -> Option<(Node<'a>, &'a str)> {
    let parent = call.parent()?;
    match parent.kind() {
        "assignment" => Some((owner(parent)?, parent.field("left")?.text())),
        "return_statement" => {
            let method = call.function().filter(|method| has_decorator(*method, "declared_attr"))?;
            Some((owner(method)?, method.name()?))
        }
        "parenthesized_expression" => attribute(cx, parent),
        "argument_list" => attribute(cx, parent.parent().filter(|outer| calls(cx.linker, *outer, WRAPPERS))?),
        _ => None,
    }
}

/// A migration's copy of a model is frozen with it.
fn is_migration(cx: &Context) -> bool {
    let has_folder = cx.module.path.split('/').any(|folder| folder == "migrations");
    has_folder
        || cx.module.text.contains("down_revision") && cx.module.root().declared("down_revision").is_some()
}
