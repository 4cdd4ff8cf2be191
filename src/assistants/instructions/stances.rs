//! Reads which habits a file bans and which it allows.

use std::collections::BTreeMap;

use super::document::{Block, Kind};
use super::files::InstructionFile;
use super::language::{self, Attitude, Frame, Reading, Support, tokens};
use super::phrasebook::{Mention, Phrasebook, Role};
use super::qualifiers::{Passage, Qualifiers};
use super::scope::{Area, Place, Scope};
use super::{examples, passages};
use crate::model::{Rule, Stance};
use crate::workspace::Workspace;

/// Words that make a long sentence, or a section, a rule and not a description.
const GENERAL: &str = "all every each everywhere throughout only modern style syntax convention conventions \
    rules standards guidelines typing annotation written need needs";

const FIRM: &str = "always full fully complete mandatory required require everything functions function public \
    exported parameters signatures instead not never";

pub const LONG_PASSAGE: usize = 200;

/// How plainly a stance is taken. Of two opposite ones in a file, the plainer holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Force {
    /// By an example, or by a remark on old code.
    Hinted,
    /// By naming the new form.
    Implied,
    /// By asking for one form, or by forbidding the new one.
    Stated,
    /// By forbidding the habit.
    Outright,
}

#[derive(Debug, Clone)]
pub struct Statement {
    pub rule: String,
    pub stance: Stance,
    pub force: Force,
    pub path: String,
    pub line: u32,
    /// The sentence, on one line.
    pub text: String,
    pub scope: Scope,
    /// `oldhabits context` wrote it.
    pub managed: bool,
}

impl Statement {
    pub fn new(
        file: &InstructionFile,
        rule: &Rule,
        (stance, force): (Stance, Force),
        line: u32,
        text: &str,
    ) -> Self {
        Self {
            rule: rule.id.clone(),
            stance,
            force,
            path: file.path.clone(),
            line,
            text: passages::one_line(text),
            scope: file.scope.clone(),
            managed: file.managed.contains(&line),
        }
    }
}

pub fn read(workspace: &Workspace, phrasebook: &Phrasebook, file: &InstructionFile) -> Vec<Statement> {
    let mut statements = examples::read(workspace, phrasebook, file);
    for (index, block) in file.document.blocks.iter().enumerate().filter(|(_, block)| !block.is_code()) {
        if file.managed.contains(&block.line) {
            // Our own lines start with the rule's advice, so they need no reading.
            let rules = phrasebook.catalogue.rules().iter();
            let named = rules.filter(|rule| block.text.starts_with(&super::advice(rule)));
            statements.extend(named.map(|rule| {
                Statement::new(file, rule, (Stance::Bans, Force::Hinted), block.line, &block.text)
            }));
            continue;
        }
        for (offset, text) in passages::parts(&file.document, index) {
            let tokens = tokens::prose(&text);
            let mentions =
                phrasebook.mentions(&tokens, |rule| is_topical(workspace, phrasebook, file, block, rule));
            if !mentions.is_empty() {
                let passage = Passage { workspace, file, block, text: &text, tokens: &tokens };
                statements.extend(read_passage(
                    passage,
                    offset,
                    &mentions,
                    passages::frame(&file.document, block, offset),
                ));
            }
        }
    }
    settle(statements)
}

/// Whether the headings, the lead-ins or the project's dependencies put a block on the rule's topic.
pub fn is_topical(
    workspace: &Workspace,
    phrasebook: &Phrasebook,
    file: &InstructionFile,
    block: &Block,
    rule: &Rule,
) -> bool {
    let around = file.document.leads(block).chain(file.document.headings(block)).chain([block]);
    let titles = match &block.kind {
        Kind::Row(titles) => titles.as_slice(),
        Kind::Code(language) => std::slice::from_ref(language),
        _ => &[],
    };
    let mut texts = around.map(|block| &block.text).chain(titles).chain([&file.path]);
    texts.any(|text| phrasebook.has_topic(rule, &tokens::prose(text)))
        || rule.family() == "django" && workspace.version(&file.path, "django").is_some()
}

