//! `ts/double-cast`.

use super::casts::Cast;
use super::types::{code_or, element};
use crate::rules::Context;
use crate::syntax::Match;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(cast) = found.get("finding").and_then(Cast::of) else { return };
    let Some(inner) = Cast::of(cast.value) else { return };
    let step = element(inner.target).text();
    // A chain with `any` in it belongs to `ts/as-any`.
    if matches!(step, "unknown" | "never") && !matches!(element(cast.target).text(), "any" | "unknown") {
        let target = code_or(cast.target, "another type");
        cx.report(
            cast.hit()
                .message(format!("cast to {target} through `{step}`; check the value or correct its type")),
        );
    }
}
