//! CODEOWNERS, as GitHub and GitLab read it.

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::paths;
use super::tree::Tree;

const PLACES: [&str; 4] = [".github/CODEOWNERS", "CODEOWNERS", "docs/CODEOWNERS", ".gitlab/CODEOWNERS"];

/// GitLab's sections each name owners; a file without sections is one section.
pub struct Owners {
    sections: Vec<Section>,
}

#[derive(Default)]
struct Section {
    name: String,
    entries: Vec<Entry>,
}

struct Entry {
    pattern: Gitignore,
    /// `docs/*` covers the files in `docs` but none deeper.
    covers_folders: bool,
    owners: Vec<String>,
}

impl Owners {
    pub fn read(tree: &Tree) -> Self {
        let source = PLACES.iter().filter(|path| tree.has_file(path)).find_map(|path| tree.read(path).ok());
        Self::parse(&source.map(|source| source.text).unwrap_or_default())
    }

    fn parse(text: &str) -> Self {
        let mut sections = vec![Section::default()];
        let (mut current, mut defaults) = (0, Vec::new());
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some((name, rest)) = heading(line) {
                current =
                    sections.iter().position(|it| it.name.eq_ignore_ascii_case(name)).unwrap_or_else(|| {
                        sections.push(Section { name: name.to_owned(), entries: Vec::new() });
                        sections.len() - 1
                    });
                defaults = names(rest);
                continue;
            }
            let is_end = |(at, c): &(usize, char)| c.is_whitespace() && !line[..*at].ends_with('\\');
            let (pattern, rest) =
                line.split_at(line.char_indices().find(is_end).map_or(line.len(), |it| it.0));
            let owners = match names(rest) {
                _ if pattern.starts_with('!') => Vec::new(),
                none if none.is_empty() => defaults.clone(),
                owners => owners,
            };
            sections[current].entries.extend(Entry::new(pattern.trim_start_matches('!'), owners));
        }
        Self { sections }
    }

    /// In each section the last entry that matches decides.
    pub fn of(&self, path: &str) -> Vec<String> {
        let mut owners: Vec<String> = Vec::new();
        let deciding =
            self.sections.iter().filter_map(|it| it.entries.iter().rfind(|entry| entry.covers(path)));
        for owner in deciding.flat_map(|entry| &entry.owners) {
            if !owners.contains(owner) {
                owners.push(owner.clone());
            }
        }
        owners
    }
}

impl Entry {
    fn new(pattern: &str, owners: Vec<String>) -> Option<Self> {
        // Brackets are plain characters here, as in `app/[id]/`.
        let literal = pattern.replace("\\[", "[").replace("\\]", "]").replace('[', "\\[").replace(']', "\\]");
        let matcher = GitignoreBuilder::new(".").add_line(None, &literal).ok()?.build().ok()?;
        Some(Self { pattern: matcher, covers_folders: !pattern.ends_with("/*"), owners })
    }

    fn covers(&self, path: &str) -> bool {
        let mut folders = paths::ancestors(path).filter(|folder| self.covers_folders && !folder.is_empty());
        self.pattern.matched(path, false).is_ignore()
            || folders.any(|folder| self.pattern.matched(folder, true).is_ignore())
    }
}

/// The name of `[Section]` or `^[Section][2]`, and the default owners after it.
fn heading(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = line.trim_start_matches('^').strip_prefix('[')?.split_once(']')?;
    let rest = rest.strip_prefix('[').and_then(|it| it.split_once(']')).map_or(rest, |(_, rest)| rest);
    (rest.is_empty() || rest.starts_with(char::is_whitespace)).then_some((name, rest))
}

fn names(text: &str) -> Vec<String> {
    let words = text.split_whitespace().take_while(|word| !word.starts_with('#'));
    words.filter(|word| word.contains('@')).map(str::to_owned).collect()
}
