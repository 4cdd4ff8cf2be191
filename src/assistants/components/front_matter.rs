//! Front matter as the assistants read it, which is more forgiving than YAML.

use super::node::{Entry, Node, SyntaxError, Value};
use super::yaml;

/// The block between `---` lines at the top of a file. A file without one has no keys and is all body.
#[derive(Debug, Clone)]
pub struct FrontMatter {
    root: Node,
    /// Whether the file opens with `---`.
    pub present: bool,
    /// Why the loader cannot read the block. It then has no keys.
    pub error: Option<SyntaxError>,
    /// Why strict YAML rejects a block that the loader reads.
    pub strict_error: Option<SyntaxError>,
    /// Where the text after the block starts, in bytes.
    pub body_offset: usize,
    /// The line on which the text after the block starts.
    pub body_line: u32,
}

impl FrontMatter {
    /// Reads it as Claude Code does: as YAML and, failing that, again with each one-line value that
    /// holds YAML punctuation put in quotes. This serves for Copilot's files too.
    pub fn parse(text: &str) -> Self {
        let (mut matter, block) = Self::split(text);
        let Some(block) = block else { return matter };
        match mapping(block) {
            Ok(root) => matter.root = root,
            Err(strict) => match mapping(&block.lines().map(quote_value).collect::<String>()) {
                Ok(root) => (matter.root, matter.strict_error) = (root, Some(strict)),
                Err(error) => matter.error = Some(error),
            },
        }
        matter
    }

    /// Reads it as Cursor does: a value is the rest of its line, so `globs: *.ts` is right.
    /// `- item` lines under an empty key become a list, so that callers can see what was meant.
    pub fn parse_cursor(text: &str) -> Self {
        let (mut matter, block) = Self::split(text);
        let mut entries: Vec<Entry> = Vec::new();
        for (content, line) in block.unwrap_or_default().lines().zip(2..) {
            let node = |text: &str| match text.trim() {
                "" => Node { line, value: Value::Null },
                text => Node { line, value: Value::Text(text.into()) },
            };
            if let Some((key, value)) = content.split_once(':').filter(|(key, _)| is_key(key)) {
                entries.push(Entry { key: key.to_owned(), line, node: node(value) });
            } else if let (Some(item), Some(last)) = (content.trim().strip_prefix("- "), entries.last_mut()) {
                match &mut last.node.value {
                    Value::List(items) => items.push(node(item)),
                    value @ Value::Null => *value = Value::List(vec![node(item)]),
                    _ => {}
                }
            }
        }
        matter.root.value = Value::Map(entries);
        matter
    }

    pub fn entries(&self) -> &[Entry] {
        self.root.entries()
    }

    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.root.get(key)
    }

    /// The key's value, if that is text and not blank.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.node.text().map(str::trim).filter(|text| !text.is_empty())
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        match self.text(key)?.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Some(true),
            "false" | "no" | "off" | "0" => Some(false),
            _ => None,
        }
    }

    /// The items of a YAML list or of a string with commas, such as `paths`, `globs`, `applyTo` or `tools`.
    /// Commas within braces and parentheses split nothing. Quotes and brackets that were left in are dropped.
    pub fn list(&self, key: &str) -> Vec<String> {
        let texts: Vec<&str> = match self.get(key).map(|entry| &entry.node.value) {
            Some(Value::Text(text)) => {
                let text = text.trim();
                vec![text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text)]
            }
            Some(Value::List(items)) => items.iter().filter_map(Node::text).collect(),
            _ => Vec::new(),
        };
        let items = texts.into_iter().flat_map(|text| split_outside_brackets(text, |c| c == ','));
        items.map(|item| item.trim_matches(['"', '\'']).to_owned()).filter(|item| !item.is_empty()).collect()
    }

    /// The front matter with no keys yet, and the text of its block.
    fn split(text: &str) -> (Self, Option<&str>) {
        let mut lines = text.split_inclusive('\n');
        let opening = lines.next().filter(|line| line.trim_end() == "---");
        let mut matter = Self {
            root: Node { line: 1, value: Value::Null },
            present: opening.is_some(),
            error: None,
            strict_error: None,
            body_offset: 0,
            body_line: 1,
        };
        let Some(start) = opening.map(str::len) else { return (matter, None) };
        let mut end = start;
        for (line, number) in lines.zip(2..) {
            if line.starts_with("---") || line.trim() == "---" && !line.starts_with("  ") {
                (matter.body_offset, matter.body_line) = (end + line.len(), number + 1);
                return (matter, Some(&text[start..end]));
            }
            end += line.len();
        }
        matter.error = Some(SyntaxError { line: 1, reason: "no `---` line closes it".to_owned() });
        (matter, None)
    }
}

