//! Calls the repository's own functions and classes.

use super::mock::MAX_DOUBT;
use super::patches::Replacement;
use super::run::Run;
use super::screen;
use super::statements::{Flow, Frame};
use super::values::{Arguments, Id, TOP, Value};
use crate::syntax::Node;

const MAX_CALL_DEPTH: usize = 7;
/// A longer function is followed only if it can await, or is a constructor or part of the tests.
const SHORT_BYTES: usize = 600;
/// A function this small is followed for its result even if it meets no mock, as that may settle a condition.
const TINY_BYTES: usize = 200;

impl<'a> Run<'a> {
    pub fn evaluate_call(&mut self, call: Node<'a>, scope: Id) -> Value<'a> {
        let Some(callee) = call.field("function") else { return Value::Unknown };
        let method = callee.member().filter(|(owner, _)| !owner.text().starts_with("super("));
        let target = match (method, callee.member()) {
            (Some((owner, _)), _) => self.evaluate(owner, scope),
            (None, Some((_, name))) => self.super_member(call, name, scope).unwrap_or_default(),
            (None, None) => self.evaluate(callee, scope),
        };
        let list = call.field("arguments");
        let arguments = match list.filter(|list| list.is("argument_list")) {
            Some(list) => self.arguments(list.children(), scope),
            None => self.arguments(list.into_iter(), scope),
        };
        if self.test.contains(call) {
            self.site = call;
        }
        let Some((_, name)) = method else { return self.call(&target, arguments, call) };
        self.library_method(target.plain(), name, &arguments, call).unwrap_or_else(|| {
            let method = self.member(&target, name);
            self.call(&method, arguments, call)
        })
    }

    fn super_member(&mut self, call: Node<'a>, name: &str, scope: Id) -> Option<Value<'a>> {
        let receiver = self.slot(scope, call.function()?.parameters().next()?.text())?;
        self.inherited(&receiver, call.class()?, 1, name)
    }

    /// Evaluates the arguments of a call, or the items of a list.
    pub fn arguments(&mut self, nodes: impl Iterator<Item = Node<'a>>, scope: Id) -> Arguments<'a> {
        let mut arguments = Arguments::default();
        for node in nodes {
            match node.kind() {
                "keyword_argument" => {
                    let value = self.part(node.field("value"), scope);
                    arguments.keywords.push((node.name().unwrap_or_default().into(), value));
                }
                "list_splat" => {
                    let spread = self.part(node.child(0), scope);
                    let items = self.items(&spread).filter(|items| items.len() < 100);
                    arguments.is_open |= items.is_none();
                    arguments.positional.extend(items.unwrap_or_default());
                }
                "dictionary_splat" => {
                    let spread = self.part(node.child(0), scope);
                    let named = |(key, value): (Value, Value<'a>)| Some((key.text()?, value));
                    let keywords: Option<Vec<_>> =
                        self.entries(&spread).and_then(|all| all.into_iter().map(named).collect());
                    arguments.is_open |= keywords.is_none();
                    arguments.keywords.extend(keywords.into_iter().flatten().rev());
                }
                _ => {
                    let value = self.evaluate(node, scope);
                    // After an unknown number of items, the position is unknown too.
                    arguments.positional.extend((!arguments.is_open).then_some(value));
                }
            }
        }
        arguments
    }

    pub fn call(&mut self, callee: &Value<'a>, mut arguments: Arguments<'a>, call: Node<'a>) -> Value<'a> {
        self.steps += 1;
        if self.is_halted() {
            return Value::Unknown;
        }
        match callee.plain() {
            Value::Mock(id) => self.call_mock(*id, arguments, call),
            Value::Library(path) => self.call_library(path, arguments, call),
            Value::Class(class) => match self.exception(callee) {
                Some(names) => Value::Exception(names),
                None => self.construct(*class, arguments, call),
            },
            Value::Object(..) => {
                let method = self.member(callee, "__call__");
                self.call(&method, arguments, call)
            }
            &Value::Function { node, scope, ref receiver } => {
                arguments.positional.splice(..0, receiver.as_deref().cloned());
                let is_manager = node.decorators().iter().any(|name| name.text().ends_with("contextmanager"));
                let earlier = self.yielded.len();
                let result = if self.is_worth_entering(node, scope, &arguments) {
                    self.invoke(node, scope, &arguments, is_manager)
                } else {
                    self.pass_over(node, &arguments)
                };
                match () {
                    () if is_manager => result.pending(),
                    () if node.mentions("yield") => {
                        let sure = self
                            .yielded
                            .split_off(earlier)
                            .into_iter()
                            .filter(|(doubt, _)| *doubt == self.doubt);
                        let items: Vec<Value> = sure.map(|(_, item)| item).collect();
                        if items.is_empty() { Value::Unknown } else { self.list(Some(items)) }
                    }
                    // A decorator may run the coroutine itself, or make one.
                    () if is_wrapped(node) && !self.holds_mock(&result, 2) => Value::Unknown,
                    () if node.is_async() => result.pending(),
                    () => result,
                }
            }
            _ => Value::Unknown,
        }
    }

    fn is_worth_entering(&self, function: Node<'a>, scope: Id, arguments: &Arguments<'a>) -> bool {
        if self.stack.len() >= MAX_CALL_DEPTH
            || self.stack.contains(&function)
            || is_shifted(function, arguments)
        {
            return false;
        }
        let size = function.range().len();
        if screen::is_test_support(function)
            || size <= SHORT_BYTES && function.module.path == self.test.module.path
        {
            return true;
        }
        let is_constructor = matches!(function.name(), Some("__init__" | "__post_init__"));
        let is_cheap =
            if is_constructor { size <= SHORT_BYTES } else { size <= TINY_BYTES && self.stack.len() > 1 };
        let can_matter = || {
            is_constructor || size <= SHORT_BYTES || screen::may_await(function.body().map_or("", Node::text))
        };
        // A patch matters to the code that names it, and to short functions that may lead there.
        let meets_patch = |patch: &Replacement<'a>| {
            self.holds_mock(&patch.value, 1)
                && (size <= SHORT_BYTES || function.module.root().mentions(&patch.name))
        };
        let meets_mock = || {
            scope != TOP
                || arguments.values().any(|value| self.holds_mock(value, 3))
                || self.replacements.iter().any(meets_patch)
        };
        self.doubt <= MAX_DOUBT && (is_cheap || can_matter() && meets_mock())
    }

    /// Skips a function, and forgets the attributes that it may assign.
    fn pass_over(&mut self, function: Node<'a>, arguments: &Arguments<'a>) -> Value<'a> {
        if let Value::Object(id, _) = arguments.at(0) {
            for rest in function.text().split("self.").skip(1) {
                let (name, after) =
                    rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(0));
                let is_changed =
                    after.starts_with(" = ") || after.starts_with(": ") || after.starts_with(" += ");
                match self.slot(id, name) {
                    _ if is_changed => self.store(id, name, Value::Unknown),
                    Some(Value::List(items) | Value::Dict(items)) => self.set_entries(items, None),
                    _ => {}
                }
            }
        }
        Value::Unknown
    }

    /// Runs the body of a function, and returns its result.
    pub fn invoke(
        &mut self,
        function: Node<'a>,
        outer: Id,
        arguments: &Arguments<'a>,
        stops_at_yield: bool,
    ) -> Value<'a> {
        let scope = self.allocate();
        self.outer.insert(scope, outer);
        self.bind(function, scope, arguments);
        let mut frame = Frame { scope, stops_at_yield, results: Vec::new() };
        let doubt = self.doubt;
        self.stack.push(function);
        if function.is("lambda") {
            frame.results.push(self.part(function.body(), scope));
        } else if self.block(function.body(), &mut frame) == Flow::Next {
            frame.results.push(Value::None);
        }
        self.stack.pop();
        self.doubt = doubt;
        Value::any_of(frame.results)
    }

    fn bind(&mut self, function: Node<'a>, scope: Id, arguments: &Arguments<'a>) {
        let mut positional = arguments.positional.iter().cloned();
        let mut keywords = arguments.keywords.clone();
        // A decorator may fill in what the caller left out.
        let is_open = arguments.is_open || is_wrapped(function);
        for parameter in function.parameters() {
            let name = parameter_name(parameter);
            let value = if parameter.text().starts_with("**") {
                let entries = keywords.drain(..).map(|(key, value)| (Value::Text(key), value)).collect();
                self.dict((!is_open).then_some(entries))
            } else if parameter.text().starts_with('*') {
                let rest = positional.by_ref().collect();
                self.list((!is_open).then_some(rest))
            } else if let Some(index) = keywords.iter().position(|(key, _)| **key == *name) {
                keywords.remove(index).1
            } else {
                let default = parameter.field("value").filter(|_| !is_open);
                positional.next().unwrap_or_else(|| self.part(default, self.outer[&scope]))
            };
            self.store(scope, name, value);
        }
    }
}

pub fn parameter_name(parameter: Node<'_>) -> &str {
    parameter.child(0).map_or(parameter.text(), parameter_name)
}

/// Whether a decorator may have put something else in the place of a function.
pub fn is_wrapped(function: Node) -> bool {
    const HARMLESS: &[&str] =
        &["staticmethod", "classmethod", "abstractmethod", "override", "property", "contextmanager"];
    function
        .decorators()
        .iter()
        .any(|decorator| !HARMLESS.iter().any(|name| decorator.text().ends_with(name)))
}

/// Whether a decorator supplies some of the arguments, so that it cannot be told where the others go.
fn is_shifted(function: Node, arguments: &Arguments) -> bool {
    let is_required =
        |parameter: &Node| parameter.field("value").is_none() && !parameter.text().starts_with('*');
    is_wrapped(function)
        && arguments.positional.len() > usize::from(function.class().is_some())
        && (function.parameters().filter(is_required).count() > arguments.values().count()
            || function.decorators().iter().any(|decorator| decorator.text().contains("injector")))
}
