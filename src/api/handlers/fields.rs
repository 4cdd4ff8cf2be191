//! The names of JSON fields: in models, serializers and literal bodies.

use rustc_hash::FxHashSet;

use super::{Reader, called, entries};
use crate::api::path;
use crate::api::route::{Framework, Route};
use crate::link::Symbol;
use crate::syntax::{Bound, Module, Node};

/// The fields of one model or literal: where each is written, and its name on the wire.
pub type Fields<'a> = Vec<(Node<'a>, String)>;

const MODEL_BASES: &[&str] = &["BaseModel", "GenericModel", "SQLModel", "TypedDict"];
const PROVIDERS: &[&str] = &["apple", "discord", "facebook", "github", "google", "microsoft", "telegram"];
/// Signs that a handler asks another server.
const CLIENTS: &[&str] = &["axios", "fetch(", "httpx.", "https://", "requests."];

impl<'a> Reader<'_, 'a> {
    /// The fields of each body that a route takes or gives, but for the classes in `seen`.
    pub fn bodies(&self, route: &Route<'a>, seen: &mut FxHashSet<Node<'a>>) -> Vec<Fields<'a>> {
        let is_renamed =
            || self.rest_setting("DEFAULT_RENDERER_CLASSES").is_some_and(|it| it.text().contains("Camel"));
        if route.framework == Framework::Django && is_renamed()
            || route.handler.is_some_and(relays)
            || is_foreign_login(route)
        {
            return Vec::new();
        }
        let mut pending = self.request_models(route);
        let declared = route.node.keyword("response_model").or_else(|| route.handler?.field("return_type"));
        let promised = declared.map(|annotation| self.classes_in(annotation)).unwrap_or_default();
        let mut bodies: Vec<Fields> = Vec::new();
        // A response model renames and filters what the handler returns.
        if let Some(handler) = route.handler.filter(|it| promised.is_empty() && seen.insert(*it)) {
            let replies = self.replies(handler).into_iter().filter(|reply| reply.is_success());
            bodies.extend(replies.filter_map(|reply| reply.body).map(|body| literal_fields(body, 0)));
        }
        pending.extend(promised);
        while let Some(class) = pending.pop() {
            if !seen.insert(class) {
                continue;
            }
            let Some(rename) = self.renaming(class) else { continue };
            let own = self.evaluator.own_classes(class).into_iter();
            for part in own.filter(|part| *part == class || seen.insert(*part)).collect::<Vec<_>>() {
                let fields = declared_fields(part);
                pending.extend(
                    fields.iter().filter_map(|field| field.kind).flat_map(|kind| self.classes_in(kind)),
                );
                bodies.push(
                    fields
                        .into_iter()
                        .map(|it| (it.node, it.alias.unwrap_or_else(|| rename(&it.name))))
                        .collect(),
                );
            }
        }
        bodies
    }

    /// The models and serializers that describe what a route is sent.
    pub fn request_models(&self, route: &Route<'a>) -> Vec<Node<'a>> {
        let is_body = |parameter: &Node| match route.framework {
            Framework::FastApi => {
                !["Depends", "Security", "Header", "Cookie", "Query"].iter().any(|it| parameter.mentions(it))
            }
            Framework::Nest => parameter.mentions("Body"),
            _ => false,
        };
        let parameters = route.handler.into_iter().flat_map(Node::parameters).filter(is_body);
        let mut annotations: Vec<Node> = parameters.filter_map(|parameter| parameter.field("type")).collect();
        if route.framework == Framework::Django {
            annotations
                .extend(route.view.and_then(|view| self.evaluator.class_member(view, "serializer_class")));
            let mentioned = route.handler.into_iter().flat_map(|handler| {
                let places = handler.text().match_indices("Serializer(");
                places.map(move |(at, _)| handler.module.node_at(handler.start() + at))
            });
            annotations.extend(mentioned.filter_map(|name| name.ancestor(&["call"])?.callee()));
        }
        annotations.into_iter().flat_map(|annotation| self.classes_in(annotation)).collect()
    }

    /// The fields of a model, with those that it inherits, but for any that a serializer makes read-only.
    pub fn writable_fields(&self, class: Node<'a>) -> Fields<'a> {
        let fields = self.evaluator.own_classes(class).into_iter().flat_map(declared_fields);
        let read_only = meta(class, "read_only_fields");
        let is_writable = |field: &Field| {
            !read_only.is_some_and(|list| list.mentions(&field.name))
                && !class
                    .declared(&field.name)
                    .and_then(|it| it.value())
                    .is_some_and(|it| it.mentions("read_only"))
        };
        fields.filter(is_writable).map(|field| (field.node, field.name)).collect()
    }

    /// The strings of each enum that a file declares or imports.
    pub fn enums(&self, module: &'a Module) -> Vec<Vec<String>> {
        let definition = |name: Node<'a>| match self.evaluator.linker.symbol(name)? {
            Symbol::Binding(binding) => match binding.bound {
                Bound::Definition(definition) => Some(definition),
                _ => None,
            },
            _ => None,
        };
        let (imports, others): (Vec<Node>, Vec<Node>) =
            module.root().children().partition(|it| it.kind().starts_with("import"));
        let names = imports.into_iter().flat_map(Node::descendants);
        let imported = names.filter(|it| it.is("identifier") && it.text().starts_with(char::is_uppercase));
        let declared = others.into_iter().map(|it| it.field("declaration").unwrap_or(it));
        declared.chain(imported.filter_map(definition)).filter_map(enum_values).collect()
    }

    /// How a class turns its names into JSON keys. Nothing if it is no model, or if that cannot be told.
    fn renaming(&self, class: Node<'a>) -> Option<fn(&str) -> String> {
        if !class.module.is_python() {
            return Some(str::to_owned);
        }
        let is_model = |base: &String| {
            base.ends_with("Serializer") || MODEL_BASES.iter().any(|name| base.ends_with(name))
        };
        if !self.evaluator.library_bases(class).iter().any(is_model)
            && !class.statement().text().starts_with("@dataclass")
        {
            return None;
        }
        let config = self
            .evaluator
            .class_member(class, "model_config")
            .map(|it| self.evaluator.reduce(&it.into()).node);
        let mut places = config.into_iter().chain(self.evaluator.own_classes(class));
        match places.find_map(|place| place.find("alias_generator").next()) {
            None => Some(str::to_owned),
            Some(setting) => setting.parent()?.text().to_lowercase().contains("camel").then_some(camel_case),
        }
    }
}

