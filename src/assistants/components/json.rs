//! Reads strict JSON into a tree.

use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use serde::de::IgnoredAny;

use super::node::{Entry, Node, SyntaxError, Value};

/// Comments and trailing commas are errors, as they are for Claude Code.
pub fn parse(text: &str) -> Result<Node, SyntaxError> {
    let lenient = jsonc_parser::parse_to_ast(text, &Default::default(), &Default::default());
    if let Err(error) = serde_json::from_str::<IgnoredAny>(text) {
        let reason = match lenient {
            Ok(_) => "JSON allows no comments, and no comma too many or too few".to_owned(),
            Err(_) => error.to_string().split(" at line ").next().unwrap_or_default().to_owned(),
        };
        return Err(SyntaxError { line: error.line().max(1) as u32, reason });
    }
    let parsed = lenient.map_err(|error| SyntaxError {
        line: error.line_display() as u32,
        reason: error.kind().to_string(),
    })?;
    let line_ends: Vec<usize> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
    Ok(parsed.value.map_or(Node { line: 1, value: Value::Null }, |value| convert(&value, &line_ends)))
}

fn convert(value: &ast::Value, line_ends: &[usize]) -> Node {
    let line_at = |offset: usize| line_ends.partition_point(|&end| end < offset) as u32 + 1;
    let entry = |property: &ast::ObjectProp| Entry {
        key: property.name.as_str().to_owned(),
        line: line_at(property.range.start),
        node: convert(&property.value, line_ends),
    };
    let converted = match value {
        ast::Value::StringLit(text) => Value::Text(text.value.as_ref().into()),
        ast::Value::NumberLit(number) => Value::Literal(number.value.into()),
        ast::Value::BooleanLit(flag) => Value::Literal(flag.value.to_string().into()),
        ast::Value::NullKeyword(_) => Value::Null,
        ast::Value::Array(list) => {
            Value::List(list.elements.iter().map(|item| convert(item, line_ends)).collect())
        }
        ast::Value::Object(object) => Value::Map(object.properties.iter().map(entry).collect()),
    };
    Node { line: line_at(value.range().start), value: converted }
}
