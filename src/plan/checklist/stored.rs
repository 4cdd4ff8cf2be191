//! A checklist as it is read back a week later, from its JSON or its Markdown.
//!
//! Lists outlive versions of this program, in issues. `fixtures/checklist/` holds one of each schema.

use serde::{Deserialize, Serialize};

use super::Goal;
use crate::model::InputError;

pub const SCHEMA: u32 = 1;
/// Opens the comment that carries the list through Markdown. JSON follows it, then `-->`.
pub const MARKER: &str = "<!-- oldhabits-checklist ";

#[derive(Debug, Serialize, Deserialize)]
pub struct Stored {
    pub schema: u32,
    pub items: Vec<StoredItem>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct StoredItem {
    pub id: String,
    pub title: String,
    pub week: usize,
    pub goal: Goal,
    /// Whether its box was ticked.
    #[serde(skip)]
    pub ticked: bool,
}

impl Stored {
    /// Reads either format, or a JSON object whose `body` is the Markdown, as GitHub's API gives an issue.
    pub fn parse(text: &str, path: &str) -> Result<Self, InputError> {
        let refuse = |reason: String| {
            InputError::new(format!("`{path}` is not a checklist that can be read: {reason}"))
                .help("give the whole of the Markdown or the JSON that `oldhabits checklist` wrote")
        };
        let json = match text.trim_start().starts_with('{') {
            true => text,
            false => {
                let start =
                    text.rfind(MARKER).ok_or_else(|| refuse("its closing comment is missing".to_owned()))?;
                text[start + MARKER.len()..].split("-->").next().unwrap_or_default()
            }
        };
        let value: serde_json::Value =
            serde_json::from_str(json).map_err(|error| refuse(error.to_string()))?;
        if let Some(body) = value["body"].as_str().filter(|body| !body.trim_start().starts_with('{')) {
            return Self::parse(body, path);
        }
        if let Some(schema) = value["schema"].as_u64().filter(|schema| *schema != u64::from(SCHEMA)) {
            return Err(refuse(format!("it has schema {schema}, and this version reads {SCHEMA}"))
                .help("upgrade oldhabits"));
        }
        let mut stored: Self = serde_json::from_value(value).map_err(|error| refuse(error.to_string()))?;
        if let Some(item) =
            stored.items.iter().find(|item| item.goal.rule.is_empty() || item.goal.paths.is_empty())
        {
            return Err(refuse(format!("the item `{}` has no rule or no path", item.id)));
        }
        let is_ticked =
            |line: &&str| line.trim_start().get(1..5).is_some_and(|box_| box_.eq_ignore_ascii_case(" [x]"));
        let ticked: Vec<&str> = text.lines().filter(is_ticked).collect();
        for item in &mut stored.items {
            item.ticked = ticked.iter().any(|line| line.contains(&format!("`{}`", item.id)));
        }
        Ok(stored)
    }

    /// The comment for the end of the Markdown. Nothing in a path can close it, or mention anyone.
    pub fn comment(&self) -> serde_json::Result<String> {
        let mut json = String::new();
        for c in serde_json::to_string(self)?.chars() {
            if "<>@#`".contains(c) || !(' '..='~').contains(&c) || c == '-' && json.ends_with('-') {
                json.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
            } else {
                json.push(c);
            }
        }
        Ok(format!("{MARKER}{json} -->\n"))
    }
}
