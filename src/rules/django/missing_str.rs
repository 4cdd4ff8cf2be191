//! `django/missing-str`: a model that the admin and the logs show as `Recipe object (7)`.

use super::models::{PLAIN_BASES, meta};
use crate::link::Value;
use crate::rules::{Context, Hit};
use crate::syntax::Match;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some((class, name)) = found.get("class").and_then(|class| Some((class, class.field("name")?))) else {
        return;
    };
    let lineage = cx.linker.lineage(class);
    let may_have_str = |base: &Value| match base {
        Value::Class(own) => own.declared("__str__").is_some(),
        _ => !base.is(PLAIN_BASES) && !base.is(&["object", "abc.*", "typing*"]),
    };
    let is_abstract = || meta(class, "abstract").is_some_and(|value| value.is("true"));
    if lineage.iter().any(|base| base.is(PLAIN_BASES)) && !lineage.iter().any(may_have_str) && !is_abstract()
    {
        cx.report(Hit::at(name).message(format!("give `{}` a `__str__`", name.text())));
    }
}