fn read_passage(
    passage: Passage,
    offset: usize,
    mentions: &[Mention],
    frame: Option<Frame>,
) -> Vec<Statement> {
    let ranges: Vec<_> = mentions.iter().map(|mention| mention.range.clone()).collect();
    let readings = language::read(passage.tokens, &ranges, frame);
    let statements = mentions.iter().zip(&readings).filter_map(|(mention, reading)| {
        let qualifiers = passage.qualifiers(&mention.range, reading);
        let judged = judge(passage, mention, reading, &qualifiers, mentions)?;
        let start = passage.tokens[mention.range.start].start;
        let line = passage.block.line_at(offset) + passage.text[..start].matches('\n').count() as u32;
        let text = passages::quote(passage, reading);
        let mut statement = Statement::new(passage.file, mention.rule, judged, line, &text);
        statement.scope.place = place(passage, mention, reading, qualifiers, judged.0);
        Some(statement)
    });
    statements.collect()
}

/// What an attitude to the old or the new form means for the habit.
fn judge(
    passage: Passage,
    mention: &Mention,
    reading: &Reading,
    limits: &Qualifiers,
    all: &[Mention],
) -> Option<(Stance, Force)> {
    use Attitude::{Against, For, Shrugs, Tolerates, Waives};
    let span = passage.tokens[mention.range.start].span;
    // `list[str]` in "never `Optional[list[str]]`" is only a part of the example.
    let is_incidental = span != 0
        && all
            .iter()
            .any(|other| other.role != mention.role && passage.tokens[other.range.start].span == span);
    let allows = |force| (!limits.conditional && !is_incidental).then_some((Stance::Allows, force));
    // Long passages explain some piece of the project, and name a habit's forms only in passing.
    let is_long = passage.text.len() > LONG_PASSAGE;
    let names_others = tokens::spans(&passage.tokens[reading.sentence.clone()]).into_iter().any(|span| {
        let span = span.start + reading.sentence.start..span.end + reading.sentence.start;
        is_signature(&passage.tokens[span.clone()])
            || !all.iter().any(|other| other.range.start < span.end && span.start < other.range.end)
    });
    let is_passing = is_long && names_others;
    match (mention.role, reading.attitude) {
        (Role::Old, Some(For)) if is_about_other_code(passage, mention, reading) => None,
        (Role::Old, Some(Against)) if passage.text.to_lowercase().contains("last resort") => {
            Some((Stance::Bans, Force::Hinted))
        }
        // A chain of arrows shows a flow, not a replacement.
        (Role::Old, Some(Against))
            if reading.support == Support::Preference
                && all.iter().all(|other| other.role == Role::Old)
                && passage.tokens.iter().filter(|token| token.is_any("-> →")).count() > 1 =>
        {
            None
        }
        (Role::New, None) if is_listed_as_bad(passage) => None,
        (Role::New, Some(For)) if !is_incidental && is_by_the_way(passage, mention, reading) => {
            Some((Stance::Bans, Force::Hinted))
        }
        (Role::Bans, _) => Some((Stance::Bans, Force::Outright)),
        (Role::Allows, _) => Some((Stance::Allows, Force::Stated)),
        (Role::Old, Some(Against))
            if is_long
                && (limits.unclear || is_opposed(passage, reading))
                && !all.iter().any(|other| other.role == Role::New) =>
        {
            Some((Stance::Bans, Force::Hinted))
        }
        (Role::Old, Some(For)) | (Role::New, None) if is_passing => None,
        (Role::Old, Some(Against)) if reading.support == Support::Loose => {
            Some((Stance::Bans, Force::Implied))
        }
        (Role::Old, Some(Against)) => Some((Stance::Bans, Force::Outright)),
        (Role::Old, _) if reading.restricted && !reading.past => Some((Stance::Bans, Force::Stated)),
        (Role::Old, None) if reading.suspected && all.iter().all(|other| other.role == Role::Old) => {
            Some((Stance::Bans, Force::Hinted))
        }
        (Role::Old, Some(Waives)) => Some((Stance::Bans, Force::Implied)),
        (Role::Old, Some(For | Tolerates | Shrugs)) if reading.past => allows(Force::Hinted),
        (Role::Old, Some(For)) if !reading.descriptive => allows(Force::Stated),
        (Role::Old, Some(Tolerates | Shrugs)) => allows(Force::Stated),
        (Role::New, Some(For)) if !is_incidental => Some((Stance::Bans, Force::Stated)),
        (Role::New, None) if !is_incidental && names_a_style(passage, mention, reading) => {
            let force = if is_by_the_way(passage, mention, reading) { Force::Hinted } else { Force::Implied };
            Some((Stance::Bans, force))
        }
        // "No `AsyncMock` for plain functions" allows nothing.
        (Role::New, Some(Against))
            if reading.support == Support::Loose || limits.unclear && reading.support == Support::Order =>
        {
            None
        }
        (Role::New, Some(Against | Waives | Shrugs)) => allows(Force::Stated),
        _ => None,
    }
}

