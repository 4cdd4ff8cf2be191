//! What an expression evaluates to, as far as that can be read from the code. Control flow is ignored.

use super::{Linker, Symbol};
use crate::syntax::{Binding, Bound, Module, Node};

#[derive(Clone)]
pub enum Value<'a> {
    /// Something made from a library, by the steps that made it: `sqlalchemy.orm.sessionmaker()()`.
    ///
    /// `()` is a call, a `new` or an annotation, and `[]` an item. `origin` is the last such call.
    Library {
        path: String,
        origin: Option<Node<'a>>,
    },
    Module(&'a Module),
    Function(Node<'a>),
    /// A class, or a TypeScript interface.
    Class(Node<'a>),
    /// An instance of this class or interface.
    Instance(Node<'a>),
    /// A literal, a function type, or another expression that is not followed further.
    Expression(Node<'a>),
}

impl<'a> Value<'a> {
    pub fn library(&self) -> Option<&str> {
        match self {
            Self::Library { path, .. } => Some(path),
            _ => None,
        }
    }

    /// Whether it is a library value whose path fits one of the patterns.
    pub fn is(&self, patterns: &[impl AsRef<str>]) -> bool {
        self.library().is_some_and(|path| patterns.iter().any(|pattern| path_matches(pattern.as_ref(), path)))
    }

    /// The place in the repository that defines or makes it.
    pub fn node(&self) -> Option<Node<'a>> {
        match *self {
            Self::Library { origin, .. } => origin,
            Self::Module(_) => None,
            Self::Function(node) | Self::Class(node) | Self::Instance(node) | Self::Expression(node) => {
                Some(node)
            }
        }
    }

    pub(super) fn extended(&self, step: &str, call: Option<Node<'a>>) -> Option<Self> {
        let Self::Library { path, origin } = self else { return None };
        Some(Self::Library { path: format!("{path}{step}"), origin: call.or(*origin) })
    }
}

/// Whether `path` fits `pattern`, in which `*` stands for any text.
pub fn path_matches(pattern: &str, path: &str) -> bool {
    let Some((head, pattern)) = pattern.split_once('*') else { return pattern == path };
    let Some(mut rest) = path.strip_prefix(head) else { return false };
    let (middle, tail) = pattern.rsplit_once('*').unwrap_or(("", pattern));
    for part in middle.split('*') {
        let Some((_, after)) = rest.split_once(part) else { return false };
        rest = after;
    }
    rest.ends_with(tail)
}

impl<'a> Linker<'a> {
    /// The value of an expression, or nothing when it cannot be told. `await` and casts are seen through.
    pub fn value(&'a self, node: Node<'a>) -> Option<Value<'a>> {
        self.budget.step(|| {
            let inner = node.unwrapped();
            if let Some((object, name)) = inner.member() {
                return self.member(&self.value(object)?, name).or_else(|| self.cast_value(node));
            }
            match inner.kind() {
                "identifier" | "type_identifier" | "shorthand_property_identifier" => {
                    self.symbol_value(self.symbol(inner)?)
                }
                "this" => self.this(inner),
                "call" | "call_expression" | "new_expression" => self.call_value(inner),
                "subscript" | "subscript_expression" => match self.value(inner.child(0)?)? {
                    class @ Value::Class(_) => Some(class),
                    value => value.extended("[]", None),
                },
                "named_expression" | "assignment_expression" | "satisfies_expression" => {
                    self.value(inner.children().last()?)
                }
                "conditional_expression" => self.first_known([inner.child(0), inner.child(2)]),
                "ternary_expression" => self.first_known([inner.child(1), inner.child(2)]),
                "boolean_operator" => self.first_known([inner.child(0), inner.child(1)]),
                "binary_expression" if inner.has_token("??") || inner.has_token("||") => {
                    self.first_known([inner.child(1), inner.child(0)])
                }
                _ if inner.is_function() => Some(Value::Function(inner)),
                _ if inner.is_class() => Some(Value::Class(inner)),
                _ => Some(Value::Expression(inner)),
            }
            .or_else(|| self.cast_value(node))
        })
    }

    /// The literal or other plain expression that `node` stands for, through any variables and imports.
    pub fn constant(&'a self, node: Node<'a>) -> Option<Node<'a>> {
        match self.value(node)? {
            Value::Expression(expression) => Some(expression),
            _ => None,
        }
    }

    fn cast_value(&'a self, node: Node<'a>) -> Option<Value<'a>> {
        self.annotation(node.child(1).filter(|_| node.is("as_expression"))?)
    }

    /// The first value that is more than a literal, else the first literal.
    pub(super) fn first_known(
        &'a self,
        nodes: impl IntoIterator<Item = Option<Node<'a>>>,
    ) -> Option<Value<'a>> {
        let mut literal = None;
        for value in nodes.into_iter().flatten().filter_map(|node| self.value(node)) {
            match value {
                Value::Expression(node) if matches!(node.kind(), "none" | "null" | "undefined") => {}
                Value::Expression(_) => literal = literal.or(Some(value)),
                _ => return Some(value),
            }
        }
        literal
    }

    pub fn symbol_value(&'a self, symbol: Symbol<'a>) -> Option<Value<'a>> {
        match symbol {
            Symbol::Library(path) => Some(Value::Library { path, origin: None }),
            Symbol::Module(module) => Some(Value::Module(module)),
            Symbol::Binding(binding) => self.binding_value(&binding),
            Symbol::Expression(node) => self.value(node),
        }
    }

    pub fn binding_value(&'a self, binding: &Binding<'a>) -> Option<Value<'a>> {
        self.budget.step(|| {
            let annotated = || self.annotation(binding.annotation?);
            match &binding.bound {
                Bound::Import { .. } => self.symbol_value(self.follow(binding.clone())?),
                Bound::Definition(node) if node.is_function() => Some(Value::Function(*node)),
                Bound::Definition(node) if node.is_class() || node.is("interface_declaration") => {
                    Some(Value::Class(*node))
                }
                Bound::Definition(node) => Some(Value::Expression(*node)),
                Bound::Parameter { function, default } => {
                    annotated().or_else(|| self.parameter(binding.name, *function, *default))
                }
                Bound::Value { value, path } => {
                    let given = self
                        .value(*value)
                        .and_then(|value| path.iter().try_fold(value, |v, key| self.member(&v, key)));
                    self.reconcile(given, annotated())
                }
                Bound::Entered(manager) => annotated().or_else(|| self.entered(self.value(*manager)?)),
                Bound::Element(items) => annotated()
                    .or_else(|| self.promised_item(*items))
                    .or_else(|| self.value(*items)?.extended("[]", None)),
                Bound::Other => annotated(),
            }
        })
    }

    /// Chooses between what a variable is given and what its annotation says.
    pub(super) fn reconcile(
        &self,
        given: Option<Value<'a>>,
        annotated: Option<Value<'a>>,
    ) -> Option<Value<'a>> {
        match (given, annotated) {
            // The same library: the value also knows the call that made it.
            (Some(given), Some(annotated))
                if given.library().is_some() && given.library() == annotated.library() =>
            {
                Some(given)
            }
            (Some(Value::Library { origin, .. }), Some(Value::Library { path, .. })) => {
                Some(Value::Library { path, origin })
            }
            (Some(given @ (Value::Function(_) | Value::Class(_) | Value::Instance(_))), _) => Some(given),
            (Some(Value::Expression(node)), _) if !matches!(node.kind(), "none" | "null" | "undefined") => {
                Some(Value::Expression(node))
            }
            (given, annotated) => annotated.or(given),
        }
    }

    fn parameter(
        &'a self,
        name: Node<'a>,
        function: Node<'a>,
        default: Option<Node<'a>>,
    ) -> Option<Value<'a>> {
        if let Some(receiver) = self.receiver(name, function) {
            return Some(receiver);
        }
        if let Some(default) = default {
            let is_dependency =
                default.callee().is_some_and(|callee| self.resolves_to(callee, &["fastapi*.Depends"]));
            return if is_dependency {
                self.call(&self.value(default.argument(0)?)?, None)
            } else {
                self.first_known([Some(default)])
            };
        }
        self.result(self.fixture_for(name.text(), function)?)
    }

    /// What `with value as name` gives the name.
    fn entered(&'a self, manager: Value<'a>) -> Option<Value<'a>> {
        let method = |name| matches!(manager, Value::Instance(_)).then(|| self.member(&manager, name))?;
        match method("__enter__").or_else(|| method("__aenter__")) {
            Some(Value::Function(enter)) => self.result(enter),
            _ => Some(manager),
        }
    }

    /// The value of `value.name`.
    pub fn member(&'a self, value: &Value<'a>, name: &str) -> Option<Value<'a>> {
        self.budget.step(|| match *value {
            Value::Library { .. } => value.extended(&format!(".{name}"), None),
            Value::Module(module) => self.symbol_value(self.export(module, name)?),
            Value::Class(class) => self.class_member(class, name, false),
            Value::Instance(class) => self.class_member(class, name, true),
            Value::Expression(object) if object.is("object") => self.value(object.property(name)?),
            Value::Expression(_) | Value::Function(_) => None,
        })
    }

    fn call_value(&'a self, call: Node<'a>) -> Option<Value<'a>> {
        let callee = call.callee()?;
        if matches!(callee.text(), "require" | "import") && !call.module.is_python() {
            let specifier = call.argument(0)?.string()?;
            return self.symbol_value(self.trace_import(call.module, &specifier, None, &mut Vec::new())?);
        }
        let value = self.value(callee)?;
        match value.library() {
            Some("typing.cast") => {
                self.annotation(call.argument(0)?).or_else(|| self.value(call.argument(1)?))
            }
            Some("next" | "anext" | "contextlib.closing") => self.value(call.argument(0)?),
            Some("super") => self.bases(call.class()?).first().and_then(|base| self.call(base, None)),
            _ => self.call(&value, Some(call)),
        }
    }

    /// The value of calling `callee`, at the node `call` if there is one.
    pub fn call(&'a self, callee: &Value<'a>, call: Option<Node<'a>>) -> Option<Value<'a>> {
        match *callee {
            Value::Library { .. } => callee.extended("()", call),
            Value::Class(class) => Some(Value::Instance(class)),
            Value::Function(function) => self.result(function),
            Value::Module(module) if !module.is_python() => {
                self.budget.step(|| self.call(&self.member(callee, "default")?, call))
            }
            Value::Expression(callable) => self.promised_result(callable),
            Value::Module(_) | Value::Instance(_) => None,
        }
    }

    /// What a function returns or yields: by its annotation, else by its body.
    pub fn result(&'a self, function: Node<'a>) -> Option<Value<'a>> {
        self.budget.step(|| {
            let annotated = function.field("return_type").and_then(|annotation| self.annotation(annotation));
            annotated.or_else(|| self.first_known(function.results().into_iter().map(Some)))
        })
    }
}
