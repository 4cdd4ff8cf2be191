//! Cuts findings into items, each of them one small pull request.

use std::collections::{BTreeMap, BTreeSet};

use xxhash_rust::xxh3::xxh3_64;

use super::goal::{Goal, Share, mark};
use super::{Backlog, Request};
use crate::model::{Finding, Rule, Stance};
use crate::plan::rank::{Ranked, Tier};
use crate::workspace::paths;

/// A branch, a pull request and its review, however small the change.
const OVERHEAD_MINUTES: u64 = 5;
/// The bounds for the parts of a file that is too large for the budget.
const SMALL_PART_MINUTES: u64 = 25;
const PART_MINUTES: u64 = 60;
/// A file with no more work than this shares an item with its neighbours.
const SMALL_MINUTES: f64 = 10.0;
const NEIGHBOURS: usize = 4;
/// How many files of a mechanical change are reviewed in a minute.
const FILES_A_MINUTE: u64 = 10;

#[derive(Debug, Clone)]
pub struct Item<'a> {
    pub id: String,
    pub rule: &'a Rule,
    /// In order of place. Never empty.
    pub findings: Vec<&'a Ranked>,
    pub effort_minutes: u64,
    pub owners: Vec<String>,
    pub goal: Goal,
    /// Whether it was on the previous list.
    pub carried: bool,
}

impl Item<'_> {
    pub fn tier(&self) -> Tier {
        self.findings.iter().map(|ranked| ranked.tier).min().unwrap_or(Tier::Habit)
    }

    pub fn value_per_minute(&self) -> f64 {
        self.findings.iter().map(|ranked| ranked.score).sum::<f64>() / self.effort_minutes as f64
    }

    pub fn paths(&self) -> Vec<&str> {
        by_file(&self.findings).map(|file| file[0].finding.path.as_str()).collect()
    }

    pub fn is_automatic(&self) -> bool {
        self.goal.share == Share::Fixable
    }

    pub fn is_part(&self) -> bool {
        self.goal.at_most.is_some()
    }
}

