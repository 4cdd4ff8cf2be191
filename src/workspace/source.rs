//! Bytes to text, and an edited text back to the bytes that the file's owner would have saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use similar::{Algorithm, DiffTag};

use super::paths;
use crate::model::Problem;

/// The largest file of a repository that is read.
pub const SIZE_LIMIT: u64 = 8 << 20;
/// How far into a file a zero byte marks it as binary.
const SNIFF_LENGTH: usize = 8000;

#[derive(Debug, Clone)]
pub struct Source {
    /// With `\n` for every line end, and no byte-order mark.
    pub text: String,
    encoding: &'static Encoding,
    has_mark: bool,
    /// The end of each line as it was saved; empty when all are `\n`.
    line_ends: Vec<LineEnd>,
    /// Whether bytes were lost in decoding, so that writing the text back would change them.
    is_lossy: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum LineEnd {
    Lf,
    CrLf,
    Cr,
}

/// Reads and decodes a file that the user named, of any size. The problem carries the path as given.
pub fn read_file(path: &Path) -> Result<Source, Problem> {
    let name = path.to_string_lossy();
    let unreadable =
        |error| Problem { path: name.to_string(), reason: format!("cannot read: {}", cause(&error)) };
    decode(std::fs::read(path).map_err(unreadable)?, &name)
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable = |error| format!("cannot read: {}", cause(&error));
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64).map(|()| bytes)
}

pub(super) fn check_size(size: u64) -> Result<(), String> {
    if size > SIZE_LIMIT {
        return Err(format!("skipped: larger than the limit of {} MiB", SIZE_LIMIT >> 20));
    }
    Ok(())
}

/// The system's words for an error, without its number.
pub(super) fn cause(error: &io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// Decodes a file by its mark, its Python coding line, or its looks: UTF-8, UTF-16, else Windows-1252.
pub fn decode(bytes: impl Into<Vec<u8>>, path: &str) -> Result<Source, Problem> {
    let mut bytes: Vec<u8> = bytes.into();
    let mark = Encoding::for_bom(&bytes);
    bytes.drain(..mark.map_or(0, |(_, length)| length));
    let stated = mark.map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&bytes));
    let (text, encoding, is_lossy) = match stated.or_else(|| coding_line(&bytes, path)) {
        Some(encoding) if encoding != UTF_8 => decode_as(encoding, &bytes),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, UTF_8, false),
            Err(error) if mark.is_some() || is_mostly_utf8(error.as_bytes()) => {
                decode_as(UTF_8, error.as_bytes())
            }
            Err(error) => decode_as(WINDOWS_1252, error.as_bytes()),
        },
    };
    if is_binary(text.as_bytes()) {
        return Err(Problem { path: path.to_owned(), reason: "skipped: a binary file".to_owned() });
    }
    let (text, line_ends) = split_line_ends(text);
    Ok(Source { text, encoding, has_mark: mark.is_some(), line_ends, is_lossy })
}

/// Text in a code page seldom holds a valid sequence of several bytes, so a stray byte is outvoted.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid > invalid
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> (String, &'static Encoding, bool) {
    let text = encoding.decode_without_bom_handling(bytes).0.into_owned();
    let is_lossy = encode_as(encoding, &text).is_none_or(|again| again != bytes);
    (text, encoding, is_lossy)
}

fn encode_as(encoding: &'static Encoding, text: &str) -> Option<Vec<u8>> {
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let unit = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(unit).collect());
    }
    let (bytes, _, has_unmappable) = encoding.encode(text);
    (!has_unmappable).then(|| bytes.into_owned())
}

/// A stray zero in a string literal does not make a file binary; other control bytes around it do.
fn is_binary(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(SNIFF_LENGTH)];
    let controls = || start.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    memchr::memchr(0, start).is_some() && controls().count() * 20 > start.len()
}

/// Code is mostly ASCII, so in UTF-16 every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(256)];
    memchr::memchr(0, start)?;
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    let is_high_half =
        |offset: usize| zeros(offset) * 4 > start.len() && zeros(1 - offset) * 16 < start.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(at, _)| is_high_half(*at)).map(|(_, encoding)| encoding)
}

/// The encoding that a comment on one of the first two lines of a Python file names (PEP 263).
fn coding_line(bytes: &[u8], path: &str) -> Option<&'static Encoding> {
    if !matches!(paths::extension(path), "py" | "pyi") {
        return None;
    }
    let start = &bytes[..bytes.len().min(400)];
    let lines = start.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_empty()).take(2);
    let name = lines.take_while(|line| line.trim_ascii_start().starts_with(b"#")).find_map(|line| {
        let line = String::from_utf8_lossy(line).to_lowercase();
        let rest = line.split_once("coding:").or_else(|| line.split_once("coding="))?.1.trim_start();
        let mut words = rest.split(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c));
        words.next().map(|name| name.replace('_', "-"))
    })?;
    let label = match name.as_str() {
        "ascii" | "us-ascii" => "utf-8",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "mac-roman" => "macintosh",
        other => other,
    };
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    // The line was just read as ASCII, so the file is not in UTF-16 whatever it says.
    find(label).or_else(|| find(&label.replace('-', ""))).filter(|it| it.is_ascii_compatible())
}

