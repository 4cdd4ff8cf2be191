//! TOML and JSON as one kind of tree in which every value knows its place.

use std::ops::Range;

use jsonc_parser::common::Ranged;
use toml::de::{DeTable, DeValue};

#[derive(Debug, Clone, Default)]
pub struct Node {
    pub value: Value,
    /// The bytes of the value.
    pub range: Range<usize>,
    /// The bytes of its key, in a table.
    pub key_range: Range<usize>,
    /// The line of its key, or of the value in a list.
    pub line: u32,
}

#[derive(Debug, Clone, Default)]
pub enum Value {
    #[default]
    Null,
    Bool(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    /// In the order of the file.
    Table(Vec<(String, Node)>),
}

#[derive(Debug)]
pub struct SyntaxError {
    pub message: String,
    pub range: Range<usize>,
}

static NULL: Node = Node { value: Value::Null, range: 0..0, key_range: 0..0, line: 0 };

impl Node {
    /// The value under `key`; null when there is none.
    pub fn get(&self, key: &str) -> &Node {
        self.entries().iter().rfind(|(name, _)| name == key).map_or(&NULL, |(_, node)| node)
    }

    /// The value at a path of keys joined by dots.
    pub fn at(&self, keys: &str) -> &Node {
        keys.split('.').fold(self, Self::get)
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value { Some(text) } else { None }
    }

    pub fn entries(&self) -> &[(String, Node)] {
        if let Value::Table(entries) = &self.value { entries } else { &[] }
    }

    /// The items of a list. A lone string counts as a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            Value::Text(_) => std::slice::from_ref(self),
            _ => &[],
        }
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.items().iter().filter_map(Self::text)
    }
}

impl SyntaxError {
    /// The reason to list under `problems`.
    pub fn reason(&self, language: &str, text: &str) -> String {
        format!("not valid {language} at line {}: {}", Lines::new(text).at(self.range.start), self.message)
    }
}

/// Finds the line of a byte.
pub struct Lines(Vec<usize>);

impl Lines {
    pub fn new(text: &str) -> Self {
        Self(memchr::memchr_iter(b'\n', text.as_bytes()).collect())
    }

    pub fn at(&self, offset: usize) -> u32 {
        self.0.partition_point(|end| *end < offset) as u32 + 1
    }

    fn node(&self, value: Value, range: Range<usize>) -> Node {
        Node { value, line: self.at(range.start), key_range: range.clone(), range }
    }

    fn keyed(&self, node: Node, key_range: Range<usize>) -> Node {
        Node { line: self.at(key_range.start), key_range, ..node }
    }
}

/// As much of a TOML file as can be read, and its first mistake.
pub fn toml(text: &str) -> (Node, Option<SyntaxError>) {
    let (table, errors) = DeTable::parse_recoverable(text);
    let errors = errors.iter().map(|error| SyntaxError {
        message: error.message().trim().to_owned(),
        range: error.span().unwrap_or_default(),
    });
    let node = from_toml(&DeValue::Table(table.into_inner()), 0..0, &Lines::new(text));
    (node, errors.min_by_key(|error| error.range.start))
}

fn from_toml(value: &DeValue, range: Range<usize>, lines: &Lines) -> Node {
    let child = |value: &toml::Spanned<DeValue>| from_toml(value.get_ref(), value.span(), lines);
    let value = match value {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .map_or(Value::Null, |it| Value::Number(it as f64)),
        DeValue::Float(number) => number.as_str().parse().map_or(Value::Null, Value::Number),
        DeValue::Boolean(flag) => Value::Bool(*flag),
        DeValue::Datetime(time) => Value::Text(time.to_string()),
        DeValue::Array(items) => Value::List(items.iter().map(child).collect()),
        DeValue::Table(table) => {
            let entries =
                table.iter().map(|(key, it)| (key.get_ref().to_string(), lines.keyed(child(it), key.span())));
            let mut entries: Vec<(String, Node)> = entries.collect();
            entries.sort_by_key(|(_, node)| node.key_range.start);
            Value::Table(entries)
        }
    };
    lines.node(value, range)
}

/// A JSON file, which may have comments and trailing commas.
pub fn json(text: &str) -> Result<Node, SyntaxError> {
    let parsed =
        jsonc_parser::parse_to_ast(text, &Default::default(), &Default::default()).map_err(|error| {
            SyntaxError { message: error.kind().to_string(), range: error.range().start..error.range().end }
        })?;
    Ok(parsed.value.map(|value| from_json(value, &Lines::new(text))).unwrap_or_default())
}

fn from_json(value: jsonc_parser::ast::Value, lines: &Lines) -> Node {
    use jsonc_parser::ast::{ObjectProp, Value as Json};
    let range = value.start()..value.end();
    let entry = |ObjectProp { name, value, .. }| {
        let node = lines.keyed(from_json(value, lines), name.start()..name.end());
        (name.into_string(), node)
    };
    let value = match value {
        Json::StringLit(text) => Value::Text(text.value.into_owned()),
        Json::NumberLit(number) => number.value.parse().map_or(Value::Null, Value::Number),
        Json::BooleanLit(flag) => Value::Bool(flag.value),
        Json::NullKeyword(_) => Value::Null,
        Json::Array(list) => {
            Value::List(list.elements.into_iter().map(|item| from_json(item, lines)).collect())
        }
        Json::Object(object) => Value::Table(object.properties.into_iter().map(entry).collect()),
    };
    lines.node(value, range)
}
