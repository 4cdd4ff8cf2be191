//! The words that tell what a writer thinks of the things beside them.

use std::ops::Range;
use std::sync::LazyLock;

use super::lexicon::{ENGLISH, OTHER_LANGUAGES};
use super::pattern::Patterns;
use super::tokens::Token;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cue {
    /// Forbids what follows: "never", "avoid".
    Never,
    /// Forbids what follows, or its subject: "must not".
    MustNot,
    /// A plain "not", whose sense depends on its neighbours.
    Not,
    /// Asks for what follows: "use", "write".
    Use,
    /// The same with emphasis, which no heading overrules: "always".
    Always,
    Prefer,
    /// Turns the verb's sense round: "remove", "omit".
    Remove,
    Without,
    /// "Replace" X with Y.
    Replace,
    /// What follows gets the opposite of what went before: "instead of".
    Contrast,
    /// What went before gives way to what follows: "→", "is replaced by".
    GivesWay,
    /// Verdicts on a subject, or on what follows if there is none.
    Bad,
    Fine,
    Right,
    Needless,
    /// Verdicts only after "is", or alone as a label: "legacy", "new".
    BadLabel,
    RightLabel,
    /// A word of dislike, which counts only where nothing else does: "flaky", "hack".
    Dislike,
    /// "Don't worry about".
    Shrug,
    /// "Only in": an exception, which implies the rule.
    Only,
    /// The clause is about old code or another time.
    Past,
    /// The clause tells how things are: "returns", "lives in".
    Describes,
    Pronoun,
    /// Repeats the last verdict for what follows: "and so is".
    Echo,
    /// Starts a clause of the same rank: "but".
    Break,
    /// Starts a condition or a reason, which asks for nothing.
    Aside,
    /// Holds a cue's word without being one: "not only".
    Idiom,
}

/// The cues in order. The longest wins, and none lies in code or within `masked`.
pub fn find(tokens: &[Token], masked: &[Range<usize>]) -> Vec<(Range<usize>, Cue)> {
    static PATTERNS: LazyLock<Patterns<Cue>> = LazyLock::new(|| {
        let entries = ENGLISH.iter().chain(OTHER_LANGUAGES);
        Patterns::new(
            entries.flat_map(|&(cue, patterns)| patterns.iter().map(move |&pattern| (pattern, cue))),
        )
    });
    let (mut cues, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let free = |(range, cue): &(Range<usize>, &Cue)| {
            // A phrase may start with its verb, as in "return a plain dict".
            let hidden = |mask: &Range<usize>| {
                mask.start < range.end && range.start < mask.end && !(**cue == Cue::Use && mask.start == at)
            };
            !tokens[range.clone()].iter().any(Token::is_code)
                && !tokens[range.end - 1].hyphenated
                && !masked.iter().any(hidden)
        };
        let is_free_word = !tokens[at].is_code() && (at == 0 || !tokens[at - 1].hyphenated);
        let matches = is_free_word.then(|| PATTERNS.at(tokens, at).filter(free)).into_iter().flatten();
        match matches.min_by_key(|(range, _)| usize::MAX - range.end) {
            Some((range, &cue)) => {
                at = range.end;
                cues.push((range, cue));
            }
            None => at += 1,
        }
    }
    cues
}

#[cfg(test)]
mod tests {
    use super::super::tokens;
    use super::*;

    fn cues(text: &str) -> Vec<Cue> {
        find(&tokens::prose(text), &[]).into_iter().map(|(_, cue)| cue).collect()
    }

    #[test]
    fn the_longest_cue_wins() {
        assert_eq!(cues("Don't use"), [Cue::Never, Cue::Use]);
        assert_eq!(cues("Don't forget to"), [Cue::Always]);
        assert_eq!(cues("You don't need to"), [Cue::Needless]);
    }

    #[test]
    fn code_and_compound_words_hold_no_cue() {
        assert_eq!(cues("a no-op, `never`, the always-on server"), []);
    }
}
