//! The prompt for removing one habit from some places.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde::Serialize;

use super::library::Probe;
use super::quote::Quote;
use super::search::Focus;
use super::{Prompt, Section, Sources};
use crate::model::{Example, Finding, FixSafety, Rule, Stance};
use crate::plan::checklist::{Goal, Share};
use crate::workspace::is_test;

/// No size budget that makes sense holds more of each.
const MOST_PLACES: usize = 400;
const MOST_EXCERPTS: usize = 24;
const MOST_DEFINITIONS: usize = 8;
const MOST_EXAMPLE_LINES: usize = 25;

/// What the rule's page says, as far as it bears on these places.
#[derive(Debug, Serialize)]
pub struct Habit {
    id: String,
    title: String,
    why: String,
    places: usize,
    before: Vec<Quote>,
    after: Vec<Quote>,
    /// The advice for each category that occurs.
    advice: Vec<(String, String)>,
    constraints: Vec<String>,
    is_fixable: bool,
}

impl<'a> Sources<'a> {
    /// The rule's findings in the targets, the best files first, and the goal of mending them all.
    /// Notes count only where there is nothing else.
    pub fn places_of(&self, rule: &Rule) -> (Vec<&'a Finding>, Goal) {
        let all = || self.report.findings.iter().map(|ranked| &ranked.finding);
        let of = |share: Share| -> Vec<&'a Finding> {
            let is_wanted = |it: &&Finding| it.rule == rule.id && share.holds(it, &BTreeSet::new());
            all().filter(is_wanted).filter(|finding| self.workspace.is_target(&finding.path)).collect()
        };
        let share = if of(Share::All).is_empty() { Share::WithNotes } else { Share::All };
        let mut findings = of(share);
        let mut order: BTreeMap<&str, usize> = BTreeMap::new();
        for (index, finding) in findings.iter().enumerate() {
            order.entry(&finding.path).or_insert(index);
        }
        findings.sort_by_key(|finding| (order[finding.path.as_str()], finding.span));
        let mut goal = Goal {
            rule: rule.id.clone(),
            paths: self.workspace.targets().to_vec(),
            share,
            ..Goal::default()
        };
        goal.unreadable =
            self.report.scan.problems.iter().filter(|problem| goal.covers(&problem.path)).count();
        (findings, goal)
    }

    /// `findings` are of `rule`, and those of one file stand together.
    pub fn migration(&self, rule: &Rule, findings: &[&Finding]) -> Result<Prompt> {
        let files: Vec<String> =
            findings.chunk_by(|a, b| a.path == b.path).map(|file| file[0].path.clone()).collect();
        let mut code: Vec<Quote> = Vec::new();
        let mut related: Vec<Quote> = Vec::new();
        for finding in findings.iter().take(MOST_PLACES) {
            if code.len() < MOST_EXCERPTS
                && !code.iter().any(|quote| quote.covers(&finding.path, finding.span.line))
            {
                code.extend(self.quote_at(&finding.path, finding.span.line, finding.span.column));
            }
        }
        for proof in findings.iter().flat_map(|finding| &finding.related).take(MOST_PLACES) {
            let is_quoted = code.iter().chain(&related).any(|quote| quote.covers(&proof.path, proof.line));
            if related.len() < MOST_DEFINITIONS && !is_quoted {
                related.extend(
                    self.quote_at(&proof.path, proof.line, 0)
                        .map(|quote| Quote { remark: proof.message.clone(), ..quote }),
                );
            }
        }
        let nodes: Vec<_> = findings
            .iter()
            .take(MOST_EXCERPTS)
            .filter_map(|it| self.node_at(&it.path, it.span.line, it.span.column))
            .collect();
        let definitions = self.definitions(&nodes, &code, MOST_DEFINITIONS);
        let sections = vec![
            Section::new("What the instruction files say", self.instructions(rule)),
            Section::new("The modern form in this repository", self.modern_examples(rule, &files)?),
            places(rule, findings),
            Section::new("The code", code),
            Section::new("Related code", related),
            Section::new("The models and types involved", definitions),
        ];
        let prompt = self.prompt("migration", &self.workspace.narrowed(&files), sections);
        Ok(Prompt { habit: Some(self.habit(rule, findings)), ..prompt })
    }

    fn habit(&self, rule: &Rule, findings: &[&Finding]) -> Habit {
        let categories: BTreeSet<&String> =
            findings.iter().filter_map(|finding| finding.category.as_ref()).collect();
        let fences = |examples: &[Example]| {
            let short = examples.iter().filter(|example| example.code.lines().count() <= MOST_EXAMPLE_LINES);
            short
                .map(|it| Quote { language: it.language.clone(), code: it.code.clone(), ..Quote::default() })
                .collect()
        };
        Habit {
            id: rule.id.clone(),
            title: rule.title.clone(),
            why: rule.why(),
            places: findings.len(),
            before: fences(&rule.before),
            after: fences(&rule.after),
            advice: rule
                .categories
                .clone()
                .into_iter()
                .filter(|(name, _)| categories.contains(name))
                .collect(),
            constraints: self
                .library
                .migrations
                .get(&rule.id)
                .map(|it| it.constraints.clone())
                .unwrap_or_default(),
            is_fixable: rule.fix == Some(FixSafety::Safe),
        }
    }

    fn instructions(&self, rule: &Rule) -> Vec<Quote> {
        let bans =
            self.report.scan.conventions.iter().filter(|it| it.rule == rule.id && it.stance == Stance::Bans);
        bans.filter(|ban| self.may_quote(&ban.path))
            .map(|ban| Quote::remark(&ban.path, ban.line, &ban.text))
            .take(3)
            .collect()
    }

    fn modern_examples(&self, rule: &Rule, files: &[String]) -> Result<Vec<Quote>> {
        let Some(migration) = self.library.migrations.get(&rule.id) else { return Ok(Vec::new()) };
        let Some(pattern) = &migration.modern else { return Ok(Vec::new()) };
        let focus = Focus::new(&files[..files.len().min(10)], "");
        let is_about_tests = files.iter().all(|path| is_test(path));
        for in_tests in [is_about_tests, !is_about_tests] {
            let probe = Probe {
                pattern: pattern.clone(),
                path: if files[0].contains(".py") { r"\.pyi?$" } else { r"\.[cm]?[jt]sx?$" }.to_owned(),
                extent: migration.extent,
                in_tests,
                most: 2,
                is_example: true,
                ..Probe::default()
            };
            let mut found = self.search(&probe, &focus)?;
            found.retain(|quote| !quote.remark.contains(&rule.id));
            if !found.is_empty() {
                return Ok(found);
            }
        }
        Ok(Vec::new())
    }
}

/// One line for each place, or for each file's places where their message is the same.
fn places(rule: &Rule, findings: &[&Finding]) -> Section {
    let runs: Vec<&[&Finding]> =
        findings.chunk_by(|a, b| (&a.path, &a.message) == (&b.path, &b.message)).collect();
    let line = |run: &&[&Finding]| {
        let first = run[0];
        let mut others: Vec<u32> = run.iter().map(|finding| finding.span.line).collect();
        others.dedup();
        let others: Vec<String> = others[1..].iter().map(u32::to_string).collect();
        let lines = if others.len() == 1 { "line" } else { "lines" };
        let parts = [
            first.category.as_ref().map(|category| format!("(`{category}`)")),
            (first.message != rule.title).then(|| first.message.clone()),
            (!others.is_empty()).then(|| format!("(also on {lines} {})", others.join(", "))),
        ];
        Quote::remark(&first.path, first.span.line, parts.into_iter().flatten().collect::<Vec<_>>().join(" "))
    };
    Section {
        omitted: runs.len().saturating_sub(MOST_PLACES),
        ..Section::new("The places", runs.iter().take(MOST_PLACES).map(line))
    }
}
