//! Functions that answer HTTP requests.

use super::names::{is_in, last_name, owner, package};
use crate::link::Linker;
use crate::syntax::Node;

const VERBS: &str = "get post put patch delete head options";
const ROUTERS: &str = "route api_route websocket expose";
const FRAMEWORKS: &str = "aiohttp apiflask bottle fastapi flask flask_appbuilder flask_restx flask_smorest litestar \
    ninja quart sanic starlette";
/// Classes whose methods are named after the verbs that they answer.
const RESOURCES: &[&str] = &[
    "flask*.MethodView",
    "flask*.Resource",
    "starlette*.HTTPEndpoint",
    "tornado*.RequestHandler",
    "aiohttp*.View",
];

/// The decorator that makes `function` a route of FastAPI, Flask or a framework like them.
pub fn route_decorator<'a>(linker: &'a Linker<'a>, function: Node<'a>) -> Option<Node<'a>> {
    function.decorators().into_iter().find(|decorator| {
        let Some(callee) = decorator.callee() else { return false };
        if !last_name(callee).is_some_and(|name| is_in(VERBS, name) || is_in(ROUTERS, name)) {
            return false;
        }
        match linker.value(callee).as_ref().and_then(package) {
            Some(package) => is_in(FRAMEWORKS, package),
            // A router that is passed in, or one of the repository's own making.
            None => decorator.argument(0).and_then(Node::string).is_some_and(|path| path.starts_with('/')),
        }
    })
}

/// Whether `function` is a decorated route or a method of a resource class. Django's views are not included.
pub fn is_route_handler<'a>(linker: &'a Linker<'a>, function: Node<'a>) -> bool {
    route_decorator(linker, function).is_some()
        || function.name().is_some_and(|name| is_in(VERBS, name))
            && owner(function).is_some_and(|class| linker.inherits(class, RESOURCES))
}
