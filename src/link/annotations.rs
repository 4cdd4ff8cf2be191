//! The value that a type annotation promises.

use super::{Linker, Symbol, Value};
use crate::syntax::{Bound, Node};

/// Generics that hand on their first argument once they are awaited, entered or checked for `None`.
const WRAPPERS: &[&str] = &[
    "Annotated",
    "AbstractAsyncContextManager",
    "AbstractContextManager",
    "AsyncContextManager",
    "AsyncGenerator",
    "AsyncIterator",
    "Awaitable",
    "Awaited",
    "ClassVar",
    "ContextManager",
    "Final",
    "Generator",
    "Iterator",
    "NonNullable",
    "Optional",
    "Promise",
    "Readonly",
    "Union",
];

const COLLECTIONS: &[&str] = &["Array", "Collection", "Iterable", "List", "Sequence", "Set", "list", "set"];

const SAYS_NOTHING: &[&str] = &["Any", "Callable", "TypeAlias", "object"];

impl<'a> Linker<'a> {
    /// The value of something annotated with this type: `Session | None` gives `sqlalchemy.orm.Session()`.
    pub fn annotation(&'a self, node: Node<'a>) -> Option<Value<'a>> {
        self.budget.step(|| match node.kind() {
            "type" | "type_annotation" | "parenthesized_type" | "parenthesized_expression" => {
                self.annotation(node.child(0)?)
            }
            "string" => self.annotation(node.unquoted().filter(|_| node.module.is_python())?),
            "union_type" | "intersection_type" | "binary_operator" => {
                node.children().find_map(|side| self.annotation(side))
            }
            "type_query" => self.value(node.child(0)?),
            "object_type" => Some(Value::Instance(node)),
            "function_type" => Some(Value::Expression(node)),
            "generic_type" | "subscript" => self.generic(node),
            _ => match self.symbol(node)? {
                Symbol::Library(name) if SAYS_NOTHING.contains(&leaf(&name)) => None,
                Symbol::Library(name) => Some(Value::Library { path: format!("{name}()"), origin: None }),
                Symbol::Binding(binding) => match binding.bound {
                    Bound::Definition(alias) if alias.is("type_alias_declaration") => {
                        self.annotation(alias.field("value")?)
                    }
                    Bound::Definition(class) if !class.is_function() => Some(Value::Instance(class)),
                    // Either an alias, or a class that a library made, as `sessionmaker()` does.
                    Bound::Value { value, .. } if value.keyword("bound").is_some() => {
                        self.annotation(value.keyword("bound")?)
                    }
                    Bound::Value { value, .. } if value.is_call() => {
                        self.call(&self.value(value).filter(|made| !made.is(&["typing*"]))?, None)
                    }
                    Bound::Value { value, .. } => self.annotation(value),
                    _ => None,
                },
                Symbol::Module(_) | Symbol::Expression(_) => None,
            },
        })
    }

    /// What calling something of this function type gives.
    pub(super) fn promised_result(&'a self, callable: Node<'a>) -> Option<Value<'a>> {
        self.annotation(callable.field("return_type").or_else(|| parts(callable)?.1.pop())?)
    }

    /// An item of the variable `items`, if its annotation is a collection of one type.
    pub(super) fn promised_item(&'a self, items: Node<'a>) -> Option<Value<'a>> {
        let annotation = items.is("identifier").then(|| items.binding())??.annotation?;
        let collection = if annotation.is("type") { annotation.child(0)? } else { annotation };
        if collection.is("array_type") {
            return self.annotation(collection.child(0)?);
        }
        let (base, arguments) = parts(collection)?;
        COLLECTIONS.contains(&leaf(&self.qualified(base)?)).then(|| self.annotation(*arguments.first()?))?
    }

    fn generic(&'a self, node: Node<'a>) -> Option<Value<'a>> {
        let (base, arguments) = parts(node)?;
        let first = *arguments.first()?;
        match self.qualified(base).as_deref().map(leaf) {
            Some("Union") => arguments.into_iter().find_map(|argument| self.annotation(argument)),
            Some(name) if WRAPPERS.contains(&name) => self.annotation(first),
            Some("Callable") => Some(Value::Expression(node)),
            Some("ReturnType" | "InstanceType") => self.call(&self.annotation(first)?, None),
            Some("type" | "Type") => match self.annotation(first)? {
                Value::Instance(class) => Some(Value::Class(class)),
                Value::Library { path, origin } => {
                    Some(Value::Library { path: path.strip_suffix("()")?.to_owned(), origin })
                }
                _ => None,
            },
            _ => self.annotation(base),
        }
    }
}

/// The base and the arguments of `base[…]` or `base<…>`.
fn parts(generic: Node<'_>) -> Option<(Node<'_>, Vec<Node<'_>>)> {
    let arguments = match generic.kind() {
        "subscript" => generic.fields("subscript").collect(),
        "generic_type" => generic.child(1)?.children().collect(),
        _ => return None,
    };
    Some((generic.child(0)?, arguments))
}

fn leaf(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}
