//! `test/shared-db-setup`: rows that are written once and shared by tests with nothing to reset them.

use rustc_hash::FxHashMap;

use super::database::{Action, Effect, Tracer};
use super::suite::{Block, Role, is_teardown};
use crate::model::{Confidence, Severity};
use crate::rules::{Context, Hit};
use crate::syntax::Match;
use crate::workspace::is_test;

/// How many of a hook's tests are traced.
const MAX_TESTS: usize = 40;

/// A test that changes a table which the hook wrote.
struct Change<'a> {
    test: Block<'a>,
    effect: Effect<'a>,
    write: Effect<'a>,
}

impl Change<'_> {
    /// Whether it can be seen to alter rows of that very table, rather than add some or pass out of sight.
    fn is_sure(&self) -> bool {
        self.effect.table.is_some() && self.effect.action != Action::Insert
    }
}

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let linker = cx.linker;
    let hook = found.get("finding").and_then(|node| Block::of(linker, node));
    let Some(hook) = hook.filter(|hook| hook.role == Role::BeforeAll) else { return };
    if hook.node.class().is_some() && hook.is_isolated_by_django(linker) {
        return;
    }
    let mut tracer = Tracer::new(linker, cx.module);
    let mut writes = tracer.trace(hook);
    writes.retain(|effect| effect.writes() && !is_teardown(hook, effect.calls[0]) && !is_bookkeeping(effect));
    if writes.is_empty() {
        return;
    }

    let tests = hook.served(linker, MAX_TESTS);
    let mut traced: FxHashMap<(&str, usize), Vec<Effect>> = FxHashMap::default();
    let (mut shared, mut changes) = (None, Vec::new());
    // A hook whose tests are elsewhere is judged by the hooks around it.
    for &test in if tests.is_empty() { std::slice::from_ref(&hook) } else { &tests } {
        if test.is_isolated_by_django(linker) {
            continue;
        }
        let mut around = Vec::new();
        for each in test.hooks(linker).into_iter().filter(|hook| hook.runs_per_test()) {
            let place = (each.node.module.path.as_str(), each.node.start());
            around.extend_from_slice(traced.entry(place).or_insert_with(|| tracer.trace(each)));
        }
        let own = if test == hook { Vec::new() } else { tracer.trace(test) };
        let exposed: Vec<&Effect> = writes.iter().filter(|write| !is_reset(write, &around, &own)).collect();
        // Where some of the rows are reset, the rest are most likely constants that the team keeps on purpose.
        if exposed.len() == writes.len() {
            shared = Some(&writes[0]);
        }
        changes.extend(changes_of(test, &own, &exposed));
        if changes.iter().any(Change::is_sure) {
            break;
        }
    }
    let change = changes.iter().find(|change| change.is_sure()).or(changes.first());
    let is_alone = matches!(&tests[..], [only] if !only.extent().text().contains(".each") && !only.extent().mentions("parametrize"));
    if let Some(write) = change.map(|change| &change.write).or(shared) {
        report(cx, hook, write, change.filter(|_| !is_alone));
    }
}

/// Whether a table only records which migrations have run.
fn is_bookkeeping(effect: &Effect) -> bool {
    effect.table.as_ref().is_some_and(|table| table.contains("migration") || table.contains("_version"))
}

/// Whether the rows of `write` are put back for a test, by the hooks `around` it or by its `own` code.
fn is_reset(write: &Effect, around: &[Effect], own: &[Effect]) -> bool {
    let does = |effects: &[Effect], action| effects.iter().any(|effect| effect.action == action);
    let outlasts_discard = does(own, Action::Commit) && !does(around, Action::Begin);
    let resets = |effect: &Effect| match effect.action {
        Action::Delete | Action::Update => effect.meets(write),
        // A transaction that is never committed ends with its connection. A `with` commits by itself.
        Action::Begin => {
            !does(around, Action::Commit)
                && effect.calls.iter().all(|it| {
                    it.ancestor(&["with_item"]).is_none() && it.argument(0).is_none_or(|it| !it.is_function())
                })
        }
        Action::Rollback => true,
        Action::Discard => !outlasts_discard,
        _ => false,
    };
    // A rollback in the code under test undoes only that code's own work.
    let rolls_back = own.iter().any(|effect| {
        effect.action == Action::Rollback && effect.calls.iter().all(|call| is_test(&call.module.path))
    });
    rolls_back || around.iter().any(resets)
}

fn changes_of<'a>(test: Block<'a>, own: &[Effect<'a>], exposed: &[&Effect<'a>]) -> Vec<Change<'a>> {
    let is_plain =
        |effect: &Effect| effect.writes() || matches!(effect.action, Action::Delete | Action::Request);
    // A commit with no write in sight stores the attributes that the test has set.
    let commits_attributes = !own.iter().any(is_plain);
    let change = |(index, effect): (usize, &Effect<'a>)| {
        let counts = is_plain(effect) || effect.action == Action::Commit && commits_attributes;
        // After adding rows to a table, a test most likely goes on with those.
        let added = |earlier: &Effect| {
            earlier.action == Action::Insert && earlier.table.is_some() && earlier.meets(effect)
        };
        let write =
            exposed.iter().find(|write| counts && write.meets(effect) && !own[..index].iter().any(added))?;
        Some(Change { test, effect: effect.clone(), write: (*write).clone() })
    };
    own.iter().enumerate().filter_map(change).collect()
}

fn report<'a>(cx: &Context<'a>, hook: Block<'a>, write: &Effect<'a>, change: Option<&Change<'a>>) {
    let name = hook.head().text();
    let rows = write.table.as_ref().map_or("rows".to_owned(), |table| format!("`{table}` rows"));
    let mut hit = Hit::at(hook.node).covering(hook.head().range()).category("shared-state");
    if let Some((last, helpers)) = write.calls.split_last() {
        for helper in helpers {
            hit =
                hit.related(helper.related(format!("calls `{}`", helper.callee().unwrap_or(*helper).text())));
        }
        hit = hit.related(last.related(format!("writes the {rows}")));
    }
    let Some(change) = change else {
        let message = format!("`{name}` writes {rows} that its tests share; no test is seen to change them");
        return cx.report(hit.message(message).severity(Severity::Note));
    };
    let verb = match change.effect.action {
        Action::Insert => "adds to them",
        Action::Delete if change.is_sure() => "deletes some",
        _ if change.is_sure() => "changes them",
        _ => "may change them",
    };
    let proof = change.effect.calls[0].related(format!("`{}` {verb}", change.test.title()));
    let message = format!("`{name}` writes {rows} once and a test {verb}; create them for each test");
    let hit = hit.related(proof).message(message);
    cx.report(match (change.is_sure(), change.effect.action == Action::Insert) {
        (true, _) => hit,
        (false, false) => hit.confidence(Confidence::Medium),
        // New rows break only the tests that count or list them.
        (false, true) => hit.confidence(Confidence::Medium).severity(Severity::Warning),
    });
}
