//! The skim's search: which regions of a file each rule needs to see.

use std::collections::BTreeMap;

use aho_corasick::{AhoCorasick, AhoCorasickKind, Input, MatchKind};
use rustc_hash::FxHashMap;

use super::definition::{Definition, Scope};
use crate::syntax::{Module, Region, is_word_byte, occurrences};

/// The trigger words of all rules of one language, searched in one pass.
pub struct Triggers {
    searcher: AhoCorasick,
    /// For each text that is searched, the words that it starts with.
    words: Vec<Vec<Word>>,
}

struct Word {
    rules: Vec<usize>,
    length: usize,
    bounded_before: bool,
    bounded_after: bool,
}

/// The rules that want each region, or nothing when the whole file is wanted.
pub type Selection = Option<BTreeMap<Region, Vec<usize>>>;

impl Triggers {
    pub fn new<'a>(rules: impl Iterator<Item = (usize, &'a Definition)>) -> Self {
        let mut by_word: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (rule, definition) in rules {
            definition.hints.triggers.iter().for_each(|word| by_word.entry(word).or_default().push(rule));
        }
        let stem = |word: &'a str| {
            word.strip_suffix('*')
                .filter(|stem| stem.bytes().last().is_some_and(is_word_byte))
                .unwrap_or(word)
        };
        let stems: Vec<&str> = by_word.keys().map(|word| stem(word)).collect();
        // Only a search for the longest match is vectorised, so the shorter ones are derived from it.
        let searcher = AhoCorasick::builder()
            .match_kind(MatchKind::LeftmostLongest)
            .kind(Some(AhoCorasickKind::DFA))
            .build(&stems)
            .expect("trigger words are few and short");
        let starting = |text: &&str| {
            let words = by_word.iter().filter(|(word, _)| text.starts_with(stem(word)));
            let words = words.map(|(word, rules)| Word {
                rules: rules.clone(),
                length: stem(word).len(),
                bounded_before: word.bytes().next().is_some_and(is_word_byte),
                bounded_after: word.bytes().last().is_some_and(is_word_byte),
            });
            words.collect()
        };
        Self { searcher, words: stems.iter().map(starting).collect() }
    }

    /// Picks the regions of a skimmed module for `rules`, and joins the functions that are wanted whole.
    pub fn select(&self, module: &mut Module, rules: &[usize], definitions: &[Definition]) -> Selection {
        let hints = |rule: usize| &definitions[rule].hints;
        let mut wanted = vec![false; definitions.len()];
        for &rule in rules {
            let mentions = &hints(rule).mentions;
            wanted[rule] = mentions.is_empty() || mentions.iter().any(|text| module.text.contains(text));
        }
        let mut hits = self.hits(module, &wanted);
        for &rule in rules.iter().filter(|&&rule| wanted[rule] && hints(rule).triggers.is_empty()) {
            if matches!(hints(rule).scope, Scope::File | Scope::Comment) {
                return None;
            }
            hits.extend(module.regions().map(|region| (module.region_range(region).start, rule)));
        }
        for &(at, rule) in &hits {
            match hints(rule).scope {
                Scope::File => return None,
                Scope::Function => module.join_function_at(at),
                Scope::Statement | Scope::Comment => {}
            }
        }
        let mut selection: BTreeMap<Region, Vec<usize>> = BTreeMap::new();
        for (at, rule) in hits {
            let region = module.region_at(at);
            let is_comment = matches!(region, Region::Comment(_));
            if is_comment == (hints(rule).scope == Scope::Comment) && region != Region::FILE {
                let rules = selection.entry(region).or_default();
                if !rules.contains(&rule) {
                    rules.push(rule);
                }
            }
        }
        selection.retain(|&region, rules| {
            if module.is_python() && is_docstring(module.region_text(region)) {
                return false;
            }
            let text = std::cell::LazyCell::new(|| module.region_excerpt(region));
            rules.retain(|&rule| hints(rule).shape.as_ref().is_none_or(|shape| shape.fits(&text)));
            !rules.is_empty()
        });
        Some(selection)
    }

    /// Each offset of a trigger word, or of a name that an import gives it, with its rule.
    fn hits(&self, module: &Module, wanted: &[bool]) -> Vec<(usize, usize)> {
        let (text, bytes) = (module.text.as_str(), module.text.as_bytes());
        let mut hits = Vec::new();
        let mut aliases: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        let next = |from: usize| self.searcher.find(Input::new(text).span(from..text.len()));
        let longest = std::iter::successors(next(0), |found| next(found.start() + 1));
        let words = longest.flat_map(|found| {
            self.words[found.pattern().as_usize()].iter().map(move |word| (found.start(), word))
        });
        for (start, word) in words {
            let end = start + word.length;
            let joined_before = start > 0 && is_word_byte(bytes[start - 1]);
            let joined_after = bytes.get(end).copied().is_some_and(is_word_byte);
            if (word.bounded_before && joined_before) || (word.bounded_after && joined_after) {
                continue;
            }
            let rules = || word.rules.iter().copied().filter(|&rule| wanted[rule]);
            if rules().next().is_none() {
                continue;
            }
            hits.extend(rules().map(|rule| (start, rule)));
            if word.bounded_before
                && !matches!(&text[start..end], "import" | "from" | "as" | "const" | "type")
            {
                for alias in local_names(module, start, end) {
                    aliases.entry(alias).or_default().extend(rules());
                }
            }
        }
        for (alias, mut rules) in aliases {
            rules.sort_unstable();
            rules.dedup();
            hits.extend(
                occurrences(text, 0..text.len(), alias)
                    .flat_map(|at| rules.iter().map(move |&rule| (at, rule))),
            );
        }
        hits
    }
}

