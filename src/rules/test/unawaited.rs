//! `test/unawaited`: a promise or coroutine that the test drops.
//!
//! Any call may be one, so the lines are read as text first, and few of them are parsed.

use std::cell::OnceCell;

use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};

use super::suite::{Block, chain, mocked_modules};
use crate::link::Value;
use crate::rules::{Context, Hit};
use crate::syntax::{Bound, Module, Node, import_specifiers, is_word_byte};

const LIBRARY_CALLS: &[&str] = &[
    "asyncio.sleep",
    "asyncio.wait_for",
    "anyio.sleep",
    "assert.rejects",
    "assert/strict.rejects",
    "assert.doesNotReject",
    "@testing-library/*.waitFor",
    "@testing-library/*.waitForElementToBeRemoved",
];
const PAGE_ACTIONS: &[&str] = &[
    "goto",
    "click",
    "fill",
    "press",
    "check",
    "hover",
    "reload",
    "selectOption",
    "waitForURL",
    "waitForSelector",
];
/// Playwright's matchers that are named like those that wait, and do not.
const IMMEDIATE_MATCHERS: &[&str] = &["toHaveLength", "toHaveProperty"];
const WAITING_MATCHERS: &[&str] = &[
    "toBeAttached",
    "toBeChecked",
    "toBeDisabled",
    "toBeEditable",
    "toBeEmpty",
    "toBeEnabled",
    "toBeFocused",
    "toBeHidden",
    "toBeInViewport",
    "toBeVisible",
    "toContainText",
    "toPass",
];
/// Parts of the names of calls that let time pass.
const PAUSES: &[&str] = &["delay", "flushpromises", "pause", "sleep", "timeout"];
/// A shorter function with no `await` may be a stub that stands for real work.
const MIN_FINISHED_LINES: usize = 20;

pub fn sweep<'a>(cx: &Context<'a>) {
    let module = cx.module;
    let is_playwright = !module.is_python() && module.text.contains("@playwright/test");
    let has_matchers = has_async_matcher(&module.text);
    // The `then` of a Cypress chain is no promise's, and must not be awaited.
    let is_cypress = module.path.contains(".cy.") || module.path.split('/').any(|part| part == "cypress");
    let has_then = !is_cypress && module.text.contains(".then(");
    let mut names = AsyncNames::new(cx);
    let mut offset = 0;
    let mut previous = "";
    for line in module.text.split_inclusive('\n') {
        let code = line.trim_start();
        let start = offset + line.len() - code.len();
        offset += line.len();
        let continues = previous.ends_with(['(', ',', '[', '=', '>', '?', '&', '|']);
        previous = if code.is_empty() { previous } else { code.trim_end() };
        let lead = if module.is_python() && code.starts_with("assert ") { "assert ".len() } else { 0 };
        let Some(callee) = leading_callee(&code[lead..]).filter(|_| !continues) else { continue };
        let statement = || &module.text[start..statement_end(&module.text, start)];
        let is_candidate = match callee.split('.').next() {
            Some("expect") => {
                is_playwright || callee == "expect.poll" || has_matchers && has_async_matcher(statement())
            }
            Some("it" | "test" | "describe" | "vi" | "jest" | "cy" | "if" | "for") => false,
            Some("page") if is_playwright => true,
            _ => names.may_be_async(callee) || has_then && statement().contains(".then("),
        };
        if is_candidate && !module.is_comment_at(start) {
            check_statement(cx, module.node_at(start + lead), is_playwright);
        }
    }
    if !module.is_python() {
        for word in module.root().find_where("forEach", |_, after| after.starts_with("(async")) {
            let call = word.parent().and_then(Node::parent);
            if call.is_some_and(|call| Block::running(cx.linker, call).is_some()) {
                report(cx, word, "`forEach` drops the promises of its callback; use `for … of`".to_owned());
            }
        }
    }
}

/// The `a.b` of code that starts with `a.b(`.
fn leading_callee(code: &str) -> Option<&str> {
    let end = code.bytes().position(|byte| !is_word_byte(byte) && byte != b'.')?;
    (end > 0 && !code.starts_with('.') && code[end..].starts_with('(')).then(|| &code[..end])
}

