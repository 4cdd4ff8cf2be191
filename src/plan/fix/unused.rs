//! Removes the imports that the rewrites left unused.

use super::edit::{self, Edit, ends_line, indentation, is_docstring, line_end, line_start};
use crate::link::{Linker, Project};
use crate::rules::py::types::position;
use crate::syntax::{Bound, Module, Node, occurrences};

/// The text without one import of `name` that nothing uses. Nothing if there is no such import.
///
/// `is_borrowed` says that another module takes the name from this one.
pub fn remove(project: &Project, module: Module, name: &str, is_borrowed: bool) -> Option<String> {
    let linker = Linker::new(project);
    let module = linker.adopt(module);
    let imports = module.root().find(name).filter(|node| is_import(*node));
    let unused = imports.into_iter().find(|&imported| {
        let scope = imported.function();
        let range = scope.unwrap_or(module.root()).range();
        let mut mentions = occurrences(&module.text, range, name);
        !(is_borrowed && scope.is_none()
            || is_exported(imported)
            || mentions.any(|at| is_use(&linker, module, at, name, scope)))
    })?;
    Some(edit::apply(&module.text, vec![removal(unused.parent()?)?]))
}

fn is_import(name: Node) -> bool {
    name.as_binding().is_some_and(|binding| matches!(binding.bound, Bound::Import { .. }))
}

/// Whether `import X as X` or a `noqa` says that the import is wanted for its own sake.
fn is_exported(name: Node) -> bool {
    let text = &name.module.text;
    let is_excused = |at| {
        text[at..line_end(text, at)]
            .split_once("noqa")
            .is_some_and(|(_, codes)| !codes.starts_with(':') || codes.contains("F401"))
    };
    let is_repeated = |alias: Node| alias.is("aliased_import") && alias.name() == Some(name.text());
    name.parent().is_some_and(is_repeated) || is_excused(name.start()) || is_excused(name.statement().start())
}

/// Whether the word at `at` reads the import of `name` in the function `scope`, or at the top of the module.
fn is_use<'a>(
    linker: &'a Linker<'a>,
    module: &'a Module,
    at: usize,
    name: &str,
    scope: Option<Node<'a>>,
) -> bool {
    let (before, after) = (&module.text[line_start(&module.text, at)..at], &module.text[at + name.len()..]);
    if before.ends_with('.') {
        return false;
    }
    if module.is_comment_at(at) {
        return before.contains("# type:") && !before.contains("ignore");
    }
    let node = module.node_at(at);
    if node.is("identifier") {
        let is_label = node.field_name() == "name" || node.statement().kind().contains("import");
        let reads_it = || {
            node.bindings_of(name)
                .iter()
                .any(|binding| is_import(binding.name) && binding.name.function() == scope)
        };
        // A class body reads the module's name until it has bound its own.
        return !is_label
            && (reads_it()
                || node
                    .binding()
                    .is_some_and(|binding| is_import(binding.name) && binding.name.function() == scope));
    }
    let Some(string) = node.ancestor(&["string"]) else { return false };
    let statement = string.statement();
    if is_docstring(statement) {
        return before.trim_start().starts_with(">>>");
    }
    let is_evaluated = || {
        string
            .ancestor(&["call"])
            .and_then(Node::callee)
            .is_some_and(|callee| callee.text().ends_with("ForwardRef") || callee.text() == "eval")
    };
    statement.text().starts_with("__all__")
        || position(linker, string).is_some()
        || after.starts_with(['[', '.']) && is_evaluated()
}

/// Removes one of the names of an import statement, and the statement with its last name.
fn removal(name: Node) -> Option<Edit> {
    let (statement, text) = (name.parent()?, name.module.text.as_str());
    let names: Vec<Node> = statement.fields("name").collect();
    let index = names.iter().position(|other| *other == name)?;
    if names.len() == 1 {
        return Some(statement_removal(statement));
    }
    let after = &text[name.end()..line_end(text, name.end())];
    let rest = after.trim_start().strip_prefix(',').map(str::trim_start);
    let rest_start = name.end() + after.len() - rest.unwrap_or(after.trim_start()).len();
    let previous =
        index.checked_sub(1).map(|index| names[index]).filter(|previous| previous.line() == name.line());
    let range = match (previous, indentation(name)) {
        (Some(previous), _) => previous.end()..name.end(),
        (None, Some(indent)) if statement.has_token("(") && rest_start == name.end() + after.len() => {
            name.start() - indent.len()..rest_start + 1
        }
        (None, _) if rest.is_some() || statement.has_token("(") && index + 1 == names.len() => {
            name.start()..rest_start
        }
        // The comma is on another line.
        (None, _) => match names.get(index + 1) {
            Some(next) => name.start()..next.start(),
            None => names[index - 1].end()..name.end(),
        },
    };
    Some(Edit::new(range, ""))
}

fn statement_removal(statement: Node) -> Edit {
    let text = statement.module.text.as_str();
    let is_alone = statement.parent().is_some_and(|block| !block.is_root() && block.child(1).is_none());
    let Some(indent) = indentation(statement).filter(|_| ends_line(statement) && !is_alone) else {
        return Edit::new(statement.range(), "pass");
    };
    let (mut start, mut end) =
        (statement.start() - indent.len(), (line_end(text, statement.end()) + 1).min(text.len()));
    let comments =
        statement.module.comments_in(start..end).filter(|comment| !comment.text().contains("noqa"));
    let kept: String = comments.map(|comment| format!("{indent}{}\n", comment.text())).collect();
    // The blank lines on both sides would add up.
    let blank_after = text[end..].len() - text[end..].trim_start_matches('\n').len();
    let blank_before = (start - text[..start].trim_end_matches('\n').len()).saturating_sub(1);
    if kept.is_empty() && (start == 0 || text[..start].ends_with(":\n")) {
        end += blank_after;
    } else if kept.is_empty() {
        start -= blank_before.min(blank_after);
    }
    Edit::new(start..end, kept)
}
