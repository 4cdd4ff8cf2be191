//! What the routes of one service do about each topic, and what most of them do.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::handlers::{Reader, Shape};
use super::path::{self, UNKNOWN};
use super::route::{Framework, Route, Service};
use crate::syntax::Node;

/// A majority is clear from this share on, and from this many votes.
const CLEAR_PERCENT: usize = 75;
const CLEAR_VOTES: usize = 3;
/// Fewer fields than this may match the values of an enum by chance.
const MIN_KEYS: usize = 3;
pub const NO_PREFIX: &str = "no version prefix";
const NO_GUARD: &str = "no guard of their own";
/// First segments that set routes apart on purpose.
const OWN_SPACES: &[&str] = &["admin", "auth", "debug", "internal", "login", "logout", "private", "ui", "ws"];
const UNSTABLE: &[&str] = &["alpha", "beta", "experimental", "experiments", "future", "preview", "unstable"];
const AUDIENCES: &[&str] = &["external", "partner", "partners", "public"];
/// What a handler mentions that starts a login at another site.
const LOGIN_WORDS: &[&str] = &["redirectUri", "redirect_uri"];
/// What a handler mentions that serves a browser with files, markup or a stream.
const CONTENT_WORDS: &[&str] = &[
    "FileResponse",
    "download",
    "mimetype",
    "redirect",
    "render",
    "sendFile",
    "writeHead",
    "send_file",
    "send_from_directory",
];
/// Field names that a standard dictates.
const STANDARD_FIELDS: &[&str] = &[
    "access_token",
    "client_id",
    "client_secret",
    "error_description",
    "expires_in",
    "grant_type",
    "id_token",
    "redirect_uri",
    "refresh_token",
    "token_type",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Topic {
    PathCasing,
    CollectionNames,
    VersionPrefix,
    FieldCasing,
    Pagination,
    ErrorShape,
    Authentication,
    CreateStatus,
    DeleteStatus,
}

impl Topic {
    pub const ALL: [Self; 9] = [
        Self::PathCasing,
        Self::CollectionNames,
        Self::VersionPrefix,
        Self::FieldCasing,
        Self::Pagination,
        Self::ErrorShape,
        Self::Authentication,
        Self::CreateStatus,
        Self::DeleteStatus,
    ];

    /// Its name, and what its voters are called.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::PathCasing => ("path casing", "routes"),
            Self::CollectionNames => ("collection names", "routes"),
            Self::VersionPrefix => ("version prefix", "routes"),
            Self::FieldCasing => ("field casing", "fields"),
            Self::Pagination => ("pagination", "paged routes"),
            Self::ErrorShape => ("error shape", "error replies"),
            Self::Authentication => ("authentication", "routes"),
            Self::CreateStatus => ("create status", "creates"),
            Self::DeleteStatus => ("delete status", "deletes"),
        }
    }
}

pub struct Vote<'r, 'a> {
    pub route: &'r Route<'a>,
    pub node: Node<'a>,
    pub choice: String,
    /// The segment or the field that it is about, if not the whole route.
    pub subject: String,
    /// The first field of its model, or else its node: what one change would mend.
    pub group: Node<'a>,
}

pub struct Poll<'r, 'a> {
    pub topic: Topic,
    pub votes: Vec<Vote<'r, 'a>>,
    /// The most common choice, and its votes.
    pub leader: String,
    pub count: usize,
}

impl<'r, 'a> Poll<'r, 'a> {
    /// Nothing if no route has a say in the topic.
    pub fn take(reader: &Reader<'_, 'a>, service: &'r Service<'a>, topic: Topic) -> Option<Self> {
        let routes = service.bound_routes();
        let each = |choose: &dyn Fn(&Route<'a>) -> Option<String>| -> Vec<Vote> {
            routes.iter().filter_map(|route| Some(Vote::new(route, choose(route)?))).collect()
        };
        let status = |route: &Route<'a>| reader.success(route).map(|status| format!("status {status}"));
        let votes = match topic {
            Topic::PathCasing => by_segment(&routes, casings),
            Topic::CollectionNames => by_segment(&routes, collections),
            Topic::VersionPrefix => prefixes(&routes),
            Topic::FieldCasing => fields(reader, &routes),
            Topic::Pagination => paged(reader, &routes),
            Topic::ErrorShape => errors(reader, &routes),
            Topic::Authentication => guards(reader, &routes),
            Topic::CreateStatus => each(&|route| service.creates(route).then(|| status(route))?),
            Topic::DeleteStatus => each(&|route| (route.method == "DELETE").then(|| status(route))?),
        };
        let (leader, count) = most_common(votes.iter().map(|vote| &vote.choice))?;
        Some(Self { topic, votes, leader, count })
    }

