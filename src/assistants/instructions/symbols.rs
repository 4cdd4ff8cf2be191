//! Reads the names that a file bans: "never raise `HTTPException`".
//!
//! A ban is taken only if all of it can be checked. One with a condition or a purpose is left alone.

use std::ops::Range;

use super::document::Kind;
use super::files::InstructionFile;
use super::language::tokens::{self, Token};
use super::language::{self, Attitude, Reading, Support};
use super::passages;
use super::phrasebook::{Phrasebook, Role};
use super::qualifiers::Passage;
use super::scope::{Area, Scope};
use super::stances;
use crate::model::{Related, Usage};
use crate::workspace::Workspace;

/// Words that may stand between the verb and the name.
const BEFORE_NAME: &str = "use using uses call calling calls import importing imports raise raising throw throwing \
    invoke instantiate add introduce reach for rely on depend the a an any new raw bare plain global native builtin \
    built in direct directly ever or and nor , / from to of deprecated legacy old stdlib standard library package \
    module hook function verwende keine nie 使 用";
/// Words that may stand in the order that a ban is opposed to.
const BEFORE_CONTRAST: &str = "always instead rather not do we you should must please only our shared project wrapper \
    helper client class but in place over everywhere";
/// Keywords, built-in types and tools, which instructions set in back-ticks too.
const NOT_SYMBOLS: &str = "any unknown never void null undefined none true false str int float bool bytes dict list set \
    tuple object string number boolean type interface enum class function var let const as is in if else for while try \
    except catch finally with async await return yield import export default require new this self super global lambda \
    assert pass raise throw delete switch namespace main master id name data value error npm npx pnpm yarn bun bunx pip \
    uv poetry git make python python3 node cd rm mv cat grep sed sudo docker tsc pytest ruff black mypy eslint jest";
const FILE_ENDINGS: &str =
    "py ts tsx js jsx mjs cjs json md mdx yml yaml toml lock txt env css html sh sql ini cfg";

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
    let is_plain = |token: &Token| {
        token.is_code()
            || token.is_any(BEFORE_NAME)
            || token.is_any(". js")
            || token.text.starts_with(char::is_uppercase)
    };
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
    if !before.iter().all(is_plain)
        || is_origin
        || is_removal
        || limits.conditional
        || limits.unclear
        || has_condition
        || passage.path(written).is_some() && shape != Usage::Import && name.contains(['.', '/'])
    {
        return None;
    }
    if !is_general(tokens, span, reading) {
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
    let mut place = limits.place;
    if place.inside.is_empty() {
        place.inside.extend(passage.section());
    }
    if place.inside.iter().any(|area| matches!(area, Area::Named(_))) && !place.inside.contains(&Area::Tests)
    {
        // The test of a component is no component.
        place.outside.push(Area::Tests);
    }
    let earlier = &text[..tokens[span.start].start];
    let line = block.line_at(offset) + earlier.matches('\n').count() as u32;
    // A long passage has the limits that a remark in brackets lacks.
    let is_passing =
        text.len() > stances::LONG_PASSAGE && earlier.matches('(').count() > earlier.matches(')').count();
    let is_combined =
        tokens[..span.start].last().into_iter().chain(tokens.get(span.end)).any(|token| token.is_any("+"));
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
        is_doubtful: is_passing || is_combined || is_about_its_label(tokens, reading),
    })
}

/// "Queue workers: use typed stubs, not `fetch()`" tells how to reach those. A label such as "Logging" is a topic.
fn is_about_its_label(tokens: &[Token], reading: &Reading) -> bool {
    let label = tokens.iter().take(5).position(|token| token.is_any(":")).map(|end| &tokens[..end]);
    let names_things = matches!(label, Some([_, .., last]) if last.word.ends_with('s'));
    let before = &tokens[..reading.governed_from];
    let is_contrast =
        matches!(before, [.., lead, cue] if cue.is_any("of than") || lead.is_any(",") && cue.is_any("not"));
    names_things && is_contrast && tokens::spans(tokens).len() == 1
}

