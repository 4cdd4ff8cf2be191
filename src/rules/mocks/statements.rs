//! Runs statements. Where a condition is unknown, every branch is run, in doubt.

use super::expressions::{MAX_ROUNDS, doubt_of};
use super::mock::MAX_DOUBT;
use super::run::Run;
use super::screen::may_await;
use super::values::{Arguments, Id, Value};
use crate::syntax::Node;

/// One call of a function.
pub struct Frame<'a> {
    pub scope: Id,
    /// A fixture or context manager, which hands over control at its `yield`.
    pub stops_at_yield: bool,
    /// What it may have returned.
    pub results: Vec<Value<'a>>,
}

/// How a statement ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Next,
    Continue,
    Break,
    Return,
    Yield,
    Raise,
}

impl<'a> Run<'a> {
    pub fn block(&mut self, block: Option<Node<'a>>, frame: &mut Frame<'a>) -> Flow {
        let is_product = block.is_some_and(|block| {
            block.module.path != self.test.module.path && !block.module.path.ends_with("conftest.py")
        });
        for statement in block.into_iter().flat_map(Node::children) {
            self.steps += 1;
            self.product_steps += u32::from(is_product);
            let flow = self.statement(statement, frame);
            if self.is_halted() {
                return Flow::Raise;
            }
            if flow != Flow::Next {
                return flow;
            }
            if self.stack == [self.test] && self.awaited.is_empty() && block == self.test.body() {
                // What follows the last `await` of a test only matters as evidence.
                if !may_await(&statement.module.text[statement.end()..self.test.end()]) {
                    return Flow::Return;
                }
            }
            if self.doubt > MAX_DOUBT && !frame.stops_at_yield && self.stack.len() > 1 {
                // Nothing further down could be reported, so it is not worth parsing.
                frame.results.push(Value::Unknown);
                return Flow::Return;
            }
        }
        Flow::Next
    }

    fn statement(&mut self, node: Node<'a>, frame: &mut Frame<'a>) -> Flow {
        let scope = frame.scope;
        match node.kind() {
            "expression_statement" if frame.stops_at_yield && node.child_of_kind("yield").is_some() => {
                frame.results = vec![self.part(node.child(0).and_then(|keyword| keyword.child(0)), scope)];
                return Flow::Yield;
            }
            "expression_statement" | "assert_statement" => _ = self.part(node.child(0), scope),
            "return_statement" => {
                frame.results.push(node.child(0).map_or(Value::None, |value| self.evaluate(value, scope)));
                return Flow::Return;
            }
            "import_statement" | "import_from_statement" => self.import(node, scope),
            "class_definition" => self.store(scope, node.name().unwrap_or_default(), Value::Class(node)),
            "raise_statement" => {
                // A bare `raise` passes on the exception that was caught.
                let class = node.child(0).map(|error| error.callee().unwrap_or(error));
                let names = class.map(|class| {
                    let class = self.evaluate(class, scope);
                    self.exception(&class).unwrap_or_default()
                });
                self.raise(names.unwrap_or_else(|| self.raised_as.clone()));
            }
            "break_statement" => return Flow::Break,
            "continue_statement" => return Flow::Continue,
            "if_statement" => return self.if_statement(node, frame),
            "for_statement" | "while_statement" => return self.loop_statement(node, frame),
            "try_statement" => return self.try_statement(node, frame),
            "with_statement" => return self.with_statement(node, frame),
            "match_statement" => {
                self.part(node.field("subject"), scope);
                let cases = node.body().into_iter().flat_map(Node::children);
                return self.either(
                    &cases.map(|case| case.field("consequence")).collect::<Vec<_>>(),
                    1,
                    frame,
                );
            }
            "decorated_definition" => {
                return node.field("definition").map_or(Flow::Next, |inner| self.statement(inner, frame));
            }
            "function_definition" => {
                self.store(
                    scope,
                    node.name().unwrap_or_default(),
                    Value::Function { node, scope, receiver: None },
                );
            }
            // The grammar's reading of `type(mock).name = PropertyMock()`.
            "type_alias_statement" => {
                let target =
                    node.field("left").and_then(|left| left.descendants().find(|part| part.is("identifier")));
                let name = node.field("left").and_then(|left| left.text().rsplit('.').next());
                if let (Value::Mock(id), Some(name)) = (self.part(target, scope), name) {
                    self.store(id, name, Value::Unknown);
                }
            }
            _ => {}
        }
        Flow::Next
    }

