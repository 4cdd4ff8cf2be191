//! What one clause thinks of the things that it names.

use std::ops::Range;

use super::clauses::{Clause, Kind};
use super::cues::Cue;
use super::frame::Frame;
use super::tokens::Token;
use super::walk::{Subject, Walk};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Attitude {
    Against,
    For,
    /// It may be there.
    Tolerates,
    /// It need not be there.
    Waives,
    /// Either way will do.
    Shrugs,
}

impl Attitude {
    /// The attitude to a thing, given that to its absence.
    fn inverted(self) -> Self {
        match self {
            Self::Against => Self::For,
            Self::For => Self::Against,
            Self::Tolerates => Self::Waives,
            Self::Waives => Self::Tolerates,
            Self::Shrugs => Self::Shrugs,
        }
    }
}

/// Where an attitude comes from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Support {
    /// A word before the mention: "never use X".
    #[default]
    Order,
    /// "Prefer Y over X", or "X → Y".
    Preference,
    /// A word after it: "X is forbidden".
    Verdict,
    /// A heading or a label.
    Frame,
    /// A later clause that refers to it.
    Later,
    /// A heading or clause that is mainly about something else.
    Loose,
}

/// What a text says about one mention.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    pub attitude: Option<Attitude>,
    pub support: Support,
    /// The tokens of its clause and of its sentence.
    pub clause: Range<usize>,
    pub sentence: Range<usize>,
    /// The token after the cue that governs it, or the clause's first.
    pub governed_from: usize,
    /// It is allowed "only" somewhere.
    pub restricted: bool,
    /// The clause is about old code.
    pub past: bool,
    /// The clause tells how things are, or gives a condition.
    pub descriptive: bool,
    /// It has no attitude, but the text objects to something.
    pub suspected: bool,
}

/// A clause's last word on its object.
#[derive(Debug, Clone, Copy)]
pub struct Opinion {
    pub attitude: Attitude,
    /// The index of the item that gave it.
    pub at: usize,
}

pub fn opinion(tokens: &[Token], clause: &Clause) -> Option<Opinion> {
    let state = Walk::new(tokens, clause, None).run().state;
    let base = state.base.or(state.proposes.then_some(Attitude::For))?;
    Some(Opinion { attitude: if state.inverted { base.inverted() } else { base }, at: state.at })
}

/// The clause's mentions and pronouns. `last` is the attitude that "and so is" repeats.
pub fn subjects(
    tokens: &[Token],
    clause: &Clause,
    frame: Option<Frame>,
    last: Option<Attitude>,
) -> Vec<Subject> {
    let has_predicate =
        clause.items.iter().any(|item| tokens[item.range.start].is_any("is are does will can"));
    let descriptive = clause.aside || clause.has(Cue::Describes);
    let mut subjects = Walk::new(tokens, clause, last).run().subjects;
    for Subject { state, reading, at, .. } in &mut subjects {
        let frame = frame.filter(|frame| match state.base {
            None => frame.takes_verb || !has_predicate && !descriptive,
            Some(Attitude::For) => {
                frame.takes_verb && state.at == 0 && clause.items[0].kind == Kind::Cue(Cue::Use)
            }
            Some(_) => false,
        });
        let base =
            frame.map(|frame| frame.attitude).or(state.base).or(state.proposes.then_some(Attitude::For));
        *reading = Reading {
            attitude: base.map(|base| if state.inverted { base.inverted() } else { base }),
            support: frame
                .map_or(state.support, |frame| if frame.loose { Support::Loose } else { Support::Frame }),
            clause: clause.range(),
            sentence: 0..0,
            governed_from: state.from.max(clause.range().start),
            restricted: clause.has(Cue::Only),
            past: clause.has(Cue::Past),
            descriptive,
            suspected: false,
        };
        if reading.attitude.is_none() && !descriptive && is_disliked(tokens, clause, *at) {
            let attitude = if state.inverted { Attitude::For } else { Attitude::Against };
            (reading.attitude, reading.support) = (Some(attitude), Support::Loose);
        }
    }
    subjects
}

/// Whether the words after a subject that has no verdict speak ill of it.
fn is_disliked(tokens: &[Token], clause: &Clause, at: usize) -> bool {
    let mut rest = clause.items[at + 1..].iter().take_while(|item| !tokens[item.range.start].is_any(","));
    rest.any(|item| match item.kind {
        Kind::Cue(Cue::Dislike) => true,
        Kind::Cue(Cue::BadLabel) => !tokens[item.range.start].is_any("out before history"),
        Kind::Cue(Cue::Never) => tokens[item.range.start].is_any("never"),
        _ => false,
    })
}