fn split_line_ends(text: String) -> (String, Vec<LineEnd>) {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return (text, Vec::new());
    }
    let (mut plain, mut ends, mut rest) = (String::with_capacity(text.len()), Vec::new(), text.as_str());
    while let Some(at) = memchr::memchr2(b'\r', b'\n', rest.as_bytes()) {
        let end = match rest.as_bytes()[at..] {
            [b'\r', b'\n', ..] => LineEnd::CrLf,
            [b'\r', ..] => LineEnd::Cr,
            _ => LineEnd::Lf,
        };
        plain.extend([&rest[..at], "\n"]);
        ends.push(end);
        rest = &rest[at + end.text().len()..];
    }
    (plain + rest, ends)
}

impl LineEnd {
    fn text(self) -> &'static str {
        match self {
            Self::Lf => "\n",
            Self::CrLf => "\r\n",
            Self::Cr => "\r",
        }
    }
}

impl Source {
    /// The bytes to save for `edited`, a new version of `text`. Lines that did not change keep theirs.
    ///
    /// The error says why the file cannot be written without harm.
    pub fn encode(&self, edited: &str) -> Result<Vec<u8>, String> {
        let name = self.encoding.name();
        if self.is_lossy {
            return Err(format!("it holds bytes that are not valid {name}, which a rewrite would change"));
        }
        let mark = if self.has_mark { "\u{feff}" } else { "" };
        encode_as(self.encoding, &format!("{mark}{}", self.restore_line_ends(edited)))
            .ok_or_else(|| format!("the new text cannot be written in the file's encoding, {name}"))
    }

    fn restore_line_ends(&self, edited: &str) -> String {
        let Some(&first) = self.line_ends.first() else { return edited.to_owned() };
        if self.line_ends.iter().all(|end| *end == first) {
            return edited.replace('\n', first.text());
        }
        let old: Vec<&str> = self.text.split_inclusive('\n').collect();
        let new: Vec<&str> = edited.split_inclusive('\n').collect();
        let mut restored = String::with_capacity(edited.len() + new.len());
        for change in similar::capture_diff_slices(Algorithm::Myers, &old, &new) {
            let (tag, old_lines, new_lines) = change.as_tag_tuple();
            for (offset, line) in new[new_lines].iter().enumerate() {
                // A new line ends like the one that it replaces or precedes.
                let offset = if tag == DiffTag::Insert { 0 } else { offset.min(old_lines.len() - 1) };
                let end = self.line_ends[(old_lines.start + offset).min(self.line_ends.len() - 1)];
                restored.push_str(&line.replace('\n', end.text()));
            }
        }
        restored
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_changes_no_other_byte() {
        let utf16 = |text: &str| encode_as(UTF_16BE, text).unwrap();
        let cases: [(&[u8], &[u8]); 6] = [
            (b"\xef\xbb\xbfa\r\nold\r\n", b"\xef\xbb\xbfa\r\nnew\r\nmore\r\n"),
            (b"a\rold\rz", b"a\rnew\rmore\rz"),
            (b"a\nold\r\nb\rc\r\nd\n", b"a\nnew\r\nmore\r\nb\rc\r\nd\n"),
            (b"caf\xe9 \x81\nold\n", b"caf\xe9 \x81\nnew\nmore\n"),
            (b"# coding: shift_jis\n\x83\x5c old", b"# coding: shift_jis\n\x83\x5c new\nmore"),
            (&utf16("\u{feff}é old\r\n"), &utf16("\u{feff}é new\r\nmore\r\n")),
        ];
        for (before, after) in cases {
            let source = decode(before, "a.py").unwrap();
            assert_eq!(source.encode(&source.text.replace("old", "new\nmore")).unwrap(), after);
        }
    }

    #[test]
    fn a_rewrite_that_would_lose_something_is_refused() {
        assert!(decode(b"caf\xe9", "a.py").unwrap().encode("café →").unwrap_err().contains("windows-1252"));
        assert!(
            decode(b"\xef\xbb\xbfa \xff", "a.py")
                .unwrap()
                .encode("b")
                .unwrap_err()
                .contains("not valid UTF-8")
        );
    }

    #[test]
    fn a_stray_byte_does_not_garble_the_rest_of_a_utf8_file() {
        assert_eq!(decode(b"d\xc3\xa9j\xc3\xa0 \x92", "a.md").unwrap().text, "déjà \u{fffd}");
        assert_eq!(decode(b"d\xe9j\xe0 \xc9\x92", "a.md").unwrap().text, "déjà É’");
    }

    /// `FUZZ_ROUNDS` raises the number of rounds for a long run.
    #[test]
    fn whatever_decodes_encodes_to_the_same_bytes() {
        let rounds = std::env::var("FUZZ_ROUNDS").ok().and_then(|it| it.parse().ok()).unwrap_or(2000);
        let pieces: [&[u8]; 12] = [
            b"\xef\xbb\xbf",
            b"\xff\xfe",
            b"# coding: gbk\n",
            b"# coding=utf-16\n",
            b"\r",
            b"\n",
            b"\r\n",
            b"a",
            b"a\0",
            b"\xc3\xa9",
            b"\xe9",
            b"\xd8",
        ];
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..rounds {
            let bytes: Vec<u8> =
                (0..random.usize(..12)).flat_map(|_| random.choice(pieces).unwrap()).copied().collect();
            let Ok(source) = decode(bytes.clone(), "a.py") else { continue };
            assert!(!source.text.contains('\r'));
            assert!(source.is_lossy || source.encode(&source.text) == Ok(bytes.clone()), "{bytes:?}");
        }
    }
}
