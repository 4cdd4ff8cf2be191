//! `super(Cls, self)` → `super()`.

use super::Site;
use super::edit::{DROPS_COMMENT, Outcome, Rewrite, UNUSUAL, has_comment};

pub fn rewrite(site: &Site) -> Outcome {
    let call = site.node;
    let arguments = call.field("arguments").ok_or(UNUSUAL)?;
    if has_comment(arguments) {
        return Err(DROPS_COMMENT);
    }
    let mut rewrite = Rewrite::of(call.module);
    rewrite.replace(arguments.range(), "()");
    Ok(rewrite)
}
