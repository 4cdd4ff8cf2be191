//! Flask: `@app.route`, `add_url_rule`, blueprints and method views, and the resources of Flask-RESTful and -RESTX.

use super::fastapi::{decorated, listed_methods};
use super::routers::{Entry, Registry, Router};
use crate::api::evaluate::{Evaluator, Expr};
use crate::api::path;
use crate::api::route::{Framework, METHODS, Route};
use crate::syntax::{Module, Node};

pub fn entries<'a>(registry: &Registry<'_, 'a>, call: &Expr<'a>) -> Vec<Entry<'a>> {
    read(registry, call).unwrap_or_default()
}

fn read<'a>(registry: &Registry<'_, 'a>, call: &Expr<'a>) -> Option<Vec<Entry<'a>>> {
    let evaluator = registry.evaluator;
    let mount = |router: &Expr<'a>, given: Option<String>| {
        let router = registry.router(router)?;
        let prefix =
            given.map_or_else(|| own_prefix(evaluator, &router), |prefix| path::from_angles(&prefix));
        Some(vec![Entry::Mount { prefix, router, guards: Vec::new() }])
    };
    let name = call.node.method_call().map_or("Api", |(_, name)| name);
    let (rules, handler): (Vec<Expr>, _) = match name {
        "Api" => return mount(call, None),
        "init_app" => return mount(&call.at(call.node.method_call()?.0), None),
        "register_blueprint" => {
            return mount(&call.argument(0, "blueprint")?, evaluator.keyword_text(call, "url_prefix"));
        }
        "add_namespace" => {
            return mount(&call.argument(0, "ns")?, call.argument(1, "path").map(|it| evaluator.text(&it)));
        }
        "add_resource" => {
            let rules = call.node.arguments().skip(1).map(|rule| call.at(rule));
            (rules.collect(), evaluator.handler(&call.argument(0, "resource")?))
        }
        "add_url_rule" => (
            vec![call.argument(0, "rule")?],
            call.argument(2, "view_func").and_then(|it| evaluator.handler(&it)),
        ),
        "mount" | "register" => return None,
        _ => (vec![call.argument(0, "rule")?], decorated(evaluator, call)),
    };
    let view = handler.filter(|handler| handler.is_class());
    let method_of = |method: &str| evaluator.class_member(view?, &method.to_lowercase());
    let own: Vec<String> =
        METHODS.iter().filter(|it| method_of(it).is_some()).map(|it| (*it).to_owned()).collect();
    let methods = match () {
        () if METHODS.iter().any(|method| method.eq_ignore_ascii_case(name)) => vec![name.to_owned()],
        () if call.node.keyword("methods").is_none() && !own.is_empty() => own,
        () => match view.and_then(|view| evaluator.class_member(view, "methods")) {
            Some(listed) if call.node.keyword("methods").is_none() => evaluator.texts(&listed.into()),
            _ => listed_methods(evaluator, call),
        },
    };
    let routes = rules.iter().map(|rule| path::from_angles(&evaluator.text(rule))).flat_map(|pattern| {
        methods.iter().map(move |method| {
            let handler = if view.is_some() { method_of(method) } else { handler };
            let is_page = handler
                .is_some_and(|it| ["render_template", "redirect"].iter().any(|word| it.mentions(word)));
            Entry::Route(Route {
                view,
                is_page,
                ..Route::new(Framework::Flask, method, pattern.clone(), call.node, handler)
            })
        })
    });
    Some(routes.collect())
}

/// The prefix that a router has unless it is given another when it is registered.
pub fn own_prefix<'a>(evaluator: &Evaluator<'a>, router: &Router<'a>) -> String {
    let made = &router.made;
    let stated = ["url_prefix", "prefix", "path"].iter().find_map(|name| evaluator.keyword_text(made, name));
    let by_name = || {
        evaluator.library_call(made.node).filter(|class| class.ends_with(".Namespace"))?;
        Some(format!("/{}", evaluator.text(&made.argument(0, "name")?)))
    };
    path::from_angles(&stated.or_else(by_name).unwrap_or_default())
}

pub fn join(prefix: &str, rule: &str) -> String {
    match (prefix, rule) {
        ("", only) | (only, "") => only.to_owned(),
        _ => format!("{}/{}", prefix.trim_end_matches('/'), rule.trim_start_matches('/')),
    }
}

/// The calls that tie an `Api` to an application or a blueprint: `Api(app)` and `api.init_app(app)`.
pub fn extensions(module: &Module) -> Vec<Node<'_>> {
    let names =
        ["Api", "init_app"].into_iter().filter(|_| module.is_python() && module.text.contains("flask"));
    let names = names.flat_map(|name| module.root().find_where(name, |_, after| after.starts_with('(')));
    names
        .filter_map(|name| {
            name.ancestor(&["call"]).filter(|call| call.callee().is_some_and(|it| it.end() == name.end()))
        })
        .collect()
}

/// The application or blueprint that one of those calls extends.
pub fn extended<'a>(evaluator: &Evaluator<'a>, call: Node<'a>) -> Option<Node<'a>> {
    let callee = call
        .callee()
        .filter(|callee| callee.text().ends_with("Api") || callee.text().ends_with(".init_app"))?;
    evaluator.linker.value(callee).filter(|value| value.is(&["flask_rest*"]))?;
    call.argument(0).or(call.keyword("app"))
}
