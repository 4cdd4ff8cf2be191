//! Finds the imports that other modules take second-hand, as `from app.compat import Optional` does.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::link::{Linker, Project, Symbol};
use crate::syntax::{Language, Module, Node, occurrences};

/// The path of each module, and a name that another module takes from it.
pub type Borrowed = BTreeSet<(String, String)>;

pub fn find(project: &Project, names: &BTreeSet<&str>) -> Borrowed {
    let is_python = |path: &&String| !names.is_empty() && Language::of(path) == Some(Language::Python);
    let paths = project.workspace.files().par_iter().filter(is_python);
    paths.flat_map_iter(|path| borrowed_by(project, path, names)).collect()
}

fn borrowed_by(project: &Project, path: &str, names: &BTreeSet<&str>) -> Borrowed {
    let linker = Linker::new(project);
    let Some(module) = linker.module(path) else { return Borrowed::new() };
    let mut borrowed = Borrowed::new();
    for &name in names {
        let mut lenders: Vec<&Module> = Vec::new();
        for at in occurrences(&module.text, 0..module.text.len(), name) {
            lenders.extend(lender(&linker, module, at));
        }
        if module.root().mentions(name)
            && !module.star_imports().is_empty()
            && module.root().declared(name).is_none()
        {
            lenders.push(module);
        }
        // A lender may have the name from a star import in turn.
        let mut seen = BTreeSet::new();
        while let Some(lender) = lenders.pop() {
            if seen.insert(&lender.path) {
                lenders.extend(lender.star_imports().iter().filter_map(|star| linker.import(lender, star)));
            }
        }
        borrowed.extend(seen.into_iter().map(|lender| (lender.clone(), name.to_owned())));
    }
    borrowed
}

/// The module of the repository that the word at `at` is imported from, or is an attribute of.
fn lender<'a>(linker: &'a Linker<'a>, module: &'a Module, at: usize) -> Option<&'a Module> {
    let (before, statement) = (&module.text[..at], module.region_text(module.region_at(at)));
    if before.ends_with('.') && !before.ends_with("typing.") {
        let node = module.node_at(at);
        // A quoted annotation, or the target of a `patch`.
        if let Some(string) = node.parent().filter(|_| node.is("string_content")) {
            let owner = before[node.start()..].rsplit(['[', ' ']).next()?.strip_suffix('.')?;
            return match string.bindings_of(owner).pop().and_then(|binding| linker.follow(binding)) {
                Some(Symbol::Module(lender)) => Some(lender),
                _ => linker.import(module, owner),
            };
        }
        let Symbol::Module(lender) = linker.symbol(node.parent()?.member()?.0)? else { return None };
        return Some(lender);
    }
    if !module.is_whole() && (!statement.contains("import") || statement.starts_with("from typing ")) {
        return None;
    }
    let import = module.node_at(at).ancestor(&["import_from_statement"])?;
    linker.import(module, import.field("module_name").map(Node::text)?)
}
