//! SQLAlchemy's sessions, mapped classes and `Query` objects.

use super::names::{call_of, calls_named, chained, is_in, last_name, own_lineage, text_of, value_is};
use crate::link::{Linker, Value};
use crate::model::{Confidence, Related};
use crate::syntax::Node;

const SYNC_SESSIONS: &[&str] = &[
    "sqlalchemy*.Session()",
    "sqlalchemy*.sessionmaker()()",
    "sqlalchemy*.sessionmaker().begin()",
    "sqlalchemy*.scoped_session()",
    "sqlalchemy*.scoped_session()()",
    "sqlalchemy*.ScopedSession()",
    "sqlalchemy*.object_session()",
    "sqlalchemy*.sync_session",
    "sqlalchemy*.Query().session",
    "sqlalchemy*.inspect().session",
    "sqlmodel*.Session()",
    "flask_sqlalchemy*.session",
    "flask_sqlalchemy*.session()",
    "flask_sqlalchemy*.Session()",
    "flask_appbuilder*.session",
    "flask_appbuilder*.get_session",
    "flask_appbuilder*.Session()",
    "fastapi_sqlalchemy.db.session",
];
const ASYNC_SESSIONS: &[&str] = &[
    "sql*.AsyncSession()",
    "sqlalchemy*.async_sessionmaker()()",
    "sqlalchemy*.async_sessionmaker().begin()",
    "sqlalchemy*.async_scoped_session()",
    "sqlalchemy*.async_scoped_session()()",
];
const FLASK_MODELS: &[&str] = &["flask_sqlalchemy*.Model", "flask_appbuilder*.Model"];
const DECLARATIVE_BASES: &[&str] = &[
    "sqlalchemy*.DeclarativeBase*",
    "sqlalchemy*.declarative_base()",
    "sqlalchemy*.generate_base()",
    "sqlalchemy*.automap_base()",
    "sqlmodel*.SQLModel",
    "advanced_alchemy*Base",
];
const MAPPING_DECORATORS: &[&str] = &["sqlalchemy*.as_declarative*", "sqlalchemy*.mapped*"];
const EXPRESSIONS: &[&str] = &[
    "sqlalchemy*func",
    "sqlalchemy*.aliased",
    "sqlalchemy*.aliased()",
    "sqlalchemy*.Table()",
    "sqlalchemy*.distinct",
    "sqlalchemy*.exists",
    "sqlalchemy*.with_polymorphic()",
    "flask_sqlalchemy*.func",
];
/// Methods that only a `Query` is likely to have.
const TELLING_METHODS: &str = "filter_by first_or_404 get_or_404 one_or_none outerjoin scalar scalar_subquery \
    select_from subquery with_entities with_for_update yield_per";
const COMMON_METHODS: &str =
    "all count delete distinct filter first get group_by join limit one options order_by paginate update";

/// Why an expression is known to be a `Query`.
pub struct Proof {
    pub related: Option<Related>,
    pub confidence: Confidence,
}

impl Proof {
    fn at(node: Option<Node>, message: &str) -> Self {
        Self { related: node.map(|node| node.related(message)), confidence: Confidence::High }
    }
}

/// Whether `value` is a blocking session, or an instance of the repository's own subclass of one.
pub fn is_sync_session<'a>(linker: &'a Linker<'a>, value: &Value<'a>) -> bool {
    // `sessionmaker(class_=AsyncSession)` was the way to make an async one before 2.0.
    let is_made_async = || {
        value.node().and_then(|maker| maker.callee()).is_some_and(|maker| {
            let made = linker.value(maker).and_then(|factory| factory.node());
            made.and_then(|call| call.keyword("class_")).is_some_and(|class| class.text().contains("Async"))
        })
    };
    match value {
        Value::Instance(class) => linker.inherits(*class, &["sqlalchemy*.Session", "sqlmodel*.Session"]),
        _ => value.is(SYNC_SESSIONS) && !is_made_async(),
    }
}

/// Whether `value` is a session of either kind.
pub fn is_session<'a>(linker: &'a Linker<'a>, value: &Value<'a>) -> bool {
    value.is(ASYNC_SESSIONS) || value.is(SYNC_SESSIONS) || is_sync_session(linker, value)
}

