//! `ts/non-null-assertion`.

use crate::rules::{Context, Hit};
use crate::syntax::Match;

/// Marks only the `!`, since the grammar gives `a || b!` the whole of `a || b` as its operand.
pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    if let Some(assertion) = found.get("finding").filter(|node| node.text().ends_with('!')) {
        cx.report(Hit::at(assertion).covering(assertion.end() - 1..assertion.end()));
    }
}
