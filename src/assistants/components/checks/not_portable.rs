//! `agent/not-portable`: what Claude Code accepts and a stricter loader does not.

use crate::assistants::components::component::Component;
use crate::assistants::components::fault::{Fault, NOT_PORTABLE, all_quoted, quoted};
use crate::assistants::components::place::Kind;
use crate::assistants::components::vocabulary::{OPEN_SKILL_KEYS, is_portable_name};

const LONGEST_DESCRIPTION: usize = 1024;

pub fn check(component: &Component) -> Vec<Fault> {
    let matter = &component.matter;
    let mut faults = Vec::new();
    let mut add =
        |line, key: &str, message: String| faults.push(Fault::new(NOT_PORTABLE, line, key, message));
    if let Some(error) = &matter.strict_error {
        add(error.line, "yaml", "a strict YAML parser rejects this value: put it in quotes".to_owned());
    }
    if let Some(entry) = matter.entries().iter().find(|entry| component.line_of(&entry.key) != entry.line) {
        add(
            entry.line,
            "twice",
            format!("{} is set twice, which a strict YAML parser rejects", quoted(&entry.key)),
        );
    }
    let is_skill = matches!(component.kind(), Kind::Skill | Kind::OpenSkill);
    let name = matter.text("name").filter(|_| is_skill || component.kind() == Kind::Subagent);
    if name.is_some_and(|name| !is_portable_name(name)) {
        let message =
            "a portable name has at most 64 lower-case letters and digits, with single hyphens between them";
        add(component.line_of("name"), "name", message.to_owned());
    } else if name.is_some_and(|name| is_skill && name != component.place.name) {
        let message =
            format!("the open standard wants the name to be the folder's, {}", quoted(&component.place.name));
        add(component.line_of("name"), "name", message);
    }
    if !is_skill || matter.error.is_some() {
        return faults;
    }
    let missing: Vec<&str> =
        ["name", "description"].into_iter().filter(|key| matter.text(key).is_none()).collect();
    if !missing.is_empty() && component.kind() == Kind::Skill {
        add(1, "required", format!("the open standard for skills requires {}", all_quoted(&missing)));
    }
    if matter.text("description").is_some_and(|text| text.chars().count() > LONGEST_DESCRIPTION) {
        let message =
            format!("the open standard allows a description of at most {LONGEST_DESCRIPTION} characters");
        add(component.line_of("description"), "description", message);
    }
    let extra: Vec<&str> = matter
        .entries()
        .iter()
        .map(|entry| entry.key.as_str())
        .filter(|key| !OPEN_SKILL_KEYS.contains(key))
        .collect();
    if let Some(first) = extra.first() {
        add(
            component.line_of(first),
            "keys",
            format!("the open standard for skills has no {}", all_quoted(&extra)),
        );
    }
    faults
}
