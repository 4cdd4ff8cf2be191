//! The attitude that a heading, a column or a lead-in lends to what stands under it.

use super::attitude::{self, Attitude, Opinion};
use super::clauses::{self, Clause, Kind};
use super::cues::{self, Cue};
use super::tokens::{self, Token};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    pub attitude: Attitude,
    /// It ends where a verb is due, as "Don't" does, so an order under it only completes it.
    pub takes_verb: bool,
    /// It has an object of its own, as "Avoid debugging aids" has, so what follows may be the cure.
    pub loose: bool,
}

/// Words that add nothing to "never" or "avoid".
const EMPTY_WORDS: &str = "the these those this following below any of all ever it them such a an things thing \
    patterns pattern practices practice habits list examples example code style form forms syntax way here to \
    be is are please at at-all and or s what we you items constructs idioms apis api rules commit contain anymore";

impl Frame {
    /// The frame of a heading, a column's title or a comment: its first clause with an opinion.
    pub fn of_label(text: &str) -> Option<Self> {
        let tokens = tokens::prose(text);
        let mut frames =
            clauses::split(&tokens, &[]).into_iter().filter_map(|clause| Self::of(&tokens, &clause));
        frames.next()
    }

    /// "The old queue has been removed" judges its own subject, not what stands under it.
    pub fn of_heading(text: &str) -> Option<Self> {
        let frame = Self::of_label(text)?;
        let tokens = tokens::prose(text);
        let has_subject = tokens.iter().position(|token| token.is_any("is was has")).is_some_and(|verb| {
            verb > 0
                && !tokens[..verb].iter().any(|token| token.is_any("what that which this following here"))
        });
        Some(Self { loose: frame.loose || has_subject && frame.attitude == Attitude::Against, ..frame })
    }

    /// The frame of the last clause of a paragraph that a list or an example follows.
    pub fn of_lead_in(text: &str) -> Option<Self> {
        let tokens = tokens::prose(text);
        let clauses = clauses::split(&tokens, &[]);
        let last = clauses.iter().rfind(|clause| !clause.aside)?;
        let announces = text.trim_end().ends_with([':', '：']) || tokens.len() <= 6;
        Self::of(&tokens, last).filter(|frame| announces || !frame.loose && text.contains("following"))
    }

    /// The attitude of a caption above an example, which must come first in it: "Bad: hides the error".
    pub fn of_caption(text: &str) -> Option<Attitude> {
        let tokens = tokens::prose(text);
        let (range, cue) =
            cues::find(&tokens, &[]).into_iter().next().filter(|(range, _)| range.start == 0)?;
        match cue {
            Cue::Bad | Cue::BadLabel | Cue::Contrast | Cue::Not => Some(Attitude::Against),
            Cue::Never if !tokens[range.start].is_any("no none nothing zero block flag stop") => {
                Some(Attitude::Against)
            }
            Cue::Right | Cue::RightLabel | Cue::Fine | Cue::Prefer | Cue::Always => Some(Attitude::For),
            Cue::Use if tokens[range.start].is_any("use write") => Some(Attitude::For),
            _ => None,
        }
    }

    pub(super) fn of(tokens: &[Token], clause: &Clause) -> Option<Self> {
        let is_do =
            |at: usize| tokens[clause.items[at].range.clone()].iter().all(|token| token.is_any("do dos"));
        if clause.items.len() > 2
            && is_do(0)
            && !clause.has_mention()
            && clause.has(Cue::Never) | clause.has(Cue::Bad)
        {
            // "Do's and don'ts" announces both.
            return None;
        }
        let Opinion { attitude, at } = attitude::opinion(tokens, clause)?;
        let loose = !is_bare(tokens, &clause.items[at + 1..]);
        let word = |item: &clauses::Item| &tokens[item.range.end - 1];
        let takes_verb = word(&clause.items[at]).is_any("not never t donts s no") && !loose;
        (attitude == Attitude::Against || !loose).then_some(Self { attitude, takes_verb, loose })
    }
}

/// Whether the items name no object: they are empty words, or only say where.
pub(super) fn is_bare(tokens: &[Token], items: &[clauses::Item]) -> bool {
    let before_place = items.iter().take_while(|item| {
        !tokens[item.range.start].is_any("in inside for when on by outside anywhere under")
    });
    before_place.into_iter().all(|item| {
        let token = &tokens[item.range.start];
        match item.kind {
            Kind::Cue(_) => true,
            Kind::Mention(_) => false,
            Kind::Other => {
                token.is_any(EMPTY_WORDS)
                    || token.is_any("using doing")
                    || !token.is_word() && !token.is_code()
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_frame_their_lists() {
        let against =
            |text| Frame::of_label(text).map(|frame| frame.attitude == Attitude::Against && !frame.loose);
        for heading in
            ["Don't", "Things we never do in Python", "Anti-patterns", "What not to do", "❌ Bad", "Old"]
        {
            assert_eq!(against(heading), Some(true), "{heading}");
        }
        for heading in ["Python errors", "Do's and Don'ts", "Legacy importer", "Before you start"] {
            assert_eq!(against(heading), None, "{heading}");
        }
        assert_eq!(against("Never commit secrets"), Some(false));
    }
}
