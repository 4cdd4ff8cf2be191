//! Outlines TypeScript and JavaScript: which braces hold statements, and where each statement ends.

use super::tokens::Lexer;
use super::{BlockKind, MAX_NESTING, Outline, Wrap};
use crate::syntax::words::{first_word, is_word_byte};

/// The last token, as far as the next one's meaning depends on it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Last {
    /// Nothing, an operator, or a keyword that an expression follows.
    #[default]
    Operator,
    /// A keyword that a name or a type follows. It can also be a variable's name.
    Modifier,
    /// `else`, `try` and their kin.
    BlockKeyword,
    /// The condition of `if`, `for` or `while`.
    Condition,
    Arrow,
    Dot,
    Greater,
    Parenthesis,
    Value,
    Block,
    Semicolon,
}

/// What has been seen so far between one pair of brackets, or in one statement.
#[derive(Default)]
struct State<'a> {
    last: Last,
    /// The last token if it was a keyword, and the one before the last `(`.
    keyword: &'a str,
    before_parenthesis: &'a str,
    class_ahead: bool,
    return_type: bool,
    decorator: bool,
    open_do: bool,
}

pub fn outline(text: &str, jsx: bool, outline: Outline) -> Option<Outline> {
    let at = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
    let mut lexer =
        Lexer { text, bytes: text.as_bytes(), at, outline, jsx, unit: 0, nesting: 0, retreats: 200 };
    lexer.statements(0, Wrap::Nothing)?;
    (lexer.at == text.len()).then_some(lexer.outline)
}

impl<'a> Lexer<'a> {
    /// Reads statements up to a `}` or the end of the text.
    fn statements(&mut self, block: u32, wrap: Wrap) -> Option<()> {
        let outer = self.unit;
        self.trivia()?;
        while !matches!(self.peek(0), b'}' | 0) {
            self.unit = self.outline.open_unit(self.at, block, wrap);
            let mut state = State::default();
            loop {
                self.token(&mut state)?;
                self.outline.units[self.unit as usize].end = self.at as u32;
                let new_line = self.trivia()?;
                if matches!(self.peek(0), b'}' | 0) || self.starts_statement(&state, new_line) {
                    break;
                }
            }
        }
        self.unit = outer;
        Some(())
    }

    fn starts_statement(&self, state: &State, new_line: bool) -> bool {
        if state.last != Last::Semicolon && (!new_line || state.decorator) {
            return false;
        }
        let word = self.word();
        if word == "else" || (word == "while" && state.open_do) {
            return false;
        }
        match state.last {
            Last::Semicolon => true,
            Last::Greater => {
                matches!(word, "const" | "export" | "function" | "interface" | "let" | "return" | "type")
            }
            Last::Value | Last::Parenthesis | Last::Block => match word {
                "" => matches!(self.peek(0), b'@' | b'#'),
                "as" | "catch" | "extends" | "finally" | "from" | "implements" | "in" | "instanceof"
                | "is" | "satisfies" | "with" => false,
                _ => true,
            },
            _ => false,
        }
    }

    /// Reads from an opening bracket through its `close`.
    pub fn group(&mut self, close: u8) -> Option<()> {
        self.enter()?;
        let mut state = State::default();
        loop {
            self.trivia()?;
            if self.peek(0) == close {
                self.leave();
                return Some(());
            }
            self.token(&mut state)?;
        }
    }

    fn block(&mut self, kind: BlockKind) -> Option<()> {
        self.enter()?;
        let block = self.outline.open_block(self.at, self.unit, kind);
        self.statements(block, if kind == BlockKind::Class { Wrap::Member } else { Wrap::Nothing })?;
        self.outline.blocks[block as usize].end = self.at as u32;
        (self.peek(0) == b'}').then(|| self.leave())
    }

    fn enter(&mut self) -> Option<()> {
        self.at += 1;
        self.nesting += 1;
        (self.nesting <= MAX_NESTING).then_some(())
    }

    fn leave(&mut self) {
        self.at += 1;
        self.nesting -= 1;
    }

    /// Reads one token, or one bracketed group.
    fn token(&mut self, state: &mut State<'a>) -> Option<()> {
        let keyword = std::mem::take(&mut state.keyword);
        let wants_value = matches!(
            state.last,
            Last::Operator
                | Last::BlockKeyword
                | Last::Condition
                | Last::Arrow
                | Last::Block
                | Last::Semicolon
        );
        state.last = match self.peek(0) {
            byte if is_word_byte(byte) => self.word_token(state, keyword)?,
            b'\'' | b'"' => self.string().map(|()| Last::Value)?,
            b'`' => self.template().map(|()| Last::Value)?,
            b'/' if wants_value => self.regex().map(|()| Last::Value)?,
            b'[' => self.group(b']').map(|()| Last::Value)?,
            b'(' => {
                self.group(b')')?;
                state.before_parenthesis = keyword;
                if matches!(keyword, "if" | "for" | "while" | "with") {
                    Last::Condition
                } else {
                    Last::Parenthesis
                }
            }
            b'{' => match self.block_kind(state) {
                Some(kind) => {
                    (state.class_ahead, state.return_type) = (false, false);
                    self.block(kind).map(|()| Last::Block)?
                }
                None => self.group(b'}').map(|()| Last::Value)?,
            },
            b'<' if self.jsx && wants_value && self.try_element()? => Last::Value,
            b')' | b']' | b'}' | b'\\' | 0 => return None,
            _ => self.punctuation(state)?,
        };
        Some(())
    }

