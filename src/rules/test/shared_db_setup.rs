//! `test/shared-db-setup`: rows that are written once and shared by tests with nothing to reset them.

use rustc_hash::FxHashMap;

use super::database::{Action, Effect, Tracer, same_table};
use super::suite::{Block, Role, is_teardown, next_statement};
use crate::model::{Confidence, Severity};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};
use crate::workspace::is_test;

/// How many of a hook's tests are traced.
const MAX_TESTS: usize = 40;
/// Parts of the names of calls that see every row of a table.
const LISTINGS: &[&str] = &["count", "findall", "findmany", "getall", "list", "select", ".all("];

/// A test that changes a table which the hook wrote.
struct Change<'a> {
    test: Block<'a>,
    effect: Effect<'a>,
    write: Effect<'a>,
}

impl Change<'_> {
    /// Whether it can be seen to alter rows of that very table, rather than add some or pass out of sight.
    fn is_sure(&self) -> bool {
        self.effect.table.is_some() && self.write.table.is_some() && self.effect.action != Action::Insert
    }

    /// Whether it is a request whose path does not name the table.
    fn is_blind(&self) -> bool {
        self.effect.action == Action::Request && !self.effect.is_aimed_at(&self.write)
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
    writes.retain(|effect| {
        effect.writes()
            && !is_teardown(hook, effect.calls[0])
            && !is_bookkeeping(effect)
            && !is_catching_up(effect)
    });
    if writes.iter().all(is_incidental) {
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
        let is_skipped = test.head().text().ends_with(".skip");
        let own = if test == hook || is_skipped { Vec::new() } else { tracer.trace(test) };
        let exposed: Vec<&Effect> = writes.iter().filter(|write| !is_reset(write, &around, &own)).collect();
        // Where some of the rows are reset, the rest are most likely constants that the team keeps on purpose.
        if exposed.len() == writes.len() {
            shared = Some(&writes[0]);
        }
        let mut found = changes_of(test, &own, &exposed);
        found.retain(|it| !is_refused(&it.effect) && !is_own_tenant(&it.effect, &writes, &tests));
        changes.extend(found);
        if changes.iter().any(Change::is_sure) {
            break;
        }
    }
    let change = changes.iter().min_by_key(|change| (!change.is_sure(), change.is_blind()));
    let is_alone = matches!(&tests[..], [only] if !only.extent().text().contains(".each") && !only.extent().mentions("parametrize"));
    let Some(write) = change.map(|change| &change.write).or(shared) else { return };
    let (name, hit) = (hook.head().text(), hit_for(hook, write));
    let rows = rows(write, if change.is_some() { &[] } else { &writes });
    let note = match change {
        Some(change) if is_alone && change.effect.table.is_some() && change.write.table.is_some() => {
            let hit = changed(hit, &format!("`{name}` writes {rows}"), change);
            return cx.report(hit.severity(Severity::Warning));
        }
        _ if is_alone => "once, for its only test; create them for each test before you add another",
        None => "that its tests share but are not seen to change; keep it so, or create them for each test",
        Some(change) => return cx.report(changed(hit, &format!("`{name}` writes {rows}"), change)),
    };
    cx.report(hit.message(format!("`{name}` writes {rows} {note}")).severity(Severity::Note));
}

/// Whether a table only records which migrations have run.
fn is_bookkeeping(effect: &Effect) -> bool {
    effect.table.as_ref().is_some_and(|table| table.contains("migration") || table.contains("_version"))
}

/// Whether it comes of a call such as `processAll()`, which writes only what other code has queued.
fn is_catching_up(effect: &Effect) -> bool {
    let call = effect.calls[0];
    let name = call.callee().map(|callee| callee.member().map_or(callee.text(), |(_, name)| name));
    effect.calls.len() > 1
        && call.argument(0).is_none()
        && name.is_some_and(|name| {
            ["process", "drain", "flush", "wait"].iter().any(|verb| name.starts_with(verb))
        })
}

/// Whether it is an update that the application makes only now and then, such as renewing a token.
fn is_incidental(effect: &Effect) -> bool {
    let is_conditional =
        |call: &Node| !is_test(&call.module.path) && call.ancestor(&["if_statement"]).is_some();
    let is_upsert =
        |call: &Node| ["upsert", "or_create", "merge"].iter().any(|name| call.text().contains(name));
    effect.action == Action::Update
        && effect.calls.last().is_some_and(|it| is_conditional(it) && !is_upsert(it))
}

/// Whether a function on the way to an effect gives an attribute a value.
fn sets_attribute(test: Block, effect: &Effect) -> bool {
    let sets = |line: &str| {
        let target = [" = ", " += ", " -= "].iter().find_map(|sign| line.trim().split_once(sign));
        target.is_some_and(|(target, _)| target.contains('.') && !target.contains(' '))
            || ["setattr(", ".append(", ".assign("].iter().any(|call| line.contains(call))
    };
    let functions = effect.calls.iter().filter_map(|call| call.function());
    functions.chain([test.node]).any(|function| function.text().lines().any(sets))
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
        let is_commit = effect.action == Action::Commit;
        let counts = is_plain(effect) || is_commit && commits_attributes && sets_attribute(test, effect);
        // After adding rows to a table, a test most likely goes on with those.
        let added = |earlier: &Effect| {
            earlier.action == Action::Insert && earlier.table.is_some() && earlier.meets(effect)
        };
        // A helper of the tests that adds a row and updates one finishes its own, in whichever order they are seen.
        let is_finish = effect.action == Action::Update
            && effect.calls.len() > 1
            && is_test(&effect.calls[1].module.path)
            && own.iter().any(|other| {
                other.calls[0] == effect.calls[0] && (added(other) || is_keyed_by(effect, other))
            });
        let met = exposed.iter().filter(|write| counts && !is_finish && write.meets(effect));
        let write = met
            .min_by_key(|write| (write.table.is_none(), !effect.is_aimed_at(write)))
            .filter(|_| !own[..index].iter().any(added))?;
        Some(Change { test, effect: effect.clone(), write: (*write).clone() })
    };
    own.iter().enumerate().filter_map(change).collect()
}

