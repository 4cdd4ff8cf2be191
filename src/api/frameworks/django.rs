//! Django: `urlpatterns` from `ROOT_URLCONF` down, through `path`, `re_path` and `include`.

use rustc_hash::FxHashSet;

use super::routers::Registry;
use super::{MAX_VISITS, package_of, rest_framework, too_many};
use crate::api::evaluate::{Evaluator, Expr};
use crate::api::path::{self, UNKNOWN};
use crate::api::route::{ANY, Framework, METHODS, Route, Service, routes_of};
use crate::link::Symbol;
use crate::model::Problem;
use crate::syntax::{Module, Node};

/// The methods of Django's own class-based views. Those that are not here take any.
const GENERIC_VIEWS: &[(&str, &[&str])] = &[
    ("CreateView", &["GET", "POST", "PUT"]),
    ("DeleteView", &["GET", "POST", "DELETE"]),
    ("DetailView", &["GET"]),
    ("FormView", &["GET", "POST", "PUT"]),
    ("ListView", &["GET"]),
    ("TemplateView", &["GET"]),
    ("UpdateView", &["GET", "POST", "PUT"]),
];

pub fn services<'a>(
    evaluator: &Evaluator<'a>,
    registry: &Registry<'_, 'a>,
    problems: &mut Vec<Problem>,
) -> Vec<Service<'a>> {
    let mut walk = Walk { registry, included: FxHashSet::default(), mounts: Vec::new(), visits: 0 };
    let mut services = Vec::new();
    let roots = roots(evaluator);
    for root in &roots {
        routes_of(&mut services, Framework::Django, &root.path).extend(walk.module(root, "/"));
    }
    let is_rest = |module: &&&Module| {
        module.is_python()
            && module.text.contains("urlpatterns")
            && roots.iter().all(|root| root.path != module.path)
    };
    let mut rest: Vec<(&Module, Vec<Route>)> = Vec::new();
    for &module in evaluator.modules.iter().filter(is_rest) {
        if !walk.included.contains(module.path.as_str()) {
            rest.push((module, walk.module(module, "…/")));
        }
    }
    rest.retain(|(module, routes)| !routes.is_empty() && !walk.included.contains(module.path.as_str()));
    match rest[..] {
        // With no settings in sight, the one URLconf that is no application's is the root.
        [(only, _)] if roots.is_empty() && only.root().declared("app_name").is_none() => {
            routes_of(&mut services, Framework::Django, &only.path).extend(walk.module(only, "/"));
        }
        _ => rest.into_iter().for_each(|(module, routes)| {
            routes_of(&mut services, Framework::Django, package_of(evaluator, &module.path)).extend(routes);
        }),
    }
    problems
        .extend(services.first().filter(|_| walk.visits > MAX_VISITS).map(|service| too_many(&service.name)));
    services
}

/// The modules that a `ROOT_URLCONF` names.
fn roots<'a>(evaluator: &Evaluator<'a>) -> Vec<&'a Module> {
    let settings = evaluator.modules.iter().flat_map(|module| module.root().find("ROOT_URLCONF"));
    let values =
        settings.filter_map(|name| name.parent().and_then(|it| it.field("right").or(it.field("value"))));
    let mut roots: Vec<&Module> = values
        .filter_map(|value| match value.text() {
            "__name__" => Some(value.module),
            _ => evaluator.linker.import(value.module, &evaluator.text(&value.into())),
        })
        .collect();
    roots.sort_by_key(|module| &module.path);
    roots.dedup_by_key(|module| &module.path);
    roots
}

struct Walk<'r, 'e, 'a> {
    registry: &'r Registry<'e, 'a>,
    included: FxHashSet<&'a str>,
    mounts: Vec<Node<'a>>,
    visits: usize,
}

