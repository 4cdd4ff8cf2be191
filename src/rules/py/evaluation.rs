//! Whether Python, or a library, evaluates a type when the program runs.

use super::handlers::route_decorator;
use super::names::{is_in, last_name, owner, package, reference};
use super::types::{Position, position};
use crate::link::{Linker, Value};
use crate::syntax::{Module, Node};

/// Packages that evaluate the annotations of their subclasses and of what they decorate, postponed or not.
const EVALUATORS: &str = "advanced_alchemy agents beanie beartype cappa cattrs cyclopts dacite dagster \
    dataclasses_json discord django_ninja fastapi fastmcp flask_sqlalchemy hydra inject injector langchain \
    langchain_core langgraph litestar marshmallow_dataclass mashumaro mcp msgspec ninja odmantic omegaconf ormar \
    pandera prefect pydantic pydantic_ai pydantic_settings serde sqlalchemy sqlmodel strawberry temporalio \
    typeguard typer tyro";
/// Calls that make a parameter one that FastAPI or Typer fills.
const MARKERS: &str = "Argument Body Cookie Depends File Form Header Option Path Query Security";
/// Calls that read the signature of the function or class that they are given.
const READERS: &str = "Depends Security TypeAdapter add_api_route get_type_hints run";

/// Whether the type at `node` is evaluated at run time, so that it must be valid on the oldest Python.
pub fn is_evaluated<'a>(linker: &'a Linker<'a>, node: Node<'a>) -> bool {
    if node.module.path.ends_with(".pyi") || is_for_type_checkers(node) {
        return false;
    }
    let is_quoted = node.ancestor(&["string"]).is_some();
    match position(linker, node) {
        Some(Position::Annotation(holder)) if is_local_variable(holder) => false,
        Some(Position::Annotation(holder)) => {
            !(is_quoted || postpones_annotations(node.module)) || is_read_by_library(linker, holder)
        }
        Some(Position::Argument) => !is_quoted,
        Some(Position::Alias) => !is_quoted || imports_evaluator(node.module),
        None => true,
    }
}

/// Whether the module starts with `from __future__ import annotations`.
pub fn postpones_annotations(module: &Module) -> bool {
    let mut statements = module.root().find("__future__").filter_map(Node::parent);
    statements.any(|statement| statement.is("future_import_statement") && statement.mentions("annotations"))
}

fn is_for_type_checkers(node: Node) -> bool {
    node.module.text[..node.start()].contains("TYPE_CHECKING")
        && node.ancestors().filter(|block| block.field_name() == "consequence").any(|block| {
            block.parent().and_then(|branch| last_name(branch.field("condition")?)) == Some("TYPE_CHECKING")
        })
}

fn is_local_variable(holder: Node) -> bool {
    holder.is("assignment") && owner(holder).is_none() && holder.function().is_some()
}

fn is_read_by_library<'a>(linker: &'a Linker<'a>, holder: Node<'a>) -> bool {
    let is_read =
        |definition| has_evaluating_decorator(linker, definition) || is_handed_over(linker, definition);
    if holder.is_function() {
        let class = owner(holder).filter(|_| matches!(holder.name(), Some("__init__" | "__call__")));
        // A dependency shows no sign of being one when only other modules pass it to `Depends`.
        let is_dependency = || {
            holder.module.path.split(['/', '.']).any(|part| is_in("deps dependencies", part))
                && linker.depends_on(&holder.module.path, "fastapi")
        };
        return is_read(holder)
            || is_injected(linker, holder)
            || class.is_some_and(is_read)
            || is_dependency();
    }
    let Some(class) = owner(holder) else { return false };
    let lineage = linker.lineage(class);
    // Pydantic reads a dataclass or a typed dictionary too, once a model or a route names it.
    let is_record =
        || !class.decorators().is_empty() || lineage.iter().any(|base| base.is(&["*Dict", "*Tuple"]));
    lineage.iter().any(is_evaluator)
        || holder.mentions("Mapped")
        || is_read(class)
        || is_record() && imports_evaluator(class.module)
}

/// Whether FastAPI or Typer fills the function's parameters, as it does for a route, a dependency or a command.
pub fn is_injected<'a>(linker: &'a Linker<'a>, function: Node<'a>) -> bool {
    let Some(parameters) = function.field("parameters") else { return false };
    let is_framework = |node: Node<'a>| {
        linker.value(node).is_some_and(|value| value.is(&["fastapi*", "ninja*", "typer*", "litestar*"]))
    };
    let mut markers = MARKERS.split(' ').flat_map(|marker| parameters.find(marker));
    markers.any(|name| reference(name).is_some_and(is_framework))
        || route_decorator(linker, function).is_some_and(|route| {
            let callee = route.callee().unwrap_or(route);
            is_framework(callee) || linker.value(callee).is_none()
        })
}

fn has_evaluating_decorator<'a>(linker: &'a Linker<'a>, definition: Node<'a>) -> bool {
    definition.decorators().into_iter().any(|decorator| {
        let callee = decorator.callee().unwrap_or(decorator);
        // `functools.singledispatch` reads the annotation of what it registers.
        last_name(callee) == Some("register")
            || match linker.value(callee) {
                Some(Value::Function(own) | Value::Class(own)) => own.module.text.contains("get_type_hints"),
                value => value.is_some_and(|value| is_evaluator(&value)),
            }
    })
}

/// Whether its own module passes the definition to something that reads annotations, as in `Depends(current_user)`.
fn is_handed_over<'a>(linker: &'a Linker<'a>, definition: Node<'a>) -> bool {
    let Some(name) = definition.name() else { return false };
    let is_argument = |before: &str, after: &str| {
        before.trim_end().ends_with(['(', ',', '=']) && after.trim_start().starts_with([')', ','])
    };
    definition.module.root().find_where(name, is_argument).any(|passed| {
        let callee = passed.ancestor(&["call"]).and_then(Node::callee);
        callee
            .filter(|callee| last_name(*callee).is_some_and(|last| is_in(READERS, last)))
            .and_then(|callee| linker.value(callee))
            .is_some_and(|value| is_evaluator(&value) || value.is(&["typing*.get_type_hints"]))
    })
}

fn is_evaluator(value: &Value) -> bool {
    package(value).is_some_and(|package| is_in(EVALUATORS, package))
        || value.is(&["pydantic*", "fastapi*", "*.BaseModel"])
}

fn imports_evaluator(module: &Module) -> bool {
    let imported =
        module.text.lines().filter_map(|line| line.strip_prefix("from ").or(line.strip_prefix("import ")));
    imported.filter_map(|rest| rest.split([' ', '.']).next()).any(|package| is_in(EVALUATORS, package))
}
