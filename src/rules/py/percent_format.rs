//! `py/percent-format`: `"…" % values`.

use crate::rules::{Context, Hit};
use crate::syntax::Match;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(operation) = found.get("finding") else { return };
    let Some(template) = operation.field("left").map(|left| left.unwrapped()) else { return };
    let is_bytes =
        template.text().split(['"', '\'']).next().is_some_and(|prefix| prefix.contains(['b', 'B']));
    if template.string().is_some() && !is_bytes {
        cx.report(Hit::at(operation));
    }
}
