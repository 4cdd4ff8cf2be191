//! The instruction block that a project needs, and the file that it belongs in.

mod block;
mod example;

use anyhow::{Result, anyhow};

use crate::assistants::instructions::{Instructions, managed};
use crate::model::{Catalogue, InputError, Scan};
use crate::workspace::{Source, Workspace};

const CURSOR_HEAD: &str =
    "---\ndescription: The stack, commands and conventions of this repository\nalwaysApply: true\n---\n";

/// The assistant that the block is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    /// AGENTS.md
    #[value(alias = "codex")]
    Agents,
    /// CLAUDE.md
    #[value(alias = "claude-code")]
    Claude,
    /// .cursor/rules/oldhabits.mdc
    Cursor,
    /// .github/copilot-instructions.md
    Copilot,
    /// GEMINI.md
    Gemini,
}

/// An instruction file as it is, and as it should be.
pub struct Update {
    pub path: String,
    pub block: String,
    /// `None` if the file does not exist yet.
    pub source: Option<Source>,
    pub text: String,
}

/// What the block is made from.
pub struct Facts<'a> {
    pub workspace: &'a Workspace,
    pub catalogue: &'a Catalogue,
    pub scan: &'a Scan,
    /// The conventions of the HTTP API, a sentence each.
    pub api: Vec<String>,
    /// Whether anything is at a path. The workspace does not list ignored files, which must not be overwritten.
    pub exists: &'a dyn Fn(&str) -> bool,
}

impl Update {
    pub fn new(facts: &Facts, target: Option<Target>) -> Result<Self> {
        let workspace = facts.workspace;
        let instructions = Instructions::read(workspace, facts.catalogue);
        let path = choose(facts, &instructions, target);
        let shown = workspace.display(path);
        let source = (facts.exists)(path).then(|| workspace.read(path)).transpose();
        let source = source.map_err(|problem| anyhow!("cannot read `{shown}`: {}", problem.reason))?;
        let old = match (&source, target) {
            (Some(source), _) => source.text.as_str(),
            (None, Some(Target::Cursor)) => CURSOR_HEAD,
            // A new CLAUDE.md would hide AGENTS.md from Claude Code.
            (None, Some(Target::Claude)) if workspace.has_file("AGENTS.md") => "@AGENTS.md\n",
            (None, _) => "",
        };
        let range = managed::find(old).map_err(|broken| {
            InputError::new(format!("cannot update `{shown}`: it has {}", broken.reason))
                .at(&shown, old, broken.range)
                .help(format!("keep one `{}` and, after it, one `{}`", managed::BEGIN, managed::END))
        })?;
        let start = if source.is_none() && old.starts_with('@') { "AGENTS.md" } else { path };
        let said = block::Said::new(&instructions, start, path);
        let block = block::render(facts, &instructions, &said, range.clone().map_or("", |range| &old[range]));
        let text = match range {
            Some(range) => [&old[..range.start], &block, &old[range.end..]].concat(),
            None => [old, separator(old), &block, "\n"].concat(),
        };
        if !matches!(managed::find(&text), Ok(Some(_))) {
            let error = InputError::new(format!("cannot update `{shown}`: it ends inside a code fence"));
            return Err(error.help("close the fence").into());
        }
        Ok(Self { path: path.to_owned(), block, source, text })
    }

    pub fn old_text(&self) -> &str {
        self.source.as_ref().map_or("", |source| &source.text)
    }

    pub fn is_current(&self) -> bool {
        self.old_text() == self.text
    }
}

/// The file that has the block already, else the first that exists, else the usual one.
fn choose(facts: &Facts, instructions: &Instructions, target: Option<Target>) -> &'static str {
    const CURSOR: &str = ".cursor/rules/oldhabits.mdc";
    const COPILOT: &str = ".github/copilot-instructions.md";
    let candidates: &[&str] = match target {
        None => {
            &["AGENTS.md", "CLAUDE.md", ".claude/CLAUDE.md", "GEMINI.md", COPILOT, ".cursorrules", CURSOR]
        }
        Some(Target::Agents) => &["AGENTS.md"],
        Some(Target::Claude) => &["CLAUDE.md", ".claude/CLAUDE.md"],
        Some(Target::Cursor) => &[CURSOR],
        Some(Target::Copilot) => &[COPILOT],
        Some(Target::Gemini) => &["GEMINI.md"],
    };
    let has_block = |path: &&&str| {
        instructions.files().iter().any(|file| file.is_at(path) && file.text.contains(managed::BEGIN))
    };
    let existing = || candidates.iter().find(|path| (facts.exists)(path));
    candidates.iter().find(has_block).or_else(existing).unwrap_or(&candidates[0])
}

fn separator(text: &str) -> &'static str {
    match text {
        _ if text.is_empty() || text.ends_with("\n\n") => "",
        _ if text.ends_with('\n') => "\n",
        _ => "\n\n",
    }
}
