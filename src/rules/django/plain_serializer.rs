//! `django/plain-serializer`: a `Serializer` whose fields are those of a model.

use super::models::{app_folder, declarations, field_class, is_model, models_module};
use crate::link::{Linker, Value};
use crate::rules::py::names::own_lineage;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some((class, name)) = found.get("class").and_then(|class| Some((class, class.field("name")?))) else {
        return;
    };
    let linker = cx.linker;
    if !linker.inherits(class, &["rest_framework*.Serializer"])
        || linker.inherits(class, &["*ModelSerializer"])
    {
        return;
    }
    let stated: Vec<&str> =
        declarations(class).map(|(name, _)| name).filter(|name| !matches!(*name, "id" | "pk")).collect();
    let restates = |model: &Node<'a>| {
        let fields = fields(linker, *model);
        let shared = stated
            .iter()
            .filter(|name| fields.contains(name) || fields.contains(&name.trim_end_matches("_id")))
            .count();
        // A few common names prove nothing, unless the serializer names the model or covers most of it.
        let is_named = model.name().is_some_and(|model| name.text().contains(model) || class.mentions(model));
        shared >= cx.threshold("fields")
            && shared * 4 >= stated.len() * 3
            && (is_named || shared * 3 >= fields.len() * 2)
    };
    if let Some(model) =
        candidates(linker, class).into_iter().find(restates).and_then(|model| model.field("name"))
    {
        let message = format!("`{}` restates `{}`; make it a `ModelSerializer`", name.text(), model.text());
        cx.report(Hit::at(name).message(message).related(model.related("the model has the same fields")));
    }
}

/// The models that the serializer's file imports or defines, and those of its app.
fn candidates<'a>(linker: &'a Linker<'a>, serializer: Node<'a>) -> Vec<Node<'a>> {
    let modules =
        std::iter::once(serializer.module).chain(models_module(linker, app_folder(&serializer.module.path)));
    let statements = modules.flat_map(|module| {
        module.statements_where(|text| text.starts_with("from ") || text.starts_with("class "))
    });
    let names = statements.flat_map(|statement| statement.fields("name"));
    let names = names.map(|name| name.field("alias").or(name.child(0)).unwrap_or(name));
    let values = names.filter_map(|name| linker.binding_value(&name.as_binding()?));
    let classes = values.filter_map(|value| if let Value::Class(class) = value { Some(class) } else { None });
    classes.filter(|class| is_model(linker, *class)).collect()
}

fn fields<'a>(linker: &'a Linker<'a>, model: Node<'a>) -> Vec<&'a str> {
    let declared = own_lineage(linker, model).into_iter().flat_map(declarations);
    declared.filter(|(_, call)| field_class(linker, *call).is_some()).map(|(name, _)| name).collect()
}
