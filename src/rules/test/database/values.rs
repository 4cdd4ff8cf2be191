//! The linker's values, sharpened by what a trace knows: the arguments that each helper was given.

use super::Tracer;
use crate::link::{Symbol, Value};
use crate::syntax::{Binding, Bound, Node};

/// How many names and members one value is followed through.
const MAX_STEPS: u8 = 16;

impl<'a> Tracer<'a> {
    pub(super) fn value(&self, node: Node<'a>) -> Option<Value<'a>> {
        self.value_within(node, MAX_STEPS)
    }

    fn value_within(&self, node: Node<'a>, steps: u8) -> Option<Value<'a>> {
        let (linker, steps) = (self.linker, steps.checked_sub(1)?);
        let inner = node.unwrapped();
        if let Some((object, name)) = inner.member() {
            let member = self.value_within(object, steps).and_then(|object| match object {
                Value::Expression(literal) if literal.is("object") => {
                    self.value_within(literal.property(name)?, steps)
                }
                _ => linker.member(&object, name),
            });
            return member.or_else(|| self.value_within(self.assigned_to_this(inner)?, steps));
        }
        match linker.value(node) {
            // An interface has no code to trace, and what implements it may be in sight.
            Some(Value::Instance(interface)) if !interface.is_class() => {
                self.given(inner, steps).or(Some(Value::Instance(interface)))
            }
            Some(value) => self.injected(&value).or(Some(value)),
            None => self.given(inner, steps),
        }
    }

    /// The value of a call or a name by what it is given, whatever it is declared to be.
    fn given(&self, inner: Node<'a>, steps: u8) -> Option<Value<'a>> {
        let linker = self.linker;
        if let Some(callee) = inner.callee() {
            return match self.value_within(callee, steps)? {
                Value::Function(function) => self.value_within(*function.results().last()?, steps),
                other => linker.call(&other, Some(inner)),
            };
        }
        let Symbol::Binding(binding) = linker.symbol(inner)? else { return None };
        match &binding.bound {
            Bound::Value { value, path } => path
                .iter()
                .try_fold(self.value_within(*value, steps)?, |value, key| linker.member(&value, key)),
            Bound::Entered(manager) => self.value_within(*manager, steps),
            Bound::Parameter { function, .. } => {
                self.value_within(self.argument_for(&binding).or_else(|| transacted(*function))?, steps)
            }
            _ => None,
        }
    }

    /// What NestJS hands out for `module.get(Service)`.
    fn injected(&self, value: &Value<'a>) -> Option<Value<'a>> {
        let call = value.node().filter(|_| value.is(&["@nestjs/*.get()", "@nestjs/*.resolve()"]))?;
        let token = call.argument(0)?;
        if token.callee().is_some_and(|callee| callee.text() == "getRepositoryToken") {
            return Some(Value::Library { path: "typeorm.Repository()".to_owned(), origin: Some(token) });
        }
        self.linker.call(&self.linker.value(token)?, None)
    }

    /// Mocha's hooks and tests share values as `this.db`.
    fn assigned_to_this(&self, member: Node<'a>) -> Option<Node<'a>> {
        let (_, name) =
            member.member().filter(|(object, _)| object.is("this") && member.class().is_none())?;
        let is_assigned = |before: &str, after: &str| before.ends_with("this.") && after.starts_with(" = ");
        member
            .module
            .root()
            .find_where(name, is_assigned)
            .find_map(|it| it.parent()?.parent()?.field("right"))
    }

    /// The expression that a name was given: by its assignment, an import, or the call being traced.
    pub(super) fn origin(&self, name: Node<'a>) -> Option<Node<'a>> {
        let Symbol::Binding(binding) = self.linker.symbol(name)? else { return None };
        binding.value().or_else(|| self.argument_for(&binding))
    }

    /// The text of a string, through names, parameters and wrappers such as `text(…)` or a tagged template.
    pub(super) fn string(&self, node: Node<'a>) -> Option<String> {
        self.literal(node)?.string()
    }

    pub(super) fn literal(&self, node: Node<'a>) -> Option<Node<'a>> {
        let inner = |node: &Node<'a>| match node.kind() {
            "call" | "call_expression" => match node.method_call() {
                Some((template, "format" | "bindparams" | "trim")) => Some(template),
                _ => node.argument(0),
            },
            "binary_expression" | "binary_operator" => node.child(0),
            "object" => node.property("text").or(node.property("sql")).or(node.property("query")),
            _ => self.origin(*node),
        };
        let steps = std::iter::successors(Some(node.unwrapped()), |node| inner(node).map(Node::unwrapped));
        steps.take(MAX_STEPS.into()).find(|node| node.string().is_some())
    }

    /// The texts of a template, once for each value that its first placeholder is seen to take.
    pub(super) fn filled(&self, template: Node<'a>) -> Vec<String> {
        let text = template.string().unwrap_or_default();
        let placeholder =
            template.children().find(|it| matches!(it.kind(), "interpolation" | "template_substitution"));
        let fill = |placeholder: Node<'a>| {
            let values = self.choices(placeholder.child(0)?, MAX_STEPS)?;
            Some(values.iter().map(|value| text.replacen(placeholder.text(), value, 1)).collect())
        };
        placeholder.and_then(fill).unwrap_or_else(|| vec![text.clone()])
    }

    /// Each plain string that `node` is, holds or runs through. Nothing if one of them is unknown.
    pub(super) fn choices(&self, node: Node<'a>, steps: u8) -> Option<Vec<String>> {
        let (node, steps) = (node.unwrapped(), steps.checked_sub(1)?);
        if let Some(text) = node.string() {
            return (!node.is_interpolated()).then(|| vec![text]);
        }
        let items: Vec<Node> = match (node.kind(), self.linker.symbol(node)) {
            ("array" | "list" | "tuple", _) => node.children().collect(),
            (_, Some(Symbol::Binding(Binding { bound: Bound::Element(items), .. }))) => vec![items],
            (_, Some(Symbol::Binding(rest))) if is_rest(rest.name) => {
                let function = rest.name.function()?;
                let (_, call) = self.frames.iter().rfind(|(open, _)| *open == function)?;
                call.arguments().skip(function.parameters().count() - 1).collect()
            }
            _ => vec![self.origin(node)?],
        };
        let choices: Option<Vec<Vec<String>>> =
            items.into_iter().map(|item| self.choices(item, steps)).collect();
        choices.map(|choices| choices.concat()).filter(|choices| !choices.is_empty())
    }

    fn argument_for(&self, parameter: &Binding<'a>) -> Option<Node<'a>> {
        let Bound::Parameter { function, .. } = parameter.bound else { return None };
        let (_, call) = self.frames.iter().rfind(|(open, _)| *open == function)?;
        let name = Some(parameter.name).filter(|name| !is_rest(*name))?.text();
        let mut parameters =
            function.parameters().filter(|it| !matches!(it.text(), "self" | "cls")).enumerate();
        let (index, declared) = parameters.find(|(_, it)| it.contains(parameter.name))?;
        let argument = call.keyword(name).or_else(|| call.argument(index))?;
        if declared.text().starts_with('{') { argument.property(name) } else { Some(argument) }
    }
}

fn is_rest(name: Node) -> bool {
    name.parent().is_some_and(|parent| matches!(parent.kind(), "rest_pattern" | "list_splat_pattern"))
}

/// The `db` of `db.transaction((tx) => …)`, which `tx` stands in for.
fn transacted(callback: Node<'_>) -> Option<Node<'_>> {
    let (receiver, method) = callback.parent()?.parent()?.method_call()?;
    matches!(method, "transaction" | "$transaction" | "withTransaction" | "tx" | "begin").then_some(receiver)
}
