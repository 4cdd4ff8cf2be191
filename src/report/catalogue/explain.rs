//! One rule's page, laid out for a terminal.

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::{activation, needs};
use crate::model::{FixSafety, Rule};
use crate::report::text::{Palette, defuse, list, source_line, terminal, wrap};

pub fn explain(rule: &Rule, palette: Palette) -> String {
    let mut out = palette.bold(&terminal(&format!("{}: {}", rule.id, rule.title))) + "\n\n";
    out += &page(&rule.page, palette);
    if !rule.categories.is_empty() {
        out += &format!("{}\n\n", palette.bold("Categories"));
        out.extend(rule.categories.iter().map(|(name, advice)| wrap("- ", &format!("{name}: {advice}"))));
        out.push('\n');
    }
    for (name, value) in facts(rule).into_iter().filter(|(_, value)| !value.is_empty()) {
        out += &wrap(&format!("{name:<10}"), &value);
    }
    out
}

fn facts(rule: &Rule) -> [(&'static str, String); 8] {
    let id = &rule.id;
    let (kind, severity, activation) = (rule.kind.name(), rule.severity.name(), activation(rule));
    let thresholds: Vec<String> = rule.thresholds.iter().map(|(name, n)| format!("{name} = {n}")).collect();
    let fix = rule.fix.map(|safety| match safety {
        FixSafety::Safe => format!("oldhabits fix --select {id}"),
        FixSafety::Unsafe => format!("oldhabits fix --unsafe --select {id}"),
    });
    [
        ("Kind", format!("{kind} ({severity}), {activation} by default")),
        ("Weight", format!("harm {} of 10, about {} min for each finding", rule.harm, rule.minutes)),
        ("Needs", list(&needs(rule), usize::MAX)),
        ("Limits", thresholds.join(", ")),
        ("Same as", rule.aliases.join(", ")),
        ("Find", format!("oldhabits --select {id} --format full")),
        ("Fix", fix.unwrap_or_default()),
        ("Suppress", format!("oldhabits: ignore[{id}] REASON, in a comment on or above the line")),
    ]
}

/// Markdown as plain text: wrapped paragraphs, indented code, an empty line after each block.
fn page(markdown: &str, palette: Palette) -> String {
    let (mut out, mut text, mut lead) = (String::new(), String::new(), "");
    for event in Parser::new(markdown) {
        match event {
            Event::Text(part) | Event::InlineHtml(part) => text += &part,
            Event::Code(code) => text += &format!("`{code}`"),
            Event::SoftBreak | Event::HardBreak => text.push(' '),
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) => {
                out += &paragraph(&mut text, &mut lead);
                if let Some(path) = info.split_whitespace().nth(1) {
                    out += &format!("  {}\n", palette.dim(&terminal(&format!("{path}:"))));
                }
            }
            Event::Start(Tag::Item) => {
                out += &paragraph(&mut text, &mut lead);
                lead = "- ";
            }
            Event::End(TagEnd::CodeBlock) => {
                for line in std::mem::take(&mut text).lines().map(|line| defuse(&source_line(line))) {
                    out += &if line.is_empty() { line } else { format!("    {}", palette.code(&line)) };
                    out.push('\n');
                }
                out.push('\n');
            }
            Event::End(TagEnd::Heading(_)) => {
                out += &format!("{}\n\n", palette.bold(&terminal(&std::mem::take(&mut text))));
            }
            Event::End(TagEnd::Item) => out += &paragraph(&mut text, &mut lead),
            Event::End(TagEnd::Paragraph | TagEnd::List(_)) => {
                out += &paragraph(&mut text, &mut lead);
                out += if out.ends_with("\n\n") { "" } else { "\n" };
            }
            _ => {}
        }
    }
    out
}

/// Takes the text gathered so far, with its bullet if it has one.
fn paragraph(text: &mut String, lead: &mut &str) -> String {
    if text.is_empty() { String::new() } else { wrap(std::mem::take(lead), &std::mem::take(text)) }
}
