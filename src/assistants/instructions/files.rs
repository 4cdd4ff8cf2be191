//! Finds the instruction files, and follows their links and imports.

use super::document::Document;
use super::imports::{self, Import};
use super::managed;
use super::scope::Scope;
use crate::assistants::components::front_matter::FrontMatter;
use crate::model::Problem;
use crate::workspace::{Workspace, paths};

/// Claude Code follows imports over this many hops.
pub const IMPORT_DEPTH: usize = 4;

/// The kinds of place that assistants look in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Agents,
    Claude,
    ClaudeRule,
    Gemini,
    CursorLegacy,
    CursorRule,
    Copilot,
    CopilotRule,
}

#[derive(Debug)]
pub struct InstructionFile {
    /// Where the text is, after symbolic links.
    pub path: String,
    /// The places under which assistants find it. Empty if it is only imported.
    pub names: Vec<(String, Format)>,
    pub text: String,
    pub document: Document,
    pub scope: Scope,
    /// It is loaded only on request, or when an assistant finds it relevant.
    pub on_demand: bool,
    pub imports: Vec<Import>,
    /// How many imports lead to it.
    pub depth: usize,
    /// The lines that `oldhabits context` maintains.
    pub managed: std::ops::Range<u32>,
}

impl InstructionFile {
    /// Whether `path` is the file, or a link to it.
    pub fn is_at(&self, path: &str) -> bool {
        self.path == path || self.names.iter().any(|name| name.0 == path)
    }

    pub fn is(&self, format: Format) -> bool {
        self.names.iter().any(|name| name.1 == format)
    }
}

/// The format of the file at `path` and the folder that it speaks for, if an assistant reads it.
pub fn classify(path: &str) -> Option<(Format, &str)> {
    let (folder, name) = (paths::parent(path), paths::file_name(path));
    if !(name.ends_with(".md") || name.ends_with(".mdc") || name == ".cursorrules") {
        return None;
    }
    let above = |inner: &str| {
        paths::upwards(folder)
            .find_map(|at| at.strip_suffix(inner).filter(|rest| rest.is_empty() || rest.ends_with('/')))
    };
    let (format, folder) = match name {
        _ if name.ends_with(".md") && above(".claude/rules").is_some() => {
            (Format::ClaudeRule, above(".claude/rules")?)
        }
        _ if name.ends_with(".mdc") => (Format::CursorRule, above(".cursor/rules")?),
        _ if name.ends_with(".instructions.md") => (Format::CopilotRule, above(".github/instructions")?),
        "copilot-instructions.md" if paths::file_name(folder) == ".github" => {
            (Format::Copilot, paths::parent(folder))
        }
        "CLAUDE.md" if paths::file_name(folder) == ".claude" => (Format::Claude, paths::parent(folder)),
        "CLAUDE.md" | "CLAUDE.local.md" => (Format::Claude, folder),
        "AGENTS.md" | "AGENTS.override.md" => (Format::Agents, folder),
        "GEMINI.md" => (Format::Gemini, folder),
        ".cursorrules" => (Format::CursorLegacy, folder),
        _ => return None,
    };
    Some((format, folder.trim_end_matches('/')))
}

/// Whether a file is part of a skill, a template, test data, an archive or another tool's folder, and so does not
/// speak of the project as it is.
pub fn is_sample(path: &str) -> bool {
    const FOLDERS: [&str; 14] = [
        "archive",
        "archived",
        "assets",
        "skills",
        "fixtures",
        "__fixtures__",
        "testdata",
        "templates",
        "template",
        "vendor",
        "third_party",
        "node_modules",
        "snapshots",
        "worktrees",
    ];
    let is_a_tools = |part: &str| {
        part.starts_with('.') && ![".agents", ".ai", ".claude", ".cursor", ".github"].contains(&part)
    };
    paths::parent(path)
        .split('/')
        .any(|part| FOLDERS.contains(&part) || part.contains("{{") || is_a_tools(part))
}

