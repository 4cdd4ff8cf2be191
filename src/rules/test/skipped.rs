//! `test/skipped`: a test that is always skipped, and nobody says why.

use super::suite::{Block, Role, RunnerCall};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// Comments that speak to a tool.
const PRAGMAS: &[&str] =
    &["eslint-", "oxlint-", "biome-ignore", "@ts-", "prettier-", "noqa", "type:", "pylint:"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(skip) = found.get("finding") else { return };
    let is_bare = if cx.module.is_python() { python(cx, skip) } else { script(cx, skip) };
    if is_bare && !is_explained(skip) && !cites_issue(cx, skip) {
        let name = skip.callee().unwrap_or(skip);
        let message = format!("`{}` gives no reason; say why, or delete the test", name.text());
        cx.report(Hit::at(skip).covering(name.range()).message(message));
    }
}

fn python<'a>(cx: &Context<'a>, skip: Node<'a>) -> bool {
    let name = skip.callee().unwrap_or(skip);
    let reason = skip.argument(0).or_else(|| skip.keyword("reason")).or_else(|| skip.keyword("msg"));
    if reason.is_some_and(|reason| reason.string().is_none_or(|text| !text.trim().is_empty())) {
        return false;
    }
    if cx.linker.resolves_to(name, &["pytest.mark.skip", "unittest.skip"]) {
        let is_mark = |outer: Node| outer.is("decorator") || outer.text().starts_with("pytestmark");
        return skip.field_name() != "function"
            && skip.ancestors().any(is_mark)
            && !is_conditional(skip, None);
    }
    let skips = cx.linker.resolves_to(name, &["pytest.skip"]) || name.text() == "self.skipTest";
    skip.is_call() && skips && always_runs(cx, skip)
}

fn script<'a>(cx: &Context<'a>, call: Node<'a>) -> bool {
    if call.callee().is_some_and(|callee| callee.text() == "this.skip") {
        return always_runs(cx, call);
    }
    let Some(runner) = RunnerCall::of(cx.linker, call).filter(|_| call.field_name() != "function") else {
        return false;
    };
    if !(runner.has("skip") || runner.has("fixme") || runner.name.starts_with('x')) {
        return false;
    }
    match call.argument(0) {
        // Playwright's `test.skip()` skips the test or the suite around it.
        None => !is_conditional(call, call.function()),
        // With a condition first, it is no declaration.
        Some(first) => {
            let is_titled = first.string().is_some() || call.argument(1).is_some_and(Node::is_function);
            (is_titled || runner.has("each")) && !is_conditional(call, call.function())
        }
    }
}

fn always_runs<'a>(cx: &Context<'a>, call: Node<'a>) -> bool {
    let block =
        Block::running(cx.linker, call).filter(|block| block.role == Role::Test || !cx.module.is_python());
    let may_return_first = |block: Block| block.node.find("return").any(|word| word.start() < call.start());
    block.is_some_and(|block| !is_conditional(call, block.callback()) && !may_return_first(block))
}

/// Whether a branch lies between `node` and `outer`.
fn is_conditional(node: Node, outer: Option<Node>) -> bool {
    let branches = [
        "if_statement",
        "conditional_expression",
        "ternary_expression",
        "binary_expression",
        "boolean_operator",
        "except_clause",
        "catch_clause",
        "switch_case",
        "case_clause",
    ];
    node.ancestors().take_while(|it| Some(*it) != outer).any(|it| branches.contains(&it.kind()))
}

/// Whether its title or that of a suite around it points to a tracker, as "issue #12" does.
fn cites_issue<'a>(cx: &Context<'a>, skip: Node<'a>) -> bool {
    let blocks = std::iter::once(skip).chain(skip.ancestors()).filter_map(|node| Block::of(cx.linker, node));
    blocks.map(|block| block.title().to_lowercase()).any(|title| {
        let mut rests = ["issue #", "bug #"].into_iter().filter_map(|lead| Some(title.split_once(lead)?.1));
        rests.any(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    })
}

/// Whether a comment stands right above the skip, on its line, or on the next.
fn is_explained(skip: Node) -> bool {
    let (module, text) = (skip.module, skip.module.text.as_str());
    let statement = skip.statement().start();
    let previous_code = |at: usize| {
        let mut end = text[..at].trim_end().len();
        while end > 0 && module.is_comment_at(end - 1) {
            let start = module.comments_in(0..end).last().map_or(0, Node::start);
            end = text[..start].trim_end().len();
        }
        end
    };
    let line_end = |at: usize| text[at..].find('\n').map_or(text.len(), |end| at + end);
    let next_line_end = line_end((line_end(skip.start()) + 1).min(text.len()));
    let is_reason = |comment: Node| {
        let words = comment.text().trim_start_matches(['/', '*', '#', ' ']);
        let is_pragma = PRAGMAS.iter().any(|pragma| words.starts_with(pragma)) && !words.contains(" -- ");
        !is_pragma && words.contains(char::is_alphabetic)
    };
    let above = module.comments_in(line_end(previous_code(statement)).min(statement)..statement);
    let at_top = module.comments_in(0..if previous_code(statement) == 0 { statement } else { 0 });
    above.chain(at_top).chain(module.comments_in(statement..next_line_end)).any(is_reason)
}
