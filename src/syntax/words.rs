//! Finding whole words in text, with no parser.

use std::ops::Range;

pub const fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || byte >= 0x80
}

/// Where `word` starts within `range` of `text`, as a whole word.
pub fn occurrences<'a>(
    text: &'a str,
    range: Range<usize>,
    word: &'a str,
) -> impl Iterator<Item = usize> + 'a {
    let start = range.start;
    let found = memchr::memmem::find_iter(&text.as_bytes()[range], word.as_bytes()).map(move |at| start + at);
    found.filter(move |&at| is_whole(text, at, word))
}

/// Like `occurrences`, over many short stretches.
pub(super) fn occurrences_in(text: &str, ranges: &[Range<usize>], word: &str) -> Vec<usize> {
    let finder = memchr::memmem::Finder::new(word);
    let mut found = Vec::new();
    for range in ranges {
        let mut from = range.start;
        while let Some(at) = finder.find(&text.as_bytes()[from..range.end]).filter(|_| !word.is_empty()) {
            found.push(from + at);
            from += at + word.len();
        }
    }
    found.retain(|&at| is_whole(text, at, word));
    found
}

fn is_whole(text: &str, at: usize, word: &str) -> bool {
    let joins = |index: usize| text.as_bytes().get(index).copied().is_some_and(is_word_byte);
    !word.is_empty() && !joins(at.wrapping_sub(1)) && !joins(at + word.len())
}

/// The word that `text` starts with, or nothing.
pub(super) fn first_word(text: &str) -> &str {
    &text[..text.bytes().position(|byte| !is_word_byte(byte)).unwrap_or(text.len())]
}

/// The word that `text` ends with, or nothing.
pub(super) fn last_word(text: &str) -> &str {
    &text[text.bytes().rposition(|byte| !is_word_byte(byte)).map_or(0, |index| index + 1)..]
}
