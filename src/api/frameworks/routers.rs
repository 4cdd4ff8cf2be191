//! What FastAPI, Flask and Express share: routers that get routes, and each other, by method calls.
//!
//! A router is known by the call that makes it, whatever it is named and however it is passed around.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{MAX_VISITS, express, fastapi, flask, package_of, too_many};
use crate::api::evaluate::{Evaluator, Expr};
use crate::api::path::{self, UNKNOWN};
use crate::api::route::{Framework, Route, Service, routes_of};
use crate::link::{Value, path_matches};
use crate::model::Problem;
use crate::syntax::{Module, Node};

const VERBS: &[&str] = &["get", "post", "put", "patch", "delete", "head", "options", "route"];
const PYTHON_METHODS: &[&str] = &[
    "add_api_route",
    "add_namespace",
    "add_resource",
    "add_url_rule",
    "api_route",
    "include_router",
    "mount",
    "register",
    "register_blueprint",
];
const SCRIPT_METHODS: &[&str] = &["all", "use"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    App,
    Router,
}

/// The classes and functions that make routers.
const MAKERS: &[(&str, Framework, Role)] = &[
    ("fastapi*.FastAPI", Framework::FastApi, Role::App),
    ("*APIRouter", Framework::FastApi, Role::Router),
    ("*flask*.*Flask", Framework::Flask, Role::App),
    ("*flask*.*Blueprint", Framework::Flask, Role::Router),
    ("flask_rest*.Api", Framework::Flask, Role::Router),
    ("flask_rest*.Namespace", Framework::Flask, Role::Router),
    ("rest_framework*Router", Framework::Django, Role::Router),
    ("express", Framework::Express, Role::App),
    ("express.Application", Framework::Express, Role::App),
    ("express.Express", Framework::Express, Role::App),
    ("express.*Router", Framework::Express, Role::Router),
    ("express-promise-router", Framework::Express, Role::Router),
];

#[derive(Clone)]
pub struct Router<'a> {
    /// The call that makes it, or a typed parameter whose callers are not known.
    pub made: Expr<'a>,
    pub framework: Framework,
    pub role: Role,
}

/// What one call adds to a router.
pub enum Entry<'a> {
    Route(Route<'a>),
    /// The prefix includes the router's own.
    Mount {
        prefix: String,
        router: Router<'a>,
        guards: Vec<Node<'a>>,
    },
    /// Middleware for all that is added later under a prefix.
    Guard {
        prefix: String,
        guard: Node<'a>,
    },
}

pub struct Registry<'e, 'a> {
    pub evaluator: &'e Evaluator<'a>,
    /// In the order of their first call.
    routers: Vec<Router<'a>>,
    calls: FxHashMap<Node<'a>, Vec<Expr<'a>>>,
    makers: RefCell<FxHashMap<Node<'a>, Option<(Framework, Role)>>>,
}

/// Where a walk has got to.
#[derive(Clone, Default)]
struct Place<'a> {
    service: String,
    prefix: String,
    guards: Vec<Node<'a>>,
    mounts: Vec<Node<'a>>,
    serves_pages: bool,
}

