//! `@path` imports, read as Claude Code reads them.

use super::document::Document;
use crate::workspace::{Workspace, paths};

#[derive(Debug, Clone)]
pub struct Import {
    pub line: u32,
    /// The path as the loader sees it: up to the first space, with any punctuation at its end.
    pub written: String,
    /// The rest of the line after it.
    pub rest: String,
    /// The file that it loads.
    pub target: Option<String>,
}

/// `folders` holds the folder of the file's name and that of its text, which differ for a symbolic link.
pub fn find(workspace: &Workspace, document: &Document, folders: [&str; 2]) -> Vec<Import> {
    let mut imports = Vec::new();
    for block in document.blocks.iter().filter(|block| !block.is_code()) {
        for (at, _) in block.text.match_indices('@') {
            let (before, after) = (&block.text[..at], &block.text[at + 1..]);
            if !(before.is_empty() || before.ends_with(char::is_whitespace))
                || before.matches('`').count() % 2 == 1
            {
                continue;
            }
            let ends =
                |&(at, c): &(usize, char)| c == '`' || c.is_whitespace() && !after[..at].ends_with('\\');
            let (written, rest) =
                after.split_at(after.char_indices().find(ends).map_or(after.len(), |(at, _)| at));
            let written = written.split('#').next().unwrap_or_default().replace("\\ ", " ");
            if written.is_empty() || written.starts_with(['/', '~']) {
                continue;
            }
            let mut targets = folders.iter().filter_map(|folder| paths::normalize(folder, &written));
            let target = targets.find(|path| workspace.has_file(path));
            let rest = rest.lines().next().unwrap_or_default().to_owned();
            imports.push(Import { line: block.line_at(at), written, rest, target });
        }
    }
    imports
}
