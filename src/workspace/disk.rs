//! The work tree as a source of files.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_128;

use super::source::{cause, read_bytes};
use super::walk::{Entry, Kind, Store};
use super::{git, paths};

/// A second write this soon after the first may leave the file's times as they were.
const CLOCK_GRAIN: Duration = Duration::from_millis(100);
/// The same on a file system that keeps whole seconds.
const COARSE_CLOCK_GRAIN: Duration = Duration::from_secs(2);

pub struct Disk {
    root: PathBuf,
}

impl Disk {
    pub fn new(root: &Path) -> Self {
        Self { root: root.to_owned() }
    }
}

impl Store for Disk {
    fn list(&self, folder: &str) -> Result<Vec<Entry>, String> {
        let entry = |entry: std::io::Result<fs::DirEntry>| {
            let entry = entry?;
            Ok(Entry { name: paths::from_os(&entry.file_name()), kind: kind(entry.file_type()?) })
        };
        fs::read_dir(paths::absolute(&self.root, folder))
            .and_then(|entries| entries.map(entry).collect())
            .map_err(|error| format!("cannot list the folder: {}", cause(&error)))
    }

    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        read_bytes(&paths::absolute(&self.root, path))
    }

    fn follow(&self, path: &str) -> Result<(String, Kind), String> {
        let unreadable = |error| format!("cannot read: {}", cause(&error));
        let real = paths::absolute(&self.root, path).canonicalize().map_err(unreadable)?;
        let inside = paths::relative(&self.root, &real).ok_or("a link that leads out of the project")?;
        match kind(real.metadata().map_err(unreadable)?.file_type()) {
            Kind::Special => Err("not a regular file".to_owned()),
            _ if inside.split('/').any(|part| part == ".git") => {
                Err("a link into git's own files".to_owned())
            }
            kind => Ok((inside, kind)),
        }
    }

    fn stamp(&self, path: &str) -> Option<u128> {
        let metadata = paths::absolute(&self.root, path).symlink_metadata().ok()?;
        let modified = metadata.modified().ok()?;
        let since_epoch = modified.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let grain = if since_epoch.subsec_nanos() == 0 { COARSE_CLOCK_GRAIN } else { CLOCK_GRAIN };
        if modified.elapsed().is_ok_and(|age| age < grain) {
            return self.read(path).ok().map(|bytes| xxh3_128(&bytes));
        }
        let [inode, changed] = inode_and_change_time(&metadata);
        let parts = [metadata.len().into(), since_epoch.as_nanos(), inode, changed];
        Some(xxh3_128(parts.map(u128::to_le_bytes).as_flattened()))
    }

    fn local_excludes(&self) -> Vec<u8> {
        git::local_excludes(&self.root)
    }

    fn is_commit(&self) -> bool {
        false
    }
}

fn kind(file_type: fs::FileType) -> Kind {
    match file_type {
        _ if file_type.is_file() => Kind::File,
        _ if file_type.is_dir() => Kind::Folder,
        _ if file_type.is_symlink() => Kind::Link,
        _ => Kind::Special,
    }
}

#[cfg(unix)]
fn inode_and_change_time(metadata: &fs::Metadata) -> [u128; 2] {
    use std::os::unix::fs::MetadataExt;
    [metadata.ino().into(), ((metadata.ctime() as u128) << 32) | metadata.ctime_nsec() as u128]
}

#[cfg(not(unix))]
fn inode_and_change_time(_: &fs::Metadata) -> [u128; 2] {
    [0, 0]
}