impl<'e, 'a> Registry<'e, 'a> {
    /// Finds each call on a router.
    pub fn read(evaluator: &'e Evaluator<'a>) -> Self {
        let mut registry =
            Self { evaluator, routers: Vec::new(), calls: FxHashMap::default(), makers: RefCell::default() };
        for call in evaluator.modules.iter().flat_map(|module| calls_in(module)) {
            let Some(receiver) = flask::extended(evaluator, call).or(call.method_call().map(|it| it.0))
            else {
                continue;
            };
            let owner = |call: &Expr<'a>| {
                Vec::from_iter(registry.router(&call.at(receiver)).map(|it| (it, call.clone())))
            };
            let owners = Some(evaluator.each_case(&call.into(), owner)).filter(|owners| !owners.is_empty());
            for (router, call) in owners.unwrap_or_else(|| owner(&call.into())) {
                let calls = registry.calls.entry(router.made.node).or_default();
                if calls.is_empty() {
                    registry.routers.push(router);
                }
                calls.push(call);
            }
        }
        registry
    }

    /// The router that an expression stands for.
    pub fn router(&self, expr: &Expr<'a>) -> Option<Router<'a>> {
        let made = express::chain(self.evaluator, expr).last()?;
        let (framework, role) =
            (*self.makers.borrow_mut().entry(made.node).or_insert_with(|| self.maker(made.node)))?;
        Some(Router { made, framework, role })
    }

    fn maker(&self, node: Node<'a>) -> Option<(Framework, Role)> {
        let linker = self.evaluator.linker;
        let value = match node.callee() {
            Some(callee) => linker.value(callee)?,
            None => linker.annotation(Some(node).filter(|it| it.is("identifier"))?.binding()?.annotation?)?,
        };
        let names = match value {
            Value::Class(class) | Value::Instance(class) => self.evaluator.library_bases(class),
            value if node.is_call() => vec![value.library()?.to_owned()],
            value => vec![value.library()?.trim_end_matches("()").to_owned()],
        };
        let maker = MAKERS
            .iter()
            .find(|maker| names.iter().any(|name| !name.contains('(') && path_matches(maker.0, name)));
        maker.map(|&(_, framework, role)| (framework, role))
    }

    /// The calls on a router, each in the case in which the router was made.
    pub fn calls_on(&self, router: &Router<'a>) -> Vec<Expr<'a>> {
        let calls = self.calls.get(&router.made.node).into_iter().flatten();
        calls.map(|call| Expr { node: call.node, case: router.made.case.and(&call.case) }).collect()
    }

    fn entries(&self, router: &Router<'a>, call: &Expr<'a>) -> Vec<Entry<'a>> {
        self.evaluator.each_case(call, |call| match router.framework {
            Framework::FastApi => fastapi::entries(self, call),
            Framework::Flask => flask::entries(self, call),
            Framework::Express => express::entries(self, call),
            _ => Vec::new(),
        })
    }

    /// Walks from each router that no other mounts. Unless it is an application, its prefix is unknown.
    pub fn services(&self, problems: &mut Vec<Problem>) -> Vec<Service<'a>> {
        let mut mounted = FxHashSet::default();
        for router in &self.routers {
            for call in self.calls_on(router).iter().filter(|call| is_mount(call)) {
                mounted.extend(self.entries(router, call).into_iter().filter_map(|entry| match entry {
                    Entry::Mount { router: inner, .. } => {
                        Some(inner.made.node).filter(|it| *it != router.made.node)
                    }
                    _ => None,
                }));
            }
        }
        let (mut services, mut visits) = (Vec::new(), 0);
        for router in self.routers.iter().filter(|router| !mounted.contains(&router.made.node)) {
            let path = &router.made.node.module.path;
            let prefix = match (router.role, router.framework) {
                (Role::App, _) => String::new(),
                (_, Framework::FastApi) => {
                    format!("{UNKNOWN}{}", fastapi::own_prefix(self.evaluator, router))
                }
                (_, Framework::Flask) => format!("{UNKNOWN}{}", flask::own_prefix(self.evaluator, router)),
                _ => UNKNOWN.to_owned(),
            };
            let place =
                Place { service: package_of(self.evaluator, path).to_owned(), prefix, ..Place::default() };
            let before = visits;
            self.walk(router, place, &mut services, &mut visits);
            problems.extend((before <= MAX_VISITS && visits > MAX_VISITS).then(|| too_many(path)));
        }
        services
    }

    /// The file that makes an application; for a further one in the same file, with its line.
    fn name_of(&self, app: Node<'a>) -> String {
        let path = &app.module.path;
        let apps = self.routers.iter().filter(|it| it.role == Role::App && it.made.node.module.path == *path);
        match apps.max_by_key(|it| {
            (self.calls[&it.made.node].iter().any(is_mount), self.calls[&it.made.node].len())
        }) {
            Some(main) if main.made.node != app => format!("{path}:{}", app.line()),
            _ => path.clone(),
        }
    }

    fn walk(
        &self,
        router: &Router<'a>,
        mut place: Place<'a>,
        services: &mut Vec<Service<'a>>,
        visits: &mut usize,
    ) {
        if router.role == Role::App {
            place = Place {
                service: self.name_of(router.made.node),
                mounts: Vec::new(),
                serves_pages: false,
                ..place
            };
        }
        place.serves_pages =
            fastapi::serves_pages(self.evaluator, &router.made).unwrap_or(place.serves_pages);
        place.guards.extend(fastapi::dependencies(self.evaluator, &router.made));
        let join = |path: &str| match router.framework {
            Framework::Express => path::join(&place.prefix, path),
            Framework::Flask => flask::join(&place.prefix, path),
            _ => format!("{}{path}", place.prefix),
        };
        let mut middleware: Vec<(String, Node)> = Vec::new();
        for call in self.calls_on(router).iter().filter(|call| !place.mounts.contains(&call.node)) {
            for entry in self.entries(router, call) {
                *visits += 1;
                if *visits > MAX_VISITS {
                    return;
                }
                let guarded = |path: &str, own: Vec<Node<'a>>| {
                    let earlier =
                        middleware.iter().filter(|(prefix, _)| path.starts_with(prefix)).map(|it| it.1);
                    place.guards.iter().copied().chain(earlier).chain(own).collect()
                };
                match entry {
                    Entry::Guard { prefix, guard } => middleware.push((prefix, guard)),
                    Entry::Route(route) => {
                        routes_of(services, router.framework, &place.service).push(Route {
                            pattern: join(&route.pattern),
                            guards: guarded(&route.pattern, route.guards.clone()),
                            mounts: place.mounts.clone(),
                            is_page: route.is_page || place.serves_pages,
                            ..route
                        })
                    }
                    Entry::Mount { prefix, router: inner, guards } => {
                        let mounts = place.mounts.iter().copied().chain([call.node]).collect();
                        let (service, guards) = (place.service.clone(), guarded(&prefix, guards));
                        self.walk(
                            &inner,
                            Place {
                                service,
                                prefix: join(&prefix),
                                guards,
                                mounts,
                                serves_pages: place.serves_pages,
                            },
                            services,
                            visits,
                        );
                    }
                }
            }
        }
    }
}

