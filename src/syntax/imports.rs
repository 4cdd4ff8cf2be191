//! What a file imports.

use memchr::memmem;

use super::words::first_word;
use super::{Language, Module, Node};

impl Module {
    /// The modules of its `from x import *` statements.
    pub fn star_imports(&self) -> &[String] {
        self.stars.get_or_init(|| {
            let stars = memmem::find_iter(self.text.as_bytes(), "import *").filter(|_| self.is_python());
            let statements = stars.filter_map(|at| self.node_at(at).parent());
            statements
                .filter_map(|statement| statement.field("module_name").map(Node::text))
                .map(str::to_owned)
                .collect()
        })
    }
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
