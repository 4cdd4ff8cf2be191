//! Small questions about Python names, calls and files that several rules ask.

use crate::link::{Linker, Value};
use crate::syntax::{Node, occurrences};

/// The longest piece of code that a message quotes.
const QUOTED_CHARS: usize = 48;

/// Which of these dotted names `node` stands for. No import is followed unless its spelling fits one.
pub fn named<'a, 'w>(linker: &'a Linker<'a>, node: Node<'a>, wanted: &[&'w str]) -> Option<&'w str> {
    let mut spellings = vec![last_name(node)?];
    if node.is("identifier") {
        let (text, renaming) = (node.module.text.as_str(), format!("as {}", node.text()));
        spellings.extend(occurrences(text, 0..text.len(), &renaming).filter_map(|at| {
            text[..at].trim_end().rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()
        }));
    }
    wanted.iter().copied().find(|name| spellings.contains(&leaf(name)) && linker.resolves_to(node, &[name]))
}

/// Whether `node` is a call of one of these dotted names.
pub fn calls<'a>(linker: &'a Linker<'a>, node: Node<'a>, wanted: &[&str]) -> bool {
    node.callee().is_some_and(|callee| named(linker, callee, wanted).is_some())
}

/// Whether the value of `node` comes from a library and fits one of the patterns.
pub fn value_is<'a>(linker: &'a Linker<'a>, node: Node<'a>, patterns: &[&str]) -> bool {
    linker.value(node).is_some_and(|value| value.is(patterns))
}

/// The package that a library's value comes from.
pub fn package<'v>(value: &'v Value) -> Option<&'v str> {
    value.library()?.split(['.', '(']).next()
}

pub fn leaf(dotted: &str) -> &str {
    dotted.rsplit('.').next().unwrap_or(dotted)
}

/// An identifier's text, or the `b` of `a.b`.
pub fn last_name(node: Node<'_>) -> Option<&str> {
    node.member().map(|(_, name)| name).or_else(|| node.is("identifier").then(|| node.text()))
}

/// Whether `word` is one of the words of `list`.
pub fn is_in(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == word)
}

/// The name that ends in this identifier, such as `os.environ`, unless an import or definition binds it here.
pub fn reference(identifier: Node<'_>) -> Option<Node<'_>> {
    let parent = identifier.parent()?;
    match (parent.kind(), identifier.field_name()) {
        ("attribute", "attribute") => Some(parent),
        ("dotted_name" | "aliased_import", _) | (_, "name") => None,
        _ => Some(identifier),
    }
}

/// The call whose callee `node` is.
pub fn call_of(node: Node<'_>) -> Option<Node<'_>> {
    node.parent().filter(|_| node.field_name() == "function")
}

/// The `node.name` around `node`, and that name.
pub fn attribute_of(node: Node<'_>) -> Option<(Node<'_>, &str)> {
    let parent =
        node.ancestors().find(|outer| !matches!(outer.kind(), "parenthesized_expression" | "list_splat"))?;
    let (object, name) = parent.member()?;
    object.contains(node).then_some((parent, name))
}

/// The calls chained onto `node`, with their names: `a` and `b` in `node.a().b()`.
pub fn chained(node: Node<'_>) -> impl Iterator<Item = (Node<'_>, &str)> {
    let next = |node| attribute_of(node).and_then(|(method, name)| Some((call_of(method)?, name)));
    std::iter::successors(next(node), move |&(call, _)| next(call))
}

/// The calls within `scope` of a function or method called `name`.
pub fn calls_named<'a>(scope: Node<'a>, name: &str) -> Vec<Node<'a>> {
    let names = scope.find_where(name, |_, after| after.trim_start().starts_with('('));
    names.filter_map(reference).filter_map(call_of).collect()
}

/// The argument at `index`, or else the one passed as `keyword`.
pub fn argument<'a>(call: Node<'a>, index: usize, keyword: &str) -> Option<Node<'a>> {
    call.argument(index).or_else(|| call.keyword(keyword))
}

/// The text of a string, written in place or reached through a constant.
pub fn text_of<'a>(linker: &'a Linker<'a>, node: Node<'a>) -> Option<String> {
    linker.constant(node)?.string()
}

/// The class in whose body a definition or assignment stands, unless a function lies between.
pub fn owner(node: Node<'_>) -> Option<Node<'_>> {
    node.ancestors().find(|outer| outer.is_function() || outer.is_class()).filter(|outer| outer.is_class())
}

/// The repository's own classes among `class` and all that it inherits from.
pub fn own_lineage<'a>(linker: &'a Linker<'a>, class: Node<'a>) -> Vec<Node<'a>> {
    let own = |base| if let Value::Class(class) = base { Some(class) } else { None };
    linker.lineage(class).into_iter().filter_map(own).collect()
}

/// Whether a function or class has a decorator of this last name, such as `overload`.
pub fn has_decorator(definition: Node, name: &str) -> bool {
    let names = definition.decorators().into_iter().map(|decorator| decorator.callee().unwrap_or(decorator));
    names.filter_map(last_name).any(|last| last == name)
}

/// Whether other modules are meant to call a function: it is not nested, and neither it nor its class is private.
pub fn is_public(function: Node) -> bool {
    let is_private = |name: &str| name.starts_with('_') && !matches!(name, "__init__" | "__call__");
    let mut scopes = std::iter::once(function).chain(function.ancestors().filter(|outer| outer.is_class()));
    function.function().is_none() && !scopes.any(|scope| scope.name().is_some_and(is_private))
}

/// The statements of a block that do something: all but `pass`, `...` and docstrings.
pub fn effective(block: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    block.children().filter(|statement| {
        let is_literal =
            || statement.child(0).is_some_and(|only| matches!(only.kind(), "ellipsis" | "string"));
        !(statement.is("pass_statement") || statement.is("expression_statement") && is_literal())
    })
}

/// Whether a comment or a docstring is long enough to give a reason, and is no reminder or mere directive.
pub fn is_reason(text: &str) -> bool {
    const REMINDERS: &[&str] = &["TODO", "FIXME", "XXX", "###"];
    let first = text.trim_start_matches(['#', ' ']).split(' ').next().unwrap_or_default();
    let is_directive =
        first.starts_with(char::is_lowercase) && first.ends_with(':') || is_in("noqa nosec", first);
    let said = if is_directive { text.split_once("- ").map_or("", |(_, reason)| reason) } else { text };
    said.split_whitespace().filter(|word| word.contains(char::is_alphabetic)).count() >= 4
        && !REMINDERS.iter().any(|mark| text.contains(mark))
}

/// The comments in `node`, and one that ends its last line.
pub fn comments_of(node: Node<'_>) -> impl Iterator<Item = &str> {
    let rest = node.module.text[node.end()..].split('\n').next().unwrap_or_default();
    node.module.comments_in(node.start()..node.end() + rest.len()).map(Node::text)
}

/// Code on one line for a message, cut short if it is long.
pub fn brief(code: &str) -> String {
    let line = code.split_whitespace().collect::<Vec<_>>().join(" ");
    let line =
        line.replace("[ ", "[").replace(", ]", "]").replace(" ]", "]").replace("( ", "(").replace(" .", ".");
    match line.char_indices().nth(QUOTED_CHARS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}
