//! `test/real-clock`: an assertion whose outcome depends on when it runs, or on how fast.
//!
//! A reading of the clock is followed outwards, through arithmetic and variables, to an assertion.

use super::suite::{Block, Role, arranged, chain};
use crate::model::Severity;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

/// How many variables a reading is followed through.
const MAX_VARIABLES: u8 = 3;
const CLOCKS: &[&str] = &[
    "datetime.datetime.now",
    "datetime.datetime.utcnow",
    "datetime.datetime.today",
    "datetime.date.today",
    "time.time",
    "time.monotonic",
    "time.perf_counter",
    "django.utils.timezone.now",
    "pendulum.now",
    "pendulum.today",
    "arrow.now",
    "arrow.utcnow",
    "Date",
    "Date.now",
    "performance.now",
    "perf_hooks.performance.now",
    "luxon.DateTime.now",
    "dayjs",
    "moment",
];
const FROZEN: &[&str] = &[
    "freeze",
    "frozen",
    "time_machine",
    "travel(",
    "useFakeTimers",
    "setSystemTime",
    "MockDate",
    "mockdate",
    "timekeeper",
    "mock.timers",
    "clock.",
    "cy.clock",
    "spyOn(Date",
    "stub(Date",
    "spyOn(performance",
    "Date.now =",
    "datetime\"",
    "datetime'",
    ".date\"",
    "time.time\"",
    "time.time'",
    "(time, ",
    "now\"",
    "now'",
    "monotonic\"",
];
/// Functions that only restate their argument.
const CONVERSIONS: &[&str] =
    &["abs", "int", "float", "round", "str", "approx", "Date", "String", "Number", "floor", "ceil", "format"];
const EQUALITIES: &[&str] = &[
    "assertEqual",
    "assertIn",
    "toBe",
    "toEqual",
    "toStrictEqual",
    "toContain",
    "toHaveText",
    "toContainText",
    "toHaveTextContent",
    "equal",
    "eql",
    "strictEqual",
    "deepEqual",
    "deepStrictEqual",
];
const TOLERANCES: &[&str] = &["assertAlmostEqual", "toBeCloseTo", "closeTo"];
const BOUNDS: &[&str] = &["assertLess", "assertGreater", "toBeLessThan", "toBeGreaterThan", "below", "above"];
const STARTS: &[&str] = &["before", "begin", "start", "t0"];

/// What has become of a reading on its way.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Moment,
    /// A difference of two moments, in either order.
    Elapsed,
    /// The time since a start, which a busy machine can only lengthen.
    Stopwatch,
    /// The absolute value of a difference.
    Drift,
}

/// What an assertion asks of a reading.
#[derive(Clone, Copy)]
enum Claim<'a> {
    Equal,
    AtLeast,
    AtMost(Node<'a>),
    /// Any other bound.
    Within,
}

/// How an assertion depends on the clock, the worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    Moment,
    Span,
    Minimum,
}

impl Reading {
    fn fault(self, claim: Claim) -> Option<Fault> {
        match (self, claim) {
            (Self::Moment, Claim::Equal) => Some(Fault::Moment),
            (Self::Moment, _) => None,
            (Self::Stopwatch, Claim::AtLeast) => Some(Fault::Minimum),
            (Self::Drift, Claim::AtMost(limit)) if is_a_minute_or_more(limit) => None,
            _ => Some(Fault::Span),
        }
    }
}

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(call) = found.get("finding") else { return };
    let is_clock = call.callee().is_some_and(|callee| cx.linker.resolves_to(callee, CLOCKS));
    if !is_clock || !cx.module.is_python() && call.argument(0).is_some() {
        return;
    }
    let Some((assertion, fault)) = follow(call, Reading::Moment, MAX_VARIABLES) else { return };
    let test = Block::running(cx.linker, call).filter(|block| block.role == Role::Test);
    if test.is_some_and(|test| !arranged(cx.linker, test, FROZEN)) {
        let hit = Hit::at(assertion).category("time");
        cx.report(match fault {
            Fault::Moment => {
                hit.message(format!("compares with the real `{}`; freeze the clock", call.text()))
            }
            Fault::Span => hit
                .message("asserts on a span of real time, which a busy machine stretches; use a fake clock"),
            Fault::Minimum => hit
                .message("asserts that real time has passed, so it must wait that long; use a fake clock")
                .severity(Severity::Note),
        });
    }
}