/// Each file once, however many links and imports lead to it.
pub fn load(workspace: &Workspace) -> (Vec<InstructionFile>, Vec<Problem>) {
    let mut loader = Loader { workspace, files: Vec::new(), problems: Vec::new() };
    let mut found: Vec<_> =
        workspace.files().iter().filter_map(|path| Some((path, classify(path)?))).collect();
    // A link from the root gives a file its scope, wherever the text is kept.
    found.sort_by_key(|(path, (_, folder))| (folder.len(), workspace.link_target(path).is_some()));
    for (path, (format, folder)) in found {
        let is_in_skill = paths::parent(path).split('/').any(|part| part == "skills");
        if let Some(index) =
            (!is_in_skill).then(|| loader.add(path, |text| front(text, format, folder))).flatten()
        {
            loader.files[index].names.push((path.clone(), format));
        }
    }
    let mut next = 0;
    while let Some(file) = loader.files.get(next) {
        let (scope, on_demand, depth) = (file.scope.clone(), file.on_demand, file.depth + 1);
        let targets: Vec<String> = file.imports.iter().filter_map(|import| import.target.clone()).collect();
        for target in targets.iter().filter(|target| is_prose(target) && depth <= IMPORT_DEPTH) {
            let count = loader.files.len();
            if loader.add(target, |text| (FrontMatter::parse(text).body_offset, scope.clone(), on_demand))
                == Some(count)
            {
                loader.files[count].depth = depth;
            }
        }
        next += 1;
    }
    (loader.files, loader.problems)
}

struct Loader<'a> {
    workspace: &'a Workspace,
    files: Vec<InstructionFile>,
    problems: Vec<Problem>,
}

impl Loader<'_> {
    fn add(&mut self, name: &str, front: impl Fn(&str) -> (usize, Scope, bool)) -> Option<usize> {
        let path = self.workspace.link_target(name).unwrap_or(name);
        if let Some(index) = self.files.iter().position(|file| file.path == path) {
            return Some(index);
        }
        let text = self.workspace.read(path).map_err(|problem| self.problems.push(problem)).ok()?.text;
        let (body_offset, scope, on_demand) = front(&text);
        let document = Document::parse(&text, body_offset);
        // In Cursor's rules, `@` names a file from the root and loads nothing by itself.
        let has_imports =
            !name.ends_with(".mdc") && !name.ends_with(".cursorrules") && !name.ends_with(".instructions.md");
        let folders = [paths::parent(name), paths::parent(path)];
        let imports =
            if has_imports { imports::find(self.workspace, &document, folders) } else { Vec::new() };
        self.files.push(InstructionFile {
            path: path.to_owned(),
            names: Vec::new(),
            managed: managed::lines(&text),
            text,
            document,
            scope,
            on_demand,
            imports,
            depth: 0,
        });
        Some(self.files.len() - 1)
    }
}

/// Where the body starts, what the file covers, and whether it is loaded only on demand.
fn front(text: &str, format: Format, folder: &str) -> (usize, Scope, bool) {
    let matter =
        if format == Format::CursorRule { FrontMatter::parse_cursor(text) } else { FrontMatter::parse(text) };
    let always = matter.flag("alwaysApply") == Some(true);
    let globs = match format {
        // The loader reads only `paths`, but the other keys say as well which code the writer meant.
        Format::ClaudeRule => {
            let mut lists =
                ["paths", "globs", "applyTo", "scope"].into_iter().map(|key| (key, matter.list(key)));
            let is_meant = |(key, globs): &(&str, Vec<String>)| {
                globs.iter().any(|it| *key == "paths" || it.contains('/'))
            };
            lists.find(is_meant).map(|(_, globs)| globs).unwrap_or_default()
        }
        Format::CopilotRule => matter.list("applyTo"),
        Format::CursorRule if !always => {
            let at_any_depth = |glob: String| if glob.contains('/') { glob } else { format!("**/{glob}") };
            matter.list("globs").into_iter().map(at_any_depth).collect()
        }
        _ => Vec::new(),
    };
    let on_demand = matches!(format, Format::CursorRule | Format::CopilotRule) && globs.is_empty() && !always;
    (matter.body_offset, Scope::new(folder, globs), on_demand)
}

fn is_prose(path: &str) -> bool {
    paths::file_name(path)
        .rsplit_once('.')
        .is_none_or(|(_, end)| matches!(end, "md" | "mdc" | "mdx" | "txt" | "cursorrules"))
}
