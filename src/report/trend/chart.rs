//! The trend as one SVG picture: the total, what was added and removed, and the largest migrations.

use super::data::sum;
use super::{View, outlook};
use crate::plan::trend::{Course, Point};
use crate::report::text::{clip, html, number};

const WIDTH: f64 = 880.0;
const MARGIN: f64 = 24.0;
const TOTAL: Frame = Frame { left: 76.0, top: 92.0, width: 780.0, height: 190.0 };
const CHANGES: Frame = Frame { left: 76.0, top: 342.0, width: 780.0, height: 110.0 };
const PANELS_TOP: f64 = 496.0;
const PANEL_HEIGHT: f64 = 116.0;
const PANEL_GAP: f64 = 28.0;
const PANEL_COLUMNS: usize = 3;
const MAX_PANELS: usize = 9;
/// The least distance between two dates on the time axis.
const LABEL_SPACE: f64 = 100.0;

/// Orange and blue stay apart for colour-blind readers, and the bars differ in direction too.
const STYLE: &str = "\
.trend text{font:12px system-ui,sans-serif;fill:#5d616b}.trend .paper{fill:#fff}\
.trend .strong{fill:#1f2126;font-weight:600;font-size:13px}.trend .headline{font-size:20px}\
.trend .end{text-anchor:end}.trend .middle{text-anchor:middle}.trend .grid{stroke:#dfddd6}\
.trend .line{fill:none;stroke:#3d4250;stroke-width:2;stroke-linejoin:round}\
.trend .area{fill:#3d4250;opacity:.1}.trend .dot{fill:#3d4250}\
.trend .added{fill:#c2500f}.trend .removed{fill:#1d57c2}\
.trend .hover{fill:#888;opacity:0}.trend .hover:hover{opacity:.2}\
@media(prefers-color-scheme:dark){.trend .paper{fill:#1d2026}.trend text{fill:#a3a8b4}\
.trend .strong,.trend .area,.trend .dot{fill:#e7e8ec}.trend .line{stroke:#e7e8ec}.trend .grid{stroke:#343944}\
.trend .added{fill:#ffa066}.trend .removed{fill:#8ab4ff}}";

#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

impl Frame {
    fn x(self, share: f64) -> f64 {
        self.left + share * self.width
    }

    /// Where `value` is on an axis from zero at the bottom to `top`.
    fn y(self, value: usize, top: usize) -> f64 {
        self.top + self.height * (1.0 - value as f64 / top.max(1) as f64)
    }
}

struct Chart<'a> {
    points: &'a [Point],
    /// How far along the time axis each point is, from 0 to 1.
    shares: Vec<f64>,
    body: String,
}

pub fn render(view: &View) -> String {
    let mut chart = Chart { points: view.points, shares: shares(view.points), body: String::new() };
    chart.text(MARGIN, 40.0, "strong headline", &view.headline());
    chart.text(MARGIN, 62.0, "", &view.period());
    chart.total(&view.total);
    chart.changes();
    chart.tooltips();
    let mut largest: Vec<&Course> = view.courses.iter().collect();
    largest.sort_by_key(|course| std::cmp::Reverse(course.counts.iter().max()));
    largest.truncate(MAX_PANELS);
    for (index, course) in largest.iter().enumerate() {
        chart.panel(index, course);
    }
    let bottom = PANELS_TOP + largest.len().div_ceil(PANEL_COLUMNS) as f64 * PANEL_HEIGHT;
    if !largest.is_empty() {
        let (shown, all) = (largest.len(), view.courses.len());
        let which = if shown < all { format!("The {shown} largest of {all} rules. ") } else { String::new() };
        chart.text(
            MARGIN,
            bottom,
            "",
            &format!("{which}Each has its own scale, from zero. {}", view.pace_note()),
        );
    }
    let (height, label) = (bottom + MARGIN, html(&format!("{}. {}", view.headline(), view.period())));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"trend\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"{label}\">\n<style>{STYLE}</style>\n\
         <rect class=\"paper\" width=\"{WIDTH}\" height=\"{height}\" rx=\"8\"/>\n{}</svg>\n",
        chart.body
    )
}

/// By date where every point has a day of its own, else evenly. Half a step stays free at each end.
fn shares(points: &[Point]) -> Vec<f64> {
    let is_dated = points.windows(2).all(|pair| pair[0].date < pair[1].date);
    let place = |(index, point): (usize, &Point)| match is_dated {
        true => point.date.duration_since(points[0].date).as_hours() as f64,
        false => index as f64,
    };
    let places: Vec<f64> = points.iter().enumerate().map(place).collect();
    let (last, inset) = (places.last().copied().unwrap_or(0.0).max(1.0), 0.5 / places.len().max(1) as f64);
    places.iter().map(|place| inset + place / last * (1.0 - 2.0 * inset)).collect()
}

/// A round step, such that at most `count` of them reach `top`.
fn round_step(top: usize, count: usize) -> usize {
    let mut steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    steps.find(|step| step * count >= top).unwrap_or(top)
}