/// Whether `class` is mapped to a table, or is a declarative base.
pub fn is_mapped<'a>(linker: &'a Linker<'a>, class: Node<'a>) -> bool {
    let is_marked = |class: Node<'a>| {
        let mut decorators = class.decorators().into_iter();
        class.declared("__tablename__").is_some()
            || class.declared("__table__").is_some()
            || decorators.any(|decorator| value_is(linker, decorator, MAPPING_DECORATORS))
    };
    class.declared("__tablename__").is_some()
        || linker.lineage(class).iter().any(|base| match base {
            Value::Class(own) => is_marked(*own),
            _ => base.is(DECLARATIVE_BASES) || base.is(FLASK_MODELS),
        })
}

/// The words, in lower case, of the SQL that a string or a `text(…)` call holds.
pub fn sql_words<'a>(linker: &'a Linker<'a>, statement: Node<'a>) -> Option<Vec<String>> {
    let sql = text_of(linker, statement.argument(0).unwrap_or(statement))?.to_lowercase();
    let words = sql.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    Some(words.map(str::to_owned).collect())
}

/// Why the attribute `x.query` starts a `Query`, if it does.
pub fn query_proof<'a>(linker: &'a Linker<'a>, attribute: Node<'a>) -> Option<Proof> {
    let (receiver, _) = attribute.member()?;
    match call_of(attribute) {
        Some(call) => session_query(linker, receiver, call),
        None if attribute.field_name() == "left" && attribute.parent()?.is("assignment") => None,
        None => model_query(linker, receiver, attribute),
    }
}

fn session_query<'a>(linker: &'a Linker<'a>, receiver: Node<'a>, call: Node<'a>) -> Option<Proof> {
    let value = linker.value(receiver);
    match &value {
        Some(session) if is_sync_session(linker, session) => {
            let origin = session.node().or_else(|| declaration(linker, receiver));
            return Some(Proof::at(origin, "this makes it a SQLAlchemy session"));
        }
        Some(own @ (Value::Instance(_) | Value::Class(_) | Value::Module(_))) => {
            if matches!(linker.member(own, "query"), Some(Value::Function(_))) {
                return None;
            }
        }
        Some(mock) if mock.is(&["*Mock()*", "*mock.*"]) => return None,
        _ => {}
    }
    // No entity is a string: that is the `query` of a data frame, a GraphQL client or a driver.
    call.argument(0).filter(|first| first.unwrapped().string().is_none())?;
    if let Some(proof) = call.arguments().find_map(|argument| entity(linker, argument)) {
        return Some(proof);
    }
    value
        .is_none_or(|value| is_opaque(&value))
        .then(|| by_methods(linker, call).or_else(|| by_transaction(linker, receiver)))?
}

/// Whether a value says nothing of its type, as an attribute of `flask.g` or of a request's state does not.
fn is_opaque(value: &Value) -> bool {
    matches!(value, Value::Expression(_)) || value.is(&["flask*", "fastapi*", "starlette*", "*ession*()"])
}

/// Where the receiver is declared, for a session that only its annotation gives away.
fn declaration<'a>(linker: &'a Linker<'a>, receiver: Node<'a>) -> Option<Node<'a>> {
    let receiver = receiver.unwrapped();
    let Some((object, name)) = receiver.member() else {
        return match receiver.callee() {
            Some(callee) => linker.value(callee)?.node(),
            None => Some(receiver.binding()?.name),
        };
    };
    let class = linker.value(object)?.node().filter(|class| class.is_class())?;
    own_lineage(linker, class).into_iter().find_map(|class| match class.declared(name) {
        Some(binding) => Some(binding.name),
        None => linker.assignments(class, name).first().copied(),
    })
}

/// The proof that an argument is a mapped class, one of its columns, or a SQL expression.
fn entity<'a>(linker: &'a Linker<'a>, argument: Node<'a>) -> Option<Proof> {
    let inner = |node: &Node<'a>| node.callee().or_else(|| node.member().map(|(object, _)| object));
    let links: Vec<Node> = std::iter::successors(Some(argument), inner).collect();
    for &node in links.iter().rev() {
        match linker.value(node) {
            Some(Value::Class(class)) if is_mapped(linker, class) => {
                return Some(Proof::at(class.field("name"), "the queried class is mapped by SQLAlchemy"));
            }
            Some(value) if value.is(EXPRESSIONS) => {
                return Some(Proof::at(
                    value.node().or(Some(node)),
                    "what is queried is a SQLAlchemy expression",
                ));
            }
            // The attribute of a row is a plain value, though it is declared as a column.
            Some(Value::Instance(_)) if node.text() != "self" => return None,
            _ => {}
        }
    }
    // `count(Book.id)`, where nothing is known of `count`.
    entity(
        linker,
        argument.argument(0).filter(|inner| inner.is("attribute") && argument.text().contains("func."))?,
    )
}

