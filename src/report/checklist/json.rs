//! The checklist as JSON. `--previous` reads `schema`, and each item's `id`, `title`, `week` and `goal`.

use serde_json::{Value, json};

use super::{Wording, minutes, scheduled};
use crate::plan::checklist::{Checklist, Item, Outcome, Progress, SCHEMA};
use crate::report::text;

pub fn render(checklist: &Checklist, wording: &Wording) -> anyhow::Result<String> {
    let items: Vec<Value> =
        scheduled(checklist).into_iter().map(|(week, it)| item(it, week, wording)).collect();
    text::json(&json!({
        "schema": SCHEMA,
        "budget_minutes": checklist.request.budget_minutes,
        "weeks": checklist.weeks.len(),
        "owner": checklist.request.owner,
        "items": items,
        "previous": checklist.previous.as_deref().map(previous),
        "later": { "items": checklist.later.len(), "effort_minutes": minutes(&checklist.later) },
        "blocked_findings": checklist.blocked,
        "unverifiable_findings": checklist.unverifiable,
    }))
}

fn item(item: &Item, week: usize, wording: &Wording) -> Value {
    let findings = || item.findings.iter().map(|ranked| &ranked.finding);
    json!({
        "id": item.id,
        "title": wording.title(item),
        "rule": item.rule.id,
        "week": week,
        "why": wording.why(item),
        "paths": item.paths().into_iter().map(|path| wording.path(path)).collect::<Vec<_>>(),
        "places": findings().map(|it| json!({ "path": wording.path(&it.path), "line": it.span.line })).collect::<Vec<_>>(),
        "fingerprints": findings().map(|finding| finding.fingerprint_hex()).collect::<Vec<_>>(),
        "effort_minutes": item.effort_minutes,
        "owners": item.owners,
        "carried_over": item.carried,
        "command": wording.action(item),
        "verify": wording.verify(&item.goal),
        "goal": item.goal,
    })
}

fn previous(outcomes: &[Outcome]) -> Value {
    let (mut finished, mut carried, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
    for Outcome { item, progress } in outcomes {
        let (id, title) = (&item.id, &item.title);
        match progress {
            Progress::Done => finished.push(json!({ "id": id, "title": title })),
            Progress::Open(left) => {
                carried.push(json!({ "id": id, "title": title, "left": left.len(), "ticked": item.ticked }))
            }
            Progress::Unknown(reason) => unknown.push(json!({ "id": id, "title": title, "reason": reason })),
        }
    }
    json!({ "finished": finished, "carried_over": carried, "unknown": unknown })
}
