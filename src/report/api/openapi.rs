//! An OpenAPI 3.1 skeleton. What OpenAPI cannot express is listed under `x-omitted`.

use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

use super::place;
use crate::api::{Endpoint, Inventory};
use crate::report::text;
use crate::workspace::Workspace;

const METHODS: [&str; 8] = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

pub fn render(inventory: &Inventory, workspace: &Workspace) -> anyhow::Result<String> {
    let (mut paths, mut omitted) = (Map::new(), Vec::new());
    // Paths that differ only in the names of their parameters are one path to OpenAPI.
    let mut spellings: FxHashMap<String, String> = FxHashMap::default();
    for service in &inventory.services {
        for route in &service.routes {
            let method = route.method.to_lowercase();
            let (template, names) = template(&route.path);
            let is_valid =
                route.path.starts_with('/') && (1..names.len()).all(|at| !names[..at].contains(&names[at]));
            let reason = match () {
                () if !service.is_http => "it is a tRPC procedure",
                () if !route.is_resolved || !is_valid => {
                    "its path is not known in full, or is no valid template"
                }
                () if !METHODS.contains(&method.as_str()) => "it takes any method, or one that OpenAPI lacks",
                () => {
                    let path = spellings.entry(template).or_insert_with(|| route.path.clone());
                    let item = paths.entry(path.as_str()).or_insert_with(|| path_item(&names));
                    if item.get(&method).is_none() {
                        item[method] = operation(route, &workspace.display(&service.name), workspace);
                        continue;
                    }
                    "another route has the same method and path"
                }
            };
            omitted.push(json!({ "method": route.method, "path": route.path, "source": place(route, workspace), "reason": reason }));
        }
    }
    let info = json!({ "title": "HTTP API", "version": "0.0.0", "description": "A skeleton read from the source code." });
    text::json(&json!({ "openapi": "3.1.0", "info": info, "paths": paths, "x-omitted": omitted }))
}

/// A path without the names of its parameters, and those names.
fn template(path: &str) -> (String, Vec<&str>) {
    let parts = path.split(['{', '}']);
    (parts.clone().step_by(2).collect::<Vec<_>>().join("{}"), parts.skip(1).step_by(2).collect())
}

fn path_item(parameters: &[&str]) -> Value {
    let parameter =
        |name| json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } });
    if parameters.is_empty() {
        json!({})
    } else {
        json!({ "parameters": parameters.iter().map(parameter).collect::<Vec<_>>() })
    }
}

fn operation(route: &Endpoint, service: &str, workspace: &Workspace) -> Value {
    let status = route.status.map_or("default".to_owned(), |status| status.to_string());
    let mut operation = json!({ "tags": [service], "responses": { status: { "description": "Success" } }, "x-source": place(route, workspace) });
    if let Some((name, ..)) = &route.handler {
        operation["summary"] = name.as_str().into();
    }
    operation
}
