//! Whether an expression stands where a type does.

use super::names::{last_name, named};
use crate::link::Linker;
use crate::syntax::Node;

const LITERAL: &[&str] = &["typing*.Literal"];
pub(super) const ANNOTATED: &[&str] = &["typing*.Annotated"];
pub(super) const UNIONS: &[&str] = &["typing*.Optional", "typing*.Union"];
const GENERICS: &[&str] =
    &["typing*", "collections.abc.*", "dict", "frozenset", "list", "set", "tuple", "type"];
const TYPE_TAKERS: &[&str] = &[
    "typing*.cast",
    "typing*.assert_type",
    "typing*.NamedTuple",
    "typing*.NewType",
    "typing*.TypedDict",
    "typing*.TypeAliasType",
    "typing*.TypeVar",
];

/// Where a type stands.
#[derive(Clone, Copy)]
pub enum Position<'a> {
    /// In an annotation. The node is what it annotates: a function (for a parameter too) or an assignment.
    Annotation(Node<'a>),
    /// In an argument that `cast`, `TypeVar` and their kin take as a type.
    Argument,
    /// In the value of an alias, or in another generic that is written as an expression.
    Alias,
}

/// The type position that `node` is part of. Nothing for a value, as in `Literal` or the metadata of `Annotated`.
pub fn position<'a>(linker: &'a Linker<'a>, node: Node<'a>) -> Option<Position<'a>> {
    let mut inner = node;
    let mut subscripted = Vec::new();
    for outer in node.ancestors() {
        match outer.kind() {
            "typed_parameter" | "typed_default_parameter" if inner.is("type") => {
                return outer.function().map(Position::Annotation);
            }
            "function_definition" | "assignment" if inner.is("type") => {
                return Some(Position::Annotation(outer));
            }
            "type_alias_statement" => return Some(Position::Alias),
            "assignment"
                if outer.field("type").is_some_and(|annotation| annotation.mentions("TypeAlias")) =>
            {
                return Some(Position::Alias);
            }
            "subscript" | "type_parameter" if inner.field_name() != "value" => {
                let generic = if outer.is("subscript") { outer } else { outer.parent()? };
                let Some((base, arguments)) = parts(generic) else { return Some(Position::Alias) };
                let is_first = arguments.first().is_some_and(|first| inner.contains(*first));
                if named(linker, base, LITERAL).is_some()
                    || !is_first && named(linker, base, ANNOTATED).is_some()
                {
                    return None;
                }
                subscripted.push(base);
            }
            "argument_list" if takes_type(linker, outer, inner) => return Some(Position::Argument),
            // The parser's wrapping of a quoted type.
            "expression_statement" if outer.parent().is_some_and(|parent| parent.is("string")) => {}
            "pair" if inner.field_name() == "value" => {}
            "binary_operator" if outer.has_token("|") => {}
            "type"
            | "generic_type"
            | "subscript"
            | "union_type"
            | "constrained_type"
            | "splat_type"
            | "list"
            | "tuple"
            | "parenthesized_expression"
            | "string"
            | "keyword_argument"
            | "dictionary" => {}
            _ => break,
        }
        inner = outer;
    }
    subscripted.into_iter().any(|base| linker.resolves_to(base, GENERICS)).then_some(Position::Alias)
}

fn takes_type<'a>(linker: &'a Linker<'a>, list: Node<'a>, argument: Node<'a>) -> bool {
    let callee = list.parent().and_then(Node::callee);
    let Some(taker) = callee.and_then(|callee| named(linker, callee, TYPE_TAKERS)) else { return false };
    if argument.is("keyword_argument") {
        return matches!(argument.name(), Some("bound" | "default" | "typ" | "tp" | "value"));
    }
    (list.child(0) == Some(argument)) == taker.ends_with("cast")
}

/// The `Base` and the arguments of `Base[A, B]`, in either shape that the grammar gives it.
pub fn parts(generic: Node<'_>) -> Option<(Node<'_>, Vec<Node<'_>>)> {
    let arguments = match generic.kind() {
        "subscript" => generic.fields("subscript").collect(),
        "generic_type" => generic.child(1)?.children().map(bare).collect(),
        _ => return None,
    };
    Some((generic.child(0)?, arguments))
}

/// The expression inside the grammar's `type` node and any parentheses.
fn bare(node: Node<'_>) -> Node<'_> {
    let is_wrapper = matches!(node.kind(), "type" | "parenthesized_expression");
    node.child(0).filter(|_| is_wrapper).map_or(node, bare)
}

/// Every node of the type that a string spells, if it stands where a type does. Inner quotes are opened too.
pub fn quoted_nodes<'a>(linker: &'a Linker<'a>, string: Node<'a>) -> Vec<Node<'a>> {
    let is_plain = string.text().trim_start_matches(['r', 'R', 'u', 'U']).starts_with(['"', '\'']);
    let expression = (is_plain && position(linker, string).is_some()).then(|| string.unquoted()).flatten();
    let nodes = expression.into_iter().flat_map(|root| std::iter::once(root).chain(root.descendants()));
    nodes.flat_map(|node| if node.is("string") { quoted_nodes(linker, node) } else { vec![node] }).collect()
}

/// The types other than `None` that an annotation allows, seen through quotes, unions and `Annotated`.
pub fn alternatives<'a>(linker: &'a Linker<'a>, annotation: Node<'a>) -> Vec<Node<'a>> {
    let node = bare(annotation);
    let inner: Vec<Node> = match (node.kind(), parts(node)) {
        ("none", _) => Vec::new(),
        ("string", _) => node.unquoted().into_iter().collect(),
        ("union_type" | "binary_operator", _) => node.children().collect(),
        (_, Some((base, arguments))) if named(linker, base, UNIONS).is_some() => arguments,
        (_, Some((base, arguments))) if named(linker, base, ANNOTATED).is_some() => {
            arguments.into_iter().take(1).collect()
        }
        _ => return vec![node],
    };
    inner.into_iter().flat_map(|node| alternatives(linker, node)).collect()
}

/// The last name of a type without its arguments: `Mapping` for `abc.Mapping[str, int]`.
pub fn head(node: Node<'_>) -> Option<&str> {
    last_name(parts(node).map_or(node, |(base, _)| base))
}
