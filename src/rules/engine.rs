//! Runs the active rules on one file.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::definition::Files;
use super::queries::{self, Compiled};
use super::triggers::Triggers;
use super::{Ban, Context, Hit, Library, suppression};
use crate::link::{Linker, Project, Question};
use crate::model::{Finding, Problem, Rule};
use crate::syntax::{Damage, Depth, Language, Module, Region};
use crate::workspace::is_test;

const BANNED_SYMBOL: &str = "context/banned-symbol";

/// What to do with one file.
pub struct Job<'a> {
    pub path: &'a str,
    pub language: Language,
    /// The rules that are on for it, as indexes into the catalogue.
    pub rules: Vec<usize>,
    /// The symbols that instruction files ban in it.
    pub bans: Vec<&'a Ban>,
    pub ignore_suppressions: bool,
}

impl Job<'_> {
    fn problem(&self, reason: String) -> Problem {
        Problem { path: self.path.to_owned(), reason }
    }
}

/// The result for one file. It holds while the file, its job and the answers are the same.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Facts {
    pub findings: Vec<Finding>,
    pub suppressed: usize,
    pub problems: Vec<Problem>,
    pub answers: Vec<(Question, u64)>,
}

pub struct Engine {
    library: Arc<Library>,
    /// The rules that are on for any file.
    rules: Vec<usize>,
    triggers: [OnceLock<Triggers>; 3],
    /// One query for the built-in rules, and one for each of a team's own, which can hit a limit alone.
    queries: [OnceLock<Vec<Compiled>>; 3],
}

impl Engine {
    pub fn new(library: Arc<Library>, rules: Vec<usize>) -> Self {
        Self { library, rules, triggers: Default::default(), queries: Default::default() }
    }

    pub fn analyse(&self, project: &Project, job: &Job, text: String) -> Facts {
        let mut module = Module::new(job.path, text, job.language, project.depth);
        let is_test = is_test(job.path);
        let rules: Vec<usize> =
            job.rules.iter().copied().filter(|&rule| self.applies(rule, job, is_test)).collect();
        let definitions = &self.library.definitions;
        if !module.is_whole() {
            let queried: Vec<usize> = rules
                .iter()
                .copied()
                .filter(|&rule| definitions[rule].query(job.language).is_some())
                .collect();
            let selection = self.triggers(job.language).select(&mut module, &queried, definitions);
            let linker = Linker::new(project);
            let skimmed = linker.adopt(module);
            if let Some(selection) = selection {
                let facts = self.run(&linker, skimmed, job, &rules, selection.into_iter());
                if !skimmed.in_doubt() {
                    return facts;
                }
            }
            module = Module::new(job.path, skimmed.text.clone(), job.language, Depth::Whole);
        }
        let linker = Linker::new(project);
        let module = linker.adopt(module);
        let mut facts =
            self.run(&linker, module, job, &rules, std::iter::once((Region::FILE, rules.clone())));
        if matches!(module.damage(), Some(Damage::TooDeep | Damage::OverBudget)) {
            facts = Facts::default();
        }
        facts.problems.extend(module.damage().map(|damage| job.problem(damage.to_string())));
        facts
    }

    fn applies(&self, rule: usize, job: &Job, is_test: bool) -> bool {
        let family = self.rule(rule).family();
        let reads_file = matches!(family, "test" | "meta") || !Language::is_javascript(job.path);
        reads_file
            && match self.library.definitions[rule].files {
                Files::All => true,
                Files::Tests => is_test,
                Files::Source => !is_test,
            }
    }

