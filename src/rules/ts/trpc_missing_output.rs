//! `ts/trpc-missing-output`.

use crate::rules::{Context, Hit};
use crate::syntax::Match;

pub fn check<'a>(cx: &Context<'a>, found: &Match<'a>) {
    let Some((call, verb)) = found.get("finding").zip(found.get("name")) else { return };
    let builder = call.method_call().and_then(|(builder, _)| cx.linker.value(builder));
    if !builder
        .is_some_and(|builder| builder.is(&["@trpc/server*.procedure*"]) && !builder.is(&["*.output()*"]))
    {
        return;
    }
    let holder = call.parent().filter(|_| call.field_name() == "value");
    let name = holder.and_then(|holder| holder.field("key").or(holder.field("name")));
    let subject = name.map_or(format!("this {}", verb.text()), |name| format!("`{}`", name.text()));
    cx.report(Hit::at(name.unwrap_or(verb)).message(format!("{subject} has no `.output()` schema")));
}