/// With nothing known of the receiver, the methods chained onto `start` can still tell.
fn by_methods<'a>(linker: &'a Linker<'a>, start: Node<'a>) -> Option<Proof> {
    let compares = |call: Node| call.argument(0).is_some_and(|test| test.is("comparison_operator"));
    // Datastore clients filter by comparisons too, but end in `fetch`.
    let is_fetch =
        |call: Node, name| is_in("all first one", name) && call.argument(0).is_none() && start.is_call();
    let (call, _) = chained(start).find(|&(call, name)| {
        is_in(TELLING_METHODS, name)
            || is_fetch(call, name) && is_generic(start)
            || name == "filter" && compares(call) && chained(call).all(|(_, next)| next != "fetch")
    })?;
    likely(linker, call.callee()?.field("attribute")?, "this is a method of SQLAlchemy's `Query`")
}

/// Whether a call's argument is a parameter or attribute that stands for a class, as in a generic repository.
fn is_generic(call: Node) -> bool {
    let name = call.argument(0).and_then(last_name).unwrap_or_default();
    name.to_lowercase().split('_').any(|word| is_in("class cls entity model", word))
}

/// So can a function that both queries the receiver and adds to or commits it.
fn by_transaction<'a>(linker: &'a Linker<'a>, receiver: Node<'a>) -> Option<Proof> {
    let function = receiver.function()?;
    let on_receiver = |name| {
        let mut calls = calls_named(function, name).into_iter();
        calls.find(|call| call.method_call().is_some_and(|(other, _)| other.text() == receiver.text()))
    };
    let is_handled = ["add", "delete", "flush", "merge"].into_iter().any(|name| on_receiver(name).is_some());
    likely(linker, on_receiver("commit").filter(|_| is_handled)?, "it is used like a SQLAlchemy session")
}

/// A sign that counts only in a project that uses SQLAlchemy.
fn likely<'a>(linker: &'a Linker<'a>, sign: Node<'a>, message: &str) -> Option<Proof> {
    let is_listed = |package: &&str| linker.depends_on(&sign.module.path, package);
    let is_used = sign.module.text.contains("sqlalchemy")
        || ["sqlalchemy", "flask-sqlalchemy", "sqlmodel"].iter().any(is_listed);
    is_used.then(|| Proof { related: Some(sign.related(message)), confidence: Confidence::Medium })
}

fn model_query<'a>(linker: &'a Linker<'a>, receiver: Node<'a>, attribute: Node<'a>) -> Option<Proof> {
    let method = chained(attribute).next().map(|(_, name)| name);
    let is_used_as_query =
        method.is_some_and(|name| is_in(TELLING_METHODS, name) || is_in(COMMON_METHODS, name));
    let may_be_class = last_name(receiver).is_some_and(|name| {
        name.trim_start_matches('_').starts_with(char::is_uppercase)
            || is_in("cls model model_class model_cls", name)
    });
    if !is_used_as_query && !may_be_class {
        return None;
    }
    let class = match linker.value(receiver) {
        Some(Value::Class(class) | Value::Instance(class)) => class,
        Some(Value::Module(_) | Value::Function(_)) => return None,
        None if may_be_class && method.is_some_and(|name| is_in("all first order_by paginate", name)) => {
            return likely(linker, attribute, "it is used like the `Query` of a model");
        }
        _ => return by_methods(linker, attribute),
    };
    if let Some(declared) = own_lineage(linker, class).into_iter().find_map(|class| class.declared("query")) {
        let is_property =
            linker.binding_value(&declared)?.is(&["*sqlalchemy*.query_property()", "*sqlalchemy*Query()"]);
        let is_on_model = is_property && is_mapped(linker, class);
        return is_on_model.then(|| Proof::at(Some(declared.name), "this gives the models a `Query`"));
    }
    // Other bases get theirs by `Base.query = session.query_property()`, anywhere in the program.
    (linker.inherits(class, FLASK_MODELS) || is_used_as_query && is_mapped(linker, class))
        .then(|| Proof::at(class.field("name"), "this class is mapped by SQLAlchemy"))
}
