//! One source file, parsed a statement at a time.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashMap;
use tree_sitter::Tree;

use super::fragment::{Anchor, Damage, Entry, Excerpt, Fragment};
use super::imports::Exports;
use super::language::Grammar;
use super::lines::Lines;
use super::outline::Outline;
use super::{Language, Node};
use crate::model::Span;

/// How much of a file is parsed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only the statements that are looked at, unless the lexer is in doubt.
    Skim,
    Whole,
}

/// A piece of a file that a query can run on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Region {
    Statement(u32),
    Comment(u32),
}

impl Region {
    /// The only region of a module that is parsed whole.
    pub const FILE: Self = Self::Statement(0);
}

pub struct Module {
    pub path: String,
    pub text: String,
    pub language: Language,
    pub(super) grammar: &'static Grammar,
    pub(super) outline: Outline,
    fragments: Vec<OnceLock<Box<Fragment>>>,
    comments: OnceLock<Fragment>,
    quoted: elsa::sync::FrozenMap<u32, Box<Fragment>>,
    lines: OnceLock<Lines>,
    pub(super) stars: OnceLock<Vec<String>>,
    pub(super) exports: OnceLock<Exports>,
    /// The offsets at which a name is bound, by the start and end of the scope.
    pub(super) bound: Mutex<FxHashMap<(usize, usize, String), Vec<u32>>>,
    /// Where the name that each identifier reads is bound, for those that were asked about.
    pub(super) read: Mutex<FxHashMap<Range<usize>, Option<u32>>>,
    /// The stretches of text in which top-level names can be bound.
    pub(super) top_level: OnceLock<Vec<Range<usize>>>,
    doubt: AtomicBool,
}

impl Module {
    pub fn new(path: &str, text: String, language: Language, depth: Depth) -> Self {
        let skimmed = if depth == Depth::Skim { Outline::skim(language, &text) } else { None };
        let outline = skimmed.unwrap_or_else(|| Outline::whole(&text));
        Self {
            path: path.to_owned(),
            text,
            language,
            grammar: language.grammar(),
            fragments: std::iter::repeat_with(OnceLock::new).take(outline.units.len()).collect(),
            outline,
            comments: OnceLock::new(),
            quoted: elsa::sync::FrozenMap::new(),
            lines: OnceLock::new(),
            stars: OnceLock::new(),
            exports: OnceLock::new(),
            bound: Mutex::default(),
            read: Mutex::default(),
            top_level: OnceLock::new(),
            doubt: AtomicBool::new(false),
        }
    }

    pub fn is_python(&self) -> bool {
        self.language == Language::Python
    }

    pub fn is_whole(&self) -> bool {
        self.outline.is_whole()
    }

    /// Whether a statement failed to parse alone. Only a whole parse can tell whose fault that is.
    pub fn in_doubt(&self) -> bool {
        !self.is_whole() && self.doubt.load(Ordering::Relaxed)
    }

    /// What is wrong with a module that is parsed whole.
    pub fn damage(&self) -> Option<Damage> {
        self.fragment(0).damage
    }