impl<'a> Walk<'_, '_, 'a> {
    fn module(&mut self, module: &'a Module, prefix: &str) -> Vec<Route<'a>> {
        let patterns = module.root().declared("urlpatterns");
        patterns.map(|patterns| self.list(&patterns.name.into(), prefix)).unwrap_or_default()
    }

    fn list(&mut self, list: &Expr<'a>, prefix: &str) -> Vec<Route<'a>> {
        let evaluator = self.registry.evaluator;
        let items = evaluator.items(list).into_iter();
        items.flat_map(|item| self.item(&evaluator.produce(&item), prefix).unwrap_or_default()).collect()
    }

    /// The routes of one element of a list of patterns. Nothing if it cannot be read.
    fn item(&mut self, item: &Expr<'a>, prefix: &str) -> Option<Vec<Route<'a>>> {
        self.visits += 1;
        if self.visits > MAX_VISITS || self.mounts.contains(&item.node) {
            return None;
        }
        self.mounts.push(item.node);
        let routes = self.read(item, prefix);
        self.mounts.pop();
        routes
    }

    fn read(&mut self, item: &Expr<'a>, prefix: &str) -> Option<Vec<Route<'a>>> {
        let evaluator = self.registry.evaluator;
        if let Some((owner, "urls")) = item.node.member() {
            let routes = rest_framework::routes(self.registry, &self.registry.router(&item.at(owner))?);
            return Some(routes.into_iter().map(|route| self.placed(route, prefix, &self.mounts)).collect());
        }
        let function = evaluator
            .library_call(item.node)
            .filter(|name| name.starts_with("django") || name.starts_with("rest_"))?;
        let convert = match function.rsplit('.').next()? {
            "path" => path::from_angles,
            "re_path" | "url" => path::from_regex,
            "format_suffix_patterns" => return Some(self.list(&item.argument(0, "urlpatterns")?, prefix)),
            "i18n_patterns" => {
                let lists =
                    item.node.arguments().map(|it| it.child(0).filter(|_| it.is("list_splat")).unwrap_or(it));
                let prefix = format!("{prefix}{{language:regex}}/");
                return Some(lists.flat_map(|list| self.list(&item.at(list), &prefix)).collect());
            }
            _ => return None,
        };
        let cases = evaluator.each_case(item, |item| {
            let pattern = item.argument(0, "route").map(|route| convert(&evaluator.text(&route)));
            Vec::from_iter(pattern.zip(item.argument(1, "view").map(|view| (evaluator.reduce(&view), view))))
        });
        let mut routes = Vec::new();
        for (pattern, (target, written)) in cases {
            let is_include =
                evaluator.library_call(target.node).is_some_and(|name| name.ends_with(".include"));
            let inner = format!("{prefix}{pattern}");
            if is_include
                || target.node.is("tuple")
                || target.node.member().is_some_and(|(_, name)| name == "urls")
            {
                let included = if is_include { target.argument(0, "arg")? } else { target };
                let unknown = || {
                    vec![Route {
                        is_page: true,
                        ..Route::new(Framework::Django, ANY, format!("{inner}{UNKNOWN}"), item.node, None)
                    }]
                };
                routes.extend(self.include(&included, &inner).unwrap_or_else(unknown));
            } else {
                let outer = &self.mounts[..self.mounts.len() - 1];
                let own = view_routes(evaluator, &written, &pattern, item.node).into_iter();
                routes.extend(own.map(|route| self.placed(route, prefix, outer)));
            }
        }
        Some(routes)
    }

    /// Nothing for the patterns of a library, or those that only a run can tell.
    fn include(&mut self, included: &Expr<'a>, prefix: &str) -> Option<Vec<Route<'a>>> {
        let evaluator = self.registry.evaluator;
        let value = evaluator.reduce(included);
        let module = match value.node.kind() {
            "tuple" => {
                return self.include(&value.at(value.node.child(0).filter(|it| !it.is("tuple"))?), prefix);
            }
            "module" => value.node.module,
            "string" => evaluator.linker.import(value.node.module, &evaluator.text(&value))?,
            _ => {
                if let Some(Symbol::Binding(list)) = evaluator.linker.symbol(included.node)
                    && list.name.module.path != included.node.module.path
                {
                    self.included.insert(&list.name.module.path);
                }
                return Some(self.list(included, prefix)).filter(|routes| !routes.is_empty());
            }
        };
        self.included.insert(&module.path);
        Some(self.module(module, prefix))
    }

    fn placed(&self, route: Route<'a>, prefix: &str, mounts: &[Node<'a>]) -> Route<'a> {
        let pattern = format!("{prefix}{}", route.pattern);
        let pattern = pattern
            .strip_prefix("/…")
            .map_or(pattern.clone(), |rest| format!("{UNKNOWN}/{rest}").replace("//", "/"));
        Route { pattern, mounts: mounts.to_vec(), ..route }
    }
}

/// One route for each method that a view takes.
fn view_routes<'a>(
    evaluator: &Evaluator<'a>,
    view: &Expr<'a>,
    pattern: &str,
    node: Node<'a>,
) -> Vec<Route<'a>> {
    let route =
        |method: &str, handler| Route::new(Framework::Django, method, pattern.to_owned(), node, handler);
    let speaks_json = |node: Node| node.mentions("JsonResponse") || node.mentions("api_view");
    let Some(target) = evaluator.handler(view) else {
        let maker = evaluator.library_call(view.node).unwrap_or_default();
        let generic = GENERIC_VIEWS
            .iter()
            .find(|(name, _)| maker.starts_with("django.") && maker.ends_with(&format!(".{name}.as_view")));
        let methods = generic.map_or(&[ANY][..], |(_, methods)| methods);
        return methods.iter().map(|method| Route { is_page: true, ..route(method, None) }).collect();
    };
    if !target.is_class() {
        let is_page = !speaks_json(target.statement());
        return decorator_methods(evaluator, target)
            .iter()
            .map(|it| Route { is_page, ..route(it, Some(target)) })
            .collect();
    }
    let bases = evaluator.library_bases(target);
    let is_rest = bases.iter().any(|base| base.starts_with("rest_framework"));
    let mapping = evaluator.reduce(view).node.argument(0).filter(|actions| actions.is("dictionary"));
    let handler_of = |method: &str| -> Option<Option<Node<'a>>> {
        let name = method.to_lowercase();
        if let Some(mapping) = mapping {
            return Some(evaluator.class_member(target, &mapping.property(&name)?.string()?));
        }
        if let Some(own) = evaluator.class_member(target, &name) {
            return Some(Some(own));
        }
        let is_generic = GENERIC_VIEWS.iter().any(|(view, methods)| {
            methods.contains(&method)
                && bases.iter().any(|base| base.starts_with("django.") && base.ends_with(view))
        });
        if is_generic { Some(None) } else { rest_framework::generic_handler(evaluator, target, method) }
    };
    let mut handlers: Vec<(&str, Option<Node>)> =
        METHODS.iter().filter_map(|&it| Some((it, handler_of(it)?))).collect();
    if handlers.is_empty() {
        handlers.push((ANY, None));
    }
    handlers.retain(|(method, _)| *method == ANY || allows(evaluator, target, method));
    let is_page = !is_rest && !speaks_json(target);
    handlers
        .into_iter()
        .map(|(method, handler)| Route { view: Some(target), is_page, ..route(method, handler) })
        .collect()
}

/// Whether the `http_method_names` of a view, if it has them, list `method`.
pub fn allows<'a>(evaluator: &Evaluator<'a>, view: Node<'a>, method: &str) -> bool {
    evaluator.class_member(view, "http_method_names").is_none_or(|names| {
        evaluator.texts(&names.into()).iter().any(|name| name.eq_ignore_ascii_case(method) || name == UNKNOWN)
    })
}

fn decorator_methods<'a>(evaluator: &Evaluator<'a>, function: Node<'a>) -> Vec<String> {
    let methods = function.decorators().into_iter().find_map(|decorator| {
        let name = evaluator.linker.qualified(decorator.callee().unwrap_or(decorator))?;
        let listed = || decorator.field("arguments")?.child(0).map(|it| it.field("value").unwrap_or(it));
        match name.rsplit('.').next()? {
            "api_view" | "require_http_methods" => {
                Some(listed().map_or_else(|| vec!["GET".to_owned()], |list| evaluator.texts(&list.into())))
            }
            "require_GET" | "require_safe" => Some(vec!["GET".to_owned()]),
            "require_POST" => Some(vec!["POST".to_owned()]),
            _ => None,
        }
    });
    methods.unwrap_or_else(|| vec![ANY.to_owned()])
}
