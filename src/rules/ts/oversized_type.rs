//! `ts/oversized-type`.

use crate::rules::{Context, Hit};
use crate::syntax::Match;

/// The skim passes over smaller types, so a lower threshold counts as this.
const LOWEST_LIMIT: usize = 20;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(body) = found.get("finding") else { return };
    // The overloads of a method are one member.
    let mut names: Vec<&str> = body.children().map(|member| member.name().unwrap_or(member.text())).collect();
    names.dedup();
    let limit = cx.threshold("members").max(LOWEST_LIMIT);
    if names.len() <= limit {
        return;
    }
    let declaration = body.ancestor(&["interface_declaration", "type_alias_declaration"]);
    let Some(name) = declaration.and_then(|declaration| declaration.field("name")) else { return };
    let message = format!("`{}` has {} members, over {limit}; split it by use", name.text(), names.len());
    cx.report(Hit::at(name).message(message));
}
