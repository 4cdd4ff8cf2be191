//! Remembers each file's result, between the snapshots of one run and between runs.

use std::sync::{Arc, Once, PoisonError, RwLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Options;
use crate::link::Project;
use crate::rules::Facts;
use crate::workspace::{Cache, Workspace};

/// Fewer files are analysed sooner than a large repository's cache is read.
const FEW_FILES: usize = 3;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Entry {
    /// While the file has this stamp, it has this hash.
    pub stamp: Option<u128>,
    pub hash: u64,
    /// A hash of the rules and bans that ran.
    pub job: u64,
    pub imports: Vec<String>,
    pub may_hold_routes: bool,
    /// Nothing for a generated file.
    pub facts: Option<Facts>,
}

pub struct Memo {
    /// The results for each version of a path that was seen, the newest last.
    entries: RwLock<FxHashMap<String, Vec<Arc<Entry>>>>,
    cache: Option<Cache>,
    loaded: Once,
    saved: Once,
}

impl Memo {
    pub fn new(workspace: &Workspace, options: &Options, rules_digest: u64) -> Self {
        let cache = (!options.no_cache)
            .then(|| Cache::open(&format!("{:?} {options:?}", workspace.root()), rules_digest));
        Self { entries: RwLock::default(), cache: cache.flatten(), loaded: Once::new(), saved: Once::new() }
    }

    /// Takes the stamp of each file, before it is read, and tells `project` the hashes that these prove.
    pub fn recall(&self, project: &Project, paths: &[&str]) -> Vec<Option<u128>> {
        if let Some(cache) = self.cache.as_ref().filter(|_| paths.len() >= FEW_FILES) {
            self.loaded.call_once(|| {
                let stored: Vec<(String, Arc<Entry>)> = cache.load().unwrap_or_default();
                let mut entries = self.entries.write().unwrap_or_else(PoisonError::into_inner);
                stored
                    .into_iter()
                    .for_each(|(path, entry)| entries.entry(path).or_default().insert(0, entry));
            });
        }
        let entries = self.entries.read().unwrap_or_else(PoisonError::into_inner);
        let stamp = |path: &&str| {
            let stamp = project.workspace.stamp(path);
            let mut known = entries.get(*path).into_iter().flatten();
            if let Some(entry) = known.find(|entry| stamp.is_some() && entry.stamp == stamp) {
                project.know_hash(path, entry.hash);
            }
            stamp
        };
        paths.par_iter().map(stamp).collect()
    }

    /// What an earlier result says of the file, if its stamp proved it unchanged.
    pub fn may_hold_routes(&self, project: &Project, path: &str) -> Option<bool> {
        let entries = self.entries.read().unwrap_or_else(PoisonError::into_inner);
        let (known, hash) = (entries.get(path)?, project.known_hash(path)?);
        known.iter().find(|entry| entry.hash == hash).map(|entry| entry.may_hold_routes)
    }

    /// The result for the file as it is now, with the rules for which something that it depends on has changed.
    pub fn find(
        &self,
        project: &Project,
        path: &str,
        hash: impl FnOnce() -> u64,
        job: u64,
    ) -> Option<(Arc<Entry>, Vec<usize>)> {
        let known = self.entries.read().unwrap_or_else(PoisonError::into_inner).get(path)?.clone();
        let hash = hash();
        let entry = known.into_iter().find(|entry| (entry.hash, entry.job) == (hash, job))?;
        let stale = entry.facts.as_ref().map(|facts| facts.stale_rules(project)).unwrap_or_default();
        Some((entry, stale))
    }

    /// Keeps a scan's results. Those of a run's first scan also go to disk.
    pub fn remember<'a>(&self, results: impl Iterator<Item = (&'a str, &'a Arc<Entry>)>) {
        let mut entries = self.entries.write().unwrap_or_else(PoisonError::into_inner);
        let mut changed = false;
        for (path, entry) in results {
            if entries.get(path).and_then(|known| known.last()).is_some_and(|last| Arc::ptr_eq(last, entry)) {
                continue;
            }
            changed = true;
            let known = entries.entry(path.to_owned()).or_default();
            known.retain(|other| (other.hash, other.job) != (entry.hash, entry.job));
            known.push(Arc::clone(entry));
        }
        if let Some(cache) = self.cache.as_ref().filter(|_| self.loaded.is_completed()) {
            self.saved.call_once(|| {
                if changed {
                    cache.save(
                        &entries
                            .iter()
                            .filter_map(|(path, known)| Some((path, known.last()?)))
                            .collect::<Vec<_>>(),
                    );
                }
            });
        }
    }
}
