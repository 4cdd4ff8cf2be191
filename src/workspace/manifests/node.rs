//! package.json, and pnpm's workspace file.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_saphyr::Spanned;

use super::{Declared, Manifest, canonical};
use crate::workspace::document::{self, Node, Value};
use crate::workspace::paths;

pub fn package_json(manifest: &mut Manifest, text: &str) -> Result<(), String> {
    let json = document::json(text).map_err(|error| error.reason("JSON", text))?;
    manifest.name = json.get("name").text().map(str::to_owned);
    manifest.package_manager = json.get("packageManager").text().map(str::to_owned);
    manifest.scripts = strings(json.get("scripts"));
    manifest.entry_points = strings(json.get("bin"));
    if let (Some(name), Some(file)) = (&manifest.name, json.get("bin").text()) {
        manifest.entry_points.insert(paths::file_name(name).to_owned(), file.to_owned());
    }
    let members = json.get("workspaces").texts().chain(json.at("workspaces.packages").texts());
    manifest.workspaces = members.map(str::to_owned).collect();
    for section in ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies", "engines"]
    {
        for (name, node) in json.get(section).entries() {
            let spec = node.text().unwrap_or_default();
            // `npm:other@^2` installs another package under this name.
            let spec = spec.strip_prefix("npm:").and_then(|it| it.rsplit_once('@')).map_or(spec, |it| it.1);
            let mut declared = Declared::new(name, spec, &manifest.path, node.line);
            declared.is_optional = !matches!(section, "dependencies" | "engines");
            manifest.dependencies.push(declared);
        }
    }
    manifest.document = json;
    Ok(())
}

pub fn strings(table: &Node) -> BTreeMap<String, String> {
    let entries = table.entries().iter();
    entries.filter_map(|(key, node)| Some((key.clone(), node.text()?.to_owned()))).collect()
}

type Catalog = BTreeMap<String, Spanned<String>>;

#[derive(Default, Deserialize)]
#[serde(default)]
struct PnpmWorkspace {
    packages: Option<Vec<String>>,
    catalog: Option<Catalog>,
    catalogs: Option<BTreeMap<String, Catalog>>,
}

/// Keeps the catalogs in the shape that they have in Bun's package.json, so that one look-up serves both.
pub fn pnpm_workspace(manifest: &mut Manifest, text: &str) -> Result<(), String> {
    let file: Option<PnpmWorkspace> = serde_saphyr::from_str(text).map_err(|error| {
        format!("not valid YAML: {}", error.to_string().lines().next().unwrap_or_default())
    })?;
    let file = file.unwrap_or_default();
    let table = |entries| Node { value: Value::Table(entries), ..Node::default() };
    let entry = |(name, spec): (String, Spanned<String>)| {
        (
            name,
            Node { line: spec.referenced.line() as u32, value: Value::Text(spec.value), ..Node::default() },
        )
    };
    let default = file.catalog.map(|catalog| ("default".to_owned(), catalog));
    let catalogs = file.catalogs.into_iter().flatten().chain(default);
    let catalogs = catalogs.map(|(name, catalog)| (name, table(catalog.into_iter().map(entry).collect())));
    manifest.document = table(vec![("catalogs".to_owned(), table(catalogs.collect()))]);
    manifest.workspaces = file.packages.unwrap_or_default();
    manifest.package_manager = Some("pnpm".to_owned());
    Ok(())
}

impl Manifest {
    /// What `catalog:NAME` stands for.
    pub(super) fn catalog_entry(&self, name: &str, package: &str) -> Option<Declared> {
        let name = if name.is_empty() { "default" } else { name };
        let holders = [&self.document, self.document.get("workspaces")];
        let catalogs = holders.into_iter().flat_map(|holder| {
            [Some(holder.get("catalogs").get(name)), (name == "default").then(|| holder.get("catalog"))]
        });
        let (_, node) =
            catalogs.flatten().flat_map(Node::entries).find(|(key, _)| canonical(key) == package)?;
        Some(Declared::new(package, node.text()?, &self.path, node.line))
    }
}
