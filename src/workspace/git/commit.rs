//! A commit as a source of files, read from git's objects with no checkout.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::Git;
use crate::workspace::paths;
use crate::workspace::walk::{Entry, Kind, Store};

/// As many links in a row as Linux follows.
const LINK_LIMIT: usize = 40;

pub struct CommitStore {
    /// The repository, then its submodules.
    repositories: Vec<Git>,
    folders: FxHashMap<String, Result<Vec<Entry>, String>>,
    blobs: FxHashMap<String, Blob>,
}

struct Blob {
    id: String,
    kind: Kind,
    repository: usize,
}

impl CommitStore {
    pub fn open(git: &Git, commit: &str) -> Result<Self> {
        let mut store =
            Self { repositories: Vec::new(), folders: FxHashMap::default(), blobs: FxHashMap::default() };
        store.add(git, commit, "")?;
        Ok(store)
    }

    fn add(&mut self, git: &Git, commit: &str, prefix: &str) -> Result<()> {
        let listing = git.run(&["ls-tree", "-r", "-t", "-z", "--full-tree", commit])?;
        let repository = self.repositories.len();
        self.repositories.push(git.clone());
        // On disk this entry is what tells the walk that a repository starts here.
        self.folders
            .insert(prefix.to_owned(), Ok(vec![Entry { name: ".git".to_owned(), kind: Kind::Folder }]));
        for (header, inner) in listing.split('\0').filter_map(|record| record.split_once('\t')) {
            if inner.split('/').any(|part| matches!(part, "" | "." | "..")) {
                continue;
            }
            let path = paths::join(prefix, inner);
            let (mode, id) =
                (header.get(..6).unwrap_or_default(), header.rsplit(' ').next().unwrap_or_default());
            let kind = match mode {
                "040000" | "160000" => Kind::Folder,
                "120000" => Kind::Link,
                _ => Kind::File,
            };
            if let Some(Ok(siblings)) = self.folders.get_mut(paths::parent(&path)) {
                siblings.push(Entry { name: paths::file_name(&path).to_owned(), kind });
            }
            if kind != Kind::Folder {
                self.blobs.insert(path, Blob { id: id.to_owned(), kind, repository });
                continue;
            }
            self.folders.insert(path.clone(), Ok(Vec::new()));
            if mode == "160000"
                && let Some(submodule) = checked_out(git, inner)
                && self.add(&submodule, id, &path).is_err()
            {
                let reason =
                    format!("the submodule lacks commit {id}: run `git submodule foreach git fetch`");
                self.folders.insert(path, Err(reason));
            }
        }
        Ok(())
    }
}

/// A submodule that is not checked out is an empty folder, here as on disk.
fn checked_out(git: &Git, path: &str) -> Option<Git> {
    let folder = paths::absolute(&git.root, path);
    folder.canonicalize().is_ok_and(|real| real == folder).then(|| Git::open(&folder)).flatten()
}

impl Store for CommitStore {
    fn list(&self, folder: &str) -> Result<Vec<Entry>, String> {
        self.folders.get(folder).cloned().unwrap_or_else(|| Ok(Vec::new()))
    }

    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        let blob = self.blobs.get(path).ok_or("cannot read: no such file or directory")?;
        let git = &self.repositories[blob.repository];
        git.objects.read(git, &blob.id)
    }

    fn follow(&self, path: &str) -> Result<(String, Kind), String> {
        let mut path = path.to_owned();
        for _ in 0..LINK_LIMIT {
            let is_link = |part: &&str| self.blobs.get(*part).is_some_and(|blob| blob.kind == Kind::Link);
            let Some(link) = paths::upwards(&path).find(is_link) else {
                return match (self.blobs.contains_key(&path), self.folders.contains_key(&path)) {
                    (true, _) => Ok((path, Kind::File)),
                    (_, true) => Ok((path, Kind::Folder)),
                    _ => Err("cannot read: no such file or directory".to_owned()),
                };
            };
            let target = paths::normalize(paths::parent(link), &paths::from_bytes(&self.read(link)?));
            let target = target.ok_or("a link that leads out of the project")?;
            path = paths::join(&target, paths::within(link, &path).unwrap_or_default());
        }
        Err("cannot read: too many levels of symbolic links".to_owned())
    }

    fn stamp(&self, path: &str) -> Option<u128> {
        u128::from_str_radix(self.blobs.get(path)?.id.get(..32)?, 16).ok()
    }

    fn local_excludes(&self) -> Vec<u8> {
        super::local_excludes(&self.repositories[0].root)
    }

    fn is_commit(&self) -> bool {
        true
    }
}