    pub fn is_clear(&self) -> bool {
        self.count >= CLEAR_VOTES && self.count * 100 >= self.votes.len() * CLEAR_PERCENT
    }

    /// Whether the leader is a habit to follow, not the lack of one.
    pub fn prescribes(&self) -> bool {
        self.is_clear() && self.leader != NO_PREFIX && self.leader != NO_GUARD
    }

    /// The votes against a clear majority.
    pub fn deviations(&self) -> impl Iterator<Item = &Vote<'r, 'a>> {
        self.votes.iter().filter(|vote| self.prescribes() && vote.choice != self.leader)
    }

    /// `41 of 44 routes use kebab-case`.
    pub fn sentence(&self) -> String {
        format!("{} of {} {} use {}", self.count, self.votes.len(), self.topic.words().1, self.leader)
    }
}

impl<'r, 'a> Vote<'r, 'a> {
    fn new(route: &'r Route<'a>, choice: String) -> Self {
        Self { route, node: route.node, choice, subject: String::new(), group: route.node }
    }
}

/// Of equally common ones, the first in the alphabet.
fn most_common(choices: impl Iterator<Item = impl AsRef<str>>) -> Option<(String, usize)> {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    choices.for_each(|choice| *counts.entry(choice.as_ref().to_owned()).or_default() += 1);
    counts.into_iter().rev().max_by_key(|(_, count)| *count)
}

