//! The checks of the `py/` rules, and what other rules may want to know about Python and its libraries.

pub mod evaluation;
pub mod handlers;
pub mod names;
pub mod sqlalchemy;
pub mod types;

mod legacy_query;
mod legacy_super;
pub mod legacy_typing;
mod optional_union;

use super::Check;

pub const CHECKS: &[(&str, Check)] = &[
    ("py/legacy-query", legacy_query::check),
    ("py/legacy-super", legacy_super::check),
    ("py/legacy-typing", legacy_typing::check),
    ("py/optional-union", optional_union::check),
];
