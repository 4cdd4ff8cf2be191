//! Turns the project's paths into the user's, and back.

use std::path::{Component, Path, PathBuf};

use super::paths::{self, Patterns};
use crate::model::InputError;

pub struct View {
    root: PathBuf,
    current: PathBuf,
    /// The folder that shown paths start from, when that is in the project.
    base: String,
    /// The way to the root, when shown paths start above it.
    prefix: String,
}

impl View {
    pub fn new(root: &Path, current: &Path, scanned: &Path) -> Self {
        let base = if scanned.starts_with(current) { current } else { scanned };
        Self {
            root: root.to_owned(),
            current: current.to_owned(),
            base: paths::relative(root, base).unwrap_or_default(),
            prefix: paths::relative(base, root).unwrap_or_default(),
        }
    }

    pub fn base_in_root(&self) -> &str {
        &self.base
    }

    pub fn display(&self, path: &str) -> String {
        let mut shown = self.prefix.clone();
        for folder in paths::upwards(&self.base) {
            if let Some(rest) = paths::within(folder, path) {
                shown = paths::join(&shown, rest);
                break;
            }
            shown = paths::join(&shown, "..");
        }
        if shown.is_empty() { ".".to_owned() } else { shown }
    }

    /// The patterns of `--exclude`. They start where shown paths do, or are paths from the current directory.
    pub fn patterns(&self, given: &[String]) -> Result<Patterns, InputError> {
        let anchored = |pattern: &String| {
            let (sign, path) = pattern.strip_prefix('!').map_or(("", pattern.as_str()), |rest| ("!", rest));
            let is_path = path.trim_end_matches('/').contains('/') && !path.starts_with("**");
            let located = paths::relative(&self.root, &settle(&self.current.join(path))).filter(|_| is_path);
            let inside = located.as_deref().and_then(|located| paths::within(&self.base, located));
            inside.map_or_else(|| pattern.clone(), |inside| format!("{sign}/{inside}"))
        };
        let patterns: Vec<String> = given.iter().map(anchored).collect();
        Patterns::new(&self.base, &Vec::from_iter(patterns.iter().map(String::as_str)))
            .map_err(|(_, error)| error)
    }

    pub fn locate(&self, path: &Path) -> Option<String> {
        let inside = |start: &Path| paths::relative(&self.root, &settle(&start.join(path)));
        // A path copied from a report starts at the scanned folder, which may lie elsewhere.
        inside(&self.current).or_else(|| inside(&paths::absolute(&self.root, &self.base)))
    }
}

/// Resolves `..` and the links among the folders of an absolute path, as far as they exist.
fn settle(path: &Path) -> PathBuf {
    let mut settled = PathBuf::new();
    for part in path.components() {
        settled = settled.canonicalize().unwrap_or(settled);
        match part {
            Component::ParentDir => drop(settled.pop()),
            Component::CurDir => {}
            name => settled.push(name),
        }
    }
    settled
}
