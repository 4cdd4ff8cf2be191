//! What a file is to an assistant, going by where it lies.

use super::vocabulary::Names;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Subagent,
    Skill,
    Command,
    Style,
    ClaudeRule,
    Settings,
    /// A plugin's `hooks/hooks.json`.
    PluginHooks,
    /// A skill in another assistant's folder, held to the open standard.
    OpenSkill,
    CursorRule,
    CopilotRule,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Subagent => "subagent",
            Self::Skill | Self::OpenSkill => "skill",
            Self::Command => "command",
            Self::Style => "output style",
            Self::ClaudeRule => "Claude Code rule",
            Self::Settings => "settings file",
            Self::PluginHooks => "hooks file",
            Self::CursorRule => "Cursor rule",
            Self::CopilotRule => "Copilot instruction file",
        }
    }

    pub fn is_json(self) -> bool {
        matches!(self, Self::Settings | Self::PluginHooks)
    }
}

#[derive(Debug, Clone)]
pub struct Place {
    pub kind: Kind,
    /// The folder that holds `.claude` or its like, or the plugin's root. Empty, or with a `/` at its end.
    pub home: String,
    pub in_plugin: bool,
    /// The name that the place gives it: a skill's folder, or else the file's path without its suffix.
    pub name: String,
    /// Set when no loader looks here: where the file would be found.
    pub belongs_at: Option<String>,
}

const CLAUDE_FOLDERS: Names = Names("agents skills commands output-styles rules");
const OPEN_SKILL_HOMES: Names = Names(".agents .codex .cursor .gemini .github");
/// Components in these folders are there to be tested, and are often broken on purpose.
const TEST_DATA: Names = Names("fixtures __fixtures__ testdata test-fixtures node_modules");

/// `plugins` are the roots of the repository's plugins, the deepest first.
pub fn classify(path: &str, plugins: &[String], has_file: &dyn Fn(&str) -> bool) -> Option<Place> {
    let place = in_hidden_folder(path, has_file).or_else(|| in_plugin(path, plugins, has_file))?;
    (!is_test_data(&place.home)).then_some(place)
}

/// The place of a file that the manifest of the plugin at `home` lists as a subagent.
pub fn of_listed_subagent(home: &str, path: &str) -> Option<Place> {
    let name = path.strip_suffix(".md")?.rsplit('/').next()?.to_owned();
    let place =
        Place { kind: Kind::Subagent, home: home.to_owned(), in_plugin: true, name, belongs_at: None };
    (!is_test_data(home)).then_some(place)
}

fn is_test_data(home: &str) -> bool {
    home.split('/').any(|folder| TEST_DATA.contains(folder))
}

fn in_hidden_folder(path: &str, has_file: &dyn Fn(&str) -> bool) -> Option<Place> {
    let mut starts = path.match_indices('.').map(|(start, _)| start);
    starts.find_map(|start| {
        let (home, rest) = path.split_at(start);
        let (folder, rest) = rest.split_once('/').filter(|_| home.is_empty() || home.ends_with('/'))?;
        let base = &path[..path.len() - rest.len()];
        let (kind, name, belongs_at) = match (folder, rest.split_once('/')) {
            (".claude", _) => in_claude_folder(base, rest, has_file)?,
            (".cursor", Some(("rules", file))) => cursor_rule(file)?,
            (".github", Some(("instructions", file))) => copilot_rule(file)?,
            (_, Some(("skills", file))) if OPEN_SKILL_HOMES.contains(folder) => {
                let name = file.strip_suffix("/SKILL.md").filter(|name| !name.contains('/'))?;
                (Kind::OpenSkill, name.to_owned(), None)
            }
            _ => return None,
        };
        let belongs_at = belongs_at.map(|right| format!("{base}{right}"));
        Some(Place { kind, home: home.to_owned(), in_plugin: false, name, belongs_at })
    })
}

