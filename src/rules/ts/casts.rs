//! `value as T` and `<T>value`, as one shape.

use super::types::{bare, element};
use crate::rules::Hit;
use crate::syntax::Node;

#[derive(Clone, Copy)]
pub struct Cast<'a> {
    pub node: Node<'a>,
    /// Without its parentheses.
    pub value: Node<'a>,
    /// Without its parentheses.
    pub target: Node<'a>,
}

impl<'a> Cast<'a> {
    /// Nothing for `as const`, which checks rather than asserts.
    pub fn of(node: Node<'a>) -> Option<Self> {
        let (value, target) = match node.kind() {
            "as_expression" => (node.child(0)?, node.child(1)?),
            "type_assertion" => (node.child(1)?, node.child(0)?.child(0)?),
            _ => return None,
        };
        (target.text() != "const").then(|| Self { node, value: bare(value), target: bare(target) })
    }

    /// The cast whose target is this `any`, or an array of it.
    pub fn to_any(any: Node<'a>) -> Option<Self> {
        let is_wrapper = |node: &Node| {
            matches!(node.kind(), "array_type" | "readonly_type" | "parenthesized_type" | "type_arguments")
        };
        Self::of(any.ancestors().find(|node| !is_wrapper(node))?).filter(|cast| element(cast.target) == any)
    }

    /// The cast that is applied to the result of this one.
    pub fn outer(self) -> Option<Self> {
        Self::of(self.node.ancestors().find(|node| !node.is("parenthesized_expression"))?)
    }

    /// Whether the target is `any`, `unknown` or `never`, or an array of one: it claims no shape.
    pub fn erases(self) -> bool {
        matches!(element(self.target).text(), "any" | "unknown" | "never")
    }

    /// A finding that marks only `as T` or `<T>`, so that it never overlaps a cast inside the value.
    pub fn hit(self) -> Hit<'a> {
        let keyword = self.node.all_children().find(|child| !child.is_named() && child.is("as"));
        Hit::at(self.node).covering(match keyword {
            Some(keyword) => keyword.start()..self.node.end(),
            None => self.node.child(0).unwrap_or(self.node).range(),
        })
    }
}
