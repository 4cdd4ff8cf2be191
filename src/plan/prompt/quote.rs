//! Excerpts of the repository. Every quote is made here, so that none comes from a file that must stay private.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use regex::Regex;
use serde::{Deserialize, Serialize};

use super::Sources;
use crate::syntax::Node;
use crate::workspace::paths;

const MOST_LINES: u32 = 36;
const MOST_COLUMNS: usize = 200;

/// A literal given to a name that speaks of a secret, or the password in an address.
static SECRET: LazyLock<Regex> = LazyLock::new(|| {
    let named = r#"((?:secret|password|passwd|token|api_?key|private_?key|access_?key)\w*["']?\s*(?::\s*\w+\s*)?[:=,]\s*["'])[^"'\s]{8,}(["'])"#;
    Regex::new(&format!(r#"(?i){named}|(://[^\s:/@"']+:)[^\s@/"'{{$]+(@)"#)).expect("a valid pattern")
});

/// A place with a remark, code, or both.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Quote {
    /// Empty for a remark that has no place.
    pub path: String,
    pub line: u32,
    pub end_line: u32,
    pub remark: String,
    pub language: String,
    pub code: String,
    /// The code goes on past the excerpt.
    pub is_cut: bool,
}

/// How much is quoted around a node.
#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Extent {
    Statement,
    #[default]
    Function,
    Class,
}

impl Quote {
    pub fn remark(path: &str, line: u32, remark: impl Into<String>) -> Self {
        Self { path: path.to_owned(), line, end_line: line, remark: remark.into(), ..Self::default() }
    }

    pub fn covers(&self, path: &str, line: u32) -> bool {
        self.path == path && (self.line..=self.end_line).contains(&line)
    }
}

impl Extent {
    pub fn around(self, node: Node<'_>) -> Node<'_> {
        let statement = node.statement();
        let is_definition =
            statement.is("decorated_definition") || statement.is_class() || statement.is_function();
        let outer = match self {
            Self::Function if !is_definition => node.function(),
            Self::Class => node.class(),
            _ => None,
        };
        outer.map_or(statement, Node::statement)
    }
}

impl<'a> Sources<'a> {
    /// Files that are ignored, excluded or made for secrets are never quoted, under any name.
    pub(super) fn may_quote(&self, path: &str) -> bool {
        let is_open = |path: &str| {
            let is_env = |part: &str| part.starts_with(".env") || paths::extension(part) == "env";
            let workspace = self.workspace;
            workspace.has_file(path)
                && !workspace.is_ignored(path)
                && !workspace.is_excluded(path)
                && !path.split('/').any(is_env)
        };
        is_open(path) && self.workspace.link_target(path).is_none_or(is_open)
    }

    /// The code around `node`. Where that is too long, the part with the node in it.
    pub(super) fn quote(&self, node: Node, extent: Extent) -> Option<Quote> {
        let unit = extent.around(node);
        let first_line =
            unit.decorators().iter().map(|decorator| decorator.line()).fold(unit.line(), u32::min);
        let last_line = unit.span().end_line;
        let start =
            if node.line() + 4 < first_line + MOST_LINES { first_line } else { node.line() - MOST_LINES / 2 };
        let end = last_line.min(start + MOST_LINES - 1);
        let quote = self.excerpt(&node.module.path, &node.module.text, start..=end)?;
        Some(Quote { is_cut: start > first_line || end < last_line, ..quote })
    }

    /// The code around a place in any kind of file.
    pub(super) fn quote_at(&self, path: &str, line: u32, column: u32) -> Option<Quote> {
        match self.node_at(path, line, column).filter(|node| !node.is_root() && !node.is_block()) {
            Some(node) => self.quote(node, Extent::Function),
            None => self.excerpt(
                path,
                &self.workspace.read(path).ok()?.text,
                line.saturating_sub(3).max(1)..=line + 3,
            ),
        }
    }

    /// In a file that is not parsed, such as a Prisma schema: from `start` to the brace that ends its block.
    pub(super) fn quote_block(&self, path: &str, text: &str, start: usize) -> Option<Quote> {
        let line = text[..start].matches('\n').count() as u32 + 1;
        let length = text[start..].lines().take_while(|line| *line != "}").count() as u32;
        let quote = self.excerpt(path, text, line..=line + length.min(MOST_LINES - 1))?;
        Some(Quote { is_cut: length >= MOST_LINES, ..quote })
    }

    /// A column of 0 stands for the line's first word.
    pub(super) fn node_at(&self, path: &str, line: u32, column: u32) -> Option<Node<'a>> {
        let module = self.linker.module(path)?;
        let start: usize =
            module.text.split_inclusive('\n').take(line.checked_sub(1)? as usize).map(str::len).sum();
        let mut characters = module.text[start..].char_indices().skip(column.saturating_sub(1) as usize);
        Some(module.node_at(start + characters.find(|(_, c)| !c.is_whitespace())?.0))
    }

    fn excerpt(&self, path: &str, text: &str, lines: RangeInclusive<u32>) -> Option<Quote> {
        let (line, end_line) = lines.into_inner();
        let lines: Vec<&str> = text.lines().take(end_line as usize).skip(line as usize - 1).collect();
        let indents = lines
            .iter()
            .filter(|line| !line.trim().is_empty())
            .map(|line| line.len() - line.trim_start_matches([' ', '\t']).len());
        let indent = indents.min().filter(|_| self.may_quote(path))?;
        let tidy = |line: &&str| {
            let line = SECRET.replace_all(line.get(indent..).unwrap_or_default(), "$1$3<redacted>$2$4");
            match line.char_indices().nth(MOST_COLUMNS) {
                Some((end, _)) => format!("{}…\n", &line[..end]),
                None => format!("{line}\n"),
            }
        };
        let language = match paths::extension(path) {
            "py" | "pyi" => "python",
            other => other,
        };
        Some(Quote {
            end_line: line + lines.len() as u32 - 1,
            language: language.to_owned(),
            code: lines.iter().map(tidy).collect(),
            ..Quote::remark(path, line, "")
        })
    }
}
