//! `ts/missing-return-type`.

use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(function) = found.get("finding") else { return };
    let variable = function.parent().filter(|parent| parent.is("variable_declarator"));
    let declaration = variable.and_then(Node::parent).unwrap_or(function);
    let name = variable.unwrap_or(function).field("name");
    let is_exported = declaration.parent().is_some_and(|parent| {
        parent.is("export_statement") || parent.is_root() && name.is_some_and(is_exported_later)
    });
    if !is_exported || variable.is_some_and(|variable| variable.field("type").is_some()) {
        return;
    }
    if is_component(function, name)
        || name.is_some_and(|name| {
            name.bindings_of(name.text())
                .iter()
                .any(|it| it.name.parent().is_some_and(|it| it.is("function_signature")))
        })
    {
        return;
    }
    let Some(place) = name.or(function.field("parameters")).or(function.field("parameter")) else { return };
    let subject = name.map_or("the default export".to_owned(), |name| format!("`{}`", name.text()));
    cx.report(Hit::at(place).message(format!("{subject} has no return type")));
}

/// Whether `export { name }` or `export default name` exports it.
fn is_exported_later(name: Node) -> bool {
    name.module.root().find(name.text()).filter_map(Node::parent).any(|parent| {
        parent.is("export_statement")
            || parent.is("export_specifier") && parent.statement().field("source").is_none()
    })
}

fn is_component(function: Node, name: Option<Node>) -> bool {
    // `GET` and `POST` are route handlers.
    let is_pascal_case =
        |name: &str| name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
    function.module.path.ends_with('x')
        && (name.is_some_and(|name| is_pascal_case(name.text()))
            || function.results().iter().any(|result| result.unwrapped().kind().starts_with("jsx_")))
}
