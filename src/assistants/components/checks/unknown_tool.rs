//! `agent/unknown-tool`: entries of a list of tools that match nothing.

use crate::assistants::components::component::{Component, tool_name};
use crate::assistants::components::fault::{Fault, IGNORED_SETTING, UNKNOWN_TOOL, all_quoted, quoted};
use crate::assistants::components::place::Kind;
use crate::assistants::components::vocabulary::{FORMER_TOOLS, TOOLS};

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Known,
    /// With the name that was meant.
    Misspelt(String),
    /// With the tool that took its place.
    Former(&'static str),
    /// It may be newer than this program.
    Unknown,
}

pub fn judge(name: &str) -> Verdict {
    if TOOLS.contains(name) || name == "*" || name.strip_prefix("mcp__").is_some_and(|rest| !rest.is_empty())
    {
        return Verdict::Known;
    }
    if let Some((_, successor)) = FORMER_TOOLS.iter().find(|(former, _)| former.eq_ignore_ascii_case(name)) {
        return Verdict::Former(successor);
    }
    let is_mcp =
        name.to_lowercase().strip_prefix("mcp").is_some_and(|rest| rest.starts_with(['_', ':', '.', '/']));
    match TOOLS.near_miss(name) {
        Some(tool) => Verdict::Misspelt(tool.to_owned()),
        None if is_mcp => Verdict::Misspelt("mcp__<server>__<tool>".to_owned()),
        None => Verdict::Unknown,
    }
}

/// Why a permission rule such as `Bash(git add *)` cannot work as written.
pub fn malformed(rule: &str) -> Option<&'static str> {
    let Some((name, rest)) = rule.split_once('(') else {
        let is_tool = |name| TOOLS.contains(name) || FORMER_TOOLS.iter().any(|(former, _)| *former == name);
        let bare_pattern = rule.split_once([':', ' ']).filter(|(name, _)| is_tool(name));
        if bare_pattern.is_some_and(|(_, pattern)| pattern == "*") {
            return Some("for every use of a tool, write its name alone");
        }
        return (bare_pattern.is_some() || rule.ends_with(')'))
            .then_some("write a pattern in parentheses, as in `Bash(git add *)`");
    };
    let Some(pattern) = rest.strip_suffix(')') else { return Some("it does not end with `)`") };
    let has_inner_wildcard = name == "Bash" && pattern.trim_end_matches(":*").contains(":* ");
    has_inner_wildcard.then_some("`:*` is a wildcard only at the end; write ` *`")
}

pub fn check(component: &Component) -> Vec<Fault> {
    let keys = match component.kind() {
        Kind::Subagent => ["tools", "disallowedTools"],
        Kind::Skill | Kind::Command => ["allowed-tools", "disallowed-tools"],
        _ => return Vec::new(),
    };
    keys.into_iter().flat_map(|key| check_list(component, key)).collect()
}

fn check_list(component: &Component, key: &str) -> Vec<Fault> {
    let (entries, line) = (component.tools(key), component.line_of(key));
    let fault =
        |about: &str, message: String| Fault::new(UNKNOWN_TOOL, line, &format!("{key} {about}"), message);
    let mut faults = Vec::new();
    let (mut misspelt, mut meant, mut former, mut unknown) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for entry in &entries {
        if let Some(reason) = malformed(entry) {
            let message = format!("{} matches nothing: {reason}", quoted(entry));
            faults.push(Fault::new(IGNORED_SETTING, line, entry, message).warning());
            continue;
        }
        let name = tool_name(entry);
        match judge(name) {
            Verdict::Misspelt(tool) if !misspelt.contains(&name) && !entries.contains(&tool) => {
                misspelt.push(name);
                meant.push(tool);
            }
            Verdict::Former(successor) => former.push(format!("{} (now `{successor}`)", quoted(name))),
            Verdict::Unknown | Verdict::Misspelt(_) if !name.is_empty() && !misspelt.contains(&name) => {
                unknown.push(name)
            }
            _ => {}
        }
    }
    if !misspelt.is_empty() {
        meant.dedup();
        let message = format!(
            "no tool is named {}, so it is dropped: write {}",
            all_quoted(&misspelt),
            all_quoted(&meant)
        );
        faults.push(fault("misspelt", message));
    }
    if !former.is_empty() {
        let found = fault("former", format!("no longer a tool: {}", former.join(", ")));
        faults.push(if key == "tools" && former.len() == entries.len() {
            found.warning()
        } else {
            found.note()
        });
    }
    if !unknown.is_empty() {
        let is_all = key == "tools" && unknown.len() == entries.len();
        let consequence = if is_all { "; if none matches, the subagent fails to start" } else { "" };
        let message = format!("no tool that oldhabits knows is named {}{consequence}", all_quoted(&unknown));
        // Built-in tools are named in upper camel case, so even a new one would not look like these.
        let is_hopeless = is_all && unknown.iter().all(|name| name.starts_with(char::is_lowercase));
        faults.push(if is_hopeless {
            fault("unknown", message).warning()
        } else {
            fault("unknown", message).note()
        });
    }
    faults
}
