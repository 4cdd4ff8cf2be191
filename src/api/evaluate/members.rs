//! The members of literals, modules and classes.

use std::rc::Rc;

use super::{Evaluator, Expr};
use crate::link::{Symbol, Value};
use crate::syntax::Node;

impl<'a> Evaluator<'a> {
    /// The expression under a key, an index or a member's name.
    pub fn member(&self, object: &Expr<'a>, key: &str) -> Option<Expr<'a>> {
        let object = self.budget.step(|| Some(self.produce(object)))?;
        let node = object.node;
        let member = match node.kind() {
            "object" | "dictionary" => node.property(key)?,
            "array" | "list" | "pair" | "tuple" => node.child(key.parse().ok()?)?,
            "enum_declaration" => {
                node.body()?.children().find(|it| it.name() == Some(key))?.field("value")?
            }
            _ if node.is_root() => return self.follow(self.linker.export(node.module, key)?, &object.case),
            _ if node.is_class() => self.class_member(node, key)?,
            _ => {
                let class = self.reduce(&object.at(node.callee()?)).node;
                node.keyword(key)
                    .or_else(|| self.class_member(Some(class).filter(|it| it.is_class())?, key))?
            }
        };
        Some(object.at(member))
    }

    /// The value or the method that a class of the repository, or one of its bases, has under `name`.
    pub fn class_member(&self, class: Node<'a>, name: &str) -> Option<Node<'a>> {
        self.own_classes(class).into_iter().filter(|class| class.mentions(name)).find_map(|class| {
            let assigned = self.linker.assignments(class, name).into_iter().find_map(|it| it.field("right"));
            assigned.or_else(|| self.declared(class, name))
        })
    }

    fn declared(&self, class: Node<'a>, name: &str) -> Option<Node<'a>> {
        if class.module.is_python() {
            return Some(self.follow(Symbol::Binding(class.declared(name)?), &Default::default())?.node);
        }
        let body = class.body()?;
        let mut members = body.find_where(name, |before, _| !before.ends_with('.')).filter_map(Node::parent);
        let member = members.find(|member| member.parent() == Some(body))?;
        if member.is_function() { Some(member) } else { member.field("value") }
    }

    /// `class` and the bases that the repository defines, nearest first.
    pub fn own_classes(&self, class: Node<'a>) -> Vec<Node<'a>> {
        let lineage = self.lineage(class);
        lineage.iter().filter(|base| base.library().is_none()).filter_map(Value::node).collect()
    }

    /// The dotted names of the bases of `class` that come from libraries.
    pub fn library_bases(&self, class: Node<'a>) -> Vec<String> {
        self.lineage(class).iter().filter_map(Value::library).map(str::to_owned).collect()
    }

    fn lineage(&self, class: Node<'a>) -> Rc<[Value<'a>]> {
        Rc::clone(
            self.lineages.borrow_mut().entry(class).or_insert_with(|| self.linker.lineage(class).into()),
        )
    }
}
