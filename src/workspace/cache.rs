//! The cache on disk: one file for each repository and set of flags.
//!
//! Nothing here can fail a scan. A missing, damaged or unwritable cache is a cold cache.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs};

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// The cache files that were written longest ago are removed beyond this.
const MAX_BYTES: u64 = 256 << 20;
const SUFFIX: &str = ".oldhabits-cache";
const UNFINISHED: &str = ".oldhabits-unfinished";

pub struct Cache {
    path: PathBuf,
    /// Seeds the checksum, so that what another binary or other rules wrote looks damaged.
    version: u64,
}

impl Cache {
    pub fn open(name: &str, rules_digest: u64) -> Option<Self> {
        let binary = fs::metadata(env::current_exe().ok()?).ok()?;
        let version = format!(
            "{} {} {:?} {rules_digest}",
            env!("CARGO_PKG_VERSION"),
            binary.len(),
            binary.modified().ok()
        );
        let path = folder()?.join(format!("{:016x}{SUFFIX}", xxh3_64(name.as_bytes())));
        Some(Self { path, version: xxh3_64(version.as_bytes()) })
    }

    pub fn load<T: DeserializeOwned>(&self) -> Option<T> {
        let bytes = fs::metadata(&self.path)
            .is_ok_and(|file| file.is_file())
            .then(|| fs::read(&self.path).ok())??;
        let (content, checksum) = bytes.split_last_chunk()?;
        (xxh3_64_with_seed(content, self.version) == u64::from_le_bytes(*checksum))
            .then(|| postcard::from_bytes(content).ok())?
    }

    pub fn save(&self, value: &impl Serialize) -> Option<()> {
        let mut bytes = postcard::to_stdvec(value).ok()?;
        bytes.extend(xxh3_64_with_seed(&bytes, self.version).to_le_bytes());
        let folder = self.path.parent()?;
        fs::create_dir_all(folder).ok()?;
        let mut file = tempfile::Builder::new().suffix(UNFINISHED).tempfile_in(folder).ok()?;
        std::io::Write::write_all(&mut file, &bytes).ok()?;
        file.persist(&self.path).ok()?;
        trim(folder)
    }
}

fn folder() -> Option<PathBuf> {
    let variable = |name: &str| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let home = || {
        env::home_dir()
            .map(|home| home.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }))
    };
    variable("OLDHABITS_CACHE_DIR").or_else(|| {
        Some(variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(home)?.join("oldhabits"))
    })
}

/// Removes our oldest files beyond the size bound, and those that a killed run left unfinished.
fn trim(folder: &Path) -> Option<()> {
    let mut files: Vec<(SystemTime, u64, PathBuf)> = fs::read_dir(folder)
        .ok()?
        .filter_map(|entry| {
            let (metadata, path) =
                entry.ok().and_then(|entry| Some((entry.metadata().ok()?, entry.path())))?;
            Some((metadata.modified().ok()?, metadata.len(), path))
        })
        .collect();
    files.sort_by(|a, b| b.cmp(a));
    let mut total = 0;
    for (written, size, path) in files {
        let name = path.to_string_lossy();
        let is_abandoned =
            name.ends_with(UNFINISHED) && written.elapsed().is_ok_and(|age| age > Duration::from_secs(600));
        total += if name.ends_with(SUFFIX) { size } else { 0 };
        if is_abandoned || (name.ends_with(SUFFIX) && total > MAX_BYTES) {
            // Another run may have removed it first.
            let _ = fs::remove_file(&path);
        }
    }
    Some(())
}
