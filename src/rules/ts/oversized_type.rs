//! `ts/oversized-type`.

use crate::rules::{Context, Hit};
use crate::syntax::Match;

/// A table from names to types has one use, however long it is.
const TABLE_ENDINGS: &[&str] = &["Map", "Registry"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(body) = found.get("finding") else { return };
    // The overloads of a method are one member.
    let mut names: Vec<&str> = body.children().map(|member| member.name().unwrap_or(member.text())).collect();
    names.dedup();
    let limit = cx.threshold("members");
    if names.len() <= limit {
        return;
    }
    let declaration = body.ancestor(&["interface_declaration", "type_alias_declaration"]);
    let Some(name) = declaration.and_then(|declaration| declaration.field("name")) else { return };
    if TABLE_ENDINGS.iter().any(|ending| name.text().ends_with(ending)) {
        return;
    }
    let message = format!("`{}` has {} members, over {limit}; split it by use", name.text(), names.len());
    cx.report(Hit::at(name).message(message));
}
