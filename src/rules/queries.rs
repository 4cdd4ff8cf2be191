//! Compiles the rules' queries. Each compilation has a fixed cost, so several rules share one.

use std::ops::Range;

use tree_sitter::{Query, QueryError, QueryErrorKind};

use super::definition::QueryFile;
use super::predicates::Predicate;
use crate::model::InputError;
use crate::syntax::Language;

pub struct Compiled {
    pub query: Query,
    pub patterns: Vec<Pattern>,
}

pub struct Pattern {
    /// The rule's index in the catalogue.
    pub rule: usize,
    pub predicates: Vec<Predicate>,
    /// From `(#set! category "…")`.
    pub category: Option<String>,
}

/// One query for all these rules.
pub fn compile(language: Language, files: &[(usize, &QueryFile)]) -> Result<Compiled, InputError> {
    let mut text = String::new();
    let mut starts = Vec::new();
    for (_, file) in files {
        starts.push(text.len());
        text.push_str(&for_grammar(language, &file.text));
        text.push('\n');
    }
    let locate = |offset: usize| {
        let index = starts.partition_point(|&start| start <= offset) - 1;
        (files[index].0, files[index].1, offset - starts[index])
    };
    let query = Query::new(language.tree_sitter(), &text).map_err(|error| {
        let by_row = || text.split_inclusive('\n').take(error.row).map(str::len).sum();
        let (_, file, offset) =
            locate(if error.kind == QueryErrorKind::Predicate { by_row() } else { error.offset });
        explain(language, &error, file, offset)
    })?;
    let patterns = (0..query.pattern_count()).map(|index| {
        let (rule, file, offset) = locate(query.start_byte_for_pattern(index));
        let predicates = query.general_predicates(index).iter().map(|predicate| {
            Predicate::parse(predicate, query.capture_names()).map_err(|error| {
                let at = offset + file.text[offset..].find(&*predicate.operator).unwrap_or(0);
                error.at(&file.path, &file.text, at..at + predicate.operator.len())
            })
        });
        let category = query.property_settings(index).iter().find(|setting| &*setting.key == "category");
        let category = category.and_then(|setting| setting.value.as_deref().map(str::to_owned));
        Ok(Pattern { rule, predicates: predicates.collect::<Result<_, _>>()?, category })
    });
    Ok(Compiled { patterns: patterns.collect::<Result<_, InputError>>()?, query })
}

/// Finds the mistakes in a team's query before any file is scanned.
pub fn validate(language: Language, file: &QueryFile) -> Result<(), InputError> {
    compile(language, &[(0, file)])?;
    let patterns = patterns(&file.text);
    let silent = patterns.iter().find(|range| !file.text[(*range).clone()].contains("@finding"));
    match silent.cloned().or_else(|| patterns.is_empty().then_some(0..0)) {
        Some(range) => Err(InputError::new("this query reports nothing")
            .at(&file.path, &file.text, range.start..range.start + 1)
            .help("in each pattern, capture the node to report as `@finding`")),
        None => Ok(()),
    }
}

fn explain(language: Language, error: &QueryError, file: &QueryFile, offset: usize) -> InputError {
    let grammar = language.tree_sitter();
    let word = error.message.trim_matches('"');
    let at = |message: String, length: usize| {
        InputError::new(message).at(&file.path, &file.text, offset..offset + length)
    };
    match error.kind {
        QueryErrorKind::NodeType => {
            let kinds = (0..grammar.node_kind_count() as u16).filter(|&id| grammar.node_kind_is_named(id));
            at(format!("the grammar has no node `{word}`"), word.len())
                .help("is the rule's `language` right?")
                .suggest(word, kinds.filter_map(|id| grammar.node_kind_for_id(id)))
        }
        QueryErrorKind::Field => at(format!("the grammar has no field `{word}`"), word.len())
            .help("leave the field's name out")
            .suggest(word, (1..=grammar.field_count() as u16).filter_map(|id| grammar.field_name_for_id(id))),
        QueryErrorKind::Capture => at(format!("nothing is captured as `@{word}`"), word.len())
            .help("capture a node under that name first"),
        QueryErrorKind::Structure => {
            at("no code has this shape".to_owned(), 1).help("check which nodes and fields can stand here")
        }
        QueryErrorKind::Predicate => {
            at(error.message.clone(), 1).help("a predicate looks like (#eq? @name \"text\")")
        }
        QueryErrorKind::Syntax | QueryErrorKind::Language => at("syntax error in the query".to_owned(), 1)
            .help("check that its parentheses and quotes are closed"),
    }
}

/// Blanks the patterns that only the other TypeScript grammar can hold.
fn for_grammar(language: Language, text: &str) -> String {
    let foreign = match language {
        Language::Python => return text.to_owned(),
        Language::TypeScript => "(jsx_",
        Language::Tsx => "(type_assertion",
    };
    let mut kept = text.to_owned();
    for range in patterns(text).into_iter().filter(|range| text[range.clone()].contains(foreign)) {
        let blank: String =
            text[range.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
        kept.replace_range(range, &blank);
    }
    kept
}

/// Each top-level pattern, with the captures and comments after it.
fn patterns(text: &str) -> Vec<Range<usize>> {
    let mut starts = Vec::new();
    let mut depth = 0_usize;
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        if depth == 0 && matches!(byte, b'(' | b'[' | b'"') {
            starts.push(at);
        }
        match byte {
            b'(' | b'[' => depth += 1,
            b')' | b']' => depth = depth.saturating_sub(1),
            b';' => _ = bytes.find(|(_, byte)| *byte == b'\n'),
            b'"' => {
                while let Some((_, b'\\')) = bytes.find(|(_, byte)| matches!(byte, b'"' | b'\\')) {
                    bytes.next();
                }
            }
            _ => {}
        }
    }
    let ends = starts.iter().skip(1).copied().chain([text.len()]);
    starts.iter().zip(ends).map(|(&start, end)| start..end).collect()
}
