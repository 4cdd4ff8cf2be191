//! The code that an instruction speaks for.

use std::sync::{Arc, OnceLock};

use globset::{GlobBuilder, GlobSet};

use crate::workspace::{self, paths};

#[derive(Debug, Clone, Default)]
pub struct Scope {
    pub folder: String,
    /// A rule file's patterns, relative to the folder.
    globs: Option<Arc<(Vec<String>, OnceLock<GlobSet>)>>,
    /// What the instruction itself says: "in tests", "outside `src/cli/`".
    pub place: Place,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Place {
    /// Empty for everywhere.
    pub inside: Vec<Area>,
    pub outside: Vec<Area>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Area {
    Tests,
    Path(String),
    /// Folders and files that have one of these names, or a part of their name, or its plural.
    Named(&'static str),
}

impl Scope {
    pub fn new(folder: &str, globs: Vec<String>) -> Self {
        let limits = !globs.is_empty() && !globs.iter().any(|glob| matches!(glob.as_str(), "**" | "**/*"));
        let globs = limits.then(|| Arc::new((globs, OnceLock::new())));
        Self { folder: folder.to_owned(), globs, place: Place::default() }
    }

    pub fn at(&self, place: Place) -> Self {
        Self { place, ..self.clone() }
    }

    pub fn covers(&self, path: &str) -> bool {
        let Some(rest) = paths::within(&self.folder, path) else { return false };
        let holds = |area: &Area| area.holds(path);
        self.globs.as_deref().is_none_or(|(globs, set)| set.get_or_init(|| compile(globs)).is_match(rest))
            && (self.place.inside.is_empty() || self.place.inside.iter().any(holds))
            && !self.place.outside.iter().any(holds)
    }

    /// The higher, the nearer to the code.
    pub fn nearness(&self) -> (usize, bool, bool) {
        (paths::upwards(&self.folder).count(), self.globs.is_some(), !self.place.inside.is_empty())
    }

    /// Whether patterns or words pick a part of its folder.
    pub fn is_narrowed(&self) -> bool {
        self.globs.is_some() || !self.place.inside.is_empty()
    }

    /// Whether it is the whole workspace.
    pub fn is_everything(&self) -> bool {
        self.folder.is_empty() && self.globs.is_none() && self.place == Place::default()
    }

    /// Whether some code falls under both.
    pub fn overlaps(&self, other: &Self, files: &[String]) -> bool {
        let is_plain = |scope: &Self| scope.globs.is_none() && scope.place == Place::default();
        if is_plain(self) && is_plain(other) {
            return paths::within(&other.folder, &self.folder)
                .or(paths::within(&self.folder, &other.folder))
                .is_some();
        }
        files.iter().any(|path| self.covers(path) && other.covers(path))
    }

    /// The folders that its patterns start with.
    pub fn glob_folders(&self) -> impl Iterator<Item = String> {
        let globs = self.globs.iter().flat_map(|globs| &globs.0);
        globs.filter_map(|glob| {
            paths::normalize(&self.folder, paths::parent(glob.split(['*', '{', '?']).next()?))
        })
    }
}

impl Area {
    fn holds(&self, path: &str) -> bool {
        match self {
            Self::Tests => workspace::is_test(path),
            Self::Path(folder) => paths::within(folder, path).is_some(),
            Self::Named(names) => path.split(['/', '.', '_', '-']).any(|part| {
                names.split(' ').any(|name| part == name || part.strip_suffix('s') == Some(name))
            }),
        }
    }
}

/// A pattern that does not parse matches nothing, as in the assistants.
fn compile(globs: &[String]) -> GlobSet {
    let build = |glob: &String| {
        let glob = glob.trim_start_matches("./").trim_start_matches('/');
        let glob = if glob.ends_with('/') { format!("{glob}**") } else { glob.to_owned() };
        GlobBuilder::new(&glob).literal_separator(true).build().ok()
    };
    GlobSet::new(globs.iter().filter_map(build)).unwrap_or_default()
}
