//! Follows an expression back to the model whose rows it yields, and to the relations loaded with them.

use super::models::{Arity, is_model, model_named, relation};
use crate::link::{Linker, Value};
use crate::rules::py::names::{argument, calls, calls_named, is_in, own_lineage, text_of};
use crate::syntax::{Bound, Node};

const MAX_DEPTH: usize = 24;
pub const LOADERS: &str = "prefetch_related select_related";
/// Methods that give the same kind of rows again.
pub const REFINERS: &str = "alias all annotate defer distinct exclude extra filter get_queryset iterator only \
    order_by reverse select_for_update using";
const ONE_ROW: &str = "aget earliest first get last latest";
const SHORTCUTS: &[&str] = &["django.shortcuts.get_object_or_404"];
const COLLECTORS: &[&str] =
    &["list", "reversed", "set", "sorted", "tuple", "django.shortcuts.get_list_or_404"];

#[derive(Clone)]
pub struct QuerySet<'a> {
    pub model: Node<'a>,
    /// The repository's classes whose methods can be called on it.
    managers: Vec<Node<'a>>,
    /// Paths such as `author__publisher`. One that ends in `*` covers all that start like it.
    loaded: Vec<String>,
    /// A bare `select_related()` follows every foreign key.
    follows_keys: bool,
}

impl<'a> QuerySet<'a> {
    /// Whether reading the relation at `path` costs no query.
    pub fn has_loaded(&self, path: &str, arity: Arity) -> bool {
        self.follows_keys && arity == Arity::One
            || self.loaded.iter().any(|loaded| {
                loaded.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with("__"))
                    || loaded.strip_suffix('*').is_some_and(|start| path.starts_with(start))
            })
    }

    fn load(&mut self, linker: &'a Linker<'a>, call: Node<'a>) {
        self.follows_keys |= call.argument(0).is_none();
        for lookup in call.arguments() {
            let prefetch = linker
                .value(lookup)
                .filter(|value| value.is(&["django*.Prefetch()"]))
                .and_then(|value| value.node());
            let path = prefetch
                .map_or(Some(lookup), |call| argument(call, 0, "lookup"))
                .and_then(|path| text_of(linker, path));
            self.loaded.push(match path {
                // Its own queryset may load anything further.
                Some(path) if prefetch.is_some() => format!("{path}__*"),
                Some(path) if !path.contains('{') => path,
                _ => "*".to_owned(),
            });
        }
    }

    /// Takes in what a manager's method loads, with the methods that it calls. False if it gives no rows.
    fn apply(&mut self, linker: &'a Linker<'a>, name: &str, depth: usize) -> bool {
        let methods: Vec<Node> =
            self.managers.iter().filter_map(|class| class.declared(name)?.name.parent()).collect();
        let mut gives_rows = !methods.is_empty();
        for method in methods {
            LOADERS
                .split(' ')
                .flat_map(|loader| calls_named(method, loader))
                .for_each(|call| self.load(linker, call));
            let called = method.descendants().filter_map(Node::method_call).map(|(_, called)| called);
            for called in called.filter(|called| *called != name && depth < 3).collect::<Vec<_>>() {
                self.apply(linker, called, depth + 1);
            }
            let is_rows = |result: &Node| {
                let last = result.unwrapped().method_call().map(|(_, last)| last);
                last.map_or(result.is("identifier") || result.is("subscript"), |last| {
                    is_in(REFINERS, last)
                        || is_in(LOADERS, last)
                        || self.managers.iter().any(|class| class.declared(last).is_some())
                })
            };
            gives_rows &= method.results().iter().any(is_rows)
                && !method.mentions("values")
                && !method.mentions("values_list");
        }
        gives_rows
    }
}

/// The rows that `node` stands for, if it is a queryset or a manager whose making can be followed.
pub fn queryset<'a>(linker: &'a Linker<'a>, node: Node<'a>) -> Option<QuerySet<'a>> {
    rows(linker, node, 0)
}

fn rows<'a>(linker: &'a Linker<'a>, node: Node<'a>, depth: usize) -> Option<QuerySet<'a>> {
    let (node, depth) = (node.unwrapped(), Some(depth + 1).filter(|depth| *depth < MAX_DEPTH)?);
    match node.kind() {
        "identifier" => variable(linker, node, depth),
        "subscript" if node.field("subscript")?.is("slice") => rows(linker, node.child(0)?, depth),
        "attribute" => {
            let (object, name) = node.member()?;
            match model_named(linker, object) {
                Some(model) => manager(linker, model, name),
                None => match row(linker, object, depth) {
                    Some(row) => related(linker, &row, name),
                    None => rows(linker, class_attribute(linker, object, name)?, depth),
                },
            }
        }
        "conditional_expression" => {
            let (mut set, other) =
                (rows(linker, node.child(0)?, depth)?, rows(linker, node.child(2)?, depth)?);
            set.loaded.extend(other.loaded);
            set.follows_keys |= other.follows_keys;
            Some(set).filter(|set| set.model == other.model)
        }
        "call" if calls(linker, node, COLLECTORS) => model_or_rows(linker, node.argument(0)?, depth),
        "call" => {
            if let Some((receiver, name)) = node.method_call()
                && let Some(mut set) = rows(linker, receiver, depth)
            {
                if is_in(LOADERS, name) {
                    set.load(linker, node);
                }
                return (set.apply(linker, name, 0) || is_in(LOADERS, name) || is_in(REFINERS, name))
                    .then_some(set);
            }
            let Value::Function(function) = linker.value(node.callee()?)? else { return None };
            let [result] = function.results()[..] else { return None };
            rows(linker, result, depth)
        }
        _ => None,
    }
}

