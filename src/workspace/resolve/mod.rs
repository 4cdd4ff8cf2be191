//! From an import to the file of the project that it names. No look-up touches the disk.

mod python;
mod script;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use super::Workspace;

/// The indexes of each language, built on its first import.
#[derive(Default)]
pub struct Modules {
    python: OnceLock<python::Index>,
    packages: OnceLock<script::Packages>,
    aliases: OnceLock<script::Aliases>,
}

impl Workspace {
    fn modules(&self) -> &Modules {
        self.snapshot.modules.get_or_init(Modules::default)
    }

    /// The path at which a file is really listed, if there is such a file.
    fn real_file(&self, path: String) -> Option<String> {
        let tree = &self.snapshot.tree;
        let is_listed = |path: &String| tree.lists(path);
        tree.through_link(&path).filter(is_listed).or(Some(path).filter(is_listed))
    }
}
