//! The linker's view of a workspace, shared by all threads.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::syntax::{Depth, Language, Module};
use crate::workspace::{Workspace, Zone, is_test, paths};

/// How much imported source stays outlined and parsed for the next file that imports it.
const KEPT_BYTES: usize = 6 << 20;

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
}

pub struct Project<'w> {
    pub workspace: &'w Workspace,
    pub depth: Depth,
    kept: Mutex<Kept>,
    hashes: Mutex<FxHashMap<String, u64>>,
}

#[derive(Default)]
struct Kept {
    modules: FxHashMap<String, Arc<Module>>,
    oldest_first: VecDeque<String>,
    bytes: usize,
}

impl<'w> Project<'w> {
    pub fn new(workspace: &'w Workspace, depth: Depth) -> Self {
        Self { workspace, depth, kept: Mutex::default(), hashes: Mutex::default() }
    }

    pub(super) fn module(&self, path: &str) -> Option<Arc<Module>> {
        if let Some(module) = lock(&self.kept).modules.get(path) {
            return Some(Arc::clone(module));
        }
        let language = Language::of(path)?;
        let module = Arc::new(Module::new(path, self.read(path)?, language, self.depth));
        let mut kept = lock(&self.kept);
        if kept.modules.insert(path.to_owned(), Arc::clone(&module)).is_none() {
            kept.bytes += module.text.len();
            kept.oldest_first.push_back(path.to_owned());
        }
        while kept.bytes > KEPT_BYTES
            && let Some(oldest) = kept.oldest_first.pop_front()
        {
            kept.bytes -= kept.modules.remove(&oldest).map_or(0, |module| module.text.len());
        }
        Some(module)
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

    pub(super) fn files_named(&self, name: &str) -> impl Iterator<Item = &'w str> {
        let files = self.workspace.files().iter().map(String::as_str);
        files.filter(move |path| {
            path.strip_suffix(name).is_some_and(|folder| folder.is_empty() || folder.ends_with('/'))
        })
    }

    pub(super) fn tests_under(&self, folder: &str) -> impl Iterator<Item = &'w str> {
        let files = self.workspace.files().iter().map(String::as_str);
        files.filter(move |path| paths::within(folder, path).is_some() && is_test(path))
    }

    pub fn answer(&self, question: &Question) -> u64 {
        let workspace = self.workspace;
        match question {
            Question::Source(path) => self.hash(path),
            Question::Import { from, specifier } => hash_path(self.resolve(from, specifier).as_deref()),
            Question::DependsOn { path, package } => workspace.version(path, package).is_some().into(),
            Question::IsEntryPoint(path) => workspace.is_entry_point(path).into(),
            Question::IsLoose(path) => (workspace.zone(path) == Zone::Loose).into(),
            Question::HasFile(path) => workspace.has_file(path).into(),
            Question::TestsUnder(folder) => {
                xxh3_64(self.tests_under(folder).collect::<Vec<_>>().join("\0").as_bytes())
            }
            Question::FilesNamed(name) => {
                xxh3_64(self.files_named(name).collect::<Vec<_>>().join("\0").as_bytes())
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
