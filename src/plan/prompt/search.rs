//! Finds code of a kind, nearest to the work first.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use anyhow::Result;
use regex::Regex;

use super::Sources;
use super::library::Probe;
use super::quote::Quote;
use crate::model::Severity;
use crate::syntax::{Language, Node};
use crate::workspace::{Zone, is_generated, is_test, paths};

/// How many matches of one file are tried. After five times as many with old habits, the search settles.
const PATIENCE: usize = 40;

/// What the work is about.
#[derive(Default)]
pub struct Focus {
    pub paths: Vec<String>,
    /// The stems of the words in the user's task.
    pub words: Vec<String>,
}

impl Focus {
    pub fn new(paths: &[String], task: &str) -> Self {
        let words = task.split(|c: char| !c.is_alphanumeric()).filter(|word| word.len() > 3);
        Self {
            paths: paths.to_vec(),
            words: words.map(|word| word.to_lowercase().trim_end_matches('s').to_owned()).collect(),
        }
    }

    pub fn mentions(&self, text: &str) -> usize {
        let text = text.to_lowercase();
        self.words.iter().filter(|word| text.contains(word.as_str())).count()
    }

    pub fn nearness(&self, path: &str) -> usize {
        self.paths.iter().map(|own| paths::shared_depth(own, path)).max().unwrap_or(0)
    }
}

impl Sources<'_> {
    /// Where the probe wants examples, those with an old habit come last, and only if there are no others.
    pub(super) fn search(&self, probe: &Probe, focus: &Focus) -> Result<Vec<Quote>> {
        let (pattern, path_pattern) =
            (Regex::new(&format!("(?m){}", probe.pattern))?, Regex::new(&probe.path)?);
        let is_python = |path: &str| Language::of(path).map(|language| language == Language::Python);
        let targets = self.workspace.files().iter().filter(|path| self.workspace.is_target(path));
        let languages: BTreeSet<bool> = targets.filter_map(|path| is_python(path)).collect();
        let is_candidate = |path: &&String| {
            let is_spoken = is_python(path).is_none_or(|language| languages.contains(&language));
            is_spoken && path_pattern.is_match(path) && is_test(path) == probe.in_tests
        };
        let mut files: Vec<&String> = self.workspace.files().iter().filter(is_candidate).collect();
        if probe.newest_first {
            files.reverse();
        }
        files.sort_by_cached_key(|path| {
            let importers = self.report.scan.importers.get(*path).copied().unwrap_or(0);
            let is_loose = self.workspace.zone(path) == Zone::Loose && !probe.in_tests;
            let depth = if probe.in_tests { path.matches('/').count() } else { 0 };
            (
                Reverse(focus.nearness(path)),
                is_loose,
                Reverse(focus.mentions(paths::file_name(path))),
                depth,
                Reverse(importers),
            )
        });
        let (mut found, mut tainted) = (Vec::new(), Vec::new());
        for path in files {
            let mut in_file = 0;
            for mut quote in self.matches(path, &pattern, probe, focus) {
                quote.remark = self.caution(&quote);
                if probe.is_example && !quote.remark.is_empty() {
                    tainted.push(quote);
                } else if in_file < probe.each_file.max(1) {
                    found.push(quote);
                    in_file += 1;
                }
            }
            if found.len() >= probe.most || tainted.len() > 5 * PATIENCE {
                break;
            }
        }
        Ok((if found.is_empty() { tainted } else { found }).into_iter().take(probe.most).collect())
    }

    /// A warning for an excerpt that holds findings, since an assistant copies what it is shown.
    pub(super) fn caution(&self, quote: &Quote) -> String {
        let findings = self.report.findings.iter().map(|ranked| &ranked.finding);
        let inside = findings.filter(|it| {
            quote.covers(&it.path, it.span.line) && it.blocked_by.is_none() && it.severity > Severity::Note
        });
        let rules: BTreeSet<String> = inside.map(|finding| format!("`{}`", finding.rule)).collect();
        if rules.is_empty() {
            return String::new();
        }
        format!("Do not copy its old habits: {}.", Vec::from_iter(rules).join(", "))
    }

    fn matches(&self, path: &str, pattern: &Regex, probe: &Probe, focus: &Focus) -> Vec<Quote> {
        let Ok(source) = self.workspace.read(path) else { return Vec::new() };
        let is_made = || self.workspace.is_marked_generated(path) || is_generated(path, &source.text);
        if !pattern.is_match(&source.text) || !probe.newest_first && is_made() {
            return Vec::new();
        }
        let mut starts: Vec<usize> = pattern
            .find_iter(&source.text)
            .map(|found| found.end() - found.as_str().trim_start().len())
            .collect();
        starts.sort_by_cached_key(|start| {
            Reverse(focus.mentions(source.text[*start..].lines().next().unwrap_or_default()))
        });
        let module = self.linker.module(path);
        let quote = |start: usize| match module {
            Some(module) if module.is_comment_at(start) => None,
            Some(module) => {
                self.quote(Some(module.node_at(start)).filter(|node| is_code(*node))?, probe.extent)
            }
            None => self.quote_block(path, &source.text, start),
        };
        let mut seen = BTreeSet::new();
        starts.into_iter().take(PATIENCE).filter_map(quote).filter(|quote| seen.insert(quote.line)).collect()
    }
}

fn is_code(node: Node) -> bool {
    !node.is_root() && !node.kind().contains("string") && !node.is("jsx_text")
}
