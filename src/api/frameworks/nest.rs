//! NestJS: controllers, under the global prefix, the URI version and the path of their module.

use super::package_of;
use crate::api::evaluate::{Evaluator, Expr};
use crate::api::path::{self, UNKNOWN};
use crate::api::route::{Framework, METHODS, Route, Service, routes_of};
use crate::syntax::Node;
use crate::workspace::paths;

pub fn services<'a>(evaluator: &Evaluator<'a>) -> Vec<Service<'a>> {
    let (mut services, mut applications) = (Vec::new(), Vec::<Application>::new());
    for module in evaluator.modules.iter().filter(|module| !module.is_python()) {
        let names = module.root().find_where("Controller", |before, _| before.ends_with('@'));
        for controller in
            names.filter_map(Node::parent).filter(|call| decorator_name(evaluator, *call).is_some())
        {
            let folder = project_of(evaluator, &module.path);
            if applications.last().is_none_or(|application| application.folder != folder) {
                applications.push(Application::read(evaluator, folder));
            }
            let routes =
                applications.last().and_then(|application| application.routes(evaluator, controller));
            routes_of(&mut services, Framework::Nest, folder).extend(routes.unwrap_or_default());
        }
    }
    services
}

/// The package, or in a Nest monorepo the application under `apps/`.
fn project_of<'a>(evaluator: &Evaluator<'a>, path: &'a str) -> &'a str {
    let package = package_of(evaluator, path);
    let mut folders = paths::ancestors(path).take_while(|folder| *folder != package);
    folders.find(|folder| paths::parent(folder).rsplit('/').next() == Some("apps")).unwrap_or(package)
}

fn decorator_name<'a>(evaluator: &Evaluator<'a>, call: Node<'a>) -> Option<String> {
    evaluator.library_call(call)?.strip_prefix("@nestjs/common.").map(str::to_owned)
}

/// What an application's start-up code says about all its routes.
struct Application<'a> {
    folder: &'a str,
    prefix: String,
    /// The paths that the prefix is not put in front of.
    excluded: Vec<String>,
    /// The options of `enableVersioning`, if versions are part of the path.
    versioning: Option<Option<Expr<'a>>>,
    /// The path that `RouterModule` gives each controller.
    mounted: Vec<(Node<'a>, String)>,
}

