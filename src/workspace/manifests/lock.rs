//! Exact versions from lock files. They are big, so they are searched for one package and never parsed.

use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::range::release;
use super::{Declared, canonical};
use crate::model::Problem;
use crate::workspace::{Workspace, paths};

/// No real lock holds one package this often.
const MAX_ENTRIES: usize = 200;

pub struct Lock {
    path: String,
    format: Format,
    /// In lower case, as names are compared.
    text: OnceLock<Result<String, Problem>>,
    answers: Mutex<FxHashMap<String, Option<Declared>>>,
}

#[derive(Clone, Copy)]
enum Format {
    /// uv, Poetry, PDM and `pylock.toml`.
    Toml,
    Pipfile,
    Npm,
    Pnpm,
    Yarn,
    Bun,
}

impl Lock {
    pub fn at(path: &str) -> Option<Self> {
        let format = match paths::file_name(path) {
            "uv.lock" | "poetry.lock" | "pdm.lock" | "pylock.toml" => Format::Toml,
            "Pipfile.lock" => Format::Pipfile,
            "package-lock.json" | "npm-shrinkwrap.json" => Format::Npm,
            "pnpm-lock.yaml" => Format::Pnpm,
            "yarn.lock" => Format::Yarn,
            "bun.lock" => Format::Bun,
            _ => return None,
        };
        Some(Self { path: path.to_owned(), format, text: OnceLock::new(), answers: Mutex::default() })
    }

    /// Why it could not be read, if it was needed.
    pub fn problem(&self) -> Option<&Problem> {
        self.text.get()?.as_ref().err()
    }

    /// The highest locked version: a lock may hold several, and only all of them together can block.
    pub fn find(&self, text: &str, package: &str) -> Option<Declared> {
        // What opens an entry, and what comes between that and the version.
        let (openings, lead) = match self.format {
            Format::Toml => (vec![format!("\nname = \"{package}\"\n")], "version = "),
            Format::Pipfile => (vec![format!("\"{package}\": {{")], "\"version\":"),
            Format::Npm => (vec![format!("node_modules/{package}\": {{")], "\"version\":"),
            Format::Yarn => (vec![format!("\n{package}@"), format!("\n\"{package}@")], "\n  version"),
            Format::Pnpm => (["", "'", "/"].map(|start| format!("\n  {start}{package}@")).to_vec(), ""),
            Format::Bun => (vec![format!("[\"{package}@")], ""),
        };
        let ends = openings.iter().flat_map(|it| text.match_indices(it).map(|(at, found)| at + found.len()));
        let versions = ends.take(MAX_ENTRIES).filter_map(|end| {
            let at =
                end + text[end..].find(lead).filter(|gap| !text[end..end + gap].contains('}'))? + lead.len();
            let rest = text[at..].trim_start_matches([' ', '"', ':', '=']);
            let version = rest.split(|c: char| !c.is_ascii_alphanumeric() && !".-".contains(c)).next()?;
            Some((release(version)?.0, version, at))
        });
        let (_, version, at) = versions.max_by_key(|(number, _, at)| (*number, std::cmp::Reverse(*at)))?;
        let line = memchr::memchr_iter(b'\n', &text.as_bytes()[..at]).count() as u32 + 1;
        Some(Declared::new(package, &format!("=={version}"), &self.path, line))
    }
}

impl Workspace {
    /// The version of `package` in the nearest lock file that has it.
    pub fn locked(&self, path: &str, package: &str) -> Option<Declared> {
        let package = canonical(package);
        let mut locks = paths::ancestors(path).filter_map(|folder| self.index().locks.get(folder)).flatten();
        locks.find_map(|lock| {
            let read = || self.read(&lock.path).map(|source| source.text.to_ascii_lowercase());
            let text = lock.text.get_or_init(read).as_ref().ok()?;
            let mut answers = lock.answers.lock().unwrap_or_else(PoisonError::into_inner);
            answers.entry(package.clone()).or_insert_with(|| lock.find(text, &package)).clone()
        })
    }
}
