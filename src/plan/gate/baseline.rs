//! The baseline file: a header, a line for each finding in order, and the rules that it covers.
//!
//! Git reports a conflict when two branches change neighbouring lines. So an empty line follows each file's
//! findings, and stays when the last of them goes.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Fate, Mark, Record, Sight};
use crate::model::{Identity, InputError, Scan};
use crate::workspace::{Workspace, paths};

pub const FILE_NAME: &str = "oldhabits-baseline.jsonl";
/// Raised when a line's meaning changes, which includes the hashes of [`Identity`].
const FORMAT: u64 = 1;
const CONFLICT_MARKERS: [&str; 4] = ["<<<<<<<", "=======", ">>>>>>>", "|||||||"];

#[derive(Debug, Clone, Default)]
pub struct Baseline {
    pub record: Record,
    /// The folder that the file's paths start from.
    pub folder: String,
    /// How many empty lines follow the findings of each path; under the empty path, the header.
    gaps: BTreeMap<String, usize>,
}

/// What recording anew does with the rules that did not run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refresh {
    /// They are no longer in use, and go.
    AllRules,
    /// A flag left them out for this run, so they stay.
    SomeRules,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Line {
    Finding { path: String, rule: String, scope: String, id: String },
    Unread { path: String, unread: bool },
    Rules { rules: BTreeSet<String> },
    Header { schema: u64, tool: String },
}

impl Baseline {
    pub fn empty(folder: &str) -> Self {
        Self { folder: folder.to_owned(), ..Self::default() }
    }

    /// Refuses a format that this version does not know, before anything misreads or overwrites it.
    pub fn check_format(text: &str, name: &str) -> Result<(), InputError> {
        let header = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
        match serde_json::from_str::<serde_json::Value>(header).ok().and_then(|it| it["schema"].as_u64()) {
            Some(format) if format > FORMAT => Err(InputError::new(format!(
                "`{name}` is in format {format}, from a newer oldhabits; this version reads format {FORMAT}"
            ))
            .help("upgrade oldhabits, or delete the file and run `oldhabits baseline`")),
            _ => Ok(()),
        }
    }

    /// Reads the file called `name`, whose paths start from `folder`.
    pub fn parse(text: &str, name: &str, folder: &str) -> Result<Self, InputError> {
        Self::check_format(text, name)?;
        let start_again = "restore the file from git, or record today's findings with `oldhabits baseline`";
        let mut baseline = Self::empty(folder);
        let (mut has_header, mut has_rules) = (false, false);
        let (mut offset, mut last_path) = (0, String::new());
        for line in text.split_inclusive('\n') {
            let range = offset..offset + line.trim_end().len();
            let mistake = |message: &str| InputError::new(message).at(name, text, range.clone());
            let damaged = || mistake("this is not a line of a baseline").help(start_again);
            offset += line.len();
            if CONFLICT_MARKERS.iter().any(|marker| line.starts_with(marker)) {
                return Err(mistake("the baseline has merge conflict markers").help(
                    "delete the marker lines and run `oldhabits baseline --prune`; \
                     or accept all of today's findings with `oldhabits baseline`",
                ));
            }
            if line.trim().is_empty() {
                *baseline.gaps.entry(last_path.clone()).or_default() += usize::from(!has_rules);
                continue;
            }
            match serde_json::from_str(line).map_err(|_| damaged())? {
                Line::Finding { path, rule, scope, id } => {
                    let id = u128::from_str_radix(&id, 16).map_err(|_| damaged())?;
                    let identity = Identity { scope, context: (id >> 64) as u64, code: id as u64 };
                    last_path = paths::join(folder, &path);
                    baseline.record.marks.push(Mark { path: last_path.clone(), rule, identity });
                }
                Line::Unread { path, .. } => {
                    last_path = paths::join(folder, &path);
                    baseline.record.unread.insert(last_path.clone());
                }
                Line::Rules { rules } => {
                    baseline.record.rules.extend(rules);
                    has_rules = true;
                }
                Line::Header { .. } => has_header = true,
            }
        }
        let missing = match (has_header, has_rules) {
            (true, true) => return Ok(baseline),
            (false, _) => "its header",
            (true, false) => "its last line, which lists the rules",
        };
        Err(InputError::new(format!("`{name}` is not a whole baseline: it lacks {missing}"))
            .help(start_again))
    }

