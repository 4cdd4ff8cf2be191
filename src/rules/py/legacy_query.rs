//! `py/legacy-query`: `session.query(…)` and `Model.query`.

use super::names::{brief, call_of, chained};
use super::sqlalchemy::query_proof;
use crate::rules::{Context, Hit};
use crate::syntax::Match;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(attribute) = found.get("finding").filter(|node| node.text().ends_with(".query")) else { return };
    let Some(proof) = query_proof(cx.linker, attribute) else { return };
    let (node, category, entities) = match call_of(attribute) {
        Some(call) => {
            (call, "session", call.arguments().map(|entity| entity.text()).collect::<Vec<_>>().join(", "))
        }
        None => (attribute, "model", attribute.text().trim_end_matches(".query").to_owned()),
    };
    let statement = chained(node).map(|(_, method)| method).find(|it| matches!(*it, "delete" | "update"));
    let (query, statement) = (brief(attribute.text()), statement.unwrap_or("select"));
    let message = format!("`{query}` is the 1.x Query API; write `{statement}({})`", brief(&entities));
    let hit = Hit::at(node).message(message).category(category).confidence(proof.confidence);
    cx.report(proof.related.into_iter().fold(hit, Hit::related));
}
