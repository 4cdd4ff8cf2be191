//! FastAPI: `@router.get`, `api_route`, `add_api_route`, `include_router` and `mount`.

use super::routers::{Entry, Registry, Router};
use crate::api::evaluate::{Evaluator, Expr};
use crate::api::path::UNKNOWN;
use crate::api::route::{Framework, Route};
use crate::syntax::Node;

pub fn entries<'a>(registry: &Registry<'_, 'a>, call: &Expr<'a>) -> Vec<Entry<'a>> {
    read(registry, call).unwrap_or_default()
}

fn read<'a>(registry: &Registry<'_, 'a>, call: &Expr<'a>) -> Option<Vec<Entry<'a>>> {
    let evaluator = registry.evaluator;
    let guards = dependencies(evaluator, call);
    let (methods, handler) = match call.node.method_call()?.1 {
        "include_router" => {
            let router = registry.router(&call.argument(0, "router")?)?;
            let prefix =
                evaluator.keyword_text(call, "prefix").unwrap_or_default() + &own_prefix(evaluator, &router);
            return Some(vec![Entry::Mount { prefix, router, guards }]);
        }
        "mount" => {
            let router = registry.router(&call.argument(1, "app")?)?;
            let prefix = evaluator.text(&call.argument(0, "path")?).trim_end_matches('/').to_owned();
            return Some(vec![Entry::Mount { prefix, router, guards }]);
        }
        // A subclass that registers through its base does so for routes that are listed already.
        "add_api_route" if call.node.method_call()?.0.text() == "self" && call.node.mentions("path") => {
            return None;
        }
        "add_api_route" => (
            listed_methods(evaluator, call),
            call.argument(1, "endpoint").and_then(|it| evaluator.handler(&it)),
        ),
        "api_route" | "route" => (listed_methods(evaluator, call), decorated(evaluator, call)),
        "register" => return None,
        verb => (vec![verb.to_owned()], decorated(evaluator, call)),
    };
    let pattern = evaluator.text(&call.argument(0, "path")?);
    let is_page = call.node.keyword("response_class").is_some_and(|class| class.text().contains("HTML"))
        || handler
            .is_some_and(|it| ["HTMLResponse", "TemplateResponse"].iter().any(|word| it.mentions(word)));
    let route = |method: &String| Route {
        guards: guards.clone(),
        is_page,
        ..Route::new(Framework::FastApi, method, pattern.clone(), call.node, handler)
    };
    Some(methods.iter().map(route).map(Entry::Route).collect())
}

/// The `methods=[…]` of a call. Flask has the same default.
pub fn listed_methods<'a>(evaluator: &Evaluator<'a>, call: &Expr<'a>) -> Vec<String> {
    call.keyword("methods").map_or_else(|| vec!["GET".to_owned()], |methods| evaluator.texts(&methods))
}

/// The function or class that a call decorates, with `@` or by being called on it.
pub fn decorated<'a>(evaluator: &Evaluator<'a>, call: &Expr<'a>) -> Option<Node<'a>> {
    let parent = call.node.parent()?;
    match parent.kind() {
        "decorator" => parent.parent()?.field("definition"),
        _ => evaluator.handler(&call.at(parent.argument(0)?)),
    }
}

/// The `prefix` of a router. A subclass whose constructor speaks of one may set any.
pub fn own_prefix<'a>(evaluator: &Evaluator<'a>, router: &Router<'a>) -> String {
    let class = router
        .made
        .node
        .callee()
        .map(|callee| evaluator.reduce(&callee.into()).node)
        .filter(|it| it.is_class());
    let constructor = class.and_then(|class| evaluator.class_member(class, "__init__"));
    if constructor.is_some_and(|constructor| constructor.mentions("prefix")) {
        return UNKNOWN.to_owned();
    }
    evaluator.keyword_text(&router.made, "prefix").unwrap_or_default()
}

/// Whether the `default_response_class` of an application or a router is markup. Nothing if it sets none.
pub fn serves_pages<'a>(evaluator: &Evaluator<'a>, made: &Expr<'a>) -> Option<bool> {
    let class = evaluator.reduce(&made.keyword("default_response_class")?).node;
    let name =
        if class.is_class() { evaluator.library_bases(class).concat() } else { class.text().to_owned() };
    Some(["HTML", "TagResponse"].iter().any(|word| name.contains(word)))
}

/// The `dependencies=[…]` of a route, a router or an inclusion.
pub fn dependencies<'a>(evaluator: &Evaluator<'a>, call: &Expr<'a>) -> Vec<Node<'a>> {
    let list =
        call.keyword("dependencies").map(|list| evaluator.reduce(&list).node).filter(|list| list.is("list"));
    list.into_iter().flat_map(Node::children).collect()
}
