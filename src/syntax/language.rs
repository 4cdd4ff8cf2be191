//! The three grammars.

use std::sync::OnceLock;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Language {
    Python,
    TypeScript,
    /// Also parses JavaScript, which may hold JSX but never `<T>x`.
    Tsx,
}

/// A grammar with its names looked up once.
pub(super) struct Grammar {
    pub language: tree_sitter::Language,
    pub kinds: Vec<String>,
    pub fields: Vec<String>,
    pub root: u16,
    pub comment: u16,
}

impl Language {
    pub fn of(path: &str) -> Option<Self> {
        match path.rsplit_once('.')?.1 {
            "py" | "pyi" => Some(Self::Python),
            "ts" | "mts" | "cts" => Some(Self::TypeScript),
            "tsx" | "js" | "jsx" | "mjs" | "cjs" => Some(Self::Tsx),
            _ => None,
        }
    }

    pub fn is_javascript(path: &str) -> bool {
        matches!(path.rsplit_once('.'), Some((_, "js" | "jsx" | "mjs" | "cjs")))
    }

    pub fn tree_sitter(self) -> &'static tree_sitter::Language {
        &self.grammar().language
    }

    pub(super) fn grammar(self) -> &'static Grammar {
        static GRAMMARS: [OnceLock<Grammar>; 3] = [const { OnceLock::new() }; 3];
        GRAMMARS[self as usize].get_or_init(|| match self {
            Self::Python => Grammar::new(tree_sitter_python::LANGUAGE.into(), "module"),
            Self::TypeScript => Grammar::new(tree_sitter_typescript::LANGUAGE_TYPESCRIPT.into(), "program"),
            Self::Tsx => Grammar::new(tree_sitter_typescript::LANGUAGE_TSX.into(), "program"),
        })
    }
}

impl Grammar {
    fn new(language: tree_sitter::Language, root: &str) -> Self {
        let name = |name: Option<&str>| name.unwrap_or_default().to_owned();
        Self {
            kinds: (0..language.node_kind_count())
                .map(|id| name(language.node_kind_for_id(id as u16)))
                .collect(),
            fields: (0..=language.field_count())
                .map(|id| name(language.field_name_for_id(id as u16)))
                .collect(),
            root: language.id_for_node_kind(root, true),
            comment: language.id_for_node_kind("comment", true),
            language,
        }
    }

    pub fn kind(&self, id: u16) -> &str {
        self.kinds.get(usize::from(id)).map_or("ERROR", String::as_str)
    }
}

/// Makes tree-sitter allocate through mimalloc. Call it before anything is parsed.
#[expect(unsafe_code, reason = "tree-sitter has no safe way to set its allocator")]
pub fn use_fast_allocator() {
    use libmimalloc_sys::{mi_calloc, mi_free, mi_malloc, mi_realloc};
    let allocator =
        tree_sitter::Allocator { malloc: mi_malloc, calloc: mi_calloc, realloc: mi_realloc, free: mi_free };
    // SAFETY: the four functions belong together, and no tree-sitter object or other thread exists yet.
    unsafe { tree_sitter::set_allocator(Some(allocator)) };
}
