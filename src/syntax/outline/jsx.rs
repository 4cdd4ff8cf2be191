//! Passes over JSX, whose text may hold any quote or bracket.

use memchr::memchr;

use super::tokens::Lexer;
use crate::syntax::words::is_word_byte;

impl Lexer<'_> {
    /// Reads the element that starts at this `<`. If it is none (`<T>(x: T) => x`), reads nothing.
    pub fn try_element(&mut self) -> Option<bool> {
        let outline = &self.outline;
        let (units, blocks, comments) = (outline.units.len(), outline.blocks.len(), outline.comments.len());
        let before = (self.at, self.unit, self.nesting);
        if self.element().is_some() {
            return Some(true);
        }
        self.retreats = self.retreats.checked_sub(1)?;
        (self.at, self.unit, self.nesting) = before;
        self.outline.units.truncate(units);
        self.outline.blocks.truncate(blocks);
        self.outline.comments.truncate(comments);
        Some(false)
    }

    fn element(&mut self) -> Option<()> {
        let mut open = 0_usize;
        loop {
            match *self.bytes.get(self.at)? {
                b'<' if self.peek(1) == b'/' => {
                    self.at += memchr(b'>', &self.bytes[self.at..])? + 1;
                    open = open.checked_sub(1)?;
                }
                b'<' => open += usize::from(self.opening_tag()?),
                b'{' => self.group(b'}')?,
                b'>' | b'}' => return None,
                _ => self.at += 1,
            }
            if open == 0 {
                return Some(());
            }
        }
    }

    /// Reads `<a …>` or `<a … />`. Returns whether children follow.
    fn opening_tag(&mut self) -> Option<bool> {
        self.at += 1;
        loop {
            self.trivia()?;
            match self.peek(0) {
                b'>' => {
                    self.at += 1;
                    return Some(true);
                }
                b'/' if self.peek(1) == b'>' => {
                    self.at += 2;
                    return Some(false);
                }
                b'{' => self.group(b'}')?,
                b'<' => self.type_arguments()?,
                quote @ (b'"' | b'\'') => self.at += memchr(quote, &self.bytes[self.at + 1..])? + 2,
                byte if is_word_byte(byte) || b"-.:=".contains(&byte) => self.at += 1,
                _ => return None,
            }
        }
    }

    fn type_arguments(&mut self) -> Option<()> {
        let mut depth = 0_usize;
        loop {
            match *self.bytes.get(self.at)? {
                b'<' => depth += 1,
                b'=' if self.peek(1) == b'>' => self.at += 1,
                b'>' => depth -= 1,
                b'/' => return None,
                _ => {}
            }
            self.at += 1;
            if depth == 0 {
                return Some(());
            }
        }
    }
}