impl<'a> Application<'a> {
    fn read(evaluator: &Evaluator<'a>, folder: &'a str) -> Self {
        let calls = |name: &'static str| {
            let own = evaluator
                .modules
                .iter()
                .filter(move |it| it.text.contains(name) && project_of(evaluator, &it.path) == folder);
            let words = own.flat_map(move |module| {
                module.root().find_where(name, |_, after| after.starts_with(['(', '.']))
            });
            words.filter_map(|word| word.ancestor(&["call_expression"])).map(Expr::from)
        };
        let global = calls("setGlobalPrefix").next();
        let argument = |index| global.as_ref()?.argument(index, "");
        let excluded = argument(1).and_then(|options| evaluator.member(&options, "exclude"));
        let excluded = excluded.iter().flat_map(|list| evaluator.items(list));
        let in_path = |options: &Option<Expr<'a>>| {
            options
                .as_ref()
                .and_then(|it| evaluator.member(it, "type"))
                .is_none_or(|kind| kind.node.mentions("URI"))
        };
        let mut mounted = Vec::new();
        for tree in calls("RouterModule").filter_map(|call| call.argument(0, "")) {
            mount(evaluator, &tree, "", &mut mounted, 0);
        }
        Self {
            folder,
            prefix: argument(0).map(|prefix| path::join("", &evaluator.text(&prefix))).unwrap_or_default(),
            excluded: excluded
                .map(|it| evaluator.text(&evaluator.member(&it, "path").unwrap_or(it)))
                .collect(),
            versioning: calls("enableVersioning").next().map(|call| call.argument(0, "")).filter(in_path),
            mounted,
        }
    }

    fn routes(&self, evaluator: &Evaluator<'a>, controller: Node<'a>) -> Option<Vec<Route<'a>>> {
        let holder = controller.parent()?.parent()?;
        let class = holder.field("declaration").unwrap_or(holder);
        let options = controller.argument(0).map(|options| evaluator.reduce(&options.into()));
        let option = |name| evaluator.member(options.as_ref()?, name);
        let texts = |paths: Option<Expr<'a>>| {
            paths.map_or_else(|| vec![String::new()], |paths| evaluator.texts(&paths))
        };
        let bases = texts(option("path").or(options.clone().filter(|it| !it.node.is("object"))));
        let module = self.mounted.iter().find(|(mounted, _)| *mounted == class).map_or("", |(_, path)| path);
        let mut routes = Vec::new();
        let members =
            evaluator.own_classes(class).into_iter().filter_map(Node::body).flat_map(Node::children);
        for handler in members.filter(|member| member.is_function()) {
            let decorators = handler.decorators();
            let named =
                || decorators.iter().filter_map(|&call| Some((decorator_name(evaluator, call)?, call)));
            let version = named().find(|(name, _)| name == "Version").and_then(|(_, call)| call.argument(0));
            let versions = self.versions(evaluator, version.map(Expr::from).or_else(|| option("version")));
            for (name, node) in named() {
                let method = if name == "Sse" { "GET".to_owned() } else { name.to_uppercase() };
                let tails = texts(node.argument(0).map(Expr::from)).into_iter();
                let tails = tails.filter(|_| method == "ALL" || METHODS.contains(&method.as_str()));
                for own in tails.flat_map(|tail| {
                    bases.iter().map(move |base| path::join(&path::join(module, base), &tail))
                }) {
                    let patterns = versions
                        .iter()
                        .flat_map(|it| path::from_colons(&format!("{}{it}{own}", self.prefix_of(&own))));
                    routes.extend(patterns.map(|pattern| Route {
                        view: Some(class),
                        is_page: named().any(|(name, _)| name == "Render"),
                        ..Route::new(Framework::Nest, &method, pattern, node, Some(handler))
                    }));
                }
            }
        }
        Some(routes)
    }

    fn prefix_of(&self, path: &str) -> &str {
        let is_excluded = self.excluded.iter().any(|excluded| match excluded.find(['*', '(', '{']) {
            Some(at) => path.starts_with(&path::join("", &excluded[..at])),
            None => path == path::join("", excluded),
        });
        if is_excluded { "" } else { &self.prefix }
    }

    /// `/v1` for each version of a route, or one empty text.
    fn versions(&self, evaluator: &Evaluator<'a>, stated: Option<Expr<'a>>) -> Vec<String> {
        let option = |name| evaluator.member(self.versioning.as_ref()?.as_ref()?, name);
        let Some(versions) =
            stated.or_else(|| option("defaultVersion")).filter(|_| self.versioning.is_some())
        else {
            return vec![String::new()];
        };
        let letter = option("prefix").map_or("v".to_owned(), |it| {
            if it.node.is("false") { String::new() } else { evaluator.text(&it) }
        });
        let segment = |version: Expr<'a>| match evaluator.reduce(&version).node.text() {
            "VERSION_NEUTRAL" => String::new(),
            _ => format!("/{letter}{}", evaluator.text(&version)),
        };
        evaluator.items(&versions).into_iter().map(segment).collect()
    }
}

/// Reads the tree that `RouterModule.register` is given.
fn mount<'a>(
    evaluator: &Evaluator<'a>,
    tree: &Expr<'a>,
    prefix: &str,
    mounted: &mut Vec<(Node<'a>, String)>,
    depth: usize,
) {
    for branch in evaluator.items(tree).iter().map(|branch| evaluator.reduce(branch)).filter(|_| depth < 6) {
        let is_module = branch.node.is_class();
        let own =
            evaluator.member(&branch, "path").map_or_else(|| UNKNOWN.to_owned(), |own| evaluator.text(&own));
        let prefix = if is_module { prefix.to_owned() } else { path::join(prefix, &own) };
        let module = if is_module { Some(branch.clone()) } else { evaluator.member(&branch, "module") };
        let decorators = module.map(|module| evaluator.reduce(&module).node.decorators()).unwrap_or_default();
        let lists = decorators.into_iter().filter_map(|call| call.argument(0)?.property("controllers"));
        let controllers = lists.flat_map(|list| evaluator.items(&list.into()));
        mounted.extend(controllers.map(|controller| (evaluator.reduce(&controller).node, prefix.clone())));
        if let Some(children) = evaluator.member(&branch, "children") {
            mount(evaluator, &children, &prefix, mounted, depth + 1);
        }
    }
}
