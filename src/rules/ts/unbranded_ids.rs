//! `ts/unbranded-ids`.

use super::types::bare;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(list) = found.get("finding") else { return };
    // Whoever takes a callback has chosen its parameters.
    if list.parent().and_then(Node::parent).is_some_and(|holder| holder.is("arguments")) {
        return;
    }
    let is_string = |parameter: &Node| parameter.field("type").is_some_and(|it| bare(it).text() == "string");
    let is_id =
        |name: &Node| name.text() == "id" || ["Id", "ID", "_id"].iter().any(|end| name.text().ends_with(end));
    let names = list.children().filter(is_string).filter_map(|parameter| parameter.field("pattern"));
    if let [first, second, ..] = names.filter(is_id).collect::<Vec<_>>()[..] {
        let message =
            format!("`{}` and `{}` can be swapped unnoticed; brand their types", first.text(), second.text());
        cx.report(Hit::at(first).message(message));
    }
}
