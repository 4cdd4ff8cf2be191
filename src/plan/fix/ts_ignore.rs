//! `@ts-ignore` → `@ts-expect-error`, which fails once there is no error left to hide.

use super::Site;
use super::edit::{Outcome, Rewrite};

const OLD: &str = "@ts-ignore";

pub fn rewrite(site: &Site) -> Outcome {
    let comment = site.node;
    let is_directive = |at: &usize| {
        comment.text()[..*at].ends_with([' ', '\t', '\n', '/', '*']) && !comment.text().contains("-disable")
    };
    let at = comment.start()
        + comment.text().rfind(OLD).filter(is_directive).ok_or("all that it lacks is a reason")?;
    let mut rewrite = Rewrite::of(comment.module);
    rewrite.replace(at..at + OLD.len(), "@ts-expect-error");
    Ok(rewrite)
}
