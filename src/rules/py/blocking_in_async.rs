//! `py/blocking-in-async`: calls that stop the event loop.

use super::names::{brief, call_of, calls_named, is_in};
use super::sqlalchemy::{is_sync_session, query_proof};
use crate::link::Linker;
use crate::model::Related;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const HTTP_VERBS: &str = "get post put patch delete head options request send";
const ROUND_TRIPS: &str = "commit exec execute flush merge refresh rollback scalar scalars";

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    if let Some(import) = found.get("import") {
        // `.get(` is too common to parse everywhere, so an import of the library starts the search.
        if import.mentions("time") {
            library_calls(cx, import, "sleep", "sleep", &["time.sleep"], "await `asyncio.sleep`");
        }
        if import.mentions("requests") {
            let callees = ["requests.api.*", "requests*.Session().*", "requests.session().*"];
            library_calls(cx, import, "http", HTTP_VERBS, &callees, "use an async client");
        }
    } else if let Some(method) =
        found.get("method").filter(|method| call_of(*method).is_some_and(runs_on_loop))
        && let Some(proof) = session_call(cx.linker, method)
    {
        let hit = blocking(method, "use an `AsyncSession` or a plain `def`").category("database");
        cx.report(proof.into_iter().fold(hit, Hit::related));
    }
}

fn library_calls<'a>(
    cx: &Context<'a>,
    import: Node<'a>,
    category: &str,
    names: &str,
    callees: &[&str],
    advice: &str,
) {
    if !cx.module.text.contains("async def") {
        return;
    }
    let aliases = import.children().filter_map(|item| item.field("alias")).map(Node::text);
    let calls = names.split(' ').chain(aliases).flat_map(|name| calls_named(cx.module.root(), name));
    for callee in calls.filter(|call| runs_on_loop(*call)).filter_map(Node::callee) {
        let is_blocking = cx.linker.value(callee).is_some_and(|value| {
            let (holder, name) = value.library().and_then(|path| path.rsplit_once('.')).unwrap_or_default();
            let is_direct = !holder.contains("().") && (holder == "requests" || value.is(callees));
            is_direct && is_in(names, name)
        });
        if is_blocking {
            cx.report(blocking(callee, advice).category(category));
        }
    }
}

/// If `method` makes a blocking session talk to the database, the place that proves it, where there is one.
fn session_call<'a>(linker: &'a Linker<'a>, method: Node<'a>) -> Option<Option<Related>> {
    let (receiver, name) = method.member()?;
    let text = &method.module.text;
    let arguments = text[method.end()..].strip_prefix('(').filter(|_| text.contains("async def"))?;
    let first_name =
        arguments.trim_start().split(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '.').next()?;
    let loads_entity = name == "get" && first_name.contains(|c: char| c.is_ascii_uppercase());
    if !method.text().ends_with(&format!(".{name}")) {
        return None;
    }
    if name == "query" {
        return query_proof(linker, method).map(|proof| proof.related);
    }
    let session = (loads_entity || is_in(ROUND_TRIPS, name)).then(|| linker.value(receiver))??;
    is_sync_session(linker, &session)
        .then(|| session.node().map(|origin| origin.related("this makes it a blocking session")))
}

/// Whether a call is made by a coroutine itself, and not awaited.
fn runs_on_loop(call: Node) -> bool {
    let mut around = call.ancestors().skip_while(|outer| outer.is("parenthesized_expression"));
    !around.next().is_some_and(|outer| outer.is("await"))
        && call.function().is_some_and(|function| {
            function.is_async() && function.body().is_some_and(|body| body.contains(call))
        })
}

fn blocking<'a>(callee: Node<'a>, advice: &str) -> Hit<'a> {
    let function = callee.function().and_then(Node::name).unwrap_or_default();
    Hit::at(callee)
        .message(format!("`{}` blocks the event loop in `{function}`; {advice}", brief(callee.text())))
}
