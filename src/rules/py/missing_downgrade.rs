//! `py/missing-downgrade`: a revision that changes the schema and cannot be undone.

use super::names::{calls_named, comments_of, effective, is_in, is_reason};
use super::sqlalchemy::sql_words;
use crate::link::{Linker, Value};
use crate::model::Severity;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

const SCHEMA_CHANGES: &str = "add_column alter_column create_check_constraint create_exclude_constraint \
    create_foreign_key create_index create_primary_key create_table create_unique_constraint drop_column \
    drop_constraint drop_index drop_table rename_table";

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    found.get("finding").and_then(|name| hit(cx.linker, name)).into_iter().for_each(|hit| cx.report(hit));
}

fn hit<'a>(linker: &'a Linker<'a>, name: Node<'a>) -> Option<Hit<'a>> {
    let root = name.module.root();
    let downgrade = name.parent().filter(|function| function.statement().parent() == Some(root))?;
    let only_returns = |statement: Node| {
        statement.is("return_statement") && statement.child(0).is_none_or(|value| value.is("none"))
    };
    if !effective(downgrade.body()?).all(only_returns) {
        return None;
    }
    let parents = root.declared("down_revision").and_then(|binding| binding.value());
    if parents.is_some_and(|parents| matches!(parents.kind(), "tuple" | "list") && parents.child(1).is_some())
    {
        return None;
    }
    // A revision for several databases has a pair of functions for each.
    let upgrade = root.declared(&name.text().replacen("down", "up", 1))?.name.parent()?;
    let change = schema_change(linker, if name.text() == "downgrade" { root } else { upgrade })?;
    let hit = Hit::at(name).related(change.related("the schema changes here"));
    let statements = downgrade.body()?.children().map(Node::text);
    Some(if comments_of(downgrade).chain(statements).any(is_reason) {
        hit.severity(Severity::Note)
            .message(format!("`{}()` says why it leaves the schema changed", name.text()))
    } else {
        hit.message(format!("`{}()` is empty, but the upgrade changes the schema", name.text()))
    })
}

fn schema_change<'a>(linker: &'a Linker<'a>, scope: Node<'a>) -> Option<Node<'a>> {
    let is_alembic = |call: &Node<'a>| match call.callee().and_then(|callee| linker.value(callee)) {
        Some(Value::Function(helper)) => helper.module.text.contains("alembic"),
        value => value.is_some_and(|value| value.is(&["alembic*"])),
    };
    let is_ddl = |call: &Node<'a>| {
        let words = call.argument(0).and_then(|sql| sql_words(linker, sql)).unwrap_or_default();
        // PostgreSQL cannot take a value out of an enum again.
        !words.windows(2).any(|pair| pair == ["add", "value"])
            && matches!(&words[..], [verb, object, ..] if is_in("create alter drop", verb) && !is_in("temp temporary", object))
    };
    let operations = SCHEMA_CHANGES.split_whitespace().flat_map(|name| calls_named(scope, name));
    let statements = calls_named(scope, "execute").into_iter().filter(is_ddl);
    operations.chain(statements).filter(is_alembic).min_by_key(|call| call.start())
}
