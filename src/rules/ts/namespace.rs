//! `ts/namespace`.

use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(namespace) = found.get("finding") else { return };
    let Some(name) = namespace.field("name").filter(|name| !name.is("string")) else { return };
    let is_declarations = [".d.ts", ".d.mts", ".d.cts"].iter().any(|ending| cx.module.path.ends_with(ending));
    let is_inner = namespace.ancestor(&["ambient_declaration", "internal_module", "module"]).is_some();
    if !is_declarations && !is_inner && is_value(namespace) {
        let message = format!("namespace `{}` holds values; export them from a module", name.text());
        cx.report(Hit::at(name).covering(namespace.start()..name.end()).message(message));
    }
}

/// Whether a statement leaves code behind when its types are stripped.
fn is_value(statement: Node) -> bool {
    match statement.kind() {
        "internal_module" | "module" => statement.body().is_some_and(|body| body.children().any(is_value)),
        "export_statement" => statement.field("declaration").is_some_and(is_value),
        "expression_statement" => statement.child(0).is_some_and(is_value),
        "ambient_declaration"
        | "empty_statement"
        | "function_signature"
        | "import_alias"
        | "interface_declaration"
        | "type_alias_declaration" => false,
        _ => true,
    }
}
