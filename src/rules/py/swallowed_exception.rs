//! `py/swallowed-exception`: a broad `except` after which nobody can tell that anything failed.

use super::names::{comments_of, effective, is_in, is_reason, last_name};
use crate::link::{Linker, Value};
use crate::model::{Confidence, Severity};
use crate::rules::{Context, Hit};
use crate::syntax::{Binding, Match, Node};

const BUILT_IN: &[&str] = &["Exception", "BaseException", "builtins.*"];
/// A call reports the failure if one of the words of its name is among these.
const REPORTING: &str = "abort alert critical debug echo err error errors exc exception exit fail failed failure \
    fatal flash log logger logging notify pprint print report secho stderr traceback warn warning";
const CLEAN_UPS: &str = "aclose cancel cleanup close destroy disconnect dispose exit kill release rmdir rmtree \
    rollback shutdown stop teardown terminate unlink unregister unsubscribe";

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    found.get("finding").and_then(|clause| hit(cx.linker, clause)).into_iter().for_each(|hit| cx.report(hit));
}

fn hit<'a>(linker: &'a Linker<'a>, clause: Node<'a>) -> Option<Hit<'a>> {
    let body = clause.child_of_kind("block")?;
    let caught: Vec<Node> = clause.fields("value").collect();
    let variable = caught.last().and_then(|last| last.field("alias"));
    let broad = caught.iter().find_map(|types| broad_type(*types));
    if !caught.is_empty() && broad.is_none() {
        return None;
    }
    let is_used = variable.is_some_and(|name| body.find(name.text()).next().is_some());
    if is_used || reports(linker, body) || broad.is_some_and(|name| !linker.resolves_to(name, BUILT_IN)) {
        return None;
    }
    let keyword = clause.all_children().next()?;
    let header = keyword.start()..caught.last().unwrap_or(&keyword).end();
    let hit = Hit::at(caught.first().copied().unwrap_or(keyword)).covering(header);
    let tried = clause.parent()?.body()?;
    if retries_then_raises(clause) {
        return None;
    }
    let is_explained = comments_of(clause).any(is_reason);
    let hit = if is_explained { hit.confidence(Confidence::Medium) } else { hit };
    Some(if guards_clean_up(clause, tried) {
        hit.category("clean-up").severity(Severity::Note).message("a failed clean-up leaves no trace; log it")
    } else if falls_back(body, tried) {
        hit.category("fallback")
            .severity(Severity::Note)
            .message("any error, a bug too, silently takes the fallback")
    } else if is_explained {
        hit.category("silent")
            .severity(Severity::Note)
            .message("the loss is meant, but a bug here leaves no trace")
    } else {
        hit.category("silent")
    })
}

/// Whether it is in a loop that returns on success, and is followed by a `raise`.
fn retries_then_raises(clause: Node) -> bool {
    let looping = clause.parent().and_then(|attempt| attempt.parent()?.parent());
    looping.is_some_and(|looping| {
        matches!(looping.kind(), "for_statement" | "while_statement")
            && looping.find("return").next().is_some()
            && looping.module.text[looping.end()..].trim_start().starts_with("raise ")
    })
}

/// The first of the caught types that is spelled like one of the two broad ones.
fn broad_type(caught: Node<'_>) -> Option<Node<'_>> {
    match caught.kind() {
        "as_pattern" | "tuple" | "parenthesized_expression" => caught.children().find_map(broad_type),
        _ => matches!(last_name(caught), Some("Exception" | "BaseException")).then_some(caught),
    }
}

/// Whether a block raises or logs, itself or in a function of the repository that it calls.
fn reports<'a>(linker: &'a Linker<'a>, block: Node<'a>) -> bool {
    let is_keyword = |word| block.find(word).any(|found| !found.is_named());
    if is_keyword("raise") || is_keyword("assert") {
        return true;
    }
    let callees: Vec<Node> = block.descendants().filter_map(Node::callee).collect();
    let reports_inside = |callee: &Node<'a>| match linker.value(*callee) {
        Some(Value::Function(helper)) => helper.body().is_some_and(sees_current_error),
        _ => false,
    };
    let is_reporter = |callee: &Node| {
        last_name(*callee) == Some("info")
            || has_word(callee.text().rsplit(')').next().unwrap_or_default(), REPORTING)
    };
    callees.iter().any(is_reporter) || callees.iter().any(reports_inside)
}

