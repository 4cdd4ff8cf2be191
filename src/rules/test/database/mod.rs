//! What a piece of test code does to a database, itself or through the functions that it calls.

mod operations;
mod sql;
mod tables;
mod values;

pub use tables::same_table;

use super::suite::{Block, chain, mocked_modules};
use crate::link::{Linker, Value};
use crate::syntax::{Bound, Module, Node};

/// How many helpers deep a trace goes, and how many calls it looks at in all.
const MAX_DEPTH: usize = 6;
const MAX_CALLS: usize = 300;
/// Chains that start with these never reach a database, and callbacks given to the mocking ones do not run.
const INERT: &[&str] = &["expect", "assert", "console", "JSON", "Math", "Object", "Date", "pytest", "faker"];
const MOCKING: &[&str] = &["vi", "jest", "sinon", "mocker", "monkeypatch"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Insert,
    /// Also an upsert: afterwards the row is as the call says.
    Update,
    /// Stores an object that may be new or not.
    Save,
    /// Also truncating and dropping.
    Delete,
    Begin,
    Commit,
    Rollback,
    /// A session's `rollback()`, which undoes nothing that was committed.
    Discard,
    /// A POST or its kin to the application, which may write anything.
    Request,
}

#[derive(Debug, Clone)]
pub struct Effect<'a> {
    pub action: Action,
    /// Nothing if it is unknown, or all of them.
    pub table: Option<String>,
    /// The calls that lead to it, from the traced code to the database's own method.
    pub calls: Vec<Node<'a>>,
}

impl Effect<'_> {
    pub fn writes(&self) -> bool {
        matches!(self.action, Action::Insert | Action::Update | Action::Save)
    }

    /// Whether the two may concern one table.
    pub fn meets(&self, other: &Self) -> bool {
        self.table.as_ref().zip(other.table.as_ref()).is_none_or(|(a, b)| same_table(a, b))
    }

    /// Whether it is a request for the resource that `write` fills: `/api/loans/1` for `Loan` or `bank_loans`.
    pub fn is_aimed_at(&self, write: &Self) -> bool {
        let path =
            self.calls.last().and_then(|call| call.argument(0)).filter(|_| self.action == Action::Request);
        let Some((path, table)) = path.zip(write.table.as_deref()) else { return false };
        let noun = table.rsplit('_').next().unwrap_or(table);
        let mut segments = path.text().split(['/', '?']).filter(|it| !it.is_empty() && !it.contains('{'));
        segments.any(|segment| same_table(segment, table) || same_table(segment, noun))
    }
}

pub struct Tracer<'a> {
    linker: &'a Linker<'a>,
    mocked: Vec<String>,
    /// The functions being traced, outermost first, each with the call that entered it.
    frames: Vec<(Node<'a>, Node<'a>)>,
    calls_left: usize,
    effects: Vec<Effect<'a>>,
}

impl<'a> Tracer<'a> {
    /// A tracer for the tests of `module`, whose mocks it respects.
    pub fn new(linker: &'a Linker<'a>, module: &'a Module) -> Self {
        let mocked = if module.is_python() { Vec::new() } else { mocked_modules(linker, module) };
        Self { linker, mocked, frames: Vec::new(), calls_left: 0, effects: Vec::new() }
    }

