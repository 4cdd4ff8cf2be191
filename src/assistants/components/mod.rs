//! Subagents, skills, commands, output styles, rule files and hook settings.
//!
//! Each file is judged as its real loader reads it. A fault that rests on an unconfirmed report, or on a
//! name that may only be newer than this program, is a note.

mod checks;
mod component;
mod fault;
pub mod front_matter;
mod inventory;
mod json;
mod node;
mod place;
mod vocabulary;
mod yaml;

use checks::Checker;
use inventory::Inventory;
pub use vocabulary::is_portable_name;

use crate::model::{Catalogue, Finding, Scan};
use crate::workspace::Workspace;

/// Adds the findings of those `agent/` rules that are in `scan.rules`, and the files that cannot be read.
pub fn check(workspace: &Workspace, catalogue: &Catalogue, scan: &mut Scan) {
    if !scan.rules.iter().any(|rule| rule.starts_with("agent/")) {
        return;
    }
    let inventory = Inventory::read(workspace);
    let is_wanted = |finding: &Finding| scan.rules.contains(&finding.rule);
    let found: Vec<Finding> = findings(&inventory, catalogue).into_iter().filter(is_wanted).collect();
    scan.findings.extend(found);
    scan.problems.extend(inventory.problems.into_iter().filter(|problem| workspace.is_target(&problem.path)));
}

/// The findings that writing these files, each a path and its text, would leave in them or bring about.
pub fn check_drafts<'a>(
    workspace: &Workspace,
    catalogue: &Catalogue,
    drafts: impl Iterator<Item = (&'a str, &'a str)> + Clone,
) -> Vec<Finding> {
    let workspace = workspace.narrowed(&[String::new()]);
    let mut inventory = Inventory::read(&workspace);
    drafts.clone().for_each(|(path, text)| inventory.add(path, text));
    let is_draft = |path: &str| drafts.clone().any(|(draft, _)| draft == path);
    let concerns_draft =
        |found: &Finding| is_draft(&found.path) || found.related.iter().any(|it| is_draft(&it.path));
    findings(&inventory, catalogue).into_iter().filter(concerns_draft).collect()
}

fn findings(inventory: &Inventory, catalogue: &Catalogue) -> Vec<Finding> {
    let checker = Checker::new(inventory, catalogue);
    let targets =
        inventory.components.iter().filter(|component| inventory.workspace.is_target(&component.path));
    let of_component = |component| {
        checker
            .faults(component)
            .into_iter()
            .filter_map(move |fault| fault.into_finding(component, catalogue))
    };
    targets.flat_map(of_component).collect()
}
