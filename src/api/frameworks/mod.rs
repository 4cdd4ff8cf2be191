//! Reads the routes of each framework.

pub mod next;
pub mod trpc;

mod django;
mod express;
mod fastapi;
mod flask;
mod nest;
mod rest_framework;
mod routers;

use rustc_hash::FxHashSet;

use super::evaluate::Evaluator;
use super::route::Service;
use crate::model::Problem;
use crate::syntax::Node;
use crate::workspace::paths;

/// How many routers and routes one walk may visit. Routers that mount each other twice grow without bound.
const MAX_VISITS: usize = 100_000;

/// Every HTTP service, in order of name.
pub fn services<'a>(evaluator: &Evaluator<'a>, problems: &mut Vec<Problem>) -> Vec<Service<'a>> {
    let registry = routers::Registry::read(evaluator);
    let mut services = registry.services(problems);
    services.extend(django::services(evaluator, &registry, problems));
    services.extend(nest::services(evaluator));
    services.extend(next::services(evaluator));
    for service in &mut services {
        // One route may be reached by several ways, such as the two arms of an `if`.
        let resolved: FxHashSet<Node> =
            service.routes.iter().filter(|it| it.is_resolved()).map(|it| it.node).collect();
        let mut seen = FxHashSet::default();
        service.routes.retain(|route| {
            (route.is_resolved() || !resolved.contains(&route.node))
                && seen.insert((route.node, route.label()))
        });
    }
    services.retain(|service| !service.routes.is_empty());
    services.sort_by(|a, b| (&a.name, a.framework).cmp(&(&b.name, b.framework)));
    services
}

/// The folder of the nearest manifest.
pub fn package_of<'p>(evaluator: &Evaluator, path: &'p str) -> &'p str {
    let manifests: &[&str] =
        if path.ends_with(".py") { &["pyproject.toml", "setup.py"] } else { &["package.json"] };
    let has_manifest =
        |folder: &&str| manifests.iter().any(|name| evaluator.linker.has_file(&paths::join(folder, name)));
    paths::ancestors(path).find(has_manifest).unwrap_or_default()
}

fn too_many(path: &str) -> Problem {
    Problem {
        path: path.to_owned(),
        reason: "its routers are mounted too many times to follow; routes are missing".to_owned(),
    }
}
