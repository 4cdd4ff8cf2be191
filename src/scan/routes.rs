//! Runs the `api/` rules, which read a whole service, and remembers their result as a file's is.

use std::collections::BTreeSet;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

use super::Scanner;
use super::memo::Entry;
use crate::api;
use crate::link::{Linker, Project};
use crate::model::Scan;
use crate::rules::{Answers, Facts};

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
        let known = self.memo.find(project, KEY, || hash, job).filter(|(_, stale)| stale.is_empty());
        known.map(|(entry, _)| entry).unwrap_or_else(|| {
            let linker = Linker::new(project);
            let mut scan = Scan { rules: rules.clone(), ..Scan::default() };
            api::check(&linker, files, self.catalogue(), &mut scan);
            // These rules always run together, so the questions are filed under the first.
            let mut answers = Answers::default();
            answers.add(0, linker.take_answers());
            let facts = Facts {
                findings: scan.findings,
                problems: scan.problems,
                answers: answers.finish(),
                ..Facts::default()
            };
            Arc::new(Entry { hash, job, facts: Some(facts), ..Entry::default() })
        })
    }
}