impl Chart<'_> {
    fn total(&mut self, total: &Course) {
        let highest = total.counts.iter().max().copied().unwrap_or(0).max(1);
        let step = round_step(highest, 5);
        let top = highest.next_multiple_of(step);
        for value in (0..=top).step_by(step) {
            self.level(TOTAL, TOTAL.y(value, top), &number(value));
        }
        self.curve(TOTAL, &total.counts, top);
        // From the right, so that the newest point always has its date.
        let mut limit = f64::MAX;
        for (point, share) in self.points.iter().zip(self.shares.clone()).rev() {
            let x = TOTAL.x(share).min(WIDTH - MARGIN - 30.0);
            if x <= limit {
                self.text(x, TOTAL.top + TOTAL.height + 18.0, "middle", &point.date.to_string());
                limit = x - LABEL_SPACE;
            }
        }
    }

    /// Bars up for what was added and down for what was removed, on one scale.
    fn changes(&mut self) {
        let highest =
            self.points.iter().map(|it| sum(&it.added).max(sum(&it.removed))).max().unwrap_or(0).max(1);
        let top = highest.next_multiple_of(round_step(highest, 5));
        let (half, middle) = (CHANGES.height / 2.0, CHANGES.top + CHANGES.height / 2.0);
        self.text(CHANGES.left, CHANGES.top - 10.0, "strong added", "▲ added");
        self.text(CHANGES.left + 76.0, CHANGES.top - 10.0, "strong removed", "▼ removed");
        self.level(CHANGES, middle - half, &format!("+{}", number(top)));
        self.level(CHANGES, middle, "0");
        self.level(CHANGES, middle + half, &format!("−{}", number(top)));
        let width = (0.6 * CHANGES.width / self.points.len() as f64).min(28.0);
        for (point, share) in self.points.iter().zip(self.shares.clone()) {
            let length =
                |count: usize| if count == 0 { 0.0 } else { (half * count as f64 / top as f64).max(1.0) };
            let (up, down, left) =
                (length(sum(&point.added)), length(sum(&point.removed)), CHANGES.x(share) - width / 2.0);
            self.rectangle("added", Frame { left, top: middle - up, width, height: up }, "");
            self.rectangle("removed", Frame { left, top: middle, width, height: down }, "");
        }
    }

    fn tooltips(&mut self) {
        let (width, height) =
            (TOTAL.width / self.points.len() as f64, CHANGES.top + CHANGES.height - TOTAL.top);
        for (point, share) in self.points.iter().zip(self.shares.clone()) {
            let [total, added, removed] =
                [&point.rules, &point.added, &point.removed].map(|it| number(sum(it)));
            let tip = format!(
                "{} ({:.8}): {total}, with {added} added and {removed} removed",
                point.date, point.commit
            );
            self.rectangle(
                "hover",
                Frame { left: TOTAL.x(share) - width / 2.0, top: TOTAL.top, width, height },
                &tip,
            );
        }
    }

    fn panel(&mut self, index: usize, course: &Course) {
        let stride = (WIDTH - 2.0 * MARGIN + PANEL_GAP) / PANEL_COLUMNS as f64;
        let left = MARGIN + (index % PANEL_COLUMNS) as f64 * stride;
        let top = PANELS_TOP + (index / PANEL_COLUMNS) as f64 * PANEL_HEIGHT;
        let frame = Frame { left, top: top + 28.0, width: stride - PANEL_GAP, height: 56.0 };
        self.text(left, top, "strong", &clip(&course.rule, 32));
        self.text(left, top + 17.0, "", &format!("{} → {}", number(course.first()), number(course.last())));
        let tone = match course.per_week {
            Some(pace) if pace > 0.0 && course.last() > 0 => "end added",
            _ if course.ends.is_some() || course.last() == 0 => "end removed",
            _ => "end",
        };
        self.text(frame.x(1.0), top + 17.0, tone, &outlook(course));
        self.level(frame, frame.top + frame.height, "");
        self.curve(frame, &course.counts, course.counts.iter().max().copied().unwrap_or(0));
    }

    fn curve(&mut self, frame: Frame, counts: &[usize], top: usize) {
        let corners: Vec<(f64, f64)> = self
            .shares
            .iter()
            .zip(counts)
            .map(|(share, count)| (frame.x(*share), frame.y(*count, top)))
            .collect();
        let (Some((start, _)), Some((end, y))) = (corners.first(), corners.last()) else { return };
        let line = corners.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ");
        let floor = frame.y(0, top);
        self.body += &format!(
            "<polygon class=\"area\" points=\"{start:.1},{floor:.1} {line} {end:.1},{floor:.1}\"/>\n\
             <polyline class=\"line\" points=\"{line}\"/>\n<circle class=\"dot\" cx=\"{end:.1}\" cy=\"{y:.1}\" r=\"3\"/>\n"
        );
    }

    /// A grid line with its label.
    fn level(&mut self, frame: Frame, y: f64, label: &str) {
        let (left, right) = (frame.x(0.0), frame.x(1.0));
        self.body += &format!("<path class=\"grid\" d=\"M{left:.1} {y:.1}H{right:.1}\"/>\n");
        self.text(left - 8.0, y + 4.0, "end", label);
    }

    fn rectangle(&mut self, class: &str, Frame { left, top, width, height }: Frame, tip: &str) {
        let tip = if tip.is_empty() { String::new() } else { format!("<title>{}</title>", html(tip)) };
        if height > 0.0 {
            self.body += &format!(
                "<rect class=\"{class}\" x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.2}\" height=\"{height:.1}\">{tip}</rect>\n"
            );
        }
    }

    fn text(&mut self, x: f64, y: f64, class: &str, text: &str) {
        if !text.is_empty() {
            self.body +=
                &format!("<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n", html(text));
        }
    }
}
