//! Edits, and the small questions about layout that they need.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::imports::Import;
use crate::syntax::{Module, Node};

/// A rewrite, or why there is none.
pub type Outcome = Result<Rewrite, &'static str>;

pub const DROPS_COMMENT: &str = "the rewrite would drop a comment";
pub const UNUSUAL: &str = "it is not written in a plain form";

#[derive(Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
    /// A further argument of a call, which needs a comma unless it comes first.
    pub is_argument: bool,
}

/// All that mends one finding. It is applied whole or not at all.
pub struct Rewrite {
    pub path: String,
    /// The hash of the text that the edits were made for.
    pub hash: u64,
    pub edits: Vec<Edit>,
    pub imports: Vec<Import>,
    /// The names that it stops using, whose imports may become unused.
    pub released: Vec<String>,
}

impl Rewrite {
    pub fn of(module: &Module) -> Self {
        let (path, hash) = (module.path.clone(), xxh3_64(module.text.as_bytes()));
        Self { path, hash, edits: Vec::new(), imports: Vec::new(), released: Vec::new() }
    }

    pub fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.edits.push(Edit { range, text: text.into(), is_argument: false });
    }

    pub fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.replace(at..at, text);
    }

    pub fn add_argument(&mut self, call: Node, text: String) -> Result<(), &'static str> {
        let list = call.field("arguments").filter(|list| list.is("argument_list")).ok_or(UNUSUAL)?;
        let at = list.children().last().map_or(list.start() + 1, Node::end);
        self.edits.push(Edit { range: at..at, text, is_argument: true });
        Ok(())
    }

    /// Notes that a plain or dotted name is used once less.
    pub fn release(&mut self, name: Node) {
        self.released.extend(name.text().split('.').next().map(|first| first.trim().to_owned()));
    }
}

impl Edit {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        Self { range, text: text.into(), is_argument: false }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self != other && self.range.start < other.range.end && other.range.start < self.range.end
    }
}

/// Applies edits that do not overlap. Insertions at one place keep their order.
pub fn apply(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let (mut result, mut done) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        result.push_str(&text[done..edit.range.start.max(done)]);
        if edit.is_argument && !result.ends_with('(') {
            result.push_str(", ");
        }
        result.push_str(&edit.text);
        done = edit.range.end.max(done);
    }
    result + &text[done..]
}

pub fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}

/// Where the line that holds `at` ends, before its line break.
pub fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |end| at + end)
}

/// The white space before a node, if nothing else precedes it on its line.
pub fn indentation(node: Node<'_>) -> Option<&str> {
    let before = &node.module.text[line_start(&node.module.text, node.start())..node.start()];
    before.trim().is_empty().then_some(before)
}

/// Whether nothing but a comment follows a node on its line.
pub fn ends_line(node: Node) -> bool {
    let after = node.module.text[node.end()..line_end(&node.module.text, node.end())].trim_start();
    after.is_empty() || after.starts_with('#')
}

pub fn has_comment(node: Node) -> bool {
    node.module.comments_in(node.range()).next().is_some()
}

pub fn is_docstring(statement: Node) -> bool {
    statement.is("expression_statement") && statement.child(0).is_some_and(|only| only.string().is_some())
}
