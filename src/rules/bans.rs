//! Finds the uses of one banned symbol, however it is imported.

use super::triggers::local_names;
use super::{Context, Hit};
use crate::link::Linker;
use crate::model::{Related, Usage};
use crate::syntax::{Module, Node, occurrences};

#[derive(Debug, Clone)]
pub struct Ban {
    /// A module, or a dotted name.
    pub symbol: String,
    pub usage: Usage,
    /// The instruction that bans it, and what to say. Prose names a symbol as the code spells it,
    /// so such a ban also matches by spelling.
    pub instruction: Option<(Related, String)>,
}

impl Ban {
    pub fn of_symbol(symbol: &str) -> Self {
        Self { symbol: symbol.to_owned(), usage: Usage::Any, instruction: None }
    }

    /// Reports each use. An import is reported only where the file makes no other use of the symbol.
    pub(super) fn run(&self, context: &Context) {
        let mut uses: Vec<Node> = Vec::new();
        let mut imports: Vec<Node> = Vec::new();
        for name in self.candidates(context.module) {
            match import_around(name) {
                Some(import) if self.is_imported_by(context.linker, name, import) => imports.push(import),
                Some(_) => {}
                None => uses.extend(self.use_at(context.linker, name)),
            }
        }
        let only_imports = self.usage == Usage::Import && !imports.is_empty();
        let wants_imports = only_imports || (uses.is_empty() && self.usage == Usage::Any);
        for node in if wants_imports { imports } else { uses } {
            context.report(match &self.instruction {
                Some((source, message)) => Hit::at(node).message(message).related(source.clone()),
                None => Hit::at(node),
            });
        }
    }

    /// The nodes spelled like the symbol's last word, or like a name that an import of it binds.
    fn candidates<'a>(&self, module: &'a Module) -> Vec<Node<'a>> {
        let text = &module.text;
        let last = self
            .symbol
            .rsplit(|c: char| !c.is_alphanumeric() && c != '_' && c != '$')
            .find(|word| !word.is_empty());
        let last = last.unwrap_or_default();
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

    fn is_imported_by<'a>(&self, linker: &'a Linker<'a>, name: Node<'a>, import: Node<'a>) -> bool {
        let source = import.field("source").or(import.argument(0)).and_then(Node::string);
        let module = source.or_else(|| import.field("module_name").map(|module| module.text().to_owned()));
        let bound = name.parent().and_then(|parent| parent.field("alias")).unwrap_or(name);
        module.is_some_and(|module| self.covers(module.strip_prefix("node:").unwrap_or(&module)))
            || name.parent().is_some_and(|dotted| {
                import.is("import_statement") && dotted.is("dotted_name") && self.covers(dotted.text())
            })
            || (bound.as_binding().is_some() && linker.names(bound).iter().any(|name| self.covers(name)))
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
        (is_banned && self.is_used_so(node)).then_some(node)
    }

    fn is_used_so(&self, node: Node) -> bool {
        let call = node.parent().filter(|parent| parent.is_call() && parent.callee() == Some(node));
        match self.usage {
            Usage::Any | Usage::Import => true,
            Usage::Call => call.is_some(),
            Usage::Raise => call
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
