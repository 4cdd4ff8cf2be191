//! Python imports. `sys.path` is unknown, so the likely roots are tried from the importer outwards.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::workspace::manifests::canonical;
use crate::workspace::{Workspace, paths};

/// The modules of the standard library. A file of the project that has such a name does not replace them.
const STANDARD: &str = "__future__ abc argparse array ast asyncio atexit base64 binascii bisect builtins bz2 \
    calendar cmath cmd code codecs collections colorsys concurrent configparser contextlib contextvars copy csv \
    ctypes curses dataclasses datetime dbm decimal difflib dis doctest email encodings enum errno fcntl filecmp \
    fnmatch fractions ftplib functools gc getopt getpass gettext glob graphlib gzip hashlib heapq hmac html http \
    imaplib importlib inspect io ipaddress itertools json keyword linecache locale logging lzma mailbox marshal \
    math mimetypes mmap multiprocessing numbers operator optparse os pathlib pdb pickle pkgutil platform pprint \
    pty pwd queue random re reprlib resource runpy sched secrets select selectors shelve shlex shutil signal site \
    smtplib socket socketserver sqlite3 ssl stat statistics string struct subprocess sys sysconfig tarfile \
    tempfile textwrap threading time timeit tkinter token tokenize tomllib trace traceback tracemalloc types \
    typing unicodedata unittest urllib uuid venv warnings weakref webbrowser wsgiref xml xmlrpc zipfile zlib zoneinfo";
/// Libraries that rules know by name, and that projects like to name their own modules after.
const LIBRARIES: &str = "aiohttp alembic anyio boto3 celery click django fastapi flask flask_sqlalchemy httpx mock \
    numpy pandas pydantic pytest redis requests rest_framework sqlalchemy sqlmodel starlette typing_extensions";

pub struct Index {
    /// For each name that an import can start with, the folders that hold a module or folder of that name.
    holders: FxHashMap<String, Vec<String>>,
    packages: FxHashSet<String>,
    /// The folders that a manifest puts on the path: its own, its `src`, and those that it names.
    roots: FxHashSet<String>,
}

/// How likely a folder is to be on the importer's path, best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    /// The importer lies in it, or in its project.
    Own,
    OtherProject,
    /// It merely holds a package of that name.
    Elsewhere,
}

impl Index {
    fn new(workspace: &Workspace) -> Self {
        let mut entries: FxHashSet<&str> = FxHashSet::default();
        let mut packages = FxHashSet::default();
        for path in workspace.files() {
            let Some(module) = path.strip_suffix(".py").or_else(|| path.strip_suffix(".pyi")) else {
                continue;
            };
            if paths::file_name(module) == "__init__" {
                packages.insert(paths::parent(module).to_owned());
            }
            for entry in paths::upwards(module) {
                if entry.is_empty() || !entries.insert(entry) {
                    break;
                }
            }
        }
        let mut holders: FxHashMap<String, Vec<String>> = FxHashMap::default();
        for entry in entries {
            holders
                .entry(paths::file_name(entry).to_owned())
                .or_default()
                .push(paths::parent(entry).to_owned());
        }
        for name in STANDARD.split(' ') {
            holders.remove(name);
        }
        let mut roots = FxHashSet::from_iter([String::new(), "src".to_owned()]);
        let has_python = |folder: &&str| {
            holders
                .get(paths::file_name(folder))
                .is_some_and(|it| it.iter().any(|it| it == paths::parent(folder)))
        };
        for folder in workspace.project_folders().filter(|folder| folder.is_empty() || has_python(folder)) {
            for manifest in workspace.manifests_in(folder).iter().filter(|manifest| manifest.is_python()) {
                roots.extend([folder.to_owned(), paths::join(folder, "src")]);
                roots.extend(manifest.source_roots.iter().cloned());
            }
        }
        roots.extend(pytest_ini_roots(workspace));
        Self { holders, packages, roots }
    }

