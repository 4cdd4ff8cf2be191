//! Finds or adds the import that a rewrite needs.

use super::edit::{self, Edit, Rewrite, is_docstring, line_end, line_start};
use crate::link::{Linker, Symbol};
use crate::syntax::{Binding, Bound, Module, Node};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Import {
    module: &'static str,
    /// Nothing for the module itself.
    item: Option<String>,
}

impl Rewrite {
    /// How the code at `place` can spell `module.item`. The import is added if there is none.
    pub fn import<'a>(
        &mut self,
        linker: &'a Linker<'a>,
        place: Node<'a>,
        module: &'static str,
        item: &str,
    ) -> Result<String, &'static str> {
        let bindings = place.bindings_of(item);
        let is_it = |binding: &Binding<'a>| match linker.follow(binding.clone()) {
            Some(Symbol::Library(name)) => name.starts_with(module) && name.ends_with(&format!(".{item}")),
            _ => false,
        };
        if !bindings.is_empty() && bindings.iter().all(is_it) && is_in_force(&bindings[0], place) {
            return Ok(item.to_owned());
        }
        if let Some(alias) = alias_of(place, module) {
            return Ok(format!("{alias}.{item}"));
        }
        let is_free =
            |name: &str| place.bindings_of(name).is_empty() && place.module.root().declared(name).is_none();
        // A star import may be where the module's other code gets that name from.
        let may_be_starred =
            !place.module.star_imports().is_empty() && place.module.root().find(item).next().is_some();
        let (item, spelling) = if is_free(item) && !may_be_starred {
            (Some(item.to_owned()), item.to_owned())
        } else if module.split('.').next().is_some_and(is_free) {
            (None, format!("{module}.{item}"))
        } else {
            return Err("the name that it needs means something else here");
        };
        self.imports.push(Import { module, item });
        Ok(spelling)
    }
}

/// Whether an import has certainly run when the code at `place` does.
fn is_in_force(binding: &Binding, place: Node) -> bool {
    binding.name.start() < place.start()
        && binding.name.statement().parent().is_some_and(|block| block.contains(place))
}

/// The name under which `import module` is in force at `place`.
fn alias_of<'a>(place: Node<'a>, module: &str) -> Option<&'a str> {
    let statements =
        place.module.statements_where(|text| text.starts_with("import ") && text.contains(module));
    let mut names = statements
        .into_iter()
        .flat_map(Node::children)
        .filter_map(|name| name.field("alias").or(name.child(0)));
    names
        .find(|name| {
            matches!(&place.bindings_of(name.text())[..], [binding] if is_in_force(binding, place)
            && matches!(&binding.bound, Bound::Import { module: imported, item: None } if imported == module))
        })
        .map(Node::text)
}

/// The text of `module` with one more import among those at its top.
pub fn add(module: &Module, import: &Import) -> String {
    let text = &module.text;
    let is_import = |statement: &Node| statement.kind().contains("import");
    let top: Vec<Node> =
        module.root().children().take_while(|it| is_import(it) || is_docstring(*it)).collect();
    let source = |statement: &Node<'_>| statement.field("module_name").map(|name| name.text().to_owned());
    let same =
        top.iter().find(|it| source(it).as_deref() == Some(import.module) && it.field("name").is_some());
    let line = match (&import.item, same) {
        (Some(item), Some(statement)) => {
            return edit::apply(text, extended(*statement, item).into_iter().collect());
        }
        (Some(item), None) => format!("from {} import {item}", import.module),
        (None, _) => format!("import {}", import.module),
    };
    // It goes before a module of its own package, and `collections` before `typing`.
    let follows =
        |name: String| name.starts_with(import.module) || import.module == "collections" && name == "typing";
    let beside = top.iter().find(|it| source(it).is_some_and(follows));
    let edit = match (beside, top.last()) {
        (Some(next), _) => {
            let at = line_start(text, next.start());
            Edit::new(at..at, format!("{line}\n"))
        }
        (None, Some(last)) if edit::ends_line(*last) => {
            let (at, gap) = (line_end(text, last.end()), if is_import(last) { "\n" } else { "\n\n" });
            Edit::new(at..at, format!("{gap}{line}"))
        }
        (None, Some(last)) => Edit::new(last.end()..last.end(), format!("; {line}")),
        (None, None) => {
            let at = module.root().child(0).map_or(0, Node::start);
            Edit::new(at..at, format!("{line}\n\n"))
        }
    };
    edit::apply(text, vec![edit])
}

/// Adds `item` to a `from … import`, in the usual order: classes, then functions.
fn extended(statement: Node, item: &str) -> Option<Edit> {
    let names: Vec<Node> = statement.fields("name").collect();
    let later = names.iter().find(|name| name.text() > item);
    let (neighbour, text) = (*later.or(names.last())?, &statement.module.text);
    let has_comma = text[neighbour.end()..].starts_with(',');
    let (at, added) = match (later, edit::indentation(neighbour)) {
        (Some(_), Some(indent)) if statement.has_token("(") => {
            (neighbour.start(), format!("{item},\n{indent}"))
        }
        (Some(_), _) => (neighbour.start(), format!("{item}, ")),
        (None, Some(indent)) if has_comma && statement.end() > line_end(text, neighbour.end()) => {
            (line_end(text, neighbour.end()), format!("\n{indent}{item},"))
        }
        (None, _) => (neighbour.end(), format!(", {item}")),
    };
    Some(Edit::new(at..at, added))
}
