//! Which calls of which libraries change a database.

use super::{Action, Tracer, sql};
use crate::link::Value;
use crate::rules::test::suite::chain;
use crate::syntax::{Node, occurrences};

type Operation = (Action, Option<String>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Store {
    Prisma,
    /// Drizzle and Kysely: `db.insert(table)`.
    Builder,
    Knex,
    /// Also MikroORM. Their `create` only makes an object.
    TypeOrm,
    /// Sequelize, Mongoose, Django and their kin: `Model.create(…)`.
    Records,
    Mongo,
    SqlAlchemy,
}

const PACKAGES: &[(&str, Store)] = &[
    ("*PrismaClient*", Store::Prisma),
    ("@prisma/client*", Store::Prisma),
    ("prisma.Prisma*", Store::Prisma),
    ("drizzle-orm*", Store::Builder),
    ("kysely*", Store::Builder),
    ("knex*", Store::Knex),
    ("objection*", Store::Knex),
    ("@supabase/supabase-js*.from()*", Store::Knex),
    ("typeorm*", Store::TypeOrm),
    ("@mikro-orm/*", Store::TypeOrm),
    ("sequelize*", Store::Records),
    ("@sequelize/*", Store::Records),
    ("mongoose*", Store::Records),
    ("django.db*", Store::Records),
    ("django.contrib*", Store::Records),
    ("factory.*ModelFactory*", Store::Records),
    ("mongoengine*", Store::Records),
    ("peewee*", Store::Records),
    ("tortoise*", Store::Records),
    ("beanie*", Store::Records),
    ("mongodb*", Store::Mongo),
    ("pymongo*", Store::Mongo),
    ("motor*", Store::Mongo),
    ("mongomock*", Store::Mongo),
    ("sqlalchemy*", Store::SqlAlchemy),
    ("sqlmodel*", Store::SqlAlchemy),
    ("flask_sqlalchemy*", Store::SqlAlchemy),
];

/// Names of methods are compared in lower case and without `_` or `$`, so one list serves both languages.
const INSERTS: &str = "insert insertone insertmany insertinto batchinsert bulkinsert insertgraph insertandfetch \
    create createmany createmanyandreturn bulkcreate createbatch findorcreate getorcreate createuser \
    createsuperuser acreate abulkcreate add addall bulksaveobjects bulkinsertmappings persist persistandflush";
const UPDATES: &str = "update updateone updatemany updatetable upsert updateorcreate bulkupdate patch increment \
    decrement replaceone findoneandupdate findbyidandupdate findoneandreplace merge aupdate nativeupdate";
const SAVES: &str = "save asave bulkwrite bulksave";
const DELETES: &str = "delete del deleteone deletemany deletefrom destroy remove softdelete softremove truncate \
    clear drop findoneanddelete findbyidanddelete findbyidandremove bulkdelete adelete nativedelete \
    droptable droptableifexists dropcollection";
const WIPES: &str = "dropdatabase dropall dropschema cleardatabase refreshdatabase";
/// Those of the above that nothing but a database has.
const TELLING: &str = "insertone insertmany insertinto batchinsert createmany bulkcreate addall bulksaveobjects \
    updateone updatemany updatetable findoneandupdate findbyidandupdate deleteone deletemany deletefrom truncate";
const RUNS_SQL: &str = "query execute executemany executescript exec execdriversql run raw none one any result \
    unsafe sql executeraw executerawunsafe queryraw queryrawunsafe fetch fetchrow fetchval command";
/// A POST to such a path only asks a question.
const READING_PATHS: &[&str] = &["/count", "/filter", "/search", "/query", "/history", "/paginate", "/login"];

fn lists(names: &str, method: &str) -> bool {
    occurrences(names, 0..names.len(), method).next().is_some()
}

impl<'a> Tracer<'a> {
    /// What calling `callee`, which is no function of the repository, does.
    pub(super) fn operations(
        &self,
        callee: Node<'a>,
        call: Node<'a>,
        value: Option<&Value<'a>>,
    ) -> Vec<Operation> {
        let (receiver, name) = callee.member().map_or((None, callee.text()), |(it, name)| (Some(it), name));
        let method = name.replace(['_', '$'], "").to_lowercase();
        if value.is_some_and(|value| {
            value.is(&["unittest.mock*", "mock.*", "*mock-extended*", "vitest*", "vi.*", "jest.*", "sinon*"])
                || value.is(&["mongodb-memory-server*"])
        }) {
            return Vec::new();
        }
        if lists(RUNS_SQL, &method) {
            // A prepared statement runs with its values alone.
            let prepared = receiver.filter(|_| method == "run").and_then(|statement| self.literal(statement));
            let texts = prepared.or_else(|| self.literal(call.argument(0)?)).map(|text| self.filled(text));
            let operations: Vec<Operation> =
                texts.iter().flatten().flat_map(|text| sql::operations(text)).collect();
            if !operations.is_empty() {
                return operations;
            }
        }
        if let Some(operation) = self.general(&method, callee, call, value) {
            return vec![operation];
        }
        let listed = [
            (INSERTS, Action::Insert),
            (UPDATES, Action::Update),
            (SAVES, Action::Save),
            (DELETES, Action::Delete),
        ];
        let Some((_, action)) = listed.into_iter().find(|(names, _)| lists(names, &method)) else {
            return Vec::new();
        };
        let known = value.and_then(|value| PACKAGES.iter().find(|(pattern, _)| value.is(&[pattern])));
        let store = known.map(|(_, store)| *store).or_else(|| {
            self.is_unknown(callee, value).then(|| self.store_by_shape(&method, receiver?, call))?
        });
        let Some(store) = store.filter(|&store| is_operation(store, &method, callee)) else {
            return Vec::new();
        };
        self.tables(store, receiver, call).into_iter().map(|table| (action, table)).collect()
    }

    /// Transactions, wipes, factories and requests, which look alike in every library.
    fn general(
        &self,
        method: &str,
        callee: Node<'a>,
        call: Node<'a>,
        value: Option<&Value<'a>>,
    ) -> Option<Operation> {
        let is = |patterns: &[&str]| value.is_some_and(|value| value.is(patterns));
        let first = || call.argument(0).and_then(|argument| self.string(argument)).unwrap_or_default();
        let action = match method {
            "rollback" if is(&["*ession().rollback", "*sessionmaker()().rollback", "*.session.rollback"]) => {
                Action::Discard
            }
            "rollback" | "rollbacktransaction" | "aborttransaction" | "setrollback" | "savepointrollback" => {
                Action::Rollback
            }
            "begin" | "beginnested" | "starttransaction" => Action::Begin,
            "commit" | "committransaction" => Action::Commit,
            "flush" if is(&["sql*", "flask_sqlalchemy*", "@mikro-orm*"]) => Action::Commit,
            "sync" | "synchronize" if call.argument(0).is_some_and(|it| it.mentions("true")) => {
                Action::Delete
            }
            "reset" if is(&["drizzle-seed*"]) => Action::Delete,
            "seed" if is(&["drizzle-seed*"]) => Action::Insert,
            // A seed file empties its tables before it fills them.
            "run" if is(&["knex*.seed.run"]) => Action::Update,
            "callcommand" if first() == "flush" => Action::Delete,
            "callcommand" if first() == "loaddata" => Action::Insert,
            "post" if READING_PATHS.iter().any(|word| first().contains(word)) => return None,
            "post" | "put" | "patch" | "delete" if first().starts_with('/') => Action::Request,
            "make" if is(&["model_bakery*"]) => return Some((Action::Insert, self.table(call.argument(0)?))),
            _ if lists(WIPES, method) => Action::Delete,
            _ => match value {
                Some(Value::Class(class)) if self.linker.inherits(*class, &["factory.*ModelFactory"]) => {
                    return Some((Action::Insert, self.table(callee)));
                }
                _ if is_named_like_reset(method) && self.is_unknown(callee, value) => Action::Delete,
                _ => return None,
            },
        };
        Some((action, None))
    }

    /// Whether the linker lost track: at an untyped parameter, a global, or a client that is generated.
    fn is_unknown(&self, callee: Node<'a>, value: Option<&Value<'a>>) -> bool {
        let Some(value) = value else {
            let receiver = callee.member().and_then(|(receiver, _)| self.value(receiver));
            return !matches!(receiver, Some(Value::Expression(_)));
        };
        value.library().is_some_and(|path| {
            let parts = if path.starts_with('@') { 2 } else { 1 };
            let package: Vec<&str> = path.split(['.', '/', '(']).take(parts).collect();
            !self.linker.depends_on(&callee.module.path, &package.join("/"))
        })
    }

    /// The library of a call whose receiver is unknown, where the call's shape leaves no doubt.
    fn store_by_shape(&self, method: &str, receiver: Node<'a>, call: Node<'a>) -> Option<Store> {
        let next = call.parent().and_then(Node::member).map(|(_, name)| name);
        let argument = call.argument(0);
        let has = |key| argument.is_some_and(|it| it.is("object") && it.property(key).is_some());
        let uses =
            |packages: &[&str]| packages.iter().any(|name| self.linker.depends_on(&call.module.path, name));
        let members = chain(receiver).1;
        let is_model = || {
            let row = argument.map(|rows| if rows.is("list") { rows.child(0).unwrap_or(rows) } else { rows });
            matches!(row.and_then(|row| self.value(row)), Some(Value::Instance(class))
                if self.linker.inherits(class, &["sqlalchemy*", "sqlmodel*", "flask_sqlalchemy*"]))
        };
        let is_prisma = has("data") || has("where") || method == "deletemany";
        Some(match (method, next) {
            _ if members.contains(&"objects") => Store::Records,
            ("insert" | "update" | "delete", _) if is_executed(call) => Store::SqlAlchemy,
            ("add" | "addall" | "merge" | "delete", _) if is_model() => Store::SqlAlchemy,
            ("delete" | "update", _) if call.module.is_python() && members.contains(&"query") => {
                Store::SqlAlchemy
            }
            _ if is_prisma && receiver.member().is_some() && uses(&["@prisma/client", "prisma"]) => {
                Store::Prisma
            }
            ("insert", Some("values")) | ("update", Some("set")) | ("delete", Some("where")) => {
                Store::Builder
            }
            ("insertinto" | "updatetable" | "deletefrom", _) => Store::Builder,
            ("delete", _)
                if argument.and_then(|it| self.value(it)).is_some_and(|it| it.is(&["drizzle-orm*"])) =>
            {
                Store::Builder
            }
            ("insert" | "update" | "del" | "delete", _)
                if uses(&["knex"]) && self.table(receiver).is_some() =>
            {
                Store::Knex
            }
            _ if members.contains(&"getRepository") => Store::TypeOrm,
            // The models of sequelize-cli are loaded at run time: `db.User.create(…)`.
            ("create" | "update" | "destroy" | "upsert", _)
                if is_capitalised(receiver) && uses(&["sequelize"]) =>
            {
                Store::Records
            }
            _ if lists(TELLING, method) => Store::Mongo,
            _ => return None,
        })
    }

    fn tables(&self, store: Store, receiver: Option<Node<'a>>, call: Node<'a>) -> Vec<Option<String>> {
        let of_receiver = || self.table(receiver?);
        let of_argument = || self.table(call.argument(0)?);
        let last_name = || {
            let receiver = receiver?;
            let named = self.origin(receiver).unwrap_or(receiver);
            named.member().map(|(_, name)| name.to_owned())
        };
        // `knex.insert(…).into("users")`.
        let later = || {
            let calls = call.ancestors().take_while(|outer| outer.start() == call.start());
            let mut calls =
                calls.filter(|it| it.method_call().is_some_and(|(_, name)| matches!(name, "into" | "from")));
            self.table(calls.next()?.argument(0)?)
        };
        let by_name = || receiver.filter(|it| is_capitalised(*it)).map(|it| last_word(it).to_owned());
        // `for (const table of ["users", "posts"]) await knex(table).del()`.
        let looped =
            receiver.filter(|_| store == Store::Knex).and_then(|it| self.choices(it.argument(0)?, 8));
        if let Some(names) =
            looped.filter(|names| names.len() > 1 && receiver.is_some_and(|it| it.method_call().is_none()))
        {
            return names.into_iter().map(Some).collect();
        }
        let rows = call.argument(0).filter(|rows| store == Store::SqlAlchemy && rows.is("list"));
        if let Some(rows) = rows {
            return rows.children().map(|row| self.table(row)).collect();
        }
        // `knex.batchInsert("users", …)` and `knex.schema.dropTable("users")`.
        let is_named =
            call.method_call().is_some_and(|(_, name)| name == "batchInsert" || name.starts_with("drop"));
        vec![match store {
            Store::Prisma => last_name(),
            Store::Builder => of_argument(),
            Store::Knex if is_named => of_argument(),
            Store::Knex => later().or_else(of_receiver),
            Store::TypeOrm | Store::SqlAlchemy => later().or_else(of_receiver).or_else(of_argument),
            Store::Records => of_receiver().or_else(by_name),
            Store::Mongo => of_receiver().or_else(last_name).or_else(by_name),
        }]
    }
}

/// Sets aside the listed names that mean something else in this library.
fn is_operation(store: Store, method: &str, callee: Node) -> bool {
    let builds_schema = chain(callee).1.contains(&"schema") && !method.starts_with("drop");
    match (store, method) {
        (Store::TypeOrm, "create" | "merge" | "add") | (Store::SqlAlchemy, "create" | "remove" | "clear") => {
            false
        }
        (Store::TypeOrm, "destroy") | (Store::Knex, "destroy" | "clear") => false,
        (Store::Records | Store::Mongo | Store::Knex | Store::Builder | Store::Prisma, "add" | "merge") => {
            false
        }
        _ => !builds_schema,
    }
}

/// Whether `call` builds the statement of an `execute(…)`.
fn is_executed(call: Node) -> bool {
    let outer = call.ancestor(&["argument_list"]).and_then(Node::parent).and_then(Node::method_call);
    outer.is_some_and(|(_, name)| name == "execute")
}

fn last_word(node: Node<'_>) -> &str {
    node.member().map_or(node.text(), |(_, name)| name)
}

fn is_capitalised(node: Node) -> bool {
    let name = last_word(node);
    name.starts_with(char::is_uppercase)
        && name.chars().all(char::is_alphanumeric)
        && !matches!(name, "Object" | "Reflect")
}

/// A helper that cannot be read gets the benefit of the doubt if it is called `resetDatabase` or the like.
fn is_named_like_reset(method: &str) -> bool {
    ["reset", "clean", "clear", "truncate", "wipe", "restore"].iter().any(|verb| method.contains(verb))
        && ["db", "database", "table", "snapshot"].iter().any(|noun| method.contains(noun))
}