/// Whether it takes what an identity provider has signed, as `/auth/telegram` does.
fn is_foreign_login(route: &Route) -> bool {
    let words = path::words(&route.pattern);
    let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    has(&["auth", "login", "link"]) && has(PROVIDERS)
}

/// Whether a handler returns what another server answered, whose field names are not the service's to choose.
fn relays(handler: Node) -> bool {
    if !CLIENTS.iter().any(|sign| handler.text().contains(sign)) {
        return false;
    }
    let mut calls = handler.results().pop().into_iter().flat_map(|result| {
        std::iter::once(result).chain(result.descendants_where(|_| true)).filter(|node| node.is_call())
    });
    calls.any(parses_answer)
}

/// `answer.json()` or `json.loads(answer.content)`, but not the same of the request.
fn parses_answer(call: Node) -> bool {
    let source = match called(call) {
        Some("json") if call.argument(0).is_none() => call.method_call().map(|it| it.0),
        Some("loads") => call.argument(0).filter(|it| matches!(it.member(), Some((_, "content" | "text")))),
        _ => None,
    };
    source.is_some_and(|it| !matches!(it.text(), "req" | "request"))
}

fn enum_values(definition: Node) -> Option<Vec<String>> {
    let is_enum = definition.is("enum_declaration")
        || definition.field("superclasses").is_some_and(|bases| bases.text().contains("Enum"));
    let members = definition.body().filter(|_| is_enum)?.children();
    Some(
        members
            .filter_map(|it| it.field("value").or_else(|| it.child(0)?.field("right"))?.string())
            .collect(),
    )
}

struct Field<'a> {
    node: Node<'a>,
    name: String,
    alias: Option<String>,
    /// Its annotation, or the serializer that it is.
    kind: Option<Node<'a>>,
}

fn declared_fields(class: Node<'_>) -> Vec<Field<'_>> {
    let body = class.body().or(class.field("value"));
    let listed = meta(class, "fields").into_iter().flat_map(Node::children);
    let listed =
        listed.filter_map(|node| Some(Field { node, name: node.string()?, alias: None, kind: None }));
    let mut fields: Vec<Field> = body.into_iter().flat_map(Node::children).filter_map(field).collect();
    let listed: Vec<Field> = listed.filter(|it| fields.iter().all(|field| field.name != it.name)).collect();
    fields.extend(listed);
    fields
}

fn field(member: Node<'_>) -> Option<Field<'_>> {
    if matches!(member.kind(), "public_field_definition" | "property_signature") {
        let node = member.field("name")?;
        let exposed = member.decorators().into_iter().find(|call| called(*call) == Some("Expose"));
        let alias = exposed.and_then(|call| call.argument(0)?.property("name")?.string());
        return Some(Field { node, name: node.text().to_owned(), alias, kind: member.field("type") });
    }
    let assignment = member.child(0).filter(|it| it.is("assignment"))?;
    let (node, annotation) = (assignment.field("left")?, assignment.field("type"));
    let is_serialized = |call: &Node| {
        called(*call).is_some_and(|name| name.ends_with("Field") || name.ends_with("Serializer"))
    };
    let kind = annotation.or_else(|| assignment.field("right").filter(is_serialized)?.callee())?;
    if node.text().starts_with("model_config") || kind.mentions("ClassVar") {
        return None;
    }
    let alias =
        ["serialization_alias", "alias"].iter().find_map(|word| assignment.find(word).find(|it| *it != node));
    let alias =
        alias.map(|keyword| keyword.parent().and_then(|it| it.field("value")?.string()).unwrap_or_default());
    Some(Field { node, name: node.text().to_owned(), alias, kind: Some(kind) })
}

/// A setting in a serializer's `Meta`.
fn meta<'a>(class: Node<'a>, name: &str) -> Option<Node<'a>> {
    let class = Some(class).filter(|class| class.module.is_python() && class.mentions("Meta"))?;
    class.declared("Meta")?.name.parent()?.declared(name)?.value()
}

/// The keys of a literal and of the literals in it.
fn literal_fields(body: Node<'_>, depth: usize) -> Fields<'_> {
    let inner = match body.kind() {
        _ if depth > 4 => return Vec::new(),
        "list" | "array" => body.child(0),
        "list_comprehension" => body.body(),
        "call_expression" if called(body) == Some("map") => {
            body.argument(0).and_then(|it| it.results().pop())
        }
        _ => None,
    };
    if let Some(inner) = inner {
        return literal_fields(inner.unwrapped(), depth + 1);
    }
    let nested = |value: Option<_>| value.map(|value| literal_fields(value, depth + 1)).unwrap_or_default();
    entries(body)
        .into_iter()
        .flat_map(|(node, name, value)| std::iter::once((node, name)).chain(nested(value)))
        .collect()
}

fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |joined, word| {
        let mut letters = word.chars();
        joined + &letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    })
}
