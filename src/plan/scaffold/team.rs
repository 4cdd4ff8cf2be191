//! The few subagents that a repository would use, filled with its own commands and conventions.

use std::collections::BTreeMap;

use anyhow::Result;
use minijinja::context;

use super::{Draft, fill};
use crate::assistants::instructions::{advice, stack, tasks};
use crate::model::{Catalogue, Rule, Scan, Severity, Stance};
use crate::workspace::{Workspace, is_test, paths};

/// With the rest of its file, this keeps the reviewer under 200 words.
const MOST_HABIT_WORDS: usize = 80;
const MOST_LIBRARIES: usize = 6;

/// How each tool's migrations are known, and the command that starts one.
struct Migrator {
    name: &'static str,
    is_migration: fn(&Workspace, &str) -> bool,
    command: &'static str,
}

const MIGRATORS: [Migrator; 5] = [
    Migrator {
        name: "Alembic",
        is_migration: |workspace, path| {
            let home = path.split_once("/versions/").map(|(home, _)| home);
            path.ends_with(".py")
                && home.is_some_and(|home| {
                    workspace.has_file(&paths::join(home, "env.py"))
                        || workspace.version(path, "alembic").is_some()
                })
        },
        command: "alembic revision --autogenerate -m MESSAGE",
    },
    Migrator {
        name: "Django",
        is_migration: |_, path| path.ends_with(".py") && path.contains("migrations/0"),
        command: "python manage.py makemigrations",
    },
    Migrator {
        name: "Prisma",
        is_migration: |_, path| path.contains("migrations/") && path.ends_with("/migration.sql"),
        command: "npx prisma migrate dev --create-only",
    },
    Migrator {
        name: "Drizzle",
        is_migration: |_, path| path.ends_with("/meta/_journal.json"),
        command: "npx drizzle-kit generate",
    },
    Migrator {
        name: "database",
        is_migration: |_, path| {
            paths::file_name(paths::parent(path)) == "migrations"
                && paths::file_name(path).starts_with(|c: char| c.is_ascii_digit())
        },
        command: "",
    },
];

pub fn team(workspace: &Workspace, catalogue: &Catalogue, scan: &Scan) -> Result<Vec<Draft>> {
    let member = |name: &str, text: String, usage: &str| Draft {
        path: format!(".claude/agents/{name}.md"),
        text,
        usage: usage.to_owned(),
    };
    let stack: Vec<String> = stack::summary(workspace).into_iter().take(MOST_LIBRARIES).collect();
    let reviewer =
        fill(include_str!("templates/reviewer.md"), context! { stack, habits => habits(catalogue, scan) })?;
    let mut team =
        vec![member("code-reviewer", reviewer, "Use it after a change, before the commit. It only reads.")];
    let tests = tasks::essentials(workspace).into_iter().filter(|task| task.purpose == "Test");
    let commands: Vec<String> = tests.map(|task| one_span(&task.command)).take(3).collect();
    if !commands.is_empty() {
        let text = fill(include_str!("templates/test-runner.md"), context! { commands })?;
        team.push(member(
            "test-runner",
            text,
            "Use it to run the tests while their output stays out of the conversation.",
        ));
    }
    if let Some((migrator, folder)) = migrations(workspace) {
        let values =
            context! { tool => migrator.name, command => migrator.command, folder => one_span(folder) };
        let text = fill(include_str!("templates/migration-author.md"), values)?;
        team.push(member(
            "migration-author",
            text,
            "Use it when a table or a column changes. It is the only one that edits.",
        ));
    }
    Ok(team)
}

/// What the instruction files ban, then what the code has most of: those are the habits that get copied.
fn habits(catalogue: &Catalogue, scan: &Scan) -> Vec<String> {
    let mut weights: BTreeMap<&str, (bool, usize)> = BTreeMap::new();
    for finding in scan.findings.iter().filter(|it| it.blocked_by.is_none() && it.severity > Severity::Note) {
        weights.entry(&finding.rule).or_default().1 += 1;
    }
    for convention in scan.conventions.iter().filter(|convention| convention.stance == Stance::Bans) {
        weights.entry(&convention.rule).or_default().0 = true;
    }
    let is_about_code = |rule: &&Rule| {
        !matches!(rule.family(), "agent" | "context" | "meta") && !rule.id.ends_with("tsconfig")
    };
    let mut rules: Vec<_> = weights
        .into_iter()
        .filter_map(|(id, weight)| Some((catalogue.get(id).filter(is_about_code)?, weight)))
        .collect();
    rules.sort_by_key(|(rule, (is_banned, count))| {
        std::cmp::Reverse((*is_banned, (rule.harm * (*count as f64 + 1.0).ln() * 100.0) as u64))
    });
    let mut words = 0;
    let lines = rules.into_iter().map(|(rule, _)| advice(rule));
    lines
        .take_while(|line| {
            words += line.split_whitespace().count() + 1;
            words <= MOST_HABIT_WORDS
        })
        .collect()
}

/// The project's migration tool, and the folder that holds the most of its migrations.
fn migrations(workspace: &Workspace) -> Option<(&'static Migrator, &str)> {
    MIGRATORS.iter().find_map(|migrator| {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for path in
            workspace.files().iter().filter(|path| (migrator.is_migration)(workspace, path) && !is_test(path))
        {
            let is_home =
                |folder: &&str| matches!(paths::file_name(folder), "migrations" | "versions" | "drizzle");
            *counts
                .entry(paths::ancestors(path).find(is_home).unwrap_or(paths::parent(path)))
                .or_default() += 1;
        }
        Some((migrator, counts.into_iter().max_by_key(|(_, count)| *count)?.0))
    })
}

/// Text of the repository that is to stand between back-ticks.
fn one_span(text: &str) -> String {
    text.replace(|c: char| c == '`' || c.is_control(), "?")
}
