//! The places where a handler answers, each with its status and its body.

use super::{Reader, called, leaf};
use crate::api::route::{Framework, Route};
use crate::syntax::{Bound, Node};

/// Statuses by the words that constants and exception classes use for them, in lower case and joined.
const NAMED_STATUSES: &[(&str, u16)] = &[
    ("created", 201),
    ("accepted", 202),
    ("nocontent", 204),
    ("badrequest", 400),
    ("unauthorized", 401),
    ("forbidden", 403),
    ("permissiondenied", 403),
    ("notfound", 404),
    ("conflict", 409),
    ("unprocessable", 422),
    ("internalservererror", 500),
];

#[derive(Clone, Copy)]
pub struct Reply<'a> {
    pub node: Node<'a>,
    /// What gives the status, if anything does.
    pub code: Option<Node<'a>>,
    /// A literal, if it leads to one. The argument list of `jsonify(id=1)`.
    pub body: Option<Node<'a>>,
}

impl Reply<'_> {
    pub fn status(&self) -> Option<u16> {
        status(self.code?)
    }

    pub fn is_success(&self) -> bool {
        self.code.is_none() || self.status().is_some_and(|status| status < 300)
    }
}

/// The status that `404`, `HTTP_404_NOT_FOUND`, `HttpStatus.NOT_FOUND` or `NotFoundException` stands for.
pub fn status(node: Node) -> Option<u16> {
    let name = leaf(node);
    if let Some(number) = name.split(|c: char| !c.is_ascii_digit()).find(|digits| digits.len() == 3) {
        return number.parse().ok().filter(|number| (100..600).contains(number));
    }
    let joined = name.replace('_', "").to_lowercase();
    let named = NAMED_STATUSES.iter().find(|(word, _)| joined.contains(word)).map(|(_, status)| *status);
    named.or((joined == "ok").then_some(200))
}

impl<'a> Reader<'_, 'a> {
    /// What a handler returns or sends, in order.
    pub fn replies(&self, handler: Node<'a>) -> Vec<Reply<'a>> {
        let mut replies: Vec<Reply> = if handler.module.is_python() {
            handler.results().into_iter().map(returned).collect()
        } else {
            let is_call = |before: &str, after: &str| {
                (before.ends_with('.') || before.ends_with("new ")) && after.starts_with(['(', '<'])
            };
            let names = ["json", "send", "sendStatus", "end", "Response", "NextResponse"].into_iter();
            let names = names.flat_map(|name| handler.find_where(name, is_call));
            let sent = names
                .filter_map(|name| sent(name.ancestor(&["call_expression", "new_expression"])?, handler));
            let results = if handler.is("method_definition") { handler.results() } else { Vec::new() };
            let results = results.into_iter().filter(|result| !result.mentions("res"));
            sent.chain(results.map(|node| Reply { node, code: None, body: Some(node) })).collect()
        };
        for body in replies.iter_mut().filter_map(|reply| reply.body.as_mut()) {
            *body = if body.is("identifier") {
                body.binding().and_then(|it| it.value()).unwrap_or(*body)
            } else {
                *body
            }
            .unwrapped();
        }
        replies.sort_by_key(|reply| reply.node.start());
        replies
    }

    /// What a handler raises, throws or aborts with, in order. The body is the exception's class.
    pub fn raises(&self, handler: Node<'a>) -> Vec<Reply<'a>> {
        let thrown = ["raise", "throw"]
            .into_iter()
            .flat_map(|word| handler.find(word))
            .filter_map(|it| it.parent()?.child(0));
        let helpers = ["abort", "get_object_or_404", "get_or_404", "next"].into_iter();
        let helpers = helpers.flat_map(|name| handler.find_where(name, |_, after| after.starts_with('(')));
        let calls = helpers.filter_map(|name| name.ancestor(&["call", "call_expression"]));
        let passed = calls.filter_map(|call| {
            if called(call)? == "next" { call.argument(0).filter(|it| it.is_call()) } else { Some(call) }
        });
        let raise = |node: Node<'a>| {
            let class = node.callee().unwrap_or(node);
            let is_code = |it: &Node| {
                it.string().is_none() && !it.is_call() && it.child(2).is_none() && status(*it).is_some()
            };
            let code =
                node.keyword("status_code").or_else(|| node.arguments().find(is_code)).unwrap_or(class);
            Reply { node, code: Some(code), body: Some(class) }
        };
        let mut raises: Vec<Reply> = thrown.chain(passed).map(raise).collect();
        raises.sort_by_key(|raise| raise.node.start());
        raises
    }

    /// The status of a route's success. Nothing if it cannot be told.
    pub fn success(&self, route: &Route<'a>) -> Option<u16> {
        let Some(handler) = route.handler else {
            let by_method = match route.method.as_str() {
                "POST" => 201,
                "DELETE" => 204,
                _ => 200,
            };
            return (route.view.is_some() && !route.is_page).then_some(by_method);
        };
        let replies = self.replies(handler);
        let decorators = handler.decorators();
        let declared = decorators
            .iter()
            .find(|call| called(**call) == Some("HttpCode"))
            .and_then(|call| call.argument(0));
        let stated = replies.iter().filter_map(Reply::status).filter(|status| *status < 300).max();
        let assigned = || {
            let mut targets = handler
                .find_where("status_code", |before, after| before.ends_with('.') && after.starts_with(" = "));
            targets.find_map(|target| {
                status(target.parent()?.parent()?.field("right")?).filter(|status| *status < 300)
            })
        };
        let declared = route
            .node
            .keyword("status_code")
            .or(declared)
            .map(|code| status(self.evaluator.reduce(&code.into()).node));
        if declared == Some(None) {
            return None;
        }
        // A response that another function builds may have any status.
        let is_opaque = |reply: &Reply| {
            let result = reply.node.unwrapped();
            reply.body.is_some_and(|body| {
                !body.is("dictionary") && (body == result && body.is_call() || result.is("identifier"))
            })
        };
        let by_default = match route.framework {
            Framework::Nest => Some(if route.method == "POST" { 201 } else { 200 }),
            Framework::FastApi => Some(200),
            _ => (replies.iter().any(|reply| reply.code.is_none()) && !replies.iter().any(is_opaque))
                .then_some(200),
        };
        stated.max(assigned()).max(declared.flatten()).or(by_default)
    }
}

