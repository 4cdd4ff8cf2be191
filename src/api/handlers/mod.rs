//! What a route takes and what it answers, read from its handler.

mod auth;
mod errors;
mod fields;
mod pagination;
mod replies;

use std::cell::OnceCell;

pub use errors::Shape;
pub use replies::Reply;

use super::evaluate::Evaluator;
use super::frameworks::package_of;
use super::route::Service;
use crate::syntax::{Module, Node};
use crate::workspace::paths;

pub struct Reader<'e, 'a> {
    pub evaluator: &'e Evaluator<'a>,
    /// The files of the service's own package, which hold its settings.
    modules: Vec<&'a Module>,
    /// Each exception class that the application answers itself, by name, and the function that does.
    catchers: OnceCell<Vec<(&'a str, Node<'a>)>>,
    rest_settings: OnceCell<Option<Node<'a>>>,
}

impl<'e, 'a> Reader<'e, 'a> {
    pub fn new(evaluator: &'e Evaluator<'a>, service: &Service<'a>) -> Self {
        let package =
            service.routes.first().map_or("", |route| package_of(evaluator, &route.node.module.path));
        let modules = evaluator
            .modules
            .iter()
            .copied()
            .filter(|it| paths::within(package, &it.path).is_some())
            .collect();
        Self { evaluator, modules, catchers: OnceCell::new(), rest_settings: OnceCell::new() }
    }

    /// A value in Django's `REST_FRAMEWORK` setting.
    fn rest_setting(&self, key: &str) -> Option<Node<'a>> {
        let settings = self.rest_settings.get_or_init(|| {
            let modules = self.modules.iter().filter(|module| module.text.contains("REST_FRAMEWORK"));
            modules
                .filter_map(|module| module.root().declared("REST_FRAMEWORK")?.value())
                .find(|it| it.is("dictionary"))
        });
        settings.as_ref()?.property(key)
    }

    /// The repository's classes and interfaces that an annotation names, such as `Order` in `list[Order]`.
    fn classes_in(&self, annotation: Node<'a>) -> Vec<Node<'a>> {
        const BUILT_IN: &[&str] =
            &["Annotated", "Any", "Dict", "List", "Literal", "Optional", "Promise", "UUID"];
        let parts = annotation.descendants_where(|node| !node.is_call() && node.member().is_none());
        let names = std::iter::once(annotation).chain(parts).filter(|node| {
            let name = node.member().map_or(node.text(), |(_, name)| name);
            (node.member().is_some() || node.kind().ends_with("identifier"))
                && name.starts_with(char::is_uppercase)
                && !BUILT_IN.contains(&name)
        });
        let definitions = names.map(|name| self.evaluator.reduce(&name.into()).node);
        definitions
            .filter(|it| {
                it.is_class() || matches!(it.kind(), "interface_declaration" | "type_alias_declaration")
            })
            .collect()
    }
}

/// The last name in what a call calls: `json` for `res.status(400).json(…)`.
pub fn called(call: Node<'_>) -> Option<&str> {
    call.callee().map(leaf)
}

/// The last name of a dotted name.
pub fn leaf(node: Node<'_>) -> &str {
    node.member().map_or(node.text(), |(_, name)| name)
}

/// The keys of a literal, or the keywords of a call such as `jsonify(id=1)`: each node, name and value.
fn entries(literal: Node<'_>) -> Vec<(Node<'_>, String, Option<Node<'_>>)> {
    let entry = |entry| -> Option<(Node, String, Option<Node>)> {
        let entry: Node = entry;
        let key = entry.field("key").or(entry.field("name")).unwrap_or(entry);
        let is_name = key.kind().ends_with("property_identifier") || entry.is("keyword_argument");
        let name = if is_name {
            key.text().to_owned()
        } else {
            key.string().filter(|_| key != entry && !key.is_interpolated())?
        };
        Some((key, name, entry.field("value")))
    };
    let is_literal = matches!(literal.kind(), "dictionary" | "object" | "argument_list");
    literal.children().filter(|_| is_literal).filter_map(entry).collect()
}
