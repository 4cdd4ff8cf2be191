//! The prompt for a piece of new work.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;

use super::quote::Quote;
use super::search::Focus;
use super::{Prompt, Recipe, Section, Sources};
use crate::assistants::instructions::advice;
use crate::model::{Kind, Rule, Severity, Stance};
use crate::syntax::Language;

impl Sources<'_> {
    /// What the recipe quotes follows `sections`.
    pub fn recipe(
        &self,
        name: &str,
        recipe: &Recipe,
        task: &str,
        mut sections: Vec<Section>,
    ) -> Result<Prompt> {
        let focus = Focus::new(self.workspace.targets(), task);
        for probe in &recipe.probes {
            let mut quotes = self.search(probe, &focus)?;
            let earlier = || sections.iter().flat_map(|section: &Section| &section.quotes);
            quotes.retain(|quote| !earlier().any(|other| other.covers(&quote.path, quote.line)));
            sections.push(Section::new(&probe.heading, quotes));
        }
        sections.push(match name {
            "review" => Section::new("The checklist", self.review_list()),
            _ => Section::new("Old habits here that new code must not copy", self.habits(recipe)),
        });
        let is_tracked = self.workspace.git().is_some_and(|git| git.resolve("HEAD").is_ok());
        let verify = if is_tracked { "oldhabits check --since HEAD" } else { "oldhabits scan --format full" };
        Ok(Prompt { verify: vec![verify.to_owned()], ..self.prompt(name, self.workspace, sections) })
    }

    /// The recipe's habits that the code has or an instruction file bans.
    fn habits(&self, recipe: &Recipe) -> Vec<Quote> {
        let is_avoided =
            |rule: &Rule| recipe.avoid.iter().any(|name| *name == rule.id || name == rule.family());
        let present = self
            .active_rules()
            .into_iter()
            .filter(|(rule, count)| is_avoided(rule) && (*count > 0 || self.is_banned(rule)));
        present.map(|(rule, _)| Quote::remark("", 0, advice(rule))).collect()
    }

    /// One line for each active rule that has code here to apply to.
    fn review_list(&self) -> Vec<Quote> {
        let files = || self.report.scan.files.iter().filter(|path| self.workspace.is_target(path));
        let has_python = files().any(|path| Language::of(path) == Some(Language::Python));
        let has_script = files().any(|path| Language::of(path) != Some(Language::Python));
        let depends_on = |package: &str| files().any(|path| self.workspace.version(path, package).is_some());
        let can_run = |rule: &Rule| {
            let has_it =
                |package: &str| package == "python" || package == "typescript" || depends_on(package);
            let is_open = |(package, needed): (&String, &String)| {
                has_it(package)
                    && !files().take(200).any(|path| self.workspace.blocker(path, package, needed).is_some())
            };
            rule.requires.iter().all(is_open)
        };
        let has_django = depends_on("django");
        let applies = |rule: &Rule| match rule.family() {
            "py" => has_python && can_run(rule),
            "ts" => has_script,
            "django" => has_django,
            family => !matches!(family, "agent" | "context" | "meta"),
        };
        let rules = self.active_rules().into_iter().filter(|(rule, count)| *count > 0 || applies(rule));
        let line = |(rule, count): (&Rule, usize)| {
            let present = if count > 0 { format!("; {count} in the code already") } else { String::new() };
            Quote::remark("", 0, format!("{} (`{}`{present})", advice(rule), rule.id))
        };
        rules.map(line).collect()
    }

    /// The rules that ran, each with its findings in the targets: banned ones, then bugs, then the commonest.
    fn active_rules(&self) -> Vec<(&Rule, usize)> {
        let mut counts: BTreeMap<&str, usize> =
            self.report.scan.rules.iter().map(|id| (id.as_str(), 0)).collect();
        let findings = self.report.findings.iter().map(|ranked| &ranked.finding);
        for finding in findings.filter(|it| {
            it.blocked_by.is_none() && it.severity > Severity::Note && self.workspace.is_target(&it.path)
        }) {
            *counts.entry(&finding.rule).or_default() += 1;
        }
        let mut rules: Vec<_> =
            counts.into_iter().filter_map(|(id, count)| Some((self.catalogue.get(id)?, count))).collect();
        rules.sort_by_key(|(rule, count)| Reverse((self.is_banned(rule), rule.kind == Kind::Bug, *count)));
        rules
    }

    fn is_banned(&self, rule: &Rule) -> bool {
        self.report.scan.conventions.iter().any(|it| it.rule == rule.id && it.stance == Stance::Bans)
    }
}
