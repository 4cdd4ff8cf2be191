//! Picks the week's cleanup: bugs first, then what carries over, then the most value per minute.

mod budget;
mod goal;
mod item;
mod stored;

use std::collections::{BTreeMap, BTreeSet};

pub use budget::parse_budget;
pub use goal::{Evidence, Goal, Progress, Share};
pub use item::{Item, may_be_item_of};
pub use stored::{SCHEMA, Stored, StoredItem};

use super::rank::{Ranked, Report, Tier};
use crate::model::{Catalogue, Finding, FixSafety, InputError, Rule};
use crate::workspace::{Workspace, paths};

pub struct Request {
    /// For each week.
    pub budget_minutes: u64,
    pub weeks: usize,
    pub owner: Option<String>,
}

pub struct Checklist<'a> {
    pub request: &'a Request,
    /// The first is this week. Only the first can be empty.
    pub weeks: Vec<Vec<Item<'a>>>,
    /// The items for which no week had room.
    pub later: Vec<Item<'a>>,
    /// What became of the previous list's items, if one was given.
    pub previous: Option<Vec<Outcome<'a>>>,
    /// Findings that are on no list because the declared versions block them.
    pub blocked: usize,
    /// Findings that are on no list because their file cannot be read in full, so nothing could verify them.
    pub unverifiable: usize,
}

pub struct Outcome<'a> {
    pub item: &'a StoredItem,
    pub progress: Progress<'a>,
}

/// All the work that could go on a list.
pub struct Backlog<'a> {
    workspace: &'a Workspace,
    catalogue: &'a Catalogue,
    report: &'a Report,
    fixable: BTreeSet<u64>,
    /// Warnings and errors that nothing blocks, in order of place.
    by_rule: BTreeMap<&'a str, Vec<&'a Ranked>>,
}

impl<'a> Backlog<'a> {
    pub fn new(workspace: &'a Workspace, catalogue: &'a Catalogue, report: &'a Report) -> Self {
        let mut by_rule: BTreeMap<&str, Vec<&Ranked>> = BTreeMap::new();
        for ranked in report.findings.iter().filter(|ranked| ranked.tier <= Tier::Habit) {
            by_rule.entry(&ranked.finding.rule).or_default().push(ranked);
        }
        for findings in by_rule.values_mut() {
            findings.sort_by_key(|ranked| (&ranked.finding.path, ranked.finding.span));
        }
        let fixable = fixable(workspace, catalogue, by_rule.values().flatten().map(|ranked| &ranked.finding));
        Self { workspace, catalogue, report, fixable, by_rule }
    }

    pub fn checklist(&'a self, request: &'a Request, previous: Option<&'a Stored>) -> Checklist<'a> {
        let previous = previous.map(|stored| self.outcomes(stored));
        let mut items = self.carried(previous.as_deref().unwrap_or_default(), request);
        let taken: BTreeSet<u64> =
            items.iter().flat_map(|item| &item.findings).map(|it| it.finding.fingerprint).collect();
        let unreadable: BTreeSet<&str> =
            self.report.scan.problems.iter().map(|problem| problem.path.as_str()).collect();
        let mut unverifiable = 0;
        for (rule, findings) in &self.by_rule {
            let Some(rule) = self.catalogue.get(rule) else { continue };
            let wanted = findings
                .iter()
                .filter(|it| self.is_wanted(it, request) && !taken.contains(&it.finding.fingerprint));
            let (unseen, rest): (Vec<&Ranked>, Vec<&Ranked>) =
                wanted.partition(|it| unreadable.contains(it.finding.path.as_str()));
            unverifiable += unseen.len();
            items.extend(self.cut(rule, &rest, request));
        }
        let is_open = |id: &str| {
            previous.iter().flatten().any(|it| it.item.id == id && matches!(it.progress, Progress::Open(_)))
        };
        for item in items.iter_mut().filter(|item| item.is_automatic()) {
            item.carried = is_open(&item.id);
        }
        make_ids_unique(&mut items);
        let (weeks, later) = schedule(items, request);
        let is_blocked = |ranked: &&Ranked| ranked.tier == Tier::Blocked && self.is_wanted(ranked, request);
        let blocked = self.report.findings.iter().filter(is_blocked).count();
        Checklist { request, weeks, later, previous, blocked, unverifiable }
    }

    /// What is left of a stored item, under its old id.
    pub fn resume(&self, stored: &StoredItem) -> Option<Item<'a>> {
        match stored.goal.progress(&self.evidence()) {
            _ if stored.goal.share == Share::Fixable => self.find(&stored.id),
            Progress::Open(open) => self.remainder(stored, &open),
            Progress::Done | Progress::Unknown(_) => None,
        }
    }

