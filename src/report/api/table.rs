//! The inventory for a terminal. Paths are never cut, so a line may pass the usual width.

use super::{NO_ROUTES, UNKNOWN_NOTE, has_unknown, place, share, size};
use crate::api::{Inventory, Service};
use crate::report::text::{Align, Palette, defuse, grid, terminal, wrap};
use crate::workspace::Workspace;

pub fn render(inventory: &Inventory, workspace: &Workspace, palette: Palette) -> String {
    if inventory.services.is_empty() {
        return wrap("", NO_ROUTES);
    }
    let mut parts: Vec<String> =
        inventory.services.iter().flat_map(|it| service(it, workspace, palette)).collect();
    parts.extend(has_unknown(inventory).then(|| wrap("", UNKNOWN_NOTE)));
    if inventory.services.iter().any(|service| service.is_http) {
        parts.push(format!(
            "To see the routes that deviate: {}\n",
            palette.code("oldhabits --select api --format full")
        ));
    }
    parts.join("\n")
}

fn service(service: &Service, workspace: &Workspace, palette: Palette) -> Vec<String> {
    let name = terminal(&workspace.display(&service.name));
    let mut parts =
        vec![palette.bold(&defuse(&format!("{} · {name} · {}", service.framework, size(service)))) + "\n"];
    let mut add = |columns: [&str; 3], rows: Vec<Vec<String>>| {
        let lines = grid(&columns.map(|name| (name, Align::Left)), rows);
        if let [header, rows @ ..] = &lines[..]
            && !rows.is_empty()
        {
            parts.push(format!("{}\n{}\n", palette.dim(header), defuse(&rows.join("\n"))));
        }
    };
    let conventions = service.conventions.iter();
    add(
        ["Convention", "Most use", "Share"],
        conventions
            .map(|it| vec![it.topic.words().0.to_owned(), it.choice.replace('`', ""), share(it)])
            .collect(),
    );
    add(
        if service.is_http {
            ["Method", "Path", "Declared at"]
        } else {
            ["Kind", "Procedure", "Declared at"]
        },
        service
            .routes
            .iter()
            .map(|it| vec![it.method.clone(), it.path.clone(), place(it, workspace)])
            .collect(),
    );
    parts
}
