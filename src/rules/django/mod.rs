//! The checks of the `django/` rules.

use super::Check;

pub const CHECKS: &[(&str, Check)] = &[];
