//! `py/unsafe-migration`: a NOT NULL column that existing rows have no value for.

use super::names::{argument, calls, calls_named, is_in, text_of};
use super::sqlalchemy::sql_words;
use crate::link::Linker;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Node};

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    found.get("finding").and_then(|call| hit(cx.linker, call)).into_iter().for_each(|hit| cx.report(hit));
}

fn hit<'a>(linker: &'a Linker<'a>, call: Node<'a>) -> Option<Hit<'a>> {
    let operations = linker.value(call.method_call()?.0).filter(|value| value.is(&["alembic*"]))?;
    let (table, column) = match operations.is(&["*.batch_alter_table()"]) {
        true => (argument(operations.node()?, 0, "table_name")?, argument(call, 0, "column")?),
        false if operations.is(&["*BatchOperations()"]) => return None,
        false => (argument(call, 0, "table_name")?, argument(call, 1, "column")?),
    };
    let column = linker.value(column).filter(|value| value.is(&["sql*.Column()"]))?.node()?;
    let is_filled = column.keyword("server_default").is_some_and(|default| !default.is("none"))
        || column.keyword("primary_key").is_some_and(|key| !key.is("false"))
        || column.field("arguments")?.child_of_kind("dictionary_splat").is_some()
        || column
            .arguments()
            .any(|part| calls(linker, part, &["sql*.Computed", "sql*.Identity", "sql*.DefaultClause"]));
    if is_filled || !column.keyword("nullable")?.is("false") {
        return None;
    }
    let spelled = |name: Node<'a>| text_of(linker, name).unwrap_or_else(|| name.text().to_owned());
    let is_undoing =
        |node: Node| node.function().and_then(Node::name).is_some_and(|name| name.contains("downgrade"));
    let table = spelled(table);
    let is_new = calls_named(call.module.root(), "create_table").into_iter().any(|creation| {
        is_undoing(creation) == is_undoing(call)
            && argument(creation, 0, "table_name").is_some_and(|name| spelled(name) == table)
    });
    let column = spelled(argument(column, 0, "name")?);
    let message =
        format!("adding NOT NULL `{column}` fails if `{table}` has rows; give it a `server_default`");
    (!is_new && !is_emptied(linker, call, &table)).then(|| Hit::at(call).message(message))
}

/// Whether the function deletes every row of `table` before it makes `call`.
fn is_emptied<'a>(linker: &'a Linker<'a>, call: Node<'a>, table: &str) -> bool {
    let statements = call.function().into_iter().flat_map(|function| calls_named(function, "execute"));
    let renames = call.function().into_iter().flat_map(|function| calls_named(function, "rename_table"));
    let name_at = |rename: Node<'a>, index| text_of(linker, rename.argument(index)?);
    let former = renames
        .filter(|rename| name_at(*rename, 1).as_deref() == Some(table))
        .find_map(|rename| name_at(rename, 0));
    let is_table = |name: &str| name.eq_ignore_ascii_case(table) || former.as_deref() == Some(name);
    let earlier = statements.filter(|statement| statement.start() < call.start());
    earlier.filter_map(|statement| sql_words(linker, statement.argument(0)?)).any(|words| {
        let words = words.iter().filter(|word| !is_in("from table cascade", word));
        matches!(words.collect::<Vec<_>>()[..], [verb, emptied] if is_in("delete truncate", verb) && is_table(emptied))
    })
}
