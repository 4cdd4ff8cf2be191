//! `api/shadowed-route`. Flask, Next.js and NestJS on Fastify try the most specific route first, so it cannot happen there.

use super::Fault;
use crate::api::handlers::{Reader, called};
use crate::api::path::{self, UNKNOWN};
use crate::api::route::{ANY, Framework, Route, Service};
use crate::syntax::Node;

pub fn check<'r, 'a>(reader: &Reader<'_, 'a>, service: &'r Service<'a>) -> Vec<Fault<'r, 'a>> {
    let on_fastify = |route: &Route<'a>| {
        route.framework == Framework::Nest
            && reader.evaluator.linker.depends_on(&route.node.module.path, "@nestjs/platform-fastify")
    };
    if matches!(service.framework, Framework::Flask | Framework::Next)
        || service.routes.first().is_some_and(on_fastify)
    {
        return Vec::new();
    }
    let fault = |(index, later): (usize, &'r Route<'a>)| {
        let earlier = service.routes[..index].iter().find(|earlier| shadows(earlier, later))?;
        let related = vec![earlier.node.related("this route is tried first")];
        Some(Fault {
            is_doubtful: false,
            related,
            ..Fault::of(later, &format!("is never reached: `{}` catches it first", earlier.label()))
        })
    };
    service.routes.iter().enumerate().filter_map(fault).collect()
}

fn shadows(earlier: &Route, later: &Route) -> bool {
    let is_duplicate = earlier.pattern == later.pattern;
    let takes_method = match earlier.framework {
        // Django picks a view by the path alone. A second name for the same path serves `reverse`.
        Framework::Django => !is_duplicate && (earlier.view.is_none() || earlier.view != later.view),
        _ => earlier.method == later.method || earlier.method == ANY,
    };
    takes_method
        && earlier.node != later.node
        && path::catches(&earlier.pattern, &later.pattern)
        && !later.pattern.trim_start_matches(UNKNOWN).contains(UNKNOWN)
        && (earlier.handler.is_none() || earlier.handler != later.handler)
        && always_precedes(earlier, later)
        && match earlier.framework {
            Framework::Express => {
                earlier.handler.map_or(!is_duplicate && earlier.method != ANY, |it| !passes_on(it))
            }
            Framework::Nest => {
                earlier.view == later.view && earlier.handler.is_some_and(|it| !is_versioned(it))
            }
            // Another decorator, such as one for a version, may tell two routes of one path apart.
            Framework::FastApi => {
                !is_duplicate || earlier.handler.is_some_and(|it| it.decorators().len() == 1)
            }
            _ => true,
        }
}

/// Whether, where the ways to two routes part, the first one's statement is sure to have run before the other's.
fn always_precedes(earlier: &Route, later: &Route) -> bool {
    fn way<'a>(route: &Route<'a>) -> Vec<Node<'a>> {
        route.mounts.iter().copied().chain([route.node]).collect()
    }
    let (first, second) = (way(earlier), way(later));
    let shared = first.iter().zip(&second).take_while(|(a, b)| a == b).count();
    let (Some(a), Some(b)) = (first.get(shared), second.get(shared)) else { return false };
    let is_conditional = |node: &Node| {
        node.ancestors().any(|outer| {
            outer.is_block()
                && !outer.contains(*b)
                && outer.parent().is_some_and(|it| {
                    matches!(
                        it.kind(),
                        "if_statement" | "elif_clause" | "else_clause" | "except_clause" | "case_clause"
                    )
                })
        })
    };
    // An unknown prefix is the same for both only on one router.
    (earlier.is_resolved()
        || earlier.mounts == later.mounts
            && a.method_call().map(|it| it.0.text()) == b.method_call().map(|it| it.0.text()))
        && a.module.path == b.module.path
        && a.function() == b.function()
        && !first[shared..].iter().any(is_conditional)
}

/// Whether an Express handler may hand the request to the next route.
fn passes_on(handler: Node) -> bool {
    let Some(next) = handler.parameters().nth(2).map(|it| it.field("pattern").unwrap_or(it).text()) else {
        return false;
    };
    let mut calls = handler.find(next).filter_map(Node::parent).filter(|call| called(*call) == Some(next));
    calls.any(|call| call.argument(0).is_none_or(|argument| argument.string().is_some()))
}

fn is_versioned(handler: Node) -> bool {
    handler.decorators().into_iter().any(|decorator| called(decorator) == Some("Version"))
}