    fn word_token(&mut self, state: &mut State<'a>, previous: &'a str) -> Option<Last> {
        // A no-break space would pass for a letter, here and in the search for triggers.
        let is_word =
            |word: &&str| !word.is_empty() && (word.is_ascii() || !word.contains(char::is_whitespace));
        let word = Some(self.word()).filter(is_word)?;
        self.at += word.len();
        if state.last == Last::Dot {
            return Some(Last::Value);
        }
        state.decorator = false;
        state.keyword = if word == "await" && previous == "for" { previous } else { word };
        Some(match word {
            "class" => {
                state.class_ahead = self.peek(0) != b':' && self.peek(0) != b'?' && self.peek(0) != b'(';
                Last::Modifier
            }
            "do" | "else" | "try" | "catch" | "finally" => {
                state.open_do |= word == "do";
                Last::BlockKeyword
            }
            "await" | "case" | "default" | "delete" | "in" | "instanceof" | "new" | "return" | "throw"
            | "typeof" | "yield" => Last::Operator,
            "abstract" | "accessor" | "as" | "async" | "const" | "declare" | "enum" | "export"
            | "extends" | "from" | "function" | "get" | "implements" | "import" | "infer" | "interface"
            | "is" | "keyof" | "let" | "of" | "override" | "private" | "protected" | "public"
            | "readonly" | "satisfies" | "set" | "static" | "var" => Last::Modifier,
            _ => Last::Value,
        })
    }

    fn punctuation(&mut self, state: &mut State) -> Option<Last> {
        let (byte, next) = (self.peek(0), self.peek(1));
        let after_value = matches!(state.last, Last::Value | Last::Parenthesis);
        self.at += 1;
        Some(match (byte, next) {
            (b'=', b'>') => {
                self.at += 1;
                Last::Arrow
            }
            (b'=', b';') => return None,
            (b'=', b' ') if matches!(self.peek(1), b';' | b'=') => return None,
            (b'.', b'.') => {
                self.at += usize::from(self.peek(1) == b'.') + 1;
                Last::Operator
            }
            (b'+', b'+') | (b'-', b'-') | (b'<', b'<') => {
                self.at += 1;
                if byte == b'<' {
                    Last::Modifier
                } else if after_value {
                    Last::Value
                } else {
                    Last::Operator
                }
            }
            (b'!', _) if after_value && next != b'=' && !self.bytes[self.at - 2].is_ascii_whitespace() => {
                Last::Value
            }
            (b'@' | b'#' | b'.', _) => {
                state.decorator |= byte == b'@';
                Last::Dot
            }
            (b':', _) => {
                state.return_type |= state.last == Last::Parenthesis;
                Last::Operator
            }
            (b';', _) => {
                (state.class_ahead, state.return_type) = (false, false);
                Last::Semicolon
            }
            (b'>', _) => Last::Greater,
            _ => Last::Operator,
        })
    }

    /// What the `{` ahead opens, or nothing for an object, a type or the cases of a `switch`.
    fn block_kind(&self, state: &State) -> Option<BlockKind> {
        match state.last {
            Last::Value | Last::Greater | Last::Parenthesis if state.class_ahead => Some(BlockKind::Class),
            Last::Parenthesis if state.before_parenthesis == "switch" => None,
            Last::Parenthesis | Last::Condition | Last::BlockKeyword => Some(BlockKind::Scope),
            Last::Value | Last::Greater if state.return_type => Some(BlockKind::Scope),
            Last::Arrow => Some(BlockKind::Scope),
            _ => None,
        }
        .filter(|&kind| kind == BlockKind::Class || !self.holds_members())
    }

    /// Whether the braces ahead start like an object type, as in `() => { id: string }`.
    fn holds_members(&self) -> bool {
        let mut rest = self.text[self.at + 1..].trim_start();
        while let Some(end) = [("//", "\n"), ("/*", "*/")].iter().find(|(open, _)| rest.starts_with(open)) {
            rest = rest.split_once(end.1).map_or("", |(_, after)| after.trim_start());
        }
        let word = first_word(rest);
        let after = rest[word.len()..].trim_start();
        let quoted_key = || rest.lines().next().is_some_and(|line| line.contains(':'));
        match word {
            "" => {
                rest.starts_with(['[', '(', '<', '-', '+']) || (rest.starts_with(['\'', '"']) && quoted_key())
            }
            "readonly" | "get" | "set" if after.starts_with(|c: char| c.is_alphabetic() || c == '[') => true,
            _ => after.starts_with(':') || after.starts_with("?:") || after.starts_with("?("),
        }
    }
}
