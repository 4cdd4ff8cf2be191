//! What a test file's lines and indentation say about its variables, with no parse.

use std::ops::Range;

use crate::syntax::is_word_byte;

pub const GROWS: &[&str] =
    &["push", "unshift", "append", "extend", "insert", "add", "set", "update", "setdefault"];
pub const SHRINKS: &[&str] = &["pop", "shift", "remove", "delete", "discard"];

pub struct Skim<'a> {
    /// The variables that tests may share.
    pub names: Vec<&'a str>,
    tests: Vec<Range<usize>>,
}

impl<'a> Skim<'a> {
    pub fn new(text: &'a str, is_python: bool) -> Self {
        let mut skim =
            Self { names: if is_python { python_names(text) } else { Vec::new() }, tests: Vec::new() };
        let (mut start, mut test_indent) = (0, None);
        for line in text.split_inclusive('\n') {
            let code = line.trim_start();
            let indent = line.len() - code.len();
            let goes_on = |own: &usize| indent > *own || code.is_empty() || code.starts_with([')', '}', ']']);
            test_indent = test_indent.filter(goes_on);
            match (test_indent, skim.tests.last_mut()) {
                (Some(_), Some(test)) => test.end = start + line.len(),
                _ if starts_test(code) => {
                    test_indent = Some(indent);
                    skim.tests.push(start..start + line.len());
                }
                _ if !is_python => skim.names.extend(script_names(code)),
                _ => {}
            }
            start += line.len();
        }
        skim.names.retain(|name| !name.is_empty());
        skim.names.sort_unstable();
        skim.names.dedup();
        skim
    }

    pub fn is_in_test(&self, at: usize) -> bool {
        self.tests
            .get(self.tests.partition_point(|test| test.end <= at))
            .is_some_and(|test| test.contains(&at))
    }
}

fn starts_test(code: &str) -> bool {
    let starts = |texts: &[&str]| texts.iter().any(|text| code.starts_with(text));
    starts(&["it(", "it.", "test(", "test.", "specify(", "def test", "async def test"])
        && !starts(&["test.describe", "test.before", "test.after"])
}

/// What a line declares with `let` or `var`, or with `const` if that is a container.
fn script_names(code: &str) -> impl Iterator<Item = &str> {
    let holds_container = |rest: &&str| rest.split_once(" = ").is_some_and(|(_, value)| is_container(value));
    let constant = || code.strip_prefix("const ").filter(holds_container);
    let declarators = code.strip_prefix("let ").or(code.strip_prefix("var ")).or_else(constant);
    declarators
        .into_iter()
        .flat_map(|rest| rest.split(','))
        .map(|declarator| first_word(declarator.trim_start()))
}

/// The containers of a module or class, the names after `global`, and what is set on a class.
fn python_names(text: &str) -> Vec<&str> {
    let (mut names, mut in_class) = (Vec::new(), false);
    for line in text.lines() {
        let code = line.trim_start();
        let indent = line.len() - code.len();
        in_class = code.starts_with("class ") || in_class && !code.contains("def ");
        if let Some(listed) = code.strip_prefix("global ") {
            names.extend(listed.split(',').map(|name| first_word(name.trim_start())));
        } else if indent == 0 || in_class {
            let is_wanted = code.split_once(" = ").is_some_and(|(_, value)| is_container(value));
            names.extend(is_wanted.then(|| first_word(code)));
        } else if ["self.__class__.", "type(self).", "Test"].iter().any(|start| code.starts_with(start)) {
            names.extend(
                code.split(' ').next().and_then(|target| target.rsplit_once('.')).map(|it| first_word(it.1)),
            );
        }
    }
    names
}

fn first_word(text: &str) -> &str {
    &text[..text.bytes().position(|byte| !is_word_byte(byte)).unwrap_or(text.len())]
}

fn is_container(value: &str) -> bool {
    ["[", "{", "new Map", "new Set", "set(", "dict(", "list(", "defaultdict(", "SimpleNamespace("]
        .iter()
        .any(|start| value.starts_with(start))
}

/// Whether the `name` at `at` seems to be assigned to or mutated.
pub fn looks_written(text: &str, at: usize, name: &str) -> bool {
    let before = text[..at].trim_end();
    let line = text[at + name.len()..].split('\n').next().unwrap_or_default();
    let is_declared = ["let", "const", "var"].iter().any(|keyword| before.ends_with(keyword));
    let method = line.strip_prefix('.').map(first_word).unwrap_or_default();
    let target_end = line.find([' ', '(', ')']).unwrap_or(line.len());
    let operator = line[target_end..].trim_start().trim_start_matches(['+', '-', '*', '?', '|']);
    !is_declared
        && (operator.starts_with("= ")
            || line[..target_end].contains(['+', '='])
            || before.ends_with("++")
            || line.contains("} = ")
            || line.starts_with("--")
            || GROWS.contains(&method)
            || SHRINKS.contains(&method))
}
