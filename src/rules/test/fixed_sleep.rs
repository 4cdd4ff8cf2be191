//! `test/fixed-sleep`: waiting for a fixed time, and then asserting.

use super::suite::{Block, Role, arranged_in_file, next_statement};
use crate::link::Value;
use crate::model::Severity;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const SLEEPS: &[&str] = &[
    "time.sleep",
    "asyncio.sleep",
    "anyio.sleep",
    "trio.sleep",
    "gevent.sleep",
    "timers/promises.setTimeout",
    "timers/promises.scheduler.wait",
    "timers.promises.setTimeout",
    "delay",
    "Bun.sleep",
    "cy.wait",
    "browser.pause",
];
const FAKE_TIME: &[&str] = &[
    "useFakeTimers",
    "FakeTimers.install",
    "mock.timers",
    ".sleep\"",
    ".sleep'",
    "\"sleep\"",
    "'sleep'",
    "mock_sleep",
    "_sleep:",
    "autojump",
    "looptime",
];
const LOOPS: &[&str] = &["while_statement", "do_statement", "for_statement", "for_in_statement"];
/// The longest sleep, in milliseconds, that may be there only to make two timestamps differ.
const MAX_TICK: f64 = 10.0;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(call) = found.get("finding") else { return };
    let Some((wait, duration)) = sleep(cx, call) else { return };
    let Some(test) = Block::running(cx.linker, wait).filter(|block| block.role == Role::Test) else { return };
    let length = cx.linker.constant(duration).unwrap_or(duration);
    let is_in_seconds = cx.module.is_python() && !call.mentions("wait_for_timeout");
    let (unit, scale) = if is_in_seconds { ("s", 1000.0) } else { ("ms", 1.0) };
    let number = length.text().replace('_', "").parse::<f64>().ok();
    let is_at_most = |milliseconds: f64| number.is_some_and(|number| number * scale <= milliseconds);
    if is_at_most(0.0)
        || is_at_most(MAX_TICK) && is_beside_timestamp(wait)
        || length.string().is_some()
        || is_part_of_the_test(wait, test)
        || !test.asserts_after(call)
    {
        return;
    }
    let has_real_timers = test.node.find("useRealTimers").any(|word| word.start() < call.start());
    if has_real_timers || !arranged_in_file(cx.linker, test, FAKE_TIME) {
        let time =
            number.map_or_else(|| format!("`{}`", duration.text()), |number| format!("{number} {unit}"));
        let message = format!("sleeps for {time} and then asserts; wait for the condition itself");
        let hit = Hit::at(call).message(message).category("timing");
        // So short a sleep is seldom a guess at how long some work takes.
        cx.report(if is_at_most(1.0) { hit.severity(Severity::Note) } else { hit });
    }
}

/// Whether the statement before or after it keeps the present moment in a variable.
fn is_beside_timestamp(wait: Node) -> bool {
    let statement = wait.statement();
    let before =
        statement.parent().and_then(|block| block.children().take_while(|it| *it != statement).last());
    let mut values =
        before.into_iter().chain(next_statement(wait)).filter_map(|it| it.text().split_once(" = "));
    values.any(|(_, value)| {
        ["new Date()", "datetime.now(", "timezone.now("].iter().any(|it| value.starts_with(it))
    })
}

/// If `call` sleeps: the expression that the test waits on, and for how long.
fn sleep<'a>(cx: &Context<'a>, call: Node<'a>) -> Option<(Node<'a>, Node<'a>)> {
    let callee = call.callee()?;
    let name = callee.member().map_or(callee.text(), |(_, name)| name);
    let value = cx.linker.value(callee);
    if value
        .as_ref()
        .is_some_and(|timer| timer.is(&["setTimeout", "window.setTimeout", "global*.setTimeout"]))
    {
        let (callback, duration) = (call.argument(0)?, call.argument(1)?);
        let promise = call.function().and_then(|executor| executor.parent()?.parent());
        return match promise.filter(|it| it.is("new_expression")) {
            Some(promise) => is_waited_for(promise).then_some((promise, duration)),
            None => (callback.is_function() && callback.mentions("done")).then_some((call, duration)),
        };
    }
    let sleeps = match &value {
        _ if matches!(name, "waitForTimeout" | "wait_for_timeout") => true,
        Some(Value::Function(helper)) => only_sleeps(*helper),
        Some(promisified) if promisified.is(&["util.promisify()"]) => {
            promisified.node()?.mentions("setTimeout")
        }
        Some(library) => library.is(SLEEPS),
        None => false,
    };
    let duration = call.argument(0).or_else(|| call.keyword("delay")).filter(|it| !it.is("array"))?;
    let is_waited = is_waited_for(call) || callee.text().starts_with("cy.");
    (sleeps && is_waited).then_some((call, duration))
}

/// A sleep that is handed on, to a race or a task, is the work under test.
fn is_waited_for(sleep: Node) -> bool {
    sleep
        .parent()
        .is_some_and(|parent| matches!(parent.kind(), "await" | "await_expression" | "expression_statement"))
}

/// `const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))`, however it is laid out.
fn only_sleeps(helper: Node) -> bool {
    let calls = helper.descendants().filter_map(Node::callee).take(4).map(Node::text);
    let calls: Vec<&str> = if helper.text().len() < 400 { calls.collect() } else { Vec::new() };
    helper.parameters().count() == 1
        && calls.iter().any(|name| name.ends_with("setTimeout"))
        && calls.iter().all(|name| name.ends_with("setTimeout") || matches!(*name, "Promise" | "resolve"))
}

/// Whether the sleep is a step of polling, or is there to be cut short.
fn is_part_of_the_test(wait: Node, test: Block) -> bool {
    wait.ancestors().take_while(|outer| *outer != test.node).any(|outer| {
        let header = outer.child_of_kind("with_clause").map(|clause| clause.text().to_lowercase());
        let cuts_short = ["raises", "timeout(", "cancel", "fail_after", "move_on"];
        LOOPS.contains(&outer.kind())
            || header.is_some_and(|it| cuts_short.iter().any(|word| it.contains(word)))
    })
}
