//! What the project says about itself: versions, dependencies, scripts and entry points.
//!
//! A folder's manifests are parsed when a file under it first asks.

mod lock;
mod node;
mod python;
mod range;
#[cfg(test)]
mod tests;
mod tsconfig;
mod versions;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

pub use tsconfig::TsConfig;
pub use versions::Declared;
pub(super) use versions::canonical;

use super::document::Node;
use super::{Workspace, paths};
use crate::model::Problem;

/// Within one folder, an earlier kind is believed over a later one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    PyProject,
    SetupCfg,
    SetupPy,
    /// `PKG-INFO`, or `METADATA` in a `.dist-info` folder.
    Metadata,
    Pipfile,
    Requirements,
    PythonVersion,
    PackageJson,
    PnpmWorkspace,
}

#[derive(Debug, Clone)]
pub struct Manifest {
    pub path: String,
    /// The folder whose files it speaks for.
    pub folder: String,
    pub kind: Kind,
    pub name: Option<String>,
    /// With Python itself as `python`, and Node.js as `node`.
    pub dependencies: Vec<Declared>,
    /// The `scripts` of package.json, and the tasks of PDM, Poe, Hatch and Pipenv, with their commands.
    pub scripts: BTreeMap<String, String>,
    /// Installed commands: `module:function` in Python, a file under `bin` in package.json.
    pub entry_points: BTreeMap<String, String>,
    /// The patterns of a monorepo's member folders.
    pub workspaces: Vec<String>,
    /// The `packageManager` field, such as `pnpm@9.1.0`, or `uv`, `poetry`, `pdm` or `pipenv`.
    pub package_manager: Option<String>,
    /// Folders that Python imports from, beside the manifest's own and its `src`.
    pub(super) source_roots: Vec<String>,
    /// The whole of a package.json.
    pub(super) document: Node,
}

#[derive(Default)]
pub(super) struct Index {
    folders: BTreeMap<String, Folder>,
    /// By the folder that holds them.
    locks: FxHashMap<String, Vec<lock::Lock>>,
    tsconfigs: Mutex<FxHashMap<String, Result<Arc<TsConfig>, Problem>>>,
}

#[derive(Default)]
struct Folder {
    files: Vec<(Kind, String)>,
    parsed: OnceLock<(Vec<Manifest>, Vec<Problem>)>,
}

/// Whether a file or folder of this name shows that the folder around it is a project.
pub(super) fn marks_project(name: &str) -> bool {
    name == "tsconfig.json"
        || name.ends_with(".dist-info")
        || identify(name).is_some_and(|(kind, _)| kind != Kind::PythonVersion)
}

/// The kind of manifest at `path`, and the folder that it speaks for.
fn identify(path: &str) -> Option<(Kind, &str)> {
    let (name, folder) = (paths::file_name(path), paths::parent(path));
    let is_list = name.ends_with(".txt") || name.ends_with(".in");
    let kind = match name {
        "pyproject.toml" => Kind::PyProject,
        "setup.cfg" => Kind::SetupCfg,
        "setup.py" => Kind::SetupPy,
        "PKG-INFO" => Kind::Metadata,
        "Pipfile" => Kind::Pipfile,
        ".python-version" => Kind::PythonVersion,
        "package.json" => Kind::PackageJson,
        "pnpm-workspace.yaml" => Kind::PnpmWorkspace,
        "METADATA" if folder.ends_with(".dist-info") => return Some((Kind::Metadata, paths::parent(folder))),
        _ if is_list && paths::file_name(folder) == "requirements" => {
            return Some((Kind::Requirements, paths::parent(folder)));
        }
        _ if is_list && (name.contains("requirements") || name == "constraints.txt") => Kind::Requirements,
        _ => return None,
    };
    Some((kind, folder))
}

impl Index {
    fn new(files: &[String]) -> Self {
        let mut index = Self::default();
        for path in files {
            if let Some((kind, folder)) = identify(path) {
                index.folders.entry(folder.to_owned()).or_default().files.push((kind, path.clone()));
            } else if let Some(lock) = lock::Lock::at(path) {
                index.locks.entry(paths::parent(path).to_owned()).or_default().push(lock);
            }
        }
        for folder in index.folders.values_mut() {
            // What the product needs comes before what its tests and docs need.
            folder.files.sort_by_key(|(kind, path)| (*kind, python::is_for_development(path), path.len()));
        }
        index
    }
}