    pub fn render(&self) -> serde_json::Result<String> {
        let relative = |path: &str| paths::within(&self.folder, path).unwrap_or(path).to_owned();
        let mut files: BTreeMap<&str, Vec<Line>> =
            self.gaps.keys().map(|path| (path.as_str(), Vec::new())).collect();
        files.entry("").or_default().push(Line::Header { schema: FORMAT, tool: "oldhabits".to_owned() });
        let mut marks: Vec<&Mark> = self.record.marks.iter().collect();
        marks.sort();
        for Mark { path, rule, identity: Identity { scope, context, code } } in marks {
            let (rule, scope, id) = (rule.clone(), scope.clone(), format!("{context:016x}{code:016x}"));
            files.entry(path).or_default().push(Line::Finding { path: relative(path), rule, scope, id });
        }
        for path in &self.record.unread {
            files.entry(path).or_default().push(Line::Unread { path: relative(path), unread: true });
        }
        let mut text = String::new();
        for (path, lines) in files {
            for line in &lines {
                text += &(serde_json::to_string(line)? + "\n");
            }
            text += &"\n".repeat(self.gaps.get(path).copied().unwrap_or(1));
        }
        Ok(text + &serde_json::to_string(&Line::Rules { rules: self.record.rules.clone() })? + "\n")
    }

    /// Removes what is fixed in the targets of `asked`, and adds nothing. Returns how many findings went.
    ///
    /// `scan` is of `workspace`, which must hold every place that they could have moved to.
    pub fn prune(&mut self, asked: &Workspace, workspace: &Workspace, scan: &Scan) -> usize {
        let is_asked = |path: &str| asked.is_target(path);
        let before = self.record.marks.len();
        let mut fates = self.record.compare(workspace, scan).fates.into_iter();
        self.record.marks.retain(|mark| fates.next() != Some(Fate::Fixed) || !is_asked(&mark.path));
        let sight = Sight::new(workspace, scan);
        self.record.unread.retain(|path| sight.has_problem(path) || !is_asked(path));
        before - self.record.marks.len()
    }

    /// Replaces what the scan looked at with what it found, and keeps the rest.
    pub fn refresh(&mut self, workspace: &Workspace, scan: &Scan, refresh: Refresh) {
        let is_named =
            |path: &str| workspace.targets().iter().any(|target| paths::within(target, path).is_some());
        let is_whole = is_named(&self.folder) || self.record.rules.is_empty();
        let sight = Sight::new(workspace, scan);
        let mut fates = self.record.compare(workspace, scan).fates.into_iter();
        self.record.marks.retain(|mark| match fates.next() {
            Some(Fate::Found) => false,
            _ if !scan.rules.contains(&mark.rule) => refresh == Refresh::SomeRules || !is_whole,
            _ => !is_named(&mark.path) || sight.has_problem(&mark.path),
        });
        let today = Record::of(workspace, scan);
        match refresh {
            // A rule counts as covered only once all of the baseline's folder is recorded for it.
            _ if !is_whole => {}
            Refresh::AllRules => self.record.rules = today.rules,
            Refresh::SomeRules => self.record.rules.extend(today.rules),
        }
        self.record
            .marks
            .extend(today.marks.into_iter().filter(|mark| self.record.rules.contains(&mark.rule)));
        self.record.unread.retain(|path| !is_named(path));
        self.record.unread.extend(today.unread.into_iter().filter(|path| is_named(path)));
    }
}
