//! All input: the walk, decoding, configuration, manifests and git.
//!
//! One [`Workspace`] serves the work tree and any commit. Its paths are relative to the root and use `/`.

mod attributes;
mod cache;
mod classify;
pub mod config;
mod disk;
mod document;
pub mod git;
pub mod manifests;
mod owners;
pub mod paths;
mod resolve;
mod root;
mod source;
#[cfg(test)]
mod testing;
mod tree;
mod view;
mod walk;
mod write;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result};

pub use cache::Cache;
pub use classify::{is_generated, is_test};
pub use config::{Config, Zone};
pub use git::{Git, History};
pub use source::{Source, decode, read_file};
pub use write::write_atomic;

use crate::model::Problem;
use paths::Patterns;
use tree::Tree;
use view::View;

/// A project at one moment, and the part of it that the user asked about. Cloning it is cheap.
#[derive(Clone)]
pub struct Workspace {
    project: Arc<Project>,
    snapshot: Arc<Snapshot>,
    targets: Vec<String>,
}

/// What stays the same from commit to commit.
struct Project {
    root: PathBuf,
    view: View,
    config: Config,
    /// The `--exclude` patterns.
    exclude: Patterns,
    git: Option<Git>,
    history: OnceLock<Result<History, String>>,
}

/// The files of one moment, and what is worked out from them on demand.
struct Snapshot {
    tree: Tree,
    manifests: OnceLock<manifests::Index>,
    modules: OnceLock<resolve::Modules>,
    owners: OnceLock<owners::Owners>,
    attributes: OnceLock<attributes::Attributes>,
}

impl Snapshot {
    fn new(tree: Tree) -> Arc<Self> {
        Arc::new(Self {
            tree,
            manifests: OnceLock::new(),
            modules: OnceLock::new(),
            owners: OnceLock::new(),
            attributes: OnceLock::new(),
        })
    }
}

impl Workspace {
    /// Opens the project that `paths` lie in; no path means the current directory.
    ///
    /// The walk runs on rayon's global pool, so size that first.
    pub fn open(paths: &[PathBuf], exclude: &[String]) -> Result<Self> {
        let current = std::env::current_dir()
            .and_then(|folder| folder.canonicalize())
            .context("cannot read the current directory")?;
        let place = root::find(paths, &current)?;
        let view = View::new(&place.root, &current, &place.common);
        let tree = Tree::walk(disk::Disk::new(&place.root), &place.targets, place.depth);
        let inside = |folder: &Path| paths::relative(&place.root, folder);
        let starts: Vec<String> = inside(&current).into_iter().chain(inside(&place.common)).collect();
        let project = Project {
            config: Config::discover(&tree, &starts, &view)?,
            exclude: view.patterns(exclude)?,
            git: Git::open(&place.root),
            history: OnceLock::new(),
            root: place.root,
            view,
        };
        Ok(Self { project: Arc::new(project), snapshot: Snapshot::new(tree), targets: place.targets })
    }

    /// The same targets under today's configuration, with the files of `commit`.
    pub fn at_commit(&self, commit: &str) -> Result<Self> {
        let git = self.require_git()?;
        let store = git::CommitStore::open(git, &git.resolve(commit)?)?;
        let tree = Tree::walk(store, &self.targets, walk::Depth::Whole);
        Ok(Self { snapshot: Snapshot::new(tree), ..self.clone() })
    }

    /// The same files with other targets. The empty path is the whole project.
    pub fn narrowed(&self, targets: &[String]) -> Self {
        let mut targets = targets.to_vec();
        targets.sort();
        Self { targets, ..self.clone() }
    }

    pub fn root(&self) -> &Path {
        &self.project.root
    }

    pub fn config(&self) -> &Config {
        &self.project.config
    }

    pub fn git(&self) -> Option<&Git> {
        self.project.git.as_ref()
    }

    /// Git, for a command that cannot do without it.
    pub fn require_git(&self) -> Result<&Git> {
        self.git().ok_or_else(|| git::not_a_repository(self.root()).into())
    }

    /// Whether the files come from a commit rather than from the disk.
    pub fn is_snapshot(&self) -> bool {
        self.snapshot.tree.is_commit()
    }

    /// Every file of the project that is not ignored, of any type, in order.
    pub fn files(&self) -> &[String] {
        self.snapshot.tree.files()
    }

