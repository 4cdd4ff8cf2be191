//! Reads stances from fenced examples that are marked good and bad.

use std::collections::BTreeMap;

use super::document::{Block, Kind};
use super::files::InstructionFile;
use super::language::{Attitude, Frame, tokens};
use super::passages;
use super::phrasebook::{Phrasebook, Role};
use super::stances::{self, Force, Statement};
use crate::model::{Rule, Stance};
use crate::workspace::Workspace;

/// A longer bad example shows many things, and only one of them is meant.
const SHORT_EXAMPLE: usize = 6;

/// Consecutive lines with one mark.
struct Example {
    good: bool,
    line: u32,
    code: String,
}

/// Where one section's examples show a rule's old and new form.
#[derive(Default)]
struct Sightings {
    old_in_bad: Option<(u32, bool)>,
    old_in_good: Option<u32>,
    new_in_bad: bool,
    new_in_good: bool,
}

pub fn read(workspace: &Workspace, phrasebook: &Phrasebook, file: &InstructionFile) -> Vec<Statement> {
    let fences: Vec<&Block> = file.document.blocks.iter().filter(|block| block.is_code()).collect();
    let mut statements = Vec::new();
    for section in fences.chunk_by(|a, b| a.heading == b.heading || is_captioned_by_heading(file, b)) {
        let examples: Vec<_> = section
            .iter()
            .flat_map(|&block| split(file, block).into_iter().map(move |example| (block, example)))
            .collect();
        if examples.iter().all(|(_, example)| example.good) {
            continue;
        }
        let mut rules: BTreeMap<&str, (&Rule, Sightings)> = BTreeMap::new();
        for (block, Example { good, line, code }) in &examples {
            let tokens = tokens::code(code);
            for mention in phrasebook
                .mentions(&tokens, |rule| stances::is_topical(workspace, phrasebook, file, block, rule))
            {
                let line = line + code[..tokens[mention.range.start].start].matches('\n').count() as u32;
                let seen =
                    &mut rules.entry(&mention.rule.id).or_insert((mention.rule, Sightings::default())).1;
                match (mention.role, good) {
                    (Role::Old, false) => drop(
                        seen.old_in_bad.get_or_insert((line, code.trim().lines().count() <= SHORT_EXAMPLE)),
                    ),
                    (Role::Old, true) => drop(seen.old_in_good.get_or_insert(line)),
                    (Role::New, false) => seen.new_in_bad = true,
                    (Role::New, true) => seen.new_in_good = true,
                    _ => {}
                }
            }
        }
        statements.extend(rules.into_values().filter_map(|(rule, seen)| {
            let (stance, force, line, mark) = match (seen.old_in_bad, seen.old_in_good) {
                (Some((line, _)), None) if seen.new_in_good => (Stance::Bans, Force::Implied, line, "Bad"),
                (Some((line, true)), None) => (Stance::Bans, Force::Hinted, line, "Bad"),
                (None, Some(line)) if seen.new_in_bad => (Stance::Allows, Force::Implied, line, "Good"),
                _ => return None,
            };
            let code = file.text.lines().nth(line as usize - 1).unwrap_or_default().trim();
            Some(Statement::new(file, rule, (stance, force), line, &format!("{mark}: `{code}`")))
        }));
    }
    statements
}

fn is_captioned_by_heading(file: &InstructionFile, block: &Block) -> bool {
    file.document.headings(block).next().and_then(|heading| Frame::of_label(&heading.text)).is_some()
}

/// The marked parts of a fence: by its caption, by comments, or by the signs of a diff.
fn split(file: &InstructionFile, block: &Block) -> Vec<Example> {
    let Kind::Code(language) = &block.kind else { return Vec::new() };
    if matches!(language.as_str(), "bash" | "sh" | "shell" | "console" | "json" | "yaml" | "toml" | "sql") {
        return Vec::new();
    }
    let caption = file.document.leads(block).next().filter(|lead| lead.text.len() < 80);
    let mut current = caption.and_then(|lead| {
        Frame::of_lead_in(&lead.text).map(|frame| frame.attitude).or(Frame::of_caption(&lead.text))
    });
    current = current.or_else(|| {
        passages::frame(&file.document, block, 0).filter(|frame| !frame.loose).map(|frame| frame.attitude)
    });
    let mut examples: Vec<Example> = Vec::new();
    let mut previous = None;
    for (text, line) in block.text.lines().zip(block.line..) {
        let comment = ["//", "#", "/*"]
            .iter()
            .filter_map(|sign| text.split_once(sign))
            .min_by_key(|(code, _)| code.len());
        let marked = comment.and_then(|(code, comment)| Some((code, Frame::of_caption(comment.trim())?)));
        let (code, attitude) = match (marked, text.trim_start().chars().next()) {
            (_, Some('-')) if language == "diff" => (&text[1..], Some(Attitude::Against)),
            (_, Some('+')) if language == "diff" => (&text[1..], Some(Attitude::For)),
            (_, Some('❌' | '✅' | '✗' | '✓')) => {
                current = Frame::of_caption(text.trim_start());
                (text, current)
            }
            (Some((code, attitude)), _) if code.trim().is_empty() => {
                current = Some(attitude);
                ("", current)
            }
            (Some((code, attitude)), _) => (code, Some(attitude)),
            (None, _) => (text, current),
        };
        match (attitude, examples.last_mut()) {
            (None, _) => {}
            (Some(_), Some(last)) if attitude == previous => last.code.extend([code, "\n"]),
            (Some(attitude), _) => examples.push(Example {
                good: attitude != Attitude::Against,
                line,
                code: format!("{code}\n"),
            }),
        }
        previous = attitude;
    }
    examples
}
