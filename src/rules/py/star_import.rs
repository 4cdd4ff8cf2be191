//! `py/star-import`: `from x import *` outside the modules that exist to gather names.

use super::names::effective;
use super::roles::is_settings;
use crate::rules::{Context, Hit};
use crate::syntax::{Match, Module};
use crate::workspace::paths;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let (Some(import), Some(source)) = (found.get("finding"), found.get("module")) else { return };
    // Django's settings may be split over files of any name.
    let is_django_settings =
        || ["INSTALLED_APPS", "DATABASES"].iter().any(|name| cx.module.root().declared(name).is_some());
    let gathers_fixtures = paths::file_name(&cx.module.path) == "conftest.py";
    let extends_urls = source.text().ends_with("urls") && paths::file_name(&cx.module.path).contains("urls");
    let gathers = gathers_fixtures || extends_urls || is_settings(&cx.module.path);
    if !gathers && !only_re_exports(cx.module) && !is_django_settings() {
        cx.report(Hit::at(import).message(format!("name what this module uses from `{}`", source.text())));
    }
}

/// Whether the module does the work of an `__init__.py`: it imports, and uses nothing.
fn only_re_exports(module: &Module) -> bool {
    effective(module.root())
        .all(|statement| statement.kind().contains("import") || statement.text().starts_with("__all__"))
}