/// Whether the mention is part of a shell command, or its sentence says what some named piece of code uses.
fn is_about_other_code(passage: Passage, mention: &Mention, reading: &Reading) -> bool {
    let span = passage.tokens[mention.range.start].span;
    let opening = passage.tokens.iter().find(|token| span != 0 && token.span == span);
    let sentence = &passage.tokens[reading.sentence.clone()];
    let verb = sentence.iter().find(|token| token.is_word() && !token.is_code() && !token.is_any("and"));
    opening.is_some_and(|token| matches!(token.text, "python" | "python3" | "node" | "uv" | "npx"))
        || sentence[0].is_code()
            && sentence[0].span != span
            && passage
                .path(tokens::source(passage.text, &sentence[tokens::spans(sentence)[0].clone()]))
                .is_none()
            && verb.is_some_and(|verb| verb.is_any("use uses"))
}

/// Whether the block is an item below one that forbids something.
fn is_listed_as_bad(passage: Passage) -> bool {
    passage.file.document.leads(passage.block).next().is_some_and(|lead| {
        let lead = tokens::prose(&lead.text);
        lead.iter().take(2).any(|token| token.is_any("not never avoid"))
            && lead.iter().rev().take(3).any(|token| token.is_any("such like"))
    })
}

/// Whether a new form that is named in plain words is only a title, or one of many things in a sentence
/// that states no general rule: "check that docstrings and type hints are up to date".
fn is_by_the_way(passage: Passage, mention: &Mention, reading: &Reading) -> bool {
    let sentence = &passage.tokens[reading.sentence.clone()];
    let others = sentence.iter().filter(|token| token.is_word()).count().saturating_sub(mention.range.len());
    !passage.tokens[mention.range.clone()].iter().any(tokens::Token::is_code)
        && !sentence.iter().any(|token| token.is_any(GENERAL) || token.is_any(FIRM))
        && (others > 3 || matches!(passage.block.kind, Kind::Heading(_)))
}

/// Whether a code span shows a certain function, as `load(path: str) -> list[str]` does.
fn is_signature(span: &[tokens::Token]) -> bool {
    span.len() > 7 && span.iter().take(4).any(|token| token.text == "(") && span[0].text != "def"
}

/// Whether the mention only stands in contrast to something else.
fn is_opposed(passage: Passage, reading: &Reading) -> bool {
    reading.governed_from.checked_sub(1).is_some_and(|cue| passage.tokens[cue].is_any("of than"))
}

