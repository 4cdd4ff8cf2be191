//! The models and types that a piece of code works with, wherever they are defined.

use super::Sources;
use super::quote::{Extent, Quote};
use crate::link::{Symbol, Value};
use crate::syntax::{Bound, Node};

/// How many names of one statement are followed.
const MOST_NAMES: usize = 40;

impl<'a> Sources<'a> {
    /// The definitions that `places` involve, the most used first, except those in the `quoted` code.
    pub(super) fn definitions(&self, places: &[Node<'a>], quoted: &[Quote], most: usize) -> Vec<Quote> {
        let mut uses: Vec<(Node, usize)> = Vec::new();
        for definition in
            places.iter().flat_map(|place| names(*place)).filter_map(|name| self.definition(name))
        {
            match uses.iter_mut().find(|(known, _)| *known == definition) {
                Some((_, count)) => *count += 1,
                None => uses.push((definition, 1)),
            }
        }
        uses.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let is_new = |quote: &Quote| !quoted.iter().any(|other| other.covers(&quote.path, quote.line));
        let quotes = uses.into_iter().filter_map(|(definition, _)| self.quote(definition, Extent::Statement));
        quotes.filter(is_new).take(most).collect()
    }

    /// The class, interface, alias, enum or schema that a name stands for or is an instance of.
    fn definition(&self, name: Node<'a>) -> Option<Node<'a>> {
        let by_value = || match self.linker.value(name)? {
            Value::Class(class) | Value::Instance(class) => Some(class),
            _ => None,
        };
        let Some(Symbol::Binding(binding)) = self.linker.symbol(name) else { return by_value() };
        let is_top_level = binding.name.function().is_none() && binding.name.class().is_none();
        match binding.bound {
            Bound::Definition(definition) if !definition.is_function() => Some(definition),
            Bound::Value { value, .. } if is_top_level && is_type_like(name.text(), value) => Some(value),
            _ => by_value(),
        }
    }
}

/// An alias such as `UserId = int`, or a schema or table such as `orderSchema = z.object(…)`.
fn is_type_like(name: &str, value: Node) -> bool {
    let is_camel_case = name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
    !value.is_function() && (is_camel_case || name.ends_with("Schema") || value.text().contains("Table("))
}

/// The names in the place's statement, and in the signature of the function around it.
fn names(place: Node<'_>) -> Vec<Node<'_>> {
    let statement = place.statement();
    let signature =
        place.function().into_iter().flat_map(|it| it.parameters().chain(it.field("return_type")));
    let parts = [statement].into_iter().chain(signature);
    let inside = parts.flat_map(|part| part.descendants_where(|node| !node.is_block()));
    let is_name = |node: &Node| matches!(node.kind(), "identifier" | "type_identifier" | "attribute");
    inside.filter(is_name).take(MOST_NAMES).collect()
}
