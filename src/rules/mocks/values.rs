//! What a run knows about a value.

use std::rc::Rc;

use super::patches::Patch;
use crate::syntax::Node;

/// Names a scope, an object, a collection or a mock: anything that has slots.
pub type Id = usize;

/// The scope of code at the top of a module. It has no slots: globals are looked up when they are read.
pub const TOP: Id = 0;

#[derive(Clone, Default, PartialEq)]
pub enum Value<'a> {
    #[default]
    Unknown,
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(Rc<str>),
    /// Something that is not `None` and cannot be awaited.
    Data,
    /// The names of its class and of the bases that are known, with spaces between.
    Exception(Rc<str>),
    Mock(Id),
    /// What a call of this synchronous mock returned.
    Returned(Id, Rc<Self>),
    /// An instance of a class of the repository, or a bare namespace.
    Object(Id, Option<Node<'a>>),
    /// A list, tuple or set.
    List(Id),
    Dict(Id),
    /// The keys and values of a collection. Only its slot holds this.
    Entries(Rc<[(Self, Self)]>),
    Function {
        node: Node<'a>,
        scope: Id,
        receiver: Option<Rc<Self>>,
    },
    Class(Node<'a>),
    /// A module of the repository, by its root.
    Module(Node<'a>),
    Library(Rc<str>),
    /// A coroutine or context manager that gives this value.
    Pending(Rc<Self>),
    Patcher(Rc<Patch<'a>>),
}

impl Value<'_> {
    /// The value, whichever mock may have returned it.
    pub fn plain(&self) -> &Self {
        match self {
            Self::Returned(_, value) => value.plain(),
            value => value,
        }
    }

    pub fn pending(self) -> Self {
        Self::Pending(Rc::new(self))
    }

    pub fn text(&self) -> Option<Rc<str>> {
        if let Self::Text(text) = self.plain() { Some(Rc::clone(text)) } else { None }
    }

    pub fn number(&self) -> Option<f64> {
        match *self.plain() {
            Self::Int(number) => Some(number as f64),
            Self::Float(number) => Some(number),
            _ => None,
        }
    }

    pub fn is_literal(&self) -> bool {
        matches!(self.plain(), Self::None | Self::Bool(_) | Self::Int(_) | Self::Text(_))
    }

    /// The value of something that is any one of `values`.
    pub fn any_of(values: impl IntoIterator<Item = Self>) -> Self {
        values.into_iter().reduce(|a, b| if a == b { a } else { Self::Unknown }).unwrap_or_default()
    }
}

impl From<Option<bool>> for Value<'_> {
    fn from(truth: Option<bool>) -> Self {
        truth.map_or(Self::Unknown, Self::Bool)
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Arguments<'a> {
    pub positional: Vec<Value<'a>>,
    pub keywords: Vec<(Rc<str>, Value<'a>)>,
    /// Something unknown was spread into the call, so there may be more.
    pub is_open: bool,
}

impl<'a> Arguments<'a> {
    pub fn at(&self, index: usize) -> Value<'a> {
        self.positional.get(index).cloned().unwrap_or_default()
    }

    pub fn keyword(&self, name: &str) -> Option<&Value<'a>> {
        self.keywords.iter().find(|(key, _)| **key == *name).map(|(_, value)| value)
    }

    pub fn get(&self, index: usize, name: &str) -> Option<&Value<'a>> {
        self.positional.get(index).or_else(|| self.keyword(name))
    }

    pub fn values(&self) -> impl Iterator<Item = &Value<'a>> {
        self.positional.iter().chain(self.keywords.iter().map(|(_, value)| value))
    }
}
