//! Whether a route pages by cursor or by offset.

use super::{Reader, called};
use crate::api::path::words;
use crate::api::route::{Framework, Route};
use crate::syntax::Node;

const CURSOR: &str = "a cursor";
const OFFSET: &str = "an offset";
/// The names of parameters, in lower case and joined. Those in the second lists count only beside a size.
const CURSORS: [&[&str]; 2] = [
    &[
        "continuationtoken",
        "cursor",
        "endingbefore",
        "nextcursor",
        "nexttoken",
        "pagecursor",
        "pagetoken",
        "startingafter",
    ],
    &["afterid", "beforeid", "sinceid"],
];
const OFFSETS: [&[&str]; 2] = [&["page", "pagenum", "pagenumber"], &["offset", "skip"]];
const SIZES: &[&str] = &["count", "limit", "pagesize", "perpage", "size", "take"];
/// What the query string is called on a request.
const QUERIES: &[&str] = &["GET", "args", "query", "query_params", "searchParams"];

impl<'a> Reader<'_, 'a> {
    /// `a cursor` or `an offset`. Nothing for a route that offers neither, or both.
    pub fn pagination(&self, route: &Route<'a>) -> Option<&'static str> {
        let mut names = route.handler.map(|handler| self.parameters(route, handler)).unwrap_or_default();
        names.retain(|name| !route.pattern.contains(&format!("{{{name}")));
        let names: Vec<String> = names.iter().map(|name| words(name).concat()).collect();
        let has = |wanted: &[&str]| names.iter().any(|name| wanted.contains(&name.as_str()));
        let offers = |[alone, with_size]: [&[&str]; 2]| has(alone) || has(with_size) && has(SIZES);
        match (offers(CURSORS), offers(OFFSETS)) {
            (true, false) => Some(CURSOR),
            (false, true) => Some(OFFSET),
            (true, true) => None,
            (false, false) => self.paginator(route),
        }
    }

    /// The names that a handler reads from the request.
    fn parameters(&self, route: &Route<'a>, handler: Node<'a>) -> Vec<String> {
        let mut names = Vec::new();
        for parameter in handler.parameters() {
            match route.framework {
                Framework::FastApi => names.extend(self.declared_parameter(parameter)),
                Framework::Nest if parameter.mentions("Query") => {
                    let key = parameter.decorators().first().and_then(|call| call.argument(0)?.string());
                    let classes = parameter.field("type").map(|it| self.classes_in(it)).unwrap_or_default();
                    names.extend(
                        key.into_iter().chain(
                            classes.into_iter().flat_map(|it| self.writable_fields(it)).map(|it| it.1),
                        ),
                    );
                }
                _ => {}
            }
        }
        let queries = QUERIES.iter().flat_map(|word| handler.find(word));
        for query in queries.map(|word| {
            word.parent().filter(|it| it.member().is_some() && it.end() == word.end()).unwrap_or(word)
        }) {
            let holder = query
                .ancestors()
                .find(|it| !matches!(it.kind(), "as_expression" | "parenthesized_expression"));
            names.extend(holder.map(keys_read).unwrap_or_default());
        }
        names
    }

    /// The name of a FastAPI parameter, or those of the dependency that it stands for.
    fn declared_parameter(&self, parameter: Node<'a>) -> Vec<String> {
        let name = |parameter: Node| parameter.child(0).unwrap_or(parameter).text().to_owned();
        let is_dependency = parameter.mentions("Depends");
        if !parameter.text().to_lowercase().contains("pag") {
            return Vec::from_iter((!is_dependency || name(parameter) != "cursor").then(|| name(parameter)));
        }
        let annotation = parameter
            .field("type")
            .and_then(|it| it.child(0))
            .map(|it| self.evaluator.reduce(&it.into()).node);
        let called = [Some(parameter), annotation].into_iter().flatten().filter(|it| !it.is_class());
        let called = called.filter_map(|it| it.find("Depends").next()?.ancestor(&["call"])?.argument(0));
        let sources = called.map(|it| self.evaluator.reduce(&it.into()).node);
        let sources: Vec<Node> = sources
            .chain(
                annotation
                    .map(|it| if it.is_class() { vec![it] } else { self.classes_in(it) })
                    .unwrap_or_default(),
            )
            .collect();
        let inner = sources.iter().flat_map(|&source| {
            let function = if source.is_class() {
                self.evaluator.class_member(source, "__init__")
            } else {
                Some(source)
            };
            let fields = if source.is_class() { self.writable_fields(source) } else { Vec::new() };
            function
                .into_iter()
                .flat_map(Node::parameters)
                .map(name)
                .chain(fields.into_iter().map(|field| field.1))
        });
        inner.chain((sources.is_empty() && !is_dependency).then(|| name(parameter))).collect()
    }

    /// The `pagination_class` of a list view of Django REST framework, or the project's default.
    fn paginator(&self, route: &Route<'a>) -> Option<&'static str> {
        let is_list = route.method == "GET"
            && !route.pattern.trim_end_matches('/').ends_with('}')
            && route.handler.is_none();
        let view = route.view.filter(|_| is_list && route.framework == Framework::Django)?;
        let stated = self.evaluator.class_member(view, "pagination_class");
        let class = self
            .evaluator
            .reduce(&stated.or_else(|| self.rest_setting("DEFAULT_PAGINATION_CLASS"))?.into())
            .node;
        let name = if class.is_class() {
            self.evaluator.library_bases(class).concat()
        } else {
            class.text().to_owned()
        };
        let is_offset = name.contains("LimitOffset") || name.contains("PageNumber");
        if name.contains("Cursor") { Some(CURSOR) } else { is_offset.then_some(OFFSET) }
    }
}

/// The keys that `query.page`, `query["page"]`, `query.get("page")` or `const { page } = query` reads.
fn keys_read(holder: Node) -> Vec<String> {
    if let Some(pattern) = holder.field("name").filter(|it| it.is("object_pattern")) {
        let key = |part: Node| part.field("key").or(part.field("left")).unwrap_or(part).text().to_owned();
        return pattern.children().map(key).collect();
    }
    let key =
        match holder.parent().filter(|call| called(*call) == Some("get") && call.callee() == Some(holder)) {
            Some(call) => call.argument(0).and_then(Node::string),
            None if holder.kind().starts_with("subscript") => holder.child(1).and_then(Node::string),
            None => holder.member().filter(|_| !holder.module.is_python()).map(|(_, name)| name.to_owned()),
        };
    Vec::from_iter(key)
}
