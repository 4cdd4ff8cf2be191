//! The result of a walk, indexed so that no question about a path touches the disk.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::{self, Depth, Kind, Rules, Store};
use super::{Source, classify, decode, paths};
use crate::model::Problem;

pub struct Tree {
    store: Box<dyn Store>,
    files: Vec<String>,
    file_set: FxHashSet<String>,
    folders: FxHashSet<String>,
    links: FxHashMap<String, String>,
    rules: FxHashMap<String, Arc<Rules>>,
    skipped: FxHashSet<String>,
    problems: Vec<Problem>,
}

impl Tree {
    pub fn walk(store: impl Store + 'static, named: &[String], depth: Depth) -> Self {
        let mut listing = walk::walk(&store, named, depth);
        listing.files.sort_unstable();
        Self {
            store: Box::new(store),
            file_set: listing.files.iter().cloned().collect(),
            files: listing.files,
            folders: listing.folders.into_iter().collect(),
            links: listing.links.into_iter().collect(),
            rules: listing.rules.into_iter().collect(),
            skipped: listing.skipped.into_iter().collect(),
            problems: listing.problems,
        }
    }

    pub fn files(&self) -> &[String] {
        &self.files
    }

    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    pub fn is_commit(&self) -> bool {
        self.store.is_commit()
    }

    /// Whether the walk listed exactly this path.
    pub fn lists(&self, path: &str) -> bool {
        self.file_set.contains(path)
    }

    pub fn has_file(&self, path: &str) -> bool {
        self.lists(path) || self.through_link(path).is_some_and(|real| self.lists(&real))
    }

    pub fn has_folder(&self, path: &str) -> bool {
        let path = path.trim_end_matches('/');
        self.folders.contains(path) || self.through_link(path).is_some_and(|it| self.folders.contains(&it))
    }

    pub fn link_target(&self, path: &str) -> Option<&str> {
        self.links.get(path).map(String::as_str)
    }

    /// The real place of a path that is, or lies under, a link.
    pub fn through_link(&self, path: &str) -> Option<String> {
        if self.links.is_empty() {
            return None;
        }
        let (link, target) = paths::upwards(path).find_map(|above| self.links.get_key_value(above))?;
        Some(paths::join(target, paths::within(link, path)?))
    }

    pub fn is_ignored(&self, path: &str) -> bool {
        let path = path.trim_end_matches('/');
        paths::upwards(path).filter(|part| !part.is_empty()).any(|part| {
            // What does not exist may be meant as a folder.
            let is_folder = !self.lists(part);
            let rules = paths::ancestors(part).find_map(|folder| self.rules.get(folder));
            self.skipped.contains(part)
                || classify::is_tool_folder(paths::file_name(part))
                || rules.is_some_and(|rules| rules.ignore(part, is_folder))
        })
    }

    pub fn read(&self, path: &str) -> Result<Source, Problem> {
        let bytes = match self.link_target(path) {
            Some(target) if self.lists(path) => self.store.read(target),
            _ if self.lists(path) => self.store.read(path),
            _ => self.store.follow(path).and_then(|(real, kind)| match kind {
                Kind::File => self.store.read(&real),
                _ => Err("not a regular file".to_owned()),
            }),
        };
        decode(bytes.map_err(|reason| Problem { path: path.to_owned(), reason })?, path)
    }

    pub fn stamp(&self, path: &str) -> Option<u128> {
        self.store.stamp(self.through_link(path).as_deref().unwrap_or(path))
    }
}
