//! Numbers, durations and lists as people read them.

/// `12,345`.
pub fn number(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", number(count / 1000), count % 1000),
    }
}

/// `1 file`, `2 files`: for nouns whose plural adds an `s`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// An estimate, no more exact than it deserves: `25m`, `1.5h`, `40h`.
pub fn duration(minutes: u64) -> String {
    match minutes {
        ..60 => format!("{minutes}m"),
        60..600 => format!("{}h", (minutes as f64 / 6.0).round() / 10.0),
        _ => format!("{}h", number((minutes as usize + 30) / 60)),
    }
}

/// `a, b and c`, or `a, b and 4 more` past `limit` items.
pub fn list(items: &[impl AsRef<str>], limit: usize) -> String {
    let mut parts: Vec<String> = items.iter().take(limit).map(|item| item.as_ref().to_owned()).collect();
    if items.len() > limit {
        parts.push(format!("{} more", number(items.len() - limit)));
    }
    match parts.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_read_well() {
        assert_eq!([number(999), number(1_002_003)], ["999", "1,002,003"]);
        assert_eq!([duration(59), duration(60), duration(90), duration(1830)], ["59m", "1h", "1.5h", "31h"]);
        assert_eq!([list(&["a"], 2), list(&["a", "b", "c"], 2)], ["a", "a, b and 1 more"]);
    }
}
