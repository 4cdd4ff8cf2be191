//! Paths as the program holds them: relative to the root, with `/`. The root is the empty path.

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::model::InputError;

/// Stands before two hex digits for a byte of a name that is not UTF-8, so that no two names collide.
const ODD_BYTE: char = char::REPLACEMENT_CHARACTER;

pub fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

pub fn file_name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}

pub fn extension(path: &str) -> &str {
    file_name(path).rsplit_once('.').map_or("", |(_, extension)| extension)
}

pub fn join(folder: &str, name: &str) -> String {
    match (folder, name) {
        ("", only) | (only, "") => only.to_owned(),
        _ => [folder, "/", name].concat(),
    }
}

/// `path` itself, then each folder above it, ending with the root.
pub fn upwards(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |path| (!path.is_empty()).then(|| parent(path)))
}

/// The folders above `path`, nearest first, ending with the root.
pub fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    upwards(parent(path))
}

/// The rest of `path` when it is `folder` or lies in it.
pub fn within<'a>(folder: &str, path: &'a str) -> Option<&'a str> {
    let rest = path.strip_prefix(folder)?;
    if folder.is_empty() || rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
}

/// Follows `relative` from `folder`. `None` when that leads out of the root.
pub fn normalize(folder: &str, relative: &str) -> Option<String> {
    if relative.starts_with('/') {
        return None;
    }
    let mut path = folder.to_owned();
    for part in relative.split('/').filter(|part| !matches!(*part, "" | ".")) {
        match (part, path.is_empty()) {
            ("..", true) => return None,
            ("..", false) => path.truncate(parent(&path).len()),
            (_, true) => path.push_str(part),
            (_, false) => path.extend(["/", part]),
        }
    }
    Some(path)
}

/// How many leading folders two paths share.
pub fn shared_depth(a: &str, b: &str) -> usize {
    a.split('/').zip(b.split('/')).take_while(|(a, b)| a == b && !a.is_empty()).count()
}

/// A name as text, whatever its bytes.
pub(super) fn from_bytes(bytes: &[u8]) -> String {
    let mut name = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        name.push_str(chunk.valid());
        for byte in chunk.invalid() {
            let _ = write!(name, "{ODD_BYTE}{byte:02X}");
        }
    }
    name
}

pub(super) fn from_os(name: &OsStr) -> String {
    from_bytes(name.as_encoded_bytes())
}

pub(super) fn relative(root: &Path, path: &Path) -> Option<String> {
    let parts: Vec<String> = path.strip_prefix(root).ok()?.iter().map(from_os).collect();
    Some(parts.join("/"))
}

pub(super) fn absolute(root: &Path, path: &str) -> PathBuf {
    let mut plain = root.to_owned();
    plain.extend(path.split_terminator('/'));
    if path.contains(ODD_BYTE) && plain.symlink_metadata().is_err() { root.join(to_os(path)) } else { plain }
}

#[cfg(unix)]
fn to_os(path: &str) -> OsString {
    let mut pieces = path.split(ODD_BYTE);
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend(format!("{ODD_BYTE}{piece}").bytes()),
        }
    }
    std::os::unix::ffi::OsStringExt::from_vec(bytes)
}

#[cfg(not(unix))]
fn to_os(path: &str) -> OsString {
    path.into()
}

/// Patterns in the syntax of `.gitignore`, written in some folder.
#[derive(Debug, Clone, Default)]
pub struct Patterns {
    folder: String,
    matcher: Option<Gitignore>,
}

impl Patterns {
    /// On a mistake, gives the index of the pattern at fault and the error.
    pub(super) fn new(folder: &str, patterns: &[&str]) -> Result<Self, (usize, InputError)> {
        if patterns.is_empty() {
            return Ok(Self::default());
        }
        let invalid = |index: usize, error: ignore::Error| {
            let cause = match error {
                ignore::Error::Glob { err, .. } => err,
                other => other.to_string(),
            };
            let error = InputError::new(format!("`{}` is not a path pattern: {cause}", patterns[index]));
            (index, error.help("write it as in .gitignore, such as `legacy/` or `**/*.gen.ts`"))
        };
        let mut builder = GitignoreBuilder::new(".");
        builder.allow_unclosed_class(false);
        for (index, pattern) in patterns.iter().enumerate() {
            let line = pattern.strip_prefix("./").map_or_else(|| pattern.to_string(), |it| format!("/{it}"));
            builder.add_line(None, &line).map_err(|error| invalid(index, error))?;
        }
        let matcher = builder.build().map_err(|error| invalid(0, error))?;
        Ok(Self { folder: folder.to_owned(), matcher: Some(matcher) })
    }

    /// Whether a pattern covers the file or a folder above it.
    pub fn matches(&self, path: &str) -> bool {
        self.depth(path).is_some()
    }

    /// The length of the longest part of `path` that a pattern covers: the more, the more specific.
    pub(super) fn depth(&self, path: &str) -> Option<usize> {
        let matcher = self.matcher.as_ref()?;
        let path = within(&self.folder, path)?;
        let parts = upwards(path).filter(|part| !part.is_empty());
        let mut verdicts = parts.map(|part| (part.len(), matcher.matched(part, part.len() < path.len())));
        let (length, verdict) = verdicts.find(|(_, verdict)| !verdict.is_none())?;
        verdict.is_ignore().then_some(length)
    }
}
