//! `agent/broken-reference`: skills, subagents, styles, scripts and pages that do not exist.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use pulldown_cmark::{Event, Parser, Tag};
use regex::Regex;

use crate::assistants::components::component::{Component, tool_name};
use crate::assistants::components::fault::{BROKEN_REFERENCE, Fault, quoted};
use crate::assistants::components::inventory::Inventory;
use crate::assistants::components::place::Kind;
use crate::assistants::components::vocabulary::{Names, near_miss};
use crate::workspace::paths;

const SCRIPT_SUFFIXES: Names = Names("sh bash py js mjs cjs ts mts rb ps1");
const INTERPRETERS: Names = Names("sh bash zsh python python3 node bun deno tsx npx uv run ruby pwsh exec");
const SKILL_FOLDERS: Names = Names("scripts references reference resources assets templates");
/// A path after one of these words is meant to be there, which a path that is merely mentioned need not be.
const ORDERS: Names = Names("run execute read see load follow consult");
/// Words that stand in a path for whatever the reader will put there.
const PLACEHOLDERS: Names = Names("foo bar example my your name path file filename script xxx x url link");

static NAMED_COMPONENT: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"(?-u)subagent_type\s*[:=]\s*["'`]([\w-]+)["'`]|\b(?i:use|launch|invoke|ask|run|call|start|spawn|load|to) the (?:`([a-z0-9-]+)`|(?:\*\*)?([a-z0-9]+(?:-[a-z0-9]+)+)(?:\*\*)?) (sub-?agent|agent|skill)\b"#;
    Regex::new(pattern).expect("a valid pattern")
});

pub struct References<'a> {
    inventory: &'a Inventory<'a>,
    subagents: OnceCell<BTreeSet<String>>,
    skills: OnceCell<BTreeSet<String>>,
    styles: OnceCell<BTreeSet<String>>,
}

impl<'a> References<'a> {
    pub fn new(inventory: &'a Inventory<'a>) -> Self {
        Self { inventory, subagents: OnceCell::new(), skills: OnceCell::new(), styles: OnceCell::new() }
    }

    pub fn check(&self, component: &Component) -> Vec<Fault> {
        let named = |kind, key| {
            let names = component.matter.list(key);
            names
                .iter()
                .filter_map(|name| self.to_name(kind, name, component.line_of(key)))
                .collect::<Vec<_>>()
        };
        let mut faults = match component.kind() {
            Kind::Subagent => {
                named(Kind::Skill, "skills").into_iter().chain(self.in_agent_list(component)).collect()
            }
            Kind::Skill | Kind::Command => named(Kind::Subagent, "agent"),
            Kind::OpenSkill => Vec::new(),
            _ => return Vec::new(),
        };
        faults.extend(self.named_in_prompt(component));
        faults.extend(self.files_in_prompt(component));
        faults
    }

    /// A fault if no component of that kind has this name. `plugin:name` lies outside the repository.
    pub fn to_name(&self, kind: Kind, name: &str, line: u32) -> Option<Fault> {
        let is_known = |name: &str| self.names(kind).contains(&name.to_lowercase());
        if name.contains([':', '$', '{', '<']) || is_known(name) || name.split_whitespace().all(is_known) {
            return None;
        }
        let advice = self.nearly(kind, name).map(|meant| format!(": did you mean {}?", quoted(meant)));
        let message = format!(
            "this repository has no {} named {}{}",
            kind.noun(),
            quoted(name),
            advice.unwrap_or_default()
        );
        Some(Fault::new(BROKEN_REFERENCE, line, name, message).warning())
    }

    /// A fault if the shell command runs a script of the repository that is not there.
    pub fn in_command(&self, component: &Component, command: &str, line: u32) -> Option<Fault> {
        let words = shlex::split(command)?;
        if words.iter().any(|word| Names("cd [ [[ test if ||").contains(word)) {
            return None;
        }
        let script = words.iter().find(|word| !INTERPRETERS.contains(word) && !word.starts_with('-'))?;
        let (base, path) = anchored(component, script).unwrap_or((&component.place.home, script));
        let is_script =
            has_suffix(path, SCRIPT_SUFFIXES) || path.starts_with(".claude/") || script.starts_with("./");
        let is_outside = component.place.in_plugin && !script.contains("CLAUDE_PLUGIN_ROOT");
        let is_there = || [base, component.folder(), ""].iter().any(|base| self.exists(base, path));
        (is_script && is_plain_path(path) && !is_outside && !is_there()).then(|| {
            Fault::new(BROKEN_REFERENCE, line, path, format!("the script {} does not exist", quoted(path)))
        })
    }

    fn names(&self, kind: Kind) -> &BTreeSet<String> {
        let cell = match kind {
            Kind::Subagent => &self.subagents,
            Kind::Style => &self.styles,
            _ => &self.skills,
        };
        cell.get_or_init(|| self.inventory.names(kind))
    }

    fn nearly(&self, kind: Kind, name: &str) -> Option<&str> {
        near_miss(name, self.names(kind).iter().map(String::as_str))
    }

    /// For a name that may well be the user's own or a plugin's: a note, unless it is a near miss.
    fn to_possible_name(&self, kind: Kind, name: &str, line: u32) -> Option<Fault> {
        let found = self.to_name(kind, name, line)?;
        Some(if self.nearly(kind, name).is_some() { found } else { found.note() })
    }

    fn in_agent_list(&self, component: &Component) -> Vec<Fault> {
        let tools = component.tools("tools");
        let lists = tools.iter().filter(|tool| matches!(tool_name(tool), "Agent" | "Task"));
        let names = lists
            .filter_map(|tool| tool.split_once('(')?.1.strip_suffix(')'))
            .flat_map(|list| list.split(','));
        let names = names.map(str::trim).filter(|name| *name != "*");
        names
            .filter_map(|name| self.to_possible_name(Kind::Subagent, name, component.line_of("tools")))
            .collect()
    }

    fn named_in_prompt(&self, component: &Component) -> Vec<Fault> {
        let mut seen = BTreeSet::new();
        let mentions = NAMED_COMPONENT.captures_iter(component.body()).filter_map(|captures| {
            let name =
                (1..=3).find_map(|group| captures.get(group)).filter(|name| seen.insert(name.as_str()))?;
            let is_skill = captures.get(4).is_some_and(|noun| noun.as_str() == "skill");
            let kind = if is_skill { Kind::Skill } else { Kind::Subagent };
            let line = component.line_in_body(name.start());
            // Marked up as a name, in a project that keeps its own components: this one should be among them.
            let is_marked = !component.body()[..name.start()].ends_with(' ');
            if is_marked && !component.place.in_plugin && self.inventory.loaded(kind).next().is_some() {
                return self.to_name(kind, name.as_str(), line);
            }
            self.to_possible_name(kind, name.as_str(), line)
        });
        mentions.collect()
    }

    fn files_in_prompt(&self, component: &Component) -> Vec<Fault> {
        let is_skill = matches!(component.kind(), Kind::Skill | Kind::OpenSkill);
        let mut missing: Vec<(usize, String)> = Vec::new();
        let mut in_block = false;
        // A plugin's blocks often show what its user's project would hold.
        let is_sample = |line: &str| component.place.in_plugin && !line.contains("CLAUDE_SKILL_DIR");
        for (event, range) in Parser::new(component.body()).into_offset_iter() {
            match event {
                Event::Start(Tag::Link { dest_url, .. })
                    if is_skill && !in_sample_page(&component.body()[..range.start]) =>
                {
                    missing.extend(self.missing_page(component, &dest_url).map(|path| (range.start, path)));
                }
                Event::Start(Tag::CodeBlock(_)) => in_block = true,
                Event::End(_) => in_block = false,
                Event::Code(code) => {
                    let before = component.body()[..range.start]
                        .rsplit('\n')
                        .next()
                        .unwrap_or_default()
                        .to_lowercase();
                    let is_example = before.contains("example") || before.contains("e.g.");
                    let is_order = before.split_whitespace().last().is_some_and(|word| ORDERS.contains(word));
                    let path = self.missing_script(component, &code, is_order).filter(|_| !is_example);
                    missing.extend(path.map(|path| (range.start, path)));
                }
                Event::Text(_) if in_block => {
                    let mut offset = range.start;
                    for line in component.body()[range].split_inclusive('\n') {
                        missing.extend(
                            self.missing_script(component, line, false)
                                .filter(|_| !is_sample(line))
                                .map(|path| (offset, path)),
                        );
                        offset += line.len();
                    }
                }
                _ => {}
            }
        }
        let mut seen = BTreeSet::new();
        missing.retain(|(_, path)| seen.insert(path.clone()));
        let fault = |(offset, path): (usize, String)| {
            let advice =
                self.moved(component, &path).map(|meant| format!(": did you mean {}?", quoted(meant)));
            let message = format!("{} does not exist{}", quoted(&path), advice.unwrap_or_default());
            Fault::new(BROKEN_REFERENCE, component.line_in_body(offset), &path, message).warning()
        };
        missing.into_iter().map(fault).collect()
    }

    /// The only file of this name in a skill's folder.
    fn moved(&self, component: &Component, path: &str) -> Option<&str> {
        let name = paths::file_name(path);
        let is_own = matches!(component.kind(), Kind::Skill | Kind::OpenSkill) && name != "SKILL.md";
        let files = self.inventory.workspace.files().iter();
        let inside = files.filter_map(|file| file.strip_prefix(component.folder()));
        let mut same = inside.filter(|file| is_own && paths::file_name(file) == name);
        same.next().filter(|_| same.next().is_none())
    }

    fn missing_page(&self, component: &Component, link: &str) -> Option<String> {
        let path = percent_encoding::percent_decode_str(link.split(['#', '?']).next()?).decode_utf8().ok()?;
        let is_file =
            path.rsplit('/').next().is_some_and(|leaf| leaf.contains('.')) && !path.starts_with("www.");
        let is_there =
            || [component.folder(), &component.place.home].iter().any(|base| self.exists(base, &path));
        (is_file && is_plain_path(&path) && !is_placeholder(&path) && !is_there()).then(|| path.into_owned())
    }

    /// The script that this line of code runs, if it is the component's own and is not there.
    fn missing_script(&self, component: &Component, code: &str, is_order: bool) -> Option<String> {
        let words: Vec<&str> = code.split_whitespace().take(5).collect();
        let position = words.iter().position(|word| !INTERPRETERS.contains(word))?;
        let word = words[position].replace(['"', '\''], "");
        let is_used = is_order || position > 0;
        let is_run = is_used && has_suffix(&word, SCRIPT_SUFFIXES);
        let (path, is_missing) = match anchored(component, &word) {
            Some((base, path)) if !word.contains("PROJECT_DIR") => {
                {
                    // Other files under the component's folder may be ones that it writes.
                    let is_input = is_used || has_suffix(path, SCRIPT_SUFFIXES);
                    (path, is_input && path.contains('.') && !self.exists(base, path))
                }
            }
            _ => {
                let path = word.trim_start_matches("./");
                let folder = path.split_once('/')?.0;
                let is_skill = matches!(component.kind(), Kind::Skill | Kind::OpenSkill);
                let has_folder =
                    || self.inventory.workspace.has_dir(&format!("{}{folder}", component.folder()));
                let is_own = match folder {
                    ".claude" => is_run && !component.place.in_plugin,
                    _ => {
                        is_skill
                            && SKILL_FOLDERS.contains(folder)
                            && path.contains('.')
                            && (is_run && !component.place.in_plugin && !may_be_elsewhere(component)
                                || is_used && has_folder())
                    }
                };
                (path, is_own && !self.exists(component.folder(), path) && !self.exists_anywhere(path))
            }
        };
        (is_missing && is_plain_path(path) && !is_placeholder(path)).then(|| path.to_owned())
    }

    /// Whether `path`, taken from the folder `base`, is there. What is ignored or outside counts as there.
    fn exists(&self, base: &str, path: &str) -> bool {
        let workspace = self.inventory.workspace;
        paths::normalize(base.trim_end_matches('/'), path).is_none_or(|path| {
            workspace.has_file(&path) || workspace.has_dir(&path) || workspace.is_unseen(&path)
        })
    }

    fn exists_anywhere(&self, path: &str) -> bool {
        self.exists("", path) || self.inventory.workspace.files().iter().any(|file| file.ends_with(path))
    }
}

/// The folder that a variable at the start of `word` stands for, and the rest of the path.
fn anchored<'c>(component: &'c Component, word: &'c str) -> Option<(&'c str, &'c str)> {
    let (variable, path) = word.strip_prefix('$')?.split_once('/')?;
    match variable.trim_matches(['{', '}']) {
        "CLAUDE_PROJECT_DIR" if !component.place.in_plugin => Some((&component.place.home, path)),
        "CLAUDE_PLUGIN_ROOT" if component.place.in_plugin => Some((&component.place.home, path)),
        "CLAUDE_SKILL_DIR" if component.kind() == Kind::Skill => Some((component.folder(), path)),
        _ => None,
    }
}

/// Whether the text ends inside a Markdown example with fences of its own, the first of which ended it for the parser.
fn in_sample_page(text: &str) -> bool {
    let mut open: Vec<&str> = Vec::new();
    for language in text.lines().filter_map(|line| line.trim().strip_prefix("```")) {
        if !language.is_empty() || open.pop().is_none() {
            open.push(language);
        }
    }
    matches!(open.first(), Some(&("markdown" | "md")))
}

/// Whether the prompt may speak of another repository: it names its origin, or moves to another folder.
fn may_be_elsewhere(component: &Component) -> bool {
    component.matter.get("origin").is_some()
        || component.body().lines().any(|line| line.trim_start().starts_with("cd "))
}

fn has_suffix(path: &str, suffixes: Names) -> bool {
    path.rsplit_once('.').is_some_and(|(_, suffix)| suffixes.contains(suffix))
}

/// Whether it is one relative path within the repository, with no variable, pattern or address in it.
fn is_plain_path(path: &str) -> bool {
    let is_installed = path.contains("node_modules/") || path.contains("venv/") || path.contains("...");
    !path.starts_with('/')
        && !is_installed
        && path.chars().all(|c| c.is_alphanumeric() || "/._- ".contains(c))
}

fn is_placeholder(path: &str) -> bool {
    let stem =
        path.rsplit('/').next().unwrap_or_default().split('.').next().unwrap_or_default().to_lowercase();
    path.contains("path/to") || stem.split(['-', '_']).next().is_some_and(|word| PLACEHOLDERS.contains(word))
}
