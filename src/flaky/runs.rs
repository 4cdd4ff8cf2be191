//! Every try of every test, gathered from any number of reports.

use std::collections::{BTreeMap, BTreeSet};

use super::junit::{self, Case, Failure, Report, Suite};
use super::{Evidence, Pattern};
use crate::syntax::Language;

/// An order that explains every outcome counts only if chance would give one this seldom, or less.
const MAX_CHANCE: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Runner {
    Pytest,
    Vitest,
    Jest,
    Playwright,
    Mocha,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub classname: String,
    pub name: String,
    /// Playwright's project. A test that fails only in one browser is broken there, not flaky.
    pub project: String,
    /// Tells apart the tests of one run that have one name.
    twin: usize,
}

#[derive(Debug)]
pub struct History {
    pub key: Key,
    /// Its file, if a report names one.
    pub file: String,
    pub runner: Option<Runner>,
    pub tries: Vec<Try>,
}

#[derive(Debug)]
pub struct Try {
    /// Nothing for a pass.
    pub failure: Option<Failure>,
    /// The run and the place in it, for a first try of pytest. The other runners report in source order.
    turn: Option<(usize, usize)>,
}

impl History {
    pub fn failures(&self) -> usize {
        self.tries.iter().filter(|it| it.failure.is_some()).count()
    }

    pub fn is_flaky(&self) -> bool {
        (1..self.tries.len()).contains(&self.failures())
    }

    pub fn group(&self) -> String {
        let Key { classname, project, .. } = &self.key;
        if project.is_empty() { classname.clone() } else { format!("{classname} [{project}]") }
    }

    /// Whether a failure's text holds `text`.
    pub fn says(&self, text: &str) -> bool {
        self.tries
            .iter()
            .flat_map(|it| &it.failure)
            .any(|it| it.message.contains(text) || it.text.contains(text))
    }
}

#[derive(Debug, Default)]
pub struct Runs {
    reports: usize,
    suites: usize,
    histories: BTreeMap<Key, History>,
}

impl Runs {
    /// Adds a report, or says why it cannot be read. Nothing of a broken report counts.
    pub fn add(&mut self, xml: &str) -> Result<(), String> {
        let report = junit::parse(xml)?;
        self.reports += 1;
        let mut twins = BTreeMap::new();
        for suite in &report.suites {
            self.suites += 1;
            self.add_suite(suite, runner(&report, suite), &mut twins);
        }
        Ok(())
    }

    fn add_suite(&mut self, suite: &Suite, runner: Option<Runner>, twins: &mut BTreeMap<Key, usize>) {
        let is_pytest = runner == Some(Runner::Pytest);
        let last_tries: BTreeMap<_, usize> =
            suite.cases.iter().enumerate().map(|(at, it)| ((&it.classname, &it.name), at)).collect();
        let mut tried = BTreeSet::new();
        for (at, case) in suite.cases.iter().enumerate().filter(|(_, case)| !case.is_skipped) {
            let is_repeat = |(base, count): &(String, usize)| {
                let sibling = |index| {
                    if base.ends_with(']') {
                        format!("{}-{index}-{count}]", &base[..base.len() - 1])
                    } else {
                        format!("{base}[{index}-{count}]")
                    }
                };
                [1, 2].iter().all(|index| last_tries.contains_key(&(&case.classname, &sibling(index))))
            };
            let name =
                without_repeat(&case.name).filter(|it| is_pytest && is_repeat(it)).map(|(base, _)| base);
            let mut key = Key {
                classname: case.classname.trim().to_owned(),
                name: name.unwrap_or_else(|| case.name.trim().to_owned()),
                project: if runner == Some(Runner::Playwright) {
                    suite.hostname.clone()
                } else {
                    String::new()
                },
                twin: 0,
            };
            if matches!(runner, Some(Runner::Vitest | Runner::Jest | Runner::Mocha)) {
                key.twin = *twins.entry(key.clone()).and_modify(|count| *count += 1).or_default();
            }
            // pytest-rerunfailures writes a failed try as an empty case, which another of its name follows.
            let is_rerun = is_pytest && last_tries[&(&case.classname, &case.name)] > at;
            let failure = case.failure.clone().or_else(|| is_rerun.then(Failure::default));
            let turn = (is_pytest && tried.insert(key.clone())).then_some((self.suites, at));
            let file = [&case.file, &suite.file]
                .into_iter()
                .find(|file| !file.is_empty())
                .cloned()
                .unwrap_or_default();
            let history =
                self.histories.entry(key.clone()).or_insert(History { key, file, runner, tries: Vec::new() });
            history.tries.extend(case.earlier.iter().map(|it| Try { failure: Some(it.clone()), turn: None }));
            history.tries.push(Try { failure, turn });
        }
    }

    pub fn reports(&self) -> usize {
        self.reports
    }

    pub(super) fn histories(&self) -> impl Iterator<Item = &History> {
        self.histories.values()
    }

    /// A test whose running first, or not first, goes with every failure of `flaky` and with no pass.
    pub(super) fn order_evidence(&self, flaky: &History) -> Option<Evidence> {
        let turns: Vec<_> =
            flaky.tries.iter().filter_map(|it| Some((it.turn?, it.failure.is_some()))).collect();
        let failed = turns.iter().filter(|(_, failed)| *failed).count();
        let arrangements: f64 =
            (0..failed).map(|index| (turns.len() - index) as f64 / (index + 1) as f64).product();
        if 2.0 * self.histories.len() as f64 / arrangements > MAX_CHANCE {
            return None;
        }
        self.histories().find_map(|other| {
            let ran_first =
                |(run, at)| other.tries.iter().any(|it| it.turn.is_some_and(|it| it.0 == run && it.1 < at));
            let when = match turns.iter().filter(|(turn, failed)| ran_first(*turn) == *failed).count() {
                0 => "had not run before it",
                all if all == turns.len() => "ran before it",
                _ => return None,
            };
            let message =
                format!("in all {} runs it failed exactly when `{}` {when}", turns.len(), other.key.name);
            Some(Evidence::unplaced(Pattern::Order, 2, message))
        })
    }
}

fn runner(report: &Report, suite: &Suite) -> Option<Runner> {
    let names = [
        ("pytest", Runner::Pytest),
        ("vitest", Runner::Vitest),
        ("jest", Runner::Jest),
        ("mocha", Runner::Mocha),
    ];
    let title = report.name.to_lowercase();
    let named = names
        .into_iter()
        .find(|(name, _)| title.starts_with(name) || suite.name == "pytest" && *name == "pytest");
    let is_python = |case: &Case| {
        case.name.starts_with("test")
            && !case.classname.contains([' ', '/'])
            && case.classname.contains("test")
    };
    named.map(|(_, runner)| runner).or_else(|| match suite.cases.first()? {
        case if Language::of(&case.classname).is_some() => title.is_empty().then_some(Runner::Playwright),
        case => is_python(case).then_some(Runner::Pytest),
    })
}

/// `test_x[a]` and 3 for `test_x[a-2-3]`, which is how pytest-repeat names the second of three runs.
fn without_repeat(name: &str) -> Option<(String, usize)> {
    let (rest, count) = name.strip_suffix(']')?.rsplit_once('-')?;
    let (base, index) = rest.rsplit_once(['-', '['])?;
    let (index, count) = (index.parse::<usize>().ok()?, count.parse().ok()?);
    let close = if rest[base.len()..].starts_with('-') { "]" } else { "" };
    (1..=count).contains(&index).then(|| (format!("{base}{close}"), count))
}
