//! The checklist as the body of a GitHub issue.

use super::{Wording, minutes, scheduled};
use crate::plan::checklist::{Checklist, Item, Outcome, Progress, SCHEMA, Stored};
use crate::report::text::{clip, code_span, duration, list, number, plural, prose};

/// GitHub refuses a body of over 65,536 characters. This leaves room for CRLF and for a few words of one's own.
const MOST_BYTES: usize = 62_000;
/// How many files an item names, and how many lines of each: the first that lets the list fit.
const DETAIL: [usize; 2] = [12, 4];
const MOST_OUTCOMES: usize = 60;

pub fn render(checklist: &Checklist, wording: &Wording) -> anyhow::Result<String> {
    let all = scheduled(checklist);
    let page = |shown: usize, detail: usize| page(checklist, wording, &all[..shown], detail);
    // An item takes well over a hundred bytes, so no more than this can fit.
    let mut shown = all.len().min(MOST_BYTES / 100);
    let mut text = page(shown, DETAIL[0])?;
    if text.len() > MOST_BYTES {
        text = page(shown, DETAIL[1])?;
    }
    while text.len() > MOST_BYTES && shown > 0 {
        shown -= shown.div_ceil(20);
        text = page(shown, DETAIL[1])?;
    }
    Ok(text)
}

fn page(
    checklist: &Checklist,
    wording: &Wording,
    shown: &[(usize, &Item)],
    detail: usize,
) -> anyhow::Result<String> {
    let request = checklist.request;
    let whose = request.owner.as_ref().map(|owner| format!(" for {}", code_span(owner))).unwrap_or_default();
    let what = if request.weeks > 1 { "Cleanup roadmap" } else { "This week's cleanup" };
    let mut blocks = vec![format!("# {what}{whose}")];
    if shown.is_empty() {
        blocks.push(match checklist.later.iter().map(|item| item.effort_minutes).min() {
            Some(least) => format!(
                "No item fits {}: the smallest takes {}.",
                exact(request.budget_minutes),
                exact(least)
            ),
            None if checklist.weeks.concat().is_empty() => "There is nothing to clean up.".to_owned(),
            None => "No item fits an issue.".to_owned(),
        });
    }
    for week in shown.chunk_by(|a, b| a.0 == b.0) {
        blocks.extend((request.weeks > 1).then(|| format!("## Week {}", week[0].0)));
        let (taken, budget) =
            (exact(minutes(week.iter().map(|(_, item)| *item))), exact(request.budget_minutes));
        blocks.push(format!(
            "{}, an estimated {taken} of {budget}. Each is one pull request.",
            plural(week.len(), "item")
        ));
        blocks.push(week.iter().map(|(_, item)| task(item, wording, detail)).collect::<Vec<_>>().join("\n"));
    }
    blocks.extend(checklist.previous.as_deref().map(previous));
    blocks.extend(left_out(checklist, shown.len()));
    let items = shown.iter().map(|(week, item)| wording.stored(item, *week)).collect();
    blocks.push(Stored { schema: SCHEMA, items }.comment()?);
    Ok(blocks.join("\n\n"))
}

fn task(item: &Item, wording: &Wording, detail: usize) -> String {
    let mut facts = vec![prose(&wording.title(item)), exact(item.effort_minutes)];
    let owners: Vec<String> = item.owners.iter().map(|owner| code_span(owner)).collect();
    facts.extend((!owners.is_empty()).then(|| list(&owners, 4)));
    facts.extend(item.carried.then(|| "carried over".to_owned()));
    facts.push(code_span(&item.id));
    [
        format!("- [ ] {}", facts.join(" · ")),
        format!("  - Why: {}", prose(&wording.why(item))),
        format!("  - {}: {}", plural(item.findings.len(), "place"), places(item, wording, detail)),
        format!(
            "  - {}: {}",
            if item.is_automatic() { "Run" } else { "Prompt" },
            code_span(&wording.action(item))
        ),
        format!("  - Verify: {}", code_span(&wording.verify(&item.goal))),
    ]
    .join("\n")
}

fn places(item: &Item, wording: &Wording, detail: usize) -> String {
    let files = item.findings.chunk_by(|a, b| a.finding.path == b.finding.path);
    let place = |file: &[&crate::plan::rank::Ranked]| {
        let mut lines: Vec<String> = file.iter().map(|ranked| ranked.finding.span.line.to_string()).collect();
        lines.dedup();
        let path = wording.path(&file[0].finding.path);
        match lines.as_slice() {
            _ if item.is_automatic() => code_span(&path),
            [line] => code_span(&format!("{path}:{line}")),
            _ => format!("{} (lines {})", code_span(&path), list(&lines, detail)),
        }
    };
    list(&files.map(place).collect::<Vec<_>>(), if item.is_automatic() { 4 } else { detail })
}

fn previous(outcomes: &[Outcome]) -> String {
    let finished = outcomes.iter().filter(|outcome| matches!(outcome.progress, Progress::Done)).count();
    let line = |outcome: &Outcome| {
        let state = match &outcome.progress {
            Progress::Done => "Finished".to_owned(),
            Progress::Open(left) => {
                let ticked = if outcome.item.ticked { ", though it was ticked" } else { "" };
                format!("Carries over with {} left{ticked}", plural(left.len(), "place"))
            }
            Progress::Unknown(reason) => format!("Cannot be judged ({})", prose(&clip(reason, 150))),
        };
        format!(
            "\n- {state}: {} · {}",
            prose(&clip(&outcome.item.title, 150)),
            code_span(&clip(&outcome.item.id, 60))
        )
    };
    let lines: String = outcomes.iter().take(MOST_OUTCOMES).map(line).collect();
    let more = outcomes.len().checked_sub(MOST_OUTCOMES + 1).map(|more| format!("\n- and {} more", more + 1));
    let summary = format!("By the code, {finished} of {} finished.", plural(outcomes.len(), "item"));
    format!("## The previous list\n\n{summary}\n{lines}{}", more.unwrap_or_default())
}

/// Says what is not on the page, so that a short list is not taken for a clean repository.
fn left_out(checklist: &Checklist, shown: usize) -> Option<String> {
    let cut = scheduled(checklist).len() - shown;
    let later = &checklist.later;
    let oversized =
        later.iter().filter(|item| item.effort_minutes > checklist.request.budget_minutes).count();
    let sentences = [
        (cut, format!("{} more of this plan would not fit one issue; `--format json` has all.", number(cut))),
        (
            later.len(),
            format!("Waiting: {}, about {}.", plural(later.len(), "item"), duration(minutes(later))),
        ),
        (oversized, format!("Too large for this budget even alone: {}.", number(oversized))),
        (
            checklist.blocked,
            format!("Blocked by declared versions: {}.", plural(checklist.blocked, "finding")),
        ),
        (
            checklist.unverifiable,
            format!("In files that cannot be read in full: {}.", plural(checklist.unverifiable, "finding")),
        ),
    ];
    let sentences: Vec<String> =
        sentences.into_iter().filter(|(count, _)| *count > 0).map(|(_, text)| text).collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// `1h05m`: the items' times must add up to the total.
fn exact(minutes: u64) -> String {
    match (minutes / 60, minutes % 60) {
        (0, minutes) => format!("{minutes}m"),
        (hours, 0) => format!("{hours}h"),
        (hours, minutes) => format!("{hours}h{minutes:02}m"),
    }
}
