//! The `agent/` rules.

mod broken_reference;
mod globs;
mod hooks;
mod keys;
mod not_loaded;
mod not_portable;
mod overlap;
mod role;
mod settings;
mod shadowed;
mod unknown_tool;
mod values;

use std::cell::OnceCell;

use broken_reference::References;

use super::component::Component;
use super::fault::{Fault, LONG_PROMPT};
use super::inventory::Inventory;
use super::place::Kind;
use crate::model::Catalogue;

/// Judges one component at a time, in the light of all the others.
pub struct Checker<'a> {
    inventory: &'a Inventory<'a>,
    catalogue: &'a Catalogue,
    references: References<'a>,
    profiles: OnceCell<Vec<overlap::Profile<'a>>>,
}

impl<'a> Checker<'a> {
    pub fn new(inventory: &'a Inventory<'a>, catalogue: &'a Catalogue) -> Self {
        Self { inventory, catalogue, references: References::new(inventory), profiles: OnceCell::new() }
    }

    pub fn faults(&self, component: &Component) -> Vec<Fault> {
        let mut faults = Vec::from_iter(not_loaded::check(component, self.inventory));
        if !component.is_loaded() {
            return faults;
        }
        if component.kind().is_json() {
            return settings::check(component, &self.references);
        }
        faults.extend(keys::check(component, self.inventory));
        faults.extend(values::check(component));
        faults.extend(globs::check(component, self.inventory.workspace));
        faults.extend(unknown_tool::check(component));
        faults.extend(self.references.check(component));
        faults.extend(shadowed::check(component, self.inventory));
        faults.extend(not_portable::check(component));
        let runs_hooks = match component.kind() {
            Kind::Subagent => !component.place.in_plugin,
            kind => matches!(kind, Kind::Skill | Kind::Command),
        };
        if let Some(entry) = component.matter.get("hooks").filter(|_| runs_hooks) {
            faults.extend(hooks::check(entry, component, &self.references));
        }
        faults.extend(self.design_faults(component).into_iter().flatten());
        faults
    }

    fn design_faults(&self, component: &Component) -> Vec<Option<Fault>> {
        let limit = |name| self.catalogue.get(LONG_PROMPT)?.thresholds.get(name).copied();
        let overlap =
            || overlap::check(component, self.profiles.get_or_init(|| overlap::profiles(self.inventory)));
        match component.kind() {
            Kind::Subagent if component.matter.get("description").is_some() => vec![
                role::broad_tools(component),
                role::vague_role(component),
                limit("words").and_then(|words| role::long_prompt(component, words)),
                role::nested_agents(component),
                overlap(),
            ],
            Kind::Skill | Kind::OpenSkill => {
                vec![limit("skill-lines").and_then(|lines| role::long_skill(component, lines)), overlap()]
            }
            _ => Vec::new(),
        }
    }
}
