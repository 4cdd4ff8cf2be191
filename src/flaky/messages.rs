//! What the text of a failure says about its cause.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;

use super::junit::Failure;
use super::runs::History;
use super::{Evidence, Pattern};

const MAX_SHOWN: usize = 3;
const MAX_LENGTH: usize = 200;

/// A pattern, how much these texts speak for it, and the texts in lower case. The first that fits decides.
const SIGNS: &[(Pattern, u8, &[&str])] = &[
    (
        Pattern::SharedState,
        4,
        &[
            "unique constraint",
            "duplicate key",
            "duplicate entry",
            "uniqueviolation",
            "database is locked",
            "deadlock detected",
            "eaddrinuse",
            "address already in use",
            "eexist",
            "fileexistserror",
        ],
    ),
    (
        Pattern::Network,
        4,
        &[
            "econnre",
            "enotfound",
            "eai_again",
            "etimedout",
            "ehostunreach",
            "socket hang up",
            "fetch failed",
            "failed to fetch",
            "net::err_",
            "connectionerror",
            "connectionreseterror",
            "connectionrefusederror",
            "connecterror",
            "connecttimeout",
            "readtimeout",
            "remotedisconnected",
            "remoteprotocolerror",
            "urlerror",
            "gaierror",
            "sslerror",
            "max retries exceeded",
            "bad gateway",
            "service unavailable",
            "gateway timeout",
            "too many requests",
        ],
    ),
    (
        Pattern::AsyncRace,
        3,
        &[
            "was never awaited",
            "was never retrieved",
            "destroyed but it is pending",
            "event loop is closed",
            "unhandled rejection",
            "unhandledrejection",
            "after tests are done",
            "environment has been torn down",
            "not wrapped in act",
            "changed size during iteration",
            "context was destroyed",
            "not attached to the dom",
        ],
    ),
    (Pattern::Environment, 2, &["environment variable", "process.env", "os.environ", "environ({", "uv_cwd"]),
    (
        Pattern::Timing,
        2,
        &["waiting for locator", "waiting for selector", "timed out retrying", "waiting for getby"],
    ),
    (Pattern::SharedState, 1, &["already exists", "foreign key constraint", "doesnotexist", "noresultfound"]),
    (Pattern::Timing, 1, &["timeout", "timed out"]),
];

/// A time of day, Python's `datetime(…)`, or seconds or milliseconds since 1970.
static MOMENT: LazyLock<Option<Regex>> = LazyLock::new(|| {
    Regex::new(r"(?-u)[0-9]{2}:[0-9]{2}:[0-9]{2}[.0-9]*|datetime\.date(time)?\([0-9, ]+|\b(1[6-9]|2[0-1])[0-9]{8}([0-9]{3})?\b").ok()
});

/// The commonest failures, each with the pattern that it points to.
pub fn evidence(history: &History) -> Vec<Evidence> {
    // Failures that differ only in their numbers are one.
    let mut kinds: BTreeMap<String, (usize, &Failure)> = BTreeMap::new();
    for failure in history.tries.iter().flat_map(|it| &it.failure) {
        kinds.entry(headline(failure).replace(|c: char| c.is_ascii_digit(), "")).or_insert((0, failure)).0 +=
            1;
    }
    let mut kinds: Vec<_> = kinds.into_values().collect();
    kinds.sort_by_key(|(count, _)| Reverse(*count));
    let describe = |(count, failure): (usize, &Failure)| {
        let (pattern, weight) = classify(&error_lines(failure));
        let times = if count == 1 { "once".to_owned() } else { format!("{count} times") };
        let message = match headline(failure) {
            headline if headline.is_empty() => format!("failed {times}; the report keeps no message"),
            headline => format!("failed {times} with: {headline}"),
        };
        // A message that few of the failures have says less about the rest.
        let is_rare = count * 4 < history.failures();
        Evidence::unplaced(pattern, if is_rare { weight / 2 } else { weight }, message)
    };
    kinds.into_iter().take(MAX_SHOWN).map(describe).collect()
}

fn headline(failure: &Failure) -> String {
    let text = if failure.message.trim().is_empty() { &failure.text } else { &failure.message };
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next();
    // Jest's first line only names the matcher.
    let values = lines.filter(|line| line.starts_with("Expected") || line.starts_with("Received")).take(2);
    let line = first.into_iter().chain(values).collect::<Vec<_>>().join("; ");
    match line.char_indices().nth(MAX_LENGTH) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

/// The errors alone. Runners also quote the test's source and title, whose words prove nothing.
fn error_lines(failure: &Failure) -> String {
    let is_pytests = failure.text.lines().any(|line| line.starts_with("E  "));
    let is_error = |line: &&str| {
        let text = line.trim_start_matches([' ', '>']);
        let is_quote = text.trim_start_matches(|c: char| c.is_ascii_digit()).trim_start().starts_with('|');
        if is_pytests {
            line.starts_with("E  ")
        } else {
            !is_quote && !text.starts_with("at ") && !line.contains(['❯', '›'])
        }
    };
    failure
        .message
        .lines()
        .chain(failure.text.lines().filter(is_error))
        .collect::<Vec<_>>()
        .join("\n")
        .to_lowercase()
}

fn classify(errors: &str) -> (Pattern, u8) {
    let sign = SIGNS.iter().find(|(_, _, texts)| texts.iter().any(|text| errors.contains(text)));
    let compares_moments = || {
        let mut moments = MOMENT.iter().flat_map(|regex| regex.find_iter(errors)).map(|it| it.as_str());
        moments.next().is_some_and(|first| moments.any(|other| other != first))
    };
    match sign {
        Some(&(pattern, weight, _)) if weight > 1 || !compares_moments() => (pattern, weight),
        _ if compares_moments() && (errors.contains("assert") || errors.contains("expect")) => {
            (Pattern::Time, 2)
        }
        _ => (Pattern::Unknown, 0),
    }
}
