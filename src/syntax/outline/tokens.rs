//! The TypeScript tokens whose insides are not code: comments, strings and regular expressions.

use memchr::{memchr, memchr3, memmem};

use super::Outline;
use crate::syntax::words::is_word_byte;

pub struct Lexer<'a> {
    pub text: &'a str,
    pub bytes: &'a [u8],
    pub at: usize,
    pub outline: Outline,
    pub jsx: bool,
    /// The statement being read.
    pub unit: u32,
    pub nesting: usize,
    /// How many more times a `<` may turn out not to start JSX. Each costs a second reading.
    pub retreats: usize,
}

impl<'a> Lexer<'a> {
    pub fn peek(&self, ahead: usize) -> u8 {
        self.bytes.get(self.at + ahead).copied().unwrap_or(0)
    }

    /// Passes white space and comments. Returns whether a line ended among them.
    pub fn trivia(&mut self) -> Option<bool> {
        let mut new_line = false;
        loop {
            match self.peek(0) {
                b' ' | b'\t' | b'\x0c' => self.at += 1,
                b'\n' => {
                    new_line = true;
                    self.at += 1;
                }
                b'/' if matches!(self.peek(1), b'/' | b'*') => {
                    let rest = &self.bytes[self.at + 2..];
                    let length = match self.peek(1) {
                        b'/' => memchr(b'\n', rest).unwrap_or(rest.len()),
                        _ => memmem::find(rest, b"*/")? + 2,
                    };
                    self.outline.comments.push(self.at as u32..(self.at + 2 + length) as u32);
                    self.at += 2 + length;
                }
                _ => return Some(new_line),
            }
        }
    }

    /// The word or number that starts here, without passing it.
    pub fn word(&self) -> &'a str {
        let mut end = self.at;
        while end < self.bytes.len() && is_word_byte(self.bytes[end]) {
            end += 1;
        }
        self.text.get(self.at..end).unwrap_or_default()
    }

    pub fn string(&mut self) -> Option<()> {
        let quote = self.peek(0);
        self.at += 1;
        loop {
            self.at += memchr3(quote, b'\\', b'\n', self.bytes.get(self.at..)?)? + 1;
            match self.bytes[self.at - 1] {
                b'\\' => self.at += 1,
                b'\n' => return None,
                _ => return Some(()),
            }
        }
    }

    pub fn template(&mut self) -> Option<()> {
        self.at += 1;
        loop {
            self.at += memchr3(b'`', b'\\', b'$', self.bytes.get(self.at..)?)? + 1;
            match self.bytes[self.at - 1] {
                b'\\' => self.at += 1,
                b'$' if self.peek(0) == b'{' => self.group(b'}')?,
                b'$' => {}
                _ => return Some(()),
            }
        }
    }

    pub fn regex(&mut self) -> Option<()> {
        let mut in_class = false;
        loop {
            self.at += 1;
            match *self.bytes.get(self.at)? {
                b'\\' => self.at += 1,
                b'\n' => return None,
                b'[' => in_class = true,
                b']' => in_class = false,
                b'/' if !in_class => break,
                _ => {}
            }
        }
        self.at += 1;
        self.at += self.word().len();
        Some(())
    }
}