/// Whether the rest of the sentence leaves the ban as wide as it sounds.
///
/// "Use `a`, not `b`" bans `b`, but "query hidden rows with `a`, not `b`" only says what to do with hidden rows.
fn is_general(tokens: &[Token], span: &Range<usize>, reading: &Reading) -> bool {
    let start = reading.sentence.start;
    let cue = reading.governed_from.checked_sub(1).filter(|&cue| cue >= start);
    let label =
        (start..span.start).find(|&at| tokens[at].is_any(":") && at < start + 4).map_or(start, |at| at + 1);
    let lead = tokens.get(label..cue.unwrap_or(label)).unwrap_or_default();
    let has_own_verb =
        tokens[reading.governed_from.min(span.start)..span.start].iter().any(|token| usage(token).is_some());
    let is_opposed = !has_own_verb && lead.iter().any(Token::is_code);
    let is_plain = |token: &Token| {
        token.is_code() || !token.is_word() || token.is_any(BEFORE_NAME) || token.is_any(BEFORE_CONTRAST)
    };
    match reading.support {
        Support::Order if is_opposed => {
            lead.iter().any(|token| usage(token).is_some()) && lead.iter().all(is_plain)
        }
        Support::Order => !lead.iter().any(|token| token.is_any("so then otherwise")),
        Support::Later => tokens[start..span.start].iter().all(is_plain) && tokens.len() < span.end + 12,
        _ => true,
    }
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

fn usage(verb: &Token) -> Option<Usage> {
    let verbs = [
        ("raise raising raised throw throwing thrown", Usage::Raise),
        ("call calling calls called invoke instantiate", Usage::Call),
        ("import importing imports imported", Usage::Import),
        ("use using uses used", Usage::Any),
    ];
    verbs.into_iter().find(|(words, _)| verb.is_any(words)).map(|(_, usage)| usage)
}

/// The name in a code span, and the use that its form shows.
fn symbol(written: &str) -> Option<(String, Usage)> {
    let words: Vec<&str> = written
        .split_whitespace()
        .map(|word| word.trim_matches(['"', '\'', ';', '{', '}']))
        .filter(|word| !word.is_empty())
        .collect();
    let (text, usage) = match words.as_slice() {
        ["from", module, "import", name] if *name != "*" => {
            return Some((format!("{module}.{name}"), Usage::Import));
        }
        ["import", _, "from", module] if !written.contains('{') => (*module, Usage::Import),
        ["import", name, "from", module] => return Some((format!("{module}.{name}"), Usage::Import)),
        ["import", module] => (*module, Usage::Import),
        ["raise" | "throw", name] | ["throw", "new", name] => (*name, Usage::Raise),
        ["new" | "await", name] => (*name, Usage::Call),
        [name] if name.contains('/') || name.contains('-') => (*name, Usage::Import),
        [name] if name.ends_with(')') => (*name, Usage::Call),
        [name] => (*name, Usage::Any),
        _ => return None,
    };
    // With arguments, the ban is on those.
    let name = ["()", "(...)", "(…)"].iter().find_map(|call| text.strip_suffix(call)).unwrap_or(text);
    let is_module = usage == Usage::Import;
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || matches!(c, '_' | '@'))
        && name.chars().skip(1).all(|c| {
            c.is_ascii_alphanumeric()
                || matches!(c, '_' | '.')
                || is_module && matches!(c, '@' | '/' | '-' | ':')
        })
        && !name.ends_with(['.', '/', '-']);
    let is_listed =
        |list: &str, word: &str| list.split_whitespace().any(|listed| listed.eq_ignore_ascii_case(word));
    let is_file = usage != Usage::Call
        && name != "process.env"
        && name.rsplit_once('.').is_some_and(|(_, end)| is_listed(FILE_ENDINGS, end));
    let is_keyword = usage != Usage::Raise && NOT_SYMBOLS.split_whitespace().any(|word| word == name)
        || matches!(name, "None" | "True" | "False");
    (is_name && name.len() > 1 && !is_file && !is_keyword).then(|| (name.to_owned(), usage))
}
