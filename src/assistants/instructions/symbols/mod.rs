//! Reads the names that a file bans: "never raise `HTTPException`".
//!
//! A ban is taken only if all of it can be checked. One with a condition or a purpose is left alone.

mod names;
mod wording;

use std::ops::Range;

use names::{symbol, usage};

use super::document::Kind;
use super::files::InstructionFile;
use super::language::tokens;
use super::language::{self, Attitude, Reading, Support};
use super::passages;
use super::phrasebook::{Phrasebook, Role};
use super::qualifiers::Passage;
use super::scope::{Area, Scope};
use super::stances;
use crate::model::{Related, Usage};
use crate::workspace::{Workspace, paths};

#[derive(Debug, Clone)]
pub struct SymbolBan {
    /// A dotted name, a module, or a decorator with its `@`.
    pub symbol: String,
    pub usage: Usage,
    /// The instruction calls it a package or a library.
    pub is_package: bool,
    pub message: String,
    pub source: Related,
    pub(super) scope: Scope,
    /// The other names in the instruction. The code that defines one of them has to use the banned name.
    pub(super) alternatives: Vec<String>,
    /// The folder that the instruction seems to be about, without saying that it holds only there.
    pub(super) subject: Option<String>,
    /// The text around it sets limits that cannot be placed in the code.
    pub(super) is_doubtful: bool,
}

impl SymbolBan {
    pub fn covers(&self, path: &str) -> bool {
        self.scope.covers(path)
    }
}

pub fn read(workspace: &Workspace, phrasebook: &Phrasebook, file: &InstructionFile) -> Vec<SymbolBan> {
    let mut bans: Vec<SymbolBan> = Vec::new();
    for (index, block) in file.document.blocks.iter().enumerate() {
        if block.is_code()
            || !block.text.contains('`')
            || file.on_demand
            || file.managed.contains(&block.line)
        {
            continue;
        }
        for (offset, text) in passages::parts(&file.document, index) {
            let tokens = tokens::prose(&text);
            let passage = Passage { workspace, file, block, text: &text, tokens: &tokens };
            let spans = tokens::spans(&tokens);
            if !spans.iter().any(|span| symbol(tokens::source(&text, &tokens[span.clone()])).is_some()) {
                continue;
            }
            let readings = language::read(&tokens, &spans, passages::frame(&file.document, block, offset));
            for (span, reading) in spans.iter().zip(&readings) {
                let Some(mut ban) = ban(passage, offset, span, reading) else { continue };
                let habits = phrasebook
                    .mentions(&tokens, |rule| stances::is_topical(workspace, phrasebook, file, block, rule));
                let is_habit = habits.iter().any(|habit| {
                    habit.role == Role::Old && habit.range.start < span.end && span.start < habit.range.end
                });
                let others = spans
                    .iter()
                    .zip(&readings)
                    .filter(|(_, other)| other.attitude != Some(Attitude::Against));
                add_alternatives(passage, &mut ban, others.map(|(span, _)| span));
                add_exceptions(passage, index, &mut ban);
                // A file that spells the prefix out tells the two apart.
                let prefixed = format!("node:{}", ban.symbol);
                if file.text.contains(&prefixed) || file.text.contains("`node:`") {
                    ban.alternatives.push(prefixed);
                }
                let is_repeated = bans
                    .iter()
                    .any(|other| other.symbol == ban.symbol && other.scope.place == ban.scope.place);
                if !is_habit && !is_repeated && !ban.alternatives.contains(&ban.symbol) {
                    bans.push(ban);
                }
            }
        }
    }
    bans
}

