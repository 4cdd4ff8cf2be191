//! `django/direct-user`: `auth.models.User` where the project's user model is meant.

use super::models::{RELATION_FIELDS, field_class};
use crate::rules::py::names::{argument, attribute_of, calls, is_in, named, reference};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const SHORTCUTS: &[&str] = &["django.shortcuts.get_object_or_404", "django.shortcuts.get_list_or_404"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let label = found
        .get("string")
        .filter(|string| string.string().is_some_and(|text| is_in("auth.User auth.user", &text)));
    let class = found.get("name").and_then(reference).filter(|name| {
        named(cx.linker, *name, &["django.contrib.auth.models.User"]).is_some()
            && cx.module.text.contains("django")
    });
    let Some(user) = label.or(class).filter(|_| !cx.module.path.contains("migrations/")) else { return };
    let call = user.ancestor(&["call"]).filter(|call| argument(*call, 0, "to") == Some(user));
    let is_relation = |call: Node<'a>| {
        field_class(cx.linker, call).is_some_and(|class| RELATION_FIELDS.contains(&class.as_str()))
    };
    let (category, modern) = if call.is_some_and(is_relation) {
        ("relation", "settings.AUTH_USER_MODEL")
    } else if attribute_of(user).is_some_and(|(_, name)| is_in("objects _default_manager", name))
        || call.is_some_and(|call| calls(cx.linker, call, SHORTCUTS))
    {
        ("query", "get_user_model()")
    } else {
        return;
    };
    cx.report(
        Hit::at(user).category(category).message(format!("write `{modern}` in place of `{}`", user.text())),
    );
}
