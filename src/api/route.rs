//! Routes and services while their syntax is at hand.

use super::path::{self, UNKNOWN};
use crate::syntax::Node;

/// The method of a route that takes them all.
pub const ANY: &str = "ANY";
pub const METHODS: [&str; 7] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
/// Before a version, these mark a copy of another party's API.
const MIRRORS: &[&str] = &["anthropic", "compat", "compatible", "gateway", "ollama", "openai", "proxy"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Framework {
    FastApi,
    Flask,
    Django,
    Express,
    Nest,
    Next,
    Trpc,
}

impl Framework {
    pub fn name(self) -> &'static str {
        match self {
            Self::FastApi => "FastAPI",
            Self::Flask => "Flask",
            Self::Django => "Django",
            Self::Express => "Express",
            Self::Nest => "NestJS",
            Self::Next => "Next.js",
            Self::Trpc => "tRPC",
        }
    }
}

/// One application, whose routes are compared with each other only.
pub struct Service<'a> {
    pub framework: Framework,
    /// The file that creates it, or the folder of its package.
    pub name: String,
    /// In the order in which the framework tries them, as far as that is known.
    pub routes: Vec<Route<'a>>,
}

impl<'a> Service<'a> {
    /// The routes that its conventions bind. Where most routes look like a mirror, that is only the service's name.
    pub fn bound_routes(&self) -> Vec<&Route<'a>> {
        let mut routes: Vec<&Route> = self.routes.iter().filter(|route| route.is_ordinary()).collect();
        if routes.iter().filter(|route| route.is_mirror()).count() * 2 < routes.len() {
            routes.retain(|route| !route.is_mirror());
        }
        routes
    }

    /// Whether a route adds to a collection: a POST to a plural noun, or to a path that has items.
    pub fn creates(&self, route: &Route<'a>) -> bool {
        let last = path::segments(&route.pattern)
            .next_back()
            .filter(|last| path::is_literal(last) && !path::is_verb(last));
        let Some(last) = last.filter(|_| route.method == "POST") else { return false };
        let items = format!("{}/{{", route.pattern.trim_end_matches('/'));
        let name = route.handler.and_then(Node::name).map(path::words).unwrap_or_default();
        match name.first().map(String::as_str) {
            Some("create" | "add") => true,
            Some(
                "count" | "delete" | "filter" | "get" | "list" | "query" | "read" | "search" | "set"
                | "update" | "upsert",
            ) => false,
            _ => {
                path::is_plural(last) == Some(true)
                    || self.routes.iter().any(|other| other.pattern.starts_with(&items))
            }
        }
    }
}

#[derive(Clone)]
pub struct Route<'a> {
    pub framework: Framework,
    pub method: String,
    pub pattern: String,
    /// Where the last part of the path is written.
    pub node: Node<'a>,
    pub handler: Option<Node<'a>>,
    /// The class of a class-based view or a controller.
    pub view: Option<Node<'a>>,
    /// The dependencies and middleware that it and its routers are given.
    pub guards: Vec<Node<'a>>,
    /// The statements that mount it, from the application inwards.
    pub mounts: Vec<Node<'a>>,
    /// It serves people, not programs, so the API's conventions do not bind it.
    pub is_page: bool,
}

impl<'a> Route<'a> {
    pub fn new(
        framework: Framework,
        method: &str,
        pattern: String,
        node: Node<'a>,
        handler: Option<Node<'a>>,
    ) -> Self {
        let method =
            if method.eq_ignore_ascii_case("all") || method.contains(UNKNOWN) { ANY } else { method };
        let (guards, mounts) = (Vec::new(), Vec::new());
        Self {
            framework,
            method: method.to_uppercase(),
            pattern,
            node,
            handler,
            view: None,
            guards,
            mounts,
            is_page: false,
        }
    }

    pub fn path(&self) -> String {
        path::shown(&self.pattern)
    }

    pub fn is_resolved(&self) -> bool {
        !self.pattern.contains(UNKNOWN)
    }

    /// Whether the service's own conventions bind it.
    pub fn is_ordinary(&self) -> bool {
        !self.is_page && !path::is_infrastructure(&self.pattern) && !self.is_called_back()
    }

    /// Whether another party dictates its form, though the path does not say so: the name of its file or of a
    /// function around it does, it takes a webhook's body or answers as OAuth does, or it checks a sender's signature.
    fn is_called_back(&self) -> bool {
        let around = self.handler.into_iter().flat_map(Node::ancestors).filter(|it| it.is_function());
        let file = self.node.module.path.rsplit('/').next();
        let mut names = around.filter_map(Node::name).chain(file).flat_map(path::words);
        let guards = self.decorators().chain(self.guards.iter().copied());
        names.any(|word| matches!(word.trim_end_matches('s'), "callback" | "webhook"))
            || self.handler.into_iter().flat_map(Node::parameters).any(|it| it.text().contains("Webhook"))
            || self.handler.is_some_and(|it| it.mentions("error_description"))
            || guards.into_iter().any(|guard| guard.text().contains("SignatureGuard"))
    }

    /// Whether it is left out of the published schema.
    pub fn is_hidden(&self) -> bool {
        self.node.keyword("include_in_schema").is_some_and(|it| it.text() == "False")
            || self.decorators().any(|it| it.text().starts_with("ApiExclude"))
    }

    /// Whether it is only kept for old clients.
    pub fn is_deprecated(&self) -> bool {
        let options = self.decorators().filter_map(|it| it.argument(0)?.property("deprecated"));
        options.chain(self.node.keyword("deprecated")).any(|it| matches!(it.text(), "true" | "True"))
            || self
                .handler
                .is_some_and(|it| matches!(&it.results()[..], [only] if only.text().starts_with("Gone")))
    }

    fn decorators(&self) -> impl Iterator<Item = Node<'a>> {
        self.handler.into_iter().chain(self.view).flat_map(Node::decorators)
    }

    /// Whether its last parameter takes the rest of the path, slashes and all.
    pub fn takes_any_path(&self) -> bool {
        self.pattern.ends_with(":path}")
    }

    /// Whether it stands in for another party's API, as `/gateway/v1/messages` or a catch-all proxy does.
    fn is_mirror(&self) -> bool {
        let mut pairs = path::segments(&self.pattern).zip(path::segments(&self.pattern).skip(1));
        pairs.any(|(name, next)| MIRRORS.contains(&name) && path::is_version(next))
            || self.takes_any_path()
                && self.handler.is_some_and(|it| it.text().to_lowercase().contains("proxy"))
    }

    /// Whether it is a verb applied to a resource, such as `POST /orders/{id}/approve`.
    pub fn is_action(&self) -> bool {
        let mut segments = path::segments(&self.pattern).rev();
        let last = segments.next().filter(|last| self.method == "POST" && path::is_literal(last));
        last.is_some_and(|last| {
            path::is_verb(last)
                || path::is_plural(last) == Some(false) && segments.next().is_some_and(|it| it.contains('{'))
        })
    }

    /// `GET /orders/{id}`.
    pub fn label(&self) -> String {
        format!("{} {}", self.method, self.path())
    }
}

/// The routes of the service with this name, which is added if it is new.
pub fn routes_of<'s, 'a>(
    services: &'s mut Vec<Service<'a>>,
    framework: Framework,
    name: &str,
) -> &'s mut Vec<Route<'a>> {
    let known = services.iter().position(|service| service.framework == framework && service.name == name);
    let index = known.unwrap_or_else(|| {
        services.push(Service { framework, name: name.to_owned(), routes: Vec::new() });
        services.len() - 1
    });
    &mut services[index].routes
}
