//! `session.query(User).filter(…).all()` → `session.scalars(select(User).where(…)).all()`.

use super::Site;
use super::edit::{DROPS_COMMENT, Outcome, Rewrite, UNUSUAL};
use crate::link::Value;
use crate::rules::py::names::{chained, is_in};
use crate::syntax::Node;

/// The methods that `Query` and `select()` share, apart from the name of `filter`.
const BUILDERS: &str = "distinct filter filter_by group_by having join limit offset options order_by outerjoin select_from where with_for_update";
const NOT_PLAIN: &str =
    "only a chain that ends in all, first, one, one_or_none, scalar, count or get is rewritten";

pub fn rewrite<'a>(site: &Site<'a, '_>) -> Outcome {
    let query = site.node;
    let method = method_name(query).ok_or("`Model.query` names no session to run a `select()` on")?;
    let chain: Vec<(Node, &str)> = chained(query).collect();
    let builders = chain.iter().take_while(|(_, name)| is_in(BUILDERS, name)).count();
    let &(last, ending) = chain.get(builders).ok_or(NOT_PLAIN)?;
    let built = chain[..builders].last().map_or(query, |(call, _)| *call);
    // Parentheses round a part of the chain would cross the new ones.
    if last.start() != query.start() || query.arguments().count() == 0 || query.text().contains('*') {
        return Err(UNUSUAL);
    }
    let model = model(site, query)?;
    let mut rewrite = Rewrite::of(query.module);
    if ending == "get" {
        let entity = query.argument(0).filter(|_| builders == 0 && model.is_some()).ok_or(NOT_PLAIN)?;
        let key = last.argument(0).filter(|key| !key.is("generator_expression")).ok_or(UNUSUAL)?;
        if query.module.comments_in(entity.end()..key.start()).next().is_some() {
            return Err(DROPS_COMMENT);
        }
        rewrite.replace(method.range(), "get");
        rewrite.replace(entity.end()..key.start(), ", ");
        return Ok(rewrite);
    }
    let select = rewrite.import(site.linker, query, "sqlalchemy", "select")?;
    let (end, runner) =
        (method_name(last).ok_or(UNUSUAL)?, if model.is_some() { "scalars" } else { "execute" });
    // `Query` drops the repeats of an entity that a join brings, and a result does so only if asked.
    let joins = chain[..builders].iter().any(|(_, name)| is_in("join options outerjoin select_from", name));
    let loads_joined = |class: Node| {
        ["\"joined\"", "'joined'", "lazy=False"].iter().any(|it| class.module.text.contains(it))
    };
    let unique = if model.is_some_and(|class| joins || loads_joined(class)) { ".unique()" } else { "" };
    let (opening, closing) = match ending {
        "all" | "one" | "one_or_none" | "scalar" => (format!("{runner}({select}"), format!("){unique}")),
        "first" => (format!("{runner}({select}"), format!(".limit(1)){unique}")),
        "count" => {
            let func = rewrite.import(site.linker, query, "sqlalchemy", "func")?;
            (format!("execute({select}({func}.count()).select_from({select}"), ".subquery()))".to_owned())
        }
        _ => return Err(NOT_PLAIN),
    };
    rewrite.replace(method.range(), opening);
    for (call, _) in chain[..builders].iter().filter(|(_, name)| *name == "filter") {
        rewrite.replace(method_name(*call).ok_or(UNUSUAL)?.range(), "where");
    }
    rewrite.insert(built.end(), closing);
    match ending {
        "count" => rewrite.replace(end.range(), "scalar_one"),
        "scalar" => {
            rewrite.replace(end.range(), if model.is_some() { "one_or_none" } else { "scalar_one_or_none" })
        }
        _ => {}
    }
    Ok(rewrite)
}

fn method_name(call: Node<'_>) -> Option<Node<'_>> {
    call.callee()?.field("attribute")
}

/// The class whose instances the query gives, or nothing if it gives rows.
fn model<'a>(site: &Site<'a, '_>, query: Node<'a>) -> Result<Option<Node<'a>>, &'static str> {
    let [entity] = query.arguments().collect::<Vec<_>>()[..] else { return Ok(None) };
    let class =
        |node| if let Some(Value::Class(class)) = site.linker.value(node) { Some(class) } else { None };
    if let Some(class) = class(entity) {
        return Ok(Some(class));
    }
    let is_column = entity.member().is_some_and(|(owner, _)| class(owner).is_some());
    let is_function =
        entity.is_call() && site.linker.value(entity).is_some_and(|value| value.is(&["sqlalchemy*.func.*"]));
    if is_column || is_function {
        Ok(None)
    } else {
        Err("it cannot be told whether the query gives objects or rows")
    }
}
