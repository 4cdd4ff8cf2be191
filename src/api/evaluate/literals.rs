//! Texts and lists that are put together from parts.

use super::cases::is_splat;
use super::{Evaluator, Expr};
use crate::api::path::UNKNOWN;
use crate::link::Symbol;
use crate::syntax::Node;

impl<'a> Evaluator<'a> {
    /// The text of an expression, with [`UNKNOWN`] for each part that only a run can tell.
    pub fn text(&self, expr: &Expr<'a>) -> String {
        let expr = self.produce(expr);
        let node = expr.node;
        let joined = || Some(node.children().map(|part| self.text(&expr.at(part))).collect());
        let text = self.budget.step(|| match node.kind() {
            "binary_operator" | "binary_expression" if node.has_token("+") => joined(),
            "concatenated_string" => joined(),
            "string" | "template_string" => {
                Some(node.children().map(|part| self.string_part(&expr, part)).collect())
            }
            "integer" | "number" => Some(node.text().to_owned()),
            _ => None,
        });
        text.unwrap_or_else(|| UNKNOWN.to_owned())
    }

    fn string_part(&self, string: &Expr<'a>, part: Node<'a>) -> String {
        let prefix = string.node.text().split(['"', '\'', '`']).next().unwrap_or_default();
        match part.kind() {
            "string_start" | "string_end" => String::new(),
            "interpolation" | "template_substitution" => {
                part.child(0).map_or_else(String::new, |inner| self.text(&string.at(inner)))
            }
            _ => {
                let mut text = part.text().to_owned();
                if prefix.contains(['f', 'F']) {
                    text = text.replace("{{", "{").replace("}}", "}");
                }
                if prefix.contains(['r', 'R']) { text } else { text.replace("\\\\", "\\") }
            }
        }
    }

    /// The text of one value, or of each in a list.
    pub fn texts(&self, expr: &Expr<'a>) -> Vec<String> {
        self.items(expr).iter().map(|item| self.text(item)).collect()
    }

    /// The text of a Python call's keyword argument. Nothing if it is absent or `None`.
    pub fn keyword_text(&self, call: &Expr<'a>, name: &str) -> Option<String> {
        if let Some(value) = call.keyword(name) {
            return (!self.reduce(&value).node.is("none")).then(|| self.text(&value));
        }
        let splat = call.node.field("arguments")?.child_of_kind("dictionary_splat")?;
        let options = self.reduce(&call.at(splat.child(0)?));
        match options.node.property(name) {
            Some(value) => Some(self.text(&options.at(value))),
            None => (!options.node.is("dictionary") || options.node.children().any(is_splat))
                .then(|| UNKNOWN.to_owned()),
        }
    }

    /// The elements of a list, with what is added to it later. What is no known list is its own only element.
    pub fn items(&self, expr: &Expr<'a>) -> Vec<Expr<'a>> {
        self.budget
            .step(|| self.listed(&expr.at(expr.node.unwrapped())))
            .unwrap_or_else(|| vec![expr.clone()])
    }

    fn listed(&self, expr: &Expr<'a>) -> Option<Vec<Expr<'a>>> {
        let node = expr.node;
        let element = |part: Node<'a>| match part.child(0).filter(|_| is_splat(part)) {
            Some(inner) => self.items(&expr.at(inner)),
            None => vec![expr.at(part)],
        };
        match node.kind() {
            "list" | "tuple" | "set" | "array" | "expression_list" => {
                return Some(node.children().flat_map(element).collect());
            }
            "list_comprehension" if node.child_of_kind("if_clause").is_none() => {
                return Some(element(node.body()?));
            }
            "binary_operator" if node.has_token("+") => {
                let sides: Vec<Expr> = node.children().flat_map(|side| self.items(&expr.at(side))).collect();
                return sides
                    .iter()
                    .all(|side| !side.node.is("string") || side.node.parent() != Some(node))
                    .then_some(sides);
            }
            _ => {}
        }
        if let Some((object, "entries" | "items" | "values")) = node.method_call() {
            let object = self.produce(&expr.at(node.argument(0).unwrap_or(object)));
            let wants_values = node.callee()?.text().ends_with("values");
            let entries =
                Some(object.node).filter(|it| matches!(it.kind(), "dictionary" | "object"))?.children();
            return Some(
                entries
                    .map(|it| object.at(it.field("value").filter(|_| wants_values).unwrap_or(it)))
                    .collect(),
            );
        }
        if let Some(Symbol::Binding(binding)) = self.linker.symbol(node)
            && let Some(value) = binding.value()
        {
            let mut items = self.items(&expr.at(value));
            items.extend(self.additions(binding.name, expr));
            return Some(items);
        }
        let value = if node.is_call() { self.entered(expr)? } else { self.next(expr)? };
        Some(self.items(&value))
    }

    /// What `+=`, `append`, `extend` and `push` add to the variable `name` before `used` reads it.
    fn additions(&self, name: Node<'a>, used: &Expr<'a>) -> Vec<Expr<'a>> {
        let scope = name.function().unwrap_or(name.module.root());
        let is_read_later =
            used.node == name || !scope.contains(used.node) || used.node.function() != name.function();
        let end = if is_read_later { scope.end() } else { used.node.start() };
        let adds = |_: &str, after: &str| {
            ["+=", ".append(", ".extend(", ".insert(", ".push("]
                .iter()
                .any(|it| after.trim_start().starts_with(it))
        };
        let changes =
            scope.find_where(name.text(), adds).filter(|it| (name.end()..end).contains(&it.start()));
        let added = changes.filter(|it| it.function() == name.function()).filter_map(|variable| {
            let parent = variable.parent()?;
            let value = used.at(parent.field("right").or_else(|| parent.parent()?.arguments().last())?);
            let is_one = parent.member().is_some_and(|(_, method)| method != "extend");
            Some(if is_one { vec![value] } else { self.items(&value) })
        });
        added.flatten().collect()
    }
}
