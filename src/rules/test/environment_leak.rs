//! `test/environment-leak`: a variable or the working directory stays changed for later tests.

use super::suite::{Block, Role, is_teardown, tests_in};
use crate::link::Value;
use crate::model::Severity;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const DIRECTORY: &str = "the working directory";

/// One change to the process.
struct Change<'a> {
    node: Node<'a>,
    /// The variable, or [`DIRECTORY`]. Nothing for several variables, or one that is computed.
    key: Option<String>,
    /// Nothing for a removal.
    value: Option<Node<'a>>,
}

impl Change<'_> {
    fn meets(&self, other: &Self) -> bool {
        let is_directory = |change: &Self| change.key.as_deref() == Some(DIRECTORY);
        self.key
            .as_ref()
            .zip(other.key.as_ref())
            .map_or(is_directory(self) == is_directory(other), |(a, b)| a == b)
    }

    /// A literal is a test's choice. Anything else may be what was saved before.
    fn may_restore(&self) -> bool {
        self.value.is_none_or(|value| value.string().is_none())
    }
}

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(change) = found.get("finding").and_then(|node| change_at(cx, node)) else { return };
    let Some(block) = Block::running(cx.linker, change.node) else { return };
    // Removing a variable in a hook, or after the last assertion, cleans up after the code under test.
    let is_reset = change.value.is_none() && (block.role != Role::Test || !block.asserts_after(change.node));
    if is_teardown(block, change.node) || is_reset || is_for_whole_run(cx, block) {
        return;
    }
    let own = changes_in(cx, block.node);
    let mut related = own.iter().filter(|other| other.meets(&change));
    // Only the first change of a variable is reported, and any later one that may restore it clears it.
    let is_first = related.next().is_some_and(|first| first.node == change.node);
    let is_deferred = |other: &Change| other.node.function() != change.node.function();
    let is_final = |other: &Change| other.node.ancestor(&["finally_clause"]).is_some();
    if !is_first
        || is_final(&change)
        || related.any(|later| later.may_restore() || is_deferred(later) || is_final(later))
    {
        return;
    }
    if is_guarded(block, &change) || is_restored_by_hook(cx, block, &change) {
        return;
    }
    let advice = match (cx.module.is_python(), change.key.as_deref()) {
        (true, Some(DIRECTORY)) => "use `monkeypatch.chdir`",
        (true, _) => "use `monkeypatch` or `patch.dict`",
        (false, _) => "restore it in `afterEach`",
    };
    let subject = match change.key.as_deref() {
        Some(DIRECTORY) => DIRECTORY.to_owned(),
        Some(key) => format!("`{key}`"),
        None => "the environment".to_owned(),
    };
    let hit = Hit::at(change.node).category("environment");
    cx.report(if is_for_whole_file(cx, block) {
        let message = format!("{subject} would stay changed for a second suite in this file; {advice}");
        hit.message(message).severity(Severity::Note)
    } else {
        hit.message(format!("{subject} stays changed for later tests; {advice}"))
    });
}

/// The change that is made through this `os.environ`, `process.env`, `chdir` or `putenv`.
fn change_at<'a>(cx: &Context<'a>, name: Node<'a>) -> Option<Change<'a>> {
    let parent = name.parent()?;
    let key_of = |key: Node<'a>| cx.linker.constant(key)?.string().filter(|_| !key.is_interpolated());
    let is_written = |it: Node| {
        it.field_name() == "left" && it.parent().is_some_and(|it| it.kind().contains("assignment"))
    };
    let change = |node, key, value| Some(Change { node, key, value });
    match cx.linker.qualified(name)?.as_str() {
        "os.chdir" | "process.chdir" if parent.is_call() => {
            change(parent, Some(DIRECTORY.to_owned()), parent.argument(0))
        }
        "os.putenv" | "os.unsetenv" if parent.is_call() => {
            change(parent, key_of(parent.argument(0)?), parent.argument(1))
        }
        "os.environ" | "process.env" => {
            let outer = parent.parent()?;
            if is_written(name) {
                return change(parent, None, parent.field("right"));
            }
            if outer.callee().is_some_and(|it| it.text() == "Object.assign")
                && outer.argument(0) == Some(name)
            {
                return change(outer, None, outer.argument(1));
            }
            let member = parent.member().map(|(_, member)| member);
            if cx.module.is_python() && outer.is_call() {
                return match member? {
                    "update" => change(outer, None, outer.field("arguments")),
                    "clear" => change(outer, None, None),
                    "pop" => change(outer, key_of(outer.argument(0)?), None),
                    "setdefault" => change(outer, key_of(outer.argument(0)?), outer.argument(1)),
                    _ => None,
                };
            }
            let is_item =
                parent.child(0) == Some(name) && (member.is_some() || parent.kind().starts_with("subscript"));
            let key = || member.map(str::to_owned).or_else(|| key_of(parent.child(1)?));
            match outer.kind() {
                _ if !is_item => None,
                _ if is_written(parent) => change(outer, key(), outer.field("right")),
                "delete_statement" | "unary_expression" if outer.text().starts_with("del") => {
                    change(outer, key(), None)
                }
                _ => None,
            }
        }
        _ => None,
    }
}