    /// The effects of running a test or a hook, in the order in which they are written.
    pub fn trace(&mut self, block: Block<'a>) -> Vec<Effect<'a>> {
        self.calls_left = MAX_CALLS;
        match block.callback() {
            Some(function) if function.is_function() => self.run(function),
            Some(wrapped) if wrapped.is_call() => self.visit(wrapped),
            Some(reference) => self.invoke(reference, reference),
            None => {}
        }
        std::mem::take(&mut self.effects)
    }

    fn run(&mut self, function: Node<'a>) {
        if let Some(body) = function.body() {
            self.visit(body);
        }
    }

    fn visit(&mut self, node: Node<'a>) {
        // What happens when something fails, a rollback above all, is no part of a normal run.
        let is_handler = matches!(node.kind(), "catch_clause" | "except_clause");
        if self.calls_left == 0 || is_handler || !node.text().contains(['(', '`']) {
            return;
        }
        let root = node.callee().map(|callee| chain(callee).0.text());
        if root.is_some_and(|root| MOCKING.contains(&root)) || runs_nothing(node) {
            return;
        }
        for child in node.children() {
            // A function that is only defined or returned here runs when something calls it.
            let is_callback =
                matches!(node.kind(), "arguments" | "argument_list" | "parenthesized_expression")
                    && !is_listener(child);
            if !child.is_class() && (is_callback || !child.is_function()) {
                self.visit(child);
            }
        }
        if let Some(callee) = node.callee().filter(|_| !root.is_some_and(|root| INERT.contains(&root))) {
            self.calls_left = self.calls_left.saturating_sub(1);
            self.invoke(callee, node);
            let runs_argument = ["map", "forEach", "then", "addCleanup", "addfinalizer", "run_sync"];
            let takes_function = callee.member().is_some_and(|(_, name)| runs_argument.contains(&name));
            if let Some(reference) = node.argument(0).filter(|it| takes_function && !it.is_function()) {
                self.invoke(reference, reference);
            }
        }
    }

    /// Runs `callee`. `site` is its call, or the callee itself where it is only handed over.
    fn invoke(&mut self, callee: Node<'a>, site: Node<'a>) {
        let value = self.value(callee);
        if self.is_mocked(callee, value.as_ref()) {
            return;
        }
        if let Some(Value::Function(function)) = value {
            let is_open = self.frames.iter().any(|(open, _)| *open == function);
            // A migration's rows are part of the schema.
            let migrates = function.name().is_some_and(|name| name.to_lowercase().contains("migrat"));
            if !is_open && !migrates && self.frames.len() < MAX_DEPTH {
                self.frames.push((function, site));
                self.run(function);
                self.frames.pop();
            }
            return;
        }
        for (action, table) in self.operations(callee, site, value.as_ref()) {
            let calls = self.frames.iter().map(|(_, call)| *call).chain([site]).collect();
            self.effects.push(Effect { action, table, calls });
        }
    }

    fn is_mocked(&self, callee: Node<'a>, value: Option<&Value<'a>>) -> bool {
        if self.mocked.is_empty() {
            return false;
        }
        let source = chain(callee).0.binding().and_then(|binding| match binding.bound {
            Bound::Import { module, .. } => Some(
                self.linker.import(callee.module, &module).map_or(module.clone(), |file| file.path.clone()),
            ),
            _ => None,
        });
        self.mocked.iter().any(|mocked| {
            source.as_ref() == Some(mocked)
                || value.and_then(Value::node).is_some_and(|node| node.module.path == *mocked)
                || value.and_then(Value::library).is_some_and(|path| path.starts_with(&format!("{mocked}.")))
        })
    }
}

/// Whether it is the handler in `….on("change", handler)`, whatever the receiver does.
fn is_listener(argument: Node) -> bool {
    let call = || argument.parent()?.parent()?.method_call();
    argument.is_function()
        && call().is_some_and(|(_, method)| matches!(method, "on" | "once" | "addListener"))
}

/// Whether a call only registers a handler or a stub, or shows a query without running it.
fn runs_nothing(call: Node) -> bool {
    let Some((receiver, method)) = call.method_call() else { return false };
    let takes_handler =
        || call.arguments().last().is_some_and(Node::is_function) && !receiver.mentions("await");
    let is_route = || call.argument(0).and_then(Node::string).is_some_and(|path| path.starts_with('/'));
    match method {
        "toSQL" | "toQuery" | "getSql" => true,
        "on" | "once" | "use" | "createServer" => takes_handler() && !receiver.is_call(),
        "get" | "post" | "put" | "patch" | "delete" => is_route() && takes_handler(),
        _ => method.starts_with("mock"),
    }
}
