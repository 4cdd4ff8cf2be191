//! Parses one piece of a file and keeps it as a compact tree with the file's own offsets.

use std::cell::RefCell;
use std::fmt;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use tree_sitter::{ParseOptions, Parser, Tree};

use super::outline::{Outline, Wrap};
use super::{Language, repair};

/// A deeper tree is refused, so that code which walks trees may recurse.
const MAX_DEPTH: usize = 1000;
/// The parser reports progress every hundred steps. These bound its memory and its error recovery.
const MAX_REPORTS: usize = 40_000;
const MAX_TIME: Duration = Duration::from_secs(20);

pub const NONE: u32 = u32::MAX;

/// Why a piece of a file has no complete tree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Damage {
    /// The tree is there, but has an error at this line.
    Syntax(u32),
    TooDeep,
    OverBudget,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax(line) => write!(f, "syntax error at line {line}; findings near it may be missing"),
            Self::TooDeep => write!(f, "skipped: its syntax is nested more than {MAX_DEPTH} levels deep"),
            Self::OverBudget => write!(f, "skipped: parsing it ran past the budget"),
        }
    }
}

/// One node. A fragment lists them parents first, so the descendants of one follow it.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    pub start: u32,
    pub end: u32,
    pub parent: u32,
    /// The index after its last descendant.
    pub after: u32,
    /// The outline's block whose statements are its children, or `NONE`.
    pub hole: u32,
    pub kind: u16,
    pub field: u8,
    pub named: bool,
}

impl Entry {
    pub fn leaf(kind: u16, range: Range<u32>, index: usize) -> Self {
        let after = index as u32 + 1;
        Self {
            start: range.start,
            end: range.end,
            parent: NONE,
            after,
            hole: NONE,
            kind,
            field: 0,
            named: true,
        }
    }
}

/// Where the outermost nodes of a fragment hang.
#[derive(Debug, Clone, Copy)]
pub enum Anchor {
    Nowhere,
    Block(u32),
    /// In the string that starts at this offset.
    Quoted(u32),
}

#[derive(Debug)]
pub struct Fragment {
    pub entries: Vec<Entry>,
    pub anchor: Anchor,
    /// Comments are not among the entries.
    pub comments: Vec<Range<u32>>,
    pub damage: Option<Damage>,
}

impl Fragment {
    pub fn of(entries: Vec<Entry>, anchor: Anchor) -> Self {
        Self { entries, anchor, comments: Vec::new(), damage: None }
    }
}

/// The text that is handed to the parser: a statement without the insides of its blocks.
pub struct Excerpt {
    pub text: String,
    /// Where each copied stretch starts, here and in the file.
    stretches: Vec<(u32, u32)>,
    /// Where each block was left out, and its index in the outline.
    holes: Vec<(u32, u32)>,
    wrap: Wrap,
}

impl Excerpt {
    pub fn of_unit(language: Language, source: &str, outline: &Outline, index: u32) -> Self {
        let unit = &outline.units[index as usize];
        let mut excerpt = Self::new(unit.wrap);
        match unit.wrap {
            Wrap::Nothing => {}
            Wrap::Member => excerpt.text.push_str("class _{"),
            Wrap::Indented => {
                let before = &source[..unit.start as usize];
                excerpt.text.push_str("if _:\n");
                excerpt.text.push_str(&before[before.trim_end_matches([' ', '\t']).len()..]);
            }
        }
        let mut from = unit.start;
        for hole in outline.holes(index) {
            let block = &outline.blocks[hole as usize];
            excerpt.copy(source, from..block.start);
            excerpt.holes.push((excerpt.text.len() as u32, hole));
            excerpt.text.push(if language == Language::Python { '_' } else { ' ' });
            from = block.end;
        }
        excerpt.copy(source, from..unit.end);
        if index != 0 || language == Language::Python {
            excerpt.text.push_str(if unit.wrap == Wrap::Member { "\n}" } else { "\n" });
        }
        excerpt
    }

    pub fn of_range(source: &str, range: Range<u32>, before: &str, after: &str) -> Self {
        let mut excerpt = Self::new(Wrap::Nothing);
        excerpt.text.push_str(before);
        excerpt.copy(source, range);
        excerpt.text.push_str(after);
        excerpt
    }

    fn new(wrap: Wrap) -> Self {
        Self { text: String::new(), stretches: Vec::new(), holes: Vec::new(), wrap }
    }

    fn copy(&mut self, source: &str, range: Range<u32>) {
        self.stretches.push((self.text.len() as u32, range.start));
        self.text.push_str(&source[range.start as usize..range.end as usize]);
    }

    /// The offset in the file of an offset here.
    pub fn locate(&self, offset: usize) -> u32 {
        let index = self.stretches.partition_point(|stretch| stretch.0 as usize <= offset).saturating_sub(1);
        let (here, there) = self.stretches[index];
        (there + offset as u32).saturating_sub(here)
    }

    /// Parses the text. Where the grammar rejects valid code, parses a respelled copy of the same length.
    pub fn parse(&self, language: Language) -> Result<Tree, Damage> {
        let tree = run_parser(language, self.text.as_bytes()).ok_or(Damage::OverBudget)?;
        if !tree.root_node().has_error() {
            return Ok(tree);
        }
        Ok(repair::mend(language, &self.text, tree, |text| run_parser(language, text)))
    }

