//! The checks of the `py/` rules, and what other rules may want to know about Python and its libraries.

pub mod evaluation;
pub mod handlers;
pub mod names;
pub mod sqlalchemy;
pub mod types;

mod blocking_in_async;
mod dict_return;
mod direct_environ;
mod legacy_column;
mod legacy_query;
mod legacy_super;
pub mod legacy_typing;
mod missing_annotations;
mod missing_downgrade;
mod mutable_default;
mod optional_union;
mod percent_format;
mod print_logging;
pub mod pydantic_v1;
mod roles;
mod sql_in_handler;
mod star_import;
mod swallowed_exception;
mod unsafe_migration;

use super::Check;

pub const CHECKS: &[(&str, Check)] = &[
    ("py/blocking-in-async", blocking_in_async::check),
    ("py/dict-return", dict_return::check),
    ("py/direct-environ", direct_environ::check),
    ("py/legacy-column", legacy_column::check),
    ("py/legacy-query", legacy_query::check),
    ("py/legacy-super", legacy_super::check),
    ("py/legacy-typing", legacy_typing::check),
    ("py/missing-annotations", missing_annotations::check),
    ("py/missing-downgrade", missing_downgrade::check),
    ("py/mutable-default", mutable_default::check),
    ("py/optional-union", optional_union::check),
    ("py/percent-format", percent_format::check),
    ("py/print-logging", print_logging::check),
    ("py/pydantic-v1", pydantic_v1::check),
    ("py/sql-in-handler", sql_in_handler::check),
    ("py/star-import", star_import::check),
    ("py/swallowed-exception", swallowed_exception::check),
    ("py/unsafe-migration", unsafe_migration::check),
];
