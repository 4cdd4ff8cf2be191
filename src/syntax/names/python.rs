//! Python's scopes and binding forms.

use super::{Binding, Bound};
use crate::syntax::Node;
use crate::syntax::words::{first_word, last_word};

const COMPREHENSIONS: &[&str] =
    &["list_comprehension", "set_comprehension", "dictionary_comprehension", "generator_expression"];

pub fn lookup<'a>(from: Node<'a>, name: &str) -> Option<(Node<'a>, Vec<Binding<'a>>)> {
    let mut inner = from;
    let mut in_function = false;
    for scope in std::iter::once(from).chain(from.ancestors()) {
        // Annotations, defaults and bases are read in the scope around a definition.
        let in_body = inner.field_name() == "body" && inner != scope;
        let bindings = match scope.kind() {
            "function_definition" | "lambda" if in_body => {
                in_function = true;
                declared(scope, name)
            }
            "class_definition" if in_body && !std::mem::replace(&mut in_function, true) => {
                declared(scope, name)
            }
            "module" => declared(scope, name),
            kind if COMPREHENSIONS.contains(&kind) => {
                let targets = scope.children().filter(|clause| clause.is("for_in_clause"));
                let targets = targets.filter_map(|clause| clause.field("left"));
                targets.flat_map(|target| target.find(name)).filter_map(classify).collect()
            }
            _ => Vec::new(),
        };
        if !bindings.is_empty() {
            return Some((scope, bindings));
        }
        inner = scope;
    }
    None
}

pub fn declared<'a>(scope: Node<'a>, name: &str) -> Vec<Binding<'a>> {
    let parameters = scope.field("parameters").into_iter().flat_map(|list| list.find(name));
    let mut bindings: Vec<Binding> = parameters.filter_map(classify).collect();
    let Some(body) = Some(scope).filter(|scope| scope.is_root()).or(scope.body()) else { return bindings };
    let local = scope.module.search(body, name, may_bind, |binding| owner(binding.name) == Some(scope));
    let is_outer = |binding: &Binding| {
        binding
            .name
            .parent()
            .is_some_and(|parent| matches!(parent.kind(), "global_statement" | "nonlocal_statement"))
    };
    if !local.iter().any(is_outer) {
        bindings.extend(local);
    }
    // `engine = None`, which a function sets later through `global engine`.
    if scope.is_root() && !bindings.is_empty() && bindings.iter().all(Binding::is_placeholder) {
        let targets = scope.find_where(name, |_, after| after.starts_with(" = ")).filter_map(classify);
        let is_global = |function: Node| declared(function, name).is_empty();
        bindings.extend(
            targets.filter(|target| {
                owner(target.name).filter(|owner| owner.is_function()).is_some_and(is_global)
            }),
        );
    }
    bindings
}

/// The scope in whose statements `name` is bound. Parameters and comprehension variables have none.
fn owner(name: Node<'_>) -> Option<Node<'_>> {
    let mut inner = name;
    for node in name.ancestors() {
        match node.kind() {
            "parameters" | "lambda_parameters" | "for_in_clause" => return None,
            "function_definition" | "class_definition" | "lambda" if inner.field_name() == "body" => {
                return Some(node);
            }
            "module" => return Some(node),
            _ => inner = node,
        }
    }
    None
}

fn may_bind(before: &str, after: &str) -> bool {
    let (near, next) = (before.trim_end(), after.trim_start());
    if near.ends_with('.') || next.starts_with('.') && !before.contains("import") {
        return false;
    }
    if matches!(last_word(near), "def" | "class" | "as" | "for" | "type") || next.starts_with(":=") {
        return true;
    }
    let line = &before[before.rfind(['\n', ';']).map_or(0, |at| at + 1)..];
    match first_word(before) {
        "import" | "from" | "global" | "nonlocal" | "for" | "match" => true,
        "async" if before[5..].trim_start().starts_with("for") => true,
        "def" | "async" | "" if before.contains("def ") => false,
        _ if before.is_empty() => next.starts_with([':', '=', ',']),
        _ if line.contains("import ") => true,
        // A later target of `a, b = …` or `a = b = …`, but no keyword argument.
        _ => {
            let depth = before
                .matches(['(', '[', '{'])
                .count()
                .saturating_sub(before.matches([')', ']', '}']).count());
            let in_targets = before.starts_with(['(', '['])
                || !before.contains('=') && (depth == 0 || near.contains(", ("));
            (depth == 0 && (next.starts_with('=') || next.starts_with(':') && near.ends_with([':', ';'])))
                || (in_targets && next.starts_with([',', ')', ']']) && after.contains('='))
        }
    }
}

pub fn classify(name: Node<'_>) -> Option<Binding<'_>> {
    let parent = name.parent().filter(|_| name.is("identifier"))?;
    let field = name.field_name();
    let bound = match parent.kind() {
        "function_definition" | "class_definition" if field == "name" => Bound::Definition(parent),
        "assignment" if field == "left" => {
            let mut value = parent.field("right");
            while let Some(chained) = value.filter(|value| value.is("assignment")) {
                value = chained.field("right");
            }
            let bound = value.map_or(Bound::Other, |value| Bound::Value { value, path: Vec::new() });
            return Some(Binding { name, bound, annotation: parent.field("type") });
        }
        "named_expression" if field == "name" => {
            Bound::Value { value: parent.field("value")?, path: Vec::new() }
        }
        "type" if parent.field_name() == "left" => {
            Bound::Value { value: parent.parent()?.field("right")?, path: Vec::new() }
        }
        "for_statement" | "for_in_clause" if field == "left" => Bound::Element(parent.field("right")?),
        "as_pattern_target" => {
            let pattern = parent.parent()?;
            let is_with = pattern.ancestors().take(2).any(|node| node.is("with_item"));
            if is_with { Bound::Entered(pattern.child(0)?) } else { Bound::Other }
        }
        "dotted_name" | "aliased_import" => import(name, parent)?,
        "global_statement" | "nonlocal_statement" | "pattern_list" | "tuple_pattern" | "list_pattern" => {
            Bound::Other
        }
        "parameters" | "lambda_parameters" => Bound::Parameter { function: parent.parent()?, default: None },
        "typed_parameter" | "default_parameter" | "typed_default_parameter"
            if parent.child(0) == Some(name) =>
        {
            let bound =
                Bound::Parameter { function: parent.parent()?.parent()?, default: parent.field("value") };
            return Some(Binding { name, bound, annotation: parent.field("type") });
        }
        "list_splat_pattern" | "dictionary_splat_pattern" => Bound::Other,
        _ => return None,
    };
    Some(Binding::new(name, bound))
}

fn import<'a>(name: Node<'a>, parent: Node<'a>) -> Option<Bound<'a>> {
    let compact = |node: Node| node.text().split_whitespace().collect::<String>();
    let imported = match parent.kind() {
        "aliased_import" => compact(parent.field("name")?),
        // `import a.b` binds `a`.
        _ if parent.start() == name.start() && parent.field_name() == "name" => name.text().to_owned(),
        _ => return None,
    };
    let statement = parent.parent()?;
    match statement.kind() {
        "import_statement" => Some(Bound::Import { module: imported, item: None }),
        "import_from_statement" => {
            Some(Bound::Import { module: compact(statement.field("module_name")?), item: Some(imported) })
        }
        _ => None,
    }
}
