//! Django's and Django REST framework's views.

use crate::link::{Linker, Symbol};
use crate::rules::py::names::{calls_named, is_public, owner, reference, value_is};
use crate::syntax::Node;

const VIEW_CLASSES: &[&str] = &["django.*View", "rest_framework*View", "rest_framework*ViewSet"];
const VIEW_DECORATORS: &[&str] = &[
    "django.views.decorators.*",
    "django.contrib.auth.decorators.*",
    "django.contrib.admin.views.decorators.*",
    "rest_framework.decorators.api_view*",
];
const RESPONSES: &[&str] = &[
    "django.*Response*()",
    "django.shortcuts.render()",
    "django.shortcuts.redirect()",
    "rest_framework*.Response()",
];

/// Whether `function` is a function-based view, or a method of a class-based one.
pub fn is_view<'a>(linker: &'a Linker<'a>, function: Node<'a>) -> bool {
    owner(function).map_or_else(|| is_function_view(linker, function), |class| is_view_class(linker, class))
}

pub fn is_view_class<'a>(linker: &'a Linker<'a>, class: Node<'a>) -> bool {
    linker.inherits(class, VIEW_CLASSES)
}

pub fn is_function_view<'a>(linker: &'a Linker<'a>, function: Node<'a>) -> bool {
    let (Some(name), Some(first)) = (function.name(), function.parameters().next()) else { return false };
    if owner(function).is_some() || !is_public(function) {
        return false;
    }
    let root = function.module.root();
    let takes_request = first.mentions("request") || first.mentions("HttpRequest");
    let responds = || function.results().into_iter().any(|result| value_is(linker, result, RESPONSES));
    // What its own module calls is a helper of the views, unless a URL names it too.
    function.decorators().into_iter().any(|decorator| value_is(linker, decorator, VIEW_DECORATORS))
        || takes_request && calls_named(root, name).is_empty() && responds()
        || (takes_request || function.module.path.contains("views")) && is_routed(linker, function, name)
}

/// Whether some `urls.py` gives the function to `path()`.
fn is_routed<'a>(linker: &'a Linker<'a>, function: Node<'a>, name: &str) -> bool {
    let tables = linker.files_named("urls.py").into_iter().filter_map(|path| linker.module(path));
    let mut names = tables.flat_map(|table| {
        table.root().find_where(name, |_, after| after.trim_start().starts_with([',', ')']))
    });
    names.any(|name| match reference(name).and_then(|name| linker.symbol(name)) {
        Some(Symbol::Binding(binding)) => binding.name.parent() == Some(function),
        _ => false,
    })
}
