//! The checks of the `mocks/` rules.

use super::Check;

pub const CHECKS: &[(&str, Check)] = &[];
