//! Which version a file runs on, and whether that blocks a migration.

use serde::Serialize;

use super::range::Range;
use super::{Kind, Manifest};
use crate::model::Blocker;
use crate::workspace::{Workspace, paths};

/// What a report's header names, in this order: the things whose version decides the advice.
const PYTHON_STACK: &str = "python django djangorestframework fastapi flask sqlalchemy pydantic pytest";
const SCRIPT_STACK: &str = "typescript react next vue express @nestjs/core @trpc/server prisma drizzle-orm zod \
    jest vitest mocha @playwright/test cypress";

/// One line of a manifest that names a version.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Declared {
    /// `python`, or a dependency's name in lower case with `-` for `_`.
    pub package: String,
    /// As written, such as `>=3.9` or `^18.2.0`; empty when any version will do.
    pub spec: String,
    pub path: String,
    pub line: u32,
    /// Whether only an extra, a development group or a peer asks for it.
    #[serde(skip)]
    pub is_optional: bool,
    #[serde(skip)]
    range: Range,
}

/// The languages and main libraries of the scanned code.
#[derive(Debug, Clone, Default)]
pub struct Stack {
    /// One entry for each distinct version of a package, languages first and lowest first.
    pub declared: Vec<Declared>,
    /// `python`, when some Python file has no declared version, so that a current one is assumed.
    pub assumed: Vec<String>,
}

impl Declared {
    pub(in crate::workspace) fn new(package: &str, spec: &str, path: &str, line: u32) -> Self {
        let (package, spec) = (canonical(package), spec.trim().to_owned());
        Self { package, range: Range::parse(&spec), spec, path: path.to_owned(), line, is_optional: false }
    }

    /// The major number of the lowest version allowed.
    pub fn major(&self) -> Option<u32> {
        self.lowest().map(|[major, ..]| major)
    }

    /// The lowest version allowed, as major, minor and patch.
    pub fn lowest(&self) -> Option<[u32; 3]> {
        self.range.lowest()
    }

    /// Whether some version fits both this and `spec`, such as `18`, `3.11` or `>=2`.
    pub fn allows(&self, spec: &str) -> bool {
        self.range.overlaps(&Range::parse(spec))
    }

    /// Whether it says nothing about the version.
    pub fn is_unbounded(&self) -> bool {
        self.range.is_unbounded()
    }

    fn blocker(&self, requires: &str) -> Blocker {
        let Self { package, spec, path, line, .. } = self.clone();
        Blocker { package, requires: requires.to_owned(), declared: spec, path, line }
    }
}

pub(in crate::workspace) fn canonical(package: &str) -> String {
    package.to_lowercase().replace('_', "-")
}

impl Manifest {
    /// Its lines about `package`: the required ones if there are any, else the optional ones.
    fn declarations(&self, package: &str) -> Vec<&Declared> {
        let mut all: Vec<&Declared> = self.dependencies.iter().filter(|it| it.package == package).collect();
        if all.iter().any(|declared| !declared.is_optional) {
            all.retain(|declared| !declared.is_optional);
        }
        all
    }
}

impl Workspace {
    /// What the configuration or the nearest manifest says about `package` for the file at `path`.
    ///
    /// A dependency named without a version takes it from the lock file, if there is one.
    pub fn version(&self, path: &str, package: &str) -> Option<Declared> {
        let package = canonical(package);
        if let Some(stated) = self.config().version(path, &package) {
            return Some(stated.clone());
        }
        let mut unbounded = None;
        for declared in self.manifests_above(path).flat_map(|it| self.declared_in(it, &package)) {
            if !declared.is_unbounded() {
                return Some(declared);
            }
            unbounded.get_or_insert(declared);
        }
        unbounded.map(|declared| self.locked(path, &package).unwrap_or(declared))
    }

    /// The line that keeps the file at `path` from using what came with `requires`, such as `>=3.10`.
    ///
    /// Code must run on the lowest Python that it supports. A library blocks only when it is held back.
    pub fn blocker(&self, path: &str, package: &str, requires: &str) -> Option<Blocker> {
        let (package, needed) = (canonical(package), Range::parse(requires));
        if package == "python" {
            let declared = self.version(path, &package)?;
            let is_older =
                declared.lowest().map_or(!declared.range.overlaps(&needed), |it| Some(it) < needed.lowest());
            return is_older.then(|| declared.blocker(requires));
        }
        let rules_out = |declared: &Declared| !declared.range.overlaps(&needed);
        if let Some(stated) = self.config().version(path, &package) {
            return rules_out(stated).then(|| stated.blocker(requires));
        }
        let mut speaking_folder = None;
        for manifest in self.manifests_above(path) {
            if speaking_folder.is_some_and(|folder| folder != &manifest.folder) {
                break;
            }
            // Several lines about one package are alternatives, for different platforms or extras.
            let lines = self.declared_in(manifest, &package);
            if lines.iter().all(Declared::is_unbounded) {
                continue;
            }
            if lines.iter().all(rules_out) {
                return Some(lines[0].blocker(requires));
            }
            if lines.iter().any(|declared| declared.lowest() >= needed.lowest()) {
                return None;
            }
            speaking_folder = Some(&manifest.folder);
        }
        self.locked(path, &package).filter(rules_out).map(|locked| locked.blocker(requires))
    }

    /// A manifest's lines about `package`, with references to a pnpm catalog followed.
    fn declared_in(&self, manifest: &Manifest, package: &str) -> Vec<Declared> {
        if manifest.kind == Kind::PnpmWorkspace {
            return Vec::new();
        }
        let follow = |declared: &Declared| {
            let catalog = declared.spec.strip_prefix("catalog:")?;
            self.manifests_above(&manifest.path).find_map(|outer| outer.catalog_entry(catalog, package))
        };
        manifest
            .declarations(package)
            .into_iter()
            .map(|it| follow(it).unwrap_or_else(|| it.clone()))
            .collect()
    }

    /// The languages and main libraries that the targets use.
    pub fn stack(&self) -> Stack {
        // One file of each language stands for all that share its manifests.
        let mut samples = std::collections::BTreeMap::new();
        for path in self.files() {
            let is_python = matches!(paths::extension(path), "py" | "pyi");
            if crate::workspace::classify::is_source(path) && self.is_target(path) {
                let folder = paths::ancestors(path).find(|folder| self.index().folders.contains_key(*folder));
                samples.entry((folder, is_python)).or_insert(path);
            }
        }
        let mut stack = Stack::default();
        let of_python = PYTHON_STACK.split(' ').map(|package| (package, true));
        for (package, is_python) in of_python.chain(SCRIPT_STACK.split(' ').map(|package| (package, false))) {
            let mut found = Vec::new();
            for (_, path) in samples.iter().filter(|((_, language), _)| *language == is_python) {
                match self.version(path, package) {
                    Some(declared) => found.push(declared),
                    None if package == "python" => stack.assumed = vec![package.to_owned()],
                    None => {}
                }
            }
            found.sort_by(|a, b| (a.lowest(), &a.spec).cmp(&(b.lowest(), &b.spec)));
            found.dedup_by(|a, b| a.spec == b.spec);
            stack.declared.extend(found);
        }
        stack.declared.sort_by_key(|it| !matches!(it.package.as_str(), "python" | "typescript"));
        stack
    }
}
