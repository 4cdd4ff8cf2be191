//! `test/retry`: retries on a test, or in the runner's configuration.

use super::suite::{Role, RunnerCall};
use crate::model::{Catalogue, Finding, Scan};
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node, occurrences};
use crate::workspace::{Workspace, paths};

const RULE: &str = "test/retry";
const EVERY_TEST: &str = "the runner retries every test, which hides flaky ones; find the cause instead";
const PYTEST_CONFIGS: &[&str] =
    &["pyproject.toml", "pytest.ini", ".pytest.ini", "pytest.toml", "setup.cfg", "tox.ini"];
const RUNNERS: &[&str] = &["vitest", "playwright", "cypress", "mocha", "wdio"];

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(node) = found.get("finding") else { return };
    let is_retry = match node.kind() {
        "pair" => option(cx, node),
        "call_expression" => cx.is_test || cx.module.path.to_lowercase().contains("setup"),
        _ => cx.is_test && marker(cx, node),
    };
    let count = node.field("value").or_else(|| node.keyword("reruns")).or_else(|| node.argument(0));
    if !is_retry || count.is_some_and(|count| is_zero(cx, count)) {
        return;
    }
    let hit = Hit::at(node);
    cx.report(if is_runner_config(&cx.module.path) { hit.message(EVERY_TEST) } else { hit });
}

/// `retry: 2` among the options of a test or suite, or of the runner.
fn option<'a>(cx: &Context<'a>, pair: Node<'a>) -> bool {
    let key = |pair: Node<'a>| pair.field("key").map(|key| key.text().trim_matches(['"', '\'']));
    if is_runner_config(&cx.module.path) {
        let outer = pair.ancestor(&["pair"]).and_then(key);
        let is_vite = paths::file_name(&cx.module.path).starts_with("vite");
        return match outer {
            Some(outer) => matches!(outer, "test" | "e2e" | "component" | "projects" | "mochaOpts"),
            None => !is_vite,
        };
    }
    let call = pair.ancestors().nth(2).filter(|_| cx.is_test);
    call.and_then(|call| RunnerCall::of(cx.linker, call)).is_some_and(|runner| {
        matches!(runner.role, Role::Test | Role::Suite)
            && (!runner.has("each") || call.and_then(Node::callee).is_some_and(Node::is_call))
    })
}

fn marker<'a>(cx: &Context<'a>, node: Node<'a>) -> bool {
    let name = node.callee().unwrap_or(node);
    let decorated =
        node.parent().filter(|it| it.is("decorator")).and_then(|it| it.parent()?.field("definition"));
    let is_on_test = decorated
        .is_some_and(|it| it.function().is_none() && it.name().is_some_and(|name| name.starts_with("test")));
    node.field_name() != "function"
        && (cx.linker.resolves_to(name, &["pytest.mark.flaky"])
            || decorated.is_some() && cx.linker.resolves_to(name, &["flaky.flaky"])
            || is_on_test
                && cx.linker.resolves_to(name, &["tenacity.retry", "retry.retry", "retrying.retry"]))
}

/// Whether a count is nought in every branch, as in `{ runMode: 0, openMode: 0 }`.
fn is_zero<'a>(cx: &Context<'a>, count: Node<'a>) -> bool {
    let count = count.unwrapped();
    match count.kind() {
        "object" => count.children().filter_map(|pair| pair.field("value")).all(|it| is_zero(cx, it)),
        "ternary_expression" => count.children().skip(1).all(|it| is_zero(cx, it)),
        "identifier" => cx.linker.constant(count).is_some_and(|value| value.text() == "0"),
        _ => matches!(count.text(), "0" | "false" | "undefined" | "null"),
    }
}

fn is_runner_config(path: &str) -> bool {
    let name = paths::file_name(path);
    let is_config = [".conf", ".workspace.", "mocharc"].iter().any(|part| name.contains(part));
    is_config && (name.starts_with("vite.") || RUNNERS.iter().any(|runner| name.contains(runner)))
}

/// Reports the retries in configuration that is no code.
pub fn check_configs(workspace: &Workspace, catalogue: &Catalogue, scan: &mut Scan) {
    let Some(rule) = catalogue.get(RULE).filter(|_| scan.rules.contains(RULE)) else { return };
    for path in workspace.files() {
        let name = paths::file_name(path);
        let is_data = matches!(paths::extension(path), "json" | "jsonc" | "yml" | "yaml");
        let is_runners = is_data && (name.starts_with(".mocharc") || name == "cypress.json");
        if !(is_runners || name == "package.json" || PYTEST_CONFIGS.contains(&name))
            || !workspace.is_target(path)
        {
            continue;
        }
        // A file that cannot be read is among the problems already, or is no concern of the scan.
        let Ok(source) = workspace.read(path) else { continue };
        for (number, line) in (1..).zip(source.text.lines()) {
            let line = line.split('#').next().unwrap_or_default();
            let retries = match name {
                "package.json" => {
                    RUNNERS.iter().any(|runner| line.contains(runner))
                        && (sets(line, "--retry") || sets(line, "--retries"))
                }
                _ if is_runners => sets(line, "retries") || sets(line, "runMode"),
                _ => {
                    !line.trim_start().starts_with(';')
                        && (sets(line, "--reruns") || line.starts_with("reruns") && sets(line, "reruns"))
                }
            };
            if retries {
                scan.findings.push(Finding::on_line(
                    rule,
                    path,
                    &source.text,
                    number,
                    "retry",
                    EVERY_TEST.to_owned(),
                ));
            }
        }
    }
}

/// Whether `line` gives the flag or key a number above nought. A list may have the number on its next line.
fn sets(line: &str, key: &str) -> bool {
    occurrences(line, 0..line.len(), key).any(|at| {
        let value = line[at + key.len()..].trim_start_matches([' ', '=', ':', ',', '"', '\'']);
        value.starts_with(|c: char| ('1'..='9').contains(&c)) || value.is_empty() && key.starts_with('-')
    })
}
