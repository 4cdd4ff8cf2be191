//! Django REST framework: the routes that a router makes of its viewsets, and the methods of generic views.

use super::django::allows;
use super::fastapi::listed_methods;
use super::routers::{Registry, Router};
use crate::api::evaluate::{Evaluator, Expr};
use crate::api::path;
use crate::api::route::{Framework, Route};
use crate::syntax::Node;

/// A standard action: its name, its method, whether it is on one object, and the word in the names of its bases.
const ACTIONS: [(&str, &str, bool, &str); 6] = [
    ("list", "GET", false, "List"),
    ("create", "POST", false, "Create"),
    ("retrieve", "GET", true, "Retrieve"),
    ("update", "PUT", true, "Update"),
    ("partial_update", "PATCH", true, "Update"),
    ("destroy", "DELETE", true, "Destroy"),
];

/// The routes of `router.urls`, without the copies that end in a format suffix.
pub fn routes<'a>(registry: &Registry<'_, 'a>, router: &Router<'a>) -> Vec<Route<'a>> {
    let evaluator = registry.evaluator;
    let made = router.made.node;
    let slash = if made.keyword("trailing_slash").is_some_and(|it| it.text() == "False") { "" } else { "/" };
    let calls = registry.calls_on(router);
    let registered =
        calls.iter().filter(|call| call.node.method_call().is_some_and(|(_, name)| name == "register"));
    let mut routes: Vec<Route> = registered
        .flat_map(|call| {
            evaluator.each_case(call, |call| viewset(evaluator, call, slash).unwrap_or_default())
        })
        .collect();
    let class = made.callee().map(|callee| evaluator.reduce(&callee.into()).node).filter(|it| it.is_class());
    let names =
        class.map_or_else(|| Vec::from_iter(evaluator.library_call(made)), |it| evaluator.library_bases(it));
    if names.iter().any(|name| name.ends_with(".DefaultRouter")) {
        routes
            .push(Route { is_page: true, ..Route::new(Framework::Django, "GET", String::new(), made, None) });
    }
    // A nested router puts its parent's path in front of its own.
    if names.iter().any(|name| name.contains("Nested")) {
        routes.iter_mut().for_each(|route| route.pattern = format!("{}/{}", path::UNKNOWN, route.pattern));
    }
    routes
}

/// The routes of one `register` call, in the router's order.
fn viewset<'a>(evaluator: &Evaluator<'a>, call: &Expr<'a>, slash: &str) -> Option<Vec<Route<'a>>> {
    let prefix = path::from_regex(&evaluator.text(&call.argument(0, "prefix")?));
    let Some(view) = evaluator.handler(&call.argument(1, "viewset")?).filter(|view| view.is_class()) else {
        return Some(vec![Route::new(
            Framework::Django,
            "ANY",
            format!("{prefix}/{}", path::UNKNOWN),
            call.node,
            None,
        )]);
    };
    let setting = |name: &str| {
        evaluator.class_member(view, name).filter(|it| !it.is("none")).map(|it| evaluator.text(&it.into()))
    };
    let lookup =
        setting("lookup_url_kwarg").or_else(|| setting("lookup_field")).unwrap_or_else(|| "pk".to_owned());
    let parameter =
        format!("{{{lookup}{}}}", if setting("lookup_value_regex").is_some() { ":regex" } else { "" });
    let extra = extra_actions(evaluator, view);
    let mut routes = Vec::new();
    for on_object in [false, true] {
        let route = |method: &str, tail: &str, node, handler| {
            let parts = [prefix.as_str(), if on_object { &parameter } else { "" }, tail];
            let joined = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/");
            let pattern = if joined.is_empty() { joined } else { joined + slash };
            Route { view: Some(view), ..Route::new(Framework::Django, method, pattern, node, handler) }
        };
        for (name, method, _, word) in ACTIONS.into_iter().filter(|action| action.2 == on_object) {
            let own = evaluator.class_member(view, name).filter(|it| it.is_function());
            if own.is_some() || inherits_action(evaluator, view, word) {
                routes.push(route(method, "", call.node, own));
            }
        }
        for &(function, decorator) in &extra {
            if decorator.argument(1).or(decorator.keyword("detail")).is_some_and(|it| it.text() == "True")
                != on_object
            {
                continue;
            }
            let name = function.name().unwrap_or_default();
            let tail = evaluator
                .keyword_text(&decorator.into(), "url_path")
                .map_or(name.to_owned(), |it| path::from_regex(&it));
            let methods = listed_methods(evaluator, &decorator.into());
            routes.extend(methods.iter().map(|method| route(method, &tail, decorator, Some(function))));
            routes.extend(
                mapped(function)
                    .into_iter()
                    .map(|(method, other)| route(method, &tail, decorator, Some(other))),
            );
        }
    }
    routes.retain(|route| allows(evaluator, view, &route.method));
    Some(routes)
}

/// Each method with an `@action(…)`, and that call, in order of name.
fn extra_actions<'a>(evaluator: &Evaluator<'a>, view: Node<'a>) -> Vec<(Node<'a>, Node<'a>)> {
    let is_decorator = |before: &str, after: &str| before.ends_with(['@', '.']) && after.starts_with('(');
    let words =
        evaluator.own_classes(view).into_iter().flat_map(|class| class.find_where("action", is_decorator));
    let decorators = words.filter_map(|word| word.ancestor(&["decorator"]));
    let mut actions: Vec<(Node, Node)> =
        decorators.filter_map(|it| it.parent()?.field("definition").zip(it.child(0))).collect();
    actions.retain(|(_, call)| {
        evaluator.library_call(*call).is_some_and(|name| name.starts_with("rest_framework"))
    });
    actions.sort_by_key(|(function, _)| function.name());
    actions.dedup_by_key(|(function, _)| function.name());
    actions
}

/// The further methods that `@action_name.mapping.delete` gives an action.
fn mapped(action: Node<'_>) -> Vec<(&str, Node<'_>)> {
    let is_mapping = |before: &str, after: &str| before.ends_with('@') && after.starts_with(".mapping.");
    let names = action
        .class()
        .zip(action.name())
        .into_iter()
        .flat_map(|(class, name)| class.find_where(name, is_mapping));
    let decorators = names.filter_map(|name| name.ancestor(&["decorator"]));
    decorators.filter_map(|it| Some((it.child(0)?.member()?.1, it.parent()?.field("definition")?))).collect()
}

fn inherits_action<'a>(evaluator: &Evaluator<'a>, view: Node<'a>, word: &str) -> bool {
    let bases = evaluator.library_bases(view);
    bases
        .iter()
        .filter(|base| base.starts_with("rest_framework"))
        .filter_map(|base| base.rsplit('.').next())
        .any(|name| {
            name == "ModelViewSet"
                || name.contains(word)
                || name == "ReadOnlyModelViewSet" && matches!(word, "List" | "Retrieve")
        })
}

/// Nothing unless a generic view such as `ListCreateAPIView` takes `method`; then the action, if it is overridden.
pub fn generic_handler<'a>(
    evaluator: &Evaluator<'a>,
    view: Node<'a>,
    method: &str,
) -> Option<Option<Node<'a>>> {
    let bases = evaluator.library_bases(view);
    let generics =
        || bases.iter().filter(|base| base.starts_with("rest_framework") && base.ends_with("APIView"));
    let action =
        ACTIONS.iter().find(|action| action.1 == method && generics().any(|base| base.contains(action.3)))?;
    Some(evaluator.class_member(view, action.0).filter(|own| own.is_function()))
}
