//! Finds the uses of one banned symbol, however it is imported.

use super::triggers::local_names;
use super::{Context, Hit};
use crate::link::Linker;
use crate::model::{Related, Usage};
use crate::syntax::{Bound, Module, Node, occurrences};

#[derive(Debug, Clone, Hash)]
pub struct Ban {
    /// A module, or a dotted name.
    pub symbol: String,
    pub usage: Usage,
    /// It is a package, and so not a name that another package exports.
    pub is_package: bool,
    /// The instruction that bans it, and what to say. Prose names a symbol as the code spells it,
    /// so such a ban also matches by spelling.
    pub instruction: Option<(Related, String)>,
}

impl Ban {
    pub fn of_symbol(symbol: &str) -> Self {
        Self { symbol: symbol.to_owned(), usage: Usage::Any, is_package: false, instruction: None }
    }

    /// Reports each use. An import is reported only where the file makes no other use of the symbol.
    pub(super) fn run(&self, context: &Context) {
        let found = match self.symbol.strip_prefix('@').filter(|name| !name.contains('/')) {
            Some(name) => {
                let uses =
                    Self { symbol: name.to_owned(), ..self.clone() }.find(context.linker, context.module);
                uses.into_iter().filter(|node| context.module.text[..node.start()].ends_with('@')).collect()
            }
            None => self.find(context.linker, context.module),
        };
        for node in found {
            context.report(match &self.instruction {
                Some((source, message)) => Hit::at(node).message(message).related(source.clone()),
                None => Hit::at(node),
            });
        }
    }

