//! The state of one test that is being run on paper.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::index::Index;
use super::mock::{Awaited, Mock};
use super::patches::Replacement;
use super::values::{Id, TOP, Value};
use crate::link::Linker;
use crate::syntax::Node;

/// How many statements of the code under test are run for one test. Mocks are mostly awaited early on.
const MAX_PRODUCT_STEPS: u32 = 80;
/// How many statements and calls one test may take in all.
const MAX_STEPS: u32 = 400;
/// The slot of a collection that holds its entries.
const ENTRIES: &str = "";

pub type Slot = (Id, Rc<str>);

pub struct Run<'a> {
    pub linker: &'a Linker<'a>,
    pub index: Rc<Index<'a>>,
    pub test: Node<'a>,
    /// The expression of the test that is being evaluated.
    pub site: Node<'a>,
    /// The variables of each scope and the attributes of each object, by id.
    slots: Vec<FxHashMap<Rc<str>, Value<'a>>>,
    /// What each write replaced, so that a branch can be taken back.
    journal: Vec<(Slot, Option<Value<'a>>)>,
    /// The scope around each function's scope.
    pub outer: FxHashMap<Id, Id>,
    pub mocks: FxHashMap<Id, Mock<'a>>,
    /// The patches in force, oldest first.
    pub replacements: Vec<Replacement<'a>>,
    /// The values of the globals, class attributes and fixtures that have been read.
    pub known: FxHashMap<Node<'a>, Value<'a>>,
    /// The functions that are running.
    pub stack: Vec<Node<'a>>,
    /// How many unknown conditions the current statement depends on.
    pub doubt: u32,
    /// An exception is on its way up.
    pub raised: bool,
    /// The names of its classes, as far as they are known.
    pub raised_as: Rc<str>,
    pub steps: u32,
    pub product_steps: u32,
    /// What the running generators have yielded, each with the doubt at the time.
    pub yielded: Vec<(u32, Value<'a>)>,
    pub awaited: Vec<Awaited<'a>>,
}

impl<'a> Run<'a> {
    pub fn new(index: Rc<Index<'a>>, test: Node<'a>) -> Self {
        Self {
            linker: index.linker,
            index,
            test,
            site: test.field("name").unwrap_or(test),
            slots: vec![FxHashMap::default()],
            journal: Vec::new(),
            outer: FxHashMap::default(),
            mocks: FxHashMap::default(),
            replacements: Vec::new(),
            known: FxHashMap::default(),
            stack: Vec::new(),
            doubt: 0,
            raised: false,
            raised_as: Rc::default(),
            steps: 0,
            product_steps: 0,
            yielded: Vec::new(),
            awaited: Vec::new(),
        }
    }

    /// Whether nothing more may run for now.
    pub fn is_halted(&self) -> bool {
        self.raised || self.steps > MAX_STEPS || self.product_steps > MAX_PRODUCT_STEPS
    }

    /// Raises an exception of the classes with these names, or of unknown ones.
    pub fn raise(&mut self, names: Rc<str>) -> Value<'a> {
        (self.raised, self.raised_as) = (true, names);
        Value::Unknown
    }

    pub fn allocate(&mut self) -> Id {
        self.slots.push(FxHashMap::default());
        self.slots.len() - 1
    }

    pub fn slot(&self, id: Id, name: &str) -> Option<Value<'a>> {
        self.slots[id].get(name).cloned()
    }

    pub fn store(&mut self, id: Id, name: &str, value: Value<'a>) {
        if id != TOP {
            let name: Rc<str> = name.into();
            let old = self.slots[id].insert(Rc::clone(&name), value);
            self.journal.push(((id, name), old));
        }
    }

    /// Fills a slot with what it held all along, which no branch takes back.
    pub fn reveal(&mut self, id: Id, name: &str, value: Value<'a>) {
        self.slots[id].insert(name.into(), value);
    }

    /// Runs `branch`, takes back what it wrote to things that existed before, and returns those writes.
    pub fn aside<T>(&mut self, branch: impl FnOnce(&mut Self) -> T) -> (T, FxHashMap<Slot, Value<'a>>) {
        let (mark, first_new) = (self.journal.len(), self.slots.len());
        let result = branch(self);
        let mut writes = FxHashMap::default();
        for ((id, name), old) in self.journal.split_off(mark).into_iter().rev() {
            if id < first_new {
                let new = match old {
                    Some(old) => self.slots[id].insert(Rc::clone(&name), old),
                    None => self.slots[id].remove(&name),
                };
                writes.entry((id, name)).or_insert(new.unwrap_or_default());
            }
        }
        (result, writes)
    }

    /// Goes on from any one of several branches: a slot on which they differ is unknown.
    pub fn merge(&mut self, branches: &[FxHashMap<Slot, Value<'a>>]) {
        let merged = |slot: &Slot| {
            let values =
                branches.iter().filter_map(|writes| writes.get(slot).cloned().or(self.slot(slot.0, &slot.1)));
            (slot.clone(), Value::any_of(values))
        };
        let merged: Vec<_> = branches.iter().flat_map(FxHashMap::keys).map(merged).collect();
        for ((id, name), value) in merged {
            self.store(id, &name, value);
        }
    }

    /// A list of these items, or of unknown ones.
    pub fn list(&mut self, items: Option<Vec<Value<'a>>>) -> Value<'a> {
        let id = self.allocate();
        self.set_entries(id, items.map(|items| items.into_iter().map(|item| (Value::None, item)).collect()));
        Value::List(id)
    }

    pub fn dict(&mut self, entries: Option<Vec<(Value<'a>, Value<'a>)>>) -> Value<'a> {
        let id = self.allocate();
        self.set_entries(id, entries);
        Value::Dict(id)
    }

    pub fn set_entries(&mut self, id: Id, entries: Option<Vec<(Value<'a>, Value<'a>)>>) {
        self.store(id, ENTRIES, entries.map_or(Value::Unknown, |entries| Value::Entries(entries.into())));
    }

    pub fn entries(&self, collection: &Value<'a>) -> Option<Vec<(Value<'a>, Value<'a>)>> {
        let (Value::List(id) | Value::Dict(id)) = collection.plain() else { return None };
        if let Value::Entries(entries) = self.slots[*id].get(ENTRIES)? {
            Some(entries.to_vec())
        } else {
            None
        }
    }

    /// What iterating over a value gives.
    pub fn items(&self, value: &Value<'a>) -> Option<Vec<Value<'a>>> {
        let is_dict = matches!(value.plain(), Value::Dict(_));
        Some(self.entries(value)?.into_iter().map(|(key, item)| if is_dict { key } else { item }).collect())
    }

    pub fn truth(&self, value: &Value<'a>) -> Option<bool> {
        match value.plain() {
            Value::None => Some(false),
            Value::Bool(truth) => Some(*truth),
            Value::Int(number) => Some(*number != 0),
            Value::Text(text) => Some(!text.is_empty()),
            Value::List(_) | Value::Dict(_) => self.entries(value).map(|entries| !entries.is_empty()),
            Value::Float(number) => Some(*number != 0.0),
            Value::Object(_, Some(class)) if class.mentions("__len__") || class.mentions("__bool__") => None,
            Value::Unknown | Value::Data | Value::Library(_) => None,
            _ => Some(true),
        }
    }

    /// Whether a synchronous mock can be reached from `value` in at most `depth` steps.
    pub fn holds_mock(&self, value: &Value<'a>, depth: u32) -> bool {
        let within = |inner: &Value<'a>| depth > 0 && self.holds_mock(inner, depth - 1);
        match value {
            Value::Mock(id) => self.is_synchronous(*id) || self.slots[*id].values().any(within),
            Value::Returned(..) => true,
            Value::Object(id, _) | Value::List(id) | Value::Dict(id) => self.slots[*id].values().any(within),
            Value::Entries(entries) => entries.iter().any(|(_, item)| self.holds_mock(item, depth)),
            Value::Function { node, scope, receiver } => {
                node.is("lambda") && node.text().contains("Mock(")
                    || receiver.as_deref().is_some_and(within)
                    || self.slots[*scope].values().any(within)
            }
            Value::Pending(inner) => within(inner),
            _ => false,
        }
    }
}