    /// The node whose children are the statement.
    pub fn container<'t>(&self, tree: &'t Tree) -> Option<tree_sitter::Node<'t>> {
        let root = tree.root_node();
        match self.wrap {
            Wrap::Nothing => Some(root),
            Wrap::Indented => root.child(0)?.child_by_field_name("consequence"),
            Wrap::Member => root.child(0)?.child_by_field_name("body"),
        }
    }

    /// Copies `tree`. The root is kept only for a whole file, which is anchored nowhere.
    pub fn convert(&self, language: Language, source: &str, tree: &Tree, anchor: Anchor) -> Fragment {
        let mut fragment = Fragment::of(Vec::with_capacity(tree.root_node().descendant_count()), anchor);
        let holes =
            self.container(tree).map(|container| self.copy_nodes(language, source, container, &mut fragment));
        if holes == Some(None) {
            return Fragment { damage: Some(Damage::TooDeep), ..Fragment::of(Vec::new(), anchor) };
        }
        // A hole that did not become a block means that the lexer misread the braces.
        if tree.root_node().has_error() || holes != Some(Some(self.holes.len())) {
            let offset = repair::errors(tree).first().map_or(0, |error| self.locate(error.start) as usize);
            let before = &source.as_bytes()[..offset.min(source.len().saturating_sub(1))];
            fragment.damage = Some(Damage::Syntax(memchr::memchr_iter(b'\n', before).count() as u32 + 1));
        }
        fragment
    }

    /// Returns how many holes became blocks, or nothing if the tree is too deep.
    fn copy_nodes(
        &self,
        language: Language,
        source: &str,
        container: tree_sitter::Node,
        fragment: &mut Fragment,
    ) -> Option<usize> {
        let grammar = language.grammar();
        let Fragment { entries, comments, anchor, .. } = fragment;
        let locate = |offset: usize| source.floor_char_boundary(self.locate(offset) as usize) as u32;
        let mut cursor = container.walk();
        let mut open: Vec<u32> = Vec::new();
        let mut holes = 0;
        if !matches!(anchor, Anchor::Nowhere) && !cursor.goto_first_child() {
            return Some(0);
        }
        loop {
            let node = cursor.node();
            let (kind, range) = (node.kind_id(), node.byte_range());
            let is_wrapping =
                open.is_empty() && self.wrap == Wrap::Member && matches!(grammar.kind(kind), "{" | "}");
            if kind == grammar.comment {
                comments.push(locate(range.start)..locate(range.end));
            } else if !is_wrapping && !matches!(grammar.kind(kind), "line_continuation" | "hash_bang_line") {
                let mut entry = Entry::leaf(kind, locate(range.start)..locate(range.end), entries.len());
                entry.parent = open.last().copied().unwrap_or(NONE);
                entry.field = cursor.field_id().filter(|_| !open.is_empty()).map_or(0, |id| id.get() as u8);
                entry.named = node.is_named();
                if let Some(&(at, block)) = self.holes.get(holes) {
                    let at = at as usize;
                    let is_hole = match grammar.kind(kind) {
                        "block" => range.contains(&at),
                        "statement_block" | "class_body" => range == (at - 1..at + 2),
                        _ => false,
                    };
                    if is_hole {
                        holes += 1;
                        entry.hole = block;
                        if language == Language::Python {
                            (entry.start, entry.end) = (locate(at), locate(at + 1));
                        }
                    }
                }
                entries.push(entry);
                if entry.hole == NONE && cursor.goto_first_child() {
                    open.push(entries.len() as u32 - 1);
                    if open.len() > MAX_DEPTH {
                        return None;
                    }
                    continue;
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(parent) = open.pop() else { return Some(holes) };
                cursor.goto_parent();
                let kind = grammar.kind(entries[parent as usize].kind);
                close(entries, parent as usize, kind);
            }
        }
    }
}

/// Ends a node with its last child. The grammars count trailing comments in, which the skim cannot.
fn close(entries: &mut [Entry], index: usize, kind: &str) {
    entries[index].after = entries.len() as u32;
    let mut child = entries.len() - 1;
    // The text of a string runs on after its last escape sequence or field.
    if child == index || matches!(kind, "string_content" | "format_specifier") {
        return;
    }
    while entries[child].parent as usize != index {
        child = entries[child].parent as usize;
    }
    entries[index].end = entries[child].end.max(entries[index].start);
}

fn run_parser(language: Language, text: &[u8]) -> Option<Tree> {
    thread_local! {
        static PARSERS: RefCell<[Option<Parser>; 3]> = const { RefCell::new([None, None, None]) };
    }
    PARSERS.with_borrow_mut(|parsers| {
        let parser = parsers[language as usize].get_or_insert_with(|| {
            let mut parser = Parser::new();
            parser.set_language(language.tree_sitter()).expect("the grammars match the library's version");
            parser
        });
        let budget = MAX_REPORTS.min(1000 + text.len() / 4);
        let (mut reports, mut started) = (0, None);
        let mut progress = |_: &tree_sitter::ParseState| {
            reports += 1;
            let late = reports > 100 && started.get_or_insert_with(Instant::now).elapsed() > MAX_TIME;
            if reports > budget || late { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let options = ParseOptions::new().progress_callback(&mut progress);
        let mut read = |offset: usize, _| text.get(offset..).unwrap_or_default();
        let tree = parser.parse_with_options(&mut read, None, Some(options));
        if tree.is_none() {
            parser.reset();
        }
        tree
    })
}
