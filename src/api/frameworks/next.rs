//! Next.js: `app/**/route.ts` and `pages/api/**`, whose place is their path.

use super::package_of;
use crate::api::evaluate::{Case, Evaluator, Expr};
use crate::api::route::{ANY, Framework, METHODS, Route, Service, routes_of};
use crate::syntax::{Module, Node};
use crate::workspace::paths;

const CONFIGS: [&str; 3] = ["next.config.js", "next.config.mjs", "next.config.ts"];

/// The folders and the name that would make a file's address, were its package a Next.js application.
pub fn address(path: &str) -> Option<&str> {
    let stem = path.rsplit_once('.')?.0;
    let after = |folder: &str| {
        let mut places = stem.match_indices(folder).map(|(at, _)| at);
        places.find(|&at| at == 0 || stem[..at].ends_with('/'))
    };
    match stem.strip_suffix("route").filter(|folder| folder.ends_with('/')) {
        Some(folder) if after("app/").is_some() => folder.get(after("app/")? + "app/".len()..),
        _ => stem
            .get(after("pages/api/")? + "pages/".len()..)
            .map(|name| name.strip_suffix("/index").unwrap_or(name)),
    }
}

pub fn services<'a>(evaluator: &Evaluator<'a>) -> Vec<Service<'a>> {
    let mut services = Vec::new();
    for &module in evaluator.modules.iter().filter(|it| !it.is_python() && address(&it.path).is_some()) {
        let package = package_of(evaluator, &module.path);
        let config = CONFIGS.iter().find_map(|name| evaluator.linker.module(&paths::join(package, name)));
        let is_next = config.is_some()
            || module.text.contains("next/server")
            || evaluator.linker.depends_on(&module.path, "next");
        let own = paths::within(package, &module.path).unwrap_or(&module.path);
        let is_placed =
            ["app/", "pages/"].iter().any(|top| own.strip_prefix("src/").unwrap_or(own).starts_with(top));
        if let Some(pattern) = address(own).filter(|_| is_next && is_placed).and_then(|it| pattern(it, own)) {
            let pattern = config.and_then(base_path).unwrap_or_default() + &pattern;
            routes_of(&mut services, Framework::Next, package).extend(routes(evaluator, module, &pattern));
        }
    }
    services
}

/// Nothing under a private folder.
fn pattern(address: &str, path: &str) -> Option<String> {
    let mut pattern = String::new();
    for folder in address.split('/').filter(|it| !it.is_empty() && !it.starts_with(['(', '@'])) {
        let name = folder.trim_matches(['[', ']']);
        pattern += &match name.strip_prefix("...") {
            _ if folder.starts_with('_') && !path.contains("pages/api/") => return None,
            Some(rest) => format!("/{{{rest}:path}}"),
            None if name != folder => format!("/{{{name}}}"),
            None => format!("/{}", folder.replace("%5F", "_")),
        };
    }
    Some(pattern)
}

/// One that comes from the environment belongs to a deployment, not to the application.
fn base_path(config: &Module) -> Option<String> {
    config
        .root()
        .find("basePath")
        .find_map(|key| key.parent()?.field("value").filter(|it| it.is("string"))?.string())
}

fn routes<'a>(evaluator: &Evaluator<'a>, module: &'a Module, pattern: &str) -> Vec<Route<'a>> {
    let names: &[&str] = if module.path.contains("pages/api/") { &["default"] } else { &METHODS };
    let route = |&name: &&str| {
        let is_exported = |word: &Node| {
            word.statement().is("export_statement")
                && word.function().is_none_or(|it| it.field("name") == Some(*word))
                && word.ancestor(&["arguments"]).is_none()
                && word.parent().and_then(|it| it.field("alias")).is_none_or(|alias| alias == *word)
        };
        let node = module.root().find(name).find(is_exported)?;
        let value =
            evaluator.linker.export(module, name).and_then(|it| evaluator.follow(it, &Case::default()));
        // The handlers of a wrapper that takes an object are somewhere in that call.
        let inside = |it: &Expr<'a>| Some(evaluator.reduce(it).node).filter(|node| node.is_call());
        let handler = value.and_then(|value| evaluator.handler(&value).or_else(|| inside(&value)));
        Some(Route::new(
            Framework::Next,
            if name == "default" { ANY } else { name },
            pattern.to_owned(),
            node,
            handler,
        ))
    };
    names.iter().filter_map(route).collect()
}
