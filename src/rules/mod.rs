//! The rule catalogue and the engine that runs it on one file.
//!
//! A rule is a page and a query. Where a query cannot say it all, a check in its family's folder
//! looks at each match and reports.

mod bans;
mod context;
mod custom;
mod definition;
mod engine;
mod facts;
mod library;
mod overlap;
mod page;
mod predicates;
mod queries;
mod suppression;
mod triggers;

pub mod django;
pub mod mocks;
pub mod py;
pub mod test;
pub mod ts;

pub use bans::Ban;
pub use context::{Check, Context, Hit, Sweep};
pub use engine::{Earlier, Engine, Job};
pub use facts::{Answers, Facts};
pub use library::Library;
pub use suppression::is_suppressed_in_text;

/// The checks of every family, by rule id.
const CHECKS: [&[(&str, Check)]; 4] = [django::CHECKS, py::CHECKS, test::CHECKS, ts::CHECKS];
const SWEEPS: [&[(&str, Sweep)]; 2] = [mocks::SWEEPS, test::SWEEPS];
