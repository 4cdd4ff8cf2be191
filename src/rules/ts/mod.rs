//! The checks of the `ts/` rules.

use super::Check;

pub const CHECKS: &[(&str, Check)] = &[];

/// Runs the rules that read `tsconfig.json` files.
pub fn check_project(
    _: &crate::workspace::Workspace,
    _: &crate::model::Catalogue,
    _: &mut crate::model::Scan,
) {
}