/// Whether a helper's body picks up the error that is being handled.
fn sees_current_error(body: Node) -> bool {
    ["exc_info", "exception", "format_exc", "print_exc"].iter().any(|word| body.mentions(word))
}

/// Whether one of the words of a name in snake or camel case is in `list`.
fn has_word(name: &str, list: &str) -> bool {
    let mut spaced = String::new();
    for (letter, previous) in name.chars().zip(std::iter::once(' ').chain(name.chars())) {
        if letter.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(letter.to_ascii_lowercase());
    }
    spaced.split(|c: char| !c.is_alphanumeric()).any(|word| is_in(list, word))
}

fn called(statement: Node<'_>) -> Option<Node<'_>> {
    statement.child(0).filter(|_| statement.is("expression_statement"))?.unwrapped().callee()
}

fn verb(name: &str) -> &str {
    name.split('_').find(|word| !word.is_empty()).unwrap_or(name)
}

fn guards_clean_up(clause: Node, tried: Node) -> bool {
    let mut around = clause.ancestors().take_while(|outer| !outer.is_function());
    let is_closer = |name: &str| {
        is_in("__del__ __aexit__ tearDown tearDownClass", name)
            || verb(name) != "cancel" && is_in(CLEAN_UPS, verb(name))
    };
    let after = &clause.module.text[clause.end()..];
    around.any(|outer| matches!(outer.kind(), "finally_clause" | "except_clause"))
        || after.trim_start().starts_with("raise ")
        || clause.function().and_then(Node::name).is_some_and(is_closer)
        || only_cleans_up(tried)
}

fn only_cleans_up(block: Node) -> bool {
    let is_clean_up = |callee: Node| {
        callee.text() == "os.remove"
            || last_name(callee)
                .is_some_and(|name| is_in(CLEAN_UPS, name) || has_word(name, "close cleanup kill terminate"))
    };
    effective(block).last().is_some_and(|last| match last.kind() {
        "if_statement" | "for_statement" => last.child_of_kind("block").is_some_and(only_cleans_up),
        _ => called(last).is_some_and(is_clean_up),
    })
}

/// Whether the code goes on with another value or another way, rather than as if all had gone well.
fn falls_back(handler: Node, tried: Node) -> bool {
    let gives_value = |statement: Node| match statement.kind() {
        "continue_statement" | "break_statement" => false,
        "return_statement" => statement.child(0).is_some(),
        _ => !called(statement)
            .and_then(last_name)
            .is_some_and(|name| name == "sleep" || is_in(CLEAN_UPS, name)),
    };
    let is_left = |statement: Node| matches!(statement.kind(), "continue_statement" | "break_statement");
    effective(handler).any(gives_value) || !effective(handler).any(is_left) && only_computes(tried)
}

/// Whether a block only works out a value, so that the code after it has a default or a second try.
fn only_computes(block: Node) -> bool {
    let returns_value =
        block.find("return").any(|word| word.parent().is_some_and(|outer| outer.child(0).is_some()));
    returns_value
        || effective(block).all(|statement| match statement.kind() {
            "import_statement" | "import_from_statement" => true,
            "if_statement" | "with_statement" => statement.child_of_kind("block").is_some_and(only_computes),
            _ => (statement.child(0).and_then(|inner| inner.field("left")))
                .is_some_and(|target| has_default(target) || is_temporary(target, block)),
        })
}

/// Whether a variable is read further on in `block`, and nowhere after it.
fn is_temporary(target: Node, block: Node) -> bool {
    let scope = target.function().unwrap_or(target.module.root());
    let last = scope.find(target.text()).last().filter(|_| target.is("identifier"));
    last.is_some_and(|last| last != target && block.contains(last))
}

/// Whether the variable that is assigned to already has a value.
fn has_default(target: Node) -> bool {
    let is_earlier = |binding: &Binding| binding.name.start() < target.start();
    target.is("identifier") && target.bindings_of(target.text()).iter().any(is_earlier)
}
