//! Pairs recorded findings with today's, one to one, so that a copy is new and a fix pays for nothing.
//!
//! A pair always has the same rule and the same code around it. The stages differ in how far it may have gone.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mark;
use super::sight::{Sight, defines};
use crate::model::{Finding, Identity};
use crate::syntax::Language;
use crate::workspace::paths;

/// Code as common as `id: Optional[int]` is tried against this many places, which keeps the search linear.
const MAX_CANDIDATES: usize = 64;

pub struct Pairing<'a> {
    /// For each mark, whether it has a partner.
    pub found: Vec<bool>,
    /// The findings without one, in their order.
    pub added: Vec<&'a Finding>,
}

/// A finding apart from where it is: its rule, its context and its own code.
type Code<'a> = (&'a str, u64, u64);

/// A function or class of a file, or with an empty scope the rest of that file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place<'a> {
    path: &'a str,
    scope: &'a str,
}

/// The indexes that have no partner yet, last first.
type Open<'a> = BTreeMap<Place<'a>, BTreeMap<Code<'a>, Vec<usize>>>;

struct Matcher<'a> {
    marks: Open<'a>,
    findings: Open<'a>,
    found: Vec<bool>,
    is_known: Vec<bool>,
    /// The places that had findings, and so are not new.
    recorded: FxHashSet<Place<'a>>,
    /// From which file to which other something has moved.
    routes: FxHashSet<(&'a str, &'a str)>,
}

pub fn pair<'a>(marks: &[Mark], findings: &'a [Finding], sight: &Sight) -> Pairing<'a> {
    let mut matcher = Matcher::in_place(marks, findings);
    matcher.keep_movable(marks, sight);
    matcher.follow_moves();
    matcher.follow_renames(sight);
    let added = findings.iter().zip(matcher.is_known).filter(|(_, is_known)| !is_known);
    Pairing { found: matcher.found, added: added.map(|(finding, _)| finding).collect() }
}

fn split<'a>(path: &'a str, rule: &'a str, identity: &'a Identity) -> (Place<'a>, Code<'a>) {
    (Place { path, scope: &identity.scope }, (rule, identity.context, identity.code))
}

impl<'a> Matcher<'a> {
    /// Pairs what is where it was, which is nearly everything.
    fn in_place(marks: &'a [Mark], findings: &'a [Finding]) -> Self {
        let mut waiting: FxHashMap<(Place, Code), Vec<usize>> = FxHashMap::default();
        for (index, mark) in marks.iter().enumerate().rev() {
            waiting.entry(split(&mark.path, &mark.rule, &mark.identity)).or_default().push(index);
        }
        let mut matcher = Self {
            marks: Open::new(),
            findings: Open::new(),
            found: vec![false; marks.len()],
            is_known: vec![false; findings.len()],
            recorded: waiting.keys().map(|(place, _)| *place).collect(),
            routes: FxHashSet::default(),
        };
        for (index, finding) in findings.iter().enumerate() {
            let (place, code) = split(&finding.path, &finding.rule, &finding.identity);
            match waiting.get_mut(&(place, code)).and_then(Vec::pop) {
                Some(mark) => (matcher.found[mark], matcher.is_known[index]) = (true, true),
                None => matcher.findings.entry(place).or_default().entry(code).or_default().push(index),
            }
        }
        matcher.findings.values_mut().flat_map(BTreeMap::values_mut).for_each(|indexes| indexes.reverse());
        for ((place, code), indexes) in waiting.into_iter().filter(|(_, indexes)| !indexes.is_empty()) {
            matcher.marks.entry(place).or_default().insert(code, indexes);
        }
        matcher
    }

    /// A finding can have moved only if its function has: where that is still there, it was fixed.
    fn keep_movable(&mut self, marks: &[Mark], sight: &Sight) {
        let wanted: FxHashSet<Code> = self.findings.values().flat_map(BTreeMap::keys).copied().collect();
        let mut parsed = None;
        self.marks.retain(|place, codes| {
            codes.retain(|code, indexes| wanted.contains(code) && sight.covers(&marks[indexes[0]]));
            if codes.is_empty() || sight.is_gone(place.path) {
                return !codes.is_empty();
            }
            // A setting belongs to its file; a statement at the top of a module can go anywhere.
            if place.scope.is_empty() {
                return Language::of(place.path).is_some();
            }
            parsed.take_if(|(path, _)| *path != place.path);
            let (_, module) = parsed.get_or_insert_with(|| (place.path, sight.module(place.path)));
            module.as_ref().is_some_and(|module| !defines(module, place.scope))
        });
    }

