//! The names that Claude Code knows. They change monthly, so a name that is missing here proves nothing.

/// Names separated by spaces.
#[derive(Debug, Clone, Copy)]
pub struct Names(pub &'static str);

impl Names {
    pub fn iter(self) -> impl Iterator<Item = &'static str> + Clone {
        self.0.split_whitespace()
    }

    pub fn contains(self, word: &str) -> bool {
        self.iter().any(|name| name == word)
    }

    pub fn near_miss(self, word: &str) -> Option<&'static str> {
        near_miss(word, self.iter())
    }

    /// The names in back-ticks, for a message.
    pub fn listed(self) -> String {
        self.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
    }
}

pub const TOOLS: Names = Names(
    "Agent Artifact AskUserQuestion Bash CronCreate CronDelete CronList Edit EndConversation EnterPlanMode
    EnterWorktree ExitPlanMode ExitWorktree Glob Grep ListAgents ListMcpResourcesTool LSP Monitor NotebookEdit
    PowerShell PushNotification Read ReadMcpResourceTool RemoteTrigger ReportFindings ScheduleWakeup SendMessage
    SendUserFile ShareOnboardingGuide Skill Task TaskCreate TaskGet TaskList TaskOutput TaskStop TaskUpdate
    TodoWrite ToolSearch WaitForMcpServers WebFetch WebSearch Workflow Write",
);

/// Tools that are gone, each with the one that does its job today.
pub const FORMER_TOOLS: &[(&str, &str)] = &[
    ("BashOutput", "Bash"),
    ("KillBash", "TaskStop"),
    ("KillShell", "TaskStop"),
    ("LS", "Glob"),
    ("MultiEdit", "Edit"),
    ("NotebookRead", "Read"),
    ("SlashCommand", "Skill"),
    ("TodoRead", "TodoWrite"),
];

pub const EDITING_TOOLS: Names = Names("Edit Write NotebookEdit");

pub const MAIN_AGENT_TOOLS: Names = Names(
    "AskUserQuestion EndConversation EnterPlanMode ExitPlanMode ScheduleWakeup TaskOutput WaitForMcpServers Workflow",
);

pub const MODELS: Names = Names("inherit sonnet opus haiku fable default best opusplan");

pub const SUBAGENT_KEYS: Names = Names(
    "name description tools disallowedTools model maxTurns skills mcpServers hooks background initialPrompt
    omitClaudeMd experimental permissionMode effort memory isolation color",
);

pub const SKILL_KEYS: Names = Names(
    "name description when_to_use argument-hint arguments disable-model-invocation user-invocable allowed-tools
    disallowed-tools model effort context agent background hooks paths shell metadata license compatibility",
);

pub const OPEN_SKILL_KEYS: Names = Names("name description license compatibility metadata allowed-tools");

pub const BUILT_IN_AGENTS: Names =
    Names("general-purpose explore plan bash claude statusline-setup claude-code-guide");

pub const BUILT_IN_SKILLS: Names =
    Names("batch claude-api code-review debug init loop review run schedule security-review simplify verify");

pub const BUILT_IN_STYLES: Names = Names("default proactive concise explanatory learning");

pub const EVENTS: Names = Names(
    "SessionStart Setup InstructionsLoaded UserPromptSubmit UserPromptExpansion MessageDisplay PreToolUse
    PermissionRequest PostToolUse PostToolUseFailure PostToolBatch PermissionDenied Notification SubagentStart
    SubagentStop TaskCreated TaskCompleted Stop StopFailure TeammateIdle ConfigChange CwdChanged DirectoryAdded
    FileChanged WorktreeCreate WorktreeRemove PreCompact PostCompact SessionEnd Elicitation ElicitationResult",
);

/// The events whose matcher is held against a tool's name.
pub const TOOL_EVENTS: Names =
    Names("PreToolUse PermissionRequest PostToolUse PostToolUseFailure PermissionDenied");

pub const EVENTS_WITHOUT_MATCHER: Names = Names(
    "UserPromptSubmit MessageDisplay PostToolBatch Stop TeammateIdle TaskCreated TaskCompleted CwdChanged
    WorktreeCreate WorktreeRemove",
);

/// The choice that `word` differs from only by case, separators or a slip of the finger.
///
/// This is stricter than a "did you mean": the answer turns a note into a warning.
pub fn near_miss<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |text: &str| text.to_lowercase().replace(['-', '_', ' '], "");
    let word = letters(word);
    let allowed = match word.len() {
        0..3 | 65.. => 0,
        3..11 => 1,
        _ => 2,
    };
    let slips = |choice: &str| {
        let choice = letters(choice);
        let is_comparable = choice.len().abs_diff(word.len()) <= allowed;
        let slips = is_comparable.then(|| strsim::damerau_levenshtein(&word, &choice))?;
        (slips == 0 || slips <= allowed && choice.len() > 3).then_some(slips)
    };
    choices.into_iter().filter_map(|choice| Some((slips(choice)?, choice))).min().map(|(_, choice)| choice)
}

/// Whether `name` suits the open standard for skills, and so every assistant.
pub fn is_portable_name(name: &str) -> bool {
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit());
    name.len() <= 64 && name.split('-').all(is_word)
}
