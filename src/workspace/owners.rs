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
    /// No later entry takes these back in.
    exclusions: Vec<Entry>,
}

struct Entry {
    pattern: Gitignore,
    /// `docs/*` covers the files in `docs` but none deeper.
    covers_folders: bool,
    owners: Vec<String>,
}

impl Owners {
    pub fn read(tree: &Tree) -> Self {
        let path = PLACES.into_iter().find(|path| tree.has_file(path));
        let text = path.and_then(|path| tree.read(path).ok()).map(|source| source.text).unwrap_or_default();
        let is_gitlab =
            path != Some(PLACES[0]) && (path == Some(PLACES[3]) || tree.has_file(".gitlab-ci.yml"));
        Self::parse(&text, is_gitlab)
    }

    fn parse(text: &str, is_gitlab: bool) -> Self {
        let mut sections = vec![Section::default()];
        let is_gitlab = is_gitlab || text.lines().any(|line| heading(line.trim()).is_some());
        let (mut current, mut defaults) = (0, Vec::new());
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some((name, rest)) = heading(line) {
                current =
                    sections.iter().position(|it| it.name.eq_ignore_ascii_case(name)).unwrap_or_else(|| {
                        sections.push(Section { name: name.to_owned(), ..Section::default() });
                        sections.len() - 1
                    });
                defaults = names(rest);
                continue;
            }
            let is_end = |(at, c): &(usize, char)| c.is_whitespace() && !line[..*at].ends_with('\\');
            let (pattern, rest) =
                line.split_at(line.char_indices().find(is_end).map_or(line.len(), |it| it.0));
            let owners = Some(names(rest)).filter(|it| !it.is_empty()).unwrap_or_else(|| defaults.clone());
            let section = &mut sections[current];
            let (list, pattern) = match pattern.strip_prefix('!') {
                Some(pattern) if is_gitlab => (&mut section.exclusions, pattern),
                Some(_) => continue,
                None => (&mut section.entries, pattern),
            };
            // GitLab matches a relative path at any depth.
            let anywhere = if is_gitlab && !pattern.starts_with('/') { "**/" } else { "" };
            list.extend(Entry::new(&format!("{anywhere}{pattern}"), owners));
        }
        Self { sections }
    }

    /// In each section the last entry that matches decides.
    pub fn of(&self, path: &str) -> Vec<String> {
        let mut owners: Vec<String> = Vec::new();
        let sections =
            self.sections.iter().filter(|it| !it.exclusions.iter().any(|entry| entry.covers(path)));
        let deciding = sections.filter_map(|it| it.entries.iter().rfind(|entry| entry.covers(path)));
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

#[cfg(test)]
mod tests {
    use super::Owners;

    fn check(text: &str, cases: &[(&str, &str)]) {
        let owners = Owners::parse(text, false);
        for (path, expected) in cases {
            assert_eq!(owners.of(path).join(" "), *expected, "{path}");
        }
    }

    #[test]
    fn on_github_the_last_match_decides() {
        check(
            "* @all\n*.py @py a@example.com # not @this\ndocs/* @docs\n/app/[id]/ @ids\n/free/\nmy\\ dir/ @space\n",
            &[
                ("a.ts", "@all"),
                ("x/a.py", "@py a@example.com"),
                ("docs/a.md", "@docs"),
                ("docs/deep/a.md", "@all"),
                ("app/[id]/page.tsx", "@ids"),
                ("free/a.py", ""),
                ("my dir/a.ts", "@space"),
            ],
        );
    }

    #[test]
    fn on_gitlab_sections_add_up() {
        check(
            "[Back][2] @back\n*.py\n!old/\nold/a.py @late\n^[Data]\ndb/models.py @data\n[back]\npay.py @pay\n",
            &[("a.py", "@back"), ("shop/db/models.py", "@back @data"), ("old/a.py", ""), ("pay.py", "@pay")],
        );
    }
}