fn changes_in<'a>(cx: &Context<'a>, code: Node<'a>) -> Vec<Change<'a>> {
    let words =
        ["environ", "env", "chdir", "putenv", "unsetenv"].into_iter().flat_map(|word| code.find(word));
    let whole = |word: Node<'a>| {
        word.parent().filter(|it| it.member().is_some() && it.end() == word.end()).unwrap_or(word)
    };
    let mut changes: Vec<Change> = words.filter_map(|word| change_at(cx, whole(word))).collect();
    changes.sort_by_key(|change| change.node.start());
    changes
}

/// A session's fixture, or the hook of a whole file, which has a process or an environment of its own.
fn is_for_whole_run<'a>(cx: &Context<'a>, block: Block<'a>) -> bool {
    if !cx.module.is_python() {
        return block.role != Role::Test && block.scope().is_root();
    }
    let is_everywhere =
        |decorator: Node| decorator.mentions("autouse") && cx.module.path.ends_with("conftest.py");
    cx.linker.fixture_decorator(block.node).is_some_and(|it| it.mentions("session") || is_everywhere(it))
}

/// A hook of a file's only suite, under a runner that gives each file an environment of its own.
fn is_for_whole_file<'a>(cx: &Context<'a>, block: Block<'a>) -> bool {
    let uses = |runner| cx.linker.depends_on(&cx.module.path, runner);
    if cx.module.is_python() || block.role == Role::Test || uses("mocha") || !(uses("vitest") || uses("jest"))
    {
        return false;
    }
    let suite = Block::around(cx.linker, block.node).filter(|suite| suite.scope().is_root());
    suite.is_some_and(|suite| {
        tests_in(cx.linker, cx.module.root()).iter().all(|test| suite.node.contains(test.node))
    })
}

/// Whether the block itself has arranged for the change to be undone.
fn is_guarded(block: Block, change: &Change) -> bool {
    let class = block.node.class().map(|class| &class.module.text[class.statement().start()..class.start()]);
    let is_directory = change.key.as_deref() == Some(DIRECTORY);
    let is_scoped = |outer: Node| {
        outer.child_of_kind("with_clause").is_some_and(|it| {
            let header = it.text().to_lowercase();
            if is_directory {
                ["chdir", "cwd", "isolated_f"].iter().any(|sign| header.contains(sign))
            } else {
                header.contains("env")
            }
        })
    };
    guards(block.extent().text(), change)
        || class.is_some_and(|it| guards(it, change))
        || change.node.ancestors().any(is_scoped)
}

/// Whether `code` patches what `change` changes, or registers a clean-up that speaks of it.
fn guards(code: &str, change: &Change) -> bool {
    let cleans = |subject: &str| {
        let starts = ["addCleanup(", "addClassCleanup(", "addfinalizer(", "onTestFinished(", ".after("];
        starts.iter().any(|start| {
            code.split(start).skip(1).any(|rest| rest.contains(subject) || rest.contains("restore"))
        })
    };
    match change.key.as_deref() {
        Some(DIRECTORY) => code.contains("monkeypatch.chdir") || cleans("chdir"),
        key => {
            let patches_all = (code.contains(".dict(") || code.contains("setattr(os"))
                && code.contains("environ")
                || code.contains("replaceProperty(process");
            let patches = |call: &&str| {
                code.split(call).skip(1).any(|rest| {
                    key.is_none_or(|key| rest.trim_start().get(1..).is_some_and(|it| it.starts_with(key)))
                })
            };
            patches_all || ["setenv(", "delenv(", "stubEnv("].iter().any(patches) || cleans("env")
        }
    }
}

fn is_restored_by_hook<'a>(cx: &Context<'a>, block: Block<'a>, change: &Change<'a>) -> bool {
    block.hooks(cx.linker).into_iter().filter(|hook| *hook != block).any(|hook| {
        // A hook that sets the variable before each test resets it too, and is judged by itself.
        let restores = |other: &Change<'a>, place: Node<'a>| {
            other.meets(change)
                && (is_teardown(hook, place)
                    || hook.runs_per_test() && (block.role == Role::Test || other.key.is_none()))
        };
        let callees = hook.node.descendants().filter_map(Node::callee).chain(hook.callback());
        let is_near = |callee: &Node| !cx.module.is_python() || callee.module.path == cx.module.path;
        let mut helpers = callees.filter(is_near).filter_map(|callee| match cx.linker.value(callee)? {
            Value::Function(helper) if helper != hook.node => Some((callee, helper)),
            _ => None,
        });
        guards(hook.extent().text(), change)
            || changes_in(cx, hook.node).iter().any(|other| restores(other, other.node))
            || helpers
                .any(|(callee, helper)| changes_in(cx, helper).iter().any(|other| restores(other, callee)))
    })
}
