//! Phrase patterns. They match tokens, so that nothing has to be compiled before a scan can start.
//!
//! | Written | Matches |
//! | --- | --- |
//! | `word`, `stem*`, `two-words` | prose in any case, or a code span that holds just that word |
//! | `'Optional['` | these very tokens, in code or prose; `_` is any word and `…` any code |
//! | `` `any` `` | the same, but only as a whole code span |
//! | `a/b`, `?a`, `!a` | either; perhaps; not (first in a pattern: not just before) |
//! | `=a` | `a` comes next, but is no part of the match |
//! | `$` | the end of a clause |
//! | `...` | what follows must come within a few words, but is no part of the match |

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tokens::{self, Token};

/// How many words `...` skips at most.
const GAP: usize = 9;

/// Patterns with a value each, indexed by how they start.
#[derive(Debug)]
pub struct Patterns<T> {
    patterns: Vec<(Vec<Step>, T)>,
    by_start: FxHashMap<[u8; 3], Vec<usize>>,
    /// The patterns that start with any word of code.
    in_code: Vec<usize>,
}

#[derive(Debug)]
enum Step {
    One(Vec<Choice>),
    Perhaps(Vec<Choice>),
    Not(Vec<Choice>),
    Next(Vec<Choice>),
    Gap,
}

#[derive(Debug)]
struct Choice {
    form: Form,
    parts: Vec<Part>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Words,
    Stem,
    Literal,
    Span,
    End,
}

#[derive(Debug)]
struct Part {
    text: String,
    tight: bool,
}

impl<T> Patterns<T> {
    pub fn new<'a>(patterns: impl IntoIterator<Item = (&'a str, T)>) -> Self {
        let mut set = Self { patterns: Vec::new(), by_start: FxHashMap::default(), in_code: Vec::new() };
        for (index, (pattern, value)) in patterns.into_iter().enumerate() {
            let steps: Vec<Step> = split(pattern, ' ').map(step).collect();
            for part in openers(&steps).filter_map(|choice| choice.parts.first()) {
                let list = match part.text.as_str() {
                    "_" | "…" => &mut set.in_code,
                    text => set.by_start.entry(key(&text.to_lowercase())).or_default(),
                };
                if list.last() != Some(&index) {
                    list.push(index);
                }
            }
            set.patterns.push((steps, value));
        }
        set
    }

    /// The matches that start at the token `at`.
    pub fn at<'a>(&'a self, tokens: &'a [Token], at: usize) -> impl Iterator<Item = (Range<usize>, &'a T)> {
        let by_start = self.by_start.get(&key(&tokens[at].word)).map_or(&[][..], Vec::as_slice);
        let in_code = if tokens[at].is_code() { self.in_code.as_slice() } else { &[] };
        by_start.iter().chain(in_code).filter_map(move |&index| {
            let (steps, value) = &self.patterns[index];
            let steps = match steps.as_slice() {
                [Step::Not(before), rest @ ..] => {
                    let precedes = |from| before.iter().any(|choice| choice.end(tokens, from) == Some(at));
                    (!(at.saturating_sub(3)..at).any(precedes)).then_some(rest)?
                }
                steps => steps,
            };
            follow(steps, tokens, at).filter(|&end| end > at).map(|end| (at..end, value))
        })
    }

    /// Every match, in order of its start. They may overlap.
    pub fn find<'a>(&'a self, tokens: &'a [Token]) -> impl Iterator<Item = (Range<usize>, &'a T)> {
        (0..tokens.len()).flat_map(move |at| self.at(tokens, at))
    }
}

/// Where the longest match of `steps` from `at` ends.
fn follow(steps: &[Step], tokens: &[Token], at: usize) -> Option<usize> {
    let Some((step, rest)) = steps.split_first() else { return Some(at) };
    let after = |choices: &[Choice]| {
        choices.iter().filter_map(|choice| follow(rest, tokens, choice.end(tokens, at)?)).max()
    };
    match step {
        Step::One(choices) => after(choices),
        Step::Perhaps(choices) => after(choices).or_else(|| follow(rest, tokens, at)),
        Step::Not(choices) if choices.iter().any(|choice| choice.end(tokens, at).is_some()) => None,
        Step::Not(_) => follow(rest, tokens, at),
        Step::Next(choices) => after(choices).map(|_| at),
        Step::Gap => {
            let mut words = 0;
            for (next, token) in tokens.iter().enumerate().skip(at) {
                if follow(rest, tokens, next).is_some() {
                    return Some(at);
                }
                words += usize::from(token.is_word() && !(token.is_code() && token.tight));
                let ends = token.is_any("; . 。 —") && !tokens.get(next + 1).is_some_and(|next| next.tight);
                if ends || words > GAP {
                    break;
                }
            }
            None
        }
    }
}

