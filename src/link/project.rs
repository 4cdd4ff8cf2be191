//! The linker's view of a workspace, shared by all threads.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Shelf;
use crate::syntax::{Depth, Language, Module};
use crate::workspace::{Workspace, Zone, is_test, paths};

/// Something outside a file that its findings depend on.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Question {
    Source(String),
    Import { from: String, specifier: String },
    DependsOn { path: String, package: String },
    IsEntryPoint(String),
    IsLoose(String),
    HasFile(String),
    FilesNamed(String),
    TestsUnder(String),
    SetupFiles(String),
}

pub struct Project<'w> {
    pub workspace: &'w Workspace,
    pub depth: Depth,
    shelf: Arc<Shelf>,
    hashes: Mutex<FxHashMap<String, u64>>,
    /// What each file's imports resolve to. Many files look into the same few modules.
    imports: Mutex<FxHashMap<String, FxHashMap<String, Option<String>>>>,
    setup_files: Mutex<FxHashMap<String, Vec<String>>>,
    /// Answers that take a pass over all files.
    listings: Mutex<FxHashMap<Question, Arc<[usize]>>>,
}

impl<'w> Project<'w> {
    pub fn new(workspace: &'w Workspace, depth: Depth) -> Self {
        Self::with_shelf(workspace, depth, Arc::default())
    }

    /// A view that shares parsed modules with those of other snapshots.
    pub fn with_shelf(workspace: &'w Workspace, depth: Depth, shelf: Arc<Shelf>) -> Self {
        Self {
            workspace,
            depth,
            shelf,
            hashes: Mutex::default(),
            imports: Mutex::default(),
            setup_files: Mutex::default(),
            listings: Mutex::default(),
        }
    }

    pub(super) fn module(&self, path: &str) -> Option<Arc<Module>> {
        let language = Language::of(path)?;
        self.known_hash(path).and_then(|hash| self.shelf.get(&(path.to_owned(), hash))).or_else(|| {
            let text = self.read(path)?;
            let key = (path.to_owned(), self.hash(path));
            Some(
                self.shelf
                    .get(&key)
                    .unwrap_or_else(|| self.shelf.put(key, Module::new(path, text, language, self.depth))),
            )
        })
    }

    pub(super) fn read(&self, path: &str) -> Option<String> {
        let text = self.workspace.has_file(path).then(|| self.workspace.read(path).ok())??.text;
        self.know_hash(path, xxh3_64(text.as_bytes()));
        Some(text)
    }

    /// Records the hash of a file's text, to spare reading the file for it.
    pub fn know_hash(&self, path: &str, hash: u64) {
        lock(&self.hashes).insert(path.to_owned(), hash);
    }

    pub fn known_hash(&self, path: &str) -> Option<u64> {
        lock(&self.hashes).get(path).copied()
    }

    /// The hash of a file's text, or 0 if it cannot be read.
    pub fn hash(&self, path: &str) -> u64 {
        self.known_hash(path).or_else(|| self.read(path).map(|text| xxh3_64(text.as_bytes()))).unwrap_or(0)
    }

    pub fn resolve(&self, from: &str, specifier: &str) -> Option<String> {
        match Language::of(from)? {
            Language::Python => self.workspace.resolve_python(from, specifier),
            Language::TypeScript | Language::Tsx => self.workspace.resolve_script(from, specifier),
        }
    }

    /// Like `resolve`, for an import that is likely to be asked for again.
    pub(super) fn import(&self, from: &str, specifier: &str) -> Option<String> {
        if let Some(known) = lock(&self.imports).get(from).and_then(|imports| imports.get(specifier)) {
            return known.clone();
        }
        let path = self.resolve(from, specifier);
        lock(&self.imports).entry(from.to_owned()).or_default().insert(specifier.to_owned(), path.clone());
        path
    }

    /// The files that `FilesNamed` or `TestsUnder` asks for.
    pub(super) fn listing(&self, question: &Question) -> Vec<&'w str> {
        let files = self.workspace.files();
        let is_wanted = |path: &str| match question {
            Question::FilesNamed(name) => paths::file_name(path) == name,
            Question::TestsUnder(folder) => paths::within(folder, path).is_some() && is_test(path),
            _ => false,
        };
        let list = || (0..files.len()).filter(|&index| is_wanted(&files[index])).collect();
        let indexes = Arc::clone(lock(&self.listings).entry(question.clone()).or_insert_with(list));
        indexes.iter().map(|&index| files[index].as_str()).collect()
    }

    pub(super) fn setup_files(&self, path: &str) -> Vec<String> {
        if !self.workspace.has_file(path) {
            return Vec::new();
        }
        let read = || self.read(path).map(|text| super::setup_files::named_in(&text)).unwrap_or_default();
        lock(&self.setup_files).entry(path.to_owned()).or_insert_with(read).clone()
    }

    pub fn answer(&self, question: &Question) -> u64 {
        let workspace = self.workspace;
        match question {
            Question::Source(path) => self.hash(path),
            Question::Import { from, specifier } => hash_path(self.import(from, specifier).as_deref()),
            Question::DependsOn { path, package } => workspace.version(path, package).is_some().into(),
            Question::IsEntryPoint(path) => workspace.is_entry_point(path).into(),
            Question::IsLoose(path) => (workspace.zone(path) == Zone::Loose).into(),
            Question::HasFile(path) => workspace.has_file(path).into(),
            Question::SetupFiles(path) => xxh3_64(self.setup_files(path).join("\0").as_bytes()),
            Question::FilesNamed(_) | Question::TestsUnder(_) => {
                xxh3_64(self.listing(question).join("\0").as_bytes())
            }
        }
    }
}

pub(super) fn hash_path(path: Option<&str>) -> u64 {
    path.map_or(0, |path| xxh3_64(path.as_bytes()))
}

/// A panic in one file's analysis leaves these maps whole, so the other files go on using them.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