    fn if_statement(&mut self, node: Node<'a>, frame: &mut Frame<'a>) -> Flow {
        let (mut blocks, mut doubt, mut last) = (Vec::new(), 0, None);
        for clause in std::iter::once(node).chain(node.fields("alternative")) {
            let (condition, block) =
                (clause.field("condition"), clause.field("consequence").or(clause.body()));
            self.doubt += doubt;
            let truth = if condition.is_some() { self.condition(condition, frame.scope) } else { Some(true) };
            self.doubt -= doubt;
            match truth {
                Some(false) => {}
                Some(true) => {
                    last = block;
                    break;
                }
                None => {
                    blocks.push(block);
                    doubt = doubt.max(doubt_of(condition));
                }
            }
        }
        if self.is_halted() {
            return Flow::Raise;
        }
        if blocks.is_empty() {
            return self.block(last, frame);
        }
        blocks.push(last);
        self.either(&blocks, doubt, frame)
    }

    /// Runs any one of `blocks`. If one of them leaves early, the doubt stays for what follows.
    fn either(&mut self, blocks: &[Option<Node<'a>>], doubt: u32, frame: &mut Frame<'a>) -> Flow {
        let before = self.doubt;
        let (mut going_on, mut leaving, mut exit, mut after) = (Vec::new(), Vec::new(), None, before);
        for &block in blocks {
            self.doubt = before + doubt;
            let (flow, writes) = self.aside(|run| run.block(block, frame));
            self.raised = false;
            match flow {
                Flow::Next => {
                    after = after.max(self.doubt - doubt);
                    going_on.push(writes);
                }
                Flow::Raise => {}
                _ => {
                    exit = Some(flow);
                    leaving.push(writes);
                }
            }
        }
        self.doubt = after + if exit.is_some() { doubt } else { 0 };
        if !going_on.is_empty() {
            self.merge(&going_on);
            return Flow::Next;
        }
        self.merge(&leaving);
        self.raised = exit.is_none() && !blocks.is_empty();
        exit.unwrap_or(Flow::Next)
    }

    fn loop_statement(&mut self, node: Node<'a>, frame: &mut Frame<'a>) -> Flow {
        let (items, is_whole) = match node.field("condition") {
            Some(condition) => {
                let truth = self.condition(Some(condition), frame.scope);
                (truth.map(|truth| vec![Value::Unknown; usize::from(truth)]), truth == Some(false))
            }
            None => {
                let items = self.iterate(node, frame.scope);
                let is_whole = items.as_ref().is_some_and(|items| items.len() <= MAX_ROUNDS);
                (items, is_whole)
            }
        };
        if self.is_halted() {
            return Flow::Raise;
        }
        let (doubt, results, is_sure) = (self.doubt, frame.results.len(), items.is_some());
        self.doubt += u32::from(!is_sure);
        let rounds = |run: &mut Self| {
            for item in items.unwrap_or(vec![Value::Unknown]).into_iter().take(MAX_ROUNDS) {
                node.field("left")
                    .into_iter()
                    .for_each(|target| run.assign(target, item.clone(), frame.scope));
                match run.block(node.body(), frame) {
                    Flow::Next | Flow::Continue => {}
                    flow => return flow,
                }
            }
            Flow::Next
        };
        let (flow, writes) = self.aside(rounds);
        let is_settled = is_sure && (is_whole || flow != Flow::Next);
        // The rounds that were not run may change the same slots again.
        let unsettled = writes.keys().map(|slot| (slot.clone(), Value::Unknown)).collect();
        self.merge(&[if is_settled { writes } else { unsettled }]);
        self.raised &= is_sure;
        self.doubt = doubt + u32::from(frame.results.len() > results);
        match flow {
            Flow::Return | Flow::Yield if is_sure => flow,
            Flow::Next if is_whole => self.block(node.field("alternative").and_then(Node::body), frame),
            _ => Flow::Next,
        }
    }

    fn try_statement(&mut self, node: Node<'a>, frame: &mut Frame<'a>) -> Flow {
        let body_of = |kind| {
            node.children().filter(move |clause| clause.is(kind)).map(|clause| clause.child_of_kind("block"))
        };
        let handlers: Vec<_> = body_of("except_clause").collect();
        let mut flow = self.block(node.body(), frame);
        if self.raised && !handlers.is_empty() {
            self.raised = false;
            let mut clauses = node.children().filter(|clause| clause.is("except_clause"));
            flow = match clauses.position(|clause| catches(clause, &self.raised_as)) {
                Some(index) => self.block(handlers[index], frame),
                // The bases of a library's exception are unknown, so any handler may catch it, or none.
                None => {
                    self.doubt += 1;
                    self.either(&handlers, 0, frame)
                }
            };
        } else if flow == Flow::Next {
            flow = self.block(body_of("else_clause").next().flatten(), frame);
        }
        if flow == Flow::Yield {
            return flow;
        }
        let raised = std::mem::take(&mut self.raised);
        let last = self.block(body_of("finally_clause").next().flatten(), frame);
        self.raised |= raised && last == Flow::Next;
        if last == Flow::Next { flow } else { last }
    }

    fn with_statement(&mut self, node: Node<'a>, frame: &mut Frame<'a>) -> Flow {
        let (first, mut expectation, mut objects) = (self.replacements.len(), None, Vec::new());
        let items = node.child_of_kind("with_clause").into_iter().flat_map(Node::children);
        for item in items.filter_map(|item| item.field("value")) {
            let item = if item.is("parenthesized_expression") { item.child(0).unwrap_or(item) } else { item };
            let manager = if item.is("as_pattern") { item.child(0).unwrap_or(item) } else { item };
            expectation = expectation.or(expected_failure(manager));
            let value = self.evaluate(manager, frame.scope);
            let entered = self.enter(&value, node.is_async(), manager);
            objects.extend(matches!(value, Value::Object(..)).then_some((value, manager)));
            item.field("alias")
                .into_iter()
                .for_each(|target| self.assign(target, entered.clone(), frame.scope));
        }
        if self.is_halted() {
            return Flow::Raise;
        }
        let started = first..self.replacements.len();
        self.doubt += expectation.unwrap_or(0);
        let flow = self.block(node.body(), frame);
        self.doubt = self.doubt.saturating_sub(expectation.unwrap_or(0));
        for (object, manager) in objects.into_iter().rev().filter(|_| flow != Flow::Yield) {
            let exit = self.member(&object, if node.is_async() { "__aexit__" } else { "__exit__" });
            self.call(&exit, Arguments { positional: vec![Value::None; 3], ..Arguments::default() }, manager);
        }
        if flow != Flow::Yield && self.replacements.get(started.clone()).is_some() {
            self.replacements.drain(started);
        }
        if expectation.is_some() && std::mem::take(&mut self.raised) { Flow::Next } else { flow }
    }

    /// What `with manager as name` gives the name.
    pub fn enter(&mut self, manager: &Value<'a>, is_async: bool, node: Node<'a>) -> Value<'a> {
        let method = if is_async { "__aenter__" } else { "__enter__" };
        match manager.plain() {
            Value::Patcher(patch) => self.start(patch),
            Value::Pending(value) => Value::clone(value),
            Value::Library(_) => manager.clone(),
            _ => {
                if is_async {
                    self.require(manager, method, node);
                }
                let method = self.member(manager, method);
                let value = self.call(&method, Arguments::default(), node);
                if is_async { self.wait_for(value, node) } else { value }
            }
        }
    }
}

/// Whether an `except` clause is sure to catch an exception of the classes with these names.
fn catches(clause: Node, names: &str) -> bool {
    let mut names = names.split(' ').chain(["Exception", "BaseException"]);
    clause.field("value").is_none_or(|types| names.any(|name| types.mentions(name)))
}

/// The doubt in a block that is meant to raise: it may do so early, or because of the very `await`.
fn expected_failure(manager: Node) -> Option<u32> {
    let name = manager.callee()?.text().rsplit('.').next()?;
    let is_the_fault = manager.argument(0).is_some_and(|errors| errors.mentions("TypeError"));
    match name {
        "suppress" => Some(0),
        _ if name == "raises" || name.starts_with("assertRaises") => {
            Some(if is_the_fault { MAX_DOUBT + 1 } else { 1 })
        }
        _ => None,
    }
}
