//! The HTTP routes of a repository and their conventions.
//!
//! `frameworks` reads the routes, with `evaluate` to follow prefixes and routers across files.
//! `handlers` reads what a route takes and answers, `polls` counts those answers per service, and
//! `rules` and `inventory` report on them. All input comes through one linker, so it can be cached.

mod candidates;
mod evaluate;
mod frameworks;
mod handlers;
mod inventory;
mod path;
mod polls;
mod route;
mod rules;

pub use candidates::{candidates, may_hold_routes};
pub use inventory::{Convention, Endpoint, Inventory, Service};
pub use polls::Topic;
pub use rules::check;
