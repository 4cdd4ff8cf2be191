//! The inventory as a page.

use super::{NO_ROUTES, UNKNOWN_NOTE, has_unknown, place, share, size};
use crate::api::Inventory;
use crate::report::text::{Align, code_span, markdown, markdown_table, prose};
use crate::workspace::Workspace;

pub fn render(inventory: &Inventory, workspace: &Workspace) -> String {
    let mut parts = vec!["# HTTP API".to_owned()];
    parts.extend(inventory.services.is_empty().then(|| NO_ROUTES.to_owned()));
    parts.extend(has_unknown(inventory).then(|| UNKNOWN_NOTE.to_owned()));
    let table = |columns: [&str; 3], rows: Vec<Vec<String>>| {
        (!rows.is_empty())
            .then(|| markdown_table(&columns.map(|name| (name, Align::Left)), rows).trim_end().to_owned())
    };
    for service in &inventory.services {
        parts.push(format!(
            "## {} ({}, {})",
            code_span(&workspace.display(&service.name)),
            service.framework,
            size(service)
        ));
        let conventions = service
            .conventions
            .iter()
            .map(|it| vec![it.topic.words().0.to_owned(), prose(&it.choice), share(it)]);
        parts.extend(table(["Convention", "Most use", "Share"], conventions.collect()));
        let routes = service
            .routes
            .iter()
            .map(|it| vec![markdown(&it.method), code_span(&it.path), code_span(&place(it, workspace))]);
        parts.extend(table(["Method", "Path", "Declared at"], routes.collect()));
    }
    parts.join("\n\n") + "\n"
}
