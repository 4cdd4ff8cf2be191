//! `test/xunit-setup`: unittest's set-up methods in a project that runs pytest.

use crate::rules::{Context, Hit};
use crate::syntax::Match;
use crate::workspace::paths;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some(name) = found.get("finding").filter(|name| name.class().is_some()) else { return };
    let path = &cx.module.path;
    let is_configured = |folder| {
        ["conftest.py", "pytest.ini"].iter().any(|file| cx.linker.has_file(&paths::join(folder, file)))
    };
    let uses_pytest = cx.module.root().declared("pytest").is_some()
        || cx.linker.depends_on(path, "pytest")
        || paths::ancestors(path).any(is_configured);
    if uses_pytest {
        cx.report(Hit::at(name).message(format!("`{}` in a pytest project; write a fixture", name.text())));
    }
}
