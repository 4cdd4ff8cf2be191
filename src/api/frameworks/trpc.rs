//! tRPC: procedures by their dotted names. They are listed, and no rule of `api/` judges them.

use rustc_hash::FxHashSet;

use super::{MAX_VISITS, package_of};
use crate::api::evaluate::{Evaluator, Expr};
use crate::api::path::UNKNOWN;
use crate::api::route::{Framework, Route, Service, routes_of};
use crate::syntax::Node;

const MAKERS: [&str; 3] = ["outer({", "outer(\n", "mergeRouters("];

/// Whether a file may make a tRPC router.
pub fn may_hold_procedures(text: &str) -> bool {
    MAKERS.iter().any(|maker| text.contains(maker))
}

pub fn services<'a>(evaluator: &Evaluator<'a>) -> Vec<Service<'a>> {
    let mut routers: Vec<Node> = Vec::new();
    for module in evaluator.modules.iter().filter(|module| !module.is_python()) {
        let names = MAKERS
            .iter()
            .flat_map(|maker| module.text.match_indices(maker))
            .map(|(at, _)| module.node_at(at));
        routers.extend(
            names
                .filter_map(|name| name.ancestor(&["call_expression"]))
                .filter(|it| is_router(evaluator, *it)),
        );
    }
    let mut walk = Walk { evaluator, nested: FxHashSet::default(), open: Vec::new(), visits: 0 };
    let listed: Vec<(Node, Vec<Route>)> =
        routers.into_iter().map(|it| (it, walk.procedures(&it.into(), "", it))).collect();
    let mut services = Vec::new();
    for (router, routes) in
        listed.into_iter().filter(|(it, routes)| !walk.nested.contains(it) && !routes.is_empty())
    {
        routes_of(&mut services, Framework::Trpc, package_of(evaluator, &router.module.path)).extend(routes);
    }
    services
}

fn is_router<'a>(evaluator: &Evaluator<'a>, call: Node<'a>) -> bool {
    evaluator.library_call(call).is_some_and(|name| {
        name.starts_with("@trpc/server") && (name.ends_with(".router") || name.ends_with(".mergeRouters"))
    })
}

struct Walk<'e, 'a> {
    evaluator: &'e Evaluator<'a>,
    /// The routers that are part of another.
    nested: FxHashSet<Node<'a>>,
    open: Vec<Node<'a>>,
    visits: usize,
}

impl<'a> Walk<'_, 'a> {
    /// The procedures in the value that `key` gives the dotted `name`.
    fn procedures(&mut self, value: &Expr<'a>, name: &str, key: Node<'a>) -> Vec<Route<'a>> {
        let value = self.evaluator.produce(value);
        let node = value.node;
        if let Some((_, verb @ ("query" | "mutation" | "subscription"))) = node.method_call() {
            return vec![Route::new(Framework::Trpc, verb, name.to_owned(), key, None)];
        }
        let is_router = is_router(self.evaluator, node);
        self.visits += 1;
        if self.open.contains(&node) || self.visits > MAX_VISITS || !is_router && !node.is("object") {
            return vec![Route::new(Framework::Trpc, "ANY", dotted(name, UNKNOWN), key, None)];
        }
        if !self.open.is_empty() {
            self.nested.insert(node);
        }
        self.open.push(node);
        let parts: Vec<Node> = if is_router { node.arguments().collect() } else { node.children().collect() };
        let mut routes = Vec::new();
        for part in parts {
            let (name, inner) = match (part.kind(), part.field("key")) {
                _ if is_router => (name.to_owned(), Some(part)),
                ("spread_element", _) => (name.to_owned(), part.child(0)),
                (_, Some(key)) if key.is("computed_property_name") => {
                    (dotted(name, UNKNOWN), part.field("value"))
                }
                (_, Some(key)) => (dotted(name, key.text().trim_matches(['"', '\''])), part.field("value")),
                _ => (dotted(name, part.text()), Some(part)),
            };
            routes.extend(
                inner.map(|inner| self.procedures(&value.at(inner), &name, part)).unwrap_or_default(),
            );
        }
        self.open.pop();
        routes
    }
}

fn dotted(outer: &str, inner: &str) -> String {
    if outer.is_empty() { inner.to_owned() } else { format!("{outer}.{inner}") }
}
