//! Counts how many files import each file, over the whole project whatever was scanned.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::files::Entries;
use crate::link::Project;
use crate::syntax::{Language, import_specifiers};
use crate::workspace::paths;

pub fn count(project: &Project, entries: &Entries) -> BTreeMap<String, u32> {
    let sources: Vec<&String> = project
        .workspace
        .files()
        .iter()
        .filter(|path| Language::of(path).is_some() && !Language::is_javascript(path))
        .collect();
    let mut counts = BTreeMap::new();
    let parts: Vec<_> = sources.par_chunks(256).map(|part| count_part(project, entries, part)).collect();
    for (path, count) in parts.into_iter().flatten() {
        *counts.entry(path).or_default() += count;
    }
    counts
}

fn count_part(project: &Project, entries: &Entries, sources: &[&String]) -> FxHashMap<String, u32> {
    let mut counts = FxHashMap::default();
    // Neighbours import much the same, and get the same files for it.
    let mut resolved: FxHashMap<String, Option<String>> = FxHashMap::default();
    let mut neighbours = None;
    for path in sources {
        let Some(language) = Language::of(path) else { continue };
        let group = Some((paths::parent(path), language == Language::Python));
        if std::mem::replace(&mut neighbours, group) != group {
            resolved.clear();
        }
        let specifiers = match entries.binary_search_by_key(&path.as_str(), |entry| entry.0) {
            Ok(index) => Cow::from(&entries[index].1.imports),
            Err(_) => project
                .workspace
                .read(path)
                .map(|source| import_specifiers(language, &source.text))
                .unwrap_or_default()
                .into(),
        };
        let resolve = |specifier: &String| {
            project.resolve(path, specifier).or_else(|| {
                let (module, _) = specifier.rsplit_once('.').filter(|_| language == Language::Python)?;
                project.resolve(
                    path,
                    if module.trim_matches('.').is_empty() { &specifier[..=module.len()] } else { module },
                )
            })
        };
        for specifier in specifiers.iter() {
            if !resolved.contains_key(specifier) {
                resolved.insert(specifier.clone(), resolve(specifier));
            }
        }
        let targets = specifiers.iter().filter_map(|specifier| resolved.get(specifier)?.as_ref());
        let mut imported: Vec<&String> = targets.filter(|target| target != path).collect();
        imported.sort_unstable();
        imported.dedup();
        imported.into_iter().for_each(|target| *counts.entry(target.clone()).or_default() += 1);
    }
    counts
}
