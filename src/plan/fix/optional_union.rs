//! `Optional[X]` → `X | None`, and `Union[A, B]` → `A | B`.
//!
//! Only the text between the members is replaced, so unions and other rewrites nest freely.

use std::ops::Range;

use super::edit::{Outcome, Rewrite, UNUSUAL};
use super::{Site, operands};
use crate::link::Linker;
use crate::rules::py::evaluation::{is_evaluated, postpones_annotations};
use crate::rules::py::names::{named, owner};
use crate::rules::py::types::{Position, head, parts, position};
use crate::syntax::{Module, Node, import_specifiers, occurrences};

const OPTIONAL: &str = "typing*.Optional";
const UNION: &str = "typing*.Union";
const FORWARD: &str = "it holds a quoted name that must stay apart";

/// A union with all the unions that are nested directly in it, which mean one flat union.
struct Group<'a> {
    root: Node<'a>,
    /// The `Optional[…]` and `Union[…]` among them.
    unions: Vec<Node<'a>>,
    members: Vec<Node<'a>>,
}

pub fn rewrite<'a>(site: &Site<'a, '_>) -> Outcome {
    let (linker, node) = (site.linker, site.node);
    let group = Group::around(linker, node);
    let position = position(linker, group.root);
    check(site, &group, position)?;
    let mut rewrite = Rewrite::of(node.module);
    let quoted: Vec<Node> = group.members.iter().copied().filter(|member| member.is("string")).collect();
    if quoted.is_empty() {
        respell(linker, &mut rewrite, &group, node, "")?;
        return Ok(rewrite);
    }
    // A string has no `|`, so the quotes go round the whole union, or go away where nothing is evaluated.
    let quote = outer_quote(&group, &quoted, position)?;
    for &union in &group.unions {
        respell(linker, &mut rewrite, &group, union, if union == group.root { quote } else { "" })?;
    }
    for string in quoted {
        let content = string.child_of_kind("string_content").ok_or(FORWARD)?;
        rewrite.replace(string.start()..content.start(), "");
        rewrite.replace(content.end()..string.end(), "");
    }
    Ok(rewrite)
}

impl<'a> Group<'a> {
    fn around(linker: &'a Linker<'a>, node: Node<'a>) -> Self {
        let is_link = |outer: &Node<'a>| {
            matches!(outer.kind(), "type" | "type_parameter" | "parenthesized_expression")
                || is_union(linker, *outer)
        };
        let root = node
            .ancestors()
            .take_while(is_link)
            .filter(|outer| is_union(linker, *outer))
            .last()
            .unwrap_or(node);
        let mut group = Self { root, unions: Vec::new(), members: Vec::new() };
        group.flatten(linker, root);
        group
    }

    fn flatten(&mut self, linker: &'a Linker<'a>, node: Node<'a>) {
        let inner: Vec<Node> = match parts(node) {
            Some((_, arguments)) if is_union(linker, node) => {
                self.unions.push(node);
                arguments
            }
            None if is_union(linker, node) || matches!(node.kind(), "type" | "parenthesized_expression") => {
                node.children().collect()
            }
            _ => return self.members.push(node),
        };
        inner.into_iter().for_each(|member| self.flatten(linker, member));
    }
}

fn is_union<'a>(linker: &'a Linker<'a>, node: Node<'a>) -> bool {
    match parts(node) {
        Some((base, _)) => named(linker, base, &[OPTIONAL, UNION]).is_some(),
        None => node.is("union_type") || node.is("binary_operator") && node.has_token("|"),
    }
}

fn is_optional<'a>(linker: &'a Linker<'a>, union: Node<'a>) -> bool {
    union.child(0).is_some_and(|base| named(linker, base, &[OPTIONAL]).is_some())
}

/// Refuses a union whose `|` form would fail or behave differently when the program runs.
fn check<'a>(
    site: &Site<'a, '_>,
    group: &Group<'a>,
    position: Option<Position<'a>>,
) -> Result<(), &'static str> {
    let (linker, root) = (site.linker, group.root);
    let is_alias = root.field_name() == "right"
        && root.parent().is_some_and(|it| it.is("assignment"))
        && root.function().is_none();
    if position.is_none() && !is_alias
        || root.field_name() == "value" && root.parent().is_some_and(|it| it.is("subscript"))
    {
        return Err("it is used as a value, and `|` makes another kind of object");
    }
    let is_plain = |member: &Node| {
        matches!(
            member.kind(),
            "identifier"
                | "attribute"
                | "member_type"
                | "subscript"
                | "generic_type"
                | "none"
                | "string"
                | "call"
        )
    };
    let nones = group.members.iter().filter(|member| member.is("none")).count();
    if !group.members.iter().all(is_plain) || nones > 1 || nones == group.members.len() {
        return Err(UNUSUAL);
    }
    if !is_evaluated(linker, root) {
        return Ok(());
    }
    let operand = |member: &Node<'a>| if member.is("string") { member.unquoted() } else { Some(*member) };
    if !group
        .members
        .iter()
        .filter_map(operand)
        .all(|member| member.is("none") || operands::supports_or(linker, member, 0))
    {
        return Err("a member may not support `|` when it is evaluated");
    }
    let is_field = matches!(position, Some(Position::Annotation(holder)) if holder.is("assignment") && owner(holder).is_some());
    if (is_field || is_alias)
        && *site.shared.meets_union_test.get_or_init(|| meets_union_test(linker, root.module))
    {
        return Err("code nearby tests for `Union` and would not know the `|` form");
    }
    Ok(())
}

