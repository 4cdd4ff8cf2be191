//! One subagent, skill, command, style, rule or settings file, as read.

use super::front_matter::{FrontMatter, split_outside_brackets};
use super::place::{Kind, Place};
use super::vocabulary::Names;

const DOCUMENT_NAMES: Names =
    Names("readme index changelog license contributing template guide notes overview claude agents todo");

pub struct Component {
    pub path: String,
    pub place: Place,
    pub text: String,
    pub matter: FrontMatter,
}

impl Component {
    pub fn new(path: String, place: Place, text: String) -> Self {
        let matter = match place.kind {
            Kind::CursorRule => FrontMatter::parse_cursor(&text),
            _ => FrontMatter::parse(&text),
        };
        Self { path, place, text, matter }
    }

    pub fn kind(&self) -> Kind {
        self.place.kind
    }

    /// The name by which it is called.
    pub fn name(&self) -> &str {
        match self.kind() {
            Kind::Subagent | Kind::Style => self.matter.text("name").unwrap_or(&self.place.name),
            _ => &self.place.name,
        }
    }

    /// The description without the example dialogues that often follow it.
    pub fn summary(&self) -> &str {
        let description = self.matter.text("description").unwrap_or_default();
        let end = ["<example", "Examples:", "\\n"].iter().filter_map(|mark| description.find(mark)).min();
        description[..end.unwrap_or(description.len())].trim()
    }

    pub fn body(&self) -> &str {
        &self.text[self.matter.body_offset..]
    }

    /// The line of the file at this offset in the body.
    pub fn line_in_body(&self, offset: usize) -> u32 {
        self.matter.body_line + memchr::memchr_iter(b'\n', &self.body().as_bytes()[..offset]).count() as u32
    }

    /// The line of a key, or the first line if it is missing.
    pub fn line_of(&self, key: &str) -> u32 {
        self.matter.get(key).map_or(1, |entry| entry.line)
    }

    /// The file's folder: empty, or with a `/` at its end.
    pub fn folder(&self) -> &str {
        &self.path[..self.path.rfind('/').map_or(0, |slash| slash + 1)]
    }

    /// Whether the file's name says that it is for people.
    pub fn is_named_as_document(&self) -> bool {
        let leaf = self.path[self.folder().len()..].to_lowercase();
        let first_word = leaf.split(['.', '-', '_']).next().unwrap_or_default();
        let stem = leaf.split('.').next().unwrap_or_default();
        leaf.starts_with('_') || first_word == "readme" || DOCUMENT_NAMES.contains(stem)
    }

    /// Whether it has what the loader needs, so that its settings and its prompt matter.
    pub fn is_loaded(&self) -> bool {
        let needs_keys = self.kind() == Kind::Subagent && !self.place.in_plugin;
        let has_keys = || self.matter.text("name").is_some() && self.matter.get("description").is_some();
        self.place.belongs_at.is_none() && (!needs_keys || has_keys())
    }

    /// The entries of a list of tools, such as `Read` and `Bash(git add *)`.
    pub fn tools(&self, key: &str) -> Vec<String> {
        let items = self.matter.list(key);
        let entries = items.iter().flat_map(|item| split_outside_brackets(item, char::is_whitespace));
        entries.map(str::to_owned).collect()
    }

    /// Whether a subagent gets this tool.
    pub fn can_use(&self, tool: &str) -> bool {
        let is_listed = self.tools("tools").iter().any(|entry| tool_name(entry) == tool);
        (is_listed || self.inherits_tools())
            && !self.tools("disallowedTools").iter().any(|entry| entry == tool)
    }

    pub fn inherits_tools(&self) -> bool {
        self.matter.get("tools").is_none() || self.tools("tools") == ["*"]
    }
}

/// The `Bash` of `Bash(git add *)`.
pub fn tool_name(entry: &str) -> &str {
    entry.split('(').next().unwrap_or_default().trim()
}
