//! `ts/unexplained-cast`.

use super::casts::Cast;
use super::types::{alternatives, comment_above, element, quoted, type_name};
use crate::rules::Context;
use crate::syntax::{Match, Node};

const DOM_TYPES: &[&str] = &["Document", "EventTarget", "File", "FileList", "Node", "NodeListOf", "Window"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(cast) = found.get("finding").and_then(Cast::of) else { return };
    let is_widening = matches!(element(cast.target).text(), "any" | "unknown");
    let is_chained =
        Cast::of(cast.value).is_some_and(Cast::erases) || cast.erases() && cast.outer().is_some();
    let in_component = cx.module.path.ends_with(".tsx") || cx.module.path.contains("components/");
    if is_widening || is_chained || (in_component && is_dom_type(cast.target)) || has_comment(cast) {
        return;
    }
    cx.report(cast.hit().message(format!("say why this is a `{}`, or check it", quoted(cast.target, "…"))));
}

fn is_dom_type(target: Node) -> bool {
    let mut names =
        alternatives(target).into_iter().filter_map(|alternative| type_name(element(alternative)));
    names.any(|name| {
        let is_element =
            name.ends_with("Element") && ["HTML", "SVG", "Element"].iter().any(|head| name.starts_with(head));
        let is_event = name.strip_suffix("Event").is_some_and(|kind| {
            ["", "Change", "Custom", "Drag", "Focus", "Input", "Keyboard", "Mouse", "Pointer", "Touch"]
                .contains(&kind)
        });
        is_element || is_event || DOM_TYPES.contains(&name)
    })
}

/// Whether a comment is on the line of the cast, or above that line, the value or the statement.
fn has_comment(cast: Cast) -> bool {
    let (node, at) = (cast.node, cast.target.start());
    let text = &node.module.text;
    let line = text[..at].rfind('\n').unwrap_or(0)..text[at..].find('\n').map_or(text.len(), |end| at + end);
    node.module.comments_in(line).next().is_some()
        || [at, node.start(), node.statement().start()]
            .into_iter()
            .any(|at| comment_above(node, at).is_some())
}
