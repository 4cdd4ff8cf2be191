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

use crate::model::{Catalogue, Scan};
use crate::workspace::Workspace;

/// Adds the findings of those `agent/` rules that are in `scan.rules`, and the files that cannot be read.
pub fn check(workspace: &Workspace, catalogue: &Catalogue, scan: &mut Scan) {
    if !scan.rules.iter().any(|rule| rule.starts_with("agent/")) {
        return;
    }
    let inventory = Inventory::read(workspace);
    let checker = Checker::new(&inventory, catalogue);
    for component in inventory.components.iter().filter(|component| workspace.is_target(&component.path)) {
        let faults = checker.faults(component).into_iter().filter(|fault| scan.rules.contains(fault.rule));
        scan.findings.extend(faults.filter_map(|fault| fault.into_finding(component, catalogue)));
    }
    scan.problems
        .extend(inventory.problems.iter().filter(|problem| workspace.is_target(&problem.path)).cloned());
}
