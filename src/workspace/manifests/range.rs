//! The versions that a specifier allows, in the notations of pip, Poetry and npm.
//!
//! Only release numbers matter for whether a feature exists, so `2.0rc1` counts as `2.0`.

pub type Version = [u32; 3];

const LOWEST: Version = [0; 3];
const HIGHEST: Version = [u32::MAX; 3];

/// Alternatives, each from a version up to but not including another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Range(Vec<(Version, Version)>);

impl Range {
    /// What is not a version, such as a URL or `latest`, allows every version.
    pub fn parse(spec: &str) -> Self {
        Self(spec.split('|').filter(|it| !it.trim().is_empty()).map(interval).collect()).or_any()
    }

    fn or_any(self) -> Self {
        if self.0.is_empty() { Self(vec![(LOWEST, HIGHEST)]) } else { self }
    }

    pub fn lowest(&self) -> Option<Version> {
        self.0.iter().map(|(from, _)| *from).min().filter(|from| *from != LOWEST)
    }

    pub fn is_unbounded(&self) -> bool {
        self.0.contains(&(LOWEST, HIGHEST))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().any(|a| other.0.iter().any(|b| a.0.max(b.0) < a.1.min(b.1)))
    }
}

fn interval(clauses: &str) -> (Version, Version) {
    if let Some((from, to)) = clauses.split_once(" - ") {
        return interval(&format!(">={from},<={}.*", to.trim().replace(" - ", "")));
    }
    let (mut from, mut below) = (LOWEST, HIGHEST);
    let mut excluded = Vec::new();
    let mut words = clauses.split([',', ' ', '\t', '(', ')']).filter(|word| !word.is_empty());
    while let Some(word) = words.next() {
        let rest = word.trim_start_matches(['<', '>', '=', '!', '~', '^']);
        let operator = &word[..word.len() - rest.len()];
        let text = if rest.is_empty() { words.next().unwrap_or_default() } else { rest };
        let Some((version, given)) = release(text) else { continue };
        let exact = if text.ends_with(['*', 'x']) { given } else { 3 };
        let (start, end) = match operator {
            ">=" | ">" => (version, HIGHEST),
            "<" => (LOWEST, version),
            "<=" => (LOWEST, next(version, exact)),
            "==" | "===" => (version, next(version, exact)),
            "" | "=" => (version, next(version, given)),
            "~=" => (version, next(version, (given - 1).max(1))),
            "~" => (version, next(version, given.min(2))),
            "^" => (version, next(version, version.iter().position(|n| *n > 0).map_or(given, |at| at + 1))),
            "!=" => {
                excluded.push((version, next(version, exact)));
                continue;
            }
            _ => continue,
        };
        (from, below) = (from.max(start), below.min(end));
    }
    excluded.sort_unstable();
    for (start, end) in excluded {
        if (start..end).contains(&from) {
            from = end;
        }
    }
    (from, below)
}

/// The leading numbers of a version, and how many were given.
pub fn release(text: &str) -> Option<(Version, usize)> {
    let text = text.strip_prefix('v').unwrap_or(text);
    let numbers = text.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    let (mut version, mut given) = (LOWEST, 0);
    for (slot, number) in version.iter_mut().zip(numbers.split('.').map_while(|part| part.parse().ok())) {
        *slot = number;
        given += 1;
    }
    (given > 0).then_some((version, given))
}

/// The first version that differs from `version` in its first `places` numbers.
fn next(mut version: Version, places: usize) -> Version {
    version[places - 1] = version[places - 1].saturating_add(1);
    version[places..].fill(0);
    version
}
