//! The parallel walk. The disk and a commit go through the same code, so both leave out the same files.

use std::sync::Arc;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rayon::prelude::*;

use super::{classify, decode, paths};
use crate::model::Problem;

/// Where files come from. An error is a reason to show beside the path.
pub trait Store: Send + Sync {
    fn list(&self, folder: &str) -> Result<Vec<Entry>, String>;
    /// The content of a file that the walk listed.
    fn read(&self, path: &str) -> Result<Vec<u8>, String>;
    /// The file or folder of the project that `path` names once every link in it is followed.
    fn follow(&self, path: &str) -> Result<(String, Kind), String>;
    fn stamp(&self, path: &str) -> Option<u128>;
    /// The content of git's `info/exclude`.
    fn local_excludes(&self) -> Vec<u8>;
    fn is_commit(&self) -> bool;
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub kind: Kind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    Link,
    /// A pipe, a socket or a device.
    Special,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Whole,
    /// The named paths, and the files of the folders on the way to them.
    Named,
    /// Only the ignore files on the way to the named paths.
    WayOnly,
}

/// The ignore rules of a folder, and through `outer` those of the folders above it.
pub struct Rules {
    folder: String,
    matcher: Gitignore,
    outer: Option<Arc<Rules>>,
}

impl Rules {
    pub fn ignore(&self, path: &str, is_folder: bool) -> bool {
        let chain = std::iter::successors(Some(self), |rules| rules.outer.as_deref());
        let mut verdicts = chain.filter_map(|rules| {
            let verdict = rules.matcher.matched(paths::within(&rules.folder, path)?, is_folder);
            (!matches!(verdict, Match::None)).then(|| verdict.is_ignore())
        });
        verdicts.next().unwrap_or(false)
    }
}

#[derive(Default)]
pub struct Listing {
    pub files: Vec<String>,
    pub folders: Vec<String>,
    pub links: Vec<(String, String)>,
    pub rules: Vec<(String, Arc<Rules>)>,
    /// The folders that are left out for what they hold.
    pub skipped: Vec<String>,
    pub problems: Vec<Problem>,
}

impl Listing {
    fn merge(mut self, other: Self) -> Self {
        self.files.extend(other.files);
        self.folders.extend(other.folders);
        self.links.extend(other.links);
        self.rules.extend(other.rules);
        self.skipped.extend(other.skipped);
        self.problems.extend(other.problems);
        self
    }
}

pub fn walk(store: &dyn Store, named: &[String], depth: Depth) -> Listing {
    Walk { store, named, depth }.folder(String::new(), None, false)
}

struct Walk<'a> {
    store: &'a dyn Store,
    /// In order. What the user names is listed even when it is ignored.
    named: &'a [String],
    depth: Depth,
}

