//! Ends a recursive look-up that has gone on too long, as it would round a cycle.

use std::cell::Cell;

pub struct Budget {
    /// How many steps may be open at once, and how many one question may take in all.
    max_depth: u32,
    max_steps: u32,
    depth: Cell<u32>,
    steps: Cell<u32>,
}

impl Budget {
    pub fn new(max_depth: u32, max_steps: u32) -> Self {
        Self { max_depth, max_steps, depth: Cell::new(0), steps: Cell::new(0) }
    }

    /// Runs `work`, or gives nothing if the question that it is part of has used up its steps.
    pub fn step<T>(&self, work: impl FnOnce() -> Option<T>) -> Option<T> {
        let depth = self.depth.get();
        self.steps.set(if depth == 0 { 0 } else { self.steps.get() + 1 });
        if depth >= self.max_depth || self.steps.get() >= self.max_steps {
            return None;
        }
        self.depth.set(depth + 1);
        let result = work();
        self.depth.set(depth);
        result
    }
}