/// The assertion that depends on the value of `start`, which may pass through `variables` more names.
fn follow(start: Node<'_>, mut reading: Reading, variables: u8) -> Option<(Node<'_>, Fault)> {
    let mut node = start;
    loop {
        let parent = node.parent()?;
        match parent.kind() {
            "attribute" | "member_expression" if matches!(parent.member()?.1, "tzinfo" | "days") => {
                return None;
            }
            "binary_operator" | "binary_expression" | "comparison_operator" => {
                let has = |signs: &[&str]| signs.iter().any(|sign| parent.has_token(sign));
                let other = parent.children().find(|side| *side != node)?;
                if has(&["==", "===", "in", "<", "<=", ">", ">="]) {
                    return assertion_around(parent).zip(reading.fault(claim(parent, node, other)));
                }
                if has(&["-"]) && !is_offset(other) {
                    let subtracted = parent.field("right")?.text().to_lowercase();
                    let is_start = STARTS.iter().any(|word| subtracted.contains(word));
                    let is_first = reading == Reading::Moment;
                    reading = if is_start && is_first { Reading::Stopwatch } else { Reading::Elapsed };
                }
            }
            "argument_list" | "arguments" => {
                let call = parent.parent()?;
                let (root, members) = chain(call.callee()?);
                let name = members.last().copied().unwrap_or(root.text());
                if !CONVERSIONS.contains(&name) {
                    let (assertion, claim) = matcher(call, node)?;
                    return Some((assertion, reading.fault(claim)?));
                }
                if name == "abs" && reading != Reading::Moment {
                    reading = Reading::Drift;
                }
                node = call;
                continue;
            }
            "assignment" | "variable_declarator" => {
                return through_variable(parent, start, reading, variables);
            }
            "attribute" | "member_expression" | "call" | "call_expression" | "parenthesized_expression" => {}
            "interpolation" | "string" | "template_substitution" | "template_string" => {}
            "subscript" | "subscript_expression" if parent.child(0) == Some(node) => {}
            _ => return None,
        }
        node = parent;
    }
}

/// What a comparison asks of its side `own`. A script's timer may fire early, so there no bound is safe.
fn claim<'a>(comparison: Node<'a>, own: Node<'a>, other: Node<'a>) -> Claim<'a> {
    let has = |signs: [&str; 2]| signs.iter().any(|sign| comparison.has_token(sign));
    let (is_less, is_greater) = (has(["<", "<="]), has([">", ">="]));
    let is_asserted = comparison.parent().is_some_and(|it| it.is("assert_statement"));
    if !is_less && !is_greater {
        Claim::Equal
    } else if comparison.child(2).is_some() {
        Claim::Within
    } else if is_less == (own.start() < other.start()) {
        Claim::AtMost(other)
    } else if is_asserted {
        Claim::AtLeast
    } else {
        Claim::Within
    }
}

/// Whether a number, or a product of numbers, is that long. Python counts in seconds unless the test scales them.
fn is_a_minute_or_more(limit: Node) -> bool {
    let factors = limit.text().split('*').map(|factor| factor.trim().replace('_', "").parse::<f64>().ok());
    let is_in_seconds =
        limit.module.is_python() && limit.function().is_some_and(|test| !test.mentions("1000"));
    factors
        .product::<Option<f64>>()
        .is_some_and(|length| length >= if is_in_seconds { 60.0 } else { 60_000.0 })
}

