//! Outlines Python by its logical lines and their indentation.

use memchr::{memchr, memchr2, memchr3};

use super::{BlockKind, MAX_NESTING, Outline, Wrap};
use crate::syntax::words::{first_word, is_word_byte};

/// A block that is still open, with the statement being read in it.
struct Level {
    indent: usize,
    block: u32,
    unit: u32,
}

pub fn outline(text: &str, outline: Outline) -> Option<Outline> {
    let mut lexer = Lexer { bytes: text.as_bytes(), at: 0, outline, brackets: Vec::new() };
    let mut levels = vec![Level { indent: 0, block: 0, unit: 0 }];
    let mut opens: Option<BlockKind> = None;
    let mut decorated = false;
    // The indentation of a `match` being passed over: its `case` clauses do not parse alone.
    let mut joined: Option<usize> = None;
    let mut last_end = 0;
    while let Some(indent) = lexer.next_line() {
        let start = lexer.at;
        let (end, has_colon) = lexer.logical_line()?;
        if joined.is_some_and(|outer| indent > outer) {
            last_end = end;
            continue;
        }
        joined = None;
        let outline = &mut lexer.outline;
        if let Some(kind) = opens.take() {
            let outer = levels.last().filter(|outer| indent > outer.indent && levels.len() < MAX_NESTING)?;
            levels.push(Level { indent, block: outline.open_block(start, outer.unit, kind), unit: 0 });
        }
        while levels.last()?.indent > indent {
            close(outline, &levels.pop()?, last_end);
        }
        let level = levels.last_mut().filter(|level| level.indent == indent)?;
        let line = text.get(start..end)?;
        let word = match first_word(line) {
            "async" => first_word(line[5..].trim_start()),
            word => word,
        };
        let is_clause = matches!(word, "elif" | "else" | "except" | "finally");
        if is_clause || decorated {
            if level.unit == 0 {
                return None;
            }
            if indent > 0 {
                outline.units[level.unit as usize].wrap = Wrap::Indented;
            }
        } else {
            end_unit(outline, level.unit, last_end);
            level.unit = outline.open_unit(start, level.block, Wrap::Nothing);
        }
        let compound = is_clause || matches!(word, "def" | "class" | "if" | "for" | "while" | "try" | "with");
        decorated = line.starts_with('@');
        match line.as_bytes().last()? {
            b':' if word == "match" => joined = Some(indent),
            b':' if word == "def" => opens = Some(BlockKind::Scope),
            b':' if word == "class" => opens = Some(BlockKind::Class),
            b':' if compound => opens = Some(BlockKind::Open),
            b':' | b'=' | b'+' | b'-' | b'/' | b'|' | b'&' | b'<' | b'>' | b'%' => return None,
            _ if compound && !has_colon => return None,
            _ => {}
        }
        last_end = end;
    }
    if opens.is_some() || decorated {
        return None;
    }
    while let Some(level) = levels.pop() {
        close(&mut lexer.outline, &level, last_end);
    }
    Some(lexer.outline)
}

fn close(outline: &mut Outline, level: &Level, end: usize) {
    end_unit(outline, level.unit, end);
    if level.block != 0 {
        outline.blocks[level.block as usize].end = end as u32;
    }
}

fn end_unit(outline: &mut Outline, unit: u32, end: usize) {
    if unit != 0 {
        outline.units[unit as usize].end = end as u32;
    }
}

/// The bytes that can change the lexer's state; a run of any others is passed over in one go.
const SPECIAL: [bool; 256] = {
    let mut table = [false; 256];
    let special = b"\n#\\'\"()[]{}:=?$`\0\xc2";
    let mut index = 0;
    while index < special.len() {
        table[special[index] as usize] = true;
        index += 1;
    }
    table
};

struct Lexer<'a> {
    bytes: &'a [u8],
    at: usize,
    outline: Outline,
    brackets: Vec<u8>,
}

