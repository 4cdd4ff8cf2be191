//! The checklist as Markdown for an issue, and as JSON.

mod json;
mod markdown;

use clap::ValueEnum;

use super::text::{plural, shell, terminal};
use crate::model::Finding;
use crate::plan::checklist::{Checklist, Goal, Item, Share, StoredItem};
use crate::plan::rank::Tier;
use crate::workspace::Workspace;

#[derive(Debug, Clone, Copy, Default, ValueEnum)]
pub enum Format {
    /// Task items that fit one GitHub issue
    #[default]
    Markdown,
    Json,
}

/// Words items and writes their commands, with paths as the user sees them.
pub struct Wording<'a> {
    pub workspace: &'a Workspace,
    /// The shared flags that change what is found, for the commands to repeat. Not yet quoted.
    pub flags: Vec<String>,
}

pub fn render(checklist: &Checklist, wording: &Wording, format: Format) -> anyhow::Result<String> {
    match format {
        Format::Markdown => markdown::render(checklist, wording),
        Format::Json => json::render(checklist, wording),
    }
}

/// What `--verify` says of an item that is not done.
pub fn still_open(findings: &[&Finding], workspace: &Workspace) -> String {
    let line = |finding: &&Finding| {
        terminal(&format!("{}:{}: {}", workspace.display(&finding.path), finding.span.line, finding.message))
            + "\n"
    };
    format!(
        "{}Not done: {} left.\n",
        findings.iter().map(line).collect::<String>(),
        plural(findings.len(), "place")
    )
}

impl Wording<'_> {
    /// Plain text, with paths in back-ticks.
    pub fn title(&self, item: &Item) -> String {
        let paths = item.paths();
        let place = match paths.as_slice() {
            _ if item.is_automatic() => format!("{}, with `oldhabits fix`", plural(paths.len(), "file")),
            [path] if item.is_part() => {
                let line = |index: usize| item.findings[index].finding.span.line;
                format!("`{}`, lines {} to {}", self.path(path), line(0), line(item.findings.len() - 1))
            }
            [path] => format!("`{}`", self.path(path)),
            _ => format!("`{}` and {} beside it", self.path(paths[0]), plural(paths.len() - 1, "file")),
        };
        format!("{} in {place}", item.rule.title)
    }

    /// What puts it on the list: the rule's reason, then the facts behind its score.
    pub fn why(&self, item: &Item) -> String {
        let reason = item.rule.why();
        let reason = reason.split_inclusive(". ").next().unwrap_or_default().trim_end();
        let factors = || item.findings.iter().map(|ranked| ranked.factors);
        let importers = factors().map(|factors| factors.importers).max().unwrap_or(0);
        let facts = [
            Some(reason.to_owned()),
            (item.tier() == Tier::Bug).then(|| "This is a bug.".to_owned()),
            factors().any(|factors| factors.ban > 1.0).then(|| "An instruction file bans it.".to_owned()),
            factors().any(|factors| factors.commits >= 0.5).then(|| "The code changed lately.".to_owned()),
            (importers > 1).then(|| format!("{} import it.", plural(importers as usize, "file"))),
            item.is_automatic().then(|| "The rewrite is safe.".to_owned()),
        ];
        facts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// The command that exits 0 only once the goal is met.
    pub fn verify(&self, goal: &Goal) -> String {
        let mut words = vec![format!("oldhabits checklist --verify {}", shell(&goal.rule))];
        words.extend(goal.paths.iter().map(|path| shell(&self.path(path))));
        let share = goal.share.to_possible_value().filter(|_| goal.share != Share::All);
        words.extend(share.map(|share| format!("--share {}", share.get_name())));
        words.extend(goal.at_most.map(|count| format!("--at-most {count}")));
        words.extend((goal.unreadable > 0).then(|| format!("--unreadable {}", goal.unreadable)));
        words.extend((!goal.marks.is_empty()).then(|| format!("--marks {}", goal.marks.join(","))));
        self.command(words)
    }

    /// The command that does the item, or that writes a prompt for it.
    pub fn action(&self, item: &Item) -> String {
        if !item.is_automatic() {
            let select = (!item.rule.default).then(|| format!("--extend-select {}", shell(&item.rule.id)));
            return self.command(
                [format!("oldhabits prompt {}", shell(&item.id))].into_iter().chain(select).collect(),
            );
        }
        let mut words = vec![format!("oldhabits fix --select {}", shell(&item.rule.id))];
        words.extend(item.goal.paths.iter().map(|path| shell(&self.path(path))));
        self.command(words)
    }

    pub fn path(&self, path: &str) -> String {
        Some(self.workspace.display(path)).filter(|shown| !shown.is_empty()).unwrap_or_else(|| ".".to_owned())
    }

    fn command(&self, mut words: Vec<String>) -> String {
        words.extend(self.flags.iter().filter_map(|flag| Some(shlex::try_quote(flag).ok()?.into_owned())));
        words.join(" ")
    }

    fn stored(&self, item: &Item, week: usize) -> StoredItem {
        StoredItem {
            id: item.id.clone(),
            title: self.title(item),
            week,
            goal: item.goal.clone(),
            ticked: false,
        }
    }
}

/// Each scheduled item with the number of its week.
fn scheduled<'c, 'a>(checklist: &'c Checklist<'a>) -> Vec<(usize, &'c Item<'a>)> {
    (1..).zip(&checklist.weeks).flat_map(|(week, items)| items.iter().map(move |item| (week, item))).collect()
}

fn minutes<'c, 'a: 'c>(items: impl IntoIterator<Item = &'c Item<'a>>) -> u64 {
    items.into_iter().map(|item| item.effort_minutes).sum()
}
