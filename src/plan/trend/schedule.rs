//! Which commits to count.

use anyhow::{Result, bail};
use jiff::Span;
use jiff::civil::Date;

use crate::model::InputError;
use crate::workspace::{Git, git};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Every {
    /// Each commit along the first parent
    Commit,
    /// The last commit of each week, Monday to Sunday
    #[default]
    Week,
    /// The last commit of each month
    Month,
}

#[derive(Debug, Clone)]
pub struct Commit {
    pub id: String,
    /// The day it was committed, in UTC.
    pub date: Date,
}

impl Every {
    /// The first day of the period that holds `date`.
    fn period(self, date: Date) -> Date {
        match self {
            Self::Commit => date,
            Self::Week => date.saturating_sub(Span::new().days(date.weekday().to_monday_zero_offset())),
            Self::Month => date.first_of_month(),
        }
    }

    /// Where a year of periods starts that ends with the one that holds `date`.
    fn year_before(self, date: Date) -> Date {
        self.period(date).saturating_sub(match self {
            Self::Commit => Span::new().years(1),
            Self::Week => Span::new().weeks(51),
            Self::Month => Span::new().months(11),
        })
    }
}

/// The commits along HEAD's first parent that end a period, oldest first. Time counts back from HEAD.
pub fn schedule(git: &Git, since: Option<&str>, every: Every) -> Result<Vec<Commit>> {
    let log = git.run(&["log", "--first-parent", "--format=%H %ct", &git.resolve("HEAD")?, "--"])?;
    let commit = |line: &str| {
        let (id, time) = line.split_once(' ')?;
        Some(Commit { id: id.to_owned(), date: git::day(time.parse().ok()?) })
    };
    let all: Vec<Commit> = log.lines().filter_map(commit).collect();
    let (Some(head), Some(oldest)) = (all.first(), all.last()) else { bail!("git lists no commit for HEAD") };
    let start = since.map_or(Ok(every.year_before(head.date)), |since| parse_start(since, head.date))?;
    if start > head.date {
        bail!(
            InputError::new(format!("there is no commit since {start}: HEAD is from {}", head.date))
                .help("give `--since` an earlier date, or leave it out for the last year")
        );
    }
    if git.is_shallow() && oldest.date > start {
        let reach = oldest.date;
        bail!(InputError::new(format!("this shallow clone's history starts on {reach}, not by {start}")).help(format!(
            "run `git fetch --unshallow` (in GitHub Actions: `fetch-depth: 0`), or ask for less with `--since {reach}`"
        )));
    }
    let mut chosen: Vec<Commit> = Vec::new();
    for commit in all.iter().filter(|commit| commit.date >= start) {
        // A commit with a wrong clock must not put the points out of order.
        let is_earlier = |later: &Commit| every.period(commit.date) < every.period(later.date);
        if every == Every::Commit || chosen.last().is_none_or(is_earlier) {
            chosen.push(commit.clone());
        }
    }
    chosen.reverse();
    Ok(chosen)
}

/// A day, a month or a year, or a time before `head` such as `6 months`.
fn parse_start(text: &str, head: Date) -> Result<Date, InputError> {
    let text = text.trim();
    let has_year = text.split('-').next().is_some_and(|year| year.len() == 4);
    let date = ["", "-01", "-01-01"]
        .iter()
        .filter(|_| has_year)
        .find_map(|rest| format!("{text}{rest}").parse().ok());
    // `6m` would be minutes, which nobody means here.
    let span = || text.parse::<Span>().ok().filter(|span| span.get_minutes() == 0 && span.get_seconds() == 0);
    date.or_else(|| span().map(|span| head.saturating_sub(span.abs()))).ok_or_else(|| {
        InputError::new(format!("`{text}` is not a date")).help(
            "give `--since` a day such as 2026-03-01, or a time before HEAD such as \"6 months\" or 12w",
        )
    })
}
