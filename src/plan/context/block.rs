//! The text of the block. It holds no counts, so that ordinary commits leave it as it is.

use std::collections::{BTreeMap, BTreeSet};

use super::{Facts, example};
use crate::assistants::instructions::{self, InstructionFile, Instructions, managed, stack, tasks};
use crate::model::{Finding, Kind, Rule, Severity};

/// With the markers. Longer instructions cost more and are followed less.
const MAX_LINES: usize = 40;
const MAX_HABITS: usize = 15;

/// What the assistant is told already: the file and its imports, without the block that is being made.
pub struct Said<'a> {
    files: Vec<&'a InstructionFile>,
    /// The file that the block is for.
    own: &'a str,
}

impl<'a> Said<'a> {
    pub fn new(instructions: &'a Instructions, start: &str, own: &'a str) -> Self {
        Self {
            files: instructions.with_imports(instructions.files().iter().filter(|file| file.is_at(start))),
            own,
        }
    }

    fn counts(&self, file: &InstructionFile, line: u32) -> bool {
        !(file.is_at(self.own) && file.managed.contains(&line))
    }

    fn lines(&self) -> impl Iterator<Item = &str> {
        let lines = self
            .files
            .iter()
            .flat_map(|file| file.text.lines().zip(1..).map(move |(text, line)| (file, text, line)));
        lines.filter(|(file, _, line)| self.counts(file, *line)).map(|(_, text, _)| text)
    }

    /// `pnpm run test` and `pnpm test` are one command, and so are `uv run pytest` and `pytest`.
    fn has_command(&self, command: &str) -> bool {
        let command = command.rsplit(" && ").next().unwrap_or(command);
        let bare = command
            .split_once(" run ")
            .filter(|(tool, _)| matches!(*tool, "uv" | "poetry" | "pdm" | "pipenv"));
        let command = bare.map_or(command, |(_, rest)| rest).trim_end_matches(" .").replace(" run ", " ");
        self.lines().any(|line| {
            let line = line.replace(" run ", " ");
            line.match_indices(&command).any(|(at, _)| {
                let is_code =
                    command.contains(' ') || line[..at].contains('`') || line[..at].trim().len() < 8;
                is_code
                    && !line[at + command.len()..]
                        .starts_with(|c: char| c.is_alphanumeric() || matches!(c, ':' | '-'))
            })
        })
    }

    fn has_library(&self, used: &stack::Used) -> bool {
        if used.versions.is_empty() {
            return self.lines().any(|line| line.contains(used.library.name));
        }
        let blocks = self
            .files
            .iter()
            .flat_map(|file| file.document.blocks.iter().filter(|block| self.counts(file, block.line)));
        let mut claims = blocks.flat_map(stack::claims).filter(|claim| claim.package == used.library.package);
        claims.any(|claim| used.versions.iter().any(|(major, _)| *major == claim.major))
    }

    fn has_stance(&self, instructions: &Instructions, rule: &Rule) -> bool {
        let mut statements = instructions.statements().iter().filter(|statement| statement.rule == rule.id);
        statements.any(|statement| {
            self.files.iter().any(|file| file.path == statement.path && self.counts(file, statement.line))
        })
    }
}

/// `previous` is the block as it was, whose examples are kept while they hold.
pub fn render(facts: &Facts, instructions: &Instructions, said: &Said, previous: &str) -> String {
    let mut lines = vec![
        managed::BEGIN.to_owned(),
        "<!-- `oldhabits context --write` keeps this block up to date. -->".to_owned(),
    ];
    let libraries = stack::used(facts.workspace).into_iter().filter(|used| !said.has_library(used));
    let libraries: Vec<String> = libraries.map(|used| used.to_string()).collect();
    section(&mut lines, "Stack", (!libraries.is_empty()).then(|| format!("{}.", libraries.join(", "))));

    let tasks: Vec<_> = tasks::essentials(facts.workspace)
        .into_iter()
        .filter(|task| !said.has_command(&task.command))
        .collect();
    let commands = tasks.chunk_by(|a, b| a.purpose == b.purpose).map(|same| {
        let commands: Vec<String> = same.iter().map(|task| format!("`{}`", task.command)).collect();
        format!("- {}: {}", same[0].purpose, commands.join(" and "))
    });
    section(&mut lines, "Commands", commands);

    // They quote the code, which must not be able to end the line or the block.
    let is_plain = |sentence: &&String| {
        sentence.len() < 300 && !sentence.contains(char::is_control) && !sentence.contains("<!")
    };
    let api = facts
        .api
        .iter()
        .filter(is_plain)
        .filter(|sentence| !said.lines().any(|line| line.contains(sentence.as_str())));
    section(&mut lines, "HTTP API", api.take(2).map(|sentence| format!("- {sentence}")));

    let room = MAX_LINES.saturating_sub(lines.len() + 4).min(MAX_HABITS);
    let habits =
        habits(facts, instructions).into_iter().filter(|(rule, _)| !said.has_stance(instructions, rule));
    let habits = habits.take(room).map(|(rule, findings)| {
        let lead = format!("- {}", instructions::advice(rule));
        let earlier = previous.lines().find_map(|line| line.strip_prefix(&lead));
        lead + &example::sentence(facts, rule, &findings, earlier.unwrap_or_default())
    });
    section(&mut lines, "Old habits not to copy", habits);
    lines.push(managed::END.to_owned());
    lines.join("\n")
}

fn section(lines: &mut Vec<String>, title: &str, body: impl IntoIterator<Item = String>) {
    let mut body = body.into_iter().peekable();
    if body.peek().is_some() {
        lines.extend([String::new(), format!("## {title}"), String::new()].into_iter().chain(body));
    }
}

/// The habits that the code has and can drop, the most harmful first.
fn habits<'a>(facts: &Facts<'a>, instructions: &Instructions) -> Vec<(&'a Rule, Vec<&'a Finding>)> {
    let mut by_rule: BTreeMap<&str, Vec<&Finding>> = BTreeMap::new();
    for finding in facts.scan.findings.iter().filter(|finding| finding.severity > Severity::Note) {
        by_rule.entry(&finding.rule).or_default().push(finding);
    }
    // A choice that one folder has made is not the whole project's.
    let local = instructions.statements().iter().filter(|statement| !statement.scope.is_everything());
    let local: BTreeSet<&str> = local.map(|statement| statement.rule.as_str()).collect();
    let habits = by_rule.into_iter().filter_map(|(id, mut findings)| {
        let rule = facts
            .catalogue
            .get(id)
            .filter(|rule| rule.phrases.contains_key("advice") || rule.family() == "custom")?;
        findings.retain(|finding| finding.blocked_by.is_none());
        (!findings.is_empty() && (rule.default || !local.contains(id))).then_some((rule, findings))
    });
    let mut habits: Vec<_> = habits.collect();
    habits.sort_by(|(a, _), (b, _)| {
        (a.kind != Kind::Bug).cmp(&(b.kind != Kind::Bug)).then(b.harm.total_cmp(&a.harm))
    });
    habits
}
