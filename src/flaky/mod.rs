//! Diagnoses flaky tests: JUnit reports say which they are, and the `test/` findings around them say why.

mod causes;
mod commands;
mod junit;
mod locate;
mod messages;
mod pattern;
mod runs;

use std::cmp::Reverse;

pub use pattern::Pattern;
pub use runs::Runs;

use crate::link::{Linker, Project};
use crate::model::Scan;
use crate::rules::test::suite::Block;
use causes::{Cause, Causes};
use commands::Target;
use runs::History;

/// A pattern is named only on evidence of this weight. One vague message, such as a timeout, has less.
const ENOUGH: u8 = 2;

#[derive(Debug, Default)]
pub struct Findings {
    /// How many reports were read. With none, `tests` are those at risk by their source alone.
    pub reports: usize,
    /// How many different tests the reports hold.
    pub seen: usize,
    /// Worst first.
    pub tests: Vec<Diagnosis>,
    /// The tests that never passed.
    pub broken: Vec<Diagnosis>,
}

#[derive(Debug, Clone)]
pub struct Diagnosis {
    pub name: String,
    /// The report's `classname`, and for Playwright the project.
    pub group: String,
    /// Nothing if the test cannot be found in the source.
    pub path: Option<String>,
    pub line: Option<u32>,
    pub runs: usize,
    pub failures: usize,
    pub pattern: Pattern,
    /// What speaks for the pattern comes first.
    pub evidence: Vec<Evidence>,
    pub sisters: Vec<Sister>,
    pub reproduce: Vec<String>,
    pub verify: Vec<String>,
    /// The packages that the commands need and the project lacks.
    pub needs: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Evidence {
    pub message: String,
    pub path: Option<String>,
    pub line: Option<u32>,
    /// The rule, if it is a finding.
    pub rule: Option<String>,
    pub pattern: Pattern,
    weight: u8,
}

impl Evidence {
    fn unplaced(pattern: Pattern, weight: u8, message: String) -> Self {
        Self { message, path: None, line: None, rule: None, pattern, weight }
    }
}

/// Another test that the same cause puts at risk.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sister {
    pub path: String,
    pub line: u32,
    pub name: String,
}

pub fn diagnose(project: &Project, scan: &Scan, runs: &Runs) -> Findings {
    let linker = Linker::new(project);
    let doctor = Doctor { project, linker: &linker, causes: Causes::new(&linker, scan) };
    if runs.reports() == 0 {
        return Findings { tests: doctor.at_risk(), ..Findings::default() };
    }
    let mut findings =
        Findings { reports: runs.reports(), seen: runs.histories().count(), ..Findings::default() };
    for history in runs.histories().filter(|history| history.failures() > 0) {
        let list = if history.is_flaky() { &mut findings.tests } else { &mut findings.broken };
        list.push(doctor.examine(history, runs));
    }
    findings.tests.sort_by(|a, b| (b.failures * a.runs).cmp(&(a.failures * b.runs)));
    join_by_failure(&mut findings.tests);
    findings
}

struct Doctor<'a> {
    project: &'a Project<'a>,
    linker: &'a Linker<'a>,
    causes: Causes<'a>,
}

impl<'a> Doctor<'a> {
    fn examine(&self, history: &History, runs: &Runs) -> Diagnosis {
        let test = locate::find(self.linker, history);
        let mut evidence = messages::evidence(history);
        let mut causes = Vec::new();
        if history.is_flaky() {
            evidence.extend(runs.order_evidence(history));
            causes.extend(test.into_iter().flat_map(|test| self.causes.of(test, history)));
            evidence.extend(test.and_then(causes::background_work));
        }
        let blank = Diagnosis {
            group: history.group(),
            runs: history.tries.len(),
            failures: history.failures(),
            ..blank(history.key.name.clone())
        };
        let mut diagnosis = self.conclude(blank, test, evidence, &causes, Some(history));
        if !history.is_flaky() {
            (diagnosis.pattern, diagnosis.reproduce, diagnosis.verify) =
                (Pattern::Unknown, Vec::new(), Vec::new());
        }
        diagnosis
    }