fn in_plugin(path: &str, plugins: &[String], has_file: &dyn Fn(&str) -> bool) -> Option<Place> {
    let home = plugins.iter().find(|root| path.starts_with(root.as_str()))?;
    let rest = &path[home.len()..];
    let (folder, file) = rest.split_once('/')?;
    let (kind, name, belongs_at) = match folder {
        "hooks" if file == "hooks.json" => (Kind::PluginHooks, String::new(), None),
        // A plugin's manifest can name other places, so nothing in a plugin is called misplaced.
        "agents" | "skills" | "commands" | "output-styles" => {
            in_claude_folder(home, rest, has_file).filter(|found| found.2.is_none())?
        }
        _ => return None,
    };
    Some(Place { kind, home: home.clone(), in_plugin: true, name, belongs_at })
}

/// The kind, the name, and the right path within the hidden folder if the file is not there.
type Found = (Kind, String, Option<String>);

fn in_claude_folder(base: &str, rest: &str, has_file: &dyn Fn(&str) -> bool) -> Option<Found> {
    match rest {
        "settings.json" | "settings.local.json" => return Some((Kind::Settings, String::new(), None)),
        "hooks.json" | "hooks/hooks.json" | "settings.jsonc" | "setting.json" => {
            let is_plugin = has_file(&format!("{base}.claude-plugin/plugin.json"));
            return (!is_plugin).then(|| (Kind::Settings, String::new(), Some("settings.json".to_owned())));
        }
        _ => {}
    }
    let (written, file) = rest.split_once('/')?;
    let folder = match written {
        "styles" => "output-styles",
        "subagents" | "sub-agents" => "agents",
        "slash-commands" => "commands",
        _ => CLAUDE_FOLDERS.near_miss(written)?,
    };
    let (stem, suffix) = file.rsplit_once('.')?;
    let (kind, name, right) = match (folder, suffix) {
        ("skills", "md" | "MD") => {
            let name = skill_name(&format!("{base}{written}/"), file, has_file)?;
            let folder = if name == "synced" { "<another name>" } else { name };
            (Kind::Skill, name, format!("{folder}/SKILL.md"))
        }
        ("agents", "md" | "yaml" | "yml" | "txt" | "markdown") => {
            (Kind::Subagent, stem, format!("{stem}.md"))
        }
        ("commands", "md") => (Kind::Command, stem, file.to_owned()),
        ("output-styles", "md") => (Kind::Style, stem, file.to_owned()),
        ("rules", "md" | "mdc") => (Kind::ClaudeRule, stem, format!("{stem}.md")),
        _ => return None,
    };
    let right = format!("{folder}/{right}");
    Some((kind, name.replace('/', ":"), (right != rest).then_some(right)))
}

/// The skill that `file` is or is meant to be. What lies inside another skill is free-form.
fn skill_name<'a>(skills: &str, file: &'a str, has_file: &dyn Fn(&str) -> bool) -> Option<&'a str> {
    let Some((folder, leaf)) = file.rsplit_once('/') else {
        return file.rsplit_once('.').map(|(stem, _)| stem);
    };
    let owns = |end: usize| {
        let main = format!("{}/SKILL.md", &file[..end]);
        let is_plugin = || has_file(&format!("{skills}{}/.claude-plugin/plugin.json", &file[..end]));
        main != file && (has_file(&format!("{skills}{main}")) || is_plugin())
    };
    let is_main = leaf.eq_ignore_ascii_case("SKILL.md") || !folder.contains('/');
    (is_main && !file.match_indices('/').any(|(end, _)| owns(end))).then(|| folder.rsplit('/').next())?
}

fn cursor_rule(file: &str) -> Option<Found> {
    match file.rsplit_once('.')? {
        (stem, "mdc") => Some((Kind::CursorRule, stem.to_owned(), None)),
        (stem, "md") if !stem.ends_with("/RULE") => {
            Some((Kind::CursorRule, stem.to_owned(), Some(format!("rules/{stem}.mdc"))))
        }
        _ => None,
    }
}

fn copilot_rule(file: &str) -> Option<Found> {
    if let Some(stem) = file.strip_suffix(".instructions.md") {
        return Some((Kind::CopilotRule, stem.to_owned(), None));
    }
    let stem = file.strip_suffix(".md")?;
    let stem = stem
        .trim_end_matches("instructions")
        .trim_end_matches("instruction")
        .trim_end_matches(['.', '-', '_']);
    Some((Kind::CopilotRule, stem.to_owned(), Some(format!("instructions/{stem}.instructions.md"))))
}
