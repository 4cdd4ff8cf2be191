//! The routes and conventions of a project as plain data, for `api`, `context` and `prompt`.

use rayon::iter::Either;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::candidates::{is_application_code, may_hold_routes};
use super::evaluate::Evaluator;
use super::frameworks::{self, trpc};
use super::handlers::Reader;
use super::polls::{Poll, Topic};
use super::route::{self, Framework, Route};
use crate::link::{Linker, Project};
use crate::model::Problem;
use crate::syntax::{Depth, Module};
use crate::workspace::Workspace;

pub struct Inventory {
    /// Those with a route in the targets, the one with most routes first.
    pub services: Vec<Service>,
    pub problems: Vec<Problem>,
}

pub struct Service {
    /// The file that creates the application, or the folder of its package.
    pub name: String,
    pub framework: &'static str,
    /// False for tRPC, whose procedures have names in place of paths, and no conventions.
    pub is_http: bool,
    /// Those in the targets, in order of path.
    pub routes: Vec<Endpoint>,
    /// Counted over the whole service.
    pub conventions: Vec<Convention>,
}

pub struct Endpoint {
    pub method: String,
    /// With `{name}` for a parameter, and `…` for a part that cannot be worked out.
    pub path: String,
    pub is_resolved: bool,
    pub file: String,
    pub line: u32,
    /// The name, the file and the line of its handler.
    pub handler: Option<(String, String, u32)>,
    /// The status of a success, if it can be told.
    pub status: Option<u16>,
    /// A verb applied to a resource, such as `POST /orders/{id}/approve`.
    pub is_action: bool,
    /// It is neither a page nor infrastructure, and follows every clear convention of its service.
    pub is_typical: bool,
}

pub struct Convention {
    pub topic: Topic,
    /// What most do, such as `kebab-case`. Code is in back-ticks.
    pub choice: String,
    pub count: usize,
    pub total: usize,
    /// Whether the majority is large enough to judge others by.
    pub is_clear: bool,
    /// Whether it is clear, and a habit to follow rather than the lack of one.
    pub is_prescribed: bool,
    /// `41 of 44 routes use kebab-case`.
    pub sentence: String,
    /// The file and the line of one that follows it.
    pub example: (String, u32),
}

impl Inventory {
    pub fn read(project: &Project) -> Self {
        let workspace = project.workspace;
        let (paths, mut problems) = sources(workspace);
        let linker = Linker::new(project);
        let evaluator = Evaluator::new(&linker, &paths);
        let mut found = frameworks::services(&evaluator, &mut problems);
        found.extend(trpc::services(&evaluator));
        found.retain(|service| {
            service.routes.iter().any(|route| workspace.is_target(&route.node.module.path))
        });

        let mut services: Vec<Service> = found
            .iter()
            .map(|service| describe(&Reader::new(&evaluator, service), service, workspace))
            .collect();
        services.sort_by_key(|service| std::cmp::Reverse(service.routes.len()));
        problems.extend(
            evaluator.modules.iter().filter(|it| workspace.is_target(&it.path)).filter_map(|it| damage(it)),
        );
        problems.sort();
        Self { services, problems }
    }

    /// The clear conventions of the two largest services that have any, a sentence each, without counts.
    pub fn summary(&self) -> Vec<String> {
        let sentence = |service: &Service| {
            let habits: Vec<String> =
                service.conventions.iter().filter(|it| it.is_prescribed).map(Convention::habit).collect();
            (!habits.is_empty()).then(|| {
                format!("{} routes of `{}`: {}.", service.framework, service.name, habits.join(", "))
            })
        };
        self.services.iter().filter_map(sentence).take(2).collect()
    }
}

impl Convention {
    fn habit(&self) -> String {
        let choice = &self.choice;
        match self.topic {
            Topic::PathCasing => format!("{choice} paths"),
            Topic::CollectionNames => format!("{choice} for collections"),
            Topic::VersionPrefix => format!("under {choice}"),
            Topic::FieldCasing => format!("{choice} fields"),
            Topic::Pagination => format!("paged by {choice}"),
            Topic::ErrorShape => format!("errors as {choice}"),
            Topic::Authentication => format!("guarded by {choice}"),
            Topic::CreateStatus => format!("{choice} for a create"),
            Topic::DeleteStatus => format!("{choice} for a delete"),
        }
    }
}

/// The files that may hold routes or procedures, and the targets that cannot be read.
fn sources(workspace: &Workspace) -> (Vec<String>, Vec<Problem>) {
    let files =
        workspace.files().par_iter().filter(|path| is_application_code(path) && !workspace.is_excluded(path));
    let judged = files.filter_map(|path| match workspace.read(path) {
        Ok(source) => {
            let is_wanted = may_hold_routes(path, &source.text)
                || !path.ends_with(".py") && trpc::may_hold_procedures(&source.text);
            is_wanted.then(|| Either::Left(path.clone()))
        }
        Err(problem) => workspace.is_target(path).then_some(Either::Right(problem)),
    });
    judged.partition_map(|either| either)
}

fn damage(module: &Module) -> Option<Problem> {
    let whole = || Module::new(&module.path, module.text.clone(), module.language, Depth::Whole).damage();
    let damage = if module.is_whole() { module.damage() } else { module.in_doubt().then(whole).flatten() };
    damage.map(|damage| Problem { path: module.path.clone(), reason: damage.to_string() })
}

fn describe<'a>(reader: &Reader<'_, 'a>, service: &route::Service<'a>, workspace: &Workspace) -> Service {
    let is_http = service.framework != Framework::Trpc;
    let polls: Vec<Poll> =
        Topic::ALL.into_iter().filter(|_| is_http).filter_map(|it| Poll::take(reader, service, it)).collect();
    let deviating: FxHashSet<String> =
        polls.iter().flat_map(Poll::deviations).map(|vote| vote.route.label()).collect();
    let endpoint = |route: &Route<'a>| Endpoint {
        method: route.method.clone(),
        path: route.path(),
        is_resolved: route.is_resolved(),
        file: route.node.module.path.clone(),
        line: route.node.line(),
        handler: route
            .handler
            .or(route.view)
            .and_then(|it| Some((it.name()?.to_owned(), it.module.path.clone(), it.line()))),
        status: reader.success(route),
        is_action: route.is_action(),
        is_typical: is_http && route.is_ordinary() && !deviating.contains(&route.label()),
    };
    let mut routes: Vec<Endpoint> =
        service.routes.iter().filter(|it| workspace.is_target(&it.node.module.path)).map(endpoint).collect();
    routes.sort_by_cached_key(|it| {
        (it.path.clone(), route::METHODS.iter().position(|method| *method == it.method))
    });
    let convention = |poll: &Poll| {
        let example = poll.votes.iter().find(|vote| vote.choice == poll.leader)?.node;
        Some(Convention {
            topic: poll.topic,
            choice: poll.leader.clone(),
            count: poll.count,
            total: poll.votes.len(),
            is_clear: poll.is_clear(),
            is_prescribed: poll.prescribes(),
            sentence: poll.sentence(),
            example: (example.module.path.clone(), example.line()),
        })
    };
    Service {
        name: if service.name.is_empty() { ".".to_owned() } else { service.name.clone() },
        framework: service.framework.name(),
        is_http,
        routes,
        conventions: polls.iter().filter_map(convention).collect(),
    }
}
