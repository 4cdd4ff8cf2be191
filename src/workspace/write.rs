//! Writing a file so that an interruption leaves the old one whole.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use super::root::is_repository;
use super::source::cause;

/// Replaces or creates a file in one step, keeping its mode and any link that leads to it.
pub fn write_atomic(path: &Path, bytes: &[u8]) -> Result<()> {
    write(path, bytes).map_err(|error| anyhow!("cannot write `{}`: {}", path.display(), cause(&error)))
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    let existing = fs::metadata(&path).ok();
    if existing.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(io::Error::other("it is a folder"));
    }
    let append = || fs::OpenOptions::new().append(true).open(&path)?.write_all(bytes);
    // A stream cannot be replaced, and /dev/stdout is one even when the shell sends it to a file.
    if ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|name| path.starts_with(name)) {
        return append();
    }
    let real = destination(&path)?;
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return append();
    }
    let folder = real.parent().unwrap_or(&real);
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    // A new file gets the usual mode, not the private one of a temporary file.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file =
        builder.prefix(".oldhabits-").suffix(".tmp").tempfile_in(folder).map_err(|it| it.kind())?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data()?;
    file.persist(&real).map(drop).map_err(|failure| failure.error)
}

/// Follows the links in `path`, but none that a repository holds and that leads out of it.
fn destination(path: &Path) -> io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for part in path.components() {
        let next = real.join(part);
        if !next.is_symlink() {
            real = next.canonicalize().unwrap_or(next);
            continue;
        }
        let target = next.canonicalize().or_else(|_| dangling_target(&real, &next))?;
        if real.ancestors().find(|it| is_repository(it)).is_some_and(|root| !is_content(root, &target)) {
            return Err(io::Error::other("a link on the way leads out of the repository"));
        }
        real = target;
    }
    Ok(real)
}

fn is_content(repository: &Path, path: &Path) -> bool {
    path.starts_with(repository) && !path.starts_with(repository.join(".git"))
}

/// Where a link leads whose file does not exist yet.
fn dangling_target(folder: &Path, link: &Path) -> io::Result<PathBuf> {
    let target = folder.join(fs::read_link(link)?);
    match (target.parent(), target.file_name()) {
        (Some(parent), Some(name)) if !target.is_symlink() => Ok(parent.canonicalize()?.join(name)),
        _ => Err(io::Error::other("it is a link that leads nowhere")),
    }
}
