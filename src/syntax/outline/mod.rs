//! The skim's lexers: where each statement, block and comment lies.
//!
//! A lexer may always join statements or overlook a block, which only costs time. When it cannot
//! follow the text it gives up, and the whole file is parsed.

mod jsx;
mod python;
mod script;
mod tokens;

use std::ops::Range;

use super::Language;

/// The deepest nesting that a lexer follows.
const MAX_NESTING: usize = 200;

/// What must stand around a statement for it to parse alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wrap {
    Nothing,
    /// A Python statement whose later clauses are indented like its first.
    Indented,
    /// A member of a TypeScript class.
    Member,
}

/// One statement, with the blocks in it.
#[derive(Debug, Clone)]
pub struct Unit {
    pub start: u32,
    pub end: u32,
    /// The block that holds it.
    pub block: u32,
    pub wrap: Wrap,
    /// Its blocks are parsed with it.
    pub whole: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BlockKind {
    /// Shares the names of the code around it, as the body of a Python `if` does.
    Open,
    /// Has names of its own.
    Scope,
    Class,
}

/// A run of statements: from the first to the last in Python, between the braces in TypeScript.
#[derive(Debug, Clone)]
pub struct Block {
    pub start: u32,
    pub end: u32,
    /// The statement that it is part of.
    pub owner: u32,
    pub kind: BlockKind,
}

/// All three lists are in order of their start. Unit 0 and block 0 are the file.
#[derive(Debug, Clone)]
pub struct Outline {
    pub units: Vec<Unit>,
    pub blocks: Vec<Block>,
    pub comments: Vec<Range<u32>>,
}

impl Outline {
    /// The outline of `text`, or nothing when the lexer is in doubt.
    pub fn skim(language: Language, text: &str) -> Option<Self> {
        let outline = Self::file(text, false);
        match language {
            Language::Python => python::outline(text, outline),
            Language::TypeScript | Language::Tsx => script::outline(text, language == Language::Tsx, outline),
        }
    }

    /// An outline in which the file is the only statement.
    pub fn whole(text: &str) -> Self {
        Self::file(text, true)
    }

    fn file(text: &str, whole: bool) -> Self {
        let end = text.len() as u32;
        Self {
            units: vec![Unit { start: 0, end, block: 0, wrap: Wrap::Nothing, whole }],
            blocks: vec![Block { start: 0, end, owner: 0, kind: BlockKind::Scope }],
            comments: Vec::new(),
        }
    }

    pub fn is_whole(&self) -> bool {
        self.units[0].whole
    }

    fn open_unit(&mut self, start: usize, block: u32, wrap: Wrap) -> u32 {
        self.units.push(Unit { start: start as u32, end: start as u32, block, wrap, whole: false });
        self.units.len() as u32 - 1
    }

    fn open_block(&mut self, start: usize, owner: u32, kind: BlockKind) -> u32 {
        self.blocks.push(Block { start: start as u32, end: start as u32, owner, kind });
        self.blocks.len() as u32 - 1
    }

    pub fn block_of(&self, unit: u32) -> &Block {
        &self.blocks[self.units[unit as usize].block as usize]
    }

    /// The innermost statement that holds `offset`.
    pub fn unit_at(&self, offset: usize) -> u32 {
        let mut unit = self.units.partition_point(|unit| unit.start as usize <= offset) as u32 - 1;
        while unit != 0 && self.units[unit as usize].end as usize <= offset {
            unit = self.block_of(unit).owner;
        }
        unit
    }

    pub fn comment_at(&self, offset: usize) -> Option<usize> {
        let index = self.comments.partition_point(|comment| comment.end as usize <= offset);
        self.comments.get(index).filter(|comment| comment.start as usize <= offset).map(|_| index)
    }

    /// The blocks that are left out when `unit` is parsed.
    pub fn holes(&self, unit: u32) -> impl Iterator<Item = u32> {
        let Unit { start, end, whole, .. } = self.units[unit as usize];
        let after = move |offset: u32| {
            let index = self.blocks.partition_point(|block| block.start <= offset);
            self.blocks.get(index).filter(|block| !whole && block.start < end).map(|_| index as u32)
        };
        std::iter::successors(after(start), move |&block| after(self.blocks[block as usize].end))
    }

    /// The statements directly in `block`.
    pub fn statements(&self, block: u32) -> impl Iterator<Item = u32> {
        let Block { start, end, .. } = self.blocks[block as usize];
        let from = move |offset: u32| {
            let index = 1 + self.units[1..].partition_point(|unit| unit.start < offset);
            self.units.get(index).filter(|unit| unit.start < end).map(|_| index as u32)
        };
        std::iter::successors(from(start), move |&unit| from(self.units[unit as usize].end))
    }

    /// The stretches of `range` that lie in no function, class or TypeScript block that starts after `own`.
    pub fn outside_scopes(&self, range: Range<usize>, own: usize) -> Vec<Range<usize>> {
        let after = |offset: usize| self.blocks.partition_point(|block| block.start as usize <= offset);
        let (mut stretches, mut from, mut index) = (Vec::new(), range.start, after(own));
        while let Some(block) = self.blocks.get(index).filter(|block| (block.start as usize) < range.end) {
            index += 1;
            if block.kind != BlockKind::Open {
                stretches.push(from..block.start as usize);
                from = block.end as usize;
                index = after(from).max(index);
            }
        }
        stretches.push(from..range.end.max(from));
        stretches
    }

    /// Makes the outermost function around `offset` one statement.
    pub fn join_function_at(&mut self, offset: usize) {
        let holds_members =
            |unit: u32| self.holes(unit).any(|block| self.blocks[block as usize].kind == BlockKind::Class);
        let ancestors =
            std::iter::successors(Some(self.unit_at(offset)), |&unit| Some(self.block_of(unit).owner));
        let Some(outermost) =
            ancestors.take_while(|&unit| unit != 0).filter(|&unit| !holds_members(unit)).last()
        else {
            return;
        };
        let end = self.units[outermost as usize].end;
        self.units[outermost as usize].whole = true;
        // An empty statement holds no offset, so every look-up climbs past it.
        for inner in self.units[outermost as usize + 1..].iter_mut().take_while(|unit| unit.start < end) {
            inner.end = inner.start;
        }
    }
}
