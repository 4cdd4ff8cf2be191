//! The HTTP routes of a repository and their conventions.

/// Runs the `api/` rules that are in `scan.rules`.
pub fn check(_: &crate::link::Project, _: &crate::model::Catalogue, _: &mut crate::model::Scan) {}
