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
    let bytes = text.as_bytes();
    let start = range.start;
    memchr::memmem::find_iter(&bytes[range], word.as_bytes()).map(move |at| start + at).filter(move |&at| {
        let before = at.checked_sub(1).map(|index| bytes[index]);
        let after = bytes.get(at + word.len()).copied();
        !word.is_empty() && !before.is_some_and(is_word_byte) && !after.is_some_and(is_word_byte)
    })
}

/// The word that `text` starts with, or nothing.
pub(super) fn first_word(text: &str) -> &str {
    &text[..text.bytes().position(|byte| !is_word_byte(byte)).unwrap_or(text.len())]
}

/// The word that `text` ends with, or nothing.
pub(super) fn last_word(text: &str) -> &str {
    &text[text.bytes().rposition(|byte| !is_word_byte(byte)).map_or(0, |index| index + 1)..]
}