/// Whether `update` picks its row by the id of the one that `insert` made.
fn is_keyed_by(update: &Effect, insert: &Effect) -> bool {
    let row = insert.calls.last().filter(|_| insert.action == Action::Insert).and_then(|call| kept_in(*call));
    row.zip(update.calls.last()).is_some_and(|(row, call)| {
        row.function() == call.function() && call.text().contains(&format!("{}.id", row.text()))
    })
}

/// The variable or pattern that is given the result of `call`, or of the chain that it starts.
fn kept_in(call: Node<'_>) -> Option<Node<'_>> {
    let is_same_value = |outer: &Node| outer.start() == call.start() || outer.kind().starts_with("await");
    let holder = call.ancestors().find(|outer| !is_same_value(outer))?;
    holder
        .child(0)
        .filter(|_| matches!(holder.kind(), "variable_declarator" | "assignment" | "assignment_expression"))
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// Whether it is a request that the test expects to be turned down, in its chain or in the next statement.
fn is_refused(effect: &Effect) -> bool {
    let (Action::Request, &[request]) = (effect.action, &effect.calls[..]) else { return false };
    let has_4xx = |code: Node| words(code.text()).any(|word| matches!(word.parse::<u16>(), Ok(400..500)));
    let expects_4xx = |call: Node| {
        call.method_call().is_some_and(|(_, name)| name == "expect") && call.argument(0).is_some_and(has_4xx)
    };
    let asserts_4xx = |(reply, next): (Node, Node)| {
        next.text().contains("status")
            && !next.mentions("not")
            && has_4xx(next)
            && words(reply.text()).any(|name| next.mentions(name))
    };
    request.ancestors().take_while(|outer| outer.start() == request.start()).any(expects_4xx)
        || kept_in(request).zip(next_statement(request)).is_some_and(asserts_4xx)
}

/// Whether a test makes a world of its own as the hook did: it keeps the result of the same helper, which fills
/// several tables, and no test counts or lists the table.
fn is_own_tenant<'a>(effect: &Effect<'a>, writes: &[Effect<'a>], tests: &[Block<'a>]) -> bool {
    let (Action::Insert, Some(table), &[call, inner, ..]) = (effect.action, &effect.table, &effect.calls[..])
    else {
        return false;
    };
    let helper = inner.function();
    let mut alike = writes.iter().filter(|write| write.calls[1..].iter().any(|it| it.function() == helper));
    let lists = |line: &str| {
        let line = line.to_lowercase();
        let names_it = |word: &str| {
            same_table(LISTINGS.iter().fold(word, |word, it| word.trim_start_matches(it)), table)
        };
        LISTINGS.iter().any(|listing| line.contains(listing)) && words(&line).any(names_it)
    };
    kept_in(call).is_some()
        && alike.any(|write| !write.meets(effect))
        && !tests.iter().any(|test| test.node.text().lines().skip(1).any(lists))
}

/// "`user` rows", and a word for those of the `others` that go to another table.
fn rows(write: &Effect, others: &[Effect]) -> String {
    match &write.table {
        Some(table) if others.iter().any(|other| !other.meets(write)) => format!("`{table}` and other rows"),
        Some(table) => format!("`{table}` rows"),
        None => "rows".to_owned(),
    }
}

/// A finding on the hook, with the way to its write.
fn hit_for<'a>(hook: Block<'a>, write: &Effect<'a>) -> Hit<'a> {
    let hit = Hit::at(hook.node).covering(hook.head().range()).category("shared-state");
    let Some((last, helpers)) = write.calls.split_last() else { return hit };
    let calls = helpers.iter().map(|it| it.related(format!("calls `{}`", it.callee().unwrap_or(*it).text())));
    calls.fold(hit, Hit::related).related(last.related(format!("writes the {}", rows(write, &[]))))
}

fn changed<'a>(hit: Hit<'a>, subject: &str, change: &Change<'a>) -> Hit<'a> {
    let verb = match change.effect.action {
        Action::Insert => "adds to them",
        Action::Delete if change.is_sure() => "deletes some",
        _ if change.is_sure() => "changes them",
        _ => "may change them",
    };
    let proof = change.effect.calls[0].related(format!("`{}` {verb}", change.test.title()));
    let hit =
        hit.related(proof).message(format!("{subject} once and a test {verb}; create them for each test"));
    // New rows break only the tests that count or list them, and an unknown table meets every other.
    let is_doubtful = change.effect.action == Action::Insert || change.write.table.is_none();
    match (change.is_sure(), is_doubtful) {
        (true, _) => hit,
        _ if change.is_blind() => hit.confidence(Confidence::Medium).severity(Severity::Note),
        (false, false) => hit.confidence(Confidence::Medium),
        (false, true) => hit.confidence(Confidence::Medium).severity(Severity::Warning),
    }
}