/// What a class's body gives to `name`, as a view's does to `queryset`, unless a method replaces it.
fn class_attribute<'a>(linker: &'a Linker<'a>, object: Node<'a>, name: &str) -> Option<Node<'a>> {
    let (Value::Instance(class) | Value::Class(class)) = linker.value(object)? else { return None };
    class.declared(name)?.value().filter(|_| linker.assignments(class, name).is_empty())
}

fn model_or_rows<'a>(linker: &'a Linker<'a>, node: Node<'a>, depth: usize) -> Option<QuerySet<'a>> {
    model_named(linker, node)
        .map_or_else(|| rows(linker, node, depth), |model| manager(linker, model, "objects"))
}

fn variable<'a>(linker: &'a Linker<'a>, name: Node<'a>, depth: usize) -> Option<QuerySet<'a>> {
    if name.function().is_some_and(|function| function.mentions("prefetch_related_objects")) {
        return None;
    }
    let mut set = rows(linker, name.binding()?.value()?, depth)?;
    // Another branch may have given the name a queryset that loads more.
    let values = name.bindings_of(name.text()).into_iter().filter_map(|binding| binding.value());
    for value in
        values.filter(|value| value.end() <= name.start() && value.ancestor(&["if_statement"]).is_some())
    {
        LOADERS
            .split(' ')
            .flat_map(|loader| calls_named(value, loader))
            .for_each(|call| set.load(linker, call));
    }
    Some(set)
}

/// The queryset that a single row was taken from.
fn row<'a>(linker: &'a Linker<'a>, node: Node<'a>, depth: usize) -> Option<QuerySet<'a>> {
    let (node, depth) = (node.unwrapped(), Some(depth + 1).filter(|depth| *depth < MAX_DEPTH)?);
    if let Some((receiver, _)) = node.method_call().filter(|(_, name)| is_in(ONE_ROW, name)) {
        return rows(linker, receiver, depth);
    }
    if calls(linker, node, SHORTCUTS) {
        return model_or_rows(linker, node.argument(0)?, depth);
    }
    match node.is("identifier").then(|| node.binding())??.bound {
        Bound::Value { value, .. } => row(linker, value, depth),
        Bound::Element(items) => rows(linker, items, depth),
        _ => match linker.value(node)? {
            Value::Instance(model) if is_model(linker, model) => manager(linker, model, "objects"),
            _ => None,
        },
    }
}

/// The manager `row.name`, with what was prefetched through it.
fn related<'a>(linker: &'a Linker<'a>, row: &QuerySet<'a>, name: &str) -> Option<QuerySet<'a>> {
    let relation = relation(linker, row.model, name).filter(|relation| relation.arity == Arity::Many)?;
    let mut set = manager(linker, relation.target?, "objects")?;
    let prefix = format!("{name}__");
    let inherited =
        row.loaded.iter().filter_map(|path| path.strip_prefix(&prefix).or((path == "*").then_some("*")));
    set.loaded.extend(inherited.map(str::to_owned).chain(relation.back.map(|back| format!("{back}__*"))));
    Some(set)
}

fn manager<'a>(linker: &'a Linker<'a>, model: Node<'a>, name: &str) -> Option<QuerySet<'a>> {
    let name = if is_in("_default_manager _base_manager", name) { "objects" } else { name };
    let mut set = QuerySet { model, managers: Vec::new(), loaded: Vec::new(), follows_keys: false };
    let Some(declared) = own_lineage(linker, model).into_iter().find_map(|class| class.declared(name)) else {
        return (name == "objects").then_some(set);
    };
    let made = declared.value().filter(|made| made.is_call())?;
    add_managers(linker, made, &mut set.managers, 0);
    let is_manager = |value: &Value| value.is(&["*Manager*", "*QuerySet*"]);
    let is_known = set.managers.iter().any(|class| linker.lineage(*class).iter().any(is_manager));
    if !is_known && !linker.value(made).is_some_and(|value| is_manager(&value)) {
        return None;
    }
    set.apply(linker, "get_queryset", 0);
    Some(set)
}

/// Adds the classes named in `Manager.from_queryset(Rows)()` and the like, with their bases and their querysets.
fn add_managers<'a>(linker: &'a Linker<'a>, made: Node<'a>, managers: &mut Vec<Node<'a>>, depth: usize) {
    let names = made.descendants().filter(|node| matches!(node.kind(), "identifier" | "attribute"));
    for name in names.filter(|name| name.field_name() != "attribute" && depth < 3) {
        let Some(Value::Class(class)) = linker.value(name) else {
            let alias = name.is("identifier").then(|| name.binding()?.value()).flatten();
            alias.into_iter().for_each(|value| add_managers(linker, value, managers, depth + 1));
            continue;
        };
        for class in own_lineage(linker, class) {
            if managers.contains(&class) || is_model(linker, class) {
                continue;
            }
            managers.push(class);
            let factory = class.declared("get_queryset").and_then(|method| method.name.parent()?.body());
            for source in class.field("superclasses").into_iter().chain(factory) {
                add_managers(linker, source, managers, depth + 1);
            }
        }
    }
}
