//! One file per output format.

pub mod api;
pub mod catalogue;
pub mod checklist;
pub mod flaky;
pub mod prompt;
pub mod scan;
pub mod text;
pub mod trend;