    pub fn root(&self) -> Node<'_> {
        Node::new(self, self.fragment(0), 0)
    }

    /// The innermost node at `offset`, which may be a keyword or a piece of a string.
    pub fn node_at(&self, offset: usize) -> Node<'_> {
        let fragment = self.fragment(self.outline.unit_at(offset));
        let started = fragment.entries.partition_point(|entry| entry.start as usize <= offset);
        let mut index = (started as u32).wrapping_sub(1);
        while let Some(entry) = fragment.entries.get(index as usize) {
            if offset < entry.end as usize {
                return Node::new(self, fragment, index);
            }
            index = entry.parent;
        }
        self.root()
    }

    /// The line and the column of an offset, both from 1.
    pub fn position(&self, offset: usize) -> (u32, u32) {
        self.lines.get_or_init(|| Lines::new(&self.text)).position(&self.text, offset)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        let ((line, column), (end_line, end_column)) = (self.position(range.start), self.position(range.end));
        Span { line, column, end_line, end_column }
    }

    /// The comments that start within `range`. They are never among a node's children.
    pub fn comments_in(&self, range: Range<usize>) -> impl Iterator<Item = Node<'_>> {
        let ranges = self.comment_ranges();
        let fragment = self.comments.get_or_init(|| {
            let kind = self.language.grammar().comment;
            let entries =
                ranges.iter().enumerate().map(|(index, range)| Entry::leaf(kind, range.clone(), index));
            Fragment::of(entries.collect(), Anchor::Block(0))
        });
        let index =
            |offset: usize| ranges.partition_point(|comment| (comment.start as usize) < offset) as u32;
        (index(range.start)..index(range.end)).map(move |index| Node::new(self, fragment, index))
    }

    pub fn is_comment_at(&self, offset: usize) -> bool {
        let ranges = self.comment_ranges();
        let index = ranges.partition_point(|comment| comment.end as usize <= offset);
        ranges.get(index).is_some_and(|comment| comment.start as usize <= offset)
    }

    fn comment_ranges(&self) -> &[Range<u32>] {
        if self.is_whole() { &self.fragment(0).comments } else { &self.outline.comments }
    }

    /// The top-level statements whose text passes `wanted`. The others are not parsed.
    pub fn statements_where(&self, wanted: impl Fn(&str) -> bool) -> Vec<Node<'_>> {
        if self.is_whole() {
            return self.root().children().filter(|node| wanted(node.text())).collect();
        }
        // The lexer may have joined several statements, each of which starts a line.
        let units = self.outline.statements(0).filter(|&unit| {
            let text = self.region_text(Region::Statement(unit));
            let lines = text.match_indices('\n').map(|(at, _)| &text[at + 1..]);
            wanted(text)
                || (!self.is_python()
                    && lines.filter(|line| line.starts_with(char::is_alphabetic)).any(&wanted))
        });
        units
            .flat_map(|unit| self.outermost(unit))
            .filter(|node| node.is_named() && wanted(node.text()))
            .collect()
    }

    /// The comment or the innermost statement at `offset`, found without parsing.
    pub fn region_at(&self, offset: usize) -> Region {
        match self.outline.comment_at(offset) {
            Some(comment) => Region::Comment(comment as u32),
            None => Region::Statement(self.outline.unit_at(offset)),
        }
    }

    pub fn region_range(&self, region: Region) -> Range<usize> {
        let range = match region {
            Region::Statement(unit) => {
                self.outline.units[unit as usize].start..self.outline.units[unit as usize].end
            }
            Region::Comment(comment) => self.outline.comments[comment as usize].clone(),
        };
        range.start as usize..range.end as usize
    }

    pub fn region_text(&self, region: Region) -> &str {
        &self.text[self.region_range(region)]
    }

    /// The region's text without the insides of its blocks, as a query sees it.
    pub fn region_excerpt(&self, region: Region) -> std::borrow::Cow<'_, str> {
        match region {
            Region::Statement(unit) if self.outline.holes(unit).next().is_some() => {
                self.excerpt(region).text.into()
            }
            _ => self.region_text(region).into(),
        }
    }

    /// Every statement, at any depth.
    pub fn regions(&self) -> impl Iterator<Item = Region> + use<> {
        (1..self.outline.units.len() as u32).map(Region::Statement)
    }

    /// Makes the outermost function around `offset` one region. Nothing may have been parsed yet.
    pub fn join_function_at(&mut self, offset: usize) {
        self.outline.join_function_at(offset);
    }

    pub(super) fn excerpt(&self, region: Region) -> Excerpt {
        match region {
            Region::Statement(unit) => Excerpt::of_unit(self.language, &self.text, &self.outline, unit),
            Region::Comment(comment) => {
                Excerpt::of_range(&self.text, self.outline.comments[comment as usize].clone(), "", "\n")
            }
        }
    }

    /// The outermost nodes of a statement: one, unless the lexer joined several.
    pub(super) fn outermost(&self, unit: u32) -> impl Iterator<Item = Node<'_>> {
        let fragment = self.fragment(unit);
        Node::siblings(self, fragment, 0..fragment.entries.len() as u32)
    }

    pub(super) fn fragment(&self, unit: u32) -> &Fragment {
        self.fragments[unit as usize].get_or_init(|| {
            if unit == 0 && !self.is_whole() {
                return Box::new(Fragment::of(vec![Entry { hole: 0, ..self.root_entry() }], Anchor::Nowhere));
            }
            let excerpt = self.excerpt(Region::Statement(unit));
            self.convert(unit, &excerpt, excerpt.parse(self.language).as_ref())
        })
    }

    /// Like `fragment`, for a statement that the caller has just parsed.
    pub(super) fn adopt(&self, unit: u32, excerpt: &Excerpt, tree: Result<&Tree, &Damage>) -> &Fragment {
        self.fragments[unit as usize].get_or_init(|| self.convert(unit, excerpt, tree))
    }

    fn convert(&self, unit: u32, excerpt: &Excerpt, tree: Result<&Tree, &Damage>) -> Box<Fragment> {
        let anchor =
            if unit == 0 { Anchor::Nowhere } else { Anchor::Block(self.outline.units[unit as usize].block) };
        let mut fragment = match tree {
            Ok(tree) => excerpt.convert(self.language, &self.text, tree, anchor),
            Err(&damage) => Fragment { damage: Some(damage), ..Fragment::of(Vec::new(), anchor) },
        };
        self.doubt.fetch_or(fragment.damage.is_some(), Ordering::Relaxed);
        if unit == 0 {
            let after = fragment.entries.len().max(1) as u32;
            fragment.entries.resize(after as usize, self.root_entry());
            fragment.entries[0] = Entry { after, ..self.root_entry() };
        }
        Box::new(fragment)
    }

    fn root_entry(&self) -> Entry {
        Entry::leaf(self.language.grammar().root, 0..self.text.len() as u32, 0)
    }

    /// The text `content` of the string at `string_start`, parsed as a Python expression.
    pub(super) fn quoted(&self, string_start: u32, content: Range<u32>) -> &Fragment {
        self.quoted.get(&string_start).unwrap_or_else(|| {
            let anchor = Anchor::Quoted(string_start);
            let excerpt = Excerpt::of_range(&self.text, content, "(", ")\n");
            let fragment = match excerpt.parse(self.language) {
                Ok(tree) => excerpt.convert(self.language, &self.text, &tree, anchor),
                Err(_) => Fragment::of(Vec::new(), anchor),
            };
            self.quoted.insert(string_start, Box::new(fragment))
        })
    }
}
