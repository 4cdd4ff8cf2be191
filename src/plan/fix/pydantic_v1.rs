//! The renames of Pydantic 2: methods, plain validators and a plain `class Config`.

use super::Site;
use super::edit::{DROPS_COMMENT, Outcome, Rewrite, UNUSUAL, has_comment, indentation, line_end};
use crate::link::Linker;
use crate::rules::py::names::{call_of, has_decorator, is_in, leaf, owner};
use crate::rules::py::pydantic_v1::METHODS;
use crate::syntax::Node;

const DUMP_KEYWORDS: &str = "by_alias exclude exclude_defaults exclude_none exclude_unset include";
const KEPT_SETTINGS: &str = "alias_generator arbitrary_types_allowed extra from_attributes frozen json_encoders \
    json_schema_extra populate_by_name protected_namespaces str_strip_whitespace strict title use_enum_values \
    validate_assignment validate_default";
const RENAMED_SETTINGS: &[(&str, &str)] = &[
    ("allow_population_by_field_name", "populate_by_name"),
    ("anystr_lower", "str_to_lower"),
    ("anystr_strip_whitespace", "str_strip_whitespace"),
    ("anystr_upper", "str_to_upper"),
    ("max_anystr_length", "str_max_length"),
    ("min_anystr_length", "str_min_length"),
    ("orm_mode", "from_attributes"),
    ("schema_extra", "json_schema_extra"),
    ("validate_all", "validate_default"),
];
const MORE_THAN_A_RENAME: &str = "Pydantic 2 needs more than a new name here";
const STILL_V1: &str = "the model is built on `pydantic.v1`, which has only the old names";

pub fn rewrite<'a>(site: &Site<'a, '_>) -> Outcome {
    let (linker, node) = (site.linker, site.node);
    let named = site.finding.related.first().and_then(|model| {
        let module = linker.module(&model.path)?;
        module.root().find("class").find(|keyword| keyword.line() == model.line)?.parent()
    });
    let is_method = site.finding.category.as_deref() == Some("method");
    let model = if is_method {
        named
    } else {
        node.ancestors().filter(|outer| outer.is_class()).find(|class| class.name() != Some("Config"))
    };
    if model
        .map_or(node.module.text.contains("pydantic.v1"), |model| linker.inherits(model, &["pydantic.v1*"]))
    {
        return Err(STILL_V1);
    }
    match site.finding.category.as_deref() {
        Some("method") => method(node),
        Some("validator") => validator(linker, node),
        _ => config(linker, node.parent().ok_or(UNUSUAL)?),
    }
}

fn keywords(call: Node<'_>) -> Vec<Node<'_>> {
    let arguments = call.field("arguments").into_iter().flat_map(Node::children);
    arguments.filter(|it| matches!(it.kind(), "keyword_argument" | "dictionary_splat")).collect()
}

fn method(attribute: Node) -> Outcome {
    let (name, call) = attribute.field("attribute").zip(call_of(attribute)).ok_or(UNUSUAL)?;
    let &(old, new) = METHODS.iter().find(|(old, _)| *old == name.text()).ok_or(UNUSUAL)?;
    let is_dump = matches!(old, "dict" | "json");
    let is_kept = |keyword: &Node| keyword.name().is_some_and(|name| is_dump && is_in(DUMP_KEYWORDS, name));
    let positional = usize::from(!is_dump && old != "update_forward_refs");
    if call.arguments().count() != positional || !keywords(call).iter().all(is_kept) {
        return Err(MORE_THAN_A_RENAME);
    }
    let mut rewrite = Rewrite::of(attribute.module);
    rewrite.replace(name.range(), new);
    if old == "from_orm" {
        rewrite.add_argument(call, "from_attributes=True".to_owned())?;
    }
    Ok(rewrite)
}

fn validator<'a>(linker: &'a Linker<'a>, decorator: Node<'a>) -> Outcome {
    let callee = decorator.callee().ok_or(MORE_THAN_A_RENAME)?;
    let function = decorator.statement().field("definition").ok_or(UNUSUAL)?;
    let old = linker.qualified(callee).ok_or(UNUSUAL)?;
    let is_early = |keyword: &Node| {
        keyword.name() == Some("pre") && keyword.field("value").is_some_and(|it| it.is("true"))
    };
    let (options, is_root) = (keywords(decorator), leaf(&old) == "root_validator");
    // A late root validator gets the model in place of a dictionary, and `values` has become `info.data`.
    let takes_value = matches!(function.parameters().collect::<Vec<_>>()[..], [first, value] if first.text() == "cls" && !value.text().starts_with('*'));
    if !takes_value
        || !options.iter().all(is_early)
        || is_root && options.is_empty()
        || old.starts_with("pydantic.v1")
    {
        return Err(MORE_THAN_A_RENAME);
    }
    let mut rewrite = Rewrite::of(decorator.module);
    let new = rewrite.import(
        linker,
        decorator,
        "pydantic",
        if is_root { "model_validator" } else { "field_validator" },
    )?;
    rewrite.replace(callee.range(), new);
    rewrite.release(callee);
    options.iter().for_each(|early| rewrite.replace(early.range(), "mode=\"before\""));
    if !has_decorator(function, "classmethod") {
        let last = function.decorators().pop().ok_or(UNUSUAL)?;
        let line = format!("\n{}@classmethod", indentation(function).ok_or(UNUSUAL)?);
        rewrite.insert(line_end(&decorator.module.text, last.end()), line);
    }
    Ok(rewrite)
}

fn config<'a>(linker: &'a Linker<'a>, class: Node<'a>) -> Outcome {
    let model = owner(class).ok_or(UNUSUAL)?;
    let is_read = class.module.text.contains(".Config") || model.declared("model_config").is_some();
    if is_read || class.field("superclasses").is_some() || !class.decorators().is_empty() {
        return Err(MORE_THAN_A_RENAME);
    }
    if has_comment(class) {
        return Err(DROPS_COMMENT);
    }
    let setting = |statement: Node| {
        let assignment = statement.child_of_kind("assignment")?;
        let (old, value) = (assignment.field("left")?.text(), assignment.field("right")?);
        let renamed = RENAMED_SETTINGS.iter().find(|(name, _)| *name == old).map(|(_, new)| *new);
        let name = renamed.or(is_in(KEPT_SETTINGS, old).then_some(old))?;
        (!matches!(value.kind(), "assignment" | "expression_list"))
            .then(|| format!("{name}={}", value.text()))
    };
    let settings: Option<Vec<String>> = class.body().ok_or(UNUSUAL)?.children().map(setting).collect();
    let settings = settings.ok_or(MORE_THAN_A_RENAME)?;
    let mut rewrite = Rewrite::of(class.module);
    let maker = rewrite.import(linker, class, "pydantic", "ConfigDict")?;
    let (indent, line) = (indentation(class).ok_or(UNUSUAL)?, settings.join(", "));
    let arguments = match class.body().and_then(|body| indentation(body.child(0)?)) {
        Some(inner) if line.len() > 55 => {
            format!("\n{inner}{},\n{indent}", settings.join(&format!(",\n{inner}")))
        }
        _ => line,
    };
    rewrite.replace(class.range(), format!("model_config = {maker}({arguments})"));
    Ok(rewrite)
}