    fn standing(&self, holder: &str, name: &str, from: &str) -> Option<Standing> {
        let is_root = self.roots.contains(holder);
        if !is_root && self.packages.contains(holder) {
            return None;
        }
        let is_source_folder = is_root || paths::file_name(holder) == "src";
        let is_above = |folder: &str| paths::within(folder, from).is_some();
        let is_project =
            paths::file_name(holder) != "src" && self.roots.contains(&paths::join(holder, "src"));
        if is_above(holder) || (is_source_folder && !is_project && is_above(paths::parent(holder))) {
            return Some(Standing::Own);
        }
        // Every project has these, and none imports another's.
        if matches!(name, "tests" | "test" | "conftest" | "setup") {
            return None;
        }
        let is_top_package = || {
            self.packages.contains(&paths::join(holder, name))
                && !paths::upwards(holder).any(|folder| self.packages.contains(folder))
        };
        if is_root { Some(Standing::OtherProject) } else { is_top_package().then_some(Standing::Elsewhere) }
    }
}

/// The `pythonpath` of each pytest.ini and tox.ini.
fn pytest_ini_roots(workspace: &Workspace) -> Vec<String> {
    let mut roots = Vec::new();
    for path in workspace.files().iter().filter(|it| matches!(paths::file_name(it), "pytest.ini" | "tox.ini"))
    {
        let Ok(source) = workspace.read(path) else { continue };
        let Some((_, rest)) = source.text.split_once("\npythonpath") else { continue };
        let lines =
            rest.lines().enumerate().take_while(|(at, line)| *at == 0 || line.starts_with([' ', '\t']));
        let folders = lines.flat_map(|(_, line)| line.split([' ', '\t', '='])).filter(|it| !it.is_empty());
        roots.extend(folders.filter_map(|folder| paths::normalize(paths::parent(path), folder)));
    }
    roots
}

impl Workspace {
    /// The file of `module`, such as `a.b` or `..c`, imported by the file `from`.
    ///
    /// A namespace package has no file, though the modules in it have.
    pub fn resolve_python(&self, from: &str, module: &str) -> Option<String> {
        let dotted = module.trim_start_matches('.');
        if let Some(levels) = (module.len() - dotted.len()).checked_sub(1) {
            return self.python_module(paths::ancestors(from).nth(levels)?, dotted);
        }
        let index = self.modules().python.get_or_init(|| Index::new(self));
        let name = dotted.split('.').next()?;
        let holders = index.holders.get(name)?;
        // A package of the importer's own project hides its namesakes, unless a manifest ties them together.
        let is_own_package = |holder: &String| {
            index.packages.contains(&paths::join(holder, name))
                && index.standing(holder, name, from) == Some(Standing::Own)
        };
        let is_hidden =
            holders.len() > 1 && holders.iter().any(is_own_package) && !self.has_python_members(from);
        let mut candidates: Vec<_> = (holders.iter())
            .filter_map(|holder| {
                let standing =
                    index.standing(holder, name, from).filter(|it| !is_hidden || *it == Standing::Own)?;
                let file = self.python_module(holder, dotted)?;
                Some((standing, Reverse(paths::shared_depth(holder, from)), holder, file))
            })
            .collect();
        if !candidates.is_empty() && self.is_python_library(from, name) {
            // Only the library's own source tree, a package at a project's root, can stand for it.
            let is_package = |holder: &str| index.packages.contains(&paths::join(holder, name));
            candidates.retain(|(_, _, holder, _)| {
                index.roots.contains(*holder) && (is_package(holder) || dotted != name)
            });
        }
        candidates.sort();
        match candidates.as_slice() {
            [a, b, ..] if a.0 != Standing::Own && (&a.0, a.1) == (&b.0, b.1) => None,
            _ => candidates.into_iter().next().map(|(.., file)| file),
        }
    }

    /// Whether the file lies in a uv workspace, whose members may each hold a part of one package.
    fn has_python_members(&self, from: &str) -> bool {
        self.manifests_above(from).any(|manifest| manifest.is_python() && !manifest.workspaces.is_empty())
    }

    fn is_python_library(&self, from: &str, name: &str) -> bool {
        let package = canonical(name);
        let mut manifests = self.manifests_above(from).filter(|manifest| manifest.is_python());
        LIBRARIES.split(' ').any(|library| library == name)
            || manifests.any(|manifest| manifest.dependencies.iter().any(|it| it.package == package))
    }

    fn python_module(&self, folder: &str, dotted: &str) -> Option<String> {
        let stem = paths::join(folder, &dotted.replace('.', "/"));
        ["py", "pyi"].into_iter().find_map(|extension| {
            self.real_file(paths::join(&stem, &format!("__init__.{extension}")))
                .or_else(|| self.real_file(format!("{stem}.{extension}")).filter(|_| !dotted.is_empty()))
        })
    }
}
