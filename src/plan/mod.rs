//! Turns findings into decisions: a ranking, a gate, a trend, a checklist, edits.

pub mod checklist;
pub mod fix;
pub mod gate;
pub mod prompt;
pub mod rank;
pub mod trend;
