//! TypeScript and JavaScript imports: relative paths, `paths` aliases, and the packages of a monorepo.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::workspace::document::{Node, Value};
use crate::workspace::manifests::{Kind, Manifest, TsConfig};
use crate::workspace::{Workspace, paths};

const EXTENSIONS: [&str; 9] = [".ts", ".tsx", ".d.ts", ".js", ".jsx", ".mts", ".cts", ".mjs", ".cjs"];
/// The folders that a build writes to, and those that it makes in them for each module format.
const OUTPUT_FOLDERS: [&str; 9] = ["dist", "build", "lib", "out", "esm", "cjs", "es", "types", "src"];

/// The folders of the packages of each name.
pub type Packages = FxHashMap<String, Vec<String>>;
/// For each folder with a tsconfig.json or jsconfig.json: that file, and it with the projects it refers to.
pub type Aliases = FxHashMap<String, (String, OnceLock<Vec<Arc<TsConfig>>>)>;

impl Workspace {
    /// The file that `specifier` names in the file `from`.
    pub fn resolve_script(&self, from: &str, specifier: &str) -> Option<String> {
        let folder = paths::parent(from);
        let specifier = specifier.split('?').next()?;
        if matches!(specifier.split('/').next(), Some("." | "..")) {
            let path = paths::normalize(folder, specifier)?;
            let is_folder = specifier.ends_with(['/', '.']);
            return if is_folder { self.script_index(&path) } else { self.script_file(&path) };
        }
        (self.configs_for(from).iter().find_map(|config| self.by_alias(config, specifier)))
            .or_else(|| self.by_package(from, specifier))
    }

    fn script_file(&self, path: &str) -> Option<String> {
        // TypeScript wants the name of the compiled file in an import.
        let sources: &[&str] = match paths::extension(path) {
            "js" | "jsx" => &["ts", "tsx", "d.ts"],
            "mjs" => &["mts", "d.mts"],
            "cjs" => &["cts", "d.cts"],
            _ => &[],
        };
        let stem = &path[..path.len() - paths::extension(path).len()];
        let is_script = EXTENSIONS.iter().any(|extension| path.ends_with(extension));
        (sources.iter().find_map(|extension| self.real_file([stem, extension].concat())))
            .or_else(|| is_script.then(|| self.real_file(path.to_owned())).flatten())
            .or_else(|| self.with_extension(path))
            .or_else(|| self.script_index(path))
    }

    fn script_index(&self, folder: &str) -> Option<String> {
        self.has_dir(folder).then(|| self.with_extension(&paths::join(folder, "index"))).flatten()
    }

    fn with_extension(&self, stem: &str) -> Option<String> {
        EXTENSIONS.iter().find_map(|extension| self.real_file([stem, extension].concat()))
    }

    fn configs_for(&self, from: &str) -> &[Arc<TsConfig>] {
        let aliases = self.modules().aliases.get_or_init(|| {
            let configs = self
                .files()
                .iter()
                .filter(|it| matches!(paths::file_name(it), "tsconfig.json" | "jsconfig.json"));
            configs.map(|path| (paths::parent(path).to_owned(), (path.clone(), OnceLock::new()))).collect()
        });
        let Some((path, configs)) = paths::ancestors(from).find_map(|folder| aliases.get(folder)) else {
            return &[];
        };
        configs.get_or_init(|| {
            let Ok(config) = self.tsconfig(path) else { return Vec::new() };
            // A "solution" file leaves the options to the files beside it that it refers to.
            let folder = paths::parent(path);
            let references = config.chain[0].document.get("references").items().iter();
            let names = references.filter_map(|it| Some(format!("./{}", it.get("path").text()?)));
            let beside = names
                .filter_map(|it| self.find_tsconfig(folder, &it))
                .filter(|it| paths::parent(it) == folder);
            std::iter::once(config.clone())
                .chain(beside.filter_map(|path| self.tsconfig(&path).ok()))
                .collect()
        })
    }

    fn by_alias(&self, config: &TsConfig, specifier: &str) -> Option<String> {
        let follow = |folder: &str, target: &str| match target.strip_prefix("${configDir}") {
            Some(rest) => paths::normalize(paths::parent(&config.chain[0].path), &format!(".{rest}")),
            None => paths::normalize(folder, target),
        };
        let base_url = config.setter("baseUrl");
        let base =
            base_url.and_then(|file| follow(paths::parent(&file.path), file.option("baseUrl").text()?));
        let by_paths = config.setter("paths").and_then(|file| {
            let folder = base.as_deref().unwrap_or(paths::parent(&file.path));
            let targets = substitute(file.option("paths"), specifier);
            targets.iter().find_map(|target| self.script_file(&follow(folder, target)?))
        });
        by_paths.or_else(|| self.script_file(&paths::normalize(&base?, specifier)?))
    }

