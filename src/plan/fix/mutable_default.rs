//! `items=[]` → `items=None`, with the container made in the body.

use super::Site;
use super::edit::{Outcome, Rewrite, UNUSUAL, indentation, is_docstring, line_end};
use crate::rules::py::evaluation::is_evaluated;
use crate::rules::py::names::effective;
use crate::rules::py::types::{head, parts};
use crate::syntax::Node;

pub fn rewrite<'a>(site: &Site<'a, '_>) -> Outcome {
    let default = site.node;
    let parameter = default.parent().ok_or(UNUSUAL)?;
    let (name, function) = parameter.name().zip(parameter.function()).ok_or(UNUSUAL)?;
    let body = function.body().ok_or(UNUSUAL)?;
    if matches!(default.unwrapped().kind(), "identifier" | "attribute" | "tuple") {
        return Err("the container is made elsewhere, and may be shared on purpose");
    }
    if ["cache", "memo"].iter().any(|word| name.contains(word)) {
        return Err("it looks like a cache that is shared on purpose");
    }
    let is_read = |node: &Node| node.is("identifier") && !matches!(node.field_name(), "name" | "attribute");
    let is_hidden = |node: Node| {
        function.declared(node.text()).is_some()
            || function.class().is_some_and(|class| class.declared(node.text()).is_some())
    };
    if default.descendants().filter(is_read).any(is_hidden) {
        return Err("a name in the default means something else in the body");
    }
    let mut rewrite = Rewrite::of(default.module);
    rewrite.replace(default.range(), "None");
    if let Some(annotation) = parameter.field("type").and_then(|annotation| annotation.child(0)) {
        allow_none(site, &mut rewrite, annotation)?;
    }
    if effective(body).next().is_none() {
        return Ok(rewrite);
    }
    let first = body.child(0).ok_or(UNUSUAL)?;
    let indent = indentation(first).ok_or("the function is written on one line")?;
    let step = indentation(function).and_then(|outer| indent.strip_prefix(outer)).unwrap_or("    ");
    // After the docstring or the header, so that a comment stays with the first statement.
    let colon = function.all_children().filter(|token| token.is(":")).last();
    let last = Some(first).filter(|first| is_docstring(*first)).or(colon).ok_or(UNUSUAL)?;
    let guard = format!("\n{indent}if {name} is None:\n{indent}{step}{name} = {}", default.text());
    rewrite.insert(line_end(&default.module.text, last.end()), guard);
    Ok(rewrite)
}

fn allow_none<'a>(
    site: &Site<'a, '_>,
    rewrite: &mut Rewrite,
    annotation: Node<'a>,
) -> Result<(), &'static str> {
    if let Some(inner) = annotation.unquoted().filter(|_| annotation.is("string")) {
        return allow_none(site, rewrite, inner);
    }
    let arguments = parts(annotation).map(|(_, arguments)| arguments).unwrap_or_default();
    let is_none = |member: &Node| member.text() == "None" || head(*member) == Some("Optional");
    match head(annotation) {
        Some("Optional" | "Any" | "object") => return Ok(()),
        Some("Annotated") => return allow_none(site, rewrite, *arguments.first().ok_or(UNUSUAL)?),
        Some("Union") if arguments.iter().any(is_none) => return Ok(()),
        // The union may be about to become one string, which has no `|`.
        Some("Union") if arguments.iter().any(|member| member.is("string")) => return Err(UNUSUAL),
        _ if annotation.text().split('|').any(|member| member.trim() == "None") => return Ok(()),
        _ => {}
    }
    let is_old = site.workspace.blocker(&annotation.module.path, "python", ">=3.10").is_some();
    if is_old && is_evaluated(site.linker, annotation) {
        let optional = rewrite.import(site.linker, annotation, "typing", "Optional")?;
        rewrite.insert(annotation.start(), format!("{optional}["));
        rewrite.insert(annotation.end(), "]");
    } else if super::operands::supports_or(site.linker, annotation, 0)
        || !is_evaluated(site.linker, annotation)
    {
        rewrite.insert(annotation.end(), " | None");
    } else {
        return Err("its annotation may not support `| None`");
    }
    Ok(())
}
