//! What guards a route. Frameworks do not mark authentication, so it is known by its name.

use super::{Reader, called, leaf};
use crate::api::path::words;
use crate::api::route::{Framework, Route};
use crate::syntax::Node;

const WORDS: &[&str] = &[
    "access",
    "admin",
    "admins",
    "auth",
    "authed",
    "authenticate",
    "authenticated",
    "authentication",
    "authorize",
    "authorized",
    "bearer",
    "guard",
    "jwt",
    "login",
    "passport",
    "permission",
    "permissions",
    "protect",
    "role",
    "roles",
];
const PHRASES: &[&str] = &[
    "apikey",
    "checktoken",
    "currentactive",
    "currentuser",
    "getserversession",
    "getuser",
    "requiretoken",
    "requireuser",
    "tokenrequired",
    "verifytoken",
];

impl<'a> Reader<'_, 'a> {
    /// How a route is guarded, as code: `Depends(current_user)`, `@login_required`, `requireAuth`.
    pub fn guards(&self, route: &Route<'a>) -> Vec<String> {
        let mut nodes = route.guards.clone();
        let mut guards: Vec<String> = Vec::new();
        let decorated = route.handler.into_iter().chain(route.view).flat_map(Node::decorators);
        for decorator in decorated.filter(|decorator| *decorator != route.node) {
            let name = leaf(decorator.callee().unwrap_or(decorator));
            let is_listing = matches!(name, "UseGuards" | "permission_classes");
            guards.extend(
                (is_listing || is_auth(name) && !name.starts_with("Api"))
                    .then(|| format!("@{}", if is_listing { decorator.text() } else { name })),
            );
        }
        match (route.framework, route.handler) {
            (Framework::FastApi, Some(handler)) => {
                for (parameter, call) in
                    handler.parameters().filter_map(|it| Some((it, self.dependency(it)?)))
                {
                    let name = parameter.child(0).unwrap_or(parameter).text();
                    let is_telling =
                        call.argument(0).is_some_and(|it| is_auth(it.callee().unwrap_or(it).text()));
                    if is_auth(name) && !is_telling {
                        guards.push(format!("{name} = Depends(…)"))
                    } else {
                        nodes.push(call)
                    }
                }
            }
            (Framework::Next, Some(handler)) => {
                let wrappers = handler.ancestors().filter(|node| node.is_call());
                let calls = wrappers.chain([handler]).chain(handler.descendants());
                guards.extend(
                    calls.filter_map(called).filter(|name| is_auth(name)).map(|name| format!("{name}()")),
                );
            }
            (Framework::Django, _) if !route.is_page => {
                let own = route.view.and_then(|view| self.evaluator.class_member(view, "permission_classes"));
                let classes = own.or_else(|| {
                    self.rest_setting("DEFAULT_PERMISSION_CLASSES").filter(|_| guards.is_empty())
                });
                let names = classes
                    .into_iter()
                    .flat_map(Node::children)
                    .filter_map(|it| it.text().trim_matches(['"', '\'']).rsplit('.').next());
                guards.extend(
                    names
                        .filter(|name| *name != "AllowAny")
                        .map(|name| format!("permission_classes = [{name}]")),
                );
            }
            _ => {}
        }
        for node in nodes {
            let wrapper = called(node).filter(|name| matches!(*name, "Depends" | "Security"));
            let inner = node.argument(0).filter(|_| wrapper.is_some()).unwrap_or(node);
            let name = inner.callee().unwrap_or(inner);
            if !name.is_function() && (wrapper == Some("Security") || is_auth(name.text())) {
                guards.push(
                    wrapper.map_or(name.text().to_owned(), |wrapper| format!("{wrapper}({})", name.text())),
                );
            }
        }
        guards.retain(|guard| !guard.contains(['\n', '`']));
        guards.sort();
        guards.dedup();
        guards
    }

    /// The `Depends(…)` of a parameter, written there or in the alias that it is annotated with.
    fn dependency(&self, parameter: Node<'a>) -> Option<Node<'a>> {
        let inside = |node: Node<'a>| {
            ["Depends", "Security"].iter().find_map(|word| node.find(word).next()?.ancestor(&["call"]))
        };
        inside(parameter).or_else(|| {
            let alias = self.evaluator.reduce(&parameter.field("type")?.child(0)?.into()).node;
            inside(Some(alias).filter(|alias| !alias.is_class())?)
        })
    }
}

fn is_auth(name: &str) -> bool {
    if matches!(name, "passport.initialize" | "passport.session") {
        return false;
    }
    let words = words(name);
    words.iter().any(|word| WORDS.contains(&word.as_str()))
        || PHRASES.iter().any(|phrase| words.concat().contains(phrase))
}
