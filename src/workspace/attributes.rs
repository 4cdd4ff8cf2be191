//! The files that `.gitattributes` marks as generated or vendored.

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::paths;
use super::tree::Tree;

const NAMES: [&str; 2] = ["linguist-generated", "linguist-vendored"];

/// For each attribute, the folders whose file sets or unsets it, deepest first.
pub struct Attributes([Vec<(String, Gitignore)>; 2]);

impl Attributes {
    pub fn read(tree: &Tree) -> Self {
        let files = tree.files().iter().filter(|path| paths::file_name(path) == ".gitattributes");
        let mut texts: Vec<_> =
            files.filter_map(|path| Some((paths::parent(path), tree.read(path).ok()?.text))).collect();
        texts.sort_by_key(|(folder, _)| std::cmp::Reverse(folder.len()));
        Self(NAMES.map(|name| {
            let setting = texts.iter().filter(|(_, text)| text.contains(name));
            setting.filter_map(|(folder, text)| Some(((*folder).to_owned(), matcher(text, name)?))).collect()
        }))
    }

    pub fn mark(&self, path: &str) -> bool {
        let verdict = |(folder, matcher): &(String, Gitignore)| {
            let verdict = matcher.matched(paths::within(folder, path)?, false);
            (!verdict.is_none()).then(|| verdict.is_ignore())
        };
        self.0.iter().any(|folders| folders.iter().find_map(verdict) == Some(true))
    }
}

/// The patterns that set the attribute, with those that unset it as exceptions.
fn matcher(text: &str, name: &str) -> Option<Gitignore> {
    let mut builder = GitignoreBuilder::new(".");
    for line in text.lines() {
        let mut words = line.split_whitespace();
        let Some(pattern) = words.next().filter(|pattern| !pattern.starts_with(['#', '!'])) else { continue };
        let sign = match words.rev().find_map(|word| word.split_once(name)) {
            Some(("", "" | "=true")) => "",
            Some(_) => "!",
            None => continue,
        };
        // As in git, a line that is no pattern matches nothing.
        let _ = builder.add_line(None, &format!("{sign}{pattern}"));
    }
    builder.build().ok()
}