/// One vote a route: that of a segment which differs from the most common style, if it has one.
fn by_segment<'r, 'a>(
    routes: &[&'r Route<'a>],
    styles: fn(&str) -> Vec<(&str, &'static str)>,
) -> Vec<Vote<'r, 'a>> {
    let usual = most_common(routes.iter().flat_map(|route| styles(&route.pattern)).map(|(_, style)| style));
    let vote = |route: &&'r Route<'a>| {
        let styles = styles(&route.pattern);
        let odd = styles.iter().find(|(_, style)| usual.as_ref().is_some_and(|(usual, _)| usual != style));
        // An old path that is marked as such has been mended already.
        let (segment, style) = odd.or(styles.first()).filter(|_| odd.is_none() || !route.is_deprecated())?;
        Some(Vote { subject: (*segment).to_owned(), ..Vote::new(route, (*style).to_owned()) })
    };
    routes.iter().filter_map(vote).collect()
}

fn casings(pattern: &str) -> Vec<(&str, &'static str)> {
    let literals = path::segments(pattern).filter(|segment| path::is_literal(segment));
    literals.filter_map(|segment| Some((segment, path::casing(segment)?))).collect()
}

/// The segments that are followed by the id of one of their own kind.
fn collections(pattern: &str) -> Vec<(&str, &'static str)> {
    let collection = |(segment, next): (&'_ str, &str)| {
        let parameter = path::words(next.strip_prefix('{')?.split([':', '}']).next()?);
        let (id, kind) =
            parameter.split_last().filter(|(id, _)| matches!(id.as_str(), "id" | "pk" | "uuid" | "slug"))?;
        let is_plural = path::is_plural(segment)?;
        let noun = path::words(segment).pop().filter(|noun| noun != id)?;
        (is_plural || kind.last().is_none_or(|kind| *kind == noun)).then_some(if is_plural {
            "plural names"
        } else {
            "singular names"
        })
    };
    let segments: Vec<&str> = std::iter::once("").chain(path::segments(pattern)).collect();
    // In `/members/external/{id}`, the word after the collection says how to look one up.
    let places = segments
        .windows(3)
        .filter(|it| path::is_plural(it[0]) != Some(true) || path::is_plural(it[1]) == Some(true));
    places.filter_map(|it| Some((it[1], collection((it[1], it[2]))?))).collect()
}

/// `/api/v1`, `/v2` or `/api`.
fn prefix_of(pattern: &str) -> Option<String> {
    let head: Vec<&str> =
        path::segments(pattern).take(3).take_while(|segment| path::is_literal(segment)).collect();

    let last = head
        .iter()
        .position(|segment| path::is_version(segment))
        .or((head.first() == Some(&"api")).then_some(0))?;
    Some(format!("/{}", head[..=last].join("/")))
}

fn usual_prefix(routes: &[&Route]) -> String {
    most_common(routes.iter().filter_map(|route| prefix_of(&route.pattern)))
        .map(|it| it.0)
        .unwrap_or_default()
}

/// A newer version may change the paging on purpose, and a stream's cursor says where to resume.
fn paged<'r, 'a>(reader: &Reader<'_, 'a>, routes: &[&'r Route<'a>]) -> Vec<Vote<'r, 'a>> {
    let usual = usual_prefix(routes);
    let is_judged = |route: &&&Route| {
        let is_stream = path::words(&route.pattern)
            .iter()
            .any(|word| matches!(word.as_str(), "export" | "sse" | "stream" | "sync" | "watch"));
        !is_stream && prefix_of(&route.pattern).is_none_or(|own| own <= usual)
    };
    routes
        .iter()
        .filter(is_judged)
        .filter_map(|route| Some(Vote::new(route, reader.pagination(route)?.to_owned())))
        .collect()
}

/// Flask applications mix pages with their API, so there a handler must show that it speaks JSON.
fn serves_content(route: &Route) -> bool {
    route.handler.is_some_and(|handler| {
        let speaks_json =
            || ["json", "return {", "return ["].iter().any(|sign| handler.text().contains(sign));
        CONTENT_WORDS.iter().any(|word| handler.mentions(word))
            || route.framework == Framework::Flask && !speaks_json()
    })
}

fn prefixes<'r, 'a>(routes: &[&'r Route<'a>]) -> Vec<Vote<'r, 'a>> {
    let is_judged = |route: &&&Route| {
        let first = path::segments(&route.pattern).find(|segment| *segment != "api").unwrap_or_default();
        let is_content = || first.contains('.') || route.takes_any_path() || serves_content(route);
        // Next.js can set routes apart by a folder such as `(internal)`, which their paths do not show.
        let groups = route.node.module.path.split('/').filter(|folder| folder.starts_with('('));
        // `/api/public/v1` is versioned on its own, beside `/api/v3`.
        let has_own_versions = AUDIENCES.contains(&first) && prefix_of(&route.pattern).is_some();
        let is_apart = has_own_versions
            || groups
                .chain([first])
                .flat_map(path::words)
                .any(|word| [OWN_SPACES, UNSTABLE].iter().any(|words| words.contains(&word.as_str())))
            || route.handler.is_some_and(|handler| LOGIN_WORDS.iter().any(|word| handler.mentions(word)));
        !route.pattern.trim_start_matches('/').starts_with(UNKNOWN)
            && !route.is_hidden()
            && !is_apart
            && (prefix_of(&route.pattern).is_some() || !is_content())
    };
    let judged: Vec<&Route> = routes.iter().filter(is_judged).copied().collect();
    let usual = usual_prefix(&judged);
    // Another version under the same scheme is no deviation.
    // Nor is another namespace, where each has its versions: `/sites/v3` and `/reports/v3`.
    let scheme = |text: &str| match path::segments(text).collect::<Vec<_>>()[..] {
        [namespace, _] if namespace != "api" => "/*/v".to_owned(),
        _ => text.replace(|c: char| c.is_ascii_digit(), ""),
    };
    let vote = |route: &'r Route<'a>| {
        let own = prefix_of(&route.pattern);
        let follows = own
            .as_ref()
            .is_some_and(|own| format!("{}/", scheme(own)).starts_with(&format!("{}/", scheme(&usual))));
        let choice =
            own.map_or(NO_PREFIX.to_owned(), |own| format!("`{}`", if follows { &usual } else { &own }));
        Vote::new(route, choice)
    };
    // The unversioned alias of a versioned route is kept for old clients.
    let is_alias = |route: &Route| {
        judged.iter().any(|it| {
            it.node == route.node && it.pattern.len() > route.pattern.len() && it.pattern.starts_with(&usual)
        })
    };
    judged
        .iter()
        .filter(|route| route.pattern.starts_with(&usual) || !is_alias(route))
        .map(|route| vote(route))
        .collect()
}

fn fields<'r, 'a>(reader: &Reader<'_, 'a>, routes: &[&'r Route<'a>]) -> Vec<Vote<'r, 'a>> {
    let (mut seen, mut votes) = (FxHashSet::default(), Vec::new());
    let mut names: FxHashMap<Node, Vec<String>> = FxHashMap::default();
    for route in routes {
        for body in reader.bodies(route, &mut seen) {
            let Some(group) = body.first().map(|field| field.0) else { continue };
            names.insert(group, body.iter().map(|field| field.1.clone()).collect());
            // `site_id` beside `siteId` is kept for old clients.
            let has_twin = |name: &String| {
                names[&group].iter().any(|other| other != name && path::words(other) == path::words(name))
            };
            let own = body
                .into_iter()
                .filter(|(_, name)| !STANDARD_FIELDS.contains(&name.as_str()) && !has_twin(name));
            votes.extend(own.filter_map(|(node, subject)| {
                let choice = path::casing(&subject).filter(|casing| *casing != "kebab-case")?.to_owned();
                Some(Vote { route, node, choice, subject, group })
            }));
        }
    }
    // A body that is keyed by the values of an enum spells them as values.
    let usual = most_common(votes.iter().map(|vote| &vote.choice)).map(|it| it.0).unwrap_or_default();
    let mut odd: Vec<Node> =
        votes.iter().filter(|vote| vote.choice != usual).map(|vote| vote.group).collect();
    odd.retain(|group| names[group].len() >= MIN_KEYS);
    let mut files = FxHashSet::default();
    let modules = odd.iter().map(|group| group.module).filter(|module| files.insert(&module.path));
    let enums: Vec<Vec<String>> = modules.flat_map(|module| reader.enums(module)).collect();
    odd.retain(|group| enums.iter().any(|values| names[group].iter().all(|name| values.contains(name))));
    votes.retain(|vote| !odd.contains(&vote.group));
    votes
}

fn errors<'r, 'a>(reader: &Reader<'_, 'a>, routes: &[&'r Route<'a>]) -> Vec<Vote<'r, 'a>> {
    let mut seen = FxHashSet::default();
    let mut errors: Vec<(&Route, Node, Shape)> = Vec::new();
    // A browser that asks for a file shows the error to a person.
    let sends_file = |route: &Route| {
        route
            .handler
            .is_some_and(|it| [".download(", ".sendFile("].iter().any(|call| it.text().contains(call)))
    };
    for route in routes.iter().filter(|route| !sends_file(route)) {
        let found = route
            .handler
            .filter(|handler| seen.insert(*handler))
            .map(|it| reader.errors(it))
            .unwrap_or_default();
        errors.extend(found.into_iter().map(|(node, shape)| (*route, node, shape)));
    }
    let name = most_common(errors.iter().map(|error| error.2.name())).map(|it| it.0).unwrap_or_default();
    let Some(usual) = errors.iter().map(|error| &error.2).find(|shape| shape.name() == name) else {
        return Vec::new();
    };
    let vote = |(route, node, shape): &(&'r Route<'a>, Node<'a>, Shape)| {
        let choice = if shape.serves(usual) { name.clone() } else { shape.name() };
        Vote { node: *node, group: *node, ..Vote::new(route, choice) }
    };
    errors.iter().map(vote).collect()
}

fn guards<'r, 'a>(reader: &Reader<'_, 'a>, routes: &[&'r Route<'a>]) -> Vec<Vote<'r, 'a>> {
    let guards: Vec<Vec<String>> = routes.iter().map(|route| reader.guards(route)).collect();
    let usual = most_common(guards.iter().flatten()).map(|it| it.0);
    let vote = |(route, own): (&&'r Route<'a>, &Vec<String>)| {
        let guard = usual.as_ref().filter(|usual| own.contains(usual)).or(own.first());
        Vote::new(route, guard.map_or(NO_GUARD.to_owned(), |guard| format!("`{guard}`")))
    };
    routes.iter().zip(&guards).map(vote).collect()
}