/// `body`, `body, 404`, `jsonify(body), 404` or `Response(body, status=404)`.
fn returned(node: Node<'_>) -> Reply<'_> {
    let inner = node.unwrapped();
    let name = called(inner).unwrap_or_default();
    let (body, code) = match inner.kind() {
        "expression_list" | "tuple" => (inner.child(0), inner.child(1).filter(|it| !it.is("dictionary"))),
        "call" if name == "jsonify" => (inner.argument(0).or(inner.field("arguments")), None),
        "call" if name == "make_response" || name.ends_with("Response") && is_response(inner) => {
            let keyword = |names: [&str; 2]| names.iter().find_map(|name| inner.keyword(name));
            (
                keyword(["content", "data"]).or(inner.argument(0)),
                keyword(["status_code", "status"]).or(inner.argument(1)),
            )
        }
        "call" if name.starts_with("HttpResponse") => (inner.argument(0), inner.callee()),
        _ => return Reply { node, code: None, body: Some(inner).filter(|it| !it.is("none")) },
    };
    Reply { node, code, body: body.and_then(|body| returned(body).body) }
}

/// Many models are called `…Response` too.
fn is_response(call: Node) -> bool {
    let kind = called(call).and_then(|name| name.strip_suffix("Response")).unwrap_or_default();
    matches!(kind, "" | "Http" | "JSON" | "Json" | "ORJSON" | "PlainText" | "UJSON")
}

/// `res.status(404).json(body)`, `Response.json(body, { status })` or `new Response(body, { status })`.
fn sent<'a>(call: Node<'a>, handler: Node<'a>) -> Option<Reply<'a>> {
    let links = std::iter::successors(Some(call), |link| Some(link.method_call()?.0));
    let root = links.clone().last()?;
    let is_parameter = || root.binding().is_some_and(|it| matches!(it.bound, Bound::Parameter { .. }));
    let is_request =
        handler.parameters().next().is_some_and(|first| first.text().split(':').next() == Some(root.text()));
    let is_class = matches!(root.callee().unwrap_or(root).text(), "Response" | "NextResponse");
    let has_body = call.argument(0).is_some() || called(call) != Some("json");
    (has_body && (is_class || root.is("identifier") && !is_request && is_parameter())).then_some(())?;
    let chained = links
        .filter(|link| matches!(called(*link), Some("status" | "sendStatus")))
        .find_map(|it| it.argument(0));
    let option = call.argument(1).map(|options| options.property("status").unwrap_or(options));
    let body = call.argument(0).filter(|body| called(call) != Some("sendStatus") && !body.is("null"));
    let body =
        body.map(|body| body.argument(0).filter(|_| called(body) == Some("stringify")).unwrap_or(body));
    Some(Reply { node: call, code: chained.or(option.filter(|it| !it.is("object"))), body })
}
