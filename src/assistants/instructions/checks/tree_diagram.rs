//! The part of `context/stale-path` that reads folder trees drawn in a fence.

use super::super::document::Block;
use super::super::files::InstructionFile;
use super::stale_path::{is_made_locally, is_placeholder};
use super::{Check, has_word};
use crate::model::Finding;
use crate::workspace::paths;

struct Entry<'a> {
    /// From the tree's root.
    path: String,
    line: u32,
    remark: &'a str,
}

/// A tree counts as a picture of the project if two in three of its entries exist.
pub fn run(check: &Check, file: &InstructionFile, block: &Block) -> Vec<Finding> {
    let heading = file.document.headings(block).next().map(|heading| heading.text.to_lowercase());
    if heading.is_some_and(|text| super::has_word(&text, "recommended suggested proposed planned")) {
        return Vec::new();
    }
    let (workspace, entries) = (check.workspace, entries(block));
    let exists = |path: &str| workspace.has_file(path) || workspace.has_dir(path);
    let title = block.text.split_whitespace().next().unwrap_or_default();
    let bases = paths::upwards(&file.scope.folder)
        .flat_map(|base| [paths::normalize(base, title), Some(base.to_owned())]);
    let count = |base: &str| entries.iter().filter(|entry| exists(&paths::join(base, &entry.path))).count();
    let best = bases.flatten().map(|base| (count(&base), base)).max();
    let Some((_, base)) = best.filter(|(found, _)| *found >= 3 && found * 3 >= entries.len() * 2) else {
        return Vec::new();
    };
    // A tree that says where to put things shows folders that the first such file will make.
    let is_plan = file.document.leads(block).take(1).any(|lead| {
        has_word(&lead.text.to_lowercase(), "save saved put place placed create created example e.g")
    });
    let findings = entries.iter().filter_map(|entry| {
        let path = paths::join(&base, &entry.path);
        let is_excused = is_plan && !check.was_removed(&path)
            || is_made_locally(&path)
            || workspace.is_unseen(&path)
            || has_word(
                &entry.remark.to_lowercase(),
                "generated gitignored ignored optional planned future created if e.g example",
            );
        let is_stale = !exists(&path) && !is_excused && workspace.has_dir(paths::parent(&path));
        is_stale.then(|| check.finding(file, entry.line, &path, format!("`{path}` does not exist")))
    });
    findings.collect()
}

fn entries(block: &Block) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    let mut above: Vec<(usize, &str)> = Vec::new();
    for (text, line) in block.text.lines().zip(block.line..) {
        let Some((indent, rest)) = text.split_once(['├', '└']) else {
            // A second root: its entries cannot be placed.
            if !entries.is_empty() && text.starts_with(|c: char| !c.is_whitespace() && c != '│') {
                break;
            }
            continue;
        };
        let rest = rest.trim_start_matches(['─', ' ', '\u{a0}']);
        let (name, remark) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        let depth = indent.chars().count();
        above.retain(|(outer, _)| *outer < depth);
        above.push((depth, name.trim_end_matches('/')));
        let path = above.iter().map(|(_, name)| *name).collect::<Vec<_>>().join("/");
        if !is_placeholder(&path) && path.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
            entries.push(Entry { path, line, remark });
        }
    }
    entries
}
