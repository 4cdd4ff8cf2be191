//! Follows a name through imports and re-exports to where it is defined. No code is evaluated.

use super::Linker;
use crate::syntax::{Binding, Bound, Module, Node};

/// Where a name leads.
#[derive(Clone)]
pub enum Symbol<'a> {
    /// Something outside the repository, by its dotted name: `typing.Optional`, `@prisma/client.PrismaClient`.
    ///
    /// Built-ins and globals have their bare name (`print`, `JSON.parse`). A default import is named
    /// as its module is (`axios`), and `node:` is dropped.
    Library(String),
    Module(&'a Module),
    /// A definition, variable or parameter in any file. Never an import.
    Binding(Binding<'a>),
    /// An expression that is exported without a name.
    Expression(Node<'a>),
}

/// The dotted names that a look-up has passed through.
pub(super) type Trail = Vec<String>;

impl<'a> Linker<'a> {
    /// Where an identifier or a dotted name of modules leads.
    pub fn symbol(&'a self, node: Node<'a>) -> Option<Symbol<'a>> {
        self.trace(node, &mut Trail::new())
    }

    /// The dotted name of a library's symbol, however it was imported.
    pub fn qualified(&'a self, node: Node<'a>) -> Option<String> {
        match self.symbol(node)? {
            Symbol::Library(name) => Some(name),
            _ => None,
        }
    }

    /// Whether `node` names one of these symbols of a library or of this repository. A name may hold `*`.
    ///
    /// A symbol that a re-export renames does not count: no trigger word would lead the skim to it.
    pub fn resolves_to(&'a self, node: Node<'a>, wanted: &[impl AsRef<str>]) -> bool {
        let names = self.names(node);
        let leaf = |name: &str| name.rsplit('.').next().map(str::to_owned);
        let kept = names.iter().filter(|name| names.first().is_some_and(|first| leaf(first) == leaf(name)));
        kept.into_iter().any(|name| wanted.iter().any(|wanted| is_named(name, wanted.as_ref())))
    }

    /// Every dotted name that `node` goes by, from its own import to its definition.
    ///
    /// A file of the repository is named by its path, which starts with `/`: `/src.app.db.session`.
    pub fn names(&'a self, node: Node<'a>) -> Vec<String> {
        let mut trail = Trail::new();
        if let Some(Symbol::Library(name)) = self.trace(node, &mut trail) {
            trail.push(name);
        }
        trail.dedup();
        trail
    }

    pub(super) fn trace(&'a self, node: Node<'a>, trail: &mut Trail) -> Option<Symbol<'a>> {
        let node = if node.is("type") { node.child(0)? } else { node };
        if let Some((object, name)) = node.member() {
            let from = trail.len();
            let base = self.trace(object, trail);
            for passed in &mut trail[from..] {
                *passed = format!("{passed}.{name}");
            }
            return match base? {
                // A folder without `__init__.py` is no module, but it has some.
                Symbol::Library(base) if trail.len() > from => {
                    Some(self.open(node.module, &format!("{base}.{name}"), trail))
                }
                Symbol::Library(base) => Some(Symbol::Library(format!("{base}.{name}"))),
                Symbol::Module(module) => self.trace_export(module, name, trail),
                Symbol::Binding(_) | Symbol::Expression(_) => None,
            };
        }
        if !matches!(node.kind(), "identifier" | "type_identifier" | "shorthand_property_identifier") {
            return None;
        }
        match node
            .as_binding()
            .filter(|binding| matches!(binding.bound, Bound::Import { .. }))
            .or_else(|| node.binding())
        {
            Some(binding) => self.trace_binding(binding, trail),
            None => self
                .trace_stars(node.module, node.text(), trail)
                .or_else(|| Some(Symbol::Library(node.text().to_owned()))),
        }
    }

    /// Where a binding leads: to itself, unless it is an import.
    pub fn follow(&'a self, binding: Binding<'a>) -> Option<Symbol<'a>> {
        self.trace_binding(binding, &mut Trail::new())
    }

    pub(super) fn trace_binding(&'a self, binding: Binding<'a>, trail: &mut Trail) -> Option<Symbol<'a>> {
        let from = binding.name.module;
        let Bound::Import { module, item } = &binding.bound else {
            let definition = if let Bound::Definition(node) = binding.bound { node } else { binding.name };
            if !definition.ancestors().any(|scope| scope.is_function() || scope.is_class()) {
                trail.push(format!("{}.{}", dotted(from), binding.name.text()));
            }
            return Some(Symbol::Binding(binding));
        };
        self.trace_import(from, module, item.as_deref(), trail)
    }

    pub(super) fn trace_import(
        &'a self,
        from: &'a Module,
        specifier: &str,
        item: Option<&str>,
        trail: &mut Trail,
    ) -> Option<Symbol<'a>> {
        let library = specifier.strip_prefix("node:").unwrap_or(specifier);
        let written = match item.filter(|item| from.is_python() || *item != "default") {
            Some(item) if library.ends_with('.') => format!("{library}{item}"),
            Some(item) => format!("{library}.{item}"),
            None => library.to_owned(),
        };
        trail.push(written.clone());
        let Some(item) = item else { return Some(self.open(from, library, trail)) };
        match self.import(from, specifier) {
            Some(module) => self.trace_export(module, item, trail),
            None if from.is_python() => Some(self.open(from, &written, trail)),
            None => Some(Symbol::Library(written)),
        }
    }

    /// The module that `from` knows as `specifier`.
    fn open(&'a self, from: &'a Module, specifier: &str, trail: &mut Trail) -> Symbol<'a> {
        let may_be_module = from.is_python() || trail.last().is_some_and(|last| last == specifier);
        match may_be_module.then(|| self.import(from, specifier)).flatten() {
            Some(module) => {
                trail.push(dotted(module));
                Symbol::Module(module)
            }
            None => Symbol::Library(specifier.to_owned()),
        }
    }
}

/// A file's path as a dotted name, marked with `/` as the repository's own.
pub(super) fn dotted(module: &Module) -> String {
    let stem = module.path.rsplit_once('.').map_or(module.path.as_str(), |(stem, _)| stem);
    let stem = stem.strip_suffix("/__init__").or_else(|| stem.strip_suffix("/index")).unwrap_or(stem);
    format!("/{}", stem.replace('/', "."))
}

/// The repository's own names may be given without the folders above their package.
fn is_named(name: &str, wanted: &str) -> bool {
    match name.strip_prefix('/') {
        Some(own) if wanted.contains('.') => {
            own == wanted || own.strip_suffix(wanted).is_some_and(|folders| folders.ends_with('.'))
        }
        Some(_) => false,
        None => super::path_matches(wanted, name),
    }
}
