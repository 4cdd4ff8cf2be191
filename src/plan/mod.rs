//! Turns findings into decisions: a ranking, a gate, a trend, a checklist, edits.

pub mod checklist;
pub mod context;
pub mod fix;
pub mod gate;
pub mod hook;
pub mod prompt;
pub mod rank;
pub mod scaffold;
pub mod trend;
