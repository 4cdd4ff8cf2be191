//! The patterns that attach a rule or a skill to files.

use globset::GlobBuilder;

use crate::assistants::components::component::Component;
use crate::assistants::components::fault::{BROKEN_REFERENCE, Fault, IGNORED_SETTING, all_quoted, quoted};
use crate::assistants::components::node::Value;
use crate::assistants::components::place::Kind;
use crate::workspace::Workspace;

pub fn check(component: &Component, workspace: &Workspace) -> Vec<Fault> {
    match component.kind() {
        Kind::ClaudeRule | Kind::Skill if !component.place.in_plugin => claude_paths(component, workspace),
        Kind::CursorRule => cursor_globs(component).into_iter().collect(),
        Kind::CopilotRule if component.matter.error.is_none() && component.matter.entries().is_empty() => {
            let message = "without `applyTo` this file is not attached to any path";
            vec![Fault::new(IGNORED_SETTING, 1, "applyTo", message).note()]
        }
        _ => Vec::new(),
    }
}

fn claude_paths(component: &Component, workspace: &Workspace) -> Vec<Fault> {
    let matches_a_file = |pattern: &str| {
        let pattern = pattern.trim_start_matches("./").trim_matches('/');
        // A pattern that this library cannot read may still be one that the assistant can.
        let Ok(glob) = GlobBuilder::new(&format!("{pattern}{{,/**}}"))
            .empty_alternates(true)
            .literal_separator(true)
            .build()
        else {
            return true;
        };
        let matcher = glob.compile_matcher();
        let mut files = workspace.files().iter().filter_map(|path| path.strip_prefix(&component.place.home));
        files.any(|path| !path.starts_with(".claude/rules/") && matcher.is_match(path))
    };
    let (patterns, line) = (component.matter.list("paths"), component.line_of("paths"));
    let expanded =
        |pattern: &str| pattern.strip_suffix("**").map_or(pattern.to_owned(), |start| format!("{start}**/*"));
    let dead: Vec<&String> = patterns.iter().filter(|pattern| !matches_a_file(&expanded(pattern))).collect();
    let is_root_only = |pattern: &&&String| {
        pattern.starts_with('*') && !pattern.contains('/') && matches_a_file(&format!("**/{pattern}"))
    };
    let mut faults: Vec<Fault> = (dead.iter().filter(is_root_only))
        .map(|pattern| {
            let deep = quoted(&format!("**/{pattern}"));
            let message =
                format!("{} matches only at the root, where no such file is: write {deep}", quoted(pattern));
            Fault::new(IGNORED_SETTING, line, pattern, message).warning()
        })
        .collect();
    if faults.is_empty() && !dead.is_empty() && dead.len() == patterns.len() {
        let message = format!("no file matches {}, so this is never loaded", all_quoted(&dead));
        faults.push(Fault::new(BROKEN_REFERENCE, line, "paths", message).note());
    }
    faults
}

/// All that is known of Cursor's loader is second-hand, so these are notes.
fn cursor_globs(component: &Component) -> Option<Fault> {
    let entry = component.matter.get("globs")?;
    if component.matter.flag("alwaysApply") == Some(true) || component.matter.list("globs").is_empty() {
        return None;
    }
    let message = match &entry.node.value {
        Value::Text(text) if !text.starts_with(['"', '\'', '[']) => {
            let has_choice = component.matter.list("globs").iter().any(|glob| glob.contains(','));
            has_choice
                .then_some("Cursor splits `globs` at every comma, also within braces: list each pattern")?
        }
        _ => {
            "Cursor is reported to take quotes and lists in `globs` literally: write bare patterns joined by commas"
        }
    };
    Some(Fault::new(IGNORED_SETTING, entry.line, "globs", message).note())
}
