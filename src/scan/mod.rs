//! The pipeline from a workspace to its findings.

mod files;
mod finish;
mod importers;
mod memo;
mod routes;
mod selection;

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;

pub use selection::Selectors;

use crate::assistants::components;
use crate::assistants::instructions::Instructions;
use crate::link::{Project, Shelf};
use crate::model::{Catalogue, Rule, Scan};
use crate::rules::{self, Engine, Library};
use crate::syntax::Depth;
use crate::workspace::Workspace;
use memo::Memo;
use selection::Selection;

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub selectors: Selectors,
    pub exhaustive: bool,
    pub include_generated: bool,
    pub ignore_suppressions: bool,
    pub no_cache: bool,
}

/// Told how many files are done, and how many there are.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Scans any number of snapshots of one repository with the same rules.
pub struct Scanner {
    library: Arc<Library>,
    selection: Selection,
    options: Options,
    /// By the rules that each runs, which the instruction files of a snapshot can change.
    engines: Mutex<Vec<(Vec<usize>, Arc<Engine>)>>,
    memo: Memo,
    shelf: Arc<Shelf>,
}

impl Scanner {
    pub fn new(workspace: &Workspace, options: Options) -> Result<Self> {
        let library = Arc::new(Library::load(workspace)?);
        let selection = Selection::new(&library.catalogue, workspace.config(), &options.selectors)?;
        let memo = Memo::new(workspace, &options, library.digest);
        Ok(Self { library, selection, options, engines: Mutex::default(), memo, shelf: Arc::default() })
    }

    pub fn catalogue(&self) -> &Catalogue {
        &self.library.catalogue
    }

    /// Whether a rule comes from a `[[ban]]` table, and so has no page.
    pub fn is_ban(&self, rule: &Rule) -> bool {
        self.library.is_ban(rule)
    }

    /// The linker's view of a workspace, for code that reads more than findings.
    pub fn project<'w>(&self, workspace: &'w Workspace) -> Project<'w> {
        let depth = if self.options.exhaustive { Depth::Whole } else { Depth::Skim };
        Project::with_shelf(workspace, depth, Arc::clone(&self.shelf))
    }

    /// Trades memory for time, before many commits are scanned.
    pub fn expect_many_scans(&self) {
        self.shelf.widen();
    }

    /// The findings in the workspace's targets.
    pub fn scan(&self, workspace: &Workspace) -> Result<Scan> {
        Ok(self.run(workspace, &|_, _| ()).0)
    }

    /// Like `scan`, and also counts the importers of each file.
    pub fn scan_for_ranking(&self, workspace: &Workspace, progress: Progress) -> Result<Scan> {
        let (mut scan, entries) = self.run(workspace, progress);
        if !scan.findings.is_empty() {
            scan.importers = importers::count(&self.project(workspace), &entries);
        }
        Ok(scan)
    }

    fn run<'w>(&self, workspace: &'w Workspace, progress: Progress) -> (Scan, files::Entries<'w>) {
        let catalogue = self.catalogue();
        let instructions = Instructions::read(workspace, catalogue);
        let active = self.selection.with(catalogue, workspace.config(), &instructions);
        let project = self.project(workspace);
        let files::Analysis { mut scan, entries, in_routes } = self.analyse(&project, &active, progress);

        let in_code = std::mem::replace(&mut scan.findings, in_routes);
        rules::ts::check_project(workspace, catalogue, &mut scan);
        rules::test::check_project(workspace, catalogue, &mut scan);
        components::check(workspace, catalogue, &mut scan);
        finish::admit(workspace, &active, &self.options, &mut scan, 0);
        scan.findings.extend(in_code);
        finish::block(workspace, catalogue, &mut scan.findings);

        let known = scan.findings.len();
        instructions.check(workspace, catalogue, &mut scan);
        finish::admit(workspace, &active, &self.options, &mut scan, known);
        finish::conclude(workspace, &active, &mut scan);
        (scan, entries)
    }

    fn engine(&self, rules: Vec<usize>) -> Arc<Engine> {
        let mut engines = self.engines.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, engine)) =
            engines.iter().find(|(known, _)| rules.iter().all(|rule| known.contains(rule)))
        {
            return Arc::clone(engine);
        }
        let engine = Arc::new(Engine::new(Arc::clone(&self.library), rules.clone()));
        engines.push((rules, Arc::clone(&engine)));
        engine
    }
}
