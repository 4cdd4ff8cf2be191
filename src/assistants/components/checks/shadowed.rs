//! `agent/shadowed`: two components of one name.

use crate::assistants::components::component::Component;
use crate::assistants::components::fault::{Fault, SHADOWED, quoted};
use crate::assistants::components::inventory::Inventory;
use crate::assistants::components::place::Kind;

pub fn check(component: &Component, inventory: &Inventory) -> Option<Fault> {
    let rival_kind = match component.kind() {
        Kind::Command => Kind::Skill,
        kind @ (Kind::Subagent | Kind::Style) => kind,
        _ => return None,
    };
    let (place, name, line) = (&component.place, component.name(), component.line_of("name"));
    let mut rivals = inventory.loaded(rival_kind).filter(|other| {
        other.name() == name && other.path != component.path && other.place.in_plugin == place.in_plugin
    });
    // The nearest `.claude` folder wins by design, so only a pair in one tree is a fault. It is reported once.
    let rival = rivals.find(|other| {
        other.place.home == place.home && (rival_kind == Kind::Skill || other.path < component.path)
    })?;
    let message = match rival_kind {
        Kind::Skill => {
            format!("the skill {} has this name too and wins, so the command never runs", quoted(name))
        }
        _ => format!(
            "another {} is named {} too, and an arbitrary one of them loads",
            rival_kind.noun(),
            quoted(name)
        ),
    };
    let found =
        Fault::new(SHADOWED, line, name, message).related(rival, rival.line_of("name"), "has the same name");
    Some(if rival_kind == Kind::Skill && only_forwards(component, rival) { found.note() } else { found })
}

/// Whether a command just hands over to the skill, so that nothing is lost when the skill wins.
fn only_forwards(command: &Component, skill: &Component) -> bool {
    let body = command.body();
    body.split_whitespace().count() < 150
        && body.contains(skill.name())
        && body.to_lowercase().contains("skill")
}
