//! Cuts an instruction into words and signs, and remembers which of them are code.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Debug, Clone)]
pub struct Token<'a> {
    pub text: &'a str,
    /// In lower case, with contractions spelt out: `don't` is `do` and `not`.
    pub word: Cow<'a, str>,
    /// The offset in the text.
    pub start: usize,
    /// Which code span it lies in, counted from 1; 0 in prose.
    pub span: u32,
    /// No space stands before it.
    pub tight: bool,
    /// A hyphen ties it to the next word, as `no` in `no-op`.
    pub hyphenated: bool,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn is_code(&self) -> bool {
        self.span != 0
    }

    pub fn is_word(&self) -> bool {
        self.text.starts_with(|c: char| c.is_alphanumeric() || c == '_')
    }

    /// Whether it is prose, and one of the space-separated `words`.
    pub fn is_any(&self, words: &str) -> bool {
        !self.is_code() && words.split(' ').any(|word| word == self.word)
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// The tokens of prose in which back-ticks mark code.
pub fn prose(text: &str) -> Vec<Token<'_>> {
    cut(text, 0)
}

/// The tokens of a line of code, as one span.
pub fn code(text: &str) -> Vec<Token<'_>> {
    let mut tokens = cut(text, 1);
    tokens.iter_mut().for_each(|token| token.span = 1);
    tokens
}

/// The tokens of each code span.
pub fn spans(tokens: &[Token]) -> Vec<Range<usize>> {
    let mut start = 0;
    let runs = tokens.chunk_by(|a, b| a.span == b.span).filter_map(|run| {
        start += run.len();
        run[0].is_code().then(|| start - run.len()..start)
    });
    runs.collect()
}

/// The text that a range of tokens was cut from.
pub fn source<'a>(text: &'a str, tokens: &[Token]) -> &'a str {
    tokens.first().zip(tokens.last()).map_or("", |(first, last)| &text[first.start..last.end()])
}

fn cut(text: &str, mut span: u32) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 4);
    let (mut spans, mut at, mut tight, mut starts_line) = (span, 0, false, true);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let length = if joins(c) {
            rest.find(|c| !joins(c)).unwrap_or(rest.len())
        } else {
            sign_length(rest, c, span)
        };
        let (piece, after) = rest.split_at(length);
        let within_word = tight && tokens.last().is_some_and(Token::is_word) && after.starts_with(joins);
        match c {
            '`' if span == 0 => (spans, span) = (spans + 1, spans + 1),
            '`' => span = 0,
            '\n' => (tight, starts_line) = (false, true),
            '\u{fe0f}' => {}
            _ if c.is_whitespace() && (c != '\t' || span != 0) => tight = false,
            '-' if within_word => tokens.last_mut().into_iter().for_each(|last| last.hyphenated = true),
            '\'' | '’' if within_word && span == 0 => {}
            _ => {
                let plain = piece.bytes().all(|b| b.is_ascii() && !b.is_ascii_uppercase());
                let word = if plain { Cow::Borrowed(piece) } else { Cow::Owned(piece.to_lowercase()) };
                let token =
                    Token { text: piece, word, start: at, span, tight, hyphenated: false, starts_line };
                push(&mut tokens, token, text[..at].ends_with(['\'', '’']));
                (tight, starts_line) = (true, false);
            }
        }
        at += length;
    }
    tokens
}

/// Adds a token, and spells out the contraction that it ends.
fn push<'a>(tokens: &mut Vec<Token<'a>>, mut token: Token<'a>, after_apostrophe: bool) {
    match (tokens.last_mut().filter(|_| after_apostrophe && token.tight), token.word.as_ref()) {
        _ if token.is_code() => {}
        (Some(last), "t") if last.word.ends_with('n') => {
            last.word = match last.word.as_ref() {
                "can" => "can".into(),
                "won" => "will".into(),
                word => word[..word.len() - 1].to_owned().into(),
            };
            token.word = "not".into();
        }
        (Some(last), "s") if last.is_any("it that there what") => token.word = "is".into(),
        (Some(last), "s") if last.is_word() => return,
        (Some(_), "re") => token.word = "are".into(),
        (_, word @ ("cannot" | "dont")) => {
            tokens.push(Token { word: if word == "dont" { "do" } else { "can" }.into(), ..token.clone() });
            (token.word, token.starts_line) = ("not".into(), false);
        }
        _ => {}
    }
    tokens.push(token);
}

/// Scripts without spaces, and Hangul with its endings, are matched a character at a time.
fn joins(c: char) -> bool {
    c == '_' || c.is_alphanumeric() && c < '\u{2e80}'
}

fn sign_length(rest: &str, first: char, span: u32) -> usize {
    let pair = span == 0 && ["->", "=>", "--"].iter().any(|sign| rest.starts_with(sign));
    if pair { 2 } else { first.len_utf8() }
}
