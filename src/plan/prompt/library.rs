//! What prompts look for in a repository, read from `recipes.toml` and `migrations.toml`.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::quote::Extent;

pub struct Library {
    pub recipes: BTreeMap<String, Recipe>,
    /// By rule.
    pub(super) migrations: BTreeMap<String, Migration>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    /// The names of its probes, in the order of their sections.
    pub(super) quotes: Vec<String>,
    /// The rules and families whose habits this kind of work tends to copy.
    pub(super) avoid: Vec<String>,
    #[serde(skip)]
    pub(super) probes: Vec<Probe>,
}

/// A kind of code to find and quote.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Probe {
    pub heading: String,
    /// A regular expression that must match in code, not in a comment or a string.
    pub pattern: String,
    /// A regular expression for the file's path.
    pub path: String,
    pub extent: Extent,
    pub in_tests: bool,
    pub most: usize,
    pub each_file: usize,
    /// It is to be imitated, so code without old habits comes first.
    pub is_example: bool,
    /// Later names come first, as the newest migrations do.
    pub newest_first: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Migration {
    /// A regular expression for the modern form.
    pub modern: Option<String>,
    pub extent: Extent,
    /// What goes wrong most often in this migration.
    pub constraints: Vec<String>,
}

#[derive(Deserialize)]
struct RecipeFile {
    recipes: BTreeMap<String, Recipe>,
    probes: BTreeMap<String, Probe>,
}

impl Library {
    pub fn load() -> anyhow::Result<Self> {
        let RecipeFile { mut recipes, probes } = toml::from_str(include_str!("recipes.toml"))?;
        for recipe in recipes.values_mut() {
            let probe =
                |name| probes.get(name).cloned().ok_or_else(|| anyhow::anyhow!("no probe is named {name}"));
            recipe.probes = recipe.quotes.iter().map(probe).collect::<Result<_, _>>()?;
        }
        Ok(Self { recipes, migrations: toml::from_str(include_str!("migrations.toml"))? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_compiles_and_every_rule_exists() {
        let library = Library::load().unwrap();
        let probes = library.recipes.values().flat_map(|recipe| &recipe.probes);
        let modern = library.migrations.values().filter_map(|migration| migration.modern.as_ref());
        for pattern in probes.flat_map(|probe| [&probe.pattern, &probe.path]).chain(modern) {
            regex::Regex::new(pattern).unwrap();
        }
        let queries = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("queries");
        for name in library.recipes.values().flat_map(|recipe| &recipe.avoid).chain(library.migrations.keys())
        {
            assert!(queries.join(name).is_dir() || queries.join(format!("{name}.md")).is_file(), "{name}");
        }
    }
}
