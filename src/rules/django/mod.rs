//! The checks of the `django/` rules, and what other rules may want to know about Django.

pub mod models;
pub mod views;

mod direct_user;
mod function_view;
mod missing_str;
mod n_plus_one;
mod plain_serializer;
mod query_in_view;
mod querysets;

use super::Check;

pub const CHECKS: &[(&str, Check)] = &[
    ("django/direct-user", direct_user::check),
    ("django/function-view", function_view::check),
    ("django/missing-str", missing_str::check),
    ("django/n-plus-one", n_plus_one::check),
    ("django/plain-serializer", plain_serializer::check),
    ("django/query-in-view", query_in_view::check),
];
