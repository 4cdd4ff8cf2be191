//! Reads and writes names and attributes.

use std::rc::Rc;

use super::patches::Replacement;
use super::run::Run;
use super::screen::MAKERS;
use super::values::{Arguments, Id, TOP, Value};
use crate::link::Symbol;
use crate::syntax::{Binding, Bound, Node};

impl<'a> Run<'a> {
    pub fn name(&mut self, node: Node<'a>, scope: Id) -> Value<'a> {
        let name = node.text();
        let mut scopes = std::iter::successors(Some(scope), |scope| self.outer.get(scope).copied());
        let local = scopes.find_map(|scope| self.slot(scope, name));
        if let Some(value) = local.or_else(|| self.replaced(&Value::Module(node.module.root()), name)) {
            return value;
        }
        if scope == TOP {
            // A class body has names of its own.
            return self.symbol(self.linker.symbol(node));
        }
        let is_starred = || MAKERS.contains(&name) || name == "AsyncMock";
        let is_built_in =
            || match node.module.star_imports().iter().find(|star| star.ends_with("mock") && is_starred()) {
                Some(star) => Some(Symbol::Library(format!("{star}.{name}"))),
                None => Some(Symbol::Library(name.to_owned())),
            };
        self.symbol(self.index.global(node.module.root(), name).or_else(is_built_in))
    }

    /// Runs an import in a function. It runs late, and so sees the patches.
    pub fn import(&mut self, statement: Node<'a>, scope: Id) {
        for imported in statement.fields("name") {
            let binding = imported.field("alias").or(imported.child(0)).and_then(Node::as_binding);
            let Some(Binding { name, bound: Bound::Import { module, item }, .. }) = binding else { continue };
            let found = self.linker.import(statement.module, &module);
            let module =
                found.map_or_else(|| Value::Library(module.into()), |found| Value::Module(found.root()));
            let value = item.map_or(module.clone(), |item| self.member(&module, &item));
            self.store(scope, name.text(), value);
        }
    }

    fn symbol(&mut self, symbol: Option<Symbol<'a>>) -> Value<'a> {
        match symbol {
            Some(Symbol::Library(name)) => Value::Library(name.into()),
            Some(Symbol::Module(module)) => Value::Module(module.root()),
            Some(Symbol::Binding(binding)) => self.defined(&binding),
            Some(Symbol::Expression(_)) | None => Value::Unknown,
        }
    }

    /// What a module or a class body gave a name when it was imported.
    fn defined(&mut self, binding: &Binding<'a>) -> Value<'a> {
        if let Bound::Definition(node) = binding.bound {
            return if node.is_class() {
                Value::Class(node)
            } else {
                Value::Function { node, scope: TOP, receiver: None }
            };
        }
        let name = binding.name;
        let Some(expression) = binding.value().filter(|_| name.function().is_none()) else {
            return Value::Unknown;
        };
        if let Some(value) = self.known.get(&name) {
            return value.clone();
        }
        self.known.insert(name, Value::Unknown);
        let (patches, raised) = (std::mem::take(&mut self.replacements), self.raised);
        let value = self.evaluate(expression, TOP);
        (self.replacements, self.raised) = (patches, raised);
        // A registry or a lazy global has been filled by code that was not followed.
        let is_placeholder = match value {
            Value::List(_) | Value::Dict(_) => self.truth(&value) == Some(false),
            _ => value.is_literal() && name.module.text.contains(&format!("global {}", name.text())),
        };
        let value = if is_placeholder { Value::Unknown } else { value };
        self.known.insert(name, value.clone());
        value
    }

    pub fn member(&mut self, owner: &Value<'a>, name: &str) -> Value<'a> {
        let owner = owner.plain();
        if let Some(value) = self.replaced(owner, name) {
            return value;
        }
        match *owner {
            Value::Mock(id) => self.mock_member(id, name),
            Value::Object(id, class) => {
                self.slot(id, name).or_else(|| self.inherited(owner, class?, 0, name)).unwrap_or_default()
            }
            Value::Class(class) => self.inherited(owner, class, 0, name).unwrap_or_default(),
            Value::Module(root) => self.symbol(self.index.global(root, name)),
            Value::Library(ref path) => Value::Library(format!("{path}.{name}").into()),
            _ => Value::Unknown,
        }
    }

    /// The member `name` that `owner` gets from the lineage of `class`, past its first `skip` classes.
    pub fn inherited(
        &mut self,
        owner: &Value<'a>,
        class: Node<'a>,
        skip: usize,
        name: &str,
    ) -> Option<Value<'a>> {
        // Most members are the class's own, and finding its bases may take other files.
        let own = (skip == 0).then(|| self.class_member(owner, class, name)).flatten();
        own.or_else(|| {
            self.index
                .classes(class)
                .into_iter()
                .skip(1)
                .find_map(|base| self.class_member(owner, base, name))
        })
    }

    fn class_member(&mut self, owner: &Value<'a>, class: Node<'a>, name: &str) -> Option<Value<'a>> {
        let value = match self.replaced(&Value::Class(class), name) {
            Some(value) => value,
            None => self.defined(&self.index.member(class, name)?),
        };
        let Value::Function { node, scope, receiver: None } = value else { return Some(value) };
        let decorators = node.decorators();
        let has = |ending: &str| decorators.iter().any(|decorator| decorator.text().ends_with(ending));
        let bound =
            |node, receiver: Value<'a>| Value::Function { node, scope, receiver: Some(Rc::new(receiver)) };
        Some(match *owner {
            _ if has("staticmethod") => value,
            Value::Object(_, Some(class)) | Value::Class(class) if has("classmethod") => {
                bound(node, Value::Class(class))
            }
            Value::Object(id, _) if has("property") || has(".setter") => {
                let getter = class.body()?.bindings_of(name).first()?.name.parent()?;
                let value = self.call(&bound(getter, owner.clone()), Arguments::default(), getter);
                if has("cached_property") {
                    self.store(id, name, value.clone());
                }
                value
            }
            Value::Object(..) => bound(node, owner.clone()),
            _ => value,
        })
    }

    pub fn set_member(&mut self, owner: &Value<'a>, name: &str, value: Value<'a>) {
        match owner.plain() {
            Value::Mock(id) => self.set_mock_member(*id, name, value),
            Value::Object(id, _) => self.store(*id, name, value),
            // What product code stores in an unknown object replaces nothing that the test relies on.
            Value::Unknown | Value::Data if !matches!(value, Value::Mock(_) | Value::Function { .. }) => {}
            owner => self.replacements.push(Replacement {
                owner: owner.clone(),
                name: name.into(),
                value,
                by: None,
            }),
        }
    }

    /// `collection[key]`: nothing if the key is certainly missing.
    pub fn item(&self, collection: &Value<'a>, key: &Value<'a>) -> Option<Value<'a>> {
        let Some(entries) = self.entries(collection) else { return Some(Value::Unknown) };
        match (collection.plain(), key.plain()) {
            (Value::List(_), &Value::Int(index)) => {
                let index = if index < 0 { index + entries.len() as i64 } else { index };
                entries.get(usize::try_from(index).ok()?).map(|(_, item)| item.clone())
            }
            (Value::List(_), _) => Some(Value::Unknown),
            (_, key) => match entries.iter().rfind(|(known, _)| self.equals(known, key) != Some(false)) {
                Some((known, item)) if self.equals(known, key).is_some() => Some(item.clone()),
                candidate => candidate.map(|_| Value::Unknown),
            },
        }
    }

    /// Adds an entry to a list or a dict. Of equal keys the last counts.
    pub fn add_entry(&mut self, collection: &Value<'a>, key: Value<'a>, item: Value<'a>) {
        if let Value::List(id) | Value::Dict(id) = *collection.plain() {
            let entries = self.entries(collection).map(|entries| [entries, vec![(key, item)]].concat());
            self.set_entries(id, entries);
        }
    }
}
