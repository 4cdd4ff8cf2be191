//! Which files are worth parsing for routes, judged by their text alone.

use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, MatchKind};
use rayon::prelude::*;

use super::frameworks::next;
use crate::syntax::Language;
use crate::workspace::{Workspace, is_test};

const PYTHON_MARKS: &[&str] = &[
    "@action(",
    "FastAPI(",
    "Flask(",
    "JsonResponse(",
    "REST_FRAMEWORK",
    "ROOT_URLCONF",
    "DefaultRouter(",
    "SimpleRouter(",
    "add_api_route(",
    "add_namespace(",
    "add_resource(",
    "add_url_rule(",
    "errorhandler(",
    "exception_handler(",
    "include_router(",
    "register_blueprint(",
    "rest_framework.response",
    "router.register(",
    "urlpatterns",
];
const SCRIPT_MARKS: &[&str] = &[
    "'express'",
    "\"express\"",
    "express-promise-router",
    "@Controller(",
    "@nestjs/core",
    "app.",
    "outer.",
    "req, res",
    "res.status(",
];
const VERBS: &[&str] =
    &["all(", "api_route(", "delete(", "get(", "patch(", "post(", "put(", "route(", "use("];

/// Whether a file may declare, mount or answer routes. It errs towards yes, and costs about as much as reading it.
pub fn may_hold_routes(path: &str, text: &str) -> bool {
    static PYTHON: LazyLock<AhoCorasick> = LazyLock::new(|| searcher(PYTHON_MARKS));
    static SCRIPT: LazyLock<AhoCorasick> = LazyLock::new(|| searcher(SCRIPT_MARKS));
    let starts_with_verb = |text: &str| VERBS.iter().any(|verb| text.starts_with(verb));
    if !is_application_code(path) {
        return false;
    }
    if path.ends_with(".py") {
        let is_route = |at: usize| {
            let name = text[at..].split_inclusive(['(', '\n', ' ']).next().unwrap_or_default();
            name.rsplit_once('.')
                .is_some_and(|(owner, method)| starts_with_verb(method) && !owner.ends_with("mock"))
        };
        return memchr::memchr_iter(b'@', text.as_bytes()).any(is_route) || PYTHON.is_match(text);
    }
    next::address(path).is_some()
        || SCRIPT
            .find_iter(text)
            .any(|mark| !text[..mark.end()].ends_with('.') || starts_with_verb(&text[mark.end()..]))
}

fn searcher(marks: &[&str]) -> AhoCorasick {
    AhoCorasick::builder()
        .match_kind(MatchKind::LeftmostFirst)
        .build(marks)
        .expect("the marks are few and short")
}

pub fn is_application_code(path: &str) -> bool {
    Language::of(path).is_some() && !is_test(path) && !path.ends_with(".pyi") && !path.ends_with(".d.ts")
}

/// The files of the whole project that may hold routes, in order; none if no target does.
///
/// `known` gives [`may_hold_routes`] for the files that were read already.
pub fn candidates(workspace: &Workspace, known: impl Fn(&str) -> Option<bool> + Sync) -> Vec<String> {
    let holds_routes = |path: &&String| {
        let read = || workspace.read(path).is_ok_and(|source| may_hold_routes(path, &source.text));
        known(path).unwrap_or_else(|| is_application_code(path) && !workspace.is_excluded(path) && read())
    };
    let among = |targets: bool| {
        workspace
            .files()
            .par_iter()
            .filter(move |path| workspace.is_target(path) == targets)
            .filter(holds_routes)
    };
    let mut paths: Vec<String> = among(true).cloned().collect();
    if !paths.is_empty() {
        paths.par_extend(among(false).cloned());
        paths.sort();
    }
    paths
}
