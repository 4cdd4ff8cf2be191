//! What a file imports and exports.

use memchr::memmem;
use rustc_hash::FxHashMap;

use super::words::first_word;
use super::{Language, Module, Node, is_word_byte, occurrences};

/// The key of the statements that export one value for the whole module, such as `module.exports = {…}`.
const WHOLE: &str = "";

/// The offsets of a script's `export` keywords, by the words that follow each. Read with no parser.
pub(super) type Exports = FxHashMap<Box<str>, Vec<u32>>;

impl Module {
    /// The modules of its `from x import *` or `export * from "x"` statements.
    pub fn star_imports(&self) -> &[String] {
        self.stars.get_or_init(|| {
            let forms: &[&str] =
                if self.is_python() { &["import *"] } else { &["export * from", "export type * from"] };
            let stars =
                forms.iter().flat_map(|form| memmem::find_iter(self.text.as_bytes(), form.as_bytes()));
            let statements =
                stars.filter(|&at| !self.is_comment_at(at)).filter_map(|at| self.node_at(at).parent());
            let source = |statement: Node| match statement.field("module_name") {
                Some(module) => Some(module.text().to_owned()),
                None => statement.field("source")?.string(),
            };
            statements.filter_map(source).collect()
        })
    }

    /// A quick test before a look-up through a star import.
    pub fn may_export(&self, name: &str) -> bool {
        !self.star_imports().is_empty()
            || if self.is_python() {
                self.text.contains(name)
            } else {
                [name, WHOLE].iter().any(|key| self.exports().contains_key(*key))
            }
    }

    /// The top-level statements of a script that may export `name`.
    pub fn exporting(&self, name: &str) -> Vec<Node<'_>> {
        let offsets = [name, WHOLE].into_iter().filter_map(|key| self.exports().get(key)).flatten();
        let keywords =
            offsets.filter(|&&at| !self.is_comment_at(at as usize)).map(|&at| self.node_at(at as usize));
        let statements =
            keywords.filter(|keyword| matches!(keyword.text(), "export" | "exports")).map(Node::statement);
        statements.filter(|statement| statement.parent().is_some_and(Node::is_root)).collect()
    }

    fn exports(&self) -> &Exports {
        self.exports.get_or_init(|| {
            let (text, mut exports) = (self.text.as_str(), Exports::default());
            for keyword in ["export", "exports"] {
                for at in occurrences(text, 0..text.len(), keyword) {
                    let rest = text[at + keyword.len()..].trim_start();
                    let words = head(rest)
                        .split(|c: char| c.is_ascii() && !is_word_byte(c as u8))
                        .filter(|word| !word.is_empty());
                    for word in words.chain(rest.starts_with('=').then_some(WHOLE)) {
                        exports.entry(word.into()).or_default().push(at as u32);
                    }
                }
            }
            exports
        })
    }
}

/// The part of what follows `export` that names what is exported.
fn head(rest: &str) -> &str {
    const LONGEST: usize = 20_000;
    let rest = &rest[..rest.floor_char_boundary(LONGEST)];
    let list = ["type", "const", "let", ""]
        .iter()
        .any(|lead| rest.strip_prefix(lead).is_some_and(|after| after.trim_start().starts_with(['{', '['])));
    let end = if list { rest.find(['}', ']']) } else { rest.find(['(', '=', '{', '<', ':', ';', '\n']) };
    &rest[..end.unwrap_or(rest.len())]
}

/// The modules that `text` seems to import, read line by line with no parser: good enough to count importers.
///
/// For `from a import b` it gives `a.b`, which stands for `a` where `b` is no module.
pub fn import_specifiers(language: Language, text: &str) -> Vec<String> {
    let mut specifiers =
        if language == Language::Python { python_imports(text) } else { script_imports(text) };
    specifiers.sort_unstable();
    specifiers.dedup();
    specifiers
}

fn python_imports(text: &str) -> Vec<String> {
    let imports = memmem::find_iter(text.as_bytes(), "import ").filter_map(|at| {
        let before = text[text[..at].rfind('\n').map_or(0, |start| start + 1)..at].trim();
        let after = text[at + "import ".len()..].trim_start_matches(['(', '\n', ' ']);
        if before.is_empty() {
            return after.split([' ', ',', '\n']).next().map(str::to_owned);
        }
        let module = before.strip_prefix("from ").filter(|module| !module.contains(' '))?;
        Some(format!("{module}{}{}", if module.ends_with('.') { "" } else { "." }, first_word(after)))
    });
    imports.take(1000).collect()
}

fn script_imports(text: &str) -> Vec<String> {
    let starts = ["from ", "require(", "import("]
        .into_iter()
        .flat_map(|lead| memmem::find_iter(text.as_bytes(), lead.as_bytes()).map(move |at| at + lead.len()));
    let quoted =
        starts.filter_map(|at| text[at..].strip_prefix(['\'', '"'])?.split(['\'', '"', '\n']).next());
    quoted.take(1000).map(str::to_owned).collect()
}
