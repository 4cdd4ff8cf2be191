//! Turns the project's paths into the user's, and back.

use std::path::{Component, Path, PathBuf};

use super::paths;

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
