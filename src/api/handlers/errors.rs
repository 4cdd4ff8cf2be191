//! The shapes of error bodies.

use super::{Reader, Reply, called, entries, leaf};
use crate::api::path::words;
use crate::syntax::Node;

/// The keys that carry an error, the most telling first.
const CARRIERS: &[&str] = &["error", "errors", "detail", "message", "msg", "title", "reason", "err"];
/// The words in the name of a function that builds an error reply.
const HELPER_WORDS: &[&str] = &["error", "fail", "failure", "forbidden", "found", "problem", "unauthorized"];

/// The keys at the top of an error body, each with whether it holds an object, if that is known. None for text.
#[derive(Clone, PartialEq)]
pub struct Shape(Vec<(String, Option<bool>)>);

impl Shape {
    fn carrier(&self) -> Option<&(String, Option<bool>)> {
        CARRIERS.iter().find_map(|carrier| self.0.iter().find(|(key, _)| key == carrier)).or(self.0.first())
    }

    /// `{ error }`, `{ error: {…} }` or `plain text`.
    pub fn name(&self) -> String {
        match self.carrier() {
            Some((key, Some(true))) => format!("`{{ {key}: {{…}} }}`"),
            Some((key, _)) => format!("`{{ {key} }}`"),
            None => "plain text".to_owned(),
        }
    }

    /// Whether a client that expects `usual` finds the error where it looks. Further keys do no harm.
    pub fn serves(&self, usual: &Self) -> bool {
        usual.carrier().map_or(self.0.is_empty(), |(wanted, nested)| {
            self.0
                .iter()
                .any(|(key, own)| key == wanted && own.is_none_or(|own| own == nested.unwrap_or(false)))
        })
    }
}

impl<'a> Reader<'_, 'a> {
    /// Each place in a handler that answers with an error whose shape can be told.
    pub fn errors(&self, handler: Node<'a>) -> Vec<(Node<'a>, Shape)> {
        let mut errors = Vec::new();
        let is_python = handler.module.is_python();
        for reply in self.replies(handler) {
            let shape = match reply.status() {
                Some(400..) => reply.body.and_then(|body| shape_of(body).or_else(|| self.built_by(body))),
                None if is_python && reply.code.is_none() => self.built_by(reply.node),
                _ => None,
            };
            errors.extend(shape.map(|shape| (reply.node, shape)));
        }
        errors
            .extend(self.raises(handler).iter().filter_map(|raise| Some((raise.node, self.raised(raise)?))));
        if !is_python {
            let calls = handler.descendants().filter(|node| node.is("call_expression"));
            errors.extend(calls.filter_map(|call| Some((call, self.built_by(call)?))));
        }
        errors
    }

    /// What a helper such as `error_response(…)` or `sendError(res, …)` answers.
    fn built_by(&self, call: Node<'a>) -> Option<Shape> {
        let name = words(called(call)?);
        let is_helper =
            name.iter().any(|word| HELPER_WORDS.contains(&word.as_str())) || name == ["bad", "request"];
        let callee = call
            .callee()
            .filter(|callee| is_helper && callee.member().is_none_or(|(_, name)| name != "error"))?;
        self.answer_of(self.evaluator.reduce(&callee.into()).node)
    }

    fn answer_of(&self, function: Node<'a>) -> Option<Shape> {
        let replies = self.replies(Some(function).filter(|it| it.is_function())?);
        replies.iter().rev().find_map(|reply| shape_of(reply.body.filter(|body| body.string().is_none())?))
    }

    fn raised(&self, raise: &Reply<'a>) -> Option<Shape> {
        let class = raise.body.filter(|class| leaf(*class).starts_with(char::is_uppercase))?;
        let definition = Some(self.evaluator.reduce(&class.into()).node).filter(|it| it.is_class());
        // A built-in exception is a failure, not an answer.
        definition.or_else(|| class.member().map(|it| it.0)).or_else(|| Some(class.binding()?.name))?;
        let own = definition.map(|it| self.evaluator.own_classes(it)).unwrap_or_default();
        let bases = definition.map_or_else(
            || Vec::from_iter(self.evaluator.linker.qualified(class)),
            |it| self.evaluator.library_bases(it),
        );
        let mut names =
            own.iter().filter_map(|it| it.name()).chain(bases.iter().filter_map(|it| it.rsplit('.').next()));
        if let Some((_, catcher)) =
            names.find_map(|name| self.catchers().iter().find(|(caught, _)| *caught == name))
        {
            return self.answer_of(*catcher);
        }
        let only = |key: &str| Some(Shape(vec![(key.to_owned(), None)]));
        let base = bases.first()?;
        match base.split('.').next()? {
            "fastapi" | "starlette" if base.ends_with(".HTTPException") => only("detail"),
            "rest_framework"
                if !base.ends_with(".ValidationError")
                    && self.rest_setting("EXCEPTION_HANDLER").is_none() =>
            {
                only("detail")
            }
            "@nestjs/common" => {
                raise.node.argument(0).filter(|it| it.is("object")).map_or_else(|| only("message"), shape_of)
            }
            _ => None,
        }
    }

    fn catchers(&self) -> &[(&'a str, Node<'a>)] {
        self.catchers.get_or_init(|| {
            let modules =
                self.modules.iter().filter(|module| module.is_python() && module.text.contains("handler("));
            let words = [
                "add_exception_handler",
                "app_errorhandler",
                "errorhandler",
                "exception_handler",
                "register_error_handler",
            ];
            let names =
                modules.flat_map(|module| words.into_iter().flat_map(|word| module.root().find(word)));
            let catcher = |name: Node<'a>| {
                let call = name.parent().filter(|it| it.is("attribute"))?.parent()?;
                let function = match call.argument(1) {
                    Some(function) => self.evaluator.reduce(&function.into()).node,
                    None => call.parent()?.parent()?.field("definition")?,
                };
                // Starlette's class is usually imported under a longer name.
                let caught = leaf(call.argument(0)?);
                Some((caught.strip_prefix("Starlette").unwrap_or(caught), function))
            };
            names.filter_map(catcher).filter(|(caught, _)| *caught != "Exception").collect()
        })
    }
}

fn shape_of(body: Node) -> Option<Shape> {
    if let Some(text) = body.string() {
        return (!text.is_empty()).then(|| Shape(Vec::new()));
    }
    let is_object = |value: Node| match value.kind() {
        "dictionary" | "object" => Some(true),
        _ => value.string().map(|_| false),
    };
    let keys: Vec<_> =
        entries(body).into_iter().map(|(_, key, value)| (key, value.and_then(is_object))).collect();
    // A spread may bring in any key.
    (!keys.is_empty() && keys.len() == body.children().count()).then_some(Shape(keys))
}
