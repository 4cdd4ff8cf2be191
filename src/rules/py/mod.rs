//! The checks of the `py/` rules.

use super::Check;

pub const CHECKS: &[(&str, Check)] = &[];
