//! All that one scan found, before it is ranked.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::{Finding, Problem};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Stance {
    Bans,
    Allows,
}

/// A line of an instruction file that takes a stance on a rule.
#[derive(Debug, Clone)]
pub struct Convention {
    pub rule: String,
    pub stance: Stance,
    pub path: String,
    pub line: u32,
    /// The instruction as written, on one line.
    pub text: String,
    /// The rule's findings in the code that the instruction covers.
    pub violations: usize,
}

/// What was left out on purpose.
#[derive(Debug, Clone, Copy, Default)]
pub struct Skipped {
    /// Generated, minified and vendored files.
    pub generated_files: usize,
    /// Findings that a comment suppresses.
    pub suppressed_findings: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Scan {
    /// In order of path and position.
    pub findings: Vec<Finding>,
    /// In order of path.
    pub problems: Vec<Problem>,
    pub conventions: Vec<Convention>,
    /// The source files that were analysed, in order.
    pub files: Vec<String>,
    /// The rules that ran on at least part of the code.
    pub rules: BTreeSet<String>,
    pub skipped: Skipped,
    /// The fingerprints of the findings that an instruction file bans.
    pub banned: BTreeSet<u64>,
    /// How many files import each file. Filled only by a scan that is to be ranked.
    pub importers: BTreeMap<String, u32>,
}
