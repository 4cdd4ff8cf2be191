//! `django/query-in-view`: a view that builds a query which belongs in a manager.

use super::querysets::{LOADERS, REFINERS, queryset};
use super::views::{is_view, is_view_class};
use crate::rules::py::names::{chained, is_in, value_is};
use crate::rules::{Context, Hit};
use crate::syntax::Match;

const CONDITIONS: &str = "annotate exclude filter";
const PROJECTIONS: &str = "aggregate values values_list";
/// Querysets of models that only a library knows.
const LIBRARY_ROWS: &[&str] =
    &["django.*.objects", "django.*.get_queryset()", "rest_framework*.get_queryset()"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(mut start) = found.get("rows") else { return };
    let is_step = |name: &str| {
        !is_in("all get_queryset", name)
            && [REFINERS, LOADERS, PROJECTIONS].iter().any(|list| is_in(list, name))
    };
    while let Some((receiver, _)) = start.unwrapped().method_call().filter(|(_, name)| is_step(name)) {
        start = receiver;
    }
    let steps: Vec<_> = chained(start).filter(|(_, name)| is_step(name)).collect();
    let Some(&(chain, _)) = steps.last().filter(|_| steps.iter().any(|(_, name)| is_in(CONDITIONS, name)))
    else {
        return;
    };
    let mut around = start.ancestors();
    let in_view = steps.len() >= cx.threshold("steps")
        && around.any(|outer| match outer.kind() {
            "function_definition" => is_view(cx.linker, outer),
            kind => kind == "class_definition" && is_view_class(cx.linker, outer),
        });
    if in_view && (queryset(cx.linker, start).is_some() || value_is(cx.linker, start, LIBRARY_ROWS)) {
        let message =
            format!("this view chains {} query methods; give them a name on a manager", steps.len());
        cx.report(Hit::at(chain).message(message));
    }
}
