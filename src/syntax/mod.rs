//! Skimming, parsing and name resolution within one file.
//!
//! A [`Module`] looks like one syntax tree, but a lexer has only outlined it: each statement is
//! parsed the first time that something looks at it. Code that walks [`Node`]s therefore gives the
//! same answer with and without the skim, and pays only for what it visits.

mod fragment;
mod identity;
mod imports;
mod language;
mod lines;
mod module;
mod names;
mod node;
mod outline;
mod query;
mod repair;
mod shapes;
mod words;

pub use fragment::Damage;
pub use imports::import_specifiers;
pub use language::{Language, use_fast_allocator};
pub use module::{Depth, Module, Region};
pub use names::{Binding, Bound};
pub use node::Node;
pub use query::Match;
pub use words::{is_word_byte, occurrences};