impl<'a> Backlog<'a> {
    /// Items for all of one rule's `findings`, which are in order of place.
    pub(super) fn cut(&self, rule: &'a Rule, findings: &[&'a Ranked], request: &Request) -> Vec<Item<'a>> {
        let (automatic, by_hand): (Vec<&Ranked>, Vec<&Ranked>) =
            findings.iter().partition(|ranked| self.fixable.contains(&ranked.finding.fingerprint));
        let mut items =
            Vec::from_iter((!automatic.is_empty()).then(|| self.automatic(rule, automatic, request)));
        let mut small: BTreeMap<_, Vec<&[&Ranked]>> = BTreeMap::new();
        for file in by_file(&by_hand) {
            let path = &file[0].finding.path;
            let is_whole = file.len() == self.peers(file).len();
            if effort(rule, file.len()) > request.budget_minutes {
                let room = part_minutes(request.budget_minutes).saturating_sub(OVERHEAD_MINUTES);
                let size = ((room as f64 / rule.minutes) as usize).max(1);
                items.extend(file.chunks(size).map(|part| self.by_hand(rule, part)));
            } else if is_whole && rule.minutes * file.len() as f64 <= SMALL_MINUTES {
                small.entry((paths::parent(path), self.workspace.owners(path))).or_default().push(file);
            } else {
                items.push(self.by_hand(rule, file));
            }
        }
        for files in small.values().flat_map(|files| files.chunks(NEIGHBOURS)) {
            match self.by_hand(rule, &files.concat()) {
                together if together.effort_minutes <= request.budget_minutes => items.push(together),
                _ => items.extend(files.iter().map(|file| self.by_hand(rule, file))),
            }
        }
        items
    }

    /// The item with this id, whatever budget and owner it was listed under.
    pub fn find(&self, id: &str) -> Option<Item<'a>> {
        let mut rules =
            self.by_rule.iter().filter_map(|(rule, findings)| Some((self.catalogue.get(rule)?, findings)));
        rules.find_map(|(rule, findings)| {
            let rest = id.strip_prefix(paths::file_name(&rule.id))?.strip_prefix('-')?;
            let by_hand: Vec<&Ranked> =
                findings.iter().copied().filter(|ranked| self.is_by_hand(ranked)).collect();
            let chosen = match rest.split_once('-').map(|(_, size)| size.parse::<usize>()) {
                Some(size) => {
                    let size = size.ok().filter(|size| *size > 0)?;
                    let tails =
                        by_file(&by_hand).flat_map(|file| (0..file.len()).map(move |start| &file[start..]));
                    let tail = { tails }.find(|tail| part_id(rule, tail[0], tail, size) == id)?;
                    &tail[..size.min(tail.len())]
                }
                None => {
                    match by_file(&by_hand).find(|file| name(rule, &["file", &file[0].finding.path]) == id) {
                        Some(file) => file,
                        None => return self.find_in_cut(rule, findings, id),
                    }
                }
            };
            Some(Item { id: id.to_owned(), ..self.by_hand(rule, chosen) })
        })
    }

    fn find_in_cut(&self, rule: &'a Rule, findings: &[&'a Ranked], id: &str) -> Option<Item<'a>> {
        let owners: BTreeSet<String> =
            by_file(findings).flat_map(|file| self.workspace.owners(&file[0].finding.path)).collect();
        [None].into_iter().chain(owners.into_iter().map(Some)).find_map(|owner| {
            let request = Request { budget_minutes: u64::MAX, weeks: 1, owner };
            let owned: Vec<&Ranked> =
                findings.iter().copied().filter(|ranked| self.is_wanted(ranked, &request)).collect();
            self.cut(rule, &owned, &request).into_iter().find(|item| item.id == id)
        })
    }

    pub(super) fn by_hand(&self, rule: &'a Rule, findings: &[&'a Ranked]) -> Item<'a> {
        let peers = self.peers(findings);
        let has_fixable =
            by_file(findings).any(|file| self.in_file(file[0]).iter().any(|ranked| !self.is_by_hand(ranked)));
        let plain =
            |ranked: &[&'a Ranked]| ranked.iter().map(|ranked| &ranked.finding).collect::<Vec<&Finding>>();
        let goal =
            Goal::of(&plain(findings), &plain(&peers), if has_fixable { Share::ByHand } else { Share::All });
        let first = findings[0];
        let id = if goal.at_most.is_some() {
            let start = peers.iter().position(|peer| std::ptr::eq(*peer, first)).unwrap_or(0);
            part_id(rule, first, &peers[start..], findings.len())
        } else {
            name(rule, &[if goal.paths.len() > 1 { "files" } else { "file" }, &first.finding.path])
        };
        let (effort_minutes, owners) = (effort(rule, findings.len()), self.owners(findings));
        Item { id, rule, findings: findings.to_vec(), effort_minutes, owners, goal, carried: false }
    }

    fn automatic(&self, rule: &'a Rule, findings: Vec<&'a Ranked>, request: &Request) -> Item<'a> {
        let files: Vec<&str> = by_file(&findings).map(|file| file[0].finding.path.as_str()).collect();
        let mut goal = Goal { rule: rule.id.clone(), share: Share::Fixable, ..Goal::default() };
        goal.paths = self.folders_for(rule, &files, request);
        goal.unreadable =
            self.report.scan.problems.iter().filter(|problem| goal.covers(&problem.path)).count();
        let minutes = OVERHEAD_MINUTES + (files.len() as u64).div_ceil(FILES_A_MINUTE);
        let owner = request.owner.as_deref().unwrap_or_default();
        Item {
            id: name(rule, &["fix", owner]),
            rule,
            effort_minutes: minutes.min(PART_MINUTES),
            owners: self.owners(&findings),
            findings,
            goal,
            carried: false,
        }
    }

    /// The fewest paths that hold `files` and no file that `fix` must not be sent into.
    fn folders_for(&self, rule: &Rule, files: &[&str], request: &Request) -> Vec<String> {
        let conventions = &self.report.scan.conventions;
        let is_allowed_somewhere =
            conventions.iter().any(|it| it.rule == rule.id && it.stance == Stance::Allows);
        let is_foreign = |path: &&String| match is_allowed_somewhere {
            true => files.binary_search(&path.as_str()).is_err(),
            false => !self.is_owned(path, request),
        };
        let closed: BTreeSet<&str> = self
            .report
            .scan
            .files
            .iter()
            .filter(is_foreign)
            .flat_map(|path| paths::ancestors(path))
            .collect();
        let is_open = |folder: &&str| {
            !closed.contains(folder)
                && self.workspace.targets().iter().any(|target| paths::within(target, folder).is_some())
        };
        let widest: BTreeSet<&str> =
            files.iter().map(|file| paths::ancestors(file).filter(is_open).last().unwrap_or(file)).collect();
        widest.into_iter().map(str::to_owned).collect()
    }

    /// All the findings of their rule in their files that are to be mended by hand.
    fn peers(&self, findings: &[&'a Ranked]) -> Vec<&'a Ranked> {
        by_file(findings)
            .flat_map(|file| self.in_file(file[0]))
            .copied()
            .filter(|ranked| self.is_by_hand(ranked))
            .collect()
    }

    fn in_file(&self, ranked: &Ranked) -> &[&'a Ranked] {
        let (all, path) = (&self.by_rule[ranked.finding.rule.as_str()], &ranked.finding.path);
        &all[all.partition_point(|other| other.finding.path < *path)
            ..all.partition_point(|other| other.finding.path <= *path)]
    }

    fn is_by_hand(&self, ranked: &Ranked) -> bool {
        !self.fixable.contains(&ranked.finding.fingerprint)
    }

    fn owners(&self, findings: &[&Ranked]) -> Vec<String> {
        let owners: BTreeSet<String> =
            by_file(findings).flat_map(|file| self.workspace.owners(&file[0].finding.path)).collect();
        owners.into_iter().collect()
    }
}

pub(super) fn by_file<'s, 'a>(findings: &'s [&'a Ranked]) -> impl Iterator<Item = &'s [&'a Ranked]> {
    findings.chunk_by(|a, b| a.finding.path == b.finding.path)
}

