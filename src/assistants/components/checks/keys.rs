//! `agent/ignored-setting`: keys that the loader of this kind of file does not read.

use crate::assistants::components::component::Component;
use crate::assistants::components::fault::{Fault, IGNORED_SETTING, quoted};
use crate::assistants::components::inventory::Inventory;
use crate::assistants::components::node::{Entry, Node};
use crate::assistants::components::place::Kind;
use crate::assistants::components::vocabulary::{Names, SKILL_KEYS, SUBAGENT_KEYS, near_miss};

const SCOPE_KEYS: Names = Names("paths globs applyTo files include");
const DROPPED_IN_PLUGINS: Names = Names("hooks mcpServers permissionMode");
/// Keys that other tools read, and that lie a slip away from one of ours.
const FOREIGN_KEYS: Names = Names("mode modes agents content contexts models");

pub fn check(component: &Component, inventory: &Inventory) -> Vec<Fault> {
    let known = match component.kind() {
        Kind::Subagent => SUBAGENT_KEYS,
        Kind::Skill | Kind::Command => SKILL_KEYS,
        Kind::Style => Names("name description keep-coding-instructions force-for-plugin"),
        Kind::ClaudeRule => Names("paths"),
        Kind::CursorRule => Names("description globs alwaysApply"),
        Kind::CopilotRule => Names("applyTo name description excludeAgent"),
        Kind::OpenSkill | Kind::Settings | Kind::PluginHooks => return Vec::new(),
    };
    let judge = |entry: &Entry| {
        if known.contains(&entry.key) {
            dropped_here(component, entry, inventory)
        } else {
            unknown(component, entry, known)
        }
    };
    component.matter.entries().iter().filter(|entry| !entry.node.is_blank()).filter_map(judge).collect()
}

fn fault(entry: &Entry, rest: &str) -> Fault {
    Fault::new(IGNORED_SETTING, entry.line, &entry.key, format!("{} {rest}", quoted(&entry.key)))
}

/// A real key that has no effect in this place.
fn dropped_here(component: &Component, entry: &Entry, inventory: &Inventory) -> Option<Fault> {
    let in_plugin = component.place.in_plugin;
    match (component.kind(), entry.key.as_str()) {
        (Kind::Subagent, key) if in_plugin && DROPPED_IN_PLUGINS.contains(key) => {
            let found = fault(entry, "is dropped from a plugin's subagent");
            let is_supplied = |server: &Node| {
                server.text().is_some_and(|name| inventory.has_server(&component.place.home, name))
            };
            let servers = if key == "mcpServers" { entry.node.items() } else { &[] };
            let changes_nothing = entry.node.text() == Some("default")
                || !servers.is_empty() && servers.iter().all(is_supplied);
            Some(if changes_nothing { found.note() } else { found.warning() })
        }
        (Kind::Command, "paths") => {
            Some(fault(entry, "has no effect on a command: make it a skill").warning())
        }
        (Kind::Command, "name") if !entry.node.text()?.ends_with(component.name()) => {
            let command = quoted(&format!("/{}", component.name()));
            Some(fault(entry, &format!("is ignored: the file names the command, which is {command}")).note())
        }
        (Kind::Skill | Kind::Command, "agent") if component.matter.get("context").is_none() => {
            Some(fault(entry, "has an effect only with `context: fork`").note())
        }
        (Kind::Style, "force-for-plugin") if !in_plugin => {
            Some(fault(entry, "works only in a plugin").warning())
        }
        _ => None,
    }
}

fn unknown(component: &Component, entry: &Entry, known: Names) -> Option<Fault> {
    let noun = component.kind().noun();
    let Some(meant) = meant_key(component.kind(), &entry.key, known) else {
        return borrowed(component, entry);
    };
    if component.matter.get(meant).is_some() {
        return Some(fault(entry, &format!("is not read on a {noun}: only `{meant}` counts")).note());
    }
    let consequence = match meant {
        "tools" => ", so it inherits every tool",
        "disallowedTools" | "disallowed-tools" => ", so nothing is denied",
        "paths" if component.kind() == Kind::ClaudeRule => ", so it loads for every file",
        "globs" | "applyTo" => ", so it is not attached by path",
        _ => "",
    };
    let found = fault(entry, &format!("is not read on a {noun}{consequence}: the key is `{meant}`"));
    let flag = component.matter.flag(&entry.key);
    let changes_nothing = match meant {
        "user-invocable" => flag == Some(true),
        "disable-model-invocation" | "alwaysApply" | "keep-coding-instructions" | "background" => {
            flag == Some(false)
        }
        "color" | "license" | "compatibility" | "metadata" | "name" | "arguments" => true,
        "permissionMode" => entry.node.text() == Some("default"),
        "tools" => component.tools(&entry.key) == ["*"],
        // Copilot's tools, in a file that is shared with it.
        "allowed-tools" => {
            component.tools(&entry.key).iter().all(|tool| tool.contains('/') && !tool.contains('('))
        }
        "paths" | "globs" => {
            let globs = component.matter.list(&entry.key);
            component.matter.flag("alwaysApply") == Some(true)
                || globs.iter().all(|glob| Names("* ** **/*").contains(glob))
        }
        _ => false,
    };
    Some(match changes_nothing {
        true => found.note(),
        false if consequence.is_empty() => found.warning(),
        false => found,
    })
}

/// The key that the writer was after: the same one misspelt, or its counterpart in another kind of file.
fn meant_key(kind: Kind, key: &str, known: Names) -> Option<&'static str> {
    let is_like = |names: &'static str| Names(names).near_miss(key).is_some();
    let is_scope = near_miss(key, ["paths", "globs", "applyTo"]).is_some() || SCOPE_KEYS.contains(key);
    let denies = is_like("disallowedTools deniedTools denyTools blockedTools disabledTools excludeTools");
    let allows = is_like("tools allowedTools allowTools permittedTools");
    match kind {
        _ if FOREIGN_KEYS.contains(key) => None,
        Kind::Subagent if denies => Some("disallowedTools"),
        Kind::Subagent if allows => Some("tools"),
        Kind::Skill | Kind::Command if denies => Some("disallowed-tools"),
        Kind::Skill | Kind::Command if allows => Some("allowed-tools"),
        Kind::Skill if key == "globs" || key == "applyTo" => Some("paths"),
        Kind::ClaudeRule if is_scope => Some("paths"),
        Kind::CursorRule if is_scope => Some("globs"),
        Kind::CopilotRule if is_scope => Some("applyTo"),
        _ => known.near_miss(key),
    }
}

/// A key of another kind of component that has no counterpart here.
fn borrowed(component: &Component, entry: &Entry) -> Option<Fault> {
    let (matters, harmless) = match component.kind() {
        Kind::Subagent => {
            ("disable-model-invocation", "user-invocable argument-hint when_to_use context paths")
        }
        Kind::Skill | Kind::Command => ("permissionMode maxTurns isolation", "mcpServers skills memory"),
        Kind::Style => ("tools allowed-tools disallowedTools disallowed-tools model permissionMode", ""),
        _ => return None,
    };
    let found = || fault(entry, &format!("has no effect on this {}", component.kind().noun()));
    match entry.key.as_str() {
        key if Names(matters).contains(key) => Some(found().warning()),
        key if Names(harmless).contains(key) => Some(found().note()),
        _ => None,
    }
}
