//! A YAML tree that knows the line of each node.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle};

/// No setting nests this deep, and a limit keeps every walk over the tree off the end of the stack.
const MAX_DEPTH: usize = 32;
/// How many nodes the aliases of one document may stand for.
const MAX_ALIASED_NODES: usize = 10_000;

#[derive(Debug, Clone)]
pub struct Node {
    pub line: u32,
    pub value: Value,
}

/// Numbers and booleans stay text: each loader has its own idea of them.
#[derive(Debug, Clone)]
pub enum Value {
    Null,
    Text(Rc<str>),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub key: String,
    /// The line of the key.
    pub line: u32,
    pub node: Node,
}

#[derive(Debug, Clone)]
pub struct SyntaxError {
    pub line: u32,
    pub reason: String,
}

impl Node {
    pub fn text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The entries of a mapping, and none of anything else.
    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Map(entries) => entries,
            _ => &[],
        }
    }

    /// The last entry of that name, which is the one that counts.
    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.entries().iter().rfind(|entry| entry.key == key)
    }

    /// Whether it is missing its value or holds only white space.
    pub fn is_blank(&self) -> bool {
        matches!(self.value, Value::Null) || self.text().is_some_and(|text| text.trim().is_empty())
    }

    fn children(&self) -> impl Iterator<Item = &Node> {
        let items = if let Value::List(items) = &self.value { items.as_slice() } else { &[] };
        items.iter().chain(self.entries().iter().map(|entry| &entry.node))
    }

    fn size(&self) -> usize {
        1 + self.children().map(Node::size).sum::<usize>()
    }

    fn depth(&self) -> usize {
        1 + self.children().map(Node::depth).max().unwrap_or(0)
    }
}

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
            _ => continue,
        };
        if anchor != 0 {
            anchors.insert(anchor, node.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(node),
            None => return Ok(node),
        }
    }
    Ok(Node { line: first_line, value: Value::Null })
}

fn pair(children: Vec<Node>) -> Value {
    let mut children = children.into_iter();
    let entries = std::iter::from_fn(|| {
        let (key, node) = (children.next()?, children.next()?);
        Some(Entry { key: key.text().unwrap_or_default().to_owned(), line: key.line, node })
    });
    Value::Map(entries.collect())
}
