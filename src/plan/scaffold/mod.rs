//! Drafts of new subagents, skills, commands and output styles.

mod team;

use anyhow::Result;
use minijinja::{Environment, Value, context};
pub use team::team;

use crate::assistants::components::front_matter::split_outside_brackets;
use crate::assistants::components::is_portable_name;
use crate::model::InputError;

/// What a subagent gets unless it asks for more.
const READING_TOOLS: &str = "Read, Grep, Glob";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Agent,
    Skill,
    Command,
    Style,
}

/// What the user asked for. Each kind's command offers only the fields that its loader reads.
#[derive(Debug, Default)]
pub struct Wish {
    pub name: String,
    pub description: Option<String>,
    pub tools: Vec<String>,
    pub model: Option<String>,
    pub skills: Vec<String>,
    pub agent: Option<String>,
    pub argument_hint: Option<String>,
}

pub struct Draft {
    pub path: String,
    pub text: String,
    /// When to use it, in a sentence.
    pub usage: String,
}

pub fn draft(kind: Kind, wish: &Wish) -> Result<Draft> {
    let name = &wish.name;
    if !is_portable_name(name) {
        let words: Vec<&str> =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).collect();
        let example = Some(words.join("-").to_lowercase()).filter(|name| is_portable_name(name));
        let help = format!(
            "use at most 64 lower-case letters, digits and single hyphens, as in `{}`",
            example.as_deref().unwrap_or("sql-reviewer")
        );
        return Err(InputError::new(format!("`{name}` cannot be a component's name")).help(help).into());
    }
    let (path, template, usage) = match kind {
        Kind::Agent => (
            format!("agents/{name}.md"),
            include_str!("templates/agent.md"),
            "The assistant picks it by its description.".to_owned(),
        ),
        Kind::Skill => (
            format!("skills/{name}/SKILL.md"),
            include_str!("templates/skill.md"),
            format!("The assistant picks it by its description, or type /{name}."),
        ),
        Kind::Command => (
            format!("commands/{name}.md"),
            include_str!("templates/command.md"),
            format!("Type /{name} to run it."),
        ),
        Kind::Style => (
            format!("output-styles/{name}.md"),
            include_str!("templates/style.md"),
            format!("Choose it with \"outputStyle\": \"{name}\" in the settings."),
        ),
    };
    let tools: Vec<&str> =
        wish.tools.iter().flat_map(|list| split_outside_brackets(list, |c| c == ',' || c == ' ')).collect();
    let tools =
        if tools.is_empty() && kind == Kind::Agent { READING_TOOLS.to_owned() } else { tools.join(", ") };
    let values = context! {
        name => name.as_str(),
        subject => name.replace('-', " "),
        description => wish.description.as_deref().map(str::trim),
        tools,
        model => wish.model.as_deref(),
        skills => wish.skills.clone(),
        agent => wish.agent.as_deref(),
        argument_hint => wish.argument_hint.as_deref(),
    };
    Ok(Draft { path: format!(".claude/{path}"), text: fill(template, values)?, usage })
}

fn fill(template: &str, values: Value) -> Result<String> {
    let mut environment = Environment::new();
    environment.set_syntax(
        minijinja::syntax::SyntaxConfig::builder().trim_blocks(true).keep_trailing_newline(true).build()?,
    );
    environment.add_filter("yaml", |text: &str| yaml_scalar(text));
    Ok(environment.render_str(template, values)?)
}

/// The text on one line, in quotes unless every YAML parser reads it bare as that text.
fn yaml_scalar(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_keyword =
        ["true", "false", "yes", "no", "on", "off", "null", "y", "n"].contains(&text.to_lowercase().as_str());
    let is_plain = |c: char| c.is_alphanumeric() || " .,;_-/()'".contains(c);
    if text.starts_with(char::is_alphabetic)
        && text.chars().all(is_plain)
        && !is_keyword
        && !text.contains("---")
    {
        return text;
    }
    // Claude Code ends the front matter at any `---`, even within quotes.
    serde_json::Value::from(text).to_string().replace("---", "-\\u002d-")
}
