//! Runs the `api/` rules, which read a whole service, and remembers their result as a file's is.

use std::collections::BTreeSet;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::Scanner;
use super::memo::Entry;
use crate::api;
use crate::link::{Linker, Project};
use crate::model::Scan;
use crate::rules::Facts;

/// What the result is remembered under. No file has this path.
pub const KEY: &str = "/routes";

impl Scanner {
    /// The files that the `api/` rules among `rules` need to read.
    pub(super) fn route_files(&self, project: &Project, rules: &BTreeSet<String>) -> Vec<String> {
        if !rules.iter().any(|rule| rule.starts_with("api/")) {
            return Vec::new();
        }
        api::candidates(project.workspace, |path| self.memo.may_hold_routes(project, path))
    }

    pub(super) fn routes(&self, project: &Project, rules: &BTreeSet<String>, files: &[String]) -> Arc<Entry> {
        let (hash, job) = (xxh3_64(files.join("\0").as_bytes()), xxh3_64(format!("{rules:?}").as_bytes()));
        self.memo.find(project, KEY, || hash, job).unwrap_or_else(|| {
            let linker = Linker::new(project);
            let mut scan = Scan { rules: rules.clone(), ..Scan::default() };
            api::check(&linker, files, self.catalogue(), &mut scan);
            let answers = linker.answers().into_iter().collect();
            let facts = Facts { findings: scan.findings, suppressed: 0, problems: scan.problems, answers };
            Arc::new(Entry { hash, job, facts: Some(facts), ..Entry::default() })
        })
    }
}
