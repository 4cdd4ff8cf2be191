//! The shapes of type syntax that several rules read.

use crate::syntax::Node;

/// The longest piece of code that a message quotes.
const MAX_QUOTED: usize = 40;

/// A type or an expression without its parentheses, and an annotation without its colon.
pub fn bare(node: Node<'_>) -> Node<'_> {
    match node.kind() {
        "parenthesized_type" | "parenthesized_expression" | "type_annotation" => {
            node.child(0).map_or(node, bare)
        }
        _ => node,
    }
}

/// `T` for `T`, `T[]`, `readonly T[][]` and so on.
pub fn element(node: Node<'_>) -> Node<'_> {
    let node = bare(node);
    match node.kind() {
        "array_type" | "readonly_type" => node.child(0).map_or(node, element),
        _ => node,
    }
}

/// The alternatives of a union, or the one type that is none.
pub fn alternatives(node: Node<'_>) -> Vec<Node<'_>> {
    let (mut found, mut pending) = (Vec::new(), vec![node]);
    while let Some(node) = pending.pop().map(bare) {
        if node.is("union_type") { pending.extend(node.children()) } else { found.push(node) }
    }
    found.reverse();
    found
}

/// The name of a named type, without its namespace and its arguments.
pub fn type_name(node: Node<'_>) -> Option<&str> {
    match node.kind() {
        "type_identifier" | "predefined_type" => Some(node.text()),
        "generic_type" | "nested_type_identifier" => type_name(node.field("name")?),
        _ => None,
    }
}

/// The first argument of `name<…>`.
pub fn argument_of<'a>(node: Node<'a>, name: &str) -> Option<Node<'a>> {
    node.field("type_arguments").filter(|_| type_name(node) == Some(name))?.child(0).map(bare)
}

/// The members of an interface, or of an alias of an object type.
pub fn members_of(declaration: Node<'_>) -> Option<Node<'_>> {
    declaration
        .body()
        .or_else(|| declaration.field("value").map(bare).filter(|value| value.is("object_type")))
}

/// The node's text if it is short enough for a message, else `fallback`.
pub fn quoted<'a>(node: Node<'a>, fallback: &'a str) -> &'a str {
    Some(node.text())
        .filter(|text| text.len() <= MAX_QUOTED && !text.contains(['\n', '`']))
        .unwrap_or(fallback)
}

/// The node's text as code if it is short enough for a message, else the words of `fallback`.
pub fn code_or(node: Node, fallback: &str) -> String {
    match quoted(node, "") {
        "" => fallback.to_owned(),
        text => format!("`{text}`"),
    }
}

/// The comment that has the lines just above the line of `offset` to itself.
pub fn comment_above(node: Node<'_>, offset: usize) -> Option<Node<'_>> {
    let text = &node.module.text;
    let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |end| end + 1);
    let end = line_start(offset).checked_sub(1)?;
    let comment = node.module.comments_in(0..end).last().filter(|comment| comment.end() <= end)?;
    // JSX wraps its comments in braces.
    let is_blank = |text: &str| !text.contains('\n') && matches!(text.trim(), "" | "{" | "}");
    (is_blank(&text[comment.end()..end]) && is_blank(&text[line_start(comment.start())..comment.start()]))
        .then_some(comment)
}