/// A part takes half of the budget, so that a bug on the same list does not crowd it out.
fn part_minutes(budget: u64) -> u64 {
    (budget / 2).clamp(SMALL_PART_MINUTES, PART_MINUTES).min(budget)
}

fn effort(rule: &Rule, findings: usize) -> u64 {
    OVERHEAD_MINUTES + (rule.minutes * findings as f64).ceil() as u64
}

/// Whether `id` has the form of the ids of that rule's items.
pub fn may_be_item_of(id: &str, rule_id: &str) -> bool {
    let rest = id.strip_prefix(paths::file_name(rule_id)).and_then(|rest| rest.strip_prefix('-'));
    rest.and_then(|rest| rest.get(..8)).is_some_and(|hash| hash.chars().all(|c| c.is_ascii_hexdigit()))
}

/// An id holds nothing that changes with line numbers, scores or the other items.
fn name(rule: &Rule, parts: &[&str]) -> String {
    format!(
        "{}-{:08x}",
        paths::file_name(&rule.id),
        xxh3_64(format!("{}\n{}", rule.id, parts.join("\n")).as_bytes()) >> 32
    )
}

/// A part is known by its first finding and its size. Twins count from the end, which earlier parts leave alone.
fn part_id(rule: &Rule, first: &Ranked, tail: &[&Ranked], size: usize) -> String {
    let twins = tail.iter().filter(|other| other.finding.identity == first.finding.identity).count();
    format!("{}-{size}", name(rule, &[&first.finding.path, &mark(&first.finding), &twins.to_string()]))
}
