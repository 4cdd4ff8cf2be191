//! `django/n-plus-one`: a loop that makes one more query for each row.

use super::models::{Arity, relation};
use super::querysets::{QuerySet, queryset};
use crate::link::Linker;
use crate::rules::py::names::{attribute_of, calls, chained, is_in, last_name, own_lineage};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// What reads a related manager, and so gives away a reverse relation that another file declares.
const READS: &str = "all count exists filter first last order_by values values_list exclude";
const WRITES: &str = "add clear create delete remove set update";

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some((name, items, body)) = found.get("loop").and_then(|looping| parts(cx.linker, looping)) else {
        return;
    };
    let is_django = ["django", ".objects"].iter().any(|sign| cx.module.text.contains(sign));
    if !is_django || !body.text().contains(&format!("{}.", name.text())) {
        return;
    }
    let Some(set) = queryset(cx.linker, items) else { return };
    let uses = body.find_where(name.text(), |before, after| !before.ends_with('.') && after.starts_with('.'));
    let mut seen: Vec<String> = Vec::new();
    for used in uses.filter(|used| used.binding().is_some_and(|binding| binding.name == name)) {
        let Some(read) = first_query(cx.linker, &set, used).filter(|read| !seen.contains(&read.path)) else {
            continue;
        };
        // A statement that leaves the loop runs once, and a handler seldom.
        let mut around = used.ancestors().take_while(|outer| *outer != body);
        if around
            .any(|outer| matches!(outer.kind(), "raise_statement" | "return_statement" | "except_clause"))
        {
            continue;
        }
        if read.arity == Arity::Many && is_subquery(read.node) {
            continue;
        }
        seen.push(read.path.clone());
        let is_written = read.node.field_name() == "left"
            && read.node.parent().is_some_and(|parent| parent.is("assignment"));
        if !is_written && (read.arity == Arity::Many || !is_cached(items, &read.path)) {
            cx.report(hit(read, items));
        }
    }
}

fn hit<'a>(read: Read<'a>, items: Node<'a>) -> Hit<'a> {
    let loader = if read.arity == Arity::One { "select_related" } else { "prefetch_related" };
    // These methods of a manager pass by what was prefetched.
    let asks_anew =
        chained(read.node).any(|(_, method)| is_in("filter exclude order_by values values_list", method));
    let cure = match read.arity == Arity::Many && asks_anew {
        true => format!("load them with `Prefetch(\"{}\", queryset, to_attr=…)`", read.path),
        false => format!("add `{loader}(\"{}\")`", read.path),
    };
    let source = Some(items)
        .filter(|it| it.is("identifier"))
        .and_then(Node::binding)
        .and_then(|binding| binding.value())
        .unwrap_or(items)
        .text();
    let also = match read.arity {
        Arity::One if source.contains(".only(") => ", and name it in `only`",
        Arity::Many if source.contains(".iterator()") || items.text().ends_with(".iterator()") => {
            ", and give `iterator` a `chunk_size`"
        }
        _ => "",
    };
    let message = format!("`{}` makes a query for each row; {cure}{also}", read.node.text());
    let hit =
        Hit::at(read.node).message(message).related(items.related("the loop's queryset does not load it"));
    let declared = read.field.map(|field| field.related("the relation is declared here"));
    declared.into_iter().fold(hit, Hit::related)
}

/// Whether a related manager's queryset becomes part of another query, and so makes none of its own.
fn is_subquery(manager: Node) -> bool {
    let whole = chained(manager).last().map_or(manager, |(call, _)| call);
    whole.parent().is_some_and(|holder| match holder.kind() {
        "keyword_argument" => holder.name().is_some_and(|name| name.ends_with("__in")),
        "argument_list" => holder
            .parent()
            .and_then(Node::callee)
            .and_then(last_name)
            .is_some_and(|it| is_in("Subquery Exists", it)),
        _ => false,
    })
}

/// Whether an earlier loop over the same variable has read the relation, which its rows then remember.
fn is_cached(items: Node, path: &str) -> bool {
    let Some(given) = items.is("identifier").then(|| items.binding()).flatten() else { return false };
    let scope = items.function().unwrap_or(items.module.root());
    let uses = scope.find_where(items.text(), |before, _| before.ends_with("in "));
    let earlier = uses.filter(|used| (given.name.end()..items.start()).contains(&used.start()));
    earlier.filter_map(Node::parent).any(|looping| {
        let read = looping.field("left").map(|row| format!("{}.{}", row.text(), path.replace("__", ".")));
        repeated(looping).zip(read).is_some_and(|(body, read)| body.mentions(&read))
    })
}

fn repeated(looping: Node<'_>) -> Option<Node<'_>> {
    if looping.is("for_statement") { looping.body() } else { looping.parent() }
}

/// The variable, the rows and the repeated code of a `for` statement or clause.
fn parts<'a>(linker: &'a Linker<'a>, looping: Node<'a>) -> Option<(Node<'a>, Node<'a>, Node<'a>)> {
    let (mut name, mut items) = (looping.field("left")?, looping.field("right")?);
    if !name.is("identifier") && calls(linker, items, &["enumerate"]) {
        (name, items) = (name.child(1)?, items.argument(0)?);
    }
    name.is("identifier").then_some((name, items, repeated(looping)?))
}

struct Read<'a> {
    node: Node<'a>,
    /// As `select_related` spells it.
    path: String,
    field: Option<Node<'a>>,
    arity: Arity,
}

/// The first relation in `row.a.b.c` that the queryset has not loaded.
fn first_query<'a>(linker: &'a Linker<'a>, set: &QuerySet<'a>, row: Node<'a>) -> Option<Read<'a>> {
    let (mut model, mut node, mut steps) = (set.model, row, Vec::new());
    loop {
        let (attribute, name) = attribute_of(node)?;
        let is_key = is_in("id pk", name) || name.ends_with("_id");
        let methods: Vec<(Node, &str)> = chained(attribute).collect();
        let is_read_as_manager = methods.first().is_some_and(|(call, method)| {
            is_in(READS, method) && (*method != "count" || call.argument(0).is_none())
        }) && !methods.iter().any(|(_, method)| is_in(WRITES, method));
        let relation = (!is_key).then(|| relation(linker, model, name))?;
        let is_undeclared = || own_lineage(linker, model).iter().all(|class| class.declared(name).is_none());
        let arity = match &relation {
            Some(relation) => relation.arity,
            None if is_read_as_manager && methods[0].1 != "values" && is_undeclared() => Arity::Many,
            None => return None,
        };
        steps.push(name);
        let path = steps.join("__");
        if !set.has_loaded(&path, arity) {
            let field = relation.map(|relation| relation.field);
            let read = Read { node: attribute, path, field, arity };
            return (arity != Arity::Many || is_read_as_manager).then_some(read);
        }
        (model, node) = (relation.filter(|_| arity == Arity::One)?.target?, attribute);
    }
}