fn ban(passage: Passage, offset: usize, span: &Range<usize>, reading: &Reading) -> Option<SymbolBan> {
    let Passage { tokens, file, block, text, .. } = passage;
    let is_firm = !matches!(reading.support, Support::Preference | Support::Loose)
        && !reading.descriptive
        && !reading.restricted;
    (reading.attitude == Some(Attitude::Against) && is_firm).then_some(())?;
    let written = tokens::source(text, &tokens[span.clone()]);
    let (name, shape) = symbol(written)?;
    let before = tokens.get(reading.governed_from..span.start)?;
    // In "`x` from `module`" the module only tells which `x` is meant.
    let is_origin =
        before.len() > 1 && before[before.len() - 1].is_any("from") && before[before.len() - 2].is_code();
    let limits = passage.qualifiers(span, reading);
    let cue = &tokens[reading.governed_from.saturating_sub(1)];
    let is_removal = reading.support != Support::Verdict
        && cue.is_any("without missing skip omit drop forget fix remove delete with unnecessary unneeded needless redundant");
    let has_condition = file
        .document
        .leads(block)
        .any(|lead| lead.words_around(0).split(' ').any(|word| matches!(word, "when" | "if" | "for")));
    if !wording::leads_straight_to(tokens, span, reading)
        || is_origin
        || is_removal
        || limits.conditional
        || limits.unclear
        || has_condition
        || passage.path(written).is_some() && shape != Usage::Import && name.contains(['.', '/'])
    {
        return None;
    }
    if !wording::is_general(tokens, span, reading) {
        return None;
    }
    let verbs = tokens[reading.clause.start..span.start]
        .iter()
        .rev()
        .chain(&tokens[span.end..reading.clause.end.max(span.end)]);
    let verb = verbs.filter_map(usage).next();
    // "`a`, not `b`" and "no `b`" are as often about values and options as about code.
    let is_evident = shape != Usage::Any
        || verb.is_some()
        || name.contains('.')
        || name.contains(char::is_uppercase) && name.contains(char::is_lowercase);
    let is_lower_word = !name.contains(|c: char| c.is_uppercase() || c == '.');
    let usage = match verb.filter(|verb| *verb != Usage::Any).unwrap_or(shape) {
        _ if shape == Usage::Import => Usage::Import,
        _ if name.starts_with('@') => Usage::Any,
        Usage::Any
            if is_lower_word
                && !name.contains('_')
                && !matches!(name.as_str(), "eval" | "exec" | "fetch" | "alert") =>
        {
            Usage::Import
        }
        usage => usage,
    };
    (is_evident || usage == Usage::Import).then_some(())?;
    // A plain word is the name of many things besides the project's own package.
    let is_guess = usage == Usage::Import && shape != usage && verb != Some(usage);
    let is_own = || {
        passage.workspace.resolve_python(&paths::join(&file.scope.folder, "_.py"), &name).is_some()
            || passage.path(&name).is_some()
    };
    let mut place = limits.place;
    if place.inside.is_empty() {
        place.inside.extend(passage.section());
    }
    if place.inside.iter().any(|area| matches!(area, Area::Named(_))) && !place.inside.contains(&Area::Tests)
    {
        // The test of a component is no component.
        place.outside.push(Area::Tests);
    }
    let line = block.line_at(offset) + text[..tokens[span.start].start].matches('\n').count() as u32;
    Some(SymbolBan {
        symbol: limits.module.map_or(name.clone(), |module| format!("{module}.{name}")),
        usage,
        is_package: usage == Usage::Import
            && tokens.get(span.end).is_some_and(|next| next.is_any("package library dependency")),
        message: format!("{} bans `{written}`", file.path),
        source: Related {
            path: file.path.clone(),
            line,
            message: passages::one_line(&passages::quote(passage, reading)),
        },
        scope: file.scope.at(place),
        alternatives: Vec::new(),
        subject: passage.subject(reading),
        is_doubtful: is_guess && is_own() || wording::is_doubtful(passage, span, reading),
    })
}

/// Notes the names that the instruction offers, and exempts the files and packages that it points to.
fn add_alternatives<'a>(
    passage: Passage,
    ban: &mut SymbolBan,
    spans: impl Iterator<Item = &'a Range<usize>>,
) {
    for span in spans {
        let written = tokens::source(passage.text, &passage.tokens[span.clone()]);
        let is_scope = |path: &String| ban.scope.place.inside.contains(&Area::Path(path.clone()));
        match passage.path(written).filter(|path| path.contains(['/', '.']) && !is_scope(path)) {
            Some(path) => ban.scope.place.outside.push(Area::Path(path)),
            None => ban.alternatives.extend(symbol(written).map(|(name, _)| name)),
        }
    }
}

/// Reads the later blocks of the section that start with "Exception:" and name the symbol.
fn add_exceptions(passage: Passage, index: usize, ban: &mut SymbolBan) {
    let later = passage.file.document.blocks[index + 1..].iter();
    for block in later.take_while(|block| !matches!(block.kind, Kind::Heading(_))) {
        let label = block.text.split_once(':').map_or("", |(label, _)| label).to_lowercase();
        let names_it = |(_, span): (usize, &str)| symbol(span).is_some_and(|(name, _)| name == ban.symbol);
        let is_exception = matches!(
            label.trim_start_matches("the ").trim_start_matches("only ").trim_start_matches("one "),
            "exception" | "exceptions"
        );
        if is_exception && block.spans().any(names_it) {
            let places: Vec<Area> =
                block.spans().filter_map(|(_, span)| passage.path(span)).map(Area::Path).collect();
            // A use in a test or a script is a note as it is.
            let is_for_asides = tokens::prose(&block.text).iter().any(|token| token.is_any("tests scripts"));
            ban.is_doubtful |= places.is_empty() && !is_for_asides;
            ban.scope.place.outside.extend(places);
        }
    }
}
