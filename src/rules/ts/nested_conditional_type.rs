//! `ts/nested-conditional-type`.

use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(outermost) = found.get("finding") else { return };
    if outermost.ancestor(&["conditional_type"]).is_some() {
        return;
    }
    let inner = || outermost.descendants().filter(|node| node.is("conditional_type"));
    let depth = inner().map(|node| enclosing(node).count() + 1).max().unwrap_or(1);
    let infers = inner().map(chained_infers).max().unwrap_or(0);
    let fault = match () {
        () if depth >= cx.threshold("depth").max(2) => format!("nests conditional types {depth} deep"),
        () if infers >= cx.threshold("infers").max(2) => format!("chains {infers} `infer`s"),
        () => return,
    };
    let name = outermost.ancestor(&["type_alias_declaration"]).and_then(Node::name);
    let subject = name.map_or("this type".to_owned(), |name| format!("`{name}`"));
    let condition = outermost.start()..outermost.field("right").unwrap_or(outermost).end();
    cx.report(Hit::at(outermost).covering(condition).message(format!("{subject} {fault}; name the steps")));
}

/// The conditional types that a reader must keep in mind at `node`: not those whose else-branch it is in.
fn enclosing(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.ancestors().filter(move |outer| {
        outer.is("conditional_type")
            && !outer.field("alternative").is_some_and(|branch| branch.contains(node))
    })
}

/// The `infer`s of a conditional type and of those that infer what it tests. None unless it has its own.
fn chained_infers(node: Node) -> usize {
    let (own, tested) = (inferred(node).len(), node.field("left").unwrap_or(node));
    let feeding = enclosing(node).map(inferred).find(|names| names.iter().any(|name| tested.mentions(name)));
    feeding.filter(|_| own > 0).map_or(0, |names| own + names.len())
}

fn inferred(conditional: Node<'_>) -> Vec<&str> {
    let keywords = conditional.field("right").into_iter().flat_map(|pattern| pattern.find("infer"));
    let names = keywords.filter_map(|keyword| Some(keyword.parent()?.child(0)?.text()));
    names.filter(|name| !name.starts_with('_')).collect()
}
