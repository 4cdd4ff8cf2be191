//! Keeps imported modules outlined and parsed for the next file, or the next commit, that needs them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::syntax::Module;

/// How many bytes of text are kept, at first and for a run over many commits.
const FOR_ONE_SCAN: usize = 6 << 20;
const FOR_HISTORY: usize = 20 << 20;

/// A module's path and the hash of its text.
type Key = (String, u64);

pub struct Shelf(Mutex<Modules>);

#[derive(Default)]
struct Modules {
    /// Each with whether it was asked for since it last came up for removal.
    by_key: FxHashMap<Key, (Arc<Module>, bool)>,
    oldest_first: VecDeque<Key>,
    bytes: usize,
    max_bytes: usize,
}

impl Default for Shelf {
    fn default() -> Self {
        Self(Mutex::new(Modules { max_bytes: FOR_ONE_SCAN, ..Modules::default() }))
    }
}

impl Shelf {
    /// Makes room for the modules that each commit of a long run will ask for again.
    pub fn widen(&self) {
        self.modules().max_bytes = FOR_HISTORY;
    }

    fn modules(&self) -> MutexGuard<'_, Modules> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, key: &Key) -> Option<Arc<Module>> {
        let mut modules = self.modules();
        let (module, is_used) = modules.by_key.get_mut(key)?;
        *is_used = true;
        Some(Arc::clone(module))
    }

    pub(super) fn put(&self, key: Key, module: Module) -> Arc<Module> {
        let module = Arc::new(module);
        // They are freed after the lock is.
        let mut removed = Vec::new();
        let mut modules = self.modules();
        if modules.by_key.insert(key.clone(), (Arc::clone(&module), false)).is_none() {
            modules.bytes += module.text.len();
            modules.oldest_first.push_back(key);
        }
        while modules.bytes > modules.max_bytes
            && let Some(oldest) = modules.oldest_first.pop_front()
        {
            if modules.by_key.get_mut(&oldest).is_some_and(|(_, is_used)| std::mem::take(is_used)) {
                modules.oldest_first.push_back(oldest);
            } else if let Some((unused, _)) = modules.by_key.remove(&oldest) {
                modules.bytes -= unused.text.len();
                removed.push(unused);
            }
        }
        module
    }
}
