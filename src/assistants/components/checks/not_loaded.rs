//! `agent/not-loaded`: files that the assistant skips, or whose front matter it drops.

use crate::assistants::components::component::Component;
use crate::assistants::components::fault::{Fault, NOT_LOADED, all_quoted, quoted};
use crate::assistants::components::front_matter::FrontMatter;
use crate::assistants::components::inventory::Inventory;
use crate::assistants::components::node::Value;
use crate::assistants::components::place::Kind;

pub fn check(component: &Component, inventory: &Inventory) -> Option<Fault> {
    if let Some(right) = &component.place.belongs_at {
        return misplaced(component, right, inventory);
    }
    if component.kind().is_json() {
        return None;
    }
    unreadable(component)
        .or_else(|| late_front_matter(component))
        .or_else(|| match component.kind() {
            Kind::Subagent if !component.place.in_plugin => incomplete_subagent(component),
            Kind::OpenSkill => incomplete_open_skill(component),
            _ => None,
        })
        .or_else(|| cut_short(component))
}

fn fault(line: u32, key: &str, message: impl Into<String>) -> Fault {
    Fault::new(NOT_LOADED, line, key, message)
}

/// Whether a line of the first few sets one of these keys, even if the front matter does not parse.
fn mentions_key(text: &str, keys: &[&str]) -> bool {
    let is_key = |line: &str| line.split_once(':').is_some_and(|(key, _)| keys.contains(&key));
    text.lines().take(12).any(is_key)
}

fn misplaced(component: &Component, right: &str, inventory: &Inventory) -> Option<Fault> {
    let (kind, text) = (component.kind(), &component.text);
    // A folder such as `.retired` takes a component out of service.
    let is_retired = component.path.rsplit('/').nth(1).is_some_and(|folder| {
        folder != ".claude" && folder.starts_with(['.', '_']) || folder.starts_with("archive")
    });
    if is_retired || inventory.workspace.has_file(right) && kind != Kind::Settings {
        return None;
    }
    let found =
        fault(1, "place", format!("this {} is never found here: move it to {}", kind.noun(), quoted(right)));
    let declares = |keys: &[&str]| component.matter.present && mentions_key(text, keys);
    match kind {
        Kind::Settings => {
            let has_hooks = |text: &str| text.contains("\"hooks\"") || text.contains("\"command\"");
            let commands = || text.split("\"command\":").skip(1).filter_map(|rest| rest.split('"').nth(1));
            let is_copy = inventory.workspace.read(right).is_ok_and(|settings| {
                has_hooks(&settings.text) && commands().all(|command| settings.text.contains(command))
            });
            let message =
                format!("Claude Code does not read this file: its content belongs in {}", quoted(right));
            let found = fault(1, "place", message);
            (has_hooks(text) || !component.path.ends_with("hooks.json"))
                .then(|| if is_copy { found.note() } else { found })
        }
        Kind::Skill if component.path.to_lowercase().ends_with("/skill.md") => Some(found),
        Kind::Skill if declares(&["name", "description"]) => {
            (!component.is_named_as_document() || declares(&["name"])).then_some(found)
        }
        _ if component.is_named_as_document() => None,
        // Without front matter it may be a page that real skills share.
        Kind::Skill if inventory.loaded(Kind::Skill).next().is_some() => {
            let leaf = &component.path[component.folder().len()..];
            let is_shared = inventory.loaded(Kind::Skill).any(|skill| skill.text.contains(leaf));
            (!is_shared).then(|| found.note())
        }
        Kind::Skill => Some(found.warning()),
        Kind::Subagent => {
            (mentions_key(text, &["name"]) && mentions_key(text, &["description"])).then_some(found)
        }
        Kind::Command | Kind::Style => Some(found),
        _ => declares(&["description", "globs", "alwaysApply", "applyTo", "paths"]).then_some(found),
    }
}

