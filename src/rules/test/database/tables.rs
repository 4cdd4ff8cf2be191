//! Which table a call concerns.

use super::Tracer;
use crate::link::Value;
use crate::syntax::{Bound, Node};

/// Calls whose first argument says which table the rest of the chain is about.
const SELECTORS: &[&str] = &[
    "Table",
    "collection",
    "define",
    "from",
    "getMongoRepository",
    "getRepository",
    "getRepositoryToken",
    "get_collection",
    "into",
    "model",
    "mysqlTable",
    "pgTable",
    "query",
    "select",
    "sqliteTable",
    "table",
];

/// Whether two names mean one table, as `BlogPost`, `blog_posts` and `blogPost` do.
pub fn same_table(a: &str, b: &str) -> bool {
    let stem = |name: &str| {
        let bare: String =
            name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        let singular = bare.strip_suffix("ies").map_or(bare.clone(), |stem| format!("{stem}y"));
        singular.trim_end_matches("model").trim_end_matches("entity").trim_end_matches(['s', 'e']).to_owned()
    };
    stem(a) == stem(b)
}

impl<'a> Tracer<'a> {
    /// The table that an expression names, stands for, or holds a row of.
    pub(super) fn table(&self, node: Node<'a>) -> Option<String> {
        let mut node = node;
        for _ in 0..16 {
            node = node.unwrapped();
            if let Some(name) = node.string() {
                let name = name.split(' ').next()?.rsplit('.').next()?;
                return (!node.is_interpolated()).then(|| name.to_owned());
            }
            if let Some(Value::Class(class) | Value::Instance(class)) = self.value(node)
                && let Some(name) = self.model_table(class)
            {
                return Some(name);
            }
            node = match (node.callee(), node.member()) {
                (Some(callee), _) => {
                    self.selected(node, callee).or_else(|| self.returned(callee)).unwrap_or(callee)
                }
                (_, Some((object, _))) => {
                    self.origin(node).or_else(|| self.field_value(node)).unwrap_or(object)
                }
                _ if node.kind().starts_with("subscript") => {
                    node.child(1).filter(|key| key.string().is_some())?
                }
                _ => self.origin(node).or_else(|| self.fixture_result(node))?,
            };
        }
        None
    }

    /// The argument by which a call picks a table: that of `getRepository(User)`, or of `knex("users")`.
    fn selected(&self, call: Node<'a>, callee: Node<'a>) -> Option<Node<'a>> {
        let argument = call.argument(0)?;
        let name = callee.member().map_or(callee.text(), |(_, name)| name);
        let is_knex = || self.value(callee).is_none_or(|value| value.is(&["knex*()"]));
        if name == "EntitySchema" {
            return argument.property("tableName").or(argument.property("name"));
        }
        let is_column = name == "select" && !call.module.is_python();
        let is_plain = callee.is("identifier") || name == "knex" || name == "db";
        let is_name = || self.string(argument).is_some() && !call.is("new_expression");
        (SELECTORS.contains(&name) && !is_column
            || is_plain && !call.module.is_python() && is_name() && is_knex())
        .then_some(argument)
    }

    /// What a helper such as `() => db.collection("users")` returns.
    fn returned(&self, callee: Node<'a>) -> Option<Node<'a>> {
        let Value::Function(helper) = self.value(callee)? else { return None };
        helper.results().last().copied()
    }

    /// What `self.name` or `this.name` is given in its class.
    fn field_value(&self, member: Node<'a>) -> Option<Node<'a>> {
        let (object, name) = member.member()?;
        let class = member.class().filter(|_| matches!(object.text(), "self" | "cls" | "this"))?;
        self.linker.assignments(class, name).first()?.field("right")
    }

    fn fixture_result(&self, name: Node<'a>) -> Option<Node<'a>> {
        let Bound::Parameter { function, .. } = name.binding()?.bound else { return None };
        self.linker.fixture_for(name.text(), function)?.results().first().copied()
    }

    /// The table of a model class. A test case, a manager or a service is none.
    fn model_table(&self, class: Node<'a>) -> Option<String> {
        let name = class.name()?;
        if let Some(table) = class.declared("__tablename__").and_then(|binding| binding.value()?.string()) {
            return Some(table);
        }
        let entity = class.decorators().into_iter().find(|it| it.text().starts_with("Entity"));
        if let Some(table) = entity.and_then(|decorator| decorator.argument(0)?.string()) {
            return Some(table);
        }
        // Generic code knows a row only by the base of all models.
        if class.field("superclasses").is_some_and(|bases| bases.mentions("DeclarativeBase")) {
            return None;
        }
        let bases = ["*Model", "*ModelFactory", "*Base", "*base()", "*Entity", "*Document", "*User"];
        (entity.is_some() || self.linker.inherits(class, &bases))
            .then(|| name.trim_end_matches("Factory").to_owned())
    }
}
