//! Whether the words around a banned name make a ban, and how sure that is.

use std::ops::Range;

use super::super::document::Kind;
use super::super::language::tokens::{self, Token};
use super::super::language::{Reading, Support};
use super::super::qualifiers::Passage;
use super::super::stances::LONG_PASSAGE;
use super::names::usage;

/// Words that may stand between the verb and the name.
const BEFORE_NAME: &str = "use using uses call calling calls import importing imports raise raising throw throwing \
    invoke instantiate add introduce reach for rely on depend the a an any new raw bare plain global native builtin \
    built in direct directly ever or and nor , / from to of deprecated legacy old stdlib standard library package \
    module hook function verwende keine nie 使 用";
/// Words that may stand in the order that a ban is opposed to.
const BEFORE_CONTRAST: &str = "always instead rather not do we you should must please only our shared project wrapper \
    helper client class but in place over everywhere";

/// Whether only empty words and proper names stand between the cue and the name.
///
/// Under "Pitfalls", "Bypassing `x`" has a capital too, and bans the opposite.
pub fn leads_straight_to(tokens: &[Token], span: &Range<usize>, reading: &Reading) -> bool {
    (reading.governed_from..span.start).all(|at| {
        let token = &tokens[at];
        let opens = at == reading.clause.start || tokens[at - 1].is_any("\t");
        let is_proper = token.text.starts_with(char::is_uppercase) && !opens;
        token.is_code() || token.is_any(BEFORE_NAME) || token.is_any(". js") || is_proper
    })
}

/// Whether the text around the ban may limit it in a way that cannot be placed in the code.
pub fn is_doubtful(passage: Passage, span: &Range<usize>, reading: &Reading) -> bool {
    let Passage { tokens, text, block, .. } = passage;
    let earlier = &text[..tokens[span.start].start];
    // A long passage has the limits that a remark in brackets lacks.
    let is_passing = text.len() > LONG_PASSAGE && earlier.matches('(').count() > earlier.matches(')').count();
    let is_combined =
        tokens[..span.start].last().into_iter().chain(tokens.get(span.end)).any(|token| token.is_any("+"));
    // "…; never imports `x`" has a subject further back, and "…, never from `x`" an object.
    let is_clipped = reading.support == Support::Order
        && tokens[reading.governed_from].is_any("imports uses calls raises throws from");
    // An entry of an index speaks of the thing that it starts with.
    let is_entry = tokens[0].is_code()
        && span.start > 0
        && (matches!(block.kind, Kind::Row(_)) || reading.sentence.start > 0)
        && tokens.iter().find(|token| !token.is_code()).is_some_and(|next| !next.is_word());
    let has_way_out = tokens[span.end..].iter().any(|token| token.is_any("unavoidable"));
    // Another line bans it with a certain argument, and so says what this one means.
    let written = tokens::source(text, &tokens[span.clone()]).trim_end_matches("()");
    let is_narrowed = passage.file.document.blocks.iter().any(|other| {
        other.heading == block.heading
            && other.spans().any(|(at, code)| {
                code.strip_prefix(written)
                    .is_some_and(|rest| rest.starts_with("(\"") || rest.starts_with("('"))
                    && other.words_before(at).contains("never")
            })
    });
    is_narrowed
        || has_way_out
        || is_passing
        || is_combined
        || is_clipped
        || is_entry
        || is_about_its_label(tokens, reading)
}

/// "Queue workers: use typed stubs, not `fetch()`" tells how to reach those. A label such as "Logging" is a topic.
fn is_about_its_label(tokens: &[Token], reading: &Reading) -> bool {
    let label = tokens.iter().take(5).position(|token| token.is_any(":")).map(|end| &tokens[..end]);
    let names_things = matches!(label, Some([_, .., last]) if last.word.ends_with('s'));
    let before = &tokens[..reading.governed_from];
    let is_contrast =
        matches!(before, [.., lead, cue] if cue.is_any("of than") || lead.is_any(",") && cue.is_any("not"));
    names_things && is_contrast && tokens::spans(tokens).len() == 1
}

/// Whether the rest of the sentence leaves the ban as wide as it sounds.
///
/// "Use `a`, not `b`" bans `b`, but "query hidden rows with `a`, not `b`" only says what to do with hidden rows.
pub fn is_general(tokens: &[Token], span: &Range<usize>, reading: &Reading) -> bool {
    let start = reading.sentence.start;
    let cue = reading.governed_from.checked_sub(1).filter(|&cue| cue >= start);
    let label =
        (start..span.start).find(|&at| tokens[at].is_any(":") && at < start + 4).map_or(start, |at| at + 1);
    let lead = tokens.get(label..cue.unwrap_or(label)).unwrap_or_default();
    let has_own_verb =
        tokens[reading.governed_from.min(span.start)..span.start].iter().any(|token| usage(token).is_some());
    let is_opposed = !has_own_verb && lead.iter().any(Token::is_code);
    let is_plain = |token: &Token| {
        token.is_code() || !token.is_word() || token.is_any(BEFORE_NAME) || token.is_any(BEFORE_CONTRAST)
    };
    match reading.support {
        Support::Order if is_opposed => {
            lead.iter().any(|token| usage(token).is_some()) && lead.iter().all(is_plain)
        }
        Support::Order => !lead.iter().any(|token| token.is_any("so then otherwise")),
        Support::Later => tokens[start..span.start].iter().all(is_plain) && tokens.len() < span.end + 12,
        _ => true,
    }
}