    fn by_package(&self, from: &str, specifier: &str) -> Option<String> {
        if specifier.starts_with('#') {
            let package = self.manifests_above(from).find(|manifest| manifest.kind == Kind::PackageJson)?;
            let targets = substitute(package.document.get("imports"), specifier);
            return targets.iter().find_map(|target| self.resolve_built(&package.folder, target));
        }
        let (package, subpath) = self.own_package(from, specifier)?;
        let mut targets = package.exported(subpath);
        if subpath.is_empty() {
            let fields = ["source", "types", "typings", "module", "main"].iter();
            targets.extend(fields.filter_map(|field| package.document.get(field).text().map(str::to_owned)));
        }
        targets.push(if subpath.is_empty() { "index" } else { subpath }.to_owned());
        targets.iter().find_map(|target| self.resolve_built(&package.folder, target))
    }

    /// The source of a file that a package.json names, which is often the output of a build.
    pub(in crate::workspace) fn resolve_built(&self, folder: &str, target: &str) -> Option<String> {
        let target = paths::normalize("", target)?;
        let endings = [".d.ts", ".d.mts", ".d.cts", ".js", ".mjs", ".cjs"];
        let mut stem = endings.iter().find_map(|ending| target.strip_suffix(ending)).unwrap_or(&target);
        let mut candidates = vec![target.clone(), paths::join("src", stem)];
        while let Some((_, rest)) = stem.split_once('/').filter(|(first, _)| OUTPUT_FOLDERS.contains(first)) {
            stem = rest;
            candidates.extend([paths::join("src", stem), stem.to_owned()]);
        }
        candidates.iter().find_map(|candidate| self.script_file(&paths::join(folder, candidate)))
    }

    /// The package of this project that `specifier` starts with, nearest to `from`, and the rest of it.
    pub(in crate::workspace) fn own_package<'a>(
        &self,
        from: &str,
        specifier: &'a str,
    ) -> Option<(&Manifest, &'a str)> {
        let packages = self.modules().packages.get_or_init(|| {
            let mut packages = Packages::default();
            let folders = self.project_folders().filter(|it| self.has_file(&paths::join(it, "package.json")));
            for package in folders.filter_map(|folder| self.package_in(folder)) {
                packages
                    .entry(package.name.clone().unwrap_or_default())
                    .or_default()
                    .push(package.folder.clone());
            }
            packages
        });
        let slashes = usize::from(specifier.starts_with('@'));
        let end = specifier.match_indices('/').nth(slashes).map_or(specifier.len(), |(at, _)| at);
        let (name, rest) = specifier.split_at(end);
        let folders = packages.get(name).filter(|_| !name.is_empty())?.iter().rev();
        let package = self.package_in(folders.max_by_key(|folder| paths::shared_depth(folder, from))?)?;
        // An example or a fixture may be named after the library that it shows, and then depends on that.
        let is_namesake = package.dependencies.iter().any(|declared| declared.package == name);
        (!is_namesake).then_some((package, rest.trim_start_matches('/')))
    }

    fn package_in(&self, folder: &str) -> Option<&Manifest> {
        self.manifests_in(folder).iter().find(|manifest| manifest.kind == Kind::PackageJson)
    }
}

impl Manifest {
    /// The files that `exports` gives for a subpath, under every condition.
    pub(in crate::workspace) fn exported(&self, subpath: &str) -> Vec<String> {
        let exports = self.document.get("exports");
        if exports.entries().iter().any(|(key, _)| key.starts_with('.')) {
            return substitute(exports, &paths::join(".", subpath));
        }
        if subpath.is_empty() { leaves(exports).into_iter().map(str::to_owned).collect() } else { Vec::new() }
    }
}

/// The targets of the key of `table` that fits `specifier` best, with its `*` filled in.
fn substitute(table: &Node, specifier: &str) -> Vec<String> {
    let fits = table.entries().iter().filter_map(|(key, node)| match key.split_once('*') {
        Some((start, end)) => Some((start.len(), specifier.strip_prefix(start)?.strip_suffix(end)?, node)),
        None => (key == specifier).then_some((usize::MAX, "", node)),
    });
    let Some((_, star, node)) = fits.max_by_key(|(length, ..)| *length) else { return Vec::new() };
    leaves(node).into_iter().map(|target| target.replace('*', star)).collect()
}

fn leaves(node: &Node) -> Vec<&str> {
    match &node.value {
        Value::Text(text) => vec![text],
        Value::List(items) => items.iter().flat_map(leaves).collect(),
        Value::Table(entries) => entries.iter().flat_map(|(_, node)| leaves(node)).collect(),
        _ => Vec::new(),
    }
}
