//! What a module offers to those that import it.

use super::Linker;
use super::symbols::{Symbol, Trail, dotted};
use crate::syntax::{Module, Node};

/// How many times a name is followed from one re-export to the next.
const MAX_CHAIN: usize = 64;
/// How many modules one look-up may try, since `export *` fans out.
const MAX_TRIED: usize = 2000;

/// What `from typing import *` brings in, as far as rules ask. Other libraries' names are unknown.
const TYPING_NAMES: &[&str] = &[
    "Annotated",
    "Any",
    "DefaultDict",
    "Deque",
    "Dict",
    "FrozenSet",
    "List",
    "Literal",
    "Optional",
    "Set",
    "Tuple",
    "Type",
    "Union",
    "cast",
];

impl<'a> Linker<'a> {
    /// What `module` exports as `name`; `default` is TypeScript's default export.
    pub fn export(&'a self, module: &'a Module, name: &str) -> Option<Symbol<'a>> {
        self.trace_export(module, name, &mut Trail::new())
    }

    pub(super) fn trace_export(
        &'a self,
        module: &'a Module,
        name: &str,
        trail: &mut Trail,
    ) -> Option<Symbol<'a>> {
        let key = (module.path.clone(), name.to_owned());
        let (is_cycle, depth) = {
            let following = self.following.borrow();
            (following.contains(&key), following.len())
        };
        self.tried.set(if depth == 0 { 0 } else { self.tried.get() + 1 });
        if depth >= MAX_CHAIN || self.tried.get() >= MAX_TRIED {
            self.long_chain.set(self.long_chain.get() || depth >= MAX_CHAIN);
            return None;
        }
        let passed = trail.len();
        trail.push(format!("{}.{name}", dotted(module)));
        let mut found = None;
        if !is_cycle {
            self.following.borrow_mut().push(key);
            found = match module.is_python() {
                true => module.root().declared(name).and_then(|binding| self.trace_binding(binding, trail)),
                false => self.script_export(module, name, trail),
            }
            .or_else(|| self.submodule(module, name))
            .or_else(|| self.stars(module, name, trail));
            self.following.borrow_mut().pop();
        }
        if found.is_none() && depth > 0 {
            trail.truncate(passed);
        }
        found
    }

    fn submodule(&'a self, package: &'a Module, name: &str) -> Option<Symbol<'a>> {
        let is_package = package.path.ends_with("__init__.py") || package.path.ends_with("__init__.pyi");
        is_package.then(|| self.import(package, &format!(".{name}")))?.map(Symbol::Module)
    }

    /// `name` as a `from x import *` brings it into a module's own scope.
    pub(super) fn trace_stars(
        &'a self,
        module: &'a Module,
        name: &str,
        trail: &mut Trail,
    ) -> Option<Symbol<'a>> {
        module.is_python().then(|| self.stars(module, name, trail))?
    }

    fn stars(&'a self, module: &'a Module, name: &str, trail: &mut Trail) -> Option<Symbol<'a>> {
        let sources = module.star_imports().iter().rev().filter(|_| name != "default");
        sources.into_iter().find_map(|source| match self.import(module, source) {
            Some(source) if source.may_export(name) => {
                let passed = trail.len();
                self.trace_export(source, name, trail).or_else(|| {
                    trail.truncate(passed);
                    None
                })
            }
            Some(_) => None,
            None => (source == "typing" && TYPING_NAMES.contains(&name))
                .then(|| Symbol::Library(format!("typing.{name}"))),
        })
    }

    fn script_export(&'a self, module: &'a Module, name: &str, trail: &mut Trail) -> Option<Symbol<'a>> {
        let expression =
            |node: Node<'a>, trail: &mut Trail| self.trace(node, trail).or(Some(Symbol::Expression(node)));
        let whole = |text: &str| text.starts_with("module.exports") || text.starts_with("export =");
        module.exporting(name).into_iter().find_map(|statement| {
            let assignment = statement.child(0).filter(|node| node.is("assignment_expression"));
            if whole(statement.text()) || assignment.is_some() {
                let value = assignment.map_or(statement.child(0), |assignment| assignment.field("right"))?;
                return match assignment.and_then(|assignment| assignment.field("left")?.member()) {
                    Some((_, target)) if target == name => expression(value, trail),
                    Some((_, "exports")) | None if name == "default" => expression(value, trail),
                    Some((_, "exports")) | None => expression(value.property(name)?, trail),
                    Some(_) => None,
                };
            }
            if statement.has_token("default") {
                let exported = statement
                    .field("declaration")
                    .or(statement.field("value"))
                    .filter(|_| name == "default")?;
                let binding = exported.field("name").and_then(Node::as_binding);
                return binding.map(Symbol::Binding).or_else(|| expression(exported, trail));
            }
            let source = statement.field("source").and_then(Node::string);
            if let Some(namespace) = statement.child_of_kind("namespace_export") {
                return self.trace_import(module, &source.filter(|_| namespace.mentions(name))?, None, trail);
            }
            let local = match statement.child_of_kind("export_clause") {
                Some(clause) => {
                    let exported = |item: &Node| {
                        item.field("alias").or(item.field("name")).is_some_and(|n| n.text() == name)
                    };
                    clause.children().find(exported)?.name()?
                }
                None => name,
            };
            match source {
                Some(source) if statement.child_of_kind("export_clause").is_some() => {
                    self.trace_import(module, &source, Some(local), trail)
                }
                Some(_) => None,
                None => self.trace_binding(module.root().declared(local)?, trail),
            }
        })
    }
}
