//! `py/star-import`: `from x import *` outside the modules that exist to gather names.

use super::roles::is_settings;
use crate::rules::{Context, Hit};
use crate::syntax::Match;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let (Some(import), Some(source)) = (found.get("finding"), found.get("module")) else { return };
    // Django's settings may be split over files of any name.
    let is_django_settings =
        || ["INSTALLED_APPS", "DATABASES"].iter().any(|name| cx.module.root().declared(name).is_some());
    if !is_settings(&cx.module.path) && !is_django_settings() {
        cx.report(Hit::at(import).message(format!("name what this module uses from `{}`", source.text())));
    }
}
