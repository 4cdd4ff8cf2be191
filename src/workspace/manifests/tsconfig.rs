//! tsconfig.json, with the files that it extends.

use std::sync::{Arc, PoisonError};

use crate::model::Problem;
use crate::workspace::document::{self, Node, Value};
use crate::workspace::{Workspace, paths};

/// More files than any real chain of `extends` has.
const CHAIN_LIMIT: usize = 32;

#[derive(Debug)]
pub struct TsConfig {
    /// The file itself, then those that it extends. The first that sets an option decides.
    pub chain: Vec<TsFile>,
    /// The `extends` that lead to no readable file of the project, so that inherited options are unknown.
    pub unresolved: Vec<String>,
}

#[derive(Debug)]
pub struct TsFile {
    pub path: String,
    pub(in crate::workspace) document: Node,
}

/// A compiler option that is on or off, and where it is set.
#[derive(Debug, Clone, Copy)]
pub struct Flag<'a> {
    pub value: bool,
    pub path: &'a str,
    pub line: u32,
}

impl TsFile {
    /// The option as this file alone sets it.
    pub fn flag(&self, name: &str) -> Option<Flag<'_>> {
        let node = self.option(name);
        let Value::Bool(value) = node.value else { return None };
        Some(Flag { value, path: &self.path, line: node.line })
    }

    /// The line of a key at the top, such as `compilerOptions`, `extends` or `references`.
    pub fn line_of(&self, key: &str) -> Option<u32> {
        Some(self.document.get(key)).filter(|node| !node.is_null()).map(|node| node.line)
    }

    /// The strings under a key at the top, such as `files` or `include`.
    pub fn list(&self, key: &str) -> Vec<&str> {
        self.document.get(key).texts().collect()
    }

    pub(in crate::workspace) fn option(&self, name: &str) -> &Node {
        self.document.get("compilerOptions").get(name)
    }
}

impl TsConfig {
    /// The option in effect, set here or inherited.
    pub fn flag(&self, name: &str) -> Option<Flag<'_>> {
        self.chain.iter().find_map(|file| file.flag(name))
    }

    /// The option as it would be if this file did not set it.
    pub fn inherited_flag(&self, name: &str) -> Option<Flag<'_>> {
        self.chain.iter().skip(1).find_map(|file| file.flag(name))
    }

    pub(in crate::workspace) fn setter(&self, name: &str) -> Option<&TsFile> {
        self.chain.iter().find(|file| !file.option(name).is_null())
    }
}

impl Workspace {
    /// The configuration in the file at `path`.
    pub fn tsconfig(&self, path: &str) -> Result<Arc<TsConfig>, Problem> {
        let cache = || self.index().tsconfigs.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache().get(path) {
            return known.clone();
        }
        let config = self.read_tsconfig(path).map(|file| {
            let mut config = TsConfig { chain: Vec::new(), unresolved: Vec::new() };
            self.extend(&mut config, file);
            Arc::new(config)
        });
        cache().insert(path.to_owned(), config.clone());
        config
    }

    fn read_tsconfig(&self, path: &str) -> Result<TsFile, Problem> {
        let text = self.read(path)?.text;
        let invalid = |error: document::SyntaxError| Problem {
            path: path.to_owned(),
            reason: error.reason("JSON", &text),
        };
        Ok(TsFile { path: path.to_owned(), document: document::json(&text).map_err(invalid)? })
    }

    fn extend(&self, config: &mut TsConfig, file: TsFile) {
        let folder = paths::parent(&file.path).to_owned();
        let bases: Vec<String> = file.document.get("extends").texts().map(str::to_owned).collect();
        config.chain.push(file);
        // Of several bases, the last wins.
        for base in bases.into_iter().rev() {
            match self.find_tsconfig(&folder, &base).and_then(|path| self.read_tsconfig(&path).ok()) {
                Some(file) if config.chain.iter().any(|known| known.path == file.path) => {}
                Some(file) if config.chain.len() < CHAIN_LIMIT => self.extend(config, file),
                _ => config.unresolved.push(base),
            }
        }
    }

    /// The file that an `extends` or a reference names: by path, or in a package of the monorepo.
    pub(in crate::workspace) fn find_tsconfig(&self, folder: &str, name: &str) -> Option<String> {
        let stems = if name.starts_with('.') {
            Vec::from_iter(paths::normalize(folder, name))
        } else {
            let (package, subpath) = self.own_package(folder, name)?;
            let exported = package.exported(subpath).into_iter().chain([subpath.to_owned()]);
            exported.filter_map(|target| paths::normalize(&package.folder, &target)).collect()
        };
        let candidates = |stem: String| [format!("{stem}.json"), paths::join(&stem, "tsconfig.json"), stem];
        stems.into_iter().flat_map(candidates).find(|path| self.has_file(path))
    }
}