/// Whether a bare mention of the new form states the house style, and does not describe some piece of code.
fn names_a_style(passage: Passage, mention: &Mention, reading: &Reading) -> bool {
    let first = &passage.tokens[reading.sentence.start];
    let span = passage.tokens[mention.range.start].span;
    let own: Vec<_> =
        passage.tokens.iter().filter(|token| span != 0 && token.span == span).cloned().collect();
    let is_about_a_name = first.is_code() && first.span != span || is_signature(&own);
    let is_question = passage.tokens.get(reading.sentence.end).is_some_and(|mark| mark.text == "?");
    let is_heading = matches!(passage.block.kind, Kind::Heading(_));
    let is_general = |tokens: &[tokens::Token]| tokens.iter().any(|token| token.is_any(GENERAL));
    let sentence = &passage.tokens[reading.sentence.clone()];
    let is_a_rule = !first.is_any("the it this")
        && sentence.iter().filter(|token| !token.is_code() && token.is_word()).count() <= 14
        || is_general(sentence)
        || !first.is_any("the")
            && passage
                .file
                .document
                .headings(passage.block)
                .take(1)
                .any(|heading| is_general(&tokens::prose(&heading.text)));
    is_a_rule && !(reading.descriptive || reading.past || is_about_a_name || is_question || is_heading)
}

/// A permission reaches no further than its words; a ban is narrowed only by a path or an exception.
fn place(
    passage: Passage,
    mention: &Mention,
    reading: &Reading,
    limits: Qualifiers,
    stance: Stance,
) -> Place {
    let Place { mut inside, outside } = limits.place;
    if reading.restricted {
        return Place {
            inside: Vec::new(),
            outside: if mention.role == Role::Old { inside } else { Vec::new() },
        };
    }
    if stance == Stance::Bans && mention.role != Role::Old {
        inside.clear();
    }
    if inside.is_empty() {
        inside.extend(passage.section());
    }
    inside.retain(|area| match area {
        Area::Path(path) => stance == Stance::Allows || passage.workspace.has_dir(path),
        Area::Tests => stance == Stance::Allows && mention.rule.family() != "test",
        Area::Named(_) => stance == Stance::Allows,
    });
    Place { inside, outside }
}

/// Keeps, for each rule and place, the plainest statement; two opposite ones of equal force cancel out.
fn settle(mut statements: Vec<Statement>) -> Vec<Statement> {
    statements.sort_by_key(|statement| statement.line);
    let mut groups: BTreeMap<(String, String), Vec<Statement>> = BTreeMap::new();
    for statement in statements {
        groups
            .entry((statement.rule.clone(), format!("{:?}", statement.scope.place.inside)))
            .or_default()
            .push(statement);
    }
    let winners = groups.into_values().filter_map(|group| {
        let force = group.iter().map(|statement| statement.force).max()?;
        let mut plainest = group.iter().filter(|statement| statement.force == force);
        let stance = plainest.next()?.stance;
        let agreed = plainest.all(|statement| statement.stance == stance);
        let first = group
            .into_iter()
            .find(|statement| statement.stance == stance && statement.force >= force.min(Force::Stated));
        first.filter(|_| agreed)
    });
    let mut winners: Vec<Statement> = winners.collect();
    // "Never in the application; fine in tests" is one ban with an exception.
    let is_exception = |statement: &Statement| {
        statement.stance == Stance::Allows && !statement.scope.place.inside.is_empty()
    };
    for exception in winners.clone().iter().filter(|statement| is_exception(statement)) {
        let ban = winners.iter_mut().find(|ban| {
            ban.rule == exception.rule && ban.stance == Stance::Bans && ban.scope.place.inside.is_empty()
        });
        if let Some(ban) = ban {
            ban.scope.place.outside.extend(exception.scope.place.inside.iter().cloned());
            winners
                .retain(|other| other.rule != exception.rule || other.scope.place != exception.scope.place);
        }
    }
    winners.sort_by_key(|statement| statement.line);
    winners
}
