//! Express: `router.get`, `router.route(…).get` and `use`.

use super::routers::{Entry, Registry};
use crate::api::evaluate::{Evaluator, Expr};
use crate::api::path;
use crate::api::route::{Framework, Route};
use crate::syntax::Node;

/// The methods that return what they are called on, or a route of it.
const CHAINED: &[&str] =
    &["all", "delete", "disable", "get", "head", "options", "patch", "post", "put", "route", "set", "use"];
const MAX_CHAIN: usize = 500;

pub fn entries<'a>(registry: &Registry<'_, 'a>, call: &Expr<'a>) -> Vec<Entry<'a>> {
    let evaluator = registry.evaluator;
    let Some((receiver, method)) = call.node.method_call().filter(|(_, method)| *method != "route") else {
        return Vec::new();
    };
    let mut arguments: Vec<Expr> = call.node.arguments().map(|argument| call.at(argument)).collect();
    if method == "use" {
        return mounts(registry, &arguments);
    }
    let is_route = |link: &Expr| link.node.method_call().is_some_and(|(_, name)| name == "route");
    let paths = match chain(evaluator, &call.at(receiver)).find(is_route) {
        Some(route) => route.argument(0, "path"),
        // With one argument, `app.get` reads a setting.
        None => (arguments.len() > 1).then(|| arguments.remove(0)),
    };
    let Some((paths, last)) = paths.zip(arguments.pop()) else { return Vec::new() };
    let handler = evaluator.items(&last).last().and_then(|last| evaluator.handler(last));
    let name = call.node.callee().and_then(|callee| callee.field("property")).unwrap_or(call.node);
    let route = |pattern| Route {
        guards: arguments.iter().map(|argument| argument.node).collect(),
        is_page: handler
            .is_some_and(|it| [".render(", ".sendFile("].iter().any(|call| it.text().contains(call))),
        ..Route::new(Framework::Express, method, pattern, name, handler)
    };
    patterns(evaluator, &paths).into_iter().map(route).map(Entry::Route).collect()
}

fn mounts<'a>(registry: &Registry<'_, 'a>, arguments: &[Expr<'a>]) -> Vec<Entry<'a>> {
    let evaluator = registry.evaluator;
    let (prefixes, used) = match arguments {
        [first, rest @ ..] if !rest.is_empty() && is_path(registry, first) => {
            (patterns(evaluator, first), rest)
        }
        _ => (vec![String::new()], arguments),
    };
    let mut entries = Vec::new();
    for prefix in prefixes {
        let (mut guards, before) = (Vec::new(), entries.len());
        for item in used
            .iter()
            .flat_map(|argument| evaluator.items(argument).into_iter().map(move |it| (argument, it)))
        {
            match registry.router(&item.1) {
                Some(router) => {
                    entries.push(Entry::Mount { prefix: prefix.clone(), router, guards: guards.clone() })
                }
                None => guards.push(item.0.node),
            }
        }
        if entries.len() == before {
            entries.extend(guards.into_iter().map(|guard| Entry::Guard { prefix: prefix.clone(), guard }));
        }
    }
    entries
}

/// Whether the first argument of `use` is a path. One that cannot be followed is, unless it is called or a library's.
fn is_path<'a>(registry: &Registry<'_, 'a>, argument: &Expr<'a>) -> bool {
    let evaluator = registry.evaluator;
    evaluator.items(argument).first().is_some_and(|first| {
        let node: Node = evaluator.produce(first).node;
        let is_foreign =
            || evaluator.linker.qualified(node).is_some_and(|name| !name.starts_with("process."));
        let is_joined =
            node.method_call().is_some_and(|(_, name)| matches!(name, "get" | "join" | "replace"));
        !node.is_function()
            && (!node.is_call() || is_joined)
            && !is_foreign()
            && registry.router(first).is_none()
    })
}

fn patterns<'a>(evaluator: &Evaluator<'a>, paths: &Expr<'a>) -> Vec<String> {
    evaluator.texts(paths).iter().flat_map(|text| path::from_colons(text)).collect()
}

/// What an expression stands for, then what that is called on, and so on down to the router.
pub fn chain<'e, 'a>(
    evaluator: &'e Evaluator<'a>,
    expr: &Expr<'a>,
) -> impl Iterator<Item = Expr<'a>> + use<'e, 'a> {
    let links = std::iter::successors(Some(evaluator.produce(expr)), move |link| {
        let (receiver, method) = link.node.method_call().filter(|_| !link.node.module.is_python())?;
        CHAINED.contains(&method).then(|| evaluator.produce(&link.at(receiver)))
    });
    links.take(MAX_CHAIN)
}
