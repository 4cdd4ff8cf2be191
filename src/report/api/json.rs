//! The inventory as JSON.

use serde_json::{Value, json};

use crate::api::Inventory;
use crate::report::text;
use crate::workspace::Workspace;

pub fn render(inventory: &Inventory, workspace: &Workspace) -> anyhow::Result<String> {
    let (mut services, mut routes, mut conventions) = (Vec::new(), Vec::new(), Vec::new());
    for service in &inventory.services {
        let name = workspace.display(&service.name);
        services
            .push(json!({ "name": name, "framework": service.framework, "routes": service.routes.len() }));
        routes.extend(service.routes.iter().map(|route| {
            json!({
                "method": route.method,
                "path": route.path,
                "file": workspace.display(&route.file),
                "line": route.line,
                "resolved": route.is_resolved,
                "service": name,
                "framework": service.framework,
                "handler": route.handler.as_ref().map(|(name, ..)| name),
                "status": route.status,
                "action": route.is_action,
            })
        }));
        conventions.extend(service.conventions.iter().map(|convention| {
            json!({
                "service": name,
                "topic": convention.topic,
                "value": convention.choice.replace('`', ""),
                "count": convention.count,
                "total": convention.total,
                "share": (convention.count as f64 * 100.0 / convention.total as f64).round() / 100.0,
                "clear": convention.is_clear,
                "file": workspace.display(&convention.example.0),
                "line": convention.example.1,
            })
        }));
    }
    let problems: Vec<Value> = inventory
        .problems
        .iter()
        .map(|it| json!({ "path": workspace.display(&it.path), "reason": it.reason }))
        .collect();
    text::json(
        &json!({ "schema": 1, "services": services, "routes": routes, "conventions": conventions, "problems": problems }),
    )
}
