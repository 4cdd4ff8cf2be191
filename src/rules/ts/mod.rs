//! The checks of the `ts/` rules.

mod as_any;
mod casts;
mod dense_type;
mod double_cast;
mod duplicate_schema_type;
mod explicit_any;
mod inferred_type_chain;
mod literal_cast;
mod missing_return_type;
mod namespace;
mod nested_conditional_type;
mod non_null_assertion;
mod optional_state;
mod oversized_type;
mod trpc_missing_output;
mod tsconfig;
mod types;
mod unbranded_ids;
mod unexplained_cast;
mod unexplained_suppression;
mod unvalidated_data;

pub use tsconfig::check_project;

use super::Check;

pub const CHECKS: &[(&str, Check)] = &[
    ("ts/as-any", as_any::check),
    ("ts/dense-type", dense_type::check),
    ("ts/double-cast", double_cast::check),
    ("ts/duplicate-schema-type", duplicate_schema_type::check),
    ("ts/explicit-any", explicit_any::check),
    ("ts/inferred-type-chain", inferred_type_chain::check),
    ("ts/missing-return-type", missing_return_type::check),
    ("ts/namespace", namespace::check),
    ("ts/nested-conditional-type", nested_conditional_type::check),
    ("ts/non-null-assertion", non_null_assertion::check),
    ("ts/optional-state", optional_state::check),
    ("ts/oversized-type", oversized_type::check),
    ("ts/prefer-satisfies", literal_cast::check),
    ("ts/test-cast", literal_cast::check),
    ("ts/trpc-missing-output", trpc_missing_output::check),
    ("ts/unbranded-ids", unbranded_ids::check),
    ("ts/unexplained-cast", unexplained_cast::check),
    ("ts/unexplained-suppression", unexplained_suppression::check),
    ("ts/unvalidated-data", unvalidated_data::check),
];
