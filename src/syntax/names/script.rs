//! TypeScript's scopes and binding forms. A `var` is taken to belong to its block.

use super::{Binding, Bound};
use crate::syntax::Node;
use crate::syntax::words::last_word;

pub fn lookup<'a>(from: Node<'a>, name: &str) -> Option<(Node<'a>, Vec<Binding<'a>>)> {
    let (scope, mut bindings) = std::iter::once(from).chain(from.ancestors()).find_map(|scope| {
        let bindings = declared(scope, name);
        (!bindings.is_empty()).then_some((scope, bindings))
    })?;
    // `let db;` gets its value elsewhere, often in a test's hook.
    if bindings.iter().all(|binding| binding.is_placeholder() || matches!(binding.bound, Bound::Other)) {
        let is_assigned = |_: &str, after: &str| {
            let next = after.trim_start();
            next.starts_with("??=")
                || next.starts_with("||=")
                || next.starts_with('=') && !next.starts_with("==")
        };
        let same_variable = |target: &Node<'a>| {
            target
                .ancestors()
                .take_while(|inner| *inner != scope)
                .all(|inner| declared(inner, name).is_empty())
        };
        let targets = scope.find_where(name, is_assigned).filter(|target| target.field_name() == "left");
        bindings.extend(targets.filter(same_variable).filter_map(|target| {
            let value = target.parent()?.field("right")?;
            Some(Binding::new(target, Bound::Value { value, path: Vec::new() }))
        }));
    }
    Some((scope, bindings))
}

pub fn declared<'a>(scope: Node<'a>, name: &str) -> Vec<Binding<'a>> {
    let head = match scope.kind() {
        "program" | "statement_block" | "switch_body" => {
            return scope.module.search(scope, name, may_bind, |binding| owner(binding) == Some(scope));
        }
        "for_statement" => scope.field("initializer"),
        "for_in_statement" => scope.field("left").filter(|_| scope.field("kind").is_some()),
        "catch_clause" => scope.field("parameter"),
        _ if scope.is_function() => scope.field("parameters").or(scope.field("parameter")),
        _ => None,
    };
    let bindings = head.into_iter().flat_map(|head| head.find(name)).filter_map(classify);
    bindings.filter(|binding| owner(binding) == Some(scope)).collect()
}

fn owner<'a>(binding: &Binding<'a>) -> Option<Node<'a>> {
    let from = match binding.bound {
        Bound::Definition(definition) => definition,
        _ => binding.name,
    };
    from.ancestors().find(|node| {
        node.is_function()
            || node.is_block()
            || matches!(node.kind(), "switch_body" | "for_statement" | "for_in_statement" | "catch_clause")
    })
}

fn may_bind(before: &str, after: &str) -> bool {
    let near = before.trim_end();
    let declares =
        |text: &str| ["import", "const", "let", "var"].iter().any(|keyword| text.contains(keyword));
    match last_word(near) {
        "const" | "let" | "var" | "using" | "function" | "class" | "enum" | "namespace" | "interface"
        | "type" | "import" => true,
        "as" => before.contains("import"),
        _ if near.ends_with('*') => true,
        // A name in a pattern or a list of imports, which may follow a comment.
        _ => {
            let listed = near.ends_with(['{', ',', ':', '['])
                || near.ends_with("...")
                || near.ends_with("*/")
                || near.rsplit('\n').next().is_some_and(|line| line.contains("//"));
            listed && !after.trim_start().starts_with(['.', '(', '<', '[']) && declares(before)
        }
    }
}

pub fn classify(name: Node<'_>) -> Option<Binding<'_>> {
    let is_name =
        matches!(name.kind(), "identifier" | "type_identifier" | "shorthand_property_identifier_pattern");
    let parent = name.parent().filter(|_| is_name)?;
    let import = |item: Option<&str>| {
        let statement = name.ancestor(&["import_statement"])?;
        let module = statement.field("source").or(parent.field("source"))?.string()?;
        Some(Binding::new(name, Bound::Import { module, item: item.map(str::to_owned) }))
    };
    match parent.kind() {
        "import_clause" => import(Some("default")),
        "namespace_import" | "import_require_clause" => import(None),
        "import_specifier" if parent.field("alias").is_none_or(|alias| alias == name) => {
            import(parent.name())
        }
        "function_declaration"
        | "generator_function_declaration"
        | "function_signature"
        | "class_declaration"
        | "abstract_class_declaration"
        | "interface_declaration"
        | "type_alias_declaration"
        | "enum_declaration"
        | "internal_module"
            if name.field_name() == "name" =>
        {
            Some(Binding::new(name, Bound::Definition(parent)))
        }
        _ => in_pattern(name),
    }
}

/// The binding of a name that is a variable or parameter, or part of one's destructuring pattern.
fn in_pattern(name: Node<'_>) -> Option<Binding<'_>> {
    let mut path = Vec::new();
    let mut by_key = true;
    if name.is("shorthand_property_identifier_pattern") {
        path.push(name.text());
    }
    let mut inner = name;
    for parent in name.ancestors() {
        let annotation = parent.field("type").and_then(|colon| colon.child(0)).filter(|_| inner == name);
        let bound = match (parent.kind(), inner.field_name()) {
            ("pair_pattern", "value") => {
                path.insert(0, parent.field("key")?.text());
                None
            }
            ("object_pattern", _) | ("object_assignment_pattern" | "assignment_pattern", "left") => None,
            ("array_pattern" | "rest_pattern", _) => {
                by_key = false;
                None
            }
            ("variable_declarator", "name") => Some(match parent.field("value").filter(|_| by_key) {
                Some(value) => {
                    required(value, &path).unwrap_or_else(|| Bound::Value { value, path: path.clone() })
                }
                None => Bound::Other,
            }),
            ("required_parameter" | "optional_parameter", "pattern") => {
                let default = parent.field("value").filter(|_| inner == name);
                let function = parent.parent()?.parent().filter(|function| function.is_function())?;
                Some(Bound::Parameter { function, default })
            }
            ("arrow_function", "parameter") => Some(Bound::Parameter { function: parent, default: None }),
            ("for_in_statement", "left") if inner == name => Some(Bound::Element(parent.field("right")?)),
            ("for_in_statement", "left") | ("catch_clause", "parameter") => Some(Bound::Other),
            _ => return None,
        };
        if let Some(bound) = bound {
            return Some(Binding { name, bound, annotation });
        }
        inner = parent;
    }
    None
}

/// `require("m")`, `require("m").item` or `await import("m")` as the import that it is.
fn required<'a>(value: Node<'a>, path: &[&str]) -> Option<Bound<'a>> {
    let (call, item) = match (value.unwrapped().member(), path) {
        (Some((call, item)), []) => (call.unwrapped(), Some(item)),
        (None, []) => (value.unwrapped(), None),
        (None, [item]) => (value.unwrapped(), Some(*item)),
        _ => return None,
    };
    call.callee().filter(|callee| matches!(callee.text(), "require" | "import"))?;
    Some(Bound::Import { module: call.argument(0)?.string()?, item: item.map(str::to_owned) })
}
