//! Turns blocks into texts that can be read alone, each with the attitude that its surroundings lend it.

use std::borrow::Cow;

use super::document::{Block, Document, Kind};
use super::language::{Attitude, Frame, Reading};
use super::qualifiers::Passage;

/// The texts of a block, each with its offset: the cells of a "do and don't" table, or else all of it.
pub fn parts(document: &Document, index: usize) -> Vec<(usize, Cow<'_, str>)> {
    let block = &document.blocks[index];
    match (&block.kind, document.blocks.get(index + 1)) {
        (Kind::Row(titles), _) if is_two_sided(titles) => {
            let mut offset = 0;
            let cells = block.text.split_terminator('\t').map(|cell| {
                offset += cell.len() + 1;
                (offset - cell.len() - 1, Cow::Borrowed(cell))
            });
            cells.collect()
        }
        // "Don't use it" under a heading speaks of the heading.
        (Kind::Heading(_), Some(next @ Block { kind: Kind::Paragraph | Kind::Item, .. })) => {
            let opening = next
                .text
                .split_inclusive(['.', '\n'])
                .next()
                .filter(|text| !text.contains('`') && text.len() < 40);
            vec![(0, Cow::Owned(format!("{}. {}", block.text, opening.unwrap_or_default().trim_end())))]
        }
        _ => vec![(0, Cow::Borrowed(block.text.as_str()))],
    }
}

/// The frame for the part of a block at `offset`: from its column, else its lead-in, else its heading.
pub fn frame(document: &Document, block: &Block, offset: usize) -> Option<Frame> {
    match &block.kind {
        Kind::Heading(_) => return None,
        Kind::Row(titles) if is_two_sided(titles) => {
            return column(titles.get(block.text[..offset].matches('\t').count())?);
        }
        _ => {}
    }
    for lead in document.leads(block) {
        let frame = Frame::of_lead_in(&lead.text);
        // A lead-in that is more than a topic hides what stands above it.
        if frame.is_some() || lead.kind == Kind::Item && lead.text.split_whitespace().count() > 3 {
            return frame;
        }
    }
    let mut frames = document.headings(block).take(2).map(|heading| Frame::of_heading(&heading.text));
    let frame = frames.next().flatten().or(frames.next().flatten().filter(|frame| !frame.loose))?;
    (block.kind != Kind::Paragraph || !frame.loose && block.text.len() < 120).then_some(frame)
}

/// The instruction to cite: a short block whole, with its lead-in if it needs one, or else the sentence.
pub fn quote(passage: Passage, reading: &Reading) -> String {
    let Passage { file, block, text, tokens, .. } = passage;
    if matches!(block.kind, Kind::Row(_)) || block.text.len() <= 100 {
        let lead = file.document.leads(block).chain(file.document.headings(block)).next();
        let lead = lead.filter(|lead| {
            block.kind == Kind::Item && Frame::of_lead_in(&lead.text).is_some() && lead.text.len() < 50
        });
        return lead.map_or(String::new(), |lead| format!("{}: ", lead.text.trim_end_matches(':')))
            + &block.text;
    }
    let (first, last) = (&tokens[reading.sentence.start], &tokens[reading.sentence.end - 1]);
    let start = text[..first.start].trim_end_matches('`').len();
    let end = text.len() - text[last.end()..].trim_start_matches(['`', ')', '.']).len();
    text[start..end].to_owned()
}

pub fn one_line(text: &str) -> String {
    text.trim().replace('\t', " | ").split_whitespace().collect::<Vec<_>>().join(" ")
}

fn is_two_sided(titles: &[String]) -> bool {
    titles.iter().any(|title| column(title).is_some_and(|frame| frame.attitude == Attitude::Against))
}

fn column(title: &str) -> Option<Frame> {
    let attitude = match title.to_lowercase().trim() {
        "from" | "replace" | "replaces" | "was" | "if you see" => Attitude::Against,
        "to" | "with" | "now" => Attitude::For,
        _ => Frame::of_caption(title).or(Frame::of_label(title).map(|frame| frame.attitude))?,
    };
    Some(Frame { attitude, takes_verb: attitude == Attitude::Against, loose: false })
}
