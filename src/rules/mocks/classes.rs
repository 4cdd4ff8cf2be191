//! Makes instances of the repository's classes, and knows which classes are models or exceptions.

use std::rc::Rc;

use super::library::is_exception;
use super::run::Run;
use super::values::{Arguments, Value};
use crate::syntax::Node;

/// Annotations for which Pydantic is likely to refuse a mock.
const VALIDATED: &[&str] = &["str", "bytes", "bool", "int", "float", "datetime", "UUID", "dict", "list"];

impl<'a> Run<'a> {
    pub fn construct(&mut self, class: Node<'a>, arguments: Arguments<'a>, call: Node<'a>) -> Value<'a> {
        let id = self.allocate();
        let object = Value::Object(id, Some(class));
        if let Some(init) = self.inherited(&object, class, 0, "__init__") {
            self.call(&init, arguments, call);
            return object;
        }
        // A dataclass or the like, which keeps its arguments as its fields.
        if arguments.is_open || !arguments.positional.is_empty() {
            let unknown = std::iter::repeat(Value::Unknown).take_while(|_| arguments.is_open);
            for (value, field) in arguments.positional.iter().cloned().chain(unknown).zip(self.fields(class))
            {
                self.store(id, field, value);
            }
        }
        arguments.keywords.iter().for_each(|(name, value)| self.store(id, name, value.clone()));
        let is_refused = |(name, value): &(Rc<str>, Value)| {
            let annotation = || self.annotation(class, name);
            matches!(value.plain(), Value::Mock(_))
                && annotation().is_some_and(|it| VALIDATED.iter().any(|name| it.mentions(name)))
        };
        self.doubt += u32::from(arguments.keywords.iter().any(is_refused) && self.is_model(class));
        if class.mentions("__post_init__") {
            let finish = self.member(&object, "__post_init__");
            self.call(&finish, Arguments::default(), call);
        }
        object
    }

    fn fields(&self, class: Node<'a>) -> Vec<&'a str> {
        let bodies = self.index.classes(class).into_iter().rev().filter_map(Node::body);
        let assignments =
            bodies.flat_map(Node::children).filter_map(|statement| statement.child_of_kind("assignment"));
        let annotated = assignments.filter(|field| field.field("type").is_some());
        annotated.filter_map(|field| Some(field.child(0)?.text())).collect()
    }

    fn annotation(&self, class: Node<'a>, name: &str) -> Option<Node<'a>> {
        self.index.classes(class).into_iter().find_map(|class| self.index.member(class, name))?.annotation
    }

    fn is_model(&self, class: Node<'a>) -> bool {
        self.index.lineage(class).iter().any(|base| base.is(&["pydantic*"]))
    }

    /// Whether `name` is a field that only instances have, so that a mock with the class as its spec lacks it.
    pub fn is_instance_field(&self, class: Node<'a>, name: &str) -> bool {
        let field = self.index.classes(class).into_iter().find_map(|class| self.index.member(class, name));
        field.is_some_and(|it| it.annotation.is_some() && (it.value().is_none() || self.is_model(class)))
    }

    /// The names of the classes of an exception, or of a class of them. Nothing for any other value.
    pub fn exception(&self, value: &Value<'a>) -> Option<Rc<str>> {
        match value.plain() {
            Value::Exception(names) => Some(Rc::clone(names)),
            Value::Library(path) if is_exception(path) => path.rsplit('.').next().map(Rc::from),
            Value::Class(class) => {
                let lineage = self.index.lineage(*class);
                let names = lineage.iter().filter_map(|base| match base.library() {
                    Some(path) => path.rsplit('.').next(),
                    None => base.node()?.name(),
                });
                let is_exception = lineage.iter().any(|base| base.is(&["*Error", "*Exception"]));
                is_exception.then(|| names.collect::<Vec<_>>().join(" ").into())
            }
            _ => None,
        }
    }
}
