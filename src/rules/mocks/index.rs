//! The look-ups that the tests of one file repeat, remembered between their runs.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::screen;
use crate::link::{Linker, Symbol, Value};
use crate::syntax::{Binding, Node};

type Table<K, V> = RefCell<FxHashMap<K, V>>;

pub struct Index<'a> {
    pub linker: &'a Linker<'a>,
    globals: Table<(Node<'a>, Rc<str>), Option<Symbol<'a>>>,
    members: Table<(Node<'a>, Rc<str>), Option<Binding<'a>>>,
    lineages: Table<Node<'a>, Rc<[Value<'a>]>>,
    fixtures: Table<(Option<Node<'a>>, &'a str), Option<Node<'a>>>,
    autouse: Table<Option<Node<'a>>, Vec<Node<'a>>>,
}

impl<'a> Index<'a> {
    pub fn new(linker: &'a Linker<'a>) -> Self {
        Self {
            linker,
            globals: Table::default(),
            members: Table::default(),
            lineages: Table::default(),
            fixtures: Table::default(),
            autouse: Table::default(),
        }
    }

    /// What the module `root` offers as `name`.
    pub fn global(&self, root: Node<'a>, name: &str) -> Option<Symbol<'a>> {
        remembered(&self.globals, (root, name.into()), || self.linker.export(root.module, name))
    }

    pub fn member(&self, class: Node<'a>, name: &str) -> Option<Binding<'a>> {
        remembered(&self.members, (class, name.into()), || class.declared(name))
    }

    pub fn lineage(&self, class: Node<'a>) -> Rc<[Value<'a>]> {
        remembered(&self.lineages, class, || self.linker.lineage(class).into())
    }

    /// The classes of the repository that `class` is or inherits from.
    pub fn classes(&self, class: Node<'a>) -> Vec<Node<'a>> {
        self.lineage(class)
            .iter()
            .filter(|base| matches!(base, Value::Class(_)))
            .filter_map(Value::node)
            .collect()
    }

    /// The fixture that the parameter `name` of `function` receives while `test` runs.
    pub fn fixture(&self, name: &'a str, function: Node<'a>, test: Node<'a>) -> Option<Node<'a>> {
        if matches!(name, "request" | "tmp_path" | "caplog" | "monkeypatch") {
            return None;
        }
        // The test's own module may override what a shared fixture asks for.
        let nearest =
            remembered(&self.fixtures, (test.class(), name), || self.linker.fixture_for(name, test));
        if nearest == Some(function) { self.linker.fixture_for(name, function) } else { nearest }
    }

    /// The autouse fixtures of a test, outermost first, as far as they may replace anything.
    pub fn autouse(&self, test: Node<'a>) -> Vec<Node<'a>> {
        remembered(&self.autouse, test.class(), || {
            let mut fixtures = Vec::new();
            for scope in self.linker.fixture_scopes(test).into_iter().rev() {
                let marks = scope.find_where("autouse", |_, after| after.starts_with("=True"));
                let functions =
                    marks.filter_map(|mark| mark.ancestor(&["decorated_definition"])?.field("definition"));
                fixtures.extend(
                    functions.filter(|function| function.class() == scope.is_class().then_some(scope)),
                );
            }
            fixtures.retain(|fixture| fixture.class().is_some() || screen::makes_mock(fixture.text()));
            fixtures
        })
    }
}

fn remembered<K: Eq + Hash, V: Clone>(table: &Table<K, V>, key: K, find: impl FnOnce() -> V) -> V {
    if let Some(known) = table.borrow().get(&key) {
        return known.clone();
    }
    let found = find();
    table.borrow_mut().insert(key, found.clone());
    found
}
