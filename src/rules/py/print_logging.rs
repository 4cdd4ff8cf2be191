//! `py/print-logging`: `print()` in code that nobody runs at a terminal.

use super::names::{last_name, value_is};
use super::roles::is_command;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const COMMAND_LIBRARIES: &[&str] = &["click*", "cyclopts*", "invoke*", "typer*", "flask*.cli.*"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(call) = found.get("finding") else { return };
    let path = &cx.module.path;
    let writes_file =
        call.keyword("file").is_some_and(|file| !matches!(last_name(file), Some("stdout" | "stderr")));
    let is_script = is_command(path)
        || cx.module.root().find("parse_args").next().is_some()
        || cx.module.text.starts_with("#!")
        || cx.linker.is_entry_point(path);
    if !writes_file
        && !is_script
        && !call.ancestors().any(|outer| is_main_block(outer) || is_entry(cx, outer))
    {
        cx.report(Hit::at(call));
    }
}

fn is_main_block(node: Node) -> bool {
    let condition = node
        .parent()
        .filter(|_| node.field_name() == "consequence")
        .and_then(|branch| branch.field("condition"));
    condition.is_some_and(|test| {
        test.mentions("__name__") && test.mentions("__main__") && !test.text().contains("!=")
    })
}

/// Whether `function` is a command, or is what the `__main__` block starts.
fn is_entry<'a>(cx: &Context<'a>, function: Node<'a>) -> bool {
    let Some(name) = function.name().filter(|_| function.is("function_definition")) else { return false };
    let takes_no_input = name == "main" || function.parameters().next().is_none();
    let is_started = |used: Node| {
        // In `print(total())` the block itself talks to the user, and `total` is ordinary code.
        used.ancestors().any(is_main_block) && !used.statement().mentions("print")
    };
    function.decorators().into_iter().any(|decorator| value_is(cx.linker, decorator, COMMAND_LIBRARIES))
        || takes_no_input && cx.module.root().find(name).any(is_started)
}
