//! A node of a module's tree. Kinds and fields are those of the tree-sitter grammars.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::fragment::{Anchor, Entry, Fragment, NONE};
use super::{Module, occurrences};
use crate::model::{Related, Span};

#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub module: &'a Module,
    fragment: &'a Fragment,
    index: u32,
}

impl<'a> Node<'a> {
    pub(super) fn new(module: &'a Module, fragment: &'a Fragment, index: u32) -> Self {
        Self { module, fragment, index }
    }

    /// The nodes in `range` of a fragment that are not inside another of them.
    pub(super) fn siblings(
        module: &'a Module,
        fragment: &'a Fragment,
        range: Range<u32>,
    ) -> impl Iterator<Item = Self> {
        let within = move |index: u32| (index < range.end).then_some(index);
        std::iter::successors(within(range.start), move |&index| {
            within(fragment.entries[index as usize].after)
        })
        .map(move |index| Self { module, fragment, index })
    }

    fn entry(self) -> &'a Entry {
        &self.fragment.entries[self.index as usize]
    }

    #[inline]
    pub fn kind(self) -> &'static str {
        self.module.grammar.kind(self.entry().kind)
    }

    #[inline]
    pub fn is(self, kind: &str) -> bool {
        self.kind() == kind
    }

    /// Keywords and punctuation are not named.
    pub fn is_named(self) -> bool {
        self.entry().named
    }

    pub fn text(self) -> &'a str {
        &self.module.text[self.range()]
    }

    pub fn start(self) -> usize {
        self.entry().start as usize
    }

    pub fn end(self) -> usize {
        self.entry().end as usize
    }

    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    pub fn line(self) -> u32 {
        self.module.position(self.start()).0
    }

    pub fn span(self) -> Span {
        self.module.span(self.range())
    }

    /// This place as the proof of a finding.
    pub fn related(self, message: impl Into<String>) -> Related {
        Related { path: self.module.path.clone(), line: self.line(), message: message.into() }
    }

    /// Whether `other` is this node or lies within it.
    pub fn contains(self, other: Node) -> bool {
        self.module.path == other.module.path && self.start() <= other.start() && other.end() <= self.end()
    }

    pub fn parent(self) -> Option<Self> {
        if self.entry().parent != NONE {
            return Some(Self { index: self.entry().parent, ..self });
        }
        match self.fragment.anchor {
            Anchor::Nowhere => None,
            Anchor::Block(0) => Some(self.module.root()),
            Anchor::Block(block) => {
                let fragment = self.module.fragment(self.module.outline.blocks[block as usize].owner);
                let index = fragment.entries.iter().position(|entry| entry.hole == block);
                Some(index.map_or_else(
                    || self.module.root(),
                    |index| Self::new(self.module, fragment, index as u32),
                ))
            }
            Anchor::Quoted(string) => self.module.node_at(string as usize).ancestor(&["string"]),
        }
    }

    /// The parent, its parent, and so on up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    /// The nearest ancestor of one of these kinds.
    pub fn ancestor(self, kinds: &[&str]) -> Option<Self> {
        self.ancestors().find(|node| kinds.contains(&node.kind()))
    }

    /// The named children. Those of a block are parsed as the iterator reaches them.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.all_children().filter(|child| child.is_named())
    }

    /// The children with the keywords and punctuation, but for the braces of a block.
    pub fn all_children(self) -> impl Iterator<Item = Self> {
        let Self { module, fragment, index } = self;
        let entry = self.entry();
        let statements = (entry.hole != NONE).then(|| module.outline.statements(entry.hole));
        let is_block = matches!(self.kind(), "statement_block" | "class_body");
        Self::siblings(module, fragment, index + 1..entry.after)
            .filter(move |child| !is_block || !matches!(child.kind(), "{" | "}"))
            .chain(statements.into_iter().flatten().flat_map(|unit| module.outermost(unit)))
    }

    /// The named child at `index`.
    pub fn child(self, index: usize) -> Option<Self> {
        self.children().nth(index)
    }

    pub fn child_of_kind(self, kind: &str) -> Option<Self> {
        self.children().find(|child| child.is(kind))
    }

    /// Whether a keyword or sign, such as `async` or `?`, is one of its own children.
    pub fn has_token(self, token: &str) -> bool {
        self.all_children().any(|child| !child.is_named() && child.is(token))
    }

    pub fn field(self, name: &str) -> Option<Self> {
        self.fields(name).next()
    }

    pub fn fields(self, name: &str) -> impl Iterator<Item = Self> {
        Self::siblings(self.module, self.fragment, self.index + 1..self.entry().after)
            .filter(move |child| child.entry().field != 0 && child.field_name() == name)
    }

    /// The field of its parent that it fills, or "".
    #[inline]
    pub fn field_name(self) -> &'static str {
        &self.module.grammar.fields[usize::from(self.entry().field)]
    }

    /// The named descendants in source order. This parses all of them: `find` is cheaper.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.descendants_where(|_| true)
    }

    /// Like `descendants`, but looks inside a node only if it passes `enter`.
    pub fn descendants_where(self, enter: impl Fn(Self) -> bool) -> impl Iterator<Item = Self> {
        let mut pending: Vec<Self> = self.children().collect();
        pending.reverse();
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            if enter(node) {
                let from = pending.len();
                pending.extend(node.children());
                pending[from..].reverse();
            }
            Some(node)
        })
    }

    /// Each identifier or keyword within it that is spelled `word`. Parses only the statements that hold one.
    pub fn find<'w>(self, word: &'w str) -> impl Iterator<Item = Self> + use<'a, 'w>
    where
        'a: 'w,
    {
        self.find_where(word, |_, _| true)
    }

    /// Like `find`, but first asks `likely` about the text before and after the word, to save a parse.
    pub fn find_where<'w, F>(self, word: &'w str, likely: F) -> impl Iterator<Item = Self> + use<'a, 'w, F>
    where
        'a: 'w,
        F: Fn(&str, &str) -> bool,
    {
        let module = self.module;
        occurrences(&module.text, self.range(), word)
            .filter(move |&at| likely(&module.text[..at], &module.text[at + word.len()..]))
            .filter(move |&at| !module.is_comment_at(at))
            .map(move |at| module.node_at(at))
            .filter(move |node| node.text() == word)
            .filter(|node| {
                !matches!(node.kind(), "string_content" | "string_fragment" | "jsx_text" | "regex_pattern")
            })
    }

    /// Whether `word` occurs in its text, be it in a string or a comment. Parses nothing.
    pub fn mentions(self, word: &str) -> bool {
        occurrences(&self.module.text, self.range(), word).next().is_some()
    }

    /// The expression that a Python string spells, as a quoted annotation does. Its ancestors lead to the string.
    pub fn unquoted(self) -> Option<Self> {
        let mut parts = self.children().filter(|part| !matches!(part.kind(), "string_start" | "string_end"));
        let content = parts.next().filter(|part| part.is("string_content") && parts.next().is_none())?;
        let fragment = self.module.quoted(self.entry().start, content.entry().start..content.entry().end);
        let statement = Self::siblings(self.module, fragment, 0..fragment.entries.len() as u32).next()?;
        let parenthesized = statement.child(0).filter(|node| node.is("parenthesized_expression"))?;
        parenthesized.child(0).filter(|_| fragment.damage.is_none())
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.range() == other.range()
            && self.entry().kind == other.entry().kind
            && self.module.path == other.module.path
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.range(), self.entry().kind).hash(state);
    }
}

/// The subtree as an S-expression, which is what a query matches.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}", self.kind())?;
        if self.child(0).is_none() {
            write!(f, " {:?}", self.text())?;
        }
        for child in self.children() {
            match child.field_name() {
                "" => write!(f, " {child:?}")?,
                field => write!(f, " {field}: {child:?}")?,
            }
        }
        write!(f, ")")
    }
}