/// Roughly where the statement at `start` ends: at the first line break outside brackets that no `.` follows.
fn statement_end(text: &str, start: usize) -> usize {
    let mut depth = 0_i32;
    let end = text[start..].bytes().enumerate().take(4000).position(|(at, byte)| {
        depth += i32::from(matches!(byte, b'(' | b'{')) - i32::from(matches!(byte, b')' | b'}'));
        byte == b'\n' && depth <= 0 && !text[start + at..].trim_start().starts_with('.')
    });
    text.floor_char_boundary(start + end.unwrap_or(4000))
}

fn has_async_matcher(statement: &str) -> bool {
    [".resolves", ".rejects", ".eventually", ".rejected"].iter().any(|word| statement.contains(word))
}

/// Tells from text alone, or from one look-up for each name, which calls deserve a parse.
struct AsyncNames<'c, 'a> {
    cx: &'c Context<'a>,
    own: FxHashSet<&'a str>,
    functions: FxHashMap<&'a str, bool>,
    /// What the files that it imports declare.
    imported: OnceCell<FxHashSet<&'a str>>,
}

impl<'c, 'a> AsyncNames<'c, 'a> {
    fn new(cx: &'c Context<'a>) -> Self {
        Self {
            cx,
            own: async_names(cx.module).collect(),
            functions: FxHashMap::default(),
            imported: OnceCell::new(),
        }
    }

    fn may_be_async(&mut self, callee: &'a str) -> bool {
        let Context { linker, module, .. } = *self.cx;
        let name = callee.rsplit('.').next().unwrap_or(callee);
        if LIBRARY_CALLS.contains(&callee) || name.starts_with("waitFor") || self.own.contains(name) {
            return true;
        }
        if name.starts_with("assert") {
            return false;
        }
        if callee != name {
            return self.imported.get_or_init(|| imported_names(self.cx)).contains(name);
        }
        *self.functions.entry(name).or_insert_with(|| {
            let binding = module.root().declared(name).filter(|it| matches!(it.bound, Bound::Import { .. }));
            matches!(binding.and_then(|it| linker.binding_value(&it)), Some(Value::Function(it)) if is_async(it))
        })
    }
}

fn imported_names<'a>(cx: &Context<'a>) -> FxHashSet<&'a str> {
    let Context { linker, module, .. } = *cx;
    if module.is_python() && !module.text.contains("async ") {
        return FxHashSet::default();
    }
    // `from a import b` is listed as `a.b`, and `b` is seldom a module.
    let package = |name: &str| linker.import(module, name.rsplit_once('.').filter(|_| module.is_python())?.0);
    let import = |name: &String| linker.import(module, name).or_else(|| package(name));
    import_specifiers(module.language, &module.text).iter().filter_map(import).flat_map(async_names).collect()
}

/// The names in `async def a`, `async function b`, `async c()`, `d = async` and `e: async`.
fn async_names(module: &Module) -> impl Iterator<Item = &str> {
    let text = module.text.as_str();
    let is_other = |c: char| !c.is_alphanumeric() && c != '_' && c != '$';
    memmem::find_iter(text.as_bytes(), "async ").filter_map(move |at| {
        let (before, after) = (&text[..at], &text[at + "async ".len()..]);
        match before.strip_suffix(" = ").or(before.strip_suffix(": ")) {
            Some(target) => target.rsplit(is_other).next(),
            None => after.trim_start_matches("def ").trim_start_matches("function ").split(is_other).next(),
        }
    })
}

