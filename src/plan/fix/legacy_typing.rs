//! `List[X]` → `list[X]`.

use super::Site;
use super::edit::{DROPS_COMMENT, Outcome, Rewrite, UNUSUAL, has_comment};
use crate::rules::py::legacy_typing::replacement;

pub fn rewrite(site: &Site) -> Outcome {
    let name = site.node;
    if has_comment(name) {
        return Err(DROPS_COMMENT);
    }
    let modern = replacement(site.linker, name).ok_or(UNUSUAL)?;
    let mut rewrite = Rewrite::of(name.module);
    let spelling = match modern.strip_prefix("collections.") {
        Some(item) => rewrite.import(site.linker, name, "collections", item)?,
        // A method called `list` or a field called `type` hides the built-in from its class's annotations.
        None if !name.bindings_of(&modern).is_empty() => {
            return Err("the built-in's name means something else here");
        }
        None => modern,
    };
    rewrite.replace(name.range(), spelling);
    rewrite.release(name);
    Ok(rewrite)
}
