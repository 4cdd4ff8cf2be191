//! `ts/oversized-type`.

use crate::model::Severity;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// A table from names to types has one use, however long it is.
const TABLE_ENDINGS: &[&str] = &["Map", "Registry"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(body) = found.get("finding") else { return };
    // The rule's `shape` counts members by their types and parameter lists.
    let members = body.children().filter(|member| member.text().contains([':', '(']));
    // The overloads of a method are one member.
    let mut names: Vec<&str> = members.map(|member| member.name().unwrap_or(member.text())).collect();
    names.dedup();
    let limit = cx.threshold("members");
    if names.len() <= limit {
        return;
    }
    let declaration = body.ancestor(&["interface_declaration", "type_alias_declaration"]);
    let Some(name) = declaration.and_then(|declaration| declaration.field("name")) else { return };
    if TABLE_ENDINGS.iter().any(|ending| name.text().ends_with(ending))
        || is_dictionary(body)
        || is_keyed_by_text(&names)
        || is_augmentation(body)
    {
        return;
    }
    let holder = body.ancestor(&["property_signature", "method_signature"]).and_then(|it| it.field("name"));
    let part = holder.map(|holder| format!("`{}` in ", holder.text())).unwrap_or_default();
    let message =
        format!("{part}`{}` has {} members, over {limit}; split it by use", name.text(), names.len());
    let hit = Hit::at(name).message(message);
    // A declaration file mostly describes code that is shaped elsewhere.
    cx.report(if cx.module.path.ends_with(".d.ts") { hit.severity(Severity::Note) } else { hit });
}

/// Whether no key could be written as a name, as in a table of paths or of events.
fn is_keyed_by_text(names: &[&str]) -> bool {
    names.iter().all(|name| name.starts_with(['"', '\'']) && name.contains(['/', '.', ':', '-', ' ']))
}

/// Whether it lies in `declare module`, `declare namespace` or `declare global`, where another party names the types.
fn is_augmentation(body: Node) -> bool {
    body.ancestor(&["statement_block"])
        .is_some_and(|block| block.ancestor(&["ambient_declaration"]).is_some())
}

/// Whether it takes any key, and the keys that it names all hold one type.
fn is_dictionary(body: Node) -> bool {
    let (open, named): (Vec<Node>, Vec<Node>) = body.children().partition(|it| it.is("index_signature"));
    let mut types: Vec<&str> = named.iter().filter_map(|it| it.field("type")).map(Node::text).collect();
    types.dedup();
    !open.is_empty() && types.len() == 1
}