/// If the word at `start..end` is imported, or is the module imported from, the names that this binds.
pub fn local_names(module: &Module, start: usize, end: usize) -> Vec<&str> {
    let region @ Region::Statement(_) = module.region_at(start) else { return Vec::new() };
    let range = module.region_range(region);
    let Some((before, after)) = module.text.get(range.start..start).zip(module.text.get(end..range.end))
    else {
        return Vec::new();
    };
    let is_import = |text: &str| text.starts_with("import") || text.starts_with("from ");
    let is_other_import = || match module.is_python() {
        true => before.len() < 200 && before.rsplit('\n').next().is_some_and(|line| line.contains("import ")),
        false => {
            range.len() < 1000
                && ["require(", "import("].iter().any(|call| module.region_text(region).contains(call))
        }
    };
    if !is_import(before) && !is_other_import() {
        return Vec::new();
    }
    let words = |text| {
        str::split(text, |c: char| !c.is_alphanumeric() && c != '_' && c != '$')
            .filter(|word| !word.is_empty())
    };
    let is_name = |word: &&str| {
        !matches!(*word, "import" | "from" | "as" | "type" | "const" | "let" | "var" | "await" | "require")
    };
    if module.is_python() && !before.contains("import") {
        return words(after.split_once("import").map_or("", |(_, names)| names)).filter(is_name).collect();
    }
    if let Some((names, _)) = before.split_once(['\'', '"']).filter(|_| !module.is_python()) {
        return words(names).filter(is_name).collect();
    }
    let rest = after.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '.').trim_start();
    let renamed = rest
        .strip_prefix("as")
        .filter(|name| name.starts_with(char::is_whitespace))
        .or(rest.strip_prefix(':'));
    renamed.and_then(|name| words(name).next()).into_iter().collect()
}

/// Whether a statement is one plain string, and so holds no code.
fn is_docstring(statement: &str) -> bool {
    let inside = statement.strip_prefix("\"\"\"").and_then(|rest| rest.strip_suffix("\"\"\""));
    inside.is_some_and(|inside| !inside.contains("\"\"\""))
}
