//! The `api/` conventions that a team can ask for.

use super::Fault;
use crate::api::handlers::{Reader, Reply, leaf};
use crate::api::path;
use crate::api::route::{Framework, Route, Service};
use crate::syntax::Node;

const ACTION_FIELDS: &[&str] = &["action", "command", "op", "operation"];
const STATE_FIELDS: &[&str] = &["state", "status"];
/// The words of a condition that asks whose an object is.
const OWNERSHIP: &[&str] = &[
    "access",
    "account",
    "author",
    "can",
    "creator",
    "customer",
    "member",
    "org",
    "organization",
    "owner",
    "owns",
    "team",
    "tenant",
    "user",
];
/// What a request's body is called.
const BODIES: &[&str] = &["body", "data", "json", "payload"];

/// The fault, if any, of each route that the service's conventions bind.
fn each<'r, 'a>(
    service: &'r Service<'a>,
    fault: impl Fn(&'r Route<'a>) -> Option<Fault<'r, 'a>>,
) -> Vec<Fault<'r, 'a>> {
    service.routes.iter().filter(|route| route.is_ordinary()).filter_map(fault).collect()
}

pub fn status_code<'r, 'a>(reader: &Reader<'_, 'a>, service: &'r Service<'a>) -> Vec<Fault<'r, 'a>> {
    each(service, |route| {
        let is_empty =
            |reply: &Reply| reply.body.is_none_or(|body| matches!(body.text(), "\"\"" | "''" | "{}"));
        let has_no_body = || {
            route
                .handler
                .is_some_and(|it| reader.replies(it).iter().filter(|it| it.is_success()).all(is_empty))
        };
        let advice = match route.method.as_str() {
            "POST" if service.creates(route) => "creates with status 200; answer 201",
            "DELETE" if has_no_body() => "answers status 200 with no body; answer 204",
            _ => return None,
        };
        (reader.success(route) == Some(200)).then(|| Fault::of(route, advice))
    })
}

pub fn missing_response_model<'r, 'a>(
    reader: &Reader<'_, 'a>,
    service: &'r Service<'a>,
) -> Vec<Fault<'r, 'a>> {
    let is_untyped = |route: &&Route<'a>| {
        route.framework == Framework::FastApi
            && !route.is_page
            && ["response_model", "response_class"].iter().all(|name| route.node.keyword(name).is_none())
            && route.handler.is_some_and(|handler| handler.field("return_type").is_none())
            && reader.success(route) != Some(204)
    };
    service
        .routes
        .iter()
        .filter(is_untyped)
        .map(|it| Fault::of(it, "has neither a `response_model` nor a return type"))
        .collect()
}

pub fn route_on_app<'r, 'a>(_: &Reader<'_, 'a>, service: &'r Service<'a>) -> Vec<Fault<'r, 'a>> {
    let has_routers =
        service.framework == Framework::FastApi && service.routes.iter().any(|it| !it.mounts.is_empty());
    each(service, |route| {
        (has_routers && route.mounts.is_empty() && route.is_resolved())
            .then(|| Fault::of(route, "is declared on the app; move it to a router"))
    })
}

pub fn generic_bulk<'r, 'a>(_: &Reader<'_, 'a>, service: &'r Service<'a>) -> Vec<Fault<'r, 'a>> {
    each(service, |route| {
        let handler = route.handler.filter(|_| route.method != "GET")?;
        let field =
            ACTION_FIELDS.iter().find(|field| handler.mentions(field) && branches_on(handler, field) > 1)?;
        Some(Fault::of(route, &format!("dispatches on `{field}`; give each action its own route")))
    })
}

/// How many values of `field` the handler tells apart.
fn branches_on(handler: Node, field: &str) -> usize {
    let is_field = |node: Node| {
        let node = node.unwrapped();
        let key = node.argument(0).or_else(|| node.child(1).filter(|_| node.kind().starts_with("subscript")));
        key.and_then(Node::string).as_deref().unwrap_or(leaf(node)) == field
    };
    let branches = |node: Node| match node.kind() {
        "comparison_operator" | "binary_expression"
            if node.has_token("==") || node.has_token("===") || node.has_token("is") =>
        {
            usize::from(node.children().any(is_field))
        }
        "match_statement" | "switch_statement" if node.child(0).is_some_and(is_field) => {
            node.body().map_or(0, |cases| cases.children().count())
        }
        _ => 0,
    };
    handler.descendants().map(branches).sum()
}

