//! The optional configuration: `oldhabits.toml`, or `[tool.oldhabits]` in `pyproject.toml`.

mod parse;
mod zones;

use std::ops::Range;

pub use zones::Zone;

use super::document;
use super::manifests::Declared;
use super::paths::{self, Patterns};
use super::tree::Tree;
use super::view::View;
use crate::model::InputError;

pub const FILE_NAME: &str = "oldhabits.toml";

#[derive(Debug, Clone, Default)]
pub struct Config {
    /// The file that it was read from.
    pub path: Option<String>,
    pub select: Option<Vec<Located>>,
    pub extend_select: Vec<Located>,
    pub ignore: Vec<Located>,
    pub per_path_ignores: Vec<PathIgnore>,
    /// The estimate for one finding of a rule.
    pub minutes: Vec<(Located, f64)>,
    /// A rule, the name of one of its limits, and the value.
    pub thresholds: Vec<(Located, Located, u32)>,
    pub bans: Vec<Ban>,
    pub(super) exclude: Patterns,
    /// Versions that replace what the manifests say, under a pattern or everywhere. The last match decides.
    versions: Vec<(Option<Patterns>, Declared)>,
    zones: Vec<(Zone, Patterns)>,
    shown_path: String,
    text: String,
}

/// A string of the configuration, with its place for errors.
#[derive(Debug, Clone)]
pub struct Located {
    pub value: String,
    range: Range<usize>,
}

#[derive(Debug, Clone)]
pub struct PathIgnore {
    pub rules: Vec<Located>,
    patterns: Patterns,
}

impl PathIgnore {
    pub fn matches(&self, path: &str) -> bool {
        self.patterns.matches(path)
    }
}

/// A team's own migration away from a module or a name.
#[derive(Debug, Clone)]
pub struct Ban {
    pub symbol: Located,
    pub instead: String,
    pub id: Option<Located>,
    pub minutes: Option<f64>,
}

impl Config {
    /// Reads the nearest configuration at or above the first of `starts` that has one.
    pub(super) fn discover(tree: &Tree, starts: &[String], view: &View) -> Result<Self, InputError> {
        for folder in starts.iter().flat_map(|start| paths::upwards(start)) {
            for name in [FILE_NAME, "pyproject.toml"] {
                if let Some(config) = Self::read(tree, &paths::join(folder, name), view)? {
                    return Ok(config);
                }
            }
        }
        Ok(Self::default())
    }

    fn read(tree: &Tree, path: &str, view: &View) -> Result<Option<Self>, InputError> {
        let is_own_file = paths::file_name(path) == FILE_NAME;
        let shown_path = view.display(path);
        let text = match tree.read(path) {
            Ok(source) if is_own_file || source.text.contains("oldhabits") => source.text,
            Err(problem) if is_own_file && tree.stamp(path).is_some() => {
                return Err(InputError::new(format!("{shown_path}: {}", problem.reason)));
            }
            _ => return Ok(None),
        };
        let (document, mistake) = document::toml(&text);
        let nested = document.at("tool.oldhabits");
        if !is_own_file && nested.is_null() && !text.contains("[tool.oldhabits") {
            return Ok(None);
        }
        if let Some(mistake) = mistake {
            return Err(InputError::new(format!("not valid TOML: {}", mistake.message)).at(
                &shown_path,
                &text,
                mistake.range,
            ));
        }
        let mut config = Self { path: Some(path.to_owned()), shown_path, text, ..Self::default() };
        config.fill(if is_own_file { &document } else { nested })?;
        Ok(Some(config))
    }

    /// Points `error` at the place where the configuration says `located`.
    pub fn error_at(&self, located: &Located, error: InputError) -> InputError {
        error.at(&self.shown_path, &self.text, located.range.clone())
    }

    /// The version that `[versions]` states for a package at `path`.
    pub(super) fn version(&self, path: &str, package: &str) -> Option<&Declared> {
        let applies = |patterns: &Option<Patterns>| patterns.as_ref().is_none_or(|it| it.matches(path));
        let stated = self.versions.iter().rfind(|(patterns, it)| it.package == package && applies(patterns));
        stated.map(|(_, declared)| declared)
    }
}
