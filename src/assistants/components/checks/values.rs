//! `agent/ignored-setting`: values that do not do what they seem to.

use std::sync::LazyLock;

use regex::Regex;

use crate::assistants::components::component::{Component, tool_name};
use crate::assistants::components::fault::{Fault, IGNORED_SETTING, all_quoted, quoted};
use crate::assistants::components::node::Entry;
use crate::assistants::components::place::Kind;
use crate::assistants::components::vocabulary::{EDITING_TOOLS, MAIN_AGENT_TOOLS, MODELS, Names};

/// Where Claude Code cuts a skill's `description` plus `when_to_use`.
pub const LONGEST_LISTING: usize = 1536;

/// A skill's claim that it is kept from editing.
static CLAIMS_RESTRICTION: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?i-u)\b(this (skill|command) is (strictly )?read-only|(restricted|limited) to (the )?(read-only|reading|these tools|tools (listed )?above)|(cannot|can't|can not|unable to) (edit|modify|change|write)( or \w+)? (any|files)|allowed-tools`? (\w+ ){0,3}(restricts|limits|prevents|keeps))|(?m:^[ *#>-]*read-only\b[ :.,])";
    Regex::new(pattern).expect("a valid pattern")
});

pub fn check(component: &Component) -> Vec<Fault> {
    let mut faults: Vec<Fault> =
        component.matter.entries().iter().filter_map(|entry| check_value(component, entry)).collect();
    match component.kind() {
        Kind::Subagent => faults.extend(withheld_tools(component)),
        Kind::Skill | Kind::Command => {
            faults.extend([long_listing(component), false_limit(component)].into_iter().flatten())
        }
        _ => {}
    }
    faults
}

fn check_value(component: &Component, entry: &Entry) -> Option<Fault> {
    use Kind::{Command, CopilotRule, CursorRule, Skill, Style, Subagent};
    let (key, value) = (entry.key.as_str(), component.matter.text(&entry.key)?);
    let fault = |rest: String| {
        Fault::new(IGNORED_SETTING, entry.line, key, format!("{} {rest}", quoted(&format!("{key}: {value}"))))
    };
    let choices = Names(match (component.kind(), key) {
        (Subagent | Skill | Command, "model") => {
            return match unknown_model(value)? {
                Some(meant) => Some(fault(format!("names no model: did you mean `{meant}`?")).warning()),
                None => Some(fault("is no model name that oldhabits knows".to_owned()).note()),
            };
        }
        (Subagent, "maxTurns") => {
            let is_count = value.parse::<u32>().is_ok_and(|turns| turns > 0);
            return (!is_count)
                .then(|| fault("sets no limit: write a whole number above 0".to_owned()).warning());
        }
        (Subagent | Skill | Command, "background")
        | (Skill | Command, "disable-model-invocation" | "user-invocable")
        | (Style, "keep-coding-instructions")
        | (CursorRule, "alwaysApply") => component.matter.flag(key).is_none().then_some("true false")?,
        (Subagent | Skill | Command, "effort") if value.parse::<u32>().is_err() => {
            "low medium high xhigh max"
        }
        (Subagent, "permissionMode") => "default manual acceptEdits auto dontAsk bypassPermissions plan",
        (Subagent, "memory") => "user project local",
        (Subagent, "isolation") => "worktree",
        (Subagent, "color") => "red blue green yellow purple orange pink cyan",
        (Skill | Command, "context") => "fork",
        (Skill | Command, "shell") => "bash powershell",
        (CopilotRule, "excludeAgent") if value != "coding-agent" => "code-review cloud-agent",
        _ => return None,
    });
    if choices.contains(value) {
        return None;
    }
    let advice = match (key, value) {
        ("permissionMode", "ask") => "`default`".to_owned(),
        ("permissionMode", "allow") => "`acceptEdits` or `bypassPermissions`".to_owned(),
        ("permissionMode", "deny") => "`plan` or `dontAsk`".to_owned(),
        _ => choices.near_miss(value).map_or_else(|| format!("one of {}", choices.listed()), quoted),
    };
    let found = fault(format!("has no effect: write {advice}"));
    let is_harmless = key == "color" || Names("none false inherit inline default").contains(value);
    Some(if is_harmless { found.note() } else { found.warning() })
}