impl Walk<'_> {
    fn folder(&self, folder: String, outer: Option<Arc<Rules>>, is_ignored: bool) -> Listing {
        let mut listing = Listing::default();
        let entries = match self.store.list(&folder) {
            Ok(entries) => entries,
            Err(reason) => return Listing { problems: vec![Problem { path: folder, reason }], ..listing },
        };
        let is_skipped = !folder.is_empty() && self.holds_no_source(&folder, &entries);
        if is_skipped {
            listing.skipped.push(folder.clone());
            if !self.leads_to_named(&folder) {
                return listing;
            }
        }
        // A folder that is named in spite of the rules starts afresh, or `*` would still hide all of it.
        let restarts = (is_ignored || is_skipped) && self.is_named(&folder);
        let is_ignored = (is_ignored || is_skipped) && !restarts;
        let is_repository = entries.iter().any(|entry| entry.name == ".git");
        let rules =
            self.rules(&folder, &entries, outer.filter(|_| !restarts && !is_repository), &mut listing);
        let is_wanted = match self.depth {
            Depth::Whole => true,
            Depth::Named => paths::upwards(&folder).any(|above| self.is_named(above)),
            Depth::WayOnly => false,
        };
        let mut inner = Vec::new();
        for Entry { name, kind } in entries {
            let path = paths::join(&folder, &name);
            let is_folder = kind == Kind::Folder;
            let is_ignored = is_ignored
                || classify::is_tool_folder(&name)
                || rules.as_ref().is_some_and(|rules| rules.ignore(&path, is_folder));
            if (is_ignored || (is_folder && !is_wanted)) && !self.leads_to_named(&path) {
                continue;
            }
            match kind {
                Kind::File => listing.files.push(path),
                Kind::Folder => inner.push((path, is_ignored)),
                Kind::Link => self.link(path, &mut listing),
                Kind::Special if classify::is_source(&path) => {
                    listing.problems.push(Problem { path, reason: "not a regular file".to_owned() });
                }
                Kind::Special => {}
            }
        }
        listing.folders.push(folder);
        let below = inner.into_par_iter().map(|(path, ignored)| self.folder(path, rules.clone(), ignored));
        listing.merge(below.reduce(Listing::default, Listing::merge))
    }

    fn is_named(&self, path: &str) -> bool {
        self.named.binary_search_by(|named| named.as_str().cmp(path)).is_ok()
    }

    fn leads_to_named(&self, path: &str) -> bool {
        let after = &self.named[self.named.partition_point(|named| named.as_str() < path)..];
        after.iter().take_while(|it| it.starts_with(path)).any(|named| paths::within(path, named).is_some())
    }

    /// Whether the folder is an environment, a cache, build output, or a second checkout of this repository.
    fn holds_no_source(&self, folder: &str, entries: &[Entry]) -> bool {
        let is_worktree = || {
            let link = self.store.read(&paths::join(folder, ".git")).unwrap_or_default();
            let link = String::from_utf8_lossy(&link).replace('\\', "/");
            paths::file_name(paths::parent(link.trim())) == "worktrees"
        };
        let names: Vec<&str> = entries.iter().map(|entry| entry.name.as_str()).collect();
        classify::is_output_folder(folder, &names)
            || (entries.iter().any(|entry| entry.name == ".git" && entry.kind == Kind::File) && is_worktree())
    }

    fn rules(
        &self,
        folder: &str,
        entries: &[Entry],
        outer: Option<Arc<Rules>>,
        listing: &mut Listing,
    ) -> Option<Arc<Rules>> {
        // In rising order of precedence.
        let mut texts = Vec::new();
        if folder.is_empty() {
            texts.extend(decode(self.store.local_excludes(), "exclude"));
        }
        for name in [".gitignore", ".ignore"] {
            if entries.iter().any(|entry| entry.name == name && entry.kind == Kind::File) {
                let path = paths::join(folder, name);
                let read = self.store.read(&path).map_err(|reason| Problem { path: path.clone(), reason });
                match read.and_then(|bytes| decode(bytes, &path)) {
                    Ok(source) => texts.push(source),
                    Err(problem) => listing.problems.push(problem),
                }
            }
        }
        if texts.is_empty() {
            return outer;
        }
        let mut builder = GitignoreBuilder::new(".");
        for line in texts.iter().flat_map(|source| source.text.lines()) {
            // As in git, a line that is no pattern matches nothing.
            let _ = builder.add_line(None, line);
        }
        let matcher = builder.build().unwrap_or_else(|error| {
            let reason = format!("its patterns are not applied: {error}");
            listing.problems.push(Problem { path: paths::join(folder, ".gitignore"), reason });
            Gitignore::empty()
        });
        let rules = Arc::new(Rules { folder: folder.to_owned(), matcher, outer });
        listing.rules.push((folder.to_owned(), rules.clone()));
        Some(rules)
    }

    /// A link to a folder is noted but not entered: its files are listed where they really are.
    fn link(&self, path: String, listing: &mut Listing) {
        match self.store.follow(&path) {
            Ok((target, kind)) => {
                if kind == Kind::File {
                    listing.files.push(path.clone());
                }
                listing.links.push((path, target));
            }
            Err(reason) if classify::is_source(&path) || classify::is_instructions(&path) => {
                listing.problems.push(Problem { path, reason });
            }
            Err(_) => {}
        }
    }
}
