//! Finds and reads all of a repository's components.

use std::collections::{BTreeMap, BTreeSet};

use super::component::Component;
use super::front_matter::FrontMatter;
use super::json;
use super::node::Node;
use super::place::{self, Kind, Place};
use super::vocabulary::{BUILT_IN_AGENTS, BUILT_IN_SKILLS, BUILT_IN_STYLES};
use crate::model::Problem;
use crate::workspace::{Workspace, paths};

const MANIFEST: &str = ".claude-plugin/plugin.json";

pub struct Inventory<'a> {
    pub workspace: &'a Workspace,
    /// In order of path, each real file once.
    pub components: Vec<Component>,
    pub problems: Vec<Problem>,
}

impl<'a> Inventory<'a> {
    /// Reads nothing if no component is among the targets, as when one source file is scanned.
    pub fn read(workspace: &'a Workspace) -> Self {
        let mut inventory = Self { workspace, components: Vec::new(), problems: Vec::new() };
        let places = places(workspace);
        let is_wanted = places.keys().any(|path| workspace.is_target(path));
        for (path, place) in places.into_iter().filter(|_| is_wanted) {
            match workspace.read(&path) {
                Ok(source) => inventory.components.push(Component::new(path, place, source.text)),
                Err(problem) => inventory.problems.push(problem),
            }
        }
        inventory
    }

    /// Adds a file that is not written yet, in place of the one at its path.
    pub fn add(&mut self, path: &str, text: &str) {
        let Some(place) = place::classify(path, &[], &|path| self.workspace.has_file(path)) else { return };
        // Behind a linked folder the file that it replaces is known by another path.
        let is_replaced = |old: &Component| {
            (old.kind(), &old.place.home, &old.place.name) == (place.kind, &place.home, &place.name)
        };
        self.components.retain(|old| !is_replaced(old));
        self.components.push(Component::new(path.to_owned(), place, text.to_owned()));
        self.components.sort_by(|a, b| a.path.cmp(&b.path));
    }

    pub fn loaded(&self, kind: Kind) -> impl Iterator<Item = &Component> {
        self.components.iter().filter(move |component| component.kind() == kind && component.is_loaded())
    }

    /// Every name, in lower case, that stands for a subagent, a skill or a style here.
    ///
    /// It is generous: teams keep components anywhere and link or copy them into place when they set up.
    pub fn names(&self, kind: Kind) -> BTreeSet<String> {
        let (built_in, kinds): (_, &[Kind]) = match kind {
            Kind::Subagent => (BUILT_IN_AGENTS, &[Kind::Subagent]),
            Kind::Style => (BUILT_IN_STYLES, &[Kind::Style]),
            _ => (BUILT_IN_SKILLS, &[Kind::Skill, Kind::OpenSkill, Kind::Command]),
        };
        let own =
            self.components.iter().filter(|c| kinds.contains(&c.kind()) && c.place.belongs_at.is_none());
        let declared =
            own.flat_map(|component| [Some(component.name()), component.matter.text("name")]).flatten();
        let elsewhere = self.workspace.files().iter().flat_map(|path| match kind {
            Kind::Skill => {
                [path.strip_suffix("/SKILL.md").map(|folder| paths::file_name(folder).to_owned()), None]
            }
            Kind::Subagent if path.contains("agents/") && !path.contains(".claude/") => {
                let stem = paths::file_name(path).strip_suffix(".md");
                [stem.map(str::to_owned), stem.and_then(|_| self.declared_name(path))]
            }
            _ => [None, None],
        });
        let elsewhere = elsewhere.flatten().map(|name| name.to_lowercase());
        declared.map(str::to_lowercase).chain(elsewhere).chain(built_in.iter().map(str::to_owned)).collect()
    }

    fn declared_name(&self, path: &str) -> Option<String> {
        FrontMatter::parse(&self.workspace.read(path).ok()?.text).text("name").map(str::to_owned)
    }

    /// Whether the plugin at `home` brings an MCP server of this name.
    pub fn has_server(&self, home: &str, name: &str) -> bool {
        let in_file = read_json(self.workspace, &format!("{home}.mcp.json"));
        let in_manifest = read_json(self.workspace, &format!("{home}{MANIFEST}"));
        let lists =
            |root: &Node| root.get("mcpServers").is_some_and(|servers| servers.node.get(name).is_some());
        in_file.is_some_and(|root| lists(&root) || root.get(name).is_some())
            || in_manifest.is_some_and(|root| lists(&root))
    }
}