    fn evidence(&self) -> Evidence<'_> {
        let findings = self.by_rule.values().flatten().map(|ranked| &ranked.finding).collect();
        Evidence { workspace: self.workspace, scan: &self.report.scan, findings, fixable: &self.fixable }
    }

    /// Of a roadmap's later weeks, only what was finished early is worth a word.
    fn outcomes(&'a self, stored: &'a Stored) -> Vec<Outcome<'a>> {
        let evidence = self.evidence();
        let outcomes =
            stored.items.iter().map(|item| Outcome { item, progress: item.goal.progress(&evidence) });
        outcomes
            .filter(|outcome| outcome.item.week <= 1 || matches!(outcome.progress, Progress::Done))
            .collect()
    }

    fn carried(&self, outcomes: &[Outcome], request: &Request) -> Vec<Item<'a>> {
        let mut taken = BTreeSet::new();
        let remainders = outcomes.iter().filter_map(|outcome| match &outcome.progress {
            Progress::Open(open) if outcome.item.goal.share != Share::Fixable => {
                let own: Vec<&Finding> =
                    open.iter().copied().filter(|it| !taken.contains(&it.fingerprint)).collect();
                let item = self.remainder(outcome.item, &own)?;
                let fits = item.effort_minutes <= request.budget_minutes
                    && self.is_wanted(item.findings[0], request);
                fits.then(|| taken.extend(own.iter().map(|finding| finding.fingerprint))).map(|()| item)
            }
            _ => None,
        });
        remainders.collect()
    }

    fn remainder(&self, stored: &StoredItem, open: &[&Finding]) -> Option<Item<'a>> {
        let open: BTreeSet<u64> =
            open.iter().map(|finding| finding.fingerprint).filter(|it| !self.fixable.contains(it)).collect();
        let of_rule = self.by_rule.get(stored.goal.rule.as_str())?.iter().copied();
        let findings: Vec<&Ranked> =
            of_rule.filter(|ranked| open.contains(&ranked.finding.fingerprint)).collect();
        let rule = self.catalogue.get(&findings.first()?.finding.rule)?;
        Some(Item { id: stored.id.clone(), carried: true, ..self.by_hand(rule, &findings) })
    }

    fn is_wanted(&self, ranked: &Ranked, request: &Request) -> bool {
        self.is_owned(&ranked.finding.path, request)
    }

    fn is_owned(&self, path: &str, request: &Request) -> bool {
        let Some(wanted) = &request.owner else { return true };
        self.workspace.owners(path).contains(wanted)
    }
}

/// The owner in CODEOWNERS that `name` stands for: in any case, and with or without `@` and organisation.
pub fn find_owner(workspace: &Workspace, name: &str) -> Result<String, InputError> {
    let owners: BTreeSet<String> = workspace.files().iter().flat_map(|path| workspace.owners(path)).collect();
    let is_named =
        |owner: &str| owner.trim_start_matches('@').eq_ignore_ascii_case(name.trim_start_matches('@'));
    let by_team = || owners.iter().find(|owner| is_named(paths::file_name(owner)));
    owners.iter().find(|owner| is_named(owner)).or_else(by_team).cloned().ok_or_else(|| {
        let known: Vec<&str> = owners.iter().map(String::as_str).take(20).collect();
        InputError::new(format!("`{name}` owns no file")).help(match known.as_slice() {
            [] => "owners come from a CODEOWNERS file, and none gives any here".to_owned(),
            known => format!("CODEOWNERS names {}", known.join(", ")),
        })
    })
}

/// The fingerprints of those findings that `fix` rewrites safely.
pub fn fixable<'f>(
    workspace: &Workspace,
    catalogue: &Catalogue,
    findings: impl Iterator<Item = &'f Finding>,
) -> BTreeSet<u64> {
    let has_safe_fix = |finding: &&Finding| {
        catalogue.get(&finding.rule).is_some_and(|rule| rule.fix == Some(FixSafety::Safe))
    };
    super::fix::safely_fixable(workspace, &findings.filter(has_safe_fix).cloned().collect::<Vec<_>>())
}

/// An item that carries over keeps its id, even where a new item would have been given the same.
fn make_ids_unique(items: &mut [Item]) {
    let mut seen = BTreeSet::new();
    for item in items {
        while !seen.insert(item.id.clone()) {
            item.id.push('b');
        }
    }
}

/// Fills each week in order of worth, passing over what no longer fits. Also returns what is left.
fn schedule<'a>(items: Vec<Item<'a>>, request: &Request) -> (Vec<Vec<Item<'a>>>, Vec<Item<'a>>) {
    // The parts of a file share the first one's worth, so that they stay in order.
    let mut worth_of_file = BTreeMap::new();
    let mut keyed: Vec<_> = (items.into_iter())
        .map(|item| {
            let own = (item.tier(), item.value_per_minute());
            let worth = file_of_part(&item).map_or(own, |file| *worth_of_file.entry(file).or_insert(own));
            (worth, item)
        })
        .collect();
    keyed.sort_by(|(a, one), (b, other)| {
        a.0.cmp(&b.0).then(other.carried.cmp(&one.carried)).then(b.1.total_cmp(&a.1))
    });
    let mut waiting: Vec<Item> = keyed.into_iter().map(|(_, item)| item).collect();
    let mut weeks = Vec::new();
    while weeks.len() < request.weeks {
        let (mut room, mut stalled) = (request.budget_minutes, BTreeSet::new());
        let (week, rest): (Vec<Item>, _) = waiting.into_iter().partition(|item| {
            let fits =
                item.effort_minutes <= room && file_of_part(item).is_none_or(|file| !stalled.contains(&file));
            if fits {
                room -= item.effort_minutes
            } else {
                stalled.extend(file_of_part(item))
            }
            fits
        });
        waiting = rest;
        if week.is_empty() && !weeks.is_empty() {
            break;
        }
        weeks.push(week);
    }
    (weeks, waiting)
}

fn file_of_part<'a>(item: &Item<'a>) -> Option<(&'a str, &'a str)> {
    let (rule, first): (&'a Rule, &'a Ranked) = (item.rule, item.findings[0]);
    item.is_part().then_some((&rule.id, &first.finding.path))
}
