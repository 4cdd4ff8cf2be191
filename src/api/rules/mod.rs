//! The `api/` rules. Each looks at one service.

mod design;
mod majority;
mod shadowed;

use rustc_hash::FxHashSet;

use super::evaluate::Evaluator;
use super::frameworks;
use super::handlers::Reader;
use super::polls::Topic;
use super::route::{Route, Service};
use crate::link::Linker;
use crate::model::{Catalogue, Finding, Related, Scan, Severity};
use crate::syntax::Node;

type Check = for<'r, 'a> fn(&Reader<'_, 'a>, &'r Service<'a>) -> Vec<Fault<'r, 'a>>;

const CHECKS: &[(&str, Check)] = &[
    ("api/error-shape", |reader, service| majority::check(reader, service, Topic::ErrorShape)),
    ("api/existence-leak", design::existence_leak),
    ("api/field-casing", |reader, service| majority::check(reader, service, Topic::FieldCasing)),
    ("api/generic-bulk", design::generic_bulk),
    ("api/missing-response-model", design::missing_response_model),
    ("api/pagination", |reader, service| majority::check(reader, service, Topic::Pagination)),
    ("api/path-style", |reader, service| majority::check(reader, service, Topic::PathCasing)),
    ("api/path-style", |reader, service| majority::check(reader, service, Topic::CollectionNames)),
    ("api/reverse-lookup", design::reverse_lookup),
    ("api/route-on-app", design::route_on_app),
    ("api/shadowed-route", shadowed::check),
    ("api/state-by-patch", design::state_by_patch),
    ("api/status-code", design::status_code),
    ("api/version-prefix", |reader, service| majority::check(reader, service, Topic::VersionPrefix)),
];

struct Fault<'r, 'a> {
    route: &'r Route<'a>,
    node: Node<'a>,
    /// What it is about, which with the rule and the file makes its identity.
    key: String,
    message: String,
    related: Vec<Related>,
    /// It may well be meant, and so is only a note.
    is_doubtful: bool,
}

impl<'r, 'a> Fault<'r, 'a> {
    /// A fault of the route as a whole. The message goes on from the route's name.
    fn of(route: &'r Route<'a>, predicate: &str) -> Self {
        let key = route.label();
        Self {
            route,
            node: route.node,
            message: format!("`{key}` {predicate}"),
            key,
            related: Vec::new(),
            is_doubtful: false,
        }
    }
}

/// Runs the `api/` rules that are in `scan.rules` on the routes in `candidates`.
pub fn check<'a>(linker: &'a Linker<'a>, candidates: &[String], catalogue: &Catalogue, scan: &mut Scan) {
    let evaluator = Evaluator::new(linker, candidates);
    let services = frameworks::services(&evaluator, &mut scan.problems);
    let readers: Vec<Reader> = services.iter().map(|service| Reader::new(&evaluator, service)).collect();
    let mut reported = FxHashSet::default();
    for (id, check) in CHECKS.iter().filter(|(id, _)| scan.rules.contains(*id)) {
        let Some(rule) = catalogue.get(id) else { continue };
        for Fault { route, mut node, key, message, mut related, is_doubtful } in
            services.iter().zip(&readers).flat_map(|(service, reader)| check(reader, service))
        {
            // A scan of a file without routes skips these rules, so no finding may lie in one.
            if candidates.binary_search(&node.module.path).is_err() {
                related.insert(0, std::mem::replace(&mut node, route.node).related("written here"));
            }
            if reported.insert((id, node)) {
                let finding =
                    Finding::on_line(rule, &node.module.path, &node.module.text, node.line(), &key, message);
                let severity = if is_doubtful { Severity::Note } else { finding.severity };
                scan.findings.push(Finding { related, severity, ..finding });
            }
        }
    }
}
