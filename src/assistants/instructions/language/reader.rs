//! Reads a text clause by clause, and carries attitudes from one to the next.

use std::ops::Range;

use super::attitude::{self, Attitude, Reading, Support};
use super::clauses::{self, Clause, Kind};
use super::cues::Cue;
use super::frame::{self, Frame};
use super::tokens::Token;

/// In tokens.
const SHORT_TEXT: usize = 45;

/// What the text says about each of the `mentions`. A `frame` speaks for its first clause.
pub fn read(tokens: &[Token], mentions: &[Range<usize>], mut frame: Option<Frame>) -> Vec<Reading> {
    let clauses = clauses::split(tokens, mentions);
    let mut readings = vec![Reading::default(); mentions.len()];
    // The mentions that a pronoun would stand for, and the index of their clause.
    let mut antecedent: (Vec<usize>, usize) = (Vec::new(), 0);
    let mut last = None;
    for (index, clause) in clauses.iter().enumerate() {
        let host =
            index.checked_sub(1).map(|index| &clauses[index]).filter(|host| host.sentence == clause.sentence);
        let own_frame = if clause.aside { condition_frame(tokens, host, clause) } else { frame };
        let subjects = attitude::subjects(tokens, clause, own_frame, last);
        if clause.sentence > clauses[antecedent.1].sentence + 1 {
            antecedent.0.clear();
        }
        let mut named = Vec::new();
        for subject in &subjects {
            last = subject.reading.attitude.or(last);
            match subject.mention {
                Some(mention) => {
                    readings[mention] =
                        Reading { sentence: sentence(&clauses, clause), ..subject.reading.clone() };
                    named.push(mention);
                }
                None if !named.is_empty() => {}
                None => {
                    antecedent.0.iter().for_each(|&mention| adopt(&mut readings[mention], &subject.reading))
                }
            }
        }
        if let Some(reading) =
            named.is_empty().then(|| ellipsis(tokens, clause, &clauses[antecedent.1])).flatten()
        {
            antecedent.0.iter().for_each(|&mention| adopt(&mut readings[mention], &reading));
        }
        // "… instead" turns away from what was only named before.
        let is_instead = |item: &clauses::Item| {
            item.range.len() == 1 && tokens[item.range.start].is_any("instead stattdessen")
        };
        if clause.items.iter().any(is_instead) {
            for &mention in &antecedent.0 {
                let reading = &mut readings[mention];
                if reading.attitude.is_none() {
                    (reading.attitude, reading.support) = (Some(Attitude::Against), Support::Loose);
                }
            }
        }
        if !named.is_empty() {
            antecedent = (named, index);
        } else if clause.sentence > clauses[antecedent.1].sentence
            && tokens[clause.range()].iter().any(Token::is_code)
        {
            antecedent.0.clear();
        }
        if !clause.aside {
            frame = next_frame(tokens, clause, frame);
        }
    }
    suspect(tokens, &clauses, &mut readings);
    readings
}

/// A short text that objects to something, and to none of the things that it names, most likely means them.
fn suspect(tokens: &[Token], clauses: &[Clause], readings: &mut [Reading]) {
    let objects = |clause: &Clause| {
        [Cue::Never, Cue::MustNot, Cue::Not, Cue::Bad, Cue::Dislike].into_iter().any(|cue| clause.has(cue))
    };
    if tokens.len() <= SHORT_TEXT
        && readings.iter().all(|reading| reading.attitude.is_none())
        && clauses.iter().any(objects)
    {
        for reading in readings.iter_mut().filter(|reading| !reading.descriptive && !reading.past) {
            reading.suspected = true;
        }
    }
}

/// A label frames the clause after it. One with no opinion, such as "Typing:", lets the outer frame through.
fn next_frame(tokens: &[Token], clause: &Clause, outer: Option<Frame>) -> Option<Frame> {
    let announces = clause.label && !clause.has_mention();
    let is_topic = clause.items.len() <= 3
        && outer.is_some_and(|frame| !frame.loose)
        && tokens.get(clause.range().end).is_some_and(|mark| mark.text == ":");
    announces.then(|| Frame::of(tokens, clause).or(outer.filter(|_| is_topic))).flatten()
}

/// "Reject the change if it calls X" is against X.
fn condition_frame(tokens: &[Token], host: Option<&Clause>, clause: &Clause) -> Option<Frame> {
    let host =
        host.filter(|host| !host.has_mention() && tokens[clause.range().start].is_any("if when whenever"))?;
    let rejects = tokens[host.range()]
        .iter()
        .any(|token| token.is_any("reject rejected fails fail flag merge blocked"));
    rejects.then_some(Frame { attitude: Attitude::Against, takes_verb: true, loose: true })
}

/// The verdict of a clause that leaves out what it is about: "…, but never in handlers", "(deprecated)".
fn ellipsis(tokens: &[Token], clause: &Clause, about: &Clause) -> Option<Reading> {
    let same_sentence = clause.sentence == about.sentence;
    if clause.has(Cue::Only) && same_sentence && clause.items.len() < 12 {
        return Some(Reading { restricted: true, attitude: Some(Attitude::Tolerates), ..Reading::default() });
    }
    let opinion = attitude::opinion(tokens, clause)?;
    let subject_words = clause.items[..opinion.at].iter().filter(|item| {
        let token = &tokens[item.range.start];
        item.kind == Kind::Other
            && (token.is_code() || token.is_word())
            && !token.is_any("is are and all both now please just still strictly always a an the")
    });
    // "Calling X where Y is expected is a bug": the last predicate belongs to the clause before.
    let ends_host = clause.aside
        && opinion.attitude == Attitude::Against
        && tokens[clause.range().start].is_any("where when");
    let is_short = subject_words.count() <= usize::from(same_sentence) || ends_host;
    let is_order = clause.items[opinion.at].kind == Kind::Cue(Cue::Use);
    let announces = clause.label && !same_sentence;
    (is_short && !is_order && !announces && frame::is_bare(tokens, &clause.items[opinion.at + 1..]))
        .then(|| Reading { attitude: Some(opinion.attitude), ..Reading::default() })
}

/// Lets a later clause speak for a mention that had no attitude, or take back a permission.
fn adopt(reading: &mut Reading, later: &Reading) {
    reading.restricted |= later.restricted;
    let takes_back = reading.attitude == Some(Attitude::Tolerates)
        && matches!(later.attitude, Some(Attitude::Against | Attitude::Waives));
    if later.attitude.is_some()
        && (reading.attitude.is_none() || reading.support == Support::Loose || takes_back)
    {
        (reading.attitude, reading.support) = (later.attitude, Support::Later);
        (reading.past, reading.descriptive) = (later.past, false);
    }
}

fn sentence(clauses: &[Clause], clause: &Clause) -> Range<usize> {
    let first = clauses.partition_point(|other| other.sentence < clause.sentence);
    let ranges =
        clauses[first..].iter().take_while(|other| other.sentence == clause.sentence).map(Clause::range);
    ranges.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default()
}
