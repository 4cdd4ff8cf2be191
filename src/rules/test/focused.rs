//! `test/focused`: a test that switches all others off.

use super::suite::{Role, RunnerCall};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(node) = found.get("finding").filter(|node| node.field_name() != "function") else { return };
    if cx.module.is_python() {
        return cx.report(Hit::at(node).message("this mark switches the other tests off; remove it"));
    }
    let Some((runner, callee)) = RunnerCall::of(cx.linker, node).zip(node.callee()) else { return };
    let is_focused = runner.has("only") || matches!(runner.name.as_str(), "fit" | "fdescribe");
    if is_focused && matches!(runner.role, Role::Test | Role::Suite) && !is_conditional_skip(node) {
        let message = format!("`{}` switches the other tests off; remove the focus", callee.text());
        cx.report(Hit::at(node).covering(callee.range()).message(message));
    }
}

/// An empty test that is focused in a branch is a way to skip a file.
fn is_conditional_skip(call: Node) -> bool {
    let body =
        call.arguments().find(|it| it.is_function()).and_then(Node::body).filter(|body| body.is_block());
    body.is_some_and(|body| body.children().all(|it| it.is("return_statement") && it.child(0).is_none()))
        && call.ancestor(&["if_statement"]).is_some()
}
