//! pytest's fixtures, which reach a test by a parameter's name.

use rustc_hash::FxHashMap;

use super::{Linker, Symbol, Value};
use crate::syntax::{Bound, Module, Node};

/// By a file and a name, the file and offset of the name of the fixture that it offers.
pub(super) type Known = FxHashMap<(String, String), Option<(String, usize)>>;

impl<'a> Linker<'a> {
    /// The `@pytest.fixture` decorator of a function, with its call if it has one.
    pub fn fixture_decorator(&'a self, function: Node<'a>) -> Option<Node<'a>> {
        function.decorators().into_iter().find(|decorator| {
            let name = decorator.callee().unwrap_or(*decorator);
            self.resolves_to(name, &["pytest.fixture", "pytest.yield_fixture", "pytest_asyncio.fixture"])
        })
    }

    /// The fixture that the parameter `name` of a test or of another fixture receives.
    pub fn fixture_for(&'a self, name: &str, function: Node<'a>) -> Option<Node<'a>> {
        let is_test = function.name()?.starts_with("test");
        if !function.is("function_definition") || !(is_test || self.fixture_decorator(function).is_some()) {
            return None;
        }
        let is_parametrized = |decorator: &Node| {
            decorator.callee().is_some_and(|callee| callee.text().ends_with("parametrize"))
                && decorator.argument(0).is_some_and(|names| names.mentions(name))
                && !decorator.keyword("indirect").is_some_and(|it| it.text() == "True" || it.mentions(name))
        };
        if function.decorators().iter().any(is_parametrized) {
            return None;
        }
        // A fixture that asks for its own name gets the one that it overrides.
        self.fixture_scopes(function)
            .into_iter()
            .find_map(|scope| self.fixture_in(scope, name).filter(|found| *found != function))
    }

    /// Where pytest looks for the fixtures of `node`, nearest first: classes, the module, each `conftest.py`.
    pub fn fixture_scopes(&'a self, node: Node<'a>) -> Vec<Node<'a>> {
        let classes =
            node.ancestors().filter(|ancestor| ancestor.is_class()).flat_map(|class| self.lineage(class));
        let classes =
            classes.filter_map(|class| if let Value::Class(class) = class { Some(class) } else { None });
        let conftests = self.conftests(node.module);
        let plugins: Vec<&Module> = conftests.iter().flat_map(|conftest| self.plugins(conftest)).collect();
        let modules = std::iter::once(node.module).chain(conftests).chain(plugins);
        classes.chain(modules.map(Module::root)).collect()
    }

    fn conftests(&'a self, module: &Module) -> Vec<&'a Module> {
        let folders = module.path.rmatch_indices('/').map(|(at, _)| &module.path[..=at]).chain([""]);
        let paths = folders.map(|folder| format!("{folder}conftest.py")).filter(|path| *path != module.path);
        paths.filter_map(|path| self.module(&path)).collect()
    }

    fn plugins(&'a self, conftest: &'a Module) -> Vec<&'a Module> {
        let list = conftest.root().declared("pytest_plugins").and_then(|binding| binding.value());
        list.into_iter()
            .flat_map(Node::children)
            .filter_map(|name| self.import(conftest, &name.string()?))
            .collect()
    }

    /// The tests of a file ask each `conftest.py` for the same few names.
    fn fixture_in(&'a self, scope: Node<'a>, name: &str) -> Option<Node<'a>> {
        if !scope.is_root() {
            return self.find_fixture(scope, name);
        }
        let key = (scope.module.path.clone(), name.to_owned());
        if let Some(known) = self.fixtures.borrow().get(&key) {
            let (path, at) = known.as_ref()?;
            return self.modules.get(path)?.node_at(*at).parent();
        }
        let found = self.find_fixture(scope, name);
        let place = found.and_then(|it| Some((it.module.path.clone(), it.field("name")?.start())));
        self.fixtures.borrow_mut().insert(key, place);
        found
    }

    fn find_fixture(&'a self, scope: Node<'a>, name: &str) -> Option<Node<'a>> {
        let symbol = match scope.declared(name) {
            Some(binding) => self.follow(binding),
            None if scope.is_root() => self.trace_stars(scope.module, name, &mut Vec::new()),
            None => None,
        };
        if let Some(Symbol::Binding(binding)) = symbol
            && let Bound::Definition(function) = binding.bound
            && self.fixture_decorator(function).is_some()
        {
            return Some(function);
        }
        // `@pytest.fixture(name="db")` on a function of another name.
        let names_it = |_: &str, after: &str| {
            after
                .strip_prefix('=')
                .is_some_and(|value| value.get(1..).is_some_and(|rest| rest.starts_with(name)))
        };
        scope.find_where("name", names_it).find_map(|keyword| {
            let function = keyword.ancestor(&["decorator"])?.parent()?.field("definition")?;
            (self.fixture_decorator(function)?.keyword("name")?.string()? == name).then_some(function)
        })
    }
}
