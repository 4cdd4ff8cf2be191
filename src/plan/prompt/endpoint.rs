//! What the prompt for a new endpoint says of the service that it joins.

use std::cmp::Reverse;

use super::library::Probe;
use super::quote::Quote;
use super::search::Focus;
use super::{Section, Sources};
use crate::api::{Convention, Endpoint, Inventory, Service, Topic};

const MOST_ROUTES: usize = 5;
/// How many of the nearest routes are read to find short ones without old habits.
const MOST_CANDIDATES: usize = 60;

impl Sources<'_> {
    /// The sections on the service that the task speaks of, or else on the largest in the targets.
    pub fn service(&self, inventory: &Inventory, task: &str) -> Vec<Section> {
        let focus = Focus::new(&[], task);
        let relevance =
            |service: &Service| service.routes.iter().map(|route| focus.mentions(&route.path)).max();
        let best =
            inventory.services.iter().min_by_key(|service| (!service.is_http, Reverse(relevance(service))));
        let Some(service) = best else { return Vec::new() };
        let line = |convention: &Convention| {
            let doubt = if convention.is_clear { "" } else { " (no clear majority)" };
            Quote::remark("", 0, format!("{}{doubt}.", convention.sentence))
        };
        let intro = format!(
            "It is the {} service of `{}`.",
            service.framework,
            self.workspace.display(&service.name)
        );
        let conventions =
            [Quote::remark("", 0, intro)].into_iter().chain(service.conventions.iter().map(line));
        let routes = self.typical_routes(service, &focus);
        let example = |topic: Topic| {
            let convention = service.conventions.iter().find(|it| it.topic == topic && it.is_prescribed)?;
            let (path, line) = &convention.example;
            let is_shown = routes.iter().any(|route| route.covers(path, *line));
            let quote =
                if is_shown { Quote::remark(path, *line, "") } else { self.quote_at(path, *line, 0)? };
            Some(Quote { remark: format!("{}.", convention.sentence), ..quote })
        };
        let (errors, authentication) = (example(Topic::ErrorShape), example(Topic::Authentication));
        let sections = [
            Section::new("The conventions of the API", conventions),
            Section::new("Typical routes", routes),
            Section::new("The error shape", errors),
            Section::new("The authentication pattern", authentication.into_iter().chain(self.guard(service))),
        ];
        sections.into_iter().filter(|section| !section.quotes.is_empty()).collect()
    }

    /// The definition of what guards most routes, such as the `current_user` of `Depends(current_user)`.
    fn guard(&self, service: &Service) -> Option<Quote> {
        let convention =
            service.conventions.iter().find(|it| it.topic == Topic::Authentication && it.is_prescribed)?;
        let name = convention
            .choice
            .rsplit(|c: char| !c.is_alphanumeric() && c != '_')
            .find(|word| !word.is_empty())?;
        let probe = Probe {
            pattern: format!(r"\b(def|function|const|class) {name}\b"),
            path: r"\.(py|[cm]?[jt]s)$".to_owned(),
            most: 1,
            ..Probe::default()
        };
        self.search(&probe, &Focus::new(std::slice::from_ref(&convention.example.0), "")).ok()?.pop()
    }

    /// Routes that follow the conventions: one of each shape, such as a list or an action, before a second.
    fn typical_routes(&self, service: &Service, focus: &Focus) -> Vec<Quote> {
        let mut routes: Vec<&Endpoint> = service.routes.iter().filter(|route| route.is_resolved).collect();
        if routes.iter().any(|route| route.is_typical) {
            routes.retain(|route| route.is_typical);
        }
        routes.sort_by_key(|route| (Reverse(focus.mentions(&route.path)), route.path.matches('/').count()));
        let quote = |route: &Endpoint| {
            let (path, line) =
                route.handler.as_ref().map_or((&route.file, route.line), |(_, path, line)| (path, *line));
            let quote = self.quote_at(path, line, 0)?;
            let caution = self.caution(&quote);
            let flaws = (!caution.is_empty(), Reverse(focus.mentions(&route.path)), quote.is_cut);
            Some((flaws, Quote { remark: format!("`{} {}` {caution}", route.method, route.path), ..quote }))
        };
        let mut candidates: Vec<_> =
            routes.into_iter().take(MOST_CANDIDATES).filter_map(|it| Some((it, quote(it)?))).collect();
        candidates.sort_by_key(|(_, (flaws, _))| *flaws);
        let mut shapes = Vec::new();
        let mut ranked: Vec<(usize, Quote)> = Vec::new();
        for (route, (_, quote)) in candidates {
            let shape = (&route.method, route.is_action, route.path.trim_end_matches('/').ends_with('}'));
            if !ranked.iter().any(|(_, other)| other.covers(&quote.path, quote.line)) {
                ranked.push((shapes.iter().filter(|seen| **seen == shape).count(), quote));
                shapes.push(shape);
            }
        }
        ranked.sort_by_key(|(repeats, _)| *repeats);
        ranked.into_iter().take(MOST_ROUTES).map(|(_, quote)| quote).collect()
    }
}