/// Whether subtracting it gives another moment, not a duration.
fn is_offset(operand: Node) -> bool {
    let text = operand.text().trim_start_matches('(');
    text.starts_with(|c: char| c.is_ascii_digit())
        || !text.contains(char::is_lowercase)
        || ["delta", "duration", "offset", "interval"].iter().any(|word| text.to_lowercase().contains(word))
}

fn through_variable<'a>(
    assignment: Node<'a>,
    value: Node<'a>,
    reading: Reading,
    variables: u8,
) -> Option<(Node<'a>, Fault)> {
    // A count of whole days between two moments does not change while a test runs.
    let name = assignment
        .child(0)
        .filter(|name| name.is("identifier") && !name.text().to_lowercase().ends_with("days"))?;
    let lead = assignment.module.text.get(name.start()..value.start())?;
    // The rule's `shape` lets the skim see a reading only on the line of its variable.
    if variables == MAX_VARIABLES && (lead.contains('\n') || !lead.contains(" = ")) {
        return None;
    }
    let is_use = |word: &Node| {
        let is_target =
            word.field_name() == "left" && word.parent().is_some_and(|it| it.kind().contains("assignment"));
        word.start() > assignment.end()
            && !is_target
            && !matches!(word.field_name(), "attribute" | "property" | "name" | "key")
    };
    let uses: Vec<Node> = assignment.function()?.find(name.text()).filter(is_use).collect();
    // A moment that the test also feeds in is only data: the code under test hands it back.
    if reading == Reading::Moment && uses.iter().any(|&word| is_input(word)) {
        return None;
    }
    let variables = variables.checked_sub(1)?;
    uses.into_iter().filter_map(|word| follow(word, reading, variables)).min_by_key(|(_, fault)| *fault)
}

fn is_input(word: Node) -> bool {
    let statement = word.statement();
    let mut outer = word.ancestors().take_while(|outer| *outer != statement);
    outer.any(|outer| match outer.kind() {
        "argument_list" | "arguments" => outer.parent().and_then(Node::callee).is_some_and(|callee| {
            let (root, members) = chain(callee);
            let name = members.last().copied().unwrap_or(root.text());
            !CONVERSIONS.contains(&name)
                && !name.starts_with("assert")
                && !matches!(root.text(), "expect" | "assert")
        }),
        "assignment" | "assignment_expression" => {
            outer.child(0).is_some_and(|target| !target.is("identifier"))
        }
        "pair" | "object" | "list" | "array" | "tuple" | "lambda" => true,
        _ => false,
    })
}

/// The `assert` statement or call that a comparison decides.
fn assertion_around(comparison: Node<'_>) -> Option<Node<'_>> {
    let statement = comparison.statement();
    let text = statement.text();
    (text.starts_with("assert") || text.starts_with("self.assertTrue") || text.starts_with("expect("))
        .then_some(statement)
}

/// The statement and what it asks of the argument `own`, if `call` is part of an assertion.
fn matcher<'a>(call: Node<'a>, own: Node<'a>) -> Option<(Node<'a>, Claim<'a>)> {
    let statement = call.statement();
    let whole = statement.child(0)?.unwrapped();
    let (root, members) = chain(whole);
    let name = *members.last()?;
    let is_assertion = call.start() == whole.start()
        && (matches!(root.text(), "expect" | "assert") || name.starts_with("assert"));
    let limit = whole.arguments().find(|argument| *argument != own);
    let claim = match limit.filter(|limit| own.start() < limit.start()) {
        _ if EQUALITIES.contains(&name) || TOLERANCES.contains(&name) => Claim::Equal,
        _ if !BOUNDS.iter().any(|bound| name.starts_with(bound)) => return None,
        Some(_) if name.starts_with("assertGreater") => Claim::AtLeast,
        Some(limit) if name.contains("Less") || name == "below" => Claim::AtMost(limit),
        _ => Claim::Within,
    };
    (is_assertion && !members.contains(&"not")).then_some((statement, claim))
}
