//! The formats of `rules` and `explain`.

mod explain;
mod list;

pub use explain::explain;
pub use list::{json, markdown, table};

use crate::model::{FixSafety, Rule};

/// When a rule runs.
fn activation(rule: &Rule) -> &'static str {
    if rule.default { "on" } else { "off" }
}

fn fix(rule: &Rule) -> &'static str {
    match rule.fix {
        Some(FixSafety::Safe) => "safe",
        Some(FixSafety::Unsafe) => "unsafe",
        None => "",
    }
}

/// What the modern form needs, such as `python >=3.10`.
fn needs(rule: &Rule) -> Vec<String> {
    rule.requires.iter().map(|(package, version)| format!("{package} {version}")).collect()
}
