//! The formats of `trend`. `docs/trend.md` describes them.

mod chart;
mod data;
mod page;
mod table;

use super::text::{Palette, number, plural};
use crate::model::Catalogue;
use crate::plan::trend::{Course, PACE_DAYS, Point, Trend};
use crate::workspace::Workspace;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A line for each rule, with a sparkline
    #[default]
    Table,
    /// Every point, for programs
    Json,
    /// A row for each point and rule, for a spreadsheet
    Csv,
    /// For an issue, a pull request or a wiki
    Markdown,
    /// A chart
    Svg,
    /// One self-contained page with the chart and the figures
    Html,
}

/// A trend, and what every format derives from it.
pub struct View<'a> {
    points: &'a [Point],
    total: Course,
    courses: Vec<Course>,
    workspace: &'a Workspace,
    catalogue: &'a Catalogue,
    palette: Palette,
}

pub fn render(format: Format, view: &View) -> anyhow::Result<String> {
    match format {
        Format::Table => Ok(table::terminal(view)),
        Format::Json => data::json(view),
        Format::Csv => data::csv(view),
        Format::Markdown => Ok(table::markdown(view)),
        Format::Svg => Ok(chart::render(view)),
        Format::Html => Ok(page::render(view)),
    }
}

impl<'a> View<'a> {
    pub fn new(
        trend: &'a Trend,
        workspace: &'a Workspace,
        catalogue: &'a Catalogue,
        palette: Palette,
    ) -> Self {
        Self {
            points: &trend.points,
            total: trend.total(),
            courses: trend.courses(),
            workspace,
            catalogue,
            palette,
        }
    }

    fn title(&self, rule: &str) -> &str {
        self.catalogue.get(rule).map_or("", |rule| &rule.title)
    }

    /// The answer to "are we winning?".
    fn headline(&self) -> String {
        let (first, last) = (self.total.first(), self.total.last());
        match last.cmp(&first) {
            _ if self.points.len() == 1 => plural(last, "finding"),
            std::cmp::Ordering::Less => format!("Down from {} to {}", number(first), plural(last, "finding")),
            std::cmp::Ordering::Equal => format!("Level at {}", plural(last, "finding")),
            std::cmp::Ordering::Greater => {
                format!("Up from {} to {}", number(first), plural(last, "finding"))
            }
        }
    }

    fn period(&self) -> String {
        match self.points {
            [first, .., last] => format!(
                "{} added and {} removed over {} points, {} to {}.",
                number(self.total.added),
                number(self.total.removed),
                number(self.points.len()),
                first.date,
                last.date
            ),
            [only] => format!("Only one point, on {}: try an earlier --since, or --every commit.", only.date),
            [] => String::new(),
        }
    }

    fn pace_note(&self) -> String {
        format!("The outlook follows the pace of the last {} weeks.", PACE_DAYS / 7)
    }
}

/// Where a course is heading, in a word or two.
fn outlook(course: &Course) -> String {
    let word = match (course.ends, course.per_week) {
        (Some(day), _) => return format!("ends {}", day.strftime("%Y-%m")),
        _ if course.last() == 0 && course.removed > 0 => "done",
        (None, Some(pace)) if pace > 0.0 => "rising",
        (None, Some(pace)) if pace < 0.0 => "over 10 years",
        (None, Some(_)) => "level",
        (None, None) => "",
    };
    word.to_owned()
}

/// The columns of every table of courses, after the rule and its picture.
const FIGURES: [&str; 4] = ["Was", "Added", "Removed", "Now"];

fn figures(course: &Course) -> [String; 4] {
    [course.first(), course.added, course.removed, course.last()].map(number)
}