/// Whether a call on a router may be more than a route.
fn is_mount(call: &Expr) -> bool {
    call.node.method_call().is_none_or(|(_, name)| !VERBS.contains(&name))
}

/// The calls in a file that may add something to a router, in the order in which they run.
fn calls_in(module: &Module) -> Vec<Node<'_>> {
    let is_python = module.is_python();
    let is_method = |before: &str, after: &str| before.ends_with('.') && after.starts_with(['(', '<']);
    let is_route = |before: &str, after: &str| {
        let is_decorator =
            || before.rsplit('\n').next().is_some_and(|line| line.trim_start().starts_with('@'));
        is_method(before, after)
            && (!is_python || is_decorator() || after.starts_with("(\"/") || after.starts_with("('/"))
    };
    let root = module.root();
    let others = if is_python { PYTHON_METHODS } else { SCRIPT_METHODS };
    let names = VERBS.iter().flat_map(|verb| root.find_where(verb, is_route));
    let names = names.chain(others.iter().flat_map(|name| root.find_where(name, is_method)));
    let mut calls: Vec<Node> =
        names.filter_map(|name| name.parent()?.parent()).filter(|it| it.is_call()).collect();
    calls.extend(flask::extensions(module));
    calls.sort_by_key(|call| call.callee().map(Node::end));
    calls
}
