//! Instruction files: what they say, and whether the code agrees.

mod checks;
mod document;
mod examples;
mod files;
mod imports;
mod language;
pub mod managed;
mod passages;
mod phrasebook;
mod qualifiers;
mod scope;
pub mod stack;
mod stances;
mod symbols;
pub mod tasks;

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::model::{Catalogue, Convention, Finding, Problem, Related, Scan, Stance};
use crate::workspace::Workspace;
pub use files::InstructionFile;
use phrasebook::Phrasebook;
pub use phrasebook::advice;
pub use stances::Statement;
pub use symbols::SymbolBan;

/// All that the workspace's instruction files say.
#[derive(Debug, Default)]
pub struct Instructions {
    files: Vec<InstructionFile>,
    /// By rule, and within a rule the one that wins first.
    statements: Vec<Statement>,
    symbol_bans: Vec<SymbolBan>,
    problems: Vec<Problem>,
}

impl Instructions {
    pub fn read(workspace: &Workspace, catalogue: &Catalogue) -> Self {
        let (files, problems) = files::load(workspace);
        if files.is_empty() {
            return Self { problems, ..Self::default() };
        }
        let phrasebook = Phrasebook::new(catalogue);
        let read =
            |file| (stances::read(workspace, &phrasebook, file), symbols::read(workspace, &phrasebook, file));
        let (statements, symbol_bans): (Vec<_>, Vec<_>) = files.par_iter().map(read).unzip();
        let mut statements: Vec<Statement> = statements.into_iter().flatten().collect();
        statements.sort_by_cached_key(|s| (s.rule.clone(), s.managed, Reverse(s.scope.nearness()), s.stance));
        Self { files, statements, symbol_bans: symbol_bans.concat(), problems }
    }

    /// What the nearest instruction that covers `path` says of the rule's habit.
    pub fn stance(&self, rule: &str, path: &str) -> Option<Stance> {
        self.statement(rule, path).map(|statement| statement.stance)
    }

    pub fn statement(&self, rule: &str, path: &str) -> Option<&Statement> {
        let first = self.statements.partition_point(|statement| statement.rule.as_str() < rule);
        let mut own = self.statements[first..].iter().take_while(|statement| statement.rule == rule);
        own.find(|statement| statement.scope.covers(path))
    }

    pub fn symbol_bans(&self) -> &[SymbolBan] {
        &self.symbol_bans
    }

    pub fn files(&self) -> &[InstructionFile] {
        &self.files
    }

    /// The files, and those that they import.
    pub fn with_imports<'a>(
        &'a self,
        files: impl IntoIterator<Item = &'a InstructionFile>,
    ) -> Vec<&'a InstructionFile> {
        let (mut found, mut next): (Vec<_>, _) = (files.into_iter().collect(), 0);
        while let Some(&file) = found.get(next) {
            for target in file.imports.iter().filter_map(|import| import.target.as_ref()) {
                let imported = self.files.iter().find(|other| other.is_at(target));
                found.extend(
                    imported.filter(|imported| found.iter().all(|other| other.path != imported.path)),
                );
            }
            next += 1;
        }
        found
    }

    /// Every stance that a file takes.
    pub fn statements(&self) -> &[Statement] {
        &self.statements
    }

    /// Holds the instructions against the findings of the code rules, and adds those of `context/`.
    pub fn check(&self, workspace: &Workspace, catalogue: &Catalogue, scan: &mut Scan) {
        for finding in &mut scan.findings {
            if let Some(ban) =
                self.statement(&finding.rule, &finding.path).filter(|s| s.stance == Stance::Bans)
            {
                let message = format!("banned here: {}", ban.text);
                finding.related.push(Related { path: ban.path.clone(), line: ban.line, message });
            }
        }
        scan.conventions = self.statements.iter().map(|statement| self.convention(statement, scan)).collect();
        scan.conventions.sort_by(|a, b| (&a.path, a.line, &a.rule).cmp(&(&b.path, b.line, &b.rule)));
        scan.problems.extend(self.problems.iter().cloned());
        checks::run(self, workspace, catalogue, scan);
    }

    fn convention(&self, statement: &Statement, scan: &Scan) -> Convention {
        let Statement { rule, stance, path, line, text, .. } = statement.clone();
        let violations = if stance == Stance::Bans { self.violations(statement, scan).count() } else { 0 };
        Convention { rule, stance, path, line, text, violations }
    }

    /// The findings that a ban covers, unless a nearer file allows them.
    fn violations<'a>(&'a self, ban: &'a Statement, scan: &'a Scan) -> impl Iterator<Item = &'a Finding> {
        scan.findings.iter().filter(move |finding| {
            finding.rule == ban.rule
                && ban.scope.covers(&finding.path)
                && self.stance(&ban.rule, &finding.path) == Some(Stance::Bans)
        })
    }
}