/// `None` for a model that is known or has a full id. Otherwise the alias that it nearly is, if any.
pub fn unknown_model(model: &str) -> Option<Option<&'static str>> {
    let alias = model.trim_end_matches("[1m]");
    let is_id = model.contains("claude") || model.starts_with("arn:") || model.starts_with('$');
    let has_version = alias.ends_with(|c: char| c.is_ascii_digit());
    (!is_id && !MODELS.contains(alias)).then(|| MODELS.near_miss(alias).filter(|_| !has_version))
}

/// Tools that a subagent lists and still does not get.
fn withheld_tools(component: &Component) -> Vec<Fault> {
    let (tools, denied) = (component.tools("tools"), component.tools("disallowedTools"));
    let fault = |key, message: String| Fault::new(IGNORED_SETTING, component.line_of("tools"), key, message);
    let mut faults = Vec::new();
    let plans = component.matter.text("permissionMode") == Some("plan");
    let main_only: Vec<&String> = tools
        .iter()
        .filter(|tool| MAIN_AGENT_TOOLS.contains(tool) && !(plans && *tool == "ExitPlanMode"))
        .collect();
    if !main_only.is_empty() {
        let message =
            format!("a subagent never gets {}, unless it runs as the main agent", all_quoted(&main_only));
        faults.push(fault("main agent's tools", message).note());
    }
    let both: Vec<&String> = tools.iter().filter(|tool| denied.contains(tool)).collect();
    if !both.is_empty() {
        let found =
            fault("denied tools", format!("`disallowedTools` takes {} away again", all_quoted(&both)));
        faults.push(if both.len() == tools.len() { found } else { found.note() });
    }
    if let Some(entry) = tools.iter().find(|tool| tool.starts_with("Agent(") || tool.starts_with("Task(")) {
        let message =
            format!("the list in {} binds only a main agent: a subagent can start any other", quoted(entry));
        faults.push(fault("agent list", message).note());
    }
    faults
}

fn long_listing(component: &Component) -> Option<Fault> {
    let texts = ["description", "when_to_use"].into_iter().filter_map(|key| component.matter.text(key));
    let length: usize = texts.map(|text| text.chars().count()).sum();
    (length > LONGEST_LISTING).then(|| {
        let message = format!(
            "the description has {length} characters, and the assistant sees only the first {LONGEST_LISTING}"
        );
        Fault::new(IGNORED_SETTING, component.line_of("description"), "description", message).warning()
    })
}

/// `allowed-tools` pre-approves tools, yet reads as if it shut out the others.
fn false_limit(component: &Component) -> Option<Fault> {
    let tools = component.tools("allowed-tools");
    let edits = tools.iter().any(|tool| EDITING_TOOLS.contains(tool_name(tool)) || tool == "Bash");
    let is_limited = ["disallowed-tools", "agent"].iter().any(|key| component.matter.get(key).is_some());
    if tools.is_empty() || edits || is_limited {
        return None;
    }
    let message = "`allowed-tools` approves tools in advance and shuts none out: to keep this read-only, add \
                   `disallowed-tools: Edit, Write`";
    let found = Fault::new(IGNORED_SETTING, component.line_of("allowed-tools"), "allowed-tools", message);
    if CLAIMS_RESTRICTION.is_match(component.summary()) || CLAIMS_RESTRICTION.is_match(&component.text) {
        return Some(found.warning());
    }
    let text = component.text.to_lowercase();
    let hints = [
        "read-only",
        "never edit",
        "never change",
        "never modify",
        "must not edit",
        "must not change",
        "must not modify",
    ];
    hints.iter().any(|hint| text.contains(hint)).then(|| found.note())
}
