//! The formats of `oldhabits api`.

mod json;
mod markdown;
mod openapi;
mod table;

use anyhow::Result;

use super::text::Palette;
use crate::api::{Convention, Endpoint, Inventory, Service};
use crate::workspace::Workspace;

const UNKNOWN_NOTE: &str = "`…` stands for a part of a path that only running the code can tell.";
const NO_ROUTES: &str = "No routes found. oldhabits reads FastAPI, Flask, Django, Express, NestJS, Next.js and tRPC, outside tests.";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Each service's conventions and routes
    #[default]
    Table,
    Json,
    Markdown,
    /// An OpenAPI 3.1 skeleton, as JSON
    Openapi,
}

pub fn render(
    format: Format,
    inventory: &Inventory,
    workspace: &Workspace,
    palette: Palette,
) -> Result<String> {
    match format {
        Format::Table => Ok(table::render(inventory, workspace, palette)),
        Format::Json => json::render(inventory, workspace),
        Format::Markdown => Ok(markdown::render(inventory, workspace)),
        Format::Openapi => openapi::render(inventory, workspace),
    }
}

fn place(route: &Endpoint, workspace: &Workspace) -> String {
    format!("{}:{}", workspace.display(&route.file), route.line)
}

/// `44 routes`.
fn size(service: &Service) -> String {
    super::text::plural(service.routes.len(), if service.is_http { "route" } else { "procedure" })
}

/// `41 of 44 routes`, and a warning where that is too little to go by.
fn share(convention: &Convention) -> String {
    let doubt = if convention.is_clear { "" } else { " (no clear majority)" };
    format!("{} of {} {}{doubt}", convention.count, convention.total, convention.topic.words().1)
}

fn has_unknown(inventory: &Inventory) -> bool {
    inventory.services.iter().flat_map(|service| &service.routes).any(|route| !route.is_resolved)
}
