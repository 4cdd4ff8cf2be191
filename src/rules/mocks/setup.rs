//! Does what pytest and unittest do before a test: fixtures, `setUp` and patch decorators.

use super::calls::parameter_name;
use super::library::{MOCKER, MONKEYPATCH};
use super::run::Run;

use super::values::{Arguments, TOP, Value};

use crate::syntax::Node;

pub const SET_UP: &[&str] = &["setUpClass", "setup_class", "setUp", "asyncSetUp", "setup_method"];

impl<'a> Run<'a> {
    pub fn run_test(&mut self) {
        let test = self.test;
        let instance = test.class().map(|class| Value::Object(self.allocate(), Some(class)));
        let marks = [Some(test), test.class()].into_iter().flatten().flat_map(Node::decorators);
        let marks = marks.filter(|mark| mark.method_call().is_some_and(|(_, name)| name == "usefixtures"));
        let named =
            marks.flat_map(Node::arguments).filter_map(|name| self.linker.fixture_for(&name.string()?, test));
        for fixture in [self.index.autouse(test), named.collect()].concat() {
            self.fixture(fixture, instance.as_ref());
        }
        for (instance, name) in
            instance.iter().flat_map(|instance| SET_UP.iter().map(move |name| (instance, name)))
        {
            let method = self.member(instance, name);
            self.call(&method, Arguments::default(), test);
        }
        let arguments = self.supply(test, instance.as_ref());
        self.invoke(test, TOP, &arguments, false);
    }

    /// The arguments that a test or a fixture is called with.
    fn supply(&mut self, function: Node<'a>, instance: Option<&Value<'a>>) -> Arguments<'a> {
        let mut arguments = Arguments::default();
        arguments.positional.extend(function.class().map(|_| instance.cloned().unwrap_or_default()));
        let of_class =
            function.class().filter(|_| function == self.test).map(Node::decorators).unwrap_or_default();
        let mut patches = Vec::new();
        for decorator in function.decorators().into_iter().rev().chain(of_class.into_iter().rev()) {
            if decorator.method_call().is_some_and(|(_, name)| name == "parametrize") {
                arguments.keywords.extend(self.first_case(decorator).into_iter().flatten());
            } else if !decorator.text().starts_with("pytest")
                && let Value::Patcher(patch) = self.evaluate(decorator, TOP)
            {
                patches.push(patch);
            }
        }
        let filled = arguments.positional.len() + patches.iter().filter(|patch| patch.passes_mock()).count();
        for name in function.parameters().skip(filled).map(parameter_name) {
            if arguments.keyword(name).is_none() {
                let value = match self.index.fixture(name, function, self.test) {
                    Some(fixture) => self.fixture(fixture, instance),
                    None if name.ends_with(MOCKER) => Value::Library(MOCKER.into()),
                    None if name == MONKEYPATCH => Value::Library(MONKEYPATCH.into()),
                    None => Value::Unknown,
                };
                arguments.keywords.push((name.into(), value));
            }
        }
        for patch in patches {
            let mock = self.start(&patch);
            arguments.positional.extend(patch.passes_mock().then_some(mock));
        }
        arguments
    }

    /// The names and values of the first case of a `parametrize` mark.
    fn first_case(&mut self, mark: Node<'a>) -> Option<Vec<(std::rc::Rc<str>, Value<'a>)>> {
        let names = self.part(mark.argument(0), TOP);
        let names: Vec<_> = match names.text() {
            Some(names) => names.split(',').map(|name| name.trim().into()).collect(),
            None => self.items(&names)?.iter().filter_map(Value::text).collect(),
        };
        let cases = mark.argument(1).filter(|cases| cases.is("list") && mark.keyword("indirect").is_none());
        let case = self.part(cases.and_then(|cases| cases.child(0)), TOP);
        let values = if names.len() == 1 { vec![case] } else { self.items(&case).unwrap_or_default() };
        Some(names.into_iter().zip(values.into_iter().chain(std::iter::repeat(Value::Unknown))).collect())
    }

    fn fixture(&mut self, function: Node<'a>, instance: Option<&Value<'a>>) -> Value<'a> {
        if let Some(value) = self.known.get(&function) {
            return value.clone();
        }
        self.known.insert(function, Value::Unknown);
        let arguments = self.supply(function, instance);
        let value = self.invoke(function, TOP, &arguments, true);
        // A fixture that skips or fails on some machines is taken to work.
        self.raised = false;
        self.known.insert(function, value.clone());
        value
    }
}