/// Each component's real path with its place, which a symbolic link may give it.
fn places<'w>(workspace: &'w Workspace) -> BTreeMap<String, Place> {
    let plugins = plugin_roots(workspace);
    let is_candidate = |path: &&String| {
        path.starts_with('.') || path.contains("/.") || plugins.iter().any(|root| path.starts_with(root))
    };
    let real = |path: &'w String| (path.clone(), workspace.link_target(path).unwrap_or(path));
    let mut seen_at: BTreeMap<String, &str> =
        workspace.files().iter().filter(is_candidate).map(real).collect();
    for link in possible_links(workspace) {
        let Some(target) = workspace.link_target(&link) else { continue };
        let inside = workspace.files().iter().filter_map(|file| Some((paths::within(target, file)?, file)));
        seen_at.extend(inside.map(|(rest, file)| (paths::join(&link, rest), file.as_str())));
    }
    let mut places: BTreeMap<String, Place> = BTreeMap::new();
    let rank = |place: &Place| (place.belongs_at.is_some(), place.kind, place.in_plugin);
    for (seen, &real) in &seen_at {
        let Some(place) = place::classify(seen, &plugins, &|path| seen_at.contains_key(path)) else {
            continue;
        };
        if places.get(real).is_none_or(|other| rank(&place) < rank(other)) {
            places.insert(real.to_owned(), place);
        }
    }
    for home in &plugins {
        for path in listed_subagents(workspace, home) {
            if let Some(place) = place::of_listed_subagent(home, path) {
                places.entry(workspace.link_target(path).unwrap_or(path).to_owned()).or_insert(place);
            }
        }
    }
    places
}

/// The files that a plugin's manifest names under `agents`, one by one or by their folder.
fn listed_subagents<'w>(workspace: &'w Workspace, home: &str) -> Vec<&'w String> {
    let manifest = read_json(workspace, &format!("{home}{MANIFEST}"));
    let Some(entry) = manifest.as_ref().and_then(|root| root.get("agents")) else { return Vec::new() };
    let written = entry.node.items().iter().chain([&entry.node]).filter_map(Node::text);
    let listed: Vec<String> =
        written.filter_map(|path| paths::normalize(home.trim_end_matches('/'), path)).collect();
    let is_listed = |path: &&String| listed.iter().any(|it| it == *path || it == paths::parent(path));
    workspace.files().iter().filter(is_listed).collect()
}

fn read_json(workspace: &Workspace, path: &str) -> Option<Node> {
    json::parse(&workspace.read(path).ok()?.text).ok()
}

/// Where teams put links to folders, which the list of files does not show.
fn possible_links(workspace: &Workspace) -> BTreeSet<String> {
    let files = || workspace.files().iter();
    let homes: BTreeSet<&str> =
        files().filter_map(|path| Some(path.split_once(".claude/")?.0)).chain([""]).collect();
    let skills = files().filter_map(|path| path.strip_suffix("/SKILL.md"));
    let folders = ["", "agents", "skills", "commands", "output-styles", "rules"];
    let in_homes =
        homes.iter().flat_map(|home| folders.map(|folder| paths::join(&format!("{home}.claude"), folder)));
    let by_skill = skills.map(|skill| format!(".claude/skills/{}", paths::file_name(skill)));
    in_homes.chain(by_skill).chain([".cursor/rules".to_owned()]).collect()
}

/// The folders that hold a plugin's manifest or that a marketplace lists, the deepest first.
fn plugin_roots(workspace: &Workspace) -> Vec<String> {
    let mut roots = BTreeSet::new();
    for path in workspace.files() {
        if let Some(root) = path.strip_suffix(MANIFEST) {
            roots.insert(root.to_owned());
        } else if let Some(root) = path.strip_suffix(".claude-plugin/marketplace.json") {
            let Some(market) = read_json(workspace, path) else {
                continue;
            };
            let plugins = market.get("plugins").map(|entry| entry.node.items()).unwrap_or_default();
            let sources =
                plugins.iter().filter_map(|plugin| plugin.get("source")?.node.text()?.strip_prefix("./"));
            roots.extend(sources.map(|source| match source.trim_end_matches('/') {
                "" => root.to_owned(),
                folder => format!("{root}{folder}/"),
            }));
        }
    }
    roots.into_iter().rev().collect()
}