    /// The same function in another file. Files that share the most are paired first.
    fn follow_moves(&mut self) {
        let namesakes = self.candidates(|place| place.scope);
        let mut shared: FxHashMap<(&str, &str), usize> = FxHashMap::default();
        for ((from, to), codes) in &namesakes {
            *shared.entry((from.path, to.path)).or_default() += codes;
        }
        let mut pairs: Vec<(Place, Place)> = namesakes.into_keys().collect();
        pairs.sort_by_key(|(from, to)| {
            Reverse((shared[&(from.path, to.path)], closeness(from.path, to.path)))
        });
        for (from, to) in pairs {
            self.transfer(from, to);
        }
    }

    /// A function under another name. Each has one successor, and one that is new.
    fn follow_renames(&mut self, sight: &Sight) {
        let mut candidates = self.candidates(|place| place.path);
        candidates.extend(self.candidates(|place| own_name(place.scope)));
        candidates.extend(self.candidates(|_| ""));
        let mut pairs: Vec<((Place, Place), usize)> = candidates.into_iter().collect();
        pairs.sort_by_key(|((from, to), codes)| {
            let is_namesake = own_name(from.scope) == own_name(to.scope);
            Reverse((is_namesake, *codes, from.path == to.path, closeness(from.path, to.path)))
        });
        let old_files: FxHashSet<&str> = self.recorded.iter().map(|place| place.path).collect();
        let mut settled = BTreeSet::new();
        for ((from, to), codes) in pairs {
            // Across files one common line is no proof: something else must tie the two together.
            let is_tied = from.path == to.path
                || codes > 1
                || self.routes.contains(&(from.path, to.path))
                || (!from.scope.is_empty() && own_name(from.scope) == own_name(to.scope))
                || (sight.is_gone(from.path) && !old_files.contains(to.path));
            let is_new = to.scope.is_empty() || !self.recorded.contains(&to);
            if is_tied
                && is_new
                && !settled.contains(&from)
                && self.transfer(from, to)
                && !from.scope.is_empty()
            {
                settled.insert(from);
            }
        }
    }

    /// The pairs of places that agree in `key` and have code in common, with how many kinds of it.
    fn candidates(&self, key: impl Fn(Place<'a>) -> &'a str) -> BTreeMap<(Place<'a>, Place<'a>), usize> {
        let mut sides: FxHashMap<(&str, Code), [Vec<Place>; 2]> = FxHashMap::default();
        for (side, open) in [&self.marks, &self.findings].into_iter().enumerate() {
            for (place, codes) in open {
                for (code, _) in codes.iter().filter(|(_, indexes)| !indexes.is_empty()) {
                    sides.entry((key(*place), *code)).or_default()[side].push(*place);
                }
            }
        }
        let mut pairs = BTreeMap::new();
        for [old, new] in sides.into_values() {
            for (rank, from) in old.iter().enumerate() {
                // Both sides are in order of path, which a moved folder keeps.
                let first = (rank * new.len() / old.len()).saturating_sub(MAX_CANDIDATES / 2);
                for to in
                    new.iter().skip(first.min(new.len().saturating_sub(MAX_CANDIDATES))).take(MAX_CANDIDATES)
                {
                    *pairs.entry((*from, *to)).or_default() += 1;
                }
            }
        }
        pairs
    }

    /// Pairs what two places still have in common, and tells whether there was anything.
    fn transfer(&mut self, from: Place<'a>, to: Place<'a>) -> bool {
        let (Some(old), Some(new)) = (self.marks.get_mut(&from), self.findings.get_mut(&to)) else {
            return false;
        };
        let mut has_moved = false;
        for (code, marks) in old {
            let Some(findings) = new.get_mut(code) else { continue };
            let count = marks.len().min(findings.len());
            marks.drain(marks.len() - count..).for_each(|mark| self.found[mark] = true);
            findings.drain(findings.len() - count..).for_each(|finding| self.is_known[finding] = true);
            has_moved |= count > 0;
        }
        if has_moved {
            self.routes.insert((from.path, to.path));
        }
        has_moved
    }
}

fn own_name(scope: &str) -> &str {
    scope.rsplit('.').next().unwrap_or(scope)
}

/// How alike two paths are: by their ends, which a move keeps, then by their starts, which a rename keeps.
fn closeness(a: &str, b: &str) -> (usize, usize) {
    (a.rsplit('/').zip(b.rsplit('/')).take_while(|(a, b)| a == b).count(), paths::shared_depth(a, b))
}
