//! One rule's way through time, and where it leads.

use jiff::Span;
use jiff::civil::Date;

use super::{Counts, Point};

/// The pace is that of the last quarter: long enough to smooth a week, short enough to notice a new effort.
pub const PACE_DAYS: i64 = 91;
/// An end further away than this is not worth a date.
const HORIZON_DAYS: f64 = 3653.0;

#[derive(Debug)]
pub struct Course {
    pub rule: String,
    /// One for each point.
    pub counts: Vec<usize>,
    pub added: usize,
    pub removed: usize,
    /// The recent change in findings a week; none until the points span two days.
    pub per_week: Option<f64>,
    /// When none would be left at that pace, if they are falling.
    pub ends: Option<Date>,
}

impl Course {
    pub(super) fn new(points: &[Point], rule: &str, pick: impl Fn(&Counts) -> usize) -> Self {
        let mut course = Self {
            rule: rule.to_owned(),
            counts: points.iter().map(|point| pick(&point.rules)).collect(),
            added: points.iter().map(|point| pick(&point.added)).sum(),
            removed: points.iter().map(|point| pick(&point.removed)).sum(),
            per_week: None,
            ends: None,
        };
        let Some(last) = points.last() else { return course };
        let age = |point: &Point| last.date.duration_since(point.date).as_hours() / 24;
        let start = points.iter().rposition(|point| age(point) >= PACE_DAYS).unwrap_or(0);
        let (days, left) = (age(&points[start]) as f64, course.last() as f64);
        let change = left - course.counts[start] as f64;
        if days > 0.0 {
            course.per_week = Some(change * 7.0 / days);
            let to_go = (left * days / -change).ceil();
            if change < 0.0 && left > 0.0 && to_go <= HORIZON_DAYS {
                course.ends = last.date.checked_add(Span::new().days(to_go as i64)).ok();
            }
        }
        course
    }

    pub fn first(&self) -> usize {
        self.counts.first().copied().unwrap_or(0)
    }

    pub fn last(&self) -> usize {
        self.counts.last().copied().unwrap_or(0)
    }
}