fn check_statement<'a>(cx: &Context<'a>, first: Node<'a>, is_playwright: bool) {
    let statement = first.statement();
    let is_plain = matches!(statement.kind(), "expression_statement" | "assert_statement");
    let call = statement.child(0).filter(|call| is_plain && call.is_call() && call.start() == first.start());
    let Some((call, callee)) = call.zip(call.and_then(Node::callee)) else { return };
    let Some(block) = Block::running(cx.linker, call) else { return };
    let (root, members) = chain(callee);
    let last = members.last().copied().unwrap_or_default();
    // A test that takes `done` ends when it says so.
    let takes_done =
        block.callback().and_then(|it| it.parameters().next()).is_some_and(|it| it.mentions("done"));
    let subject = match root.text() {
        "expect" => {
            let waits = WAITING_MATCHERS.contains(&last)
                || last.starts_with("toHave") && !IMMEDIATE_MATCHERS.contains(&last);
            let is_async = |name: &&str| {
                matches!(*name, "resolves" | "rejects" | "eventually" | "poll" | "rejectedWith")
            };
            (members.iter().any(is_async) || is_playwright && waits).then(|| "this assertion".to_owned())
        }
        "page" if is_playwright => PAGE_ACTIONS.contains(&last).then(|| format!("`{last}`")),
        _ if members.contains(&"then") => {
            (call.mentions("expect") || call.mentions("assert")).then(|| "the assertion in `then`".to_owned())
        }
        _ => drops_result(cx, callee).then(|| format!("`{}`", callee.text())),
    };
    if let Some(subject) = subject.filter(|_| !takes_done && !is_expected(call, block)) {
        report(
            cx,
            call,
            format!("{subject} is never awaited, so the test does not wait for it; add `await`"),
        );
    }
}

fn drops_result<'a>(cx: &Context<'a>, callee: Node<'a>) -> bool {
    match cx.linker.value(callee) {
        Some(Value::Function(function)) => {
            is_async(function)
                && !ends_at_once(function)
                && !mocked_modules(cx.linker, cx.module).contains(&function.module.path)
        }
        Some(library) => library.is(LIBRARY_CALLS),
        None => false,
    }
}

/// Whether calling it gives a promise or coroutine. A decorator may make it give anything.
fn is_async(function: Node) -> bool {
    let is_neutral = |decorator: &Node| matches!(decorator.text(), "staticmethod" | "classmethod");
    let is_generator =
        || function.body().is_some_and(|body| body.find("yield").any(|it| it.function() == Some(function)));
    function.is_async() && function.decorators().iter().all(is_neutral) && !is_generator()
}

/// Whether a script's function is async in name only, and so has done its work when it returns.
fn ends_at_once(function: Node) -> bool {
    let Some(body) = function.body().filter(|_| !function.module.is_python()) else { return false };
    let only_fires =
        || body.child(0).is_some() && body.children().all(|it| it.text().starts_with("fireEvent."));
    !body.mentions("await")
        && function.results().is_empty()
        && (body.text().lines().count() >= MIN_FINISHED_LINES || only_fires())
}

/// Whether a script's test asserts on the state in flight, lets time pass, and asserts again.
fn watches_in_flight(call: Node, rest: &str) -> bool {
    let Some((during, after)) = rest.split_once("await ") else { return false };
    let awaited = after.lines().next().unwrap_or_default().to_lowercase();
    !call.module.is_python()
        && during.contains("expect(")
        && PAUSES.iter().any(|pause| awaited.contains(pause))
        && after.contains("expect(")
}

/// Whether the test means to drop it: to see the call itself fail, to watch it run, or to drive it by fake timers.
fn is_expected(call: Node, block: Block) -> bool {
    let expects = |outer: Node| {
        outer.child_of_kind("with_clause").is_some_and(|it| it.mentions("raises") || it.mentions("warns"))
    };
    let rest = &call.module.text[call.end()..block.node.end()];
    let is_assertion = call.text().starts_with("expect");
    // One branch awaits it, for the implementation that is asynchronous.
    let awaited = format!("await {}", call.text());
    let has_twin =
        call.ancestor(&["if_statement"]).is_some_and(|branches| branches.text().contains(&awaited));
    has_twin
        || call.ancestors().any(expects)
        || !is_assertion
            && ["advanceTimers", "runAllTimers", "waitFor(", "waitForCondition(", "waitUntil("]
                .iter()
                .any(|it| rest.contains(it))
        || !is_assertion && !call.mentions("expect") && watches_in_flight(call, rest)
}

fn report<'a>(cx: &Context<'a>, node: Node<'a>, message: String) {
    cx.report(Hit::at(node).message(message).category("async-race"));
}