impl Choice {
    fn end(&self, tokens: &[Token], at: usize) -> Option<usize> {
        let span_at = |at: Option<usize>| at.and_then(|at| tokens.get(at)).map_or(0, |token| token.span);
        match self.form {
            Form::End => {
                tokens.get(at).is_none_or(|token| token.is_any(". , ; : ! ? ) ( — – - \t")).then_some(at)
            }
            Form::Words | Form::Stem => {
                let found = tokens.get(at..at + self.parts.len())?;
                let same = found.iter().zip(&self.parts).zip(1..).all(|((token, part), count)| {
                    let is_stem = self.form == Form::Stem && count == found.len();
                    if is_stem { token.word.starts_with(&part.text) } else { token.word == part.text }
                });
                let end = at + found.len();
                let (first, last) = (found.first()?.span, found.last()?.span);
                let whole = (first == 0 || first != span_at(at.checked_sub(1)))
                    && (last == 0 || last != span_at(Some(end)));
                (same && whole).then_some(end)
            }
            Form::Literal => literal(&self.parts, tokens, at, tokens.get(at)?.span, false),
            Form::Span => {
                let span = tokens.get(at)?.span;
                (span != 0 && span != span_at(at.checked_sub(1))).then_some(())?;
                literal(&self.parts, tokens, at, span, true)
            }
        }
        .filter(|&end| self.form != Form::Literal || self.spacing_fits(&tokens[at..end]))
    }

    /// Prose must be spaced as the pattern is, or `print (the label)` would be a call.
    fn spacing_fits(&self, found: &[Token]) -> bool {
        found
            .iter()
            .zip(&self.parts)
            .skip(1)
            .all(|(token, part)| token.is_code() || token.tight == part.tight)
    }
}

fn literal(parts: &[Part], tokens: &[Token], at: usize, span: u32, to_end: bool) -> Option<usize> {
    let token = tokens.get(at).filter(|token| token.span == span);
    let Some((part, rest)) = parts.split_first() else { return (!to_end || token.is_none()).then_some(at) };
    match part.text.as_str() {
        "…" if span == 0 => None,
        "…" => {
            let length = tokens[at..].iter().take(60).take_while(|token| token.span == span).count();
            (at..=at + length).find_map(|next| literal(rest, tokens, next, span, to_end))
        }
        "_" if token?.is_word() => literal(rest, tokens, at + 1, span, to_end),
        text if token?.text == text => literal(rest, tokens, at + 1, span, to_end),
        _ => None,
    }
}

/// The choices that a match can start with.
fn openers(steps: &[Step]) -> impl Iterator<Item = &Choice> {
    let required = steps.iter().position(|step| matches!(step, Step::One(_))).map_or(0, |at| at + 1);
    steps[..required].iter().flat_map(|step| match step {
        Step::One(choices) | Step::Perhaps(choices) => choices.as_slice(),
        Step::Not(_) | Step::Next(_) | Step::Gap => &[],
    })
}

fn key(word: &str) -> [u8; 3] {
    std::array::from_fn(|index| word.as_bytes().get(index).copied().unwrap_or_default())
}

fn step(text: &str) -> Step {
    let choices = |text| split(text, '/').map(choice).collect();
    match text.split_at_checked(1) {
        _ if text == "..." => Step::Gap,
        Some(("?", rest)) => Step::Perhaps(choices(rest)),
        Some(("=", rest)) => Step::Next(choices(rest)),
        Some(("!", rest)) => Step::Not(choices(rest)),
        _ => Step::One(choices(text)),
    }
}

fn choice(text: &str) -> Choice {
    let quoted = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    let (form, found) = match (quoted('\''), quoted('`'), text.strip_suffix('*')) {
        _ if text == "$" => (Form::End, Vec::new()),
        (Some(inner), _, _) => (Form::Literal, tokens::code(inner)),
        (_, Some(inner), _) => (Form::Span, tokens::code(inner)),
        (_, _, Some(stem)) => (Form::Stem, tokens::prose(stem)),
        _ => (Form::Words, tokens::prose(text)),
    };
    let exact = matches!(form, Form::Literal | Form::Span);
    let part = |token: Token| Part {
        text: if exact { token.text.to_owned() } else { token.word.into_owned() },
        tight: token.tight,
    };
    Choice { form, parts: found.into_iter().map(part).collect() }
}

/// Splits at the separators outside quotes.
fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut quote = None;
    let parts = text.split(move |c: char| {
        match quote {
            None if matches!(c, '\'' | '`') => quote = Some(c),
            Some(open) if open == c => quote = None,
            _ => {}
        }
        quote.is_none() && (c == separator || c == '\n')
    });
    parts.filter(|part| !part.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(pattern: &str, text: &str) -> Vec<String> {
        let (patterns, tokens) = (Patterns::new([(pattern, ())]), tokens::prose(text));
        patterns.find(&tokens).map(|(range, ())| tokens::source(text, &tokens[range]).to_owned()).collect()
    }

    #[test]
    fn words_match_prose_in_any_case_and_whole_spans() {
        assert_eq!(
            found("type-hint* ?are/is", "Type hints are good; type-hinting too"),
            ["Type hints are", "type-hinting"]
        );
        assert_eq!(found("print", "`print` but not `print_all` or `a.print`"), ["print"]);
    }

    #[test]
    fn literals_keep_their_case_and_in_prose_their_spacing() {
        assert_eq!(found("'print('", "print (it), Print(x), print(x), `print (y)`"), ["print(", "print ("]);
        assert_eq!(found("`_ | None`", "`T | None`, `f(x: T | None)`"), ["T | None"]);
        assert_eq!(found("'def … =[]'", "`def f(a=[])` and def g(a=[])"), ["def f(a=[]"]);
    }

    #[test]
    fn conditions_are_no_part_of_the_match() {
        assert_eq!(found("sleep ... test*", "Sleep in a test. Sleep well. Test it."), ["Sleep"]);
        assert_eq!(found("!to sleep !mode", "to sleep, sleep mode, SLEEP"), ["SLEEP"]);
        assert_eq!(found("any $", "any file, or ANY."), ["ANY"]);
    }
}
