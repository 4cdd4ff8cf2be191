//! The trend as a table with sparklines, for a terminal and in Markdown.

use super::{FIGURES, View, figures, outlook};
use crate::plan::trend::Course;
use crate::report::text::{self, Align, WIDTH, code_span, grid, markdown_table, plural, width, wrap};

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// So that the table stays on one screen.
const MAX_ROWS: usize = 20;
const MAX_RULE_WIDTH: usize = 26;
const MAX_SPARKS: usize = 26;
const MIN_SPARKS: usize = 6;

pub fn terminal(view: &View) -> String {
    let mut out = format!("{}\n{}", view.palette.bold(&view.headline()), wrap("", &view.period()));
    if view.courses.is_empty() {
        return out;
    }
    // A rule that changed says more about the trend than a larger one that stood still.
    let mut shown: Vec<&Course> = view.courses.iter().collect();
    shown.sort_by_key(|course| course.added + course.removed == 0);
    let hidden = shown.split_off(shown.len().min(MAX_ROWS)).len();
    shown.sort_by_key(|course| std::cmp::Reverse(course.last()));
    shown.push(&view.total);
    let table = |sparks: usize| {
        grid(
            &columns(),
            shown.iter().map(|course| row(text::clip(&course.rule, MAX_RULE_WIDTH), course, sparks)),
        )
    };
    let fits = |lines: &Vec<String>| lines.iter().all(|line| width(line) <= WIDTH);
    let lines = (MIN_SPARKS..=MAX_SPARKS).rev().map(table).find(fits).unwrap_or_else(|| table(MIN_SPARKS));
    out.push('\n');
    for (index, line) in lines.iter().enumerate() {
        out += &match index.checked_sub(1).map(|index| shown[index]) {
            None => view.palette.dim(line),
            Some(_) if index == shown.len() => view.palette.bold(line),
            Some(course) if course.ends.is_some() || course.last() == 0 => view.palette.good(line),
            Some(_) => line.clone(),
        };
        out.push('\n');
    }
    let more = match hidden {
        0 => String::new(),
        count => {
            format!(" The total includes {}; `--format markdown` lists all.", plural(count, "more rule"))
        }
    };
    out + "\n" + &wrap("", &format!("{}{more}", view.pace_note()))
}

pub fn markdown(view: &View) -> String {
    let heading = format!("## Old habits over time\n\n**{}.** {}\n", view.headline(), view.period());
    if view.courses.is_empty() {
        return heading;
    }
    let rules = view.courses.iter().map(|course| row(code_span(&course.rule), course, MAX_SPARKS));
    let rows = rules.chain([row("**total**".to_owned(), &view.total, MAX_SPARKS)]);
    format!("{heading}\n{}\n{}\n", markdown_table(&columns(), rows), view.pace_note())
}

fn columns() -> Vec<(&'static str, Align)> {
    let start = [("Rule", Align::Left), ("Trend", Align::Left)];
    start
        .into_iter()
        .chain(FIGURES.map(|name| (name, Align::Right)))
        .chain([("Outlook", Align::Left)])
        .collect()
}

fn row(name: String, course: &Course, sparks: usize) -> Vec<String> {
    [name, sparkline(&course.counts, sparks)]
        .into_iter()
        .chain(figures(course))
        .chain([outlook(course)])
        .collect()
}

/// At most `length` evenly spread counts, the first and last among them, from the lowest to the highest.
fn sparkline(counts: &[usize], length: usize) -> String {
    let length = length.min(counts.len());
    let low = counts.iter().min().copied().unwrap_or(0);
    let range = (counts.iter().max().copied().unwrap_or(0) - low).max(1);
    let samples = (0..length).map(|step| counts[step * (counts.len() - 1) / (length - 1).max(1)]);
    samples.map(|count| BARS[((count - low) * (BARS.len() - 1) + range / 2) / range]).collect()
}

#[cfg(test)]
mod tests {
    use super::sparkline;

    #[test]
    fn a_sparkline_keeps_its_ends() {
        assert_eq!(sparkline(&[70, 60, 50, 40, 30, 20, 10, 0], 26), "█▇▆▅▄▃▂▁");
        assert_eq!(sparkline(&[0, 1, 1, 1, 1, 1, 7], 3), "▁▂█");
        assert_eq!([sparkline(&[5, 5], 6), sparkline(&[5], 6)], ["▁▁", "▁"]);
    }
}
