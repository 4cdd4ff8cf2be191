//! `.claude/settings.json` and a plugin's `hooks.json`.

use super::broken_reference::References;
use super::hooks;
use super::unknown_tool::{Verdict, judge, malformed};
use crate::assistants::components::component::{Component, tool_name};
use crate::assistants::components::fault::{Fault, IGNORED_SETTING, NOT_LOADED, UNKNOWN_TOOL, quoted};
use crate::assistants::components::json;
use crate::assistants::components::node::{Entry, Node};
use crate::assistants::components::place::Kind;
use crate::assistants::components::vocabulary::{EVENTS, Names};

const CHECKED_KEYS: Names = Names("hooks permissions outputStyle statusLine");

pub fn check(component: &Component, references: &References) -> Vec<Fault> {
    let rejected = |line, reason: &str| {
        vec![Fault::new(NOT_LOADED, line, "syntax", format!("the whole file is rejected: {reason}"))]
    };
    match json::parse(&component.text) {
        _ if component.text.trim().is_empty() => Vec::new(),
        Err(error) => rejected(error.line, &error.reason),
        Ok(root) if !root.is_map() => rejected(root.line, "it must hold one JSON object"),
        Ok(root) => {
            root.entries().iter().flat_map(|entry| check_entry(entry, component, references)).collect()
        }
    }
}

fn check_entry(entry: &Entry, component: &Component, references: &References) -> Vec<Fault> {
    let ignored = |rest: String| {
        Fault::new(IGNORED_SETTING, entry.line, &entry.key, format!("{} {rest}", quoted(&entry.key)))
            .warning()
    };
    let named = |kind| {
        let found = references.to_name(kind, entry.node.text()?, entry.line)?;
        // A personal file may well name what that person keeps outside the repository.
        Some(if component.path.ends_with(".local.json") { found.note() } else { found })
    };
    let found = match entry.key.as_str() {
        "hooks" => return hooks::check(entry, component, references),
        "permissions" => return permissions(&entry.node),
        "outputStyle" => named(Kind::Style),
        "agent" => named(Kind::Subagent),
        "statusLine" => entry
            .node
            .get("command")
            .and_then(|command| references.in_command(component, command.node.text()?, command.line)),
        key if EVENTS.contains(key) => Some(ignored("is not read here: events go inside `hooks`".to_owned())),
        key => CHECKED_KEYS.near_miss(key).map(|meant| ignored(format!("is not read: the key is `{meant}`"))),
    };
    found.into_iter().collect()
}

fn permissions(permissions: &Node) -> Vec<Fault> {
    let lists = ["allow", "ask", "deny"].into_iter().filter_map(|key| permissions.get(key));
    let check_rule = |node: &Node| {
        let rule = node.text()?;
        let lost = |rule_id, reason: &str| {
            Fault::new(
                rule_id,
                node.line,
                rule,
                format!("the permission rule {} is lost: {reason}", quoted(rule)),
            )
        };
        match (malformed(rule), judge(tool_name(rule))) {
            (Some(reason), _) => Some(lost(IGNORED_SETTING, reason).warning()),
            (None, Verdict::Misspelt(tool)) => {
                Some(lost(UNKNOWN_TOOL, &format!("the tool is named `{tool}`")))
            }
            _ => None,
        }
    };
    lists.flat_map(|list| list.node.items()).filter_map(check_rule).collect()
}
