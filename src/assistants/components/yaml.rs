//! Reads YAML into a tree, within limits that a hostile file cannot pass.

use rustc_hash::FxHashMap;
use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle};

use super::node::{Entry, Node, SyntaxError, Value};

/// No setting nests this deep, and a limit keeps every walk over the tree off the end of the stack.
const MAX_DEPTH: usize = 32;
/// How many nodes the aliases of one document may stand for.
const MAX_ALIASED_NODES: usize = 10_000;

/// A list or mapping whose end has not come yet. A mapping's keys and values alternate in `children`.
struct Open {
    line: u32,
    anchor: usize,
    children: Vec<Node>,
}

/// Parses the first document of `text`, whose first line is line `first_line` of its file.
pub fn parse(text: &str, first_line: u32) -> Result<Node, SyntaxError> {
    let file_line = |line: usize| first_line + line.saturating_sub(1) as u32;
    let mut open: Vec<Open> = Vec::new();
    let mut anchors: FxHashMap<usize, Node> = FxHashMap::default();
    let mut aliased = 0;
    let mut root = Node { line: first_line, value: Value::Null };
    for event in Parser::new_from_str(text) {
        let (event, span) = event
            .map_err(|error| SyntaxError { line: file_line(error.marker().line()), reason: error.info() })?;
        let line = file_line(span.start.line());
        let fail = |reason: &str| Err(SyntaxError { line, reason: reason.to_owned() });
        let (anchor, node) = match event {
            Event::Scalar { value, style, anchor_id, .. } => {
                let is_null =
                    matches!(style, ScalarStyle::Plain { .. }) && matches!(&*value, "" | "~" | "null");
                (
                    anchor_id,
                    Node { line, value: if is_null { Value::Null } else { Value::Text(value.into()) } },
                )
            }
            Event::Alias { anchor_id, .. } => {
                let Some(node) = anchors.get(&anchor_id) else { return fail("an alias refers to itself") };
                aliased += node.size();
                if aliased > MAX_ALIASED_NODES || open.len() + node.depth() > MAX_DEPTH {
                    return fail("its aliases expand too far");
                }
                (0, node.clone())
            }
            Event::UnresolvedAlias { .. } => return fail("a value that starts with `*` is an unknown alias"),
            Event::SequenceStart { anchor_id, .. } | Event::MappingStart { anchor_id, .. } => {
                if open.len() >= MAX_DEPTH {
                    return fail("it is nested too deeply");
                }
                open.push(Open { line, anchor: anchor_id, children: Vec::new() });
                continue;
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                let Some(Open { line, anchor, children }) = open.pop() else { continue };
                let is_list = matches!(event, Event::SequenceEnd { .. });
                (anchor, Node { line, value: if is_list { Value::List(children) } else { pair(children) } })
            }
            Event::DocumentEnd { .. } => break,
            _ => continue,
        };
        if anchor != 0 {
            anchors.insert(anchor, node.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(node),
            None => root = node,
        }
    }
    Ok(root)
}

fn pair(children: Vec<Node>) -> Value {
    let mut children = children.into_iter();
    let entries = std::iter::from_fn(|| {
        let (key, node) = (children.next()?, children.next()?);
        Some(Entry { key: key.text().unwrap_or_default().to_owned(), line: key.line, node })
    });
    Value::Map(entries.collect())
}
