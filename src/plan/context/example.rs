//! Picks the file that a line of the block points to.

use std::collections::BTreeSet;

use super::Facts;
use crate::model::{Finding, Rule};
use crate::workspace::{self, paths};

const GOOD: &str = " Follow `";
const BAD: &str = " Do not copy `";

/// A file that has the new form and not the old or, failing that, one that has the old.
/// The `earlier` sentence stays while it is true, so that the block does not change for nothing.
pub fn sentence(facts: &Facts, rule: &Rule, findings: &[&Finding], earlier: &str) -> String {
    let with_habit: BTreeSet<&str> = findings.iter().map(|finding| finding.path.as_str()).collect();
    let forms = rule.phrases.get("model").map_or(&[][..], Vec::as_slice);
    let shows_new_form = |path: &str| {
        let is_code = |line: &&str| !line.trim_start().starts_with(['#', '/', '*']);
        let has_form = |text: &str| {
            text.lines().filter(is_code).any(|line| forms.iter().any(|form| line.contains(form)))
        };
        !forms.is_empty()
            && !with_habit.contains(path)
            && facts.workspace.read(path).is_ok_and(|source| has_form(&source.text))
    };
    let named = |lead: &str| earlier.strip_prefix(lead)?.strip_suffix("`.");
    if named(GOOD).is_some_and(shows_new_form) || named(BAD).is_some_and(|path| with_habit.contains(path)) {
        return earlier.to_owned();
    }
    // A name is repository text that an assistant will read, so only a plain one is quoted.
    let is_plain = |path: &&str| path.chars().all(|c| c.is_alphanumeric() || "/._-[]()@+".contains(c));
    let Some(&worst) = with_habit
        .iter()
        .filter(|path| is_plain(path))
        .min_by_key(|path| (workspace::is_test(path), path.len()))
    else {
        return String::new();
    };
    let is_python = |path: &str| paths::extension(path).starts_with("py");
    let is_alike = |path: &&str| {
        is_python(path) == is_python(worst) && workspace::is_test(path) == workspace::is_test(worst)
    };
    let mut candidates: Vec<&str> =
        facts.scan.files.iter().map(String::as_str).filter(is_alike).filter(is_plain).collect();
    candidates.sort_by_key(|path| (usize::MAX - paths::shared_depth(path, worst), path.len()));
    match candidates.into_iter().find(|path| shows_new_form(path)) {
        Some(path) => format!("{GOOD}{path}`."),
        None => format!("{BAD}{worst}`."),
    }
}
