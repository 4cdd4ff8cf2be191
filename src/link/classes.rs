//! Base classes, and the members of classes and their instances.

use super::{Linker, Value};
use crate::syntax::{Bound, Node};

/// Bases that give a class no members worth knowing.
const EMPTY_BASES: &[&str] = &["typing*", "abc.*", "object"];

impl<'a> Linker<'a> {
    /// The classes that `class` names as its bases, where they can be told.
    pub fn bases(&'a self, class: Node<'a>) -> Vec<Value<'a>> {
        let listed: Vec<Node> = match class.field("superclasses") {
            Some(list) => list.children().filter(|base| !base.is("keyword_argument")).collect(),
            None => {
                let heritage = class.child_of_kind("class_heritage").unwrap_or(class);
                let clauses = heritage
                    .children()
                    .filter(|node| matches!(node.kind(), "extends_clause" | "extends_type_clause"));
                clauses.flat_map(Node::children).filter(|base| !base.is("type_arguments")).collect()
            }
        };
        let without_arguments = |base: Node<'a>| {
            if matches!(base.kind(), "subscript" | "generic_type") { base.child(0) } else { Some(base) }
        };
        listed.into_iter().filter_map(without_arguments).filter_map(|base| self.value(base)).collect()
    }

    /// `class` and all that it inherits from, depth first. A library's class ends its branch.
    pub fn lineage(&'a self, class: Node<'a>) -> Vec<Value<'a>> {
        let mut lineage: Vec<Value> = Vec::new();
        let mut pending = vec![Value::Class(class)];
        while let Some(value) = pending.pop().filter(|_| lineage.len() < 100) {
            if let Value::Class(class) = value {
                if lineage.iter().any(|seen| matches!(seen, Value::Class(other) if *other == class)) {
                    continue;
                }
                pending.extend(self.bases(class).into_iter().rev());
            }
            lineage.push(value);
        }
        lineage
    }

    /// Whether `class` descends from a library value that fits one of the patterns.
    pub fn inherits(&'a self, class: Node<'a>, patterns: &[impl AsRef<str>]) -> bool {
        self.lineage(class).iter().any(|base| base.is(patterns))
    }

    /// A member that the repository's classes define, else that of the first base from a library.
    pub(super) fn class_member(
        &'a self,
        class: Node<'a>,
        name: &str,
        on_instance: bool,
    ) -> Option<Value<'a>> {
        let lineage = self.lineage(class);
        for base in &lineage {
            let Value::Class(base) = *base else { continue };
            let own = if base.module.is_python() {
                self.python_member(base, name, on_instance)
            } else {
                self.script_member(base, name)
            };
            if let Some(value) = own {
                return value;
            }
        }
        let library = lineage.iter().find(|base| base.library().is_some() && !base.is(EMPTY_BASES))?;
        library.extended(&format!("{}.{name}", if on_instance { "()" } else { "" }), None)
    }

    /// Nothing if the class has no such member; otherwise its value, if that can be told.
    fn python_member(&'a self, class: Node<'a>, name: &str, on_instance: bool) -> Option<Option<Value<'a>>> {
        let declared = class.declared(name).map(|binding| match binding.bound {
            Bound::Definition(method)
                if method.decorators().iter().any(|decorator| is_property(decorator.text())) =>
            {
                // The last definition may be the setter.
                let getter = class.body()?.bindings_of(name).into_iter().next()?;
                self.result(getter.name.parent()?)
            }
            _ => self.binding_value(&binding),
        });
        let is_settled = |value: &Option<Value>| !matches!(value, None | Some(Value::Expression(_)));
        if declared.as_ref().is_some_and(is_settled) || !on_instance && !class.mentions("cls") {
            return declared;
        }
        self.assigned(class, name)
            .filter(Option::is_some)
            .or(declared)
            .or_else(|| self.assignments(class, name).first().map(|_| None))
    }

    fn script_member(&'a self, class: Node<'a>, name: &str) -> Option<Option<Value<'a>>> {
        let body = class.body().unwrap_or(class);
        let is_declared = |before: &str, _: &str| !before.ends_with('.');
        let member = body.find_where(name, is_declared).filter_map(Node::parent).find(|member| {
            let is_property_parameter = || {
                let is_marked =
                    member.child_of_kind("accessibility_modifier").is_some() || member.has_token("readonly");
                is_marked && member.field("pattern").is_some_and(|pattern| pattern.text() == name)
            };
            (member.name() == Some(name) && member.parent() == Some(body)) || is_property_parameter()
        });
        let Some(member) = member else { return self.assigned(class, name) };
        if member.is_function() {
            return Some(if member.has_token("get") {
                self.result(member)
            } else {
                Some(Value::Function(member))
            });
        }
        let given = member.field("value").and_then(|value| self.value(value));
        let annotated = member.field("type").and_then(|annotation| self.annotation(annotation));
        Some(self.reconcile(given, annotated).or_else(|| self.assigned(class, name)?))
    }

    /// The assignments to `self.name`, `cls.name` or `this.name` in the methods of `class`.
    pub fn assignments(&self, class: Node<'a>, name: &str) -> Vec<Node<'a>> {
        let is_target = |before: &str, after: &str| {
            let next = after.trim_start();
            ["self.", "cls.", "this."].iter().any(|receiver| before.ends_with(receiver))
                && (next.starts_with(':') || next.starts_with('=') && !next.starts_with("=="))
        };
        let targets = class
            .find_where(name, is_target)
            .filter_map(Node::parent)
            .filter(|target| target.field_name() == "left");
        let assignments =
            targets.filter_map(Node::parent).filter(|node| node.kind().starts_with("assignment"));
        assignments.filter(|assignment| assignment.class() == Some(class)).collect()
    }

    fn assigned(&'a self, class: Node<'a>, name: &str) -> Option<Option<Value<'a>>> {
        let assignments = self.assignments(class, name);
        let annotated = assignments.iter().find_map(|assignment| self.annotation(assignment.field("type")?));
        let given = self.first_known(assignments.iter().map(|assignment| assignment.field("right")));
        (!assignments.is_empty()).then(|| self.reconcile(given, annotated))
    }

    /// The class or instance that the first parameter of a Python method receives.
    pub(super) fn receiver(&self, name: Node<'a>, function: Node<'a>) -> Option<Value<'a>> {
        let class = function.statement().parent()?.parent().filter(|class| class.is("class_definition"))?;
        function.parameters().next().filter(|first| first.contains(name))?;
        let decorators = function.decorators();
        let has = |decorator: &str| decorators.iter().any(|node| node.text() == decorator);
        match () {
            () if has("staticmethod") => None,
            () if has("classmethod") || name.text() == "cls" => Some(Value::Class(class)),
            () => Some(Value::Instance(class)),
        }
    }

    pub(super) fn this(&self, this: Node<'a>) -> Option<Value<'a>> {
        let member = this.ancestors().find(|node| {
            node.is("public_field_definition") || node.is_function() && !node.is("arrow_function")
        })?;
        let holder = member.parent()?;
        match holder.kind() {
            "class_body" if member.has_token("static") => holder.parent().map(Value::Class),
            "class_body" => holder.parent().map(Value::Instance),
            "object" => Some(Value::Expression(holder)),
            _ => None,
        }
    }
}

fn is_property(decorator: &str) -> bool {
    decorator.ends_with("property") || decorator.ends_with(".setter") || decorator.ends_with("declared_attr")
}
