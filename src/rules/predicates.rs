//! The query predicates that know about names and files. `docs/custom-rules.md` describes each.

use tree_sitter::{QueryPredicate, QueryPredicateArg};

use crate::link::{Linker, Value};
use crate::model::InputError;
use crate::syntax::{Match, Node};

type Test = for<'a> fn(&'a Linker<'a>, Node<'a>, &[String]) -> bool;

/// Each predicate's name, whether it takes strings after its capture, and its test.
const TESTS: [(&str, bool, Test); 10] = [
    ("resolves-to?", true, |linker, node, names| linker.resolves_to(node, names)),
    ("value-is?", true, |linker, node, paths| linker.value(node).is_some_and(|value| value.is(paths))),
    ("inherits?", true, inherits),
    ("decorated-with?", true, decorated_with),
    ("inside?", true, |_, node, kinds| node.ancestors().any(|outer| kinds.iter().any(|kind| outer.is(kind)))),
    ("parent-is?", true, |_, node, kinds| {
        node.parent().is_some_and(|parent| kinds.iter().any(|kind| parent.is(kind)))
    }),
    ("has-keyword?", true, |_, call, names| names.iter().any(|name| call.keyword(name).is_some())),
    ("in-path?", true, |_, node, patterns| {
        patterns.iter().any(|pattern| crate::link::path_matches(pattern, &node.module.path))
    }),
    ("in-async?", false, |_, node, _| node.function().is_some_and(Node::is_async)),
    ("in-loose-zone?", false, |linker, node, _| linker.is_loose(&node.module.path)),
];

pub struct Predicate {
    test: Test,
    negated: bool,
    capture: String,
    strings: Vec<String>,
}

impl Predicate {
    pub fn parse(predicate: &QueryPredicate, captures: &[&str]) -> Result<Self, InputError> {
        let operator = &*predicate.operator;
        let name = operator.strip_prefix("not-").unwrap_or(operator);
        let Some(&(_, takes_strings, test)) = TESTS.iter().find(|test| test.0 == name) else {
            let known = TESTS.iter().map(|test| test.0).chain(["eq?", "match?", "any-of?"]);
            let error = InputError::new(format!("unknown predicate `#{operator}`"));
            return Err(error.help("docs/custom-rules.md lists the predicates").suggest(name, known));
        };
        let strings: Option<Vec<String>> =
            (predicate.args.iter().skip(1))
                .map(|argument| {
                    if let QueryPredicateArg::String(text) = argument { Some(text.to_string()) } else { None }
                })
                .collect();
        match (predicate.args.first(), strings) {
            (Some(&QueryPredicateArg::Capture(capture)), Some(strings))
                if strings.is_empty() != takes_strings =>
            {
                Ok(Self {
                    test,
                    negated: name != operator,
                    capture: captures[capture as usize].to_owned(),
                    strings,
                })
            }
            _ => Err(InputError::new(format!("wrong arguments for `#{operator}`"))
                .help(format!("write (#{operator} @capture{})", if takes_strings { " \"…\"" } else { "" }))),
        }
    }

    pub fn holds<'a>(&self, linker: &'a Linker<'a>, found: &Match<'a>) -> bool {
        found.get(&self.capture).is_some_and(|node| (self.test)(linker, node, &self.strings)) != self.negated
    }
}

/// The class that `node` is, names or is an instance of, or else the class around it.
fn inherits<'a>(linker: &'a Linker<'a>, node: Node<'a>, bases: &[String]) -> bool {
    let class = match linker.value(node) {
        Some(Value::Class(class) | Value::Instance(class)) => Some(class),
        _ => node.class(),
    };
    let is_wanted = |base: &Value<'a>| match base {
        Value::Class(base) => {
            Some(*base) != class && base.field("name").is_some_and(|name| linker.resolves_to(name, bases))
        }
        _ => base.is(bases),
    };
    class.is_some_and(|class| linker.lineage(class).iter().any(is_wanted))
}

/// The definition that `node` is, or else the function around it.
fn decorated_with<'a>(linker: &'a Linker<'a>, node: Node<'a>, names: &[String]) -> bool {
    let definition =
        Some(node).filter(|node| node.is_function() || node.is_class()).or_else(|| node.function());
    definition.into_iter().flat_map(Node::decorators).any(|decorator| {
        let callee = decorator.callee().unwrap_or(decorator);
        linker.resolves_to(callee, names) || linker.value(callee).is_some_and(|value| value.is(names))
    })
}