fn unreadable(component: &Component) -> Option<Fault> {
    let error = component.matter.error.as_ref()?;
    let has_keys = component.text.lines().skip(1).take(3).any(|line| {
        line.split_once(':')
            .is_some_and(|(key, _)| key.trim().chars().all(|c| c.is_alphabetic() || "-_".contains(c)))
    });
    let is_page =
        component.kind() == Kind::Subagent && !mentions_key(&component.text, &["name", "description"]);
    if !has_keys || is_page {
        return None;
    }
    let consequence = match component.kind() {
        Kind::Subagent if component.place.in_plugin => {
            "the subagent loads under its file name with every tool"
        }
        Kind::Subagent | Kind::OpenSkill => "the file is skipped",
        _ => "every key in it is lost",
    };
    let runs_on = component.matter.body_line > 1 && {
        let block = &component.text[..component.matter.body_offset];
        block
            .lines()
            .any(|line| ["<example", "user:", "assistant:", "Context:"].iter().any(|s| line.starts_with(s)))
    };
    let message = if runs_on {
        format!(
            "the description runs on over unindented lines, so {consequence}: write `description: |` and indent it"
        )
    } else {
        format!("the front matter does not parse ({}), so {consequence}", error.reason)
    };
    let last_line = component.matter.body_line.saturating_sub(1).max(1);
    Some(fault(if runs_on { 1 } else { error.line.min(last_line) }, "front matter", message))
}

/// Front matter below a blank line, a comment or a title is only text.
fn late_front_matter(component: &Component) -> Option<Fault> {
    if component.matter.present || component.is_named_as_document() {
        return None;
    }
    let is_preamble =
        |line: &&str| line.trim().is_empty() || line.starts_with("<!--") || line.starts_with("# ");
    let preamble: Vec<&str> = component.text.split_inclusive('\n').take(6).take_while(is_preamble).collect();
    let late = FrontMatter::parse(&component.text[preamble.concat().len()..]);
    ["name", "description", "paths", "globs", "applyTo"].iter().find_map(|key| late.get(key))?;
    let message = "front matter counts only when `---` is the first line, so these keys are read as text";
    Some(fault(preamble.len() as u32 + 1, "front matter", message).warning())
}

fn incomplete_subagent(component: &Component) -> Option<Fault> {
    let matter = &component.matter;
    let skipped = |line, key, reason: &str| fault(line, key, format!("the subagent is skipped: {reason}"));
    let Some(name) = matter.text("name") else {
        let has = |key| matter.entries().iter().any(|entry| entry.key.eq_ignore_ascii_case(key));
        let is_meant = has("name") || has("tools") || has("model") || has("description") && !has("title");
        let is_prompt = || component.body().lines().take(6).any(|line| line.starts_with("You are "));
        let reason = match matter.present {
            true => "its front matter has no `name`, and the file's name does not stand in",
            false => "it has no front matter with a `name` and a `description`",
        };
        let found = skipped(1, "name", reason);
        return match component.is_named_as_document() {
            false if is_meant => Some(found),
            false if is_prompt() && !component.place.name.contains(':') => Some(found.warning()),
            _ => None,
        };
    };
    if name.starts_with('-') || name.contains(':') {
        return Some(skipped(component.line_of("name"), "name", "a name may not start with `-` or hold `:`"));
    }
    if matter.text("description").is_none() {
        let is_page = component.is_named_as_document() && matter.get("tools").is_none();
        let line = component.line_of("description");
        return (!is_page).then(|| skipped(line, "description", "it has no `description` text"));
    }
    let hooks =
        matter.get("hooks").filter(|hooks| matches!(hooks.node.value, Value::List(_) | Value::Text(_)))?;
    Some(skipped(
        hooks.line,
        "hooks",
        "`hooks` must be a mapping from events; write `hooks: {}` or leave it out",
    ))
}

fn incomplete_open_skill(component: &Component) -> Option<Fault> {
    let key = ["name", "description"].into_iter().find(|key| component.matter.text(key).is_none())?;
    Some(
        fault(1, key, format!("outside Claude Code a skill needs a `{key}`, and this one has none"))
            .warning(),
    )
}

/// Claude Code ends the front matter at the first `---`, even in the middle of a line.
fn cut_short(component: &Component) -> Option<Fault> {
    if !matches!(component.kind(), Kind::Subagent | Kind::Skill | Kind::Command) || !component.is_loaded() {
        return None;
    }
    let block = component.text.get(3..component.matter.body_offset)?.trim_end().rsplit_once('\n')?.0;
    let kept = &block[..block.find("---")?];
    let line = kept.matches('\n').count() as u32 + 1;
    let read = FrontMatter::parse(&format!("---{kept}\n---\n"));
    let keys = component.matter.entries().iter().map(|entry| entry.key.as_str());
    let lost: Vec<&str> = keys.filter(|key| read.get(key).is_none()).collect();
    let message = "Claude Code ends the front matter at this `---`";
    Some(match lost.as_slice() {
        [] => fault(line, "---", format!("{message}, so the value is cut short")).note(),
        lost => fault(line, "---", format!("{message}, so it loses {}", all_quoted(lost))).warning(),
    })
}