    fn find<'a>(&self, linker: &'a Linker<'a>, module: &'a Module) -> Vec<Node<'a>> {
        let names = self.candidates(module);
        let is_import_ban = self.usage == Usage::Import;
        let outside_imports = names.iter().filter(|name| !is_import_ban && import_around(**name).is_none());
        let mut found: Vec<Node> = outside_imports.filter_map(|&name| self.use_at(linker, name)).collect();
        if found.is_empty() && (is_import_ban || self.usage == Usage::Any) {
            let import =
                |&name| import_around(name).filter(|&import| self.is_imported_by(linker, name, import));
            found = names.iter().filter_map(import).collect();
            found.dedup();
        }
        found
    }

    /// The nodes spelled like the symbol's last word, or like a name that an import of it binds.
    fn candidates<'a>(&self, module: &'a Module) -> Vec<Node<'a>> {
        let text = &module.text;
        let last = self.last_word();
        if self.instruction.is_some() && self.usage == Usage::Import && self.symbol.contains('/') {
            // An instruction gives a module as the imports spell it.
            let module = self.symbol.rsplit_once('.').map_or(self.symbol.as_str(), |(module, _)| module);
            if !text.contains(module) {
                return Vec::new();
            }
        }
        let mut offsets: Vec<usize> = occurrences(text, 0..text.len(), last).collect();
        // With no outline to say which words are imports, any import's names may be the symbol.
        let skimmed;
        let outlined = if module.is_whole() && !offsets.is_empty() {
            skimmed = Module::new(&module.path, text.clone(), module.language, crate::syntax::Depth::Skim);
            &skimmed
        } else {
            module
        };
        let mut aliases: Vec<&str> =
            offsets.iter().flat_map(|&at| local_names(outlined, at, at + last.len())).collect();
        aliases.sort_unstable();
        aliases.dedup();
        offsets.extend(aliases.into_iter().flat_map(|alias| occurrences(text, 0..text.len(), alias)));
        offsets.sort_unstable();
        offsets.dedup();
        offsets.into_iter().filter(|&at| !module.is_comment_at(at)).map(|at| module.node_at(at)).collect()
    }

    fn last_word(&self) -> &str {
        let mut words = self.symbol.rsplit(|c: char| !c.is_alphanumeric() && c != '_' && c != '$');
        words.find(|word| !word.is_empty()).unwrap_or_default()
    }

    /// Whether a name is the symbol, if its own file can tell. Following imports through barrel files is slow.
    fn is_plainly(&self, name: Node) -> Option<bool> {
        match name.as_binding().or_else(|| name.binding())?.bound {
            Bound::Import { module, item } => {
                let module = module.strip_prefix("node:").unwrap_or(&module);
                let written = item.as_ref().map_or(module.to_owned(), |item| format!("{module}.{item}"));
                let is_spelled =
                    self.instruction.is_some() && !self.is_package && ends_with_name(&written, &self.symbol);
                let may_lead_there = item.is_none_or(|item| item == self.last_word() || item == "default");
                if self.covers(&written) || is_spelled {
                    Some(true)
                } else {
                    (!may_lead_there && self.instruction.is_some()).then_some(false)
                }
            }
            Bound::Definition(_) => None,
            // A variable that shares a package's name.
            _ => (!self.symbol.contains('.')).then_some(false),
        }
    }

    fn is_imported_by<'a>(&self, linker: &'a Linker<'a>, name: Node<'a>, import: Node<'a>) -> bool {
        let source = import.field("source").or(import.argument(0)).and_then(Node::string);
        let is_named_by_source = self.is_package && source.is_some();
        let module = source.or_else(|| import.field("module_name").map(|module| module.text().to_owned()));
        let bound = name.parent().and_then(|parent| parent.field("alias")).unwrap_or(name);
        module.is_some_and(|module| self.covers(module.strip_prefix("node:").unwrap_or(&module)))
            || name.parent().is_some_and(|dotted| {
                import.is("import_statement") && dotted.is("dotted_name") && self.covers(dotted.text())
            })
            || (!is_named_by_source
                && bound.as_binding().is_some()
                && self
                    .is_plainly(bound)
                    .unwrap_or_else(|| linker.names(bound).iter().any(|name| self.covers(name))))
    }

    /// The shortest dotted name at `name` that is the symbol or lies in it, if it is used in the banned way.
    fn use_at<'a>(&self, linker: &'a Linker<'a>, name: Node<'a>) -> Option<Node<'a>> {
        let is_attribute = matches!(name.field_name(), "attribute" | "property")
            || name.parent()?.is("nested_type_identifier");
        let node = if is_attribute { name.parent()? } else { name };
        let is_label = name.field_name() == "name"
            && name
                .parent()
                .is_some_and(|parent| parent.is("keyword_argument") || parent.is("jsx_closing_element"));
        if !name.kind().ends_with("identifier")
            || is_label
            || (!is_attribute && name.is("property_identifier"))
            || name.as_binding().is_some()
        {
            return None;
        }
        if !self.is_used_so(node) {
            return None;
        }
        if let Some(is_banned) = (!is_attribute).then(|| self.is_plainly(name)).flatten() {
            return is_banned.then_some(node);
        }
        if is_attribute && self.instruction.is_some() && self.symbol.chars().all(char::is_lowercase) {
            // `json()` is not `response.json()`, but `HTTPException` is `fastapi.HTTPException`.
            return None;
        }
        let spelled: String = node.text().split_whitespace().collect::<String>().replace("?.", ".");
        let names = linker.names(node);
        let by_value = || {
            linker.value(node).is_some_and(|value| {
                value.library().is_some_and(|path| path.replace("()", "") == self.symbol)
            })
        };
        let by_spelling = |text: &str| {
            let is_bare_member = is_attribute && names.is_empty() && !self.symbol.contains('.');
            self.instruction.is_some() && !is_bare_member && ends_with_name(text, &self.symbol)
        };
        let is_own_local = !is_attribute && names.is_empty();
        let is_banned = names.iter().any(|name| self.covers(name) || by_spelling(name))
            || (!is_own_local && by_spelling(&spelled))
            || (is_attribute && self.symbol.contains('.') && by_value());
        is_banned.then_some(node)
    }

    fn is_used_so(&self, node: Node) -> bool {
        let call = node.parent().filter(|parent| parent.is_call() && parent.callee() == Some(node));
        match self.usage {
            Usage::Any | Usage::Import => true,
            Usage::Call => call.is_some() || node.parent().is_some_and(|parent| parent.is("new_expression")),
            Usage::Raise => call
                .or(node.parent().filter(|parent| parent.is("new_expression")))
                .unwrap_or(node)
                .parent()
                .is_some_and(|parent| matches!(parent.kind(), "raise_statement" | "throw_statement")),
        }
    }

    /// Whether a dotted name is the symbol or lies in it. The repository's own names start with `/` and their folders.
    fn covers(&self, name: &str) -> bool {
        let lies_in = |name: &str, symbol: &str| {
            name.strip_prefix(symbol).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '/']))
        };
        let Some(own) = name.strip_prefix('/') else { return lies_in(name, &self.symbol) };
        let symbol = self.symbol.trim_start_matches(['.', '/', '@', '~']).replace('/', ".");
        let tails = own.match_indices('.').map(|(at, _)| &own[at + 1..]);
        match symbol.contains('.') {
            true => std::iter::once(own).chain(tails).any(|tail| lies_in(tail, &symbol)),
            false => ends_with_name(own, &symbol),
        }
    }
}

fn ends_with_name(text: &str, name: &str) -> bool {
    text.strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

/// The import, re-export or `require` call that `name` is part of.
fn import_around(name: Node<'_>) -> Option<Node<'_>> {
    name.ancestors().take_while(|node| !node.is_block()).find(|node| match node.kind() {
        "import_statement" | "import_from_statement" => true,
        "export_statement" => node.field("source").is_some(),
        "call_expression" => {
            node.callee().is_some_and(|callee| matches!(callee.text(), "require" | "import"))
        }
        _ => false,
    })
}
