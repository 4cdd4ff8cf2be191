//! `py/blocking-in-async`: calls that stop the event loop.

use super::names::{brief, call_of, calls_named, is_in};
use super::sqlalchemy::{is_sync_session, query_proof};
use crate::link::{Linker, Value};
use crate::model::Severity;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const HTTP_VERBS: &str = "get post put patch delete head options request send";
const HTTP_SENDERS: &[&str] = &["requests", "requests.api", "requests*.Session()", "requests.session()"];
const ROUND_TRIPS: &str = "commit exec execute flush merge refresh rollback scalar scalars";

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let callees = match (found.get("import"), found.get("method")) {
        (Some(import), _) => imported_callees(import),
        (_, method) => method.filter(|method| may_block(*method)).into_iter().collect(),
    };
    let on_loop = callees.into_iter().filter(|callee| call_of(*callee).is_some_and(runs_on_loop));
    on_loop.filter_map(|callee| hit(cx.linker, callee)).for_each(|hit| cx.report(hit));
}

/// `sleep` and `get` are too common to parse everywhere, so an import of their library starts the search.
fn imported_callees(import: Node<'_>) -> Vec<Node<'_>> {
    let libraries = [("time", "sleep"), ("requests", HTTP_VERBS)];
    let imported: Vec<_> = libraries.into_iter().filter(|(library, _)| import.mentions(library)).collect();
    if imported.is_empty() || !import.module.text.contains("async def") {
        return Vec::new();
    }
    let aliases = import.children().filter_map(|item| item.field("alias")).map(Node::text);
    let names = imported.into_iter().flat_map(|(_, names)| names.split(' ')).chain(aliases);
    names.flat_map(|name| calls_named(import.module.root(), name)).filter_map(Node::callee).collect()
}

/// Whether a method is spelled as the page's `shape` expects a call on a session of either kind to be.
fn may_block(method: Node) -> bool {
    let text = &method.module.text;
    let (Some((_, name)), Some(arguments)) = (method.member(), text[method.end()..].strip_prefix('(')) else {
        return false;
    };
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
    let arguments = arguments.trim_start();
    let first = arguments.split(|c| !is_name(c)).next().unwrap_or_default();
    let takes_entity_or_url = first.contains(|c: char| c.is_ascii_uppercase())
        || first.contains("url")
        || ["f\"", "\"http"].iter().any(|start| arguments.starts_with(start));
    let is_listed =
        is_in(ROUND_TRIPS, name) || is_in("post put query", name) || name == "get" && takes_entity_or_url;
    is_listed && text[..method.end() - name.len()].ends_with('.') && text.contains("async def")
}

fn hit<'a>(linker: &'a Linker<'a>, callee: Node<'a>) -> Option<Hit<'a>> {
    const ON_SESSION: &str = "use an `AsyncSession` or a plain `def`";
    if callee.member().is_some_and(|(_, name)| name == "query") {
        let proof = query_proof(linker, callee)?;
        return Some(proof.related.into_iter().fold(blocking(callee, "database", ON_SESSION), Hit::related));
    }
    let (holder, name) = match callee.member() {
        Some((receiver, name)) => (linker.value(receiver)?, name.to_owned()),
        None => {
            let qualified = linker.qualified(callee)?;
            let (module, name) = qualified.rsplit_once('.')?;
            (Value::Library { path: module.to_owned(), origin: None }, name.to_owned())
        }
    };
    let hit = if holder.is(&["time"]) && name == "sleep" {
        blocking(callee, "sleep", "await `asyncio.sleep`")
    } else if holder.is(HTTP_SENDERS) && is_in(HTTP_VERBS, &name) {
        blocking(callee, "http", "use an async client")
    } else if (is_in(ROUND_TRIPS, &name) || name == "get") && is_sync_session(linker, &holder) {
        blocking(callee, "database", ON_SESSION)
    } else {
        return None;
    };
    Some(
        holder
            .node()
            .map(|origin| origin.related("this makes it a blocking session"))
            .into_iter()
            .fold(hit, Hit::related),
    )
}

/// Whether a call is made by a coroutine itself, and not awaited.
fn runs_on_loop(call: Node) -> bool {
    let outer = call.ancestors().find(|outer| !outer.is("parenthesized_expression"));
    let body = call.function().filter(|function| function.is_async()).and_then(Node::body);
    !outer.is_some_and(|outer| outer.is("await")) && body.is_some_and(|body| body.contains(call))
}

fn blocking<'a>(callee: Node<'a>, category: &str, advice: &str) -> Hit<'a> {
    let function = callee.function().and_then(Node::name).unwrap_or_default();
    let message = format!("`{}` blocks the event loop in `{function}`; {advice}", brief(callee.text()));
    let hit = Hit::at(callee).category(category).message(message);
    // No request waits while the server starts or stops.
    let is_event = |decorator: &Node| {
        decorator.method_call().is_some_and(|(_, name)| name == "on_event")
            && decorator.argument(0).and_then(Node::string).is_some_and(|it| is_in("startup shutdown", &it))
    };
    let is_aside =
        function == "lifespan" || callee.function().is_some_and(|it| it.decorators().iter().any(is_event));
    if is_aside { hit.severity(Severity::Note) } else { hit }
}
