//! The time that a team has for one week's cleanup.

use crate::model::InputError;

const MINUTES_A_DAY: f64 = 8.0 * 60.0;
const MOST_MINUTES: f64 = 1_000_000.0;

/// The minutes in `4h`, `90m`, `1h30m`, `1.5 hours` or `2d`. A bare number could be either, so it is refused.
pub fn parse_budget(text: &str) -> Result<u64, InputError> {
    minutes(&text.to_lowercase().replace(' ', "")).ok_or_else(|| {
        InputError::new(format!("cannot read the budget `{text}`")).help(
            "give at least a minute, with a unit: `4h`, `90m`, `1h30m`, `1.5h` or `2d` (a day is 8 hours)",
        )
    })
}

fn minutes(mut rest: &str) -> Option<u64> {
    let mut total = 0.0;
    while !rest.is_empty() {
        let (number, tail) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.')?);
        let (unit, tail) = tail.split_at(tail.find(|c: char| c.is_ascii_digit()).unwrap_or(tail.len()));
        let factor = match unit {
            "m" | "min" | "mins" | "minute" | "minutes" => 1.0,
            "h" | "hr" | "hrs" | "hour" | "hours" => 60.0,
            "d" | "day" | "days" => MINUTES_A_DAY,
            _ => return None,
        };
        total += number.parse::<f64>().ok()? * factor;
        rest = tail;
    }
    (1.0..=MOST_MINUTES).contains(&total).then_some(total.round() as u64)
}
