//! Words a prompt from its template, within a size budget.

use anyhow::{Result, bail};
use minijinja::Environment;
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;

use super::text::{code_block, code_span, defuse, plural, terminal};
use crate::model::InputError;
use crate::plan::prompt::{Prompt, Section};
use crate::workspace::Workspace;

macro_rules! templates {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("templates/", $name, ".md")))),*] };
}

const TEMPLATES: [(&str, &str); 11] = templates![
    "frame",
    "migration",
    "endpoint",
    "repository-method",
    "integration-test",
    "models",
    "django-model",
    "db-migration",
    "async-error",
    "flaky",
    "review"
];

/// Drops quotes, from the end of whichever section is the largest, until the text has at most `most_chars`.
pub fn render(mut prompt: Prompt, workspace: &Workspace, most_chars: usize) -> Result<String> {
    let quotes = prompt.sections.iter_mut().flat_map(|section| &mut section.quotes);
    for quote in quotes.filter(|quote| !quote.path.is_empty()) {
        quote.path = workspace.display(&quote.path);
    }
    let environment = environment()?;
    let template = environment.get_template(&prompt.template)?;
    loop {
        let text = defuse(&template.render(Serde(&prompt))?);
        let Some(mut excess) = text.chars().count().checked_sub(most_chars).filter(|excess| *excess > 0)
        else {
            return Ok(text);
        };
        if prompt.sections.iter().all(|section| section.quotes.is_empty()) {
            let message = format!("this prompt needs at least {} characters", most_chars + excess);
            bail!(InputError::new(message).help("raise `--max-chars`"));
        }
        // Each section keeps its best quote for as long as another has two.
        let fullest = |section: &&mut Section| (section.quotes.len() > 1, size(section));
        while let Some(section) =
            prompt.sections.iter_mut().max_by_key(fullest).filter(|it| excess > 0 && !it.quotes.is_empty())
        {
            let before = size(section);
            section.quotes.pop();
            section.omitted += 1;
            excess = excess.saturating_sub(before - size(section));
        }
    }
}

/// About how many characters its quotes take.
fn size(section: &Section) -> usize {
    section.quotes.iter().map(|quote| quote.path.len() + quote.remark.len() + quote.code.len() + 12).sum()
}

fn environment() -> Result<Environment<'static>> {
    let mut environment = Environment::new();
    environment.set_syntax(SyntaxConfig::builder().trim_blocks(true).keep_trailing_newline(true).build()?);
    environment.add_filter("span", |text: &str| code_span(text));
    environment.add_filter("line", |text: &str| one_line(text));
    environment.add_filter("fence", |code: &str, language: &str| code_block(language, code));
    environment.add_filter("plural", |count: usize, noun: &str| plural(count, noun));
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    Ok(environment)
}

/// An assistant reads the Markdown unrendered, so escapes would only be noise. On one line, text starts no block.
fn one_line(text: &str) -> String {
    terminal(&text.split_whitespace().collect::<Vec<_>>().join(" "))
}