    /// The tests that findings bear on, those with the most weight against them first.
    fn at_risk(&self) -> Vec<Diagnosis> {
        let diagnose = |(test, causes): (Block<'a>, Vec<Cause<'a>>)| {
            self.conclude(blank(locate::full_name(self.linker, test)), Some(test), Vec::new(), &causes, None)
        };
        let mut tests: Vec<Diagnosis> = self.causes.by_test().into_iter().map(diagnose).collect();
        tests.sort_by_cached_key(|test| {
            let mut kinds: Vec<_> = test.evidence.iter().map(|it| (&it.rule, it.weight)).collect();
            kinds.sort();
            kinds.dedup();
            let weight: usize = kinds.iter().map(|(_, weight)| usize::from(*weight)).sum();
            (Reverse(weight), test.pattern, Reverse(test.evidence.len()), test.path.clone(), test.line)
        });
        tests
    }

    fn conclude(
        &self,
        blank: Diagnosis,
        test: Option<Block<'a>>,
        mut evidence: Vec<Evidence>,
        causes: &[Cause<'a>],
        history: Option<&History>,
    ) -> Diagnosis {
        evidence.extend(causes.iter().map(Cause::evidence));
        let pattern = verdict(&evidence);
        evidence.sort_by_key(|it| (it.pattern != pattern, Reverse(it.weight)));
        let Some(test) = test else { return Diagnosis { pattern, evidence, ..blank } };
        let causes: Vec<&Cause> = causes.iter().filter(|cause| cause.pattern == pattern).collect();
        let mut sisters: Vec<Sister> = (causes.iter().flat_map(|cause| self.causes.sisters(cause)))
            .filter(|sister| *sister != test)
            .map(|it| Sister {
                path: it.node.module.path.clone(),
                line: it.node.line(),
                name: locate::full_name(self.linker, it),
            })
            .collect();
        sisters.sort();
        sisters.dedup();
        let culprits = causes.iter().filter_map(|cause| cause.culprit());
        let target = Target::new(self.project.workspace, self.linker, test, history, culprits);
        let (reproduce, verify, needs) = match target {
            Some(target) => (target.reproduce(pattern), target.verify(pattern), target.needs(pattern)),
            None => Default::default(),
        };
        let (path, line) = (Some(test.node.module.path.clone()), Some(test.node.line()));
        Diagnosis { path, line, pattern, evidence, sisters, reproduce, verify, needs, ..blank }
    }
}

fn blank(name: String) -> Diagnosis {
    Diagnosis {
        name,
        group: String::new(),
        path: None,
        line: None,
        runs: 0,
        failures: 0,
        pattern: Pattern::Unknown,
        evidence: Vec::new(),
        sisters: Vec::new(),
        reproduce: Vec::new(),
        verify: Vec::new(),
        needs: Vec::new(),
    }
}

/// The pattern with the most behind it: its best evidence from the source plus its best from the reports.
fn verdict(evidence: &[Evidence]) -> Pattern {
    let weight = |pattern: Pattern| {
        let best = |in_source: bool| {
            let fitting =
                evidence.iter().filter(|it| it.pattern == pattern && it.path.is_some() == in_source);
            fitting.map(|it| it.weight).max().unwrap_or_default()
        };
        best(true) + best(false)
    };
    let named = Pattern::NAMED.into_iter().filter(|&pattern| weight(pattern) >= ENOUGH);
    named.max_by_key(|&pattern| (weight(pattern), Reverse(pattern))).unwrap_or(Pattern::Unknown)
}

/// Makes sisters of flaky tests that fail with one telling message, such as a refused connection.
fn join_by_failure(tests: &mut [Diagnosis]) {
    let symptom = |test: &Diagnosis| {
        let telling = test.evidence.iter().find(|it| it.path.is_none() && it.weight > ENOUGH)?;
        Some(telling.message.split_once(": ")?.1.to_owned())
    };
    let sister = |test: &Diagnosis| {
        Some(Sister { path: test.path.clone()?, line: test.line?, name: test.name.clone() })
    };
    let symptoms: Vec<(String, Sister)> =
        tests.iter().filter_map(|test| symptom(test).zip(sister(test))).collect();
    for test in tests {
        let (own, itself) = (symptom(test), sister(test));
        let alike = symptoms
            .iter()
            .filter(|(it, sister)| Some(it) == own.as_ref() && Some(sister) != itself.as_ref());
        test.sisters.extend(alike.map(|(_, sister)| sister.clone()));
        test.sisters.sort();
        test.sisters.dedup_by(|a, b| (&a.path, a.line) == (&b.path, b.line));
    }
}