impl Lexer<'_> {
    /// Moves to the first token of the next line that has one, and returns its indentation.
    fn next_line(&mut self) -> Option<usize> {
        let mut indent = 0;
        loop {
            match *self.bytes.get(self.at)? {
                b' ' => indent += 1,
                b'\t' => indent += 8,
                b'\n' | b'\x0c' => indent = 0,
                b'#' => {
                    self.comment();
                    continue;
                }
                _ => return Some(indent),
            }
            self.at += 1;
        }
    }

    fn comment(&mut self) {
        let end = memchr(b'\n', &self.bytes[self.at..]).map_or(self.bytes.len(), |length| self.at + length);
        self.outline.comments.push(self.at as u32..end as u32);
        self.at = end;
    }

    /// Reads one logical line. Returns where its code ends, and whether it has a colon outside brackets.
    fn logical_line(&mut self) -> Option<(usize, bool)> {
        let bytes = self.bytes;
        let mut has_colon = false;
        loop {
            while self.at < bytes.len() && !SPECIAL[bytes[self.at] as usize] {
                self.at += 1;
            }
            let Some(&byte) = bytes.get(self.at) else { break };
            match byte {
                b'\n' | b'#' if self.brackets.is_empty() => break,
                b'#' => {
                    self.comment();
                    continue;
                }
                b'\'' | b'"' => {
                    self.string(0)?;
                    continue;
                }
                b'\\' if bytes.get(self.at + 1) == Some(&b'\n') => self.at += 1,
                b'(' if bytes.get(self.at + 1).is_some_and(|next| b":,=".contains(next)) => return None,
                b'(' | b'[' | b'{' if self.brackets.len() >= MAX_NESTING => return None,
                b'(' => self.brackets.push(b')'),
                b'[' => self.brackets.push(b']'),
                b'{' => self.brackets.push(b'}'),
                b')' | b']' | b'}' if self.brackets.pop() != Some(byte) => return None,
                b':' => has_colon |= self.brackets.is_empty(),
                b'=' if bytes[self.at..].starts_with(b"= =") => return None,
                0xc2 if bytes.get(self.at + 1) == Some(&0xa0) => return None,
                b'\\' | b'?' | b'$' | b'`' | b'\0' => return None,
                _ => {}
            }
            self.at += 1;
        }
        self.brackets.is_empty().then(|| (bytes[..self.at].trim_ascii_end().len(), has_colon))
    }

    /// Reads the string whose opening quote is next.
    fn string(&mut self, nesting: usize) -> Option<()> {
        let bytes = self.bytes;
        let quote = bytes[self.at];
        let prefix = &bytes
            [self.at - bytes[..self.at].iter().rev().take_while(|&&b| is_word_byte(b)).count()..self.at];
        let formatted = prefix.len() <= 2
            && prefix.iter().all(|byte| b"fFtTrR".contains(byte))
            && prefix.iter().any(|byte| b"fFtT".contains(byte));
        let triple = bytes[self.at..].starts_with(&[quote; 3]);
        self.at += if triple { 3 } else { 1 };
        loop {
            let rest = bytes.get(self.at..)?;
            self.at += match (formatted, triple) {
                (true, _) => rest.iter().position(|&b| b == quote || matches!(b, b'\\' | b'\n' | b'{'))?,
                (false, true) => memchr2(quote, b'\\', rest)?,
                (false, false) => memchr3(quote, b'\\', b'\n', rest)?,
            };
            let next = bytes.get(self.at + 1).copied();
            match bytes[self.at] {
                b'\\' if formatted && next == Some(b'{') => self.at += 1,
                b'\\' => self.at += 2,
                b'\n' if !triple => return None,
                b'{' if next == Some(b'{') => self.at += 2,
                b'{' => self.replacement_field(nesting + 1)?,
                byte if byte == quote && (!triple || bytes[self.at..].starts_with(&[quote; 3])) => {
                    self.at += if triple { 3 } else { 1 };
                    return Some(());
                }
                _ => self.at += 1,
            }
        }
    }

    /// Reads the `{…}` of an f-string, in which any quote may start another string.
    fn replacement_field(&mut self, nesting: usize) -> Option<()> {
        if nesting > MAX_NESTING {
            return None;
        }
        let (mut depth, mut in_format) = (0_usize, false);
        self.at += 1;
        loop {
            match *self.bytes.get(self.at)? {
                b'}' if depth == 0 => {
                    self.at += 1;
                    return Some(());
                }
                b'{' if in_format => {
                    self.replacement_field(nesting + 1)?;
                    continue;
                }
                _ if in_format => {}
                b'\'' | b'"' => {
                    self.string(nesting)?;
                    continue;
                }
                b'#' => return None,
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.checked_sub(1)?,
                b':' if depth == 0 => in_format = true,
                _ => {}
            }
            self.at += 1;
        }
    }
}