    fn run<'a>(
        &'a self,
        linker: &'a Linker<'a>,
        module: &'a Module,
        job: &Job,
        rules: &[usize],
        regions: impl Iterator<Item = (Region, Vec<usize>)>,
    ) -> Facts {
        let findings = RefCell::new(Vec::new());
        let is_test = is_test(job.path);
        let context =
            |rule: usize| Context { linker, module, rule: self.rule(rule), is_test, findings: &findings };
        let mut problems = BTreeSet::new();
        // All regions are parsed before any check runs, so that no look-up parses one a second time.
        let mut matches = Vec::new();
        for (region, wanted) in regions {
            let is_wanted =
                |compiled: &&Compiled| compiled.patterns.iter().any(|pattern| wanted.contains(&pattern.rule));
            let compiled: Vec<&Compiled> = self.queries(job.language).iter().filter(is_wanted).collect();
            let queries: Vec<_> = compiled.iter().map(|compiled| &compiled.query).collect();
            let results = module.query(region, &queries, |query, pattern| {
                wanted.contains(&compiled[query].patterns[pattern].rule)
            });
            for (compiled, result) in compiled.into_iter().zip(results) {
                match result {
                    Some(found) => matches
                        .extend(found.into_iter().map(|found| (&compiled.patterns[found.pattern], found))),
                    None => _ = problems.insert(self.limit_reached(compiled)),
                }
            }
        }
        for (pattern, found) in matches {
            if !pattern.predicates.iter().all(|predicate| predicate.holds(linker, &found)) {
                continue;
            }
            match (self.library.definitions[pattern.rule].check, found.get("finding"), &pattern.category) {
                (Some(check), ..) => check(&context(pattern.rule), &found),
                (None, Some(node), Some(category)) => {
                    context(pattern.rule).report(Hit::at(node).category(category))
                }
                (None, Some(node), None) => context(pattern.rule).report(Hit::at(node)),
                (None, None, _) => {}
            }
        }
        for &rule in rules {
            if let Some(sweep) = self.library.definitions[rule].sweep {
                sweep(&context(rule));
            }
            let instructed = job.bans.iter().copied().filter(|_| self.rule(rule).id == BANNED_SYMBOL);
            self.library.definitions[rule]
                .ban
                .iter()
                .chain(instructed)
                .for_each(|ban| ban.run(&context(rule)));
        }
        self.drop_repeats(&mut findings.borrow_mut());
        let suppressed = if job.ignore_suppressions { 0 } else { self.suppress(&findings, job, context) };
        if linker.met_long_chain() {
            problems.insert(
                "a name is re-exported too many times to follow; findings about it may be missing".to_owned(),
            );
        }
        let answers = linker.answers().into_iter().collect();
        Facts {
            findings: findings.take(),
            suppressed,
            problems: problems.into_iter().map(|reason| job.problem(reason)).collect(),
            answers,
        }
    }

    /// Keeps one finding of each fault: no rule reports a place twice, or where another supersedes it.
    fn drop_repeats(&self, findings: &mut Vec<Finding>) {
        findings.sort_by(|a, b| (a.span, &a.rule).cmp(&(b.span, &b.rule)));
        findings.dedup_by(|a, b| a.span == b.span && a.rule == b.rule);
        let mut superseded = vec![false; findings.len()];
        let ends = |finding: &Finding| (finding.span.end_line, finding.span.end_column);
        let supersedes = |a: &Finding, b: &Finding| {
            self.library.catalogue.get(&a.rule).is_some_and(|rule| rule.supersedes.contains(&b.rule))
        };
        for (index, outer) in findings.iter().enumerate() {
            let overlapping = findings[index + 1..]
                .iter()
                .take_while(|inner| (inner.span.line, inner.span.column) < ends(outer));
            for (offset, inner) in
                overlapping.enumerate().take(100).filter(|(_, inner)| inner.rule != outer.rule)
            {
                superseded[index + 1 + offset] |= supersedes(outer, inner);
                superseded[index] |= supersedes(inner, outer);
            }
        }
        let mut superseded = superseded.into_iter();
        findings.retain(|_| superseded.next() == Some(false));
    }

    /// Removes the findings that comments silence and counts them, and reports the comments that silence none.
    fn suppress<'a>(
        &self,
        findings: &RefCell<Vec<Finding>>,
        job: &Job,
        context: impl Fn(usize) -> Context<'a>,
    ) -> usize {
        let Some(&any_rule) = job.rules.first() else { return 0 };
        let (module, catalogue) = (context(any_rule).module, &self.library.catalogue);
        let before = findings.borrow().len();
        if before == 0 && !module.text.contains("oldhabits:") {
            return 0;
        }
        let mut suppressions = suppression::read(module);
        findings.borrow_mut().retain(|finding| {
            let Some(rule) = catalogue.get(&finding.rule) else { return true };
            // Each is asked, so that each learns that it is used.
            suppressions
                .iter_mut()
                .map(|suppression| suppression.silences(finding, rule))
                .filter(|&silences| silences)
                .count()
                == 0
        });
        let suppressed = before - findings.borrow().len();
        if let Some(&unused) = job.rules.iter().find(|&&rule| self.rule(rule).id == suppression::UNUSED) {
            // The `api/` rules run later, over the whole repository.
            let ran = |rule: &Rule| {
                rule.family() != "api" && job.rules.iter().any(|&on| self.rule(on).id == rule.id)
            };
            suppressions
                .iter()
                .for_each(|suppression| suppression.report_if_unused(&context(unused), catalogue, ran));
        }
        suppressed
    }

    fn limit_reached(&self, compiled: &Compiled) -> String {
        match compiled
            .patterns
            .first()
            .map(|pattern| self.rule(pattern.rule))
            .filter(|rule| rule.family() == "custom")
        {
            Some(rule) => format!(
                "the query of `{}` hit its match limit here, so it was not applied; make it narrower",
                rule.id
            ),
            None => "the built-in queries hit their match limit here; findings may be missing".to_owned(),
        }
    }

    fn rule(&self, index: usize) -> &Rule {
        &self.library.catalogue.rules()[index]
    }

    fn triggers(&self, language: Language) -> &Triggers {
        self.triggers[language as usize].get_or_init(|| {
            let definitions = self.rules.iter().map(|&rule| (rule, &self.library.definitions[rule]));
            Triggers::new(definitions.filter(|(_, definition)| definition.query(language).is_some()))
        })
    }

    fn queries(&self, language: Language) -> &[Compiled] {
        self.queries[language as usize].get_or_init(|| {
            let files = self
                .rules
                .iter()
                .filter_map(|&rule| Some((rule, self.library.definitions[rule].query(language)?)));
            let (own, built_in): (Vec<_>, Vec<_>) =
                files.partition(|(rule, _)| self.rule(*rule).family() == "custom");
            let groups = own.chunks(1).chain(Some(built_in.as_slice()).filter(|files| !files.is_empty()));
            groups
                .map(|files| queries::compile(language, files).unwrap_or_else(|error| panic!("{error}")))
                .collect()
        })
    }
}
