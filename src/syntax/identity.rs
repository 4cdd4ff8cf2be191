//! What identifies a finding whatever its layout.
//!
//! Baselines store these hashes, so a change here needs a new baseline format.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::{Module, Node, is_word_byte};
use crate::model::Identity;

/// Only the start of long code is hashed, so that an edit deep in a large literal is no new finding.
const MAX_HASHED_BYTES: usize = 160;

/// The parts of a statement that can be added, removed or reordered on their own.
const PARTS: &[&str] = &[
    "typed_parameter",
    "typed_default_parameter",
    "default_parameter",
    "keyword_argument",
    "decorator",
    "except_clause",
    "pair",
    "required_parameter",
    "optional_parameter",
    "property_signature",
    "method_signature",
    "variable_declarator",
    "jsx_attribute",
    "jsx_expression",
];

/// The nodes that call their first child, or take something from it.
const USES: &[&str] = &[
    "attribute",
    "call",
    "generic_type",
    "subscript",
    "call_expression",
    "member_expression",
    "subscript_expression",
];

/// The words that mending a habit adds or drops. Its neighbours in the statement must not look new for it.
const HABIT_WORDS: &[&[u8]] = &[b"None", b"Optional", b"Union", b"typing", b"any", b"as", b"unknown"];

impl Node<'_> {
    pub fn identity(self) -> Identity {
        if self.is("comment") {
            let next = self.module.text[self.end()..].trim_start();
            let start = self.module.text.len() - next.len();
            let code = xxh3_64(&normalised(self.text().as_bytes()).collect::<Vec<u8>>());
            // Two words of the code below tell comments apart, and no formatter changes them.
            let words = next.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(2);
            let scope = if next.is_empty() { String::new() } else { self.module.node_at(start).scope_name() };
            return Identity { scope, context: xxh3_64(words.collect::<String>().as_bytes()), code };
        }
        let code = self.module.hash_tokens(self.head());
        let part = std::iter::once(self).chain(self.ancestors()).find(|node| {
            PARTS.contains(&node.kind())
                || node.is_function()
                || node.parent().is_some_and(|parent| parent.is_block() || parent.is("switch_case"))
        });
        let context = match part {
            // A function's parameters are parts of their own, so its result type is known by the name alone.
            Some(part)
                if part.is_function()
                    && part != self
                    && part.body().is_none_or(|body| !body.contains(self)) =>
            {
                0
            }
            Some(part) if part.is_function() && part != self => {
                part.body().map_or(0, |body| self.context_in(body))
            }
            Some(part) => self.context_in(part),
            None => code,
        };
        Identity { scope: self.scope_name(), context, code }
    }

    /// Hashes `part` up to this node and its first use, so that a longer chain or a new default changes nothing.
    fn context_in(self, part: Self) -> u64 {
        let outer =
            self.ancestors().find(|node| node.end() > self.end() && !node.is("parenthesized_expression"));
        let usage = outer
            .filter(|node| USES.contains(&node.kind()) && node.child(0).is_some_and(|it| it.contains(self)));
        let head = part.head();
        self.module.hash_tokens(head.start..head.end.min(usage.unwrap_or(self).end()))
    }

    /// The names of the classes, functions and types around it, outermost first.
    pub fn scope_name(self) -> String {
        let is_scope = |node: &Node| {
            node.is_function()
                || node.is_class()
                || matches!(node.kind(), "interface_declaration" | "type_alias_declaration")
        };
        let mut names: Vec<&str> = self.ancestors().filter(is_scope).filter_map(Node::name).collect();
        names.reverse();
        names.join(".")
    }

    /// Its text up to the first block in it: edits in a body do not change what the head is.
    fn head(self) -> Range<usize> {
        let is_body =
            |node: &Node| node.is_block() || matches!(node.kind(), "interface_body" | "switch_body");
        let body = self.descendants_where(|node| !is_body(&node)).take(4 * MAX_HASHED_BYTES).find(is_body);
        self.start()..body.map_or(self.end(), Node::start)
    }
}

impl Module {
    fn hash_tokens(&self, range: Range<usize>) -> u64 {
        let bytes = self.text.as_bytes();
        let comments = self.comments_in(range.clone()).map(Node::range);
        let mut from = range.start;
        let code = comments.chain(std::iter::once(range.end..range.end)).flat_map(|comment| {
            let stretch = &bytes[from.min(comment.start)..comment.start];
            from = comment.end;
            normalised(stretch)
        });
        xxh3_64(&code.take(MAX_HASHED_BYTES).collect::<Vec<u8>>())
    }
}

/// The bytes that neither a formatter nor a neighbour's fix adds, drops or changes.
fn normalised(text: &[u8]) -> impl Iterator<Item = u8> {
    let words = text.chunk_by(|a, b| is_word_byte(*a) && is_word_byte(*b));
    (words.filter(|word| !HABIT_WORDS.contains(word)).flatten())
        .filter(|byte| !byte.is_ascii_whitespace() && !b"'\"`\\,;.()[]|&{}".contains(byte))
        .map(u8::to_ascii_lowercase)
}
