//! Adds the hook to Claude Code's settings, and changes no other byte of them.

use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use serde_json::Value;

use crate::model::InputError;

pub const SETTINGS_PATH: &str = ".claude/settings.json";
const COMMAND: &str = "oldhabits hook";
const EVENT: &str = "PostToolUse";

/// The settings with the hook in them, or nothing if it is there already. `name` is the file's, for errors.
pub fn install(settings: &str, name: &str) -> Result<Option<String>, InputError> {
    let text = if settings.trim().is_empty() { "{}\n" } else { settings };
    let refuse = |reason: String, offset: usize| {
        InputError::new(format!("cannot add the hook: {reason}"))
            .at(name, text, offset..offset + 1)
            .help("Claude Code rejects this file too; mend it and run this again")
    };
    let parsed: Value = serde_json::from_str(text).map_err(|error| {
        let line_start: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        refuse(
            format!("the settings are not valid JSON: {error}"),
            line_start + error.column().saturating_sub(1),
        )
    })?;
    if has_hook(&parsed) {
        return Ok(None);
    }
    let tree = jsonc_parser::parse_to_ast(text, &Default::default(), &Default::default());
    let root = tree.ok().and_then(|tree| tree.value).filter(|root| root.as_object().is_some());
    let root = root.ok_or_else(|| refuse("the settings are not a JSON object".to_owned(), 0))?;
    let group = serde_json::json!({
        "matcher": "Edit|Write",
        "hooks": [{ "type": "command", "command": COMMAND, "timeout": 30 }],
    });
    let Some(hooks) = member(&root, "hooks") else {
        return Ok(Some(append(text, &root, 1, Some("hooks"), &serde_json::json!({ EVENT: [group] }))));
    };
    if hooks.as_object().is_none() {
        return Err(refuse("`hooks` is not an object".to_owned(), hooks.start()));
    }
    match member(hooks, EVENT) {
        None => Ok(Some(append(text, hooks, 2, Some(EVENT), &serde_json::json!([group])))),
        Some(groups) if groups.as_array().is_some() => Ok(Some(append(text, groups, 3, None, &group))),
        Some(other) => Err(refuse(format!("`{EVENT}` is not a list"), other.start())),
    }
}

/// It may be started through a runner or by its path, as in `uvx oldhabits hook`.
fn has_hook(settings: &Value) -> bool {
    let groups = settings["hooks"][EVENT].as_array().into_iter().flatten();
    let mut handlers = groups.flat_map(|group| group["hooks"].as_array().into_iter().flatten());
    handlers.any(|handler| {
        let arguments = handler["args"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let words: Vec<&str> =
            handler["command"].as_str().unwrap_or_default().split_whitespace().chain(arguments).collect();
        words.windows(2).any(|pair| pair[0].contains("oldhabits") && pair[1] == "hook")
    })
}

/// Of two members with one name the last counts.
fn member<'t, 'a>(object: &'t ast::Value<'a>, name: &str) -> Option<&'t ast::Value<'a>> {
    object.as_object()?.properties.iter().rfind(|property| property.name.as_str() == name).map(|it| &it.value)
}

/// Puts `value` last in an object or list whose children stand `depth` levels in, indented as the file is.
fn append(text: &str, container: &ast::Value, depth: usize, key: Option<&str>, value: &Value) -> String {
    let indent_of = |line: &str| line.len() - line.trim_start().len();
    let unit =
        text.lines().map(|line| &line[..indent_of(line)]).find(|indent| !indent.is_empty()).unwrap_or("  ");
    let member = format!("{}{value:#}", key.map(|key| format!("\"{key}\": ")).unwrap_or_default());
    let indented =
        |line: &str| format!("\n{}{}", unit.repeat(depth + indent_of(line) / 2), line.trim_start());
    let lines: String = member.lines().map(indented).collect();
    let close = container.end() - 1;
    let before = text[..close].trim_end();
    if before.len() == container.start() + 1 {
        return format!("{before}{lines}\n{}{}", unit.repeat(depth - 1), &text[close..]);
    }
    format!("{before},{lines}{}", &text[before.len()..])
}
