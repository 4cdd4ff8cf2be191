//! `py/sql-in-handler`: a route handler that talks to the database itself.

use super::handlers::is_route_handler;
use super::names::{brief, call_of, is_in, value_is};
use super::sqlalchemy::{is_session, query_proof, sql_words};
use crate::link::Linker;
use crate::rules::django::views::is_view;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const RUNNERS: &str =
    "exec exec_driver_sql execute executemany fetch fetch_all fetch_one fetchrow fetchval raw scalar scalars";
const STATEMENTS: &[&str] =
    &["sql*.select()*", "sql*.insert()*", "sql*.update()*", "sql*.delete()*", "sql*.text()*"];
const CONNECTIONS: &[&str] =
    &["sqlalchemy*.connect()", "sqlalchemy*.begin()", "sqlalchemy*Connection()", "*.cursor()"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some((attribute, (receiver, name))) =
        found.get("finding").and_then(|node| Some((node, node.member()?)))
    else {
        return;
    };
    if !(is_in(RUNNERS, name) || is_in("get query", name)) || !attribute.text().ends_with(&format!(".{name}"))
    {
        return;
    }
    let is_handler = |function: &Node<'a>| {
        function.is("function_definition")
            && (is_route_handler(cx.linker, *function) || is_view(cx.linker, *function))
    };
    let Some(handler) = attribute.ancestors().find(is_handler).and_then(Node::name) else { return };
    let on_session = || cx.linker.value(receiver).is_some_and(|value| is_session(cx.linker, &value));
    let is_query = match (name, call_of(attribute).and_then(|call| call.argument(0))) {
        ("query", _) => query_proof(cx.linker, attribute).is_some(),
        (_, None) => false,
        ("get", _) => on_session(),
        (_, Some(statement)) => {
            on_session() || value_is(cx.linker, receiver, CONNECTIONS) || is_sql(cx.linker, statement)
        }
    };
    if is_query {
        let message =
            format!("`{handler}` runs `{}` itself; move the query to a repository", brief(attribute.text()));
        cx.report(Hit::at(attribute).message(message));
    }
}

fn is_sql<'a>(linker: &'a Linker<'a>, statement: Node<'a>) -> bool {
    let is_statement = |words: Vec<String>| {
        words.first().is_some_and(|verb| is_in("select insert update delete with", verb))
            && words.iter().any(|word| is_in("from into set", word))
    };
    sql_words(linker, statement).is_some_and(is_statement) || value_is(linker, statement, STATEMENTS)
}
