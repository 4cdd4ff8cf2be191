//! Reads what a sentence thinks of the things that it names, with no model.
//!
//! A text is cut into tokens and clauses. Within a clause, cue words set an attitude that the names after
//! them take on; verdicts reach back to their subject; pronouns and headings carry it between clauses.

mod attitude;
mod clauses;
mod cues;
mod frame;
mod lexicon;
mod pattern;
mod reader;
pub mod tokens;
mod walk;

pub use attitude::{Attitude, Reading, Support};
pub use frame::Frame;
pub use pattern::Patterns;
pub use reader::read;
