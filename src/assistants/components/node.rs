//! Settings as a tree that knows the line of each node, whether they came from YAML or JSON.

use std::rc::Rc;

#[derive(Debug, Clone)]
pub struct Node {
    pub line: u32,
    pub value: Value,
}

#[derive(Debug, Clone)]
pub enum Value {
    Null,
    /// YAML's numbers and booleans are text too: each loader has its own idea of them.
    Text(Rc<str>),
    /// A number or boolean of JSON, as written.
    Literal(Rc<str>),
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

    /// The items of a list, and none of anything else.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => &[],
        }
    }

    pub fn is_map(&self) -> bool {
        matches!(self.value, Value::Map(_))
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
        self.items().iter().chain(self.entries().iter().map(|entry| &entry.node))
    }

    pub fn size(&self) -> usize {
        1 + self.children().map(Node::size).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.children().map(Node::depth).max().unwrap_or(0)
    }
}
