//! Hooks, in a settings file or in front matter.

use std::collections::BTreeSet;

use super::broken_reference::References;
use super::unknown_tool::{Verdict, judge};
use crate::assistants::components::component::Component;
use crate::assistants::components::fault::{Fault, IGNORED_SETTING, NOT_LOADED, UNKNOWN_TOOL, quoted};
use crate::assistants::components::front_matter::split_outside_brackets;
use crate::assistants::components::node::{Entry, Node, Value};
use crate::assistants::components::place::Kind;
use crate::assistants::components::vocabulary::{EVENTS, EVENTS_WITHOUT_MATCHER, Names, TOOL_EVENTS, TOOLS};

const HANDLER_TYPES: Names = Names("command http mcp_tool prompt agent");
const HANDLER_KEYS: Names = Names("type timeout if statusMessage once command args async asyncRewake shell");
const REPORTED_ONCE: Names = Names("timeout once");
/// A round timeout of this many seconds or more was meant in milliseconds.
const SUSPECT_TIMEOUT: u64 = 5000;

pub fn check(hooks: &Entry, component: &Component, references: &References) -> Vec<Fault> {
    let mut walk = Walk { component, references, faults: Vec::new() };
    if !hooks.node.is_map() && !hooks.node.is_blank() && component.kind() != Kind::Subagent {
        walk.reject(hooks.line, "hooks", "`hooks` must map each event to a list of groups");
    }
    for event in hooks.node.entries() {
        walk.event(event);
    }
    // One misunderstanding is one finding, however many handlers repeat it.
    let mut seen = BTreeSet::new();
    walk.faults.retain(|fault| !REPORTED_ONCE.contains(&fault.key) || seen.insert(fault.key.clone()));
    walk.faults
}

struct Walk<'a> {
    component: &'a Component,
    references: &'a References<'a>,
    faults: Vec<Fault>,
}

