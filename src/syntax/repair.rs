//! Respells the valid code that the grammars reject.
//!
//! Every repair keeps the length of the text, so offsets hold, and nodes are always read from the
//! original. A repair is kept only if it leaves less damage.

use std::ops::Range;
use std::sync::OnceLock;

use regex::bytes::{Regex, RegexBuilder};
use tree_sitter::Tree;

use super::Language;

/// How much text may be parsed again while trying repairs on one piece.
const MAX_REPARSED_BYTES: usize = 8 << 20;

/// A pattern whose first group is overwritten with `fill`. It is compiled only for text that holds `hint`.
struct Gap {
    hint: &'static str,
    pattern: &'static str,
    fill: u8,
    regex: OnceLock<Regex>,
}

const fn gap(hint: &'static str, pattern: &'static str, fill: u8) -> Gap {
    Gap { hint, pattern, fill, regex: OnceLock::new() }
}

static SCRIPT_GAPS: [Gap; 27] = [
    gap("<{", r"(?m)[\w>\]](\n)\s*\[\w+: (?:string|number)\]:", b';'),
    gap("export type", r"\bexport\s+(type)\s*\*", b' '),
    gap("import(", r#"(?:typeof|keyof|extends|as|[<:=|&,(\[])\s*(import\(\s*['"][^'"\n]*['"]\s*\))"#, b'_'),
    gap("&", r"(&)[^&]", b'|'),
    gap("&&", r"(&&)", b'|'),
    gap("in ", r"[<,/]\s*(in\s+out|in)\s+[A-Z]", b' '),
    gap("out ", r"[<,/]\s*(out)\s+[A-Z]", b' '),
    gap(">`", r"[\w)](<[{(\[][^`]*?>)`", b' '),
    gap(">`", r"[\w)](<[^`<>]*(?:<[^`<>]*>[^`<>]*)*>)`", b' '),
    gap(
        "<",
        r"(?m)[^\s,;{(=:|&?](?:[ \t]*//.*)?(\n)(?:\s|/\*(?s:.*?)\*/|//.*\n)*<\s*(?:const )?[A-Z]\w*(?:>\(|,| extends| =)",
        b';',
    ),
    gap("in", r"(?m)^\s*(i)n(?:stanceof|[_\d]\w*)?\??\s*[:(]", b'_'),
    gap("with", r#"\bexport\s[^;]*?from\s*['"][^'"\n]*['"]\s*(with\s*\{[^}]*\})"#, b' '),
    gap("defer", r"\bimport\s+(defer)\s+\*", b' '),
    gap("export import", r"\b(export)\s+import\s+\w+\s*=", b' '),
    gap("using", r"\bfor\s*(?:await\s*)?\(\s*((?:await\s+)?using)\s+\w", b' '),
    gap("accessor", r"\b(?:static|abstract|override)\s+(accessor)\s+[\w#]", b' '),
    gap("override", r"\babstract\s+(override)\s", b' '),
    gap("static", r"\b(static)\s+(?:readonly\s+)?\[\w+\s*:", b' '),
    gap("", r"\b(using|unique|abstract|accessor)(?:\??:|\??\.|[),;\[]| [=<>!]=? )", b'_'),
    gap("", r"[(\[,]\s*(?:\.\.\.)?(unknown|symbol|number|string|boolean|object|any|never)\??\s*:", b'_'),
    gap(
        "=>",
        r"[(,]\s*(unknown|symbol|number|string|boolean|object|any|never)\s*(?:,[\w\s,]*)?\)\s*=>",
        b'_',
    ),
    gap("type", r"\bexport\s*\{(?:[^}]*,)?\s*(type)\s*[,}]", b'_'),
    gap("global", r"(?m)^\s+(global)\s*\{", b' '),
    gap("export default function", r"(?m)^[ \t]*(export default function\s*(?:<.*>)?\(.*[;\w>\]])$", b' '),
    gap("String.raw", r"(\\)[ux\d]", b'_'),
    gap("\0", r"(\x00)", b' '),
    gap("&#", r"(&)#\d{6}", b' '),
];

static PYTHON_GAPS: [Gap; 8] = [
    gap("[", r"\b(?:class|def|type)\s+\w+\[(?:[^\[\]=]|\[[^\]]*\])*?(=(?:[^\[\],]|\[[^\]]*\])+)", b' '),
    gap("#", r"(?m)^[ \t]*(#.*)$", b' '),
    gap("", r"(?:[-+*/%|&.=<>]|\b(?:and|or|not|in|is|if|else))((?:[ \t]*\n)+)", b' '),
    gap("*", r"(?:[=\[,]|\breturn|\byield|\bin)\s*(\*)[(\[]", b' '),
    gap("][", r"(?:[^=:]:|->)\s*\w+\[[^\]\n]*\](\[[^\]\n]*\])", b' '),
    gap("[:", r"(?::|->)\s*\w+\[(:)[,\]]", b'_'),
    gap(":=", r"\{[^{}\n]*:(=)[<>^=+\-\d]", b'_'),
    gap("\0", r"(\x00)", b' '),
];

/// The least damaged tree that repairs give, which may be `tree` itself.
pub fn mend(language: Language, text: &str, mut tree: Tree, parse: impl Fn(&[u8]) -> Option<Tree>) -> Tree {
    let gaps: &[Gap] = if language == Language::Python { &PYTHON_GAPS } else { &SCRIPT_GAPS };
    let mut bytes = text.as_bytes().to_vec();
    let mut damage = errors(&tree);
    let mut attempts = 1 + MAX_REPARSED_BYTES / (text.len() + 1);
    // One error can hide another, so go round until a pass mends nothing.
    let mut mended = true;
    while std::mem::take(&mut mended) {
        for gap in gaps.iter().filter(|gap| text.contains(gap.hint)) {
            let Some(candidate) = gap.apply(&bytes, &damage) else { continue };
            attempts -= 1;
            if let Some(reparsed) = parse(&candidate) {
                let remaining = errors(&reparsed);
                if extent(&remaining) < extent(&damage) {
                    (bytes, tree, damage, mended) = (candidate, reparsed, remaining, true);
                }
            }
            if damage.is_empty() || attempts == 0 {
                return tree;
            }
        }
    }
    tree
}

impl Gap {
    /// A copy of `text` with each match on or beside a damaged line overwritten, if there is one.
    fn apply(&self, text: &[u8], damage: &[Range<usize>]) -> Option<Vec<u8>> {
        let regex = self.regex.get_or_init(|| {
            RegexBuilder::new(self.pattern).unicode(false).build().expect("the gap patterns are valid")
        });
        let mut copy: Option<Vec<u8>> = None;
        for captures in regex.captures_iter(text) {
            let (all, target) = (captures.get(0)?.range(), captures.get(1)?.range());
            let line_start = memchr::memrchr_iter(b'\n', &text[..all.start]).nth(1).unwrap_or(0);
            let line_end =
                memchr::memchr_iter(b'\n', &text[all.end..]).nth(1).map_or(text.len(), |at| all.end + at);
            let next = damage.partition_point(|error| error.end < line_start);
            if damage.get(next).is_some_and(|error| error.start <= line_end) {
                copy.get_or_insert_with(|| text.to_vec())[target].fill(self.fill);
            }
        }
        copy
    }
}

fn extent(errors: &[Range<usize>]) -> usize {
    errors.iter().map(|error| error.len() + 1).sum()
}

/// The outermost error nodes and the missing ones, in order.
pub fn errors(tree: &Tree) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut cursor = tree.walk();
    loop {
        let node = cursor.node();
        if node.has_error() {
            // A missing token that is hidden marks only its parent.
            if node.is_error() || !node.children(&mut node.walk()).any(|child| child.has_error()) {
                found.push(node.byte_range());
            } else if cursor.goto_first_child() {
                continue;
            }
        }
        while !cursor.goto_next_sibling() {
            if !cursor.goto_parent() {
                return found;
            }
        }
    }
}
