//! The checks of the `test/` rules.

use super::{Check, Sweep};

pub const SWEEPS: &[(&str, Sweep)] = &[];

pub const CHECKS: &[(&str, Check)] = &[];

/// Runs the rules that read a test runner's configuration.
pub fn check_project(
    _: &crate::workspace::Workspace,
    _: &crate::model::Catalogue,
    _: &mut crate::model::Scan,
) {
}