/// Whether the module, or one that it imports, has `origin is Union` with no thought of `types.UnionType`.
fn meets_union_test<'a>(linker: &'a Linker<'a>, module: &'a Module) -> bool {
    let has_test = |module: &Module| {
        let text = module.text.as_str();
        let is_test = |at: usize| {
            let before = text[..at].trim_end_matches(|c: char| c.is_alphanumeric() || c == '.').trim_end();
            [" is", " is not", "==", "!="].iter().any(|test| before.ends_with(test))
                && !text[at + "Union".len()..].starts_with('[')
                && !module.is_comment_at(at)
        };
        occurrences(text, 0..text.len(), "Union").any(is_test) && !text.contains("UnionType")
    };
    let import = |name: &String| {
        linker.import(module, name).or_else(|| linker.import(module, name.rsplit_once('.')?.0))
    };
    has_test(module)
        || import_specifiers(module.language, &module.text).iter().filter_map(import).any(has_test)
}

/// The quote to put round a union with quoted members: none if it is not evaluated as it stands.
fn outer_quote(
    group: &Group,
    quoted: &[Node],
    position: Option<Position>,
) -> Result<&'static str, &'static str> {
    let root = group.root;
    let is_simple = |string: &Node| {
        let is_type = |it: Node| {
            matches!(it.kind(), "identifier" | "attribute" | "subscript" | "binary_operator" | "none")
        };
        string.unquoted().is_some_and(is_type) && !string.text().contains(['\\', '\n', '#'])
    };
    // SQLAlchemy looks a quoted name up among its models, but not a quoted union.
    let is_mapped = root
        .ancestors()
        .any(|outer| parts(outer).is_some() && head(outer).is_some_and(|it| it.ends_with("Mapped")));
    let is_annotation = matches!(position, Some(Position::Annotation(_)));
    if !quoted.iter().all(is_simple)
        || is_mapped
        || !(is_annotation || matches!(position, Some(Position::Argument)))
    {
        return Err(FORWARD);
    }
    let is_deferred = postpones_annotations(root.module) || root.module.path.ends_with(".pyi");
    if root.ancestor(&["string"]).is_some() || is_annotation && is_deferred {
        return Ok("");
    }
    let inside = |member: &Node| member.string().unwrap_or_else(|| member.text().to_owned());
    let is_literal = |member: &&Node| head(**member) == Some("Literal");
    let text: String = group.members.iter().map(inside).collect();
    let others: String = group.members.iter().filter(|it| !is_literal(it)).map(inside).collect();
    if group.unions.first() != Some(&root)
        || root.text().contains(['\n', '\\'])
        || others.contains(['"', '\'', '('])
    {
        return Err(FORWARD);
    }
    let own = if quoted[0].text().ends_with('\'') { ["'", "\""] } else { ["\"", "'"] };
    own.into_iter().find(|quote| !text.contains(quote)).ok_or(FORWARD)
}

/// Replaces the name, the brackets and the commas of one union.
fn respell<'a>(
    linker: &'a Linker<'a>,
    rewrite: &mut Rewrite,
    group: &Group<'a>,
    union: Node<'a>,
    quote: &str,
) -> Result<(), &'static str> {
    let (base, text) = (union.child(0).ok_or(UNUSUAL)?, union.module.text.as_str());
    let members: Vec<Node> = match union.kind() {
        "subscript" => union.fields("subscript").collect(),
        _ => union.child(1).ok_or(UNUSUAL)?.children().collect(),
    };
    let is_optional = is_optional(linker, union);
    if members.is_empty() || is_optional && members.len() > 1 {
        return Err(UNUSUAL);
    }
    let starts = std::iter::once(union.start()).chain(members.iter().map(|member| member.end()));
    let ends = members.iter().map(|member| member.start()).chain([union.end()]);
    let gaps: Vec<Range<usize>> = starts.zip(ends).map(|(start, end)| start..end).collect();
    let is_broken = gaps.iter().any(|gap| text[gap.clone()].contains('\n'));
    // Of several `Optional`s in a group, the one that ends last says `None`.
    let is_repeated = group.members.iter().any(|member| member.is("none"))
        || group.unions.iter().any(|other| other.end() > union.end() && self::is_optional(linker, *other));
    let none = if is_optional && !is_repeated { " | None" } else { "" };
    for (index, gap) in gaps.iter().enumerate() {
        let old = &text[gap.clone()];
        let new = match (index == 0, index == members.len()) {
            (true, _) if is_broken => format!("({}", old.split_once('[').ok_or(UNUSUAL)?.1),
            (true, _) => quote.to_owned(),
            (_, true) if is_broken => {
                format!("{none}{})", without_comma(old.strip_suffix(']').ok_or(UNUSUAL)?))
            }
            (_, true) => format!("{none}{quote}"),
            _ if old.contains('\n') => format!("{}| ", without_comma(old)),
            _ => " | ".to_owned(),
        };
        rewrite.replace(gap.clone(), new);
    }
    rewrite.release(base);
    Ok(())
}

/// The white space and comments between two members, without the comma among them.
fn without_comma(gap: &str) -> String {
    let strip = |line: &str| {
        let (code, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
        code.replace(',', "") + comment
    };
    gap.split_inclusive('\n').map(strip).collect()
}