/// Splits at the separators that stand outside parentheses and braces, and drops empty parts.
pub fn split_outside_brackets(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut depth = 0_usize;
    let parts = text.split(|c| {
        match c {
            '(' | '{' => depth += 1,
            ')' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && is_separator(c)
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).collect()
}

fn mapping(block: &str) -> Result<Node, SyntaxError> {
    let root = yaml::parse(block, 2)?;
    match root.value {
        Value::Map(_) | Value::Null => Ok(root),
        _ => Err(SyntaxError { line: root.line, reason: "it holds no `key: value` lines".to_owned() }),
    }
}

fn is_key(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'))
}

/// The line with its line end, and with its value in quotes if YAML would stumble over it.
fn quote_value(line: &str) -> String {
    let needs_quotes = |value: &str| {
        let is_block_header = value.starts_with(['|', '>']) && value.len() <= 3;
        let has_punctuation = value.contains(|c| "{}[]*&#!|>%@`".contains(c)) || value.contains(": ");
        let is_quoted = ['"', '\''].iter().any(|&quote| value.starts_with(quote) && value.ends_with(quote));
        let is_flow = value.starts_with(['[', '{'])
            && (value.len() == 1 || yaml::parse(&format!("key: {value}"), 1).is_ok());
        (has_punctuation || value.ends_with(':')) && !is_block_header && !is_quoted && !is_flow
    };
    match line.split_once(": ").map(|(key, value)| (key, value.trim())) {
        Some((key, value)) if is_key(key) && needs_quotes(value) => {
            format!("{key}: '{}'\n", value.replace('\'', "''"))
        }
        _ => format!("{line}\n"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_line_values_load_whatever_they_hold() {
        let text =
            "---\ndescription: Use for: it's <b>\\n\nhint: [a] [b]\npaths: **/*.{ts,tsx}, a/*\n---\nBody\n";
        let matter = FrontMatter::parse(text);
        assert_eq!(matter.text("description"), Some("Use for: it's <b>\\n"));
        assert_eq!(matter.list("paths"), ["**/*.{ts,tsx}", "a/*"]);
        assert_eq!(matter.get("paths").unwrap().line, 4);
        assert_eq!(matter.strict_error.unwrap().line, 2);
        assert_eq!((&text[matter.body_offset..], matter.body_line), ("Body\n", 6));
    }

    #[test]
    fn aliases_cannot_blow_up() {
        let mut text = "---\na0:\n  - &a0 [x, x]\n".to_owned();
        for level in 1..25 {
            let below = format!("*a{},", level - 1).repeat(9);
            text += &format!("a{level}:\n  - &a{level} [{below}]\n");
        }
        assert_eq!(FrontMatter::parse(&(text + "---\n")).error.unwrap().reason, "its aliases expand too far");
    }

    #[test]
    fn cursor_takes_the_rest_of_the_line() {
        let matter =
            FrontMatter::parse_cursor("---\ndescription:\nglobs: *.ts,src/**\nalwaysApply: false\n---\n");
        assert_eq!(matter.list("globs"), ["*.ts", "src/**"]);
        assert_eq!((matter.text("description"), matter.flag("alwaysApply")), (None, Some(false)));
    }
}
