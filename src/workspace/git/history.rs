//! The recent commits to each file.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Git;

const SECONDS_A_DAY: i64 = 86_400;

/// Covers the last [`History::DAYS`] days before HEAD, and at most [`History::COMMITS`] commits.
#[derive(Debug, Default)]
pub struct History {
    ages: FxHashMap<String, Vec<f64>>,
    removed: BTreeSet<String>,
}

impl History {
    pub const DAYS: i64 = 180;
    pub const COMMITS: usize = 1000;

    /// How many days before HEAD each commit to the file was made, newest first.
    pub fn ages(&self, path: &str) -> &[f64] {
        self.ages.get(path).map_or(&[], Vec::as_slice)
    }

    /// Whether a file at or under `path` was deleted or moved away.
    pub fn removed(&self, path: &str) -> bool {
        let folder = format!("{path}/");
        self.removed.contains(path)
            || self.removed.range(folder.clone()..).next().is_some_and(|it| it.starts_with(&folder))
    }

    pub(in crate::workspace) fn read(git: &Git) -> Result<Self, String> {
        if git.is_shallow() {
            return Err("the clone is shallow".to_owned());
        }
        let first_line =
            |error: anyhow::Error| error.to_string().lines().next().unwrap_or_default().to_owned();
        let head = git.run(&["log", "-1", "--format=%ct", "HEAD", "--"]);
        let head = head.map_err(|error| first_line(git.resolve("HEAD").err().unwrap_or(error)))?;
        let now: i64 = head.trim().parse().unwrap_or_default();
        let oldest = format!("--max-age={}", (now - Self::DAYS * SECONDS_A_DAY).max(0));
        let count = format!("--max-count={}", Self::COMMITS);
        // Renames without edits are found from ids alone; the others would need every file's content.
        let options = ["--no-merges", "--name-status", "-z", "-M100%", "--format=%x01%ct"];
        let log = git.run(&[&["log", &oldest, &count], &options[..], &["HEAD", "--"]].concat());
        Ok(Self::parse(&log.map_err(first_line)?, now))
    }

    fn parse(log: &str, now: i64) -> Self {
        let mut history = Self::default();
        let mut current_names: FxHashMap<&str, &str> = FxHashMap::default();
        let (mut fields, mut age) = (log.split('\0'), 0.0);
        while let Some(field) = fields.next().map(str::trim) {
            if let Some(time) = field.strip_prefix('\x01') {
                age = (now - time.parse().unwrap_or(now)).max(0) as f64 / SECONDS_A_DAY as f64;
                continue;
            }
            let Some(path) = fields.next() else { break };
            if field.starts_with(['D', 'R']) {
                history.removed.insert(path.to_owned());
            }
            if field.starts_with(['R', 'C']) {
                let new = fields.next().unwrap_or_default();
                current_names.insert(path, current_names.get(new).unwrap_or(&new));
            } else if field != "D" {
                let name = current_names.get(path).unwrap_or(&path);
                history.ages.entry((*name).to_owned()).or_default().push(age);
            }
        }
        history
    }
}
