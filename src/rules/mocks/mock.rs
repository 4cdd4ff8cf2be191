//! How `unittest.mock`'s objects behave, and what awaiting one does.

use std::rc::Rc;

use super::run::Run;
use super::values::{Arguments, Id, Value};
use super::{Fault, Usage};
use crate::syntax::Node;

pub const RETURN_VALUE: &str = "return_value";
const SIDE_EFFECT: &str = "side_effect";
/// Under more unknown conditions than this, nothing is reported.
pub const MAX_DOUBT: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Plain,
    Magic,
    Async,
    /// Shaped by a spec or by something unknown. Only what is assigned to it is known.
    Opaque,
}

pub struct Mock<'a> {
    flavour: Flavour,
    origin: Node<'a>,
    parent: Option<(Id, Rc<str>)>,
    /// The class of the repository that is its spec.
    spec: Option<Node<'a>>,
    calls: usize,
    /// The test itself says what a call returns.
    is_prepared: bool,
    /// Whether the test asserts that it was called, or that it was not.
    was_called: Option<bool>,
}

/// An `await` that a synchronous mock reached.
pub struct Awaited<'a> {
    mock: Id,
    node: Node<'a>,
    site: Node<'a>,
    usage: Usage,
    doubt: u32,
}

impl<'a> Run<'a> {
    /// A mock as its constructor makes it from these arguments.
    pub fn new_mock(&mut self, flavour: Flavour, origin: Node<'a>, arguments: &Arguments<'a>) -> Value<'a> {
        let is_given = |name: &&str| arguments.keyword(name).is_some_and(|value| *value != Value::None);
        let is_shaped =
            !arguments.positional.is_empty() || ["spec", "spec_set", "wraps"].iter().any(is_given);
        let id = self.add_mock(if is_shaped { Flavour::Opaque } else { flavour }, origin, None);
        if let Some(&Value::Class(class)) = arguments.get(0, "spec").or(arguments.keyword("spec_set")) {
            self.update(id, |mock| mock.spec = Some(class));
        }
        if is_given(&"wraps") {
            self.store(id, SIDE_EFFECT, Value::Unknown);
        }
        self.configure(id, arguments);
        Value::Mock(id)
    }

    fn add_mock(&mut self, flavour: Flavour, origin: Node<'a>, parent: Option<(Id, Rc<str>)>) -> Id {
        let id = self.allocate();
        self.mocks.insert(
            id,
            Mock { flavour, origin, parent, spec: None, calls: 0, is_prepared: false, was_called: None },
        );
        id
    }

    fn configure(&mut self, id: Id, arguments: &Arguments<'a>) {
        if arguments.is_open {
            self.obscure(id);
        }
        for (key, value) in arguments.keywords.iter().filter(|(key, _)| &**key != "name") {
            let mut names: Vec<&str> = key.split('.').collect();
            let last = names.pop().unwrap_or_default();
            let owner = names.into_iter().fold(Value::Mock(id), |owner, name| self.member(&owner, name));
            self.set_member(&owner, last, value.clone());
        }
    }

    /// Gives up on a mock that is changed in a way that cannot be followed.
    pub fn obscure(&mut self, id: Id) {
        self.update(id, |mock| mock.flavour = Flavour::Opaque);
    }

    fn update(&mut self, id: Id, change: impl FnOnce(&mut Mock<'a>)) {
        self.mocks.get_mut(&id).map(change);
    }

    fn flavour(&self, id: Id) -> Flavour {
        self.mocks.get(&id).map_or(Flavour::Opaque, |mock| mock.flavour)
    }

    pub fn is_modelled(&self, id: Id) -> bool {
        self.flavour(id) != Flavour::Opaque
    }

    pub fn is_synchronous(&self, id: Id) -> bool {
        matches!(self.flavour(id), Flavour::Plain | Flavour::Magic)
    }

    pub fn mock_member(&mut self, id: Id, name: &str) -> Value<'a> {
        let asserts =
            |was_called: bool| move |mock: &mut Mock| mock.was_called = mock.was_called.max(Some(was_called));
        match name {
            "assert_not_called" | "assert_not_awaited" => self.update(id, asserts(false)),
            "call_args" | "await_args" => self.update(id, asserts(true)),
            _ if name.starts_with("assert_") => self.update(id, asserts(true)),
            "called" | "call_count" | "call_args_list" | "mock_calls" | "reset_mock" => {}
            _ => return self.slot(id, name).unwrap_or_else(|| self.child(id, name)),
        }
        Value::Unknown
    }

    fn child(&mut self, id: Id, name: &str) -> Value<'a> {
        let Some(&Mock { flavour, origin, spec, .. }) = self.mocks.get(&id) else { return Value::Unknown };
        // Reading it raises, unless the reader gave a default.
        self.doubt += u32::from(spec.is_some_and(|class| self.is_instance_field(class, name)));
        let flavour = match (flavour, name) {
            (_, SIDE_EFFECT) => return Value::None,
            (Flavour::Magic, "__aenter__" | "__aexit__" | "__anext__") => Flavour::Async,
            (Flavour::Async, "__enter__" | "__getitem__" | "__aiter__") => Flavour::Magic,
            _ => flavour,
        };
        let child = Value::Mock(self.add_mock(flavour, origin, Some((id, name.into()))));
        self.reveal(id, name, child.clone());
        child
    }

    pub fn set_mock_member(&mut self, id: Id, name: &str, value: Value<'a>) {
        if matches!(name, RETURN_VALUE | SIDE_EFFECT)
            && self.stack.iter().all(|function| *function == self.test)
        {
            self.update(id, |mock| mock.is_prepared = true);
        }
        self.store(id, name, value);
    }

    /// The methods that configure a mock. Nothing for any other name.
    pub fn mock_method(&mut self, id: Id, name: &str, arguments: &Arguments<'a>) -> Option<Value<'a>> {
        match (name, arguments.at(1).text()) {
            ("configure_mock", _) => self.configure(id, arguments),
            ("attach_mock", Some(attribute)) => self.store(id, &attribute, arguments.at(0)),
            ("attach_mock" | "mock_add_spec", _) => self.obscure(id),
            _ => return None,
        }
        Some(Value::None)
    }

    pub fn call_mock(&mut self, id: Id, arguments: Arguments<'a>, call: Node<'a>) -> Value<'a> {
        let earlier = self.mocks.get(&id).map_or(0, |mock| mock.calls);
        self.update(id, |mock| mock.calls += 1);
        let effect = self.slot(id, SIDE_EFFECT).unwrap_or(Value::None);
        let result = match &effect {
            Value::None => self.mock_member(id, RETURN_VALUE),
            Value::List(_) => {
                let item =
                    self.items(&effect).and_then(|items| items.get(earlier).cloned()).unwrap_or_default();
                self.exception(&item).map_or(item, |names| self.raise(names))
            }
            _ => match self.exception(&effect) {
                Some(names) => self.raise(names),
                None => self.call(&effect, arguments, call),
            },
        };
        match (self.flavour(id), result) {
            (Flavour::Async, Value::Pending(result)) if effect != Value::None => Value::Pending(result),
            (Flavour::Async, result) => result.pending(),
            // The spec decides whether this has yet to be awaited, so the result must do for both.
            (Flavour::Opaque, Value::Mock(result)) if !self.is_modelled(result) => Value::Mock(result),
            (Flavour::Opaque, _) => Value::Unknown,
            (_, result) => Value::Returned(id, Rc::new(result)),
        }
    }

    /// Awaits `value` at `node`. After a fault the run goes on as if the mock had been asynchronous.
    pub fn wait_for(&mut self, value: Value<'a>, node: Node<'a>) -> Value<'a> {
        let is_refused = self.is_awaitable(&value) == Some(false);
        match (&value, value.plain()) {
            (_, Value::Pending(result)) => return Value::clone(result),
            (Value::Returned(id, _), result) if is_refused => {
                let is_child = |result: &Id| self.mocks.get(result).is_some_and(|mock| mock.parent.is_some());
                let returns_mock = matches!(result, Value::Mock(result) if is_child(result));
                self.record(*id, node, Usage::Called { returns_mock });
                return result.clone();
            }
            (Value::Mock(id), _) if is_refused && self.is_synchronous(*id) => {
                self.record(*id, node, Usage::Itself)
            }
            _ => {}
        }
        Value::Unknown
    }

    pub fn is_awaitable(&self, value: &Value<'a>) -> Option<bool> {
        match value.plain() {
            Value::Pending(_) => Some(true),
            Value::Unknown | Value::Library(_) => None,
            Value::Mock(id) => {
                (self.is_modelled(*id) && self.slot(*id, "__await__").is_none()).then_some(false)
            }
            Value::Object(_, Some(class)) => {
                let may_await = |base: &crate::link::Value| match base.library() {
                    Some(name) => super::library::sounds_awaitable(name),
                    None => base.node().is_some_and(|class| class.mentions("__await__")),
                };
                (!self.index.lineage(*class).iter().any(may_await)).then_some(false)
            }
            _ => Some(false),
        }
    }

    /// Notes an `async with` or `async for`, which needs the method `protocol`, over a mock without it.
    pub fn require(&mut self, value: &Value<'a>, protocol: &str, node: Node<'a>) {
        if let Value::Mock(id) = *value.plain()
            && self.flavour(id) == Flavour::Plain
            && self.slot(id, protocol).is_none()
        {
            self.record(id, node, Usage::Protocol);
        }
    }

    fn record(&mut self, mock: Id, node: Node<'a>, usage: Usage) {
        if !self.is_halted() && self.doubt <= MAX_DOUBT {
            let site = if self.test.contains(node) { node } else { self.site };
            self.awaited.push(Awaited { mock, node, site, usage, doubt: self.doubt });
        }
    }

    /// The awaits to report. One in a branch that may not be taken counts only if the test expects the call.
    pub fn faults(&self) -> Vec<Fault<'a>> {
        let mut faults: Vec<Fault> = Vec::new();
        for awaited in &self.awaited {
            let Some(mock) = self.mocks.get(&awaited.mock) else { continue };
            if !mock.was_called.unwrap_or(awaited.doubt == 0 || mock.is_prepared) {
                continue;
            }
            let parents =
                std::iter::successors(mock.parent.as_ref(), |(id, _)| self.mocks.get(id)?.parent.as_ref());
            let mut path: Vec<String> = parents.map(|(_, name)| name.to_string()).collect();
            path.reverse();
            let origin = mock.origin;
            if !faults.iter().any(|fault| fault.origin == origin && fault.path == path) {
                faults.push(Fault {
                    place: if self.test.statement().contains(origin) { origin } else { awaited.site },
                    origin,
                    path,
                    awaited: awaited.node,
                    usage: awaited.usage,
                    is_certain: awaited.doubt == 0,
                });
            }
        }
        faults
    }
}
