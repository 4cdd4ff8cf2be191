//! What most commands start with: the workspace, its rules, and a scan that keeps the user informed.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Common, output};
use crate::model::{Catalogue, Scan};
use crate::scan::{Options, Scanner, Selectors};
use crate::workspace::Workspace;

/// A shorter run shows no progress bar.
const PATIENCE: Duration = Duration::from_secs(1);
/// The report lists the rest.
const MAX_PROBLEMS_NAMED: usize = 10;

pub struct Session {
    pub workspace: Workspace,
    pub scanner: Scanner,
    started: Instant,
}

impl Session {
    pub fn open(common: &Common, paths: &[PathBuf]) -> Result<Self> {
        let started = Instant::now();
        let workspace = Workspace::open(paths, &common.exclude)?;
        let selectors = Selectors {
            select: common.select.clone(),
            extend: common.extend_select.clone(),
            ignore: common.ignore.clone(),
        };
        let options = Options {
            selectors,
            exhaustive: common.exhaustive,
            include_generated: common.include_generated,
            ignore_suppressions: common.ignore_suppressions,
            no_cache: common.no_cache,
        };
        let scanner = Scanner::new(&workspace, options)?;
        Ok(Self { workspace, scanner, started })
    }

    pub fn catalogue(&self) -> &Catalogue {
        self.scanner.catalogue()
    }

    /// Scans for a ranked report, and names on stderr the files that could not be read in full.
    pub fn scan(&self) -> Result<Scan> {
        let bar = OnceLock::new();
        let is_watched = std::io::stderr().is_terminal();
        let progress = |done: usize, total: usize| {
            if is_watched && self.started.elapsed() > PATIENCE {
                bar.get_or_init(|| progress_bar(total)).set_position(done as u64);
            }
        };
        let scan = self.scanner.scan_for_ranking(&self.workspace, &progress);
        if let Some(bar) = bar.get() {
            bar.finish_and_clear();
        }
        let scan = scan?;
        for problem in scan.problems.iter().take(MAX_PROBLEMS_NAMED) {
            output::warn(&format!("{}: {}", self.workspace.display(&problem.path), problem.reason));
        }
        if let Some(more @ 1..) = scan.problems.len().checked_sub(MAX_PROBLEMS_NAMED) {
            output::warn(&format!(
                "{more} more could not be read in full; `--format json` lists them under `problems`"
            ));
        }
        Ok(scan)
    }
}

fn progress_bar(total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("Scanning {bar:40} {pos}/{len} files");
    ProgressBar::new(total as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
