//! Finds the project that some paths lie in, so that a part is judged as the whole would be.

use std::fs;
use std::path::{Path, PathBuf};

use super::disk::Disk;
use super::tree::Tree;
use super::walk::Depth;
use super::{config, manifests, paths};
use crate::model::{InputError, nearest};

/// Without git, how many folders may lie between a package and the monorepo around it.
const MONOREPO_REACH: usize = 3;
/// What only the top of a project holds, beside manifests.
const MARKS: [&str; 3] = [config::FILE_NAME, ".oldhabits", "oldhabits-baseline.jsonl"];
/// What the top of a project often holds, but other folders do too.
const HINTS: [&str; 4] = [".claude", ".gitignore", "AGENTS.md", "CLAUDE.md"];

pub struct Place {
    pub root: PathBuf,
    /// The deepest folder that holds every named path.
    pub common: PathBuf,
    pub targets: Vec<String>,
    pub depth: Depth,
}

pub fn find(named: &[PathBuf], current: &Path) -> Result<Place, InputError> {
    let mut named = named.iter().map(|path| existing(path)).collect::<Result<Vec<_>, _>>()?;
    if named.is_empty() {
        named.push(current.to_owned());
    }
    let holds_all = |folder: &&Path| named.iter().all(|path| path.starts_with(folder)) && folder.is_dir();
    let common = named[0].ancestors().find(holds_all).map(Path::to_owned).ok_or_else(|| {
        InputError::new("the paths have no folder in common").help("scan one project at a time")
    })?;
    let shared = shared_folders();
    let above: Vec<&Path> = common
        .ancestors()
        .take_while(|folder| *folder == common || !shared.iter().any(|it| it == folder))
        .collect();
    let project = project_root(&above, current);
    let root = project.unwrap_or_else(|| bare_root(&above, current)).to_owned();
    // Paths that merely share a folder such as the home folder do not make all of it a project.
    let is_loose =
        shared.contains(&root) || (project.is_none() && !current.starts_with(&root) && named.len() > 1);
    let depth = if is_loose { Depth::Named } else { Depth::Whole };
    let mut targets: Vec<String> = named.iter().filter_map(|path| paths::relative(&root, path)).collect();
    targets.sort();
    targets.dedup();
    Ok(Place { root, common, targets, depth })
}

/// The folders that hold many unrelated things: a manifest or repository there speaks for none of them.
fn shared_folders() -> Vec<PathBuf> {
    let fixed = ["/", "/tmp", "/var/tmp", "/home", "/Users"].map(PathBuf::from);
    let folders = fixed.into_iter().chain(std::env::home_dir()).chain([std::env::temp_dir()]);
    folders.filter_map(|folder| folder.canonicalize().ok()).collect()
}

/// The repository or the marked project among `above`, which runs from the paths outwards.
fn project_root<'a>(above: &[&'a Path], current: &Path) -> Option<&'a Path> {
    let Some(level) = above.iter().position(|folder| is_repository(folder)) else {
        // A hint is too weak to pull a project into a folder above the one that the user works in.
        let is_hinted = |folder: &&Path| HINTS.iter().any(|name| folder.join(name).exists());
        let here = above.iter().copied().find(|folder| *folder == current).filter(is_hinted);
        let marked = outermost_project(above).into_iter().chain(here).min_by_key(|it| it.as_os_str().len());
        return marked.or_else(|| above.iter().copied().take(MONOREPO_REACH + 1).find(is_hinted));
    };
    // A project in a folder that the repository ignores is no part of that repository.
    let inner = &above[..level];
    let stranger = inner.iter().any(|folder| is_project(folder)).then(|| {
        let way = paths::relative(above[level], above[0])?;
        let tree = Tree::walk(Disk::new(above[level]), std::slice::from_ref(&way), Depth::WayOnly);
        let ignored = paths::upwards(&way).take_while(|folder| tree.is_ignored(folder)).count();
        outermost_project(&inner[..ignored.min(level)])
    });
    stranger.flatten().or(Some(above[level]))
}

fn outermost_project<'a>(above: &[&'a Path]) -> Option<&'a Path> {
    let mut found = above.iter().position(|folder| is_project(folder))?;
    while !above[found].join(config::FILE_NAME).is_file() {
        let mut outer = above[found + 1..].iter().take(MONOREPO_REACH);
        let Some(step) = outer.position(|folder| is_project(folder)) else { break };
        found += step + 1;
    }
    Some(above[found])
}

/// With nothing to mark a project: the current directory if the paths lie in it, and never a mere part.
fn bare_root<'a>(above: &[&'a Path], current: &Path) -> &'a Path {
    let start = above.iter().position(|folder| *folder == current).unwrap_or(0);
    let is_part = |folder: &Path| {
        folder.join("__init__.py").is_file() || ["src", "test", "tests"].iter().any(|it| folder.ends_with(it))
    };
    let outside = above[start..].iter().find(|folder| !is_part(folder));
    outside.unwrap_or(&above[above.len() - 1])
}

pub fn is_repository(folder: &Path) -> bool {
    let git = folder.join(".git");
    git.is_file() || git.join("HEAD").exists()
}

fn is_project(folder: &Path) -> bool {
    let names =
        || fs::read_dir(folder).into_iter().flatten().flatten().map(|it| paths::from_os(&it.file_name()));
    let marks = |name: String| {
        MARKS.contains(&name.as_str())
            || (manifests::marks_project(&name)
                && (name != "setup.py" || !folder.join("__init__.py").exists()))
    };
    names().any(marks)
}

fn existing(path: &Path) -> Result<PathBuf, InputError> {
    let real = path.canonicalize().map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => {
            let missing = InputError::new(format!("`{}` does not exist", path.display()));
            match likely_path(path) {
                Some(likely) => missing.help(format!("did you mean `{}`?", likely.display())),
                None => missing,
            }
        }
        _ => InputError::new(format!("cannot open `{}`: {}", path.display(), super::source::cause(&error))),
    })?;
    if real.is_dir() {
        return Ok(real);
    }
    if !real.is_file() {
        return Err(InputError::new(format!("`{}` is neither a file nor a folder", path.display())));
    }
    // A link to a file stays in the project that holds the link, where the walk decides whether to follow it.
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let is_in = |folder: &Path| folder.ancestors().any(|it| is_repository(it) && !real.starts_with(it));
    match (folder.canonicalize(), path.file_name()) {
        (Ok(folder), Some(name)) if is_in(&folder) => Ok(folder.join(name)),
        _ => Ok(real),
    }
}

/// The existing path that is nearest in spelling, mended one part at a time.
fn likely_path(path: &Path) -> Option<PathBuf> {
    let mut mended = PathBuf::new();
    for part in path {
        if mended.join(part).exists() {
            mended.push(part);
            continue;
        }
        let entries = fs::read_dir(Path::new(".").join(&mended)).ok()?.flatten();
        let names: Vec<String> = entries.map(|entry| paths::from_os(&entry.file_name())).collect();
        mended.push(nearest(&part.to_string_lossy(), names.iter().map(String::as_str))?);
    }
    (mended != path).then_some(mended)
}
