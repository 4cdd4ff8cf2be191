//! Keeps imported modules outlined and parsed for the next file, or the next commit, that needs them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::syntax::Module;

/// The oldest modules go when their texts add up to more than this.
const MAX_BYTES: usize = 6 << 20;

/// A module's path and the hash of its text.
type Key = (String, u64);

#[derive(Default)]
pub struct Shelf(Mutex<Modules>);

#[derive(Default)]
struct Modules {
    by_key: FxHashMap<Key, Arc<Module>>,
    oldest_first: VecDeque<Key>,
    bytes: usize,
}

impl Shelf {
    pub(super) fn get(&self, key: &Key) -> Option<Arc<Module>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).by_key.get(key).cloned()
    }

    pub(super) fn put(&self, key: Key, module: Module) -> Arc<Module> {
        let module = Arc::new(module);
        let mut modules = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if modules.by_key.insert(key.clone(), Arc::clone(&module)).is_none() {
            modules.bytes += module.text.len();
            modules.oldest_first.push_back(key);
        }
        while modules.bytes > MAX_BYTES
            && let Some(oldest) = modules.oldest_first.pop_front()
        {
            modules.bytes -= modules.by_key.remove(&oldest).map_or(0, |module| module.text.len());
        }
        module
    }
}
