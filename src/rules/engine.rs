//! Runs the active rules on one file.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::definition::Files;
use super::queries::{self, Compiled, Pattern};
use super::triggers::Triggers;
use super::{Answers, Ban, Context, Facts, Hit, Library, overlap, suppression};
use crate::link::{Linker, Project};
use crate::model::{Finding, Problem, Rule};
use crate::syntax::{Damage, Depth, Language, Match, Module, Region};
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

/// An earlier result for the same text, of which only the `stale` rules need to run again.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub facts: &'a Facts,
    pub stale: &'a [usize],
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

    pub fn analyse(&self, project: &Project, job: &Job, text: String, earlier: Option<Earlier>) -> Facts {
        let earlier = earlier.filter(|earlier| earlier.facts.problems.is_empty());
        let is_due = |rule: &usize| earlier.is_none_or(|earlier| earlier.stale.contains(rule));
        let mut module = Module::new(job.path, text, job.language, project.depth);
        let is_test = is_test(job.path);
        let rules: Vec<usize> = job
            .rules
            .iter()
            .copied()
            .filter(is_due)
            .filter(|&rule| self.applies(rule, job, is_test))
            .collect();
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
                let facts = self.run(&linker, skimmed, job, &rules, earlier, selection.into_iter());
                if !skimmed.in_doubt() {
                    return facts;
                }
            }
            module = Module::new(job.path, skimmed.text.clone(), job.language, Depth::Whole);
        }
        let linker = Linker::new(project);
        let module = linker.adopt(module);
        let mut facts =
            self.run(&linker, module, job, &rules, earlier, std::iter::once((Region::FILE, rules.clone())));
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
        earlier: Option<Earlier>,
        regions: impl Iterator<Item = (Region, Vec<usize>)>,
    ) -> Facts {
        let findings = RefCell::new(Vec::new());
        let is_test = is_test(job.path);
        let context =
            |rule: usize| Context { linker, module, rule: self.rule(rule), is_test, findings: &findings };
        // All regions are parsed before any check runs, so that no look-up parses one a second time.
        let mut problems = BTreeSet::new();
        let matches = self.matches(module, regions, &mut problems);
        let mut answers = Answers::default();
        for &rule in rules {
            let own = matches.iter().filter(|(pattern, _)| pattern.rule == rule);
            self.apply(rule, &context(rule), job, own);
            answers.add(rule, linker.take_answers());
        }
        if let Some(Earlier { facts, stale }) = earlier {
            let holds = |finding: &&Finding| {
                finding.rule != suppression::UNUSED
                    && stale.iter().all(|&rule| self.rule(rule).id != finding.rule)
            };
            findings.borrow_mut().extend(facts.findings.iter().chain(&facts.dropped).filter(holds).cloned());
            answers.keep(&facts.answers, stale);
        }
        let mut dropped = overlap::take_superseded(&self.library.catalogue, &mut findings.borrow_mut());
        let silenced =
            if job.ignore_suppressions { Vec::new() } else { self.suppress(&findings, job, context) };
        let suppressed = silenced.len();
        dropped.extend(silenced);
        if linker.met_long_chain() {
            problems.insert(
                "a name is re-exported too many times to follow; findings about it may be missing".to_owned(),
            );
        }
        let problems = problems.into_iter().map(|reason| job.problem(reason)).collect();
        Facts { findings: findings.take(), dropped, suppressed, problems, answers: answers.finish() }
    }

    fn matches<'a>(
        &'a self,
        module: &'a Module,
        regions: impl Iterator<Item = (Region, Vec<usize>)>,
        problems: &mut BTreeSet<String>,
    ) -> Vec<(&'a Pattern, Match<'a>)> {
        let mut matches = Vec::new();
        for (region, wanted) in regions {
            let is_wanted =
                |compiled: &&Compiled| compiled.patterns.iter().any(|pattern| wanted.contains(&pattern.rule));
            let compiled: Vec<&Compiled> = self.queries(module.language).iter().filter(is_wanted).collect();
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
        matches
    }

    /// Lets one rule report: on its matches, by its sweep, and by its bans.
    fn apply<'m, 'a: 'm>(
        &self,
        rule: usize,
        context: &Context<'a>,
        job: &Job,
        matches: impl Iterator<Item = &'m (&'a Pattern, Match<'a>)>,
    ) {
        let definition = &self.library.definitions[rule];
        let holds = |(pattern, found): &&(&Pattern, Match<'a>)| {
            pattern.predicates.iter().all(|it| it.holds(context.linker, found))
        };
        for (pattern, found) in matches.filter(holds) {
            match (definition.check, found.get("finding"), &pattern.category) {
                (Some(check), ..) => check(context, found),
                (None, Some(node), Some(category)) => context.report(Hit::at(node).category(category)),
                (None, Some(node), None) => context.report(Hit::at(node)),
                (None, None, _) => {}
            }
        }
        if let Some(sweep) = definition.sweep {
            sweep(context);
        }
        let instructed = job.bans.iter().copied().filter(|_| context.rule.id == BANNED_SYMBOL);
        definition.ban.iter().chain(instructed).for_each(|ban| ban.run(context));
    }

    /// Takes out the findings that comments silence, and reports the comments that silence none.
    fn suppress<'a>(
        &self,
        findings: &RefCell<Vec<Finding>>,
        job: &Job,
        context: impl Fn(usize) -> Context<'a>,
    ) -> Vec<Finding> {
        let Some(&any_rule) = job.rules.first() else { return Vec::new() };
        let (module, catalogue) = (context(any_rule).module, &self.library.catalogue);
        if findings.borrow().is_empty() && !module.text.contains("oldhabits:") {
            return Vec::new();
        }
        let mut suppressions = suppression::read(module);
        let is_silenced = |finding: &mut Finding| {
            let Some(rule) = catalogue.get(&finding.rule) else { return false };
            // Each is asked, so that each learns that it is used.
            suppressions.iter_mut().map(|it| it.silences(finding, rule)).filter(|&silences| silences).count()
                > 0
        };
        let silenced = findings.borrow_mut().extract_if(.., is_silenced).collect();
        if let Some(&unused) = job.rules.iter().find(|&&rule| self.rule(rule).id == suppression::UNUSED) {
            // The `api/` rules run later, over the whole repository.
            let ran = |rule: &Rule| {
                rule.family() != "api" && job.rules.iter().any(|&on| self.rule(on).id == rule.id)
            };
            suppressions
                .iter()
                .for_each(|suppression| suppression.report_if_unused(&context(unused), catalogue, ran));
        }
        silenced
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
