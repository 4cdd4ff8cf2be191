//! `agent/overlap`: two subagents or skills that the assistant cannot tell apart.

use std::collections::BTreeSet;

use crate::assistants::components::component::Component;
use crate::assistants::components::fault::{Fault, OVERLAP, quoted};
use crate::assistants::components::inventory::Inventory;
use crate::assistants::components::place::Kind;
use crate::assistants::components::vocabulary::Names;

/// The share of their words that two descriptions must have in common.
const LEAST_SHARED: f64 = 0.65;
const FEWEST_WORDS: usize = 3;
const FILLER: Names = Names(
    "a an the and or of for to in on at by with from is are be been has have it its this that them you your use used
    using when whenever after before agent subagent skill proactively should must any all each every as",
);
/// The first word of each stands for the others.
const SYNONYMS: &[Names] = &[
    Names("review reviewer check checker inspect inspector audit auditor examine look"),
    Names("change changed diff patch pr edit modification"),
    Names("bug error defect problem issue mistake fault"),
    Names("write writer create generate add author draft"),
    Names("run runner execute"),
    Names("find finder locate detect spot search"),
];

/// A description as the set of words that carry its meaning.
pub struct Profile<'a> {
    component: &'a Component,
    words: BTreeSet<String>,
    /// Those of them that say what it is for: the ones in its name too, and proper nouns.
    subjects: BTreeSet<String>,
}

pub fn profiles<'a>(inventory: &'a Inventory) -> Vec<Profile<'a>> {
    let is_offered = |c: &&Component| c.matter.flag("disable-model-invocation") != Some(true);
    let components = [Kind::Subagent, Kind::Skill].into_iter().flat_map(|kind| inventory.loaded(kind));
    let profile = |component: &'a Component| {
        let words = meaning(component.summary());
        let sentences = component.summary().split(". ");
        let nouns = sentences.flat_map(|sentence| sentence.split(' ').skip(1));
        let nouns = nouns.filter(|word| word.contains(|c: char| c.is_uppercase() || c == '/'));
        let subjects =
            nouns.chain([component.name()]).flat_map(meaning).filter(|word| words.contains(word)).collect();
        Profile { component, words, subjects }
    };
    components.filter(is_offered).map(profile).filter(|profile| profile.words.len() >= FEWEST_WORDS).collect()
}

/// Reports the later of a pair.
pub fn check(component: &Component, profiles: &[Profile]) -> Option<Fault> {
    let position = profiles.iter().position(|profile| profile.component.path == component.path)?;
    let own = &profiles[position];
    let twin = profiles[..position].iter().find(|other| {
        let (theirs, ours) = (&other.component.place, &component.place);
        let are_rivals = (theirs.kind, &theirs.home) == (ours.kind, &ours.home)
            && other.component.name() != component.name();
        are_rivals && !is_named_for_model(component) && are_alike(own, other)
    })?;
    let twin = twin.component;
    let message =
        format!("{} has nearly this description, so the choice between them is chance", quoted(twin.name()));
    let found = Fault::new(OVERLAP, component.line_of("description"), twin.name(), message);
    Some(found.related(twin, twin.line_of("description"), "has nearly the same description"))
}

/// A copy for each model is called by name, on purpose.
fn is_named_for_model(component: &Component) -> bool {
    component.matter.text("model").is_some_and(|model| component.name().ends_with(model))
}

fn are_alike(one: &Profile, other: &Profile) -> bool {
    let shared = one.words.intersection(&other.words).count();
    let all = one.words.len() + other.words.len() - shared;
    // Descriptions from one mould, such as a reviewer for each language, differ just where it counts.
    let have_own_subjects = || !one.subjects.is_subset(&other.words) && !other.subjects.is_subset(&one.words);
    shared as f64 >= LEAST_SHARED * all as f64 && !have_own_subjects()
}

fn meaning(text: &str) -> BTreeSet<String> {
    let text = text.to_lowercase();
    let words =
        text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty() && !FILLER.contains(word));
    let canonical = |word: &str| {
        let group = SYNONYMS.iter().find(|group| group.iter().any(|synonym| stem(synonym) == stem(word)));
        stem(group.and_then(|group| group.iter().next()).unwrap_or(word)).to_owned()
    };
    words.map(canonical).collect()
}

fn stem(word: &str) -> &str {
    let shorter = ["ing", "ed", "es", "s", "e"].iter().find_map(|ending| word.strip_suffix(ending));
    shorter.filter(|stem| stem.len() > 2).unwrap_or(word)
}