    /// The files and folders that the user named, in order. The empty path is the root.
    pub fn targets(&self) -> &[String] {
        &self.targets
    }

    /// Whether `path` lies under the paths that the user named and is not excluded.
    ///
    /// A link to a source file of the project is no target: its findings belong to the file itself.
    pub fn is_target(&self, path: &str) -> bool {
        paths::upwards(path).any(|above| self.targets.binary_search_by(|it| it.as_str().cmp(above)).is_ok())
            && !self.is_excluded(path)
            && !(classify::is_source(path) && self.link_target(path).is_some_and(|to| self.has_file(to)))
    }

    /// Whether `--exclude` or the configuration leaves `path` out.
    pub fn is_excluded(&self, path: &str) -> bool {
        self.project.exclude.matches(path) || self.config().exclude.matches(path)
    }

    pub fn has_file(&self, path: &str) -> bool {
        self.snapshot.tree.has_file(path)
    }

    pub fn has_dir(&self, path: &str) -> bool {
        self.snapshot.tree.has_folder(path)
    }

    /// Whether the walk leaves `path` out, or would if it existed.
    pub fn is_ignored(&self, path: &str) -> bool {
        self.snapshot.tree.is_ignored(path)
    }

    /// Whether `path` may exist without being listed: it is ignored, or lies in a submodule that is not checked out.
    pub fn is_unseen(&self, path: &str) -> bool {
        let in_absent_submodule = || {
            let listing = self.read(".gitmodules").map(|source| source.text).unwrap_or_default();
            let folders =
                listing.lines().filter_map(|line| line.split_once('=').filter(|it| it.0.trim() == "path"));
            folders.map(|(_, folder)| folder.trim()).any(|folder| {
                paths::within(folder, path).is_some()
                    && !self.files().iter().any(|file| paths::within(folder, file).is_some())
            })
        };
        self.is_ignored(path) || self.has_file(".gitmodules") && in_absent_submodule()
    }

    /// Where a symbolic link to a file or folder of the project leads in the end.
    pub fn link_target(&self, path: &str) -> Option<&str> {
        self.snapshot.tree.link_target(path)
    }

    /// The text of a file. An ignored file can be read too, but nothing outside the root.
    pub fn read(&self, path: &str) -> Result<Source, Problem> {
        self.snapshot.tree.read(path)
    }

    /// A value that changes whenever the file's content may have, found without reading it.
    pub fn stamp(&self, path: &str) -> Option<u128> {
        self.snapshot.tree.stamp(path)
    }

    /// Where the file is on disk, for writing to it.
    pub fn absolute(&self, path: &str) -> PathBuf {
        paths::absolute(self.root(), path)
    }

    /// The path as the user sees it: from the current directory, or from a scanned folder outside it.
    pub fn display(&self, path: &str) -> String {
        self.project.view.display(path)
    }

    /// The folder that shown paths start from, or the root when they start above it.
    pub fn current_folder(&self) -> &str {
        self.project.view.base_in_root()
    }

    /// The project's name for a path that the user gave, which need not exist.
    pub fn locate(&self, path: &Path) -> Option<String> {
        self.project.view.locate(path)
    }

    /// What the walk could not list, and the manifests that bear on the targets and could not be read.
    pub fn problems(&self) -> Vec<Problem> {
        let walked = self.snapshot.tree.problems().iter().filter(|problem| self.is_target(&problem.path));
        let mut problems: Vec<Problem> = walked.cloned().chain(self.manifest_problems()).collect();
        problems.sort();
        problems.dedup();
        problems
    }

    pub fn zone(&self, path: &str) -> Zone {
        self.config().zone(path)
    }

    /// Whether `.gitattributes` says that the file is generated or vendored.
    pub fn is_marked_generated(&self, path: &str) -> bool {
        self.snapshot.attributes.get_or_init(|| attributes::Attributes::read(&self.snapshot.tree)).mark(path)
    }

    /// The owners that CODEOWNERS gives the file.
    pub fn owners(&self, path: &str) -> Vec<String> {
        self.snapshot.owners.get_or_init(|| owners::Owners::read(&self.snapshot.tree)).of(path)
    }

    /// The recent commits to each file, or why they are unknown.
    pub fn history(&self) -> Result<&History, &str> {
        let read = || self.git().ok_or_else(|| "not a git repository".to_owned()).and_then(History::read);
        self.project.history.get_or_init(read).as_ref().map_err(String::as_str)
    }
}