pub fn reverse_lookup<'r, 'a>(_: &Reader<'_, 'a>, service: &'r Service<'a>) -> Vec<Fault<'r, 'a>> {
    /// The two collections of `GET …/a/{id}/b`.
    fn ends<'r>(route: &'r Route) -> Option<(&'r str, &'r str)> {
        let mut segments = path::segments(&route.pattern).rev();
        let (inner, id, outer) = (segments.next()?, segments.next()?, segments.next()?);
        (route.method == "GET" && id.starts_with('{') && inner != outer).then_some((outer, inner))
    }
    each(service, |route| {
        let (outer, inner) = ends(route)?;
        let mut earlier = service.routes.iter().take_while(|other| !std::ptr::eq(*other, route));
        let mirror = earlier.find(|other| ends(other) == Some((inner, outer)))?;
        let fault = Fault::of(
            route,
            &format!("mirrors `{}`; keep one, and filter the other collection", mirror.label()),
        );
        Some(Fault { related: vec![mirror.node.related("the other direction")], ..fault })
    })
}

pub fn state_by_patch<'r, 'a>(reader: &Reader<'_, 'a>, service: &'r Service<'a>) -> Vec<Fault<'r, 'a>> {
    each(service, |route| {
        let checks_transition =
            route.handler.is_some_and(|it| it.text().to_lowercase().contains("transition"));
        (route.method == "PATCH" && !checks_transition).then_some(())?;
        let fields = reader.request_models(route).into_iter().flat_map(|model| reader.writable_fields(model));
        // The state in an address is no workflow's.
        let fields: Vec<(Node, String)> = fields.collect();
        let is_address = fields.iter().any(|(_, name)| name == "city");
        let modelled =
            fields.into_iter().find(|(_, name)| name == "status" || name == "state" && !is_address);
        let (node, name) = modelled.or_else(|| state_read(route.handler?))?;
        let fault = Fault::of(
            route,
            &format!("lets a client set `{name}` freely; give each transition an action route"),
        );
        Some(Fault { related: vec![node.related("the state")], ..fault })
    })
}

/// Where a handler reads a state from the body: `req.body.status`, `data["status"]`, `const { status } = req.body`.
fn state_read(handler: Node<'_>) -> Option<(Node<'_>, String)> {
    handler.descendants().find_map(|node| {
        let (source, name) = match node.kind() {
            "shorthand_property_identifier_pattern" => {
                (node.parent()?.parent()?.field("value")?, node.text().to_owned())
            }
            "subscript" | "subscript_expression" => (node.child(0)?, node.child(1)?.string()?),
            "call" => {
                (node.method_call().filter(|(_, method)| *method == "get")?.0, node.argument(0)?.string()?)
            }
            _ => node.member().map(|(object, name)| (object, name.to_owned()))?,
        };
        let source = source.unwrapped();
        let is_body = BODIES.contains(&leaf(source.callee().unwrap_or(source)).trim_start_matches("get_"));
        (is_body && STATE_FIELDS.contains(&name.as_str())).then_some((node, name))
    })
}

pub fn existence_leak<'r, 'a>(reader: &Reader<'_, 'a>, service: &'r Service<'a>) -> Vec<Fault<'r, 'a>> {
    each(service, |route| {
        let handler = route.handler?;
        let answers: Vec<Reply> = reader.raises(handler).into_iter().chain(reader.replies(handler)).collect();
        let with =
            |status: u16| answers.iter().filter(move |it| it.status() == Some(status)).map(|it| it.node);
        let (missing, forbidden) = with(404).find_map(|missing| {
            let objects = looked_up(missing);
            let is_about_object = |forbidden: &Node| {
                let condition =
                    forbidden.ancestor(&["if_statement", "elif_clause"]).and_then(|it| it.field("condition"));
                forbidden.start() > missing.start()
                    && condition.is_some_and(|it| {
                        objects.iter().any(|name| it.mentions(name))
                            && path::words(it.text()).iter().any(|word| OWNERSHIP.contains(&word.as_str()))
                    })
            };
            Some((missing, with(403).find(is_about_object)?))
        })?;
        let fault = Fault::of(
            route,
            "answers 403 for someone else's object but 404 for a missing one; answer 404 to both",
        );
        Some(Fault { node: forbidden, related: vec![missing.related("the 404")], ..fault })
    })
}

/// The variables whose absence a 404 reports: those in its condition, or those given the look-up that raises it.
fn looked_up(missing: Node<'_>) -> Vec<&str> {
    let holder = missing.ancestor(&["assignment", "if_statement", "try_statement"]);
    let place = holder.and_then(|it| {
        it.field("left").or(it.field("condition")).or_else(|| it.body()?.child(0)?.child(0)?.field("left"))
    });
    let names = place.into_iter().flat_map(|place| std::iter::once(place).chain(place.descendants()));
    names.filter(|node| node.is("identifier") && node.field_name() != "attribute").map(Node::text).collect()
}
