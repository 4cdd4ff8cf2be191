//! Applies the rewrites of one file together, and checks the result.

use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_64;

use super::borrowed::Borrowed;
use super::edit::{self, Edit, Rewrite};
use super::{CHANGED, Plan, imports, unused};
use crate::link::Project;
use crate::model::Finding;
use crate::syntax::{Depth, Language, Module};

/// A file as it is saved, before and after.
pub struct Change<'f> {
    pub path: String,
    pub before: Vec<u8>,
    pub after: Vec<u8>,
    pub fixed: Vec<&'f Finding>,
}

pub fn plan<'f>(
    project: &Project,
    path: &str,
    rewrites: &[(&'f Finding, Rewrite)],
    borrowed: &Borrowed,
) -> Plan<'f> {
    let mut plan = Plan::default();
    let (mut edits, mut accepted, mut fixed) = (Vec::<Edit>::new(), Vec::new(), Vec::new());
    for (finding, rewrite) in rewrites {
        if rewrite.edits.iter().any(|new| edits.iter().any(|old| old.overlaps(new))) {
            plan.left.push((finding, "it overlaps another rewrite: run `fix` again".to_owned()));
            continue;
        }
        // Several findings may ask for the same edit.
        let new: Vec<Edit> = rewrite.edits.iter().filter(|new| !edits.contains(new)).cloned().collect();
        edits.extend(new);
        accepted.push(rewrite);
        fixed.push(*finding);
    }
    match rewritten(project, path, edits, &accepted, borrowed) {
        Ok((before, after)) => plan.changes.push(Change { path: path.to_owned(), before, after, fixed }),
        Err(reason) => plan.left.extend(fixed.into_iter().map(|finding| (finding, reason.clone()))),
    }
    plan
}

fn rewritten(
    project: &Project,
    path: &str,
    edits: Vec<Edit>,
    rewrites: &[&Rewrite],
    borrowed: &Borrowed,
) -> Result<(Vec<u8>, Vec<u8>), String> {
    let source = project.workspace.read(path).map_err(|problem| problem.reason)?;
    let hash = xxh3_64(source.text.as_bytes());
    let language =
        Language::of(path).filter(|_| rewrites.iter().all(|rewrite| rewrite.hash == hash)).ok_or(CHANGED)?;
    let parses = |text: &str| Module::new(path, text.to_owned(), language, Depth::Whole).damage().is_none();
    if !parses(&source.text) {
        return Err("the file has a syntax error".to_owned());
    }
    let skim = |text: String| Module::new(path, text, language, Depth::Skim);
    let mut text = edit::apply(&source.text, edits);
    for import in rewrites.iter().flat_map(|rewrite| &rewrite.imports).collect::<BTreeSet<_>>() {
        text = imports::add(&skim(text), import);
    }
    for name in rewrites.iter().flat_map(|rewrite| &rewrite.released).collect::<BTreeSet<_>>() {
        let is_borrowed = borrowed.contains(&(path.to_owned(), name.clone()));
        while let Some(shorter) = unused::remove(project, skim(text.clone()), name, is_borrowed) {
            text = shorter;
        }
    }
    if !parses(&text) {
        return Err("the result would not parse, which is a bug in oldhabits".to_owned());
    }
    Ok((source.encode(&source.text)?, source.encode(&text)?))
}
