//! Splits a text into sentences and clauses.

use std::ops::Range;

use super::cues::{self, Cue};
use super::tokens::Token;

/// A cue, a thing that the caller asks about, or any other token.
#[derive(Debug, Clone)]
pub struct Item {
    pub range: Range<usize>,
    pub kind: Kind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Cue(Cue),
    /// The index of a mention.
    Mention(usize),
    Other,
}

#[derive(Debug, Clone, Default)]
pub struct Clause {
    pub items: Vec<Item>,
    /// The number of its sentence.
    pub sentence: usize,
    /// It gives a condition or a reason.
    pub aside: bool,
    /// A colon or a dash follows it, so it may be a label for the next clause.
    pub label: bool,
}

impl Clause {
    pub fn range(&self) -> Range<usize> {
        self.items
            .first()
            .zip(self.items.last())
            .map_or(0..0, |(first, last)| first.range.start..last.range.end)
    }

    pub fn has(&self, cue: Cue) -> bool {
        self.items.iter().any(|item| item.kind == Kind::Cue(cue))
    }

    pub fn has_mention(&self) -> bool {
        self.items.iter().any(|item| matches!(item.kind, Kind::Mention(_)))
    }
}

pub fn split(tokens: &[Token], mentions: &[Range<usize>]) -> Vec<Clause> {
    let items = items(tokens, mentions);
    let mut splitter = Splitter::default();
    let mut at = 0;
    while let Some(item) = items.get(at) {
        let token = &tokens[item.range.start];
        if at > 0 && token.starts_line && opens_sentence(item, token) {
            splitter.end_sentence();
        }
        match item.kind {
            Kind::Other if token.is_any("( （") && (!token.tight || token.text == "（") => {
                at += splitter.brackets(tokens, &items[at..]);
            }
            Kind::Other if ends_sentence(tokens, item.range.start) => splitter.end_sentence(),
            Kind::Other if token.is_any("; ；") => splitter.end_clause(),
            Kind::Other if is_label_mark(tokens, item.range.start) => {
                splitter.current.label = true;
                splitter.end_clause();
            }
            Kind::Other if token.is_any(", ， 、") && splitter.current.aside => splitter.end_clause(),
            Kind::Cue(Cue::Break) => splitter.end_clause(),
            // Without a comma, "which" tells what is meant, as "that" does.
            Kind::Cue(Cue::Aside)
                if token.word != "which" || at > 0 && tokens[item.range.start - 1].text == "," =>
            {
                splitter.end_clause();
                splitter.current.aside = true;
                splitter.current.items.push(item.clone());
            }
            _ => splitter.current.items.push(item.clone()),
        }
        at += 1;
    }
    splitter.end_clause();
    splitter.clauses
}

#[derive(Default)]
struct Splitter {
    clauses: Vec<Clause>,
    current: Clause,
    /// Remarks in brackets, which are read after the clause that they interrupt.
    remarks: Vec<Clause>,
}

impl Splitter {
    fn end_clause(&mut self) {
        let next = Clause { sentence: self.current.sentence, ..Clause::default() };
        let ended = std::mem::replace(&mut self.current, next);
        self.clauses
            .extend([ended].into_iter().chain(self.remarks.drain(..)).filter(|c| !c.items.is_empty()));
    }

    fn end_sentence(&mut self) {
        self.end_clause();
        self.current.sentence += 1;
    }

    /// Takes in the brackets that `items` starts with, and returns the index of the closing one.
    /// Brackets with no opinion of their own only give examples, and stay in the clause.
    fn brackets(&mut self, tokens: &[Token], items: &[Item]) -> usize {
        let closes = |item: &Item| item.kind == Kind::Other && tokens[item.range.start].is_any(") ）");
        let Some(end) = items.iter().position(closes) else { return 0 };
        let inner = &items[1..end];
        let speaks = inner.iter().enumerate().any(|(index, item)| match item.kind {
            Kind::Cue(Cue::Use | Cue::BadLabel | Cue::RightLabel) => index == 0,
            Kind::Cue(cue) => !matches!(cue, Cue::Echo | Cue::Dislike),
            _ => false,
        });
        if speaks {
            let parts =
                inner.split(|item| item.kind == Kind::Other && tokens[item.range.start].is_any("; —"));
            self.remarks.extend(parts.map(|items| Clause {
                items: items.to_vec(),
                sentence: self.current.sentence,
                aside: items.first().is_some_and(|item| item.kind == Kind::Cue(Cue::Aside)),
                label: false,
            }));
        } else {
            self.current.items.extend_from_slice(inner);
        }
        end
    }
}

fn items(tokens: &[Token], mentions: &[Range<usize>]) -> Vec<Item> {
    let cues =
        cues::find(tokens, mentions).into_iter().map(|(range, cue)| Item { range, kind: Kind::Cue(cue) });
    let named = mentions
        .iter()
        .zip(0..)
        .map(|(range, index)| Item { range: range.clone(), kind: Kind::Mention(index) });
    let mut items: Vec<Item> = cues.chain(named).collect();
    let mut free = vec![true; tokens.len()];
    items.iter().for_each(|item| free[item.range.clone()].fill(false));
    items.extend(
        (0..tokens.len()).filter(|&at| free[at]).map(|at| Item { range: at..at + 1, kind: Kind::Other }),
    );
    items.sort_by_key(|item| item.range.start);
    items
}

/// Lines without a full stop are sentences too, if each starts like one.
fn opens_sentence(item: &Item, token: &Token) -> bool {
    matches!(item.kind, Kind::Cue(cue) if cue != Cue::GivesWay) && !token.text.starts_with(char::is_lowercase)
}

fn ends_sentence(tokens: &[Token], at: usize) -> bool {
    let abbreviates = at > 0 && tokens[at - 1].is_any("g e eg ie vs etc cf incl");
    let spaced = tokens.get(at + 1).is_none_or(|next| !next.tight);
    tokens[at].is_any("。 ！") || tokens[at].is_any(". ! ?") && tokens[at].tight && spaced && !abbreviates
}

fn is_label_mark(tokens: &[Token], at: usize) -> bool {
    let spaced = tokens.get(at + 1).is_none_or(|next| !next.tight);
    tokens[at].is_any("\t ： —") || tokens[at].is_any(": – - --") && spaced
}