impl Manifest {
    fn new(kind: Kind, path: &str, folder: &str) -> Self {
        Self {
            path: path.to_owned(),
            folder: folder.to_owned(),
            kind,
            name: None,
            dependencies: Vec::new(),
            scripts: BTreeMap::new(),
            entry_points: BTreeMap::new(),
            workspaces: Vec::new(),
            package_manager: None,
            source_roots: Vec::new(),
            document: Node::default(),
        }
    }

    pub fn is_python(&self) -> bool {
        self.kind < Kind::PackageJson
    }

    /// Fills in what can be read. The error is the reason why the rest could not.
    fn parse(&mut self, text: &str) -> Result<(), String> {
        match self.kind {
            Kind::PyProject => return python::pyproject(self, text),
            Kind::Pipfile => return python::pipfile(self, text),
            Kind::PackageJson => return node::package_json(self, text),
            Kind::PnpmWorkspace => return node::pnpm_workspace(self, text),
            Kind::SetupCfg => python::setup_cfg(self, text),
            Kind::SetupPy => python::setup_py(self, text),
            Kind::Metadata => python::metadata(self, text),
            Kind::Requirements => python::requirements(self, text),
            Kind::PythonVersion => python::python_version(self, text),
        }
        Ok(())
    }
}

impl Workspace {
    /// Every manifest of the project, outer folders first.
    pub fn manifests(&self) -> Vec<&Manifest> {
        self.index().folders.keys().flat_map(|folder| self.manifests_in(folder)).collect()
    }

    /// The manifests that speak for the file at `path`, nearest first.
    pub fn manifests_above<'a>(&'a self, path: &str) -> impl Iterator<Item = &'a Manifest> {
        paths::ancestors(path).flat_map(|folder| self.manifests_in(folder))
    }

    /// Whether the Python version of the file at `path` may stand in a manifest that cannot be read.
    pub fn has_unread_python_version(&self, path: &str) -> bool {
        let is_python = |it: &Problem| identify(&it.path).is_some_and(|(kind, _)| kind < Kind::PackageJson);
        let mut folders = paths::ancestors(path).filter_map(|folder| self.parsed(folder));
        folders.any(|(_, problems)| problems.iter().any(is_python))
            && self.version(path, "python").is_none_or(|declared| declared.is_unbounded())
    }

    /// Whether a manifest installs the file as a command.
    pub fn is_entry_point(&self, path: &str) -> bool {
        self.manifests_above(path).any(|manifest| {
            manifest.entry_points.values().any(|target| {
                let file = if manifest.is_python() {
                    self.resolve_python(&manifest.path, target.split(':').next().unwrap_or_default().trim())
                } else {
                    self.resolve_built(&manifest.folder, target)
                };
                file.is_some_and(|file| file == path)
            })
        })
    }

    /// The folders that hold a file named like a manifest. This parses none of them.
    pub(super) fn project_folders(&self) -> impl Iterator<Item = &str> {
        self.index().folders.keys().map(String::as_str)
    }

    pub(super) fn manifests_in(&self, folder: &str) -> &[Manifest] {
        self.parsed(folder).map_or(&[], |(manifests, _)| manifests)
    }

    pub(super) fn manifest_problems(&self) -> Vec<Problem> {
        let bearing = self.project_folders().filter(|folder| self.bears_on_targets(folder));
        let of_manifests =
            bearing.filter_map(|folder| self.parsed(folder)).flat_map(|(_, problems)| problems);
        let of_locks = self.index().locks.values().flatten().filter_map(lock::Lock::problem);
        of_manifests.chain(of_locks).cloned().collect()
    }

    fn bears_on_targets(&self, folder: &str) -> bool {
        self.targets.iter().any(|target| paths::within(folder, target).is_some())
            || self.is_target(&paths::join(folder, "manifest"))
    }

    fn index(&self) -> &Index {
        self.snapshot.manifests.get_or_init(|| Index::new(self.files()))
    }

    fn parsed(&self, folder: &str) -> Option<&(Vec<Manifest>, Vec<Problem>)> {
        let entry = self.index().folders.get(folder)?;
        Some(entry.parsed.get_or_init(|| {
            let (mut manifests, mut problems) = (Vec::new(), Vec::new());
            for (kind, path) in &entry.files {
                match self.read(path) {
                    Ok(source) if *kind == Kind::SetupPy && !python::calls_setup(&source.text) => {}
                    Ok(source) => {
                        let mut manifest = Manifest::new(*kind, path, folder);
                        let mistake = manifest.parse(&source.text).err();
                        problems.extend(mistake.map(|reason| Problem { path: path.clone(), reason }));
                        manifests.push(manifest);
                    }
                    Err(problem) => problems.push(problem),
                }
            }
            (manifests, problems)
        }))
    }
}