impl Walk<'_> {
    /// A fault of shape, for which the loader refuses more than the one entry.
    fn reject(&mut self, line: u32, key: &str, reason: &str) {
        let lost =
            if self.component.kind().is_json() { "the whole file is rejected" } else { "the hooks are lost" };
        self.faults.push(Fault::new(NOT_LOADED, line, key, format!("{reason}, so {lost}")));
    }

    fn warn(&mut self, line: u32, key: &str, message: String) {
        self.faults.push(Fault::new(IGNORED_SETTING, line, key, message).warning());
    }

    fn note(&mut self, line: u32, key: &str, message: String) {
        self.faults.push(Fault::new(IGNORED_SETTING, line, key, message).note());
    }

    fn event(&mut self, event: &Entry) {
        let (name, shown) = (event.key.as_str(), quoted(&event.key));
        if !EVENTS.contains(name) {
            let started = || EVENTS.iter().find(|known| name.len() > 6 && known.starts_with(name));
            return match EVENTS.near_miss(name).or_else(started) {
                Some(meant) => self.warn(
                    event.line,
                    name,
                    format!("no event is named {shown}, so its hooks never run: write `{meant}`"),
                ),
                None => {
                    self.note(event.line, name, format!("no event that oldhabits knows is named {shown}"))
                }
            };
        }
        if !matches!(event.node.value, Value::List(_)) {
            return self.reject(event.line, name, &format!("{shown} must hold a list of groups"));
        }
        for group in event.node.items() {
            self.group(name, group);
        }
    }

    fn group(&mut self, event: &str, group: &Node) {
        let Some(handlers) = group.get("hooks").filter(|hooks| matches!(hooks.node.value, Value::List(_)))
        else {
            return self.reject(
                group.line,
                event,
                "a handler must stand in a group's list, `{\"hooks\": [ … ]}`",
            );
        };
        for entry in group.entries() {
            match (entry.key.as_str(), entry.node.text()) {
                ("matcher", Some(matcher)) => self.matcher(event, matcher, entry.line),
                ("matcher", None) if self.component.kind().is_json() || !entry.node.is_blank() => {
                    self.reject(
                        entry.line,
                        "matcher",
                        "`matcher` must be one string, such as `\"Edit|Write\"`",
                    );
                }
                ("matcher" | "hooks", _) => {}
                (key, _) if HANDLER_KEYS.contains(key) => {
                    self.warn(
                        entry.line,
                        key,
                        format!("`{key}` has no effect on a group: move it into the handler"),
                    );
                }
                (key, _) if Names("matcher match tools").near_miss(key).is_some() => {
                    self.warn(
                        entry.line,
                        key,
                        format!(
                            "{} is not read, so the hook runs for everything: the key is `matcher`",
                            quoted(key)
                        ),
                    );
                }
                _ => {}
            }
        }
        for handler in handlers.node.items() {
            self.handler(event, handler);
        }
    }

    fn matcher(&mut self, event: &str, matcher: &str, line: u32) {
        let shown = quoted(matcher);
        if matches!(matcher, "" | "*" | ".*") {
            return;
        }
        if EVENTS_WITHOUT_MATCHER.contains(event) {
            return self.warn(
                line,
                matcher,
                format!("`{event}` takes no matcher, so the hook runs every time in spite of {shown}"),
            );
        }
        if !TOOL_EVENTS.contains(event) {
            return;
        }
        if matcher.chars().all(|c| c.is_ascii_alphanumeric() || "_- ,|".contains(c)) {
            let names: Vec<&str> =
                matcher.split([',', '|']).map(str::trim).filter(|name| !name.is_empty()).collect();
            return names.iter().for_each(|name| self.matched_name(name, &names, line));
        }
        let is_permission_rule = matcher.split_once(['(', ':']).is_some_and(|(name, rest)| {
            TOOLS.contains(name)
                && rest.contains([' ', '*', '/'])
                && !rest.starts_with('?')
                && !rest.starts_with(".*")
        });
        if is_permission_rule
            || matcher.starts_with("*.")
            || matcher.starts_with("**")
            || matcher.contains("==")
        {
            self.warn(line, matcher, format!("a matcher sees only the tool's name, so {shown} never matches: narrow it with the handler's `if`"));
        } else if is_broken_pattern(matcher) {
            self.warn(
                line,
                matcher,
                format!("{shown} is not a valid regular expression, so the hook never runs"),
            );
        }
    }

    fn matched_name(&mut self, name: &str, all: &[&str], line: u32) {
        let fault = |rest: String| {
            Fault::new(UNKNOWN_TOOL, line, name, format!("the matcher {} {rest}", quoted(name)))
        };
        let is_whole_server =
            name.strip_prefix("mcp__").is_some_and(|rest| !rest.trim_end_matches('_').contains("__"));
        self.faults.extend(match judge(name) {
            _ if is_whole_server => {
                let pattern = quoted(&format!("{}__.*", name.trim_end_matches('_')));
                Some(fault(format!("is an exact name and matches no tool: a whole server needs {pattern}")))
            }
            Verdict::Misspelt(tool) if !all.contains(&tool.as_str()) => {
                Some(fault(format!("matches no tool, since names are exact: write `{tool}`")))
            }
            Verdict::Former(successor) if !all.contains(&successor) => {
                Some(fault(format!("names a former tool: write `{successor}`")).note())
            }
            Verdict::Unknown => Some(fault("names no tool that oldhabits knows".to_owned()).note()),
            _ => None,
        });
    }

    fn handler(&mut self, event: &str, handler: &Node) {
        let text = |key| handler.get(key).and_then(|entry| entry.node.text());
        let Some(kind) = text("type") else {
            return self.warn(handler.line, "type", "a handler needs a `type`, such as `command`".to_owned());
        };
        if !HANDLER_TYPES.contains(kind) {
            let line = handler.get("type").map_or(handler.line, |entry| entry.line);
            return self.warn(
                line,
                kind,
                format!("{} is no type of handler: write one of {}", quoted(kind), HANDLER_TYPES.listed()),
            );
        }
        if kind == "command" && text("command").is_none() {
            self.warn(
                handler.line,
                "command",
                "a handler of type `command` needs a `command` string".to_owned(),
            );
        }
        for entry in handler.entries() {
            self.handler_entry(event, handler, entry);
        }
    }

    fn handler_entry(&mut self, event: &str, handler: &Node, entry: &Entry) {
        let (line, key) = (entry.line, entry.key.as_str());
        let value = match &entry.node.value {
            Value::Text(text) | Value::Literal(text) => &**text,
            _ => "",
        };
        match key {
            "if" if !TOOL_EVENTS.contains(event) => {
                self.warn(
                    line,
                    key,
                    format!("`if` works only on tool events, so on `{event}` this hook never runs"),
                );
            }
            "if" if split_outside_brackets(value, |c| "|&,".contains(c)).len() > 1 => {
                self.warn(line, key, "`if` takes one permission rule: write a handler for each".to_owned());
            }
            "once" if value == "true" && !matches!(self.component.kind(), Kind::Skill | Kind::Command) => {
                self.warn(line, key, "`once` works only in a skill, so this hook runs every time".to_owned());
            }
            "timeout" => {
                if let Some(count) =
                    value.parse::<u64>().ok().filter(|count| *count >= SUSPECT_TIMEOUT && count % 1000 == 0)
                {
                    self.warn(
                        line,
                        key,
                        format!(
                            "`timeout` is in seconds, so {count} is {} minutes: write {}",
                            count / 60,
                            count / 1000
                        ),
                    );
                }
            }
            "matcher" => {
                self.warn(line, key, "`matcher` has no effect on a handler: move it to the group".to_owned())
            }
            "command" => {
                let args = handler.get("args");
                if args.is_some() && [" -", "|", "&&", " >"].iter().any(|syntax| value.contains(syntax)) {
                    self.warn(
                        line,
                        key,
                        "with `args` no shell runs, so `command` must name only the program".to_owned(),
                    );
                }
                let words = args.iter().flat_map(|args| args.node.items()).filter_map(Node::text);
                let command = words.fold(value.to_owned(), |command, word| format!("{command} \"{word}\""));
                self.faults.extend(self.references.in_command(self.component, &command, line));
            }
            _ if HANDLER_KEYS.contains(key) => {}
            _ => {
                if let Some(meant) = HANDLER_KEYS.near_miss(key) {
                    self.warn(line, key, format!("{} is not read: the key is `{meant}`", quoted(key)));
                }
            }
        }
    }
}

/// Whether JavaScript would refuse the pattern. Look-arounds and back-references are beyond our parser.
fn is_broken_pattern(pattern: &str) -> bool {
    !pattern.contains("(?")
        && !pattern.contains(['\\', '{'])
        && matches!(regex::Regex::new(pattern), Err(regex::Error::Syntax(_)))
}
