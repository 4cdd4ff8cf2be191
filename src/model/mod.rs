//! The plain data that every stage shares.

mod error;
mod finding;
mod rule;
mod scan;

pub use error::{InputError, nearest};
pub use finding::{Blocker, Confidence, Finding, Identity, Problem, Related, Severity, Span};
pub use rule::{Catalogue, Example, FixSafety, Kind, Rule, Usage};
pub use scan::{Convention, Scan, Stance};
