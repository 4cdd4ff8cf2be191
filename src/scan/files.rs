//! Analyses the source files in parallel, reusing the results that still hold.

use std::hash::Hash;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::memo::Entry;
use super::selection::Active;
use super::{Progress, Scanner, routes};
use crate::link::Project;
use crate::model::{Finding, Problem, Scan};
use crate::rules::{Ban, Earlier, Engine, Job};
use crate::syntax::{Language, import_specifiers};
use crate::workspace::{Workspace, is_generated, is_test};

/// The result for each file that could be read, in order of path.
pub type Entries<'w> = Vec<(&'w str, Arc<Entry>)>;

/// What was found in code: in each file, and by the rules that read routes.
pub struct Analysis<'w> {
    pub scan: Scan,
    pub entries: Entries<'w>,
    pub in_routes: Vec<Finding>,
}

impl Scanner {
    pub(super) fn analyse<'w>(
        &self,
        project: &Project<'w>,
        active: &Active,
        progress: Progress,
    ) -> Analysis<'w> {
        let bans = bans(active);
        let jobs = self.jobs(project.workspace, active, &bans);
        let mut is_on: Vec<bool> =
            (0..active.catalogue.rules().len()).map(|rule| active.is_on_by_default(rule)).collect();
        jobs.iter().flat_map(|(_, job)| &job.rules).for_each(|&rule| is_on[rule] = true);
        let rules: Vec<usize> = (0..is_on.len()).filter(|&rule| is_on[rule]).collect();
        let mut scan = Scan::default();
        scan.rules.extend(rules.iter().map(|&rule| active.catalogue.rules()[rule].id.clone()));
        let engine = self.engine(rules);

        let paths: Vec<&str> = jobs.iter().map(|(path, _)| *path).collect();
        let stamps = self.memo.recall(project, &paths);
        let route_files = self.route_files(project, &scan.rules);
        let done = AtomicUsize::new(0);
        let analyse_file = |((path, job), stamp): (&(&str, Job), Option<u128>)| {
            let result = isolated(path, || self.entry(project, &engine, job, stamp));
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
            result
        };
        let (routes, results): (_, Vec<_>) = rayon::join(
            || {
                route_files
                    .first()
                    .map(|first| isolated(first, || Ok(self.routes(project, &scan.rules, &route_files))))
            },
            || jobs.par_iter().zip(stamps).with_max_len(8).map(analyse_file).collect(),
        );

        let mut keep =
            |result: Result<Arc<Entry>, Problem>| result.map_err(|problem| scan.problems.push(problem)).ok();
        let entries: Entries =
            paths.into_iter().zip(results).filter_map(|(path, result)| Some((path, keep(result)?))).collect();
        let routes = routes.and_then(keep);
        self.memo.remember(
            entries
                .iter()
                .map(|(path, entry)| (*path, entry))
                .chain(routes.iter().map(|entry| (routes::KEY, entry))),
        );
        for (path, entry) in &entries {
            let Some(facts) = &entry.facts else {
                scan.skipped.generated_files += 1;
                continue;
            };
            scan.files.push((*path).to_owned());
            scan.findings.extend_from_slice(&facts.findings);
            scan.skipped.suppressed_findings += facts.suppressed;
            scan.problems.extend_from_slice(&facts.problems);
        }
        let routes = routes.and_then(|entry| entry.facts.clone()).unwrap_or_default();
        scan.problems.extend(routes.problems);
        Analysis { scan, entries, in_routes: routes.findings }
    }

    fn jobs<'w: 'b, 'b>(
        &self,
        workspace: &'w Workspace,
        active: &Active,
        bans: &'b [Ban],
    ) -> Vec<(&'w str, Job<'b>)> {
        let job = |path: &'w String| {
            let language = Language::of(path).filter(|_| is_scanned(path) && workspace.is_target(path))?;
            let covering =
                bans.iter().zip(active.instructions.symbol_bans()).filter(|(_, ban)| ban.covers(path));
            let (bans, ignore_suppressions) =
                (covering.map(|(ban, _)| ban).collect(), self.options.ignore_suppressions);
            Some((
                path.as_str(),
                Job { path, language, rules: active.rules_for(path), bans, ignore_suppressions },
            ))
        };
        workspace.files().par_iter().filter_map(job).collect()
    }

    fn entry(
        &self,
        project: &Project,
        engine: &Engine,
        job: &Job,
        stamp: Option<u128>,
    ) -> Result<Arc<Entry>, Problem> {
        let is_marked = project.workspace.is_marked_generated(job.path);
        let key = job_key(job, is_marked);
        let known = self.memo.find(project, job.path, || project.hash(job.path), key);
        if let Some((entry, _)) = known.as_ref().filter(|(_, stale)| stale.is_empty()) {
            return Ok(if entry.stamp == stamp {
                Arc::clone(entry)
            } else {
                Arc::new(Entry { stamp, ..Entry::clone(entry) })
            });
        }
        let text = project.workspace.read(job.path)?.text;
        let hash = xxh3_64(text.as_bytes());
        project.know_hash(job.path, hash);
        let imports = import_specifiers(job.language, &text);
        let may_hold_routes = crate::api::may_hold_routes(job.path, &text);
        let is_skipped = !self.options.include_generated && (is_marked || is_generated(job.path, &text));
        let known = known.as_ref().filter(|(entry, _)| entry.hash == hash);
        let earlier = known.and_then(|(entry, stale)| Some(Earlier { facts: entry.facts.as_ref()?, stale }));
        let facts = (!is_skipped).then(|| engine.analyse(project, job, text, earlier));
        Ok(Arc::new(Entry { stamp, hash, job: key, imports, may_hold_routes, facts }))
    }
}

/// The symbols that the instruction files ban, in their order.
fn bans(active: &Active) -> Vec<Ban> {
    let bans = active.instructions.symbol_bans().iter().map(|ban| Ban {
        symbol: ban.symbol.clone(),
        usage: ban.usage,
        is_package: ban.is_package,
        instruction: Some((ban.source.clone(), ban.message.clone())),
    });
    bans.collect()
}

/// JavaScript is scanned only where the `test/` rules have something to say.
fn is_scanned(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path);
    !Language::is_javascript(path)
        || is_test(path)
        || [".config.", ".conf.", "setup", "mocharc"].iter().any(|part| name.contains(part))
}

fn job_key(job: &Job, is_marked_generated: bool) -> u64 {
    let mut hasher = Xxh3::new();
    (&job.rules, &job.bans, is_marked_generated).hash(&mut hasher);
    hasher.digest()
}

/// Runs `work` so that a panic in it costs only the file `path`.
fn isolated<T>(path: &str, work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let reason = format!(
            "skipped after an internal error ({}); this is a bug in oldhabits {}, please report it in the \
             project's issue tracker with this message and, if you can, the file",
            cause.unwrap_or("no message"),
            env!("CARGO_PKG_VERSION"),
        );
        Err(Problem { path: path.to_owned(), reason })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_problem_that_says_how_to_report_it() {
        let problem = isolated::<()>("a.py", || panic!("index out of range")).unwrap_err();
        assert_eq!(problem.path, "a.py");
        assert!(problem.reason.contains("index out of range") && problem.reason.contains("issue tracker"));
        assert_eq!(isolated("b.py", || Ok(1)), Ok(1));
    }
}
