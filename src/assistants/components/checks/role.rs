//! How a subagent is designed: `agent/broad-tools`, `vague-role`, `long-prompt` and `nested-agents`.

use std::sync::LazyLock;

use regex::Regex;

use crate::assistants::components::component::Component;
use crate::assistants::components::fault::{
    BROAD_TOOLS, Fault, LONG_PROMPT, NESTED_AGENTS, VAGUE_ROLE, all_quoted,
};
use crate::assistants::components::vocabulary::{EDITING_TOOLS, Names};

/// The last word of the name of a subagent that only looks.
const READER_NAMES: Names = Names(
    "reviewer review auditor audit investigator inspector checker analyzer analyser explorer researcher critic
    scanner finder locator detective",
);
/// The same for one that makes things.
const MAKER_NAMES: Names = Names("builder writer engineer developer strategist optimizer fixer generator");
const GENERIC_NAMES: Names =
    Names("helper assistant generalist general agent ai my do all everything misc bot buddy");

fn pattern(source: &str) -> Regex {
    Regex::new(&format!("(?i-u){source}")).expect("a valid pattern")
}

static READS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(use (this agent |proactively )?(to|when you need to) )?(reviews?|audits?|investigates?|inspects?|analy[sz]es?|examines?|explores?|traces?|finds?|locates?|read-only)\b|^(\w+ ){0,3}(reviewer|auditor|investigator)\b",
    )
});
/// These words are nouns too, as in "failing builds", so they count only where a verb would stand.
static ALSO_EDITS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(^|[.,;:] |\b(and|then|also|can|by|agent to|need to|proactively to) )(\w+ly )?(fix|appl[yi]|implement|refactor|rewrit|repair|correct|updat|edit|resolv|remov|delet|creat|add|build|generat|improv|simplif[yi]|patch|replac|renam|optimi[sz]|writ\w+ (\w+ ){0,2}(fix|code|test|patch|doc))(e|s|es|ing)?\b|\bremediat|\bauto-?fix",
    )
});
static TOLD_TO_EDIT: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?m)(^[\d .)*#>-]*|\b(then|and) )(fix|apply|implement|edit|rewrite|correct) (the|each|every|all|any|them|it|what|minimal|fix)",
    )
});
static HAS_MAKING_STEP: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^ *\d+[.)] \**implement "));
static WRITES_FILES: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?m)^[\d .)*#>-]*(update|edit|mark) (\w+ ){0,3}(file|plan)\b|\byou (write|create) (\w+ )?(scripts|files|tests)\b",
    )
});
static CLAIMS_FIELD: LazyLock<Regex> = LazyLock::new(|| pattern(r"\bspeciali(st|[sz]ing)\b"));
static STATES_READING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\b(reviews|audits|investigates|inspects|analy[sz]es|examines|reports|flags|read-only)\b")
});
static TOLD_TO_SAVE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"\b(write|writes|save|saves|append|create|update|store|record)\b[ -~]{0,80}(\.md\b|\.json\b|\bto (a |the |that |this )?[\w -]*(file|path)\b|\b(findings|output|report|results) to:|\breport (file|to|in)\b|\bWrite tool)",
    )
});
static DOES_ANYTHING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"\b((helps?|assists?|use|used|helper|assistant|agent)( \w+){0,3} (with|for)|does|do|handles?) (just about |almost )?(anything|everything|whatever|stuff|things|(any|all|every|various|general|misc\w*)( kinds? of| sorts? of)?( coding| development| programming| other)? (tasks?|things?|work|requests?|questions?))( (that |you |the user |is |comes )[\w ]{0,20}| (in|across) (the|this) (project|repo\w*|codebase)| else| at all| needed)?\s*([.,;!:]|$)|^(an? )?(general([ -]purpose)?|all[ -]purpose|helpful|generic) (ai |coding |development )?(helper|assistant|agent)( for (the|this|our) (project|repo\w*|codebase|team))?(\.|$)|^(helps?|assists?)( \w+)? with (code|coding|development|the (project|code|codebase))( tasks| work)?(\.|$)|jack[ -]of[ -]all[ -]trades",
    )
});
static FOR_ONE_PERSON: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?-i:\b([A-Z][a-z]+))'s (personal |own |private )+(\w+ )?(helper|assistant|agent|subagent)|^(?-i:([A-Z][a-z]+))'s (\w+ )?(helper|assistant|agent|subagent)|\bpersonal (\w+ )?(helper|assistant|agent|subagent) (for|of|to) (?-i:([A-Z][a-z]+))|\b(whatever|anything|everything) (?-i:([A-Z][a-z]+)) (asks|needs|wants|is working|works)",
    )
});
/// Speaks of someone's wishes or work. It is a person only if the subagent bears that name and no other.
static SOMEONES_WORK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"\b(?-i:([A-Z][a-z]+))( (asks|wants|requests|needs (help|something|anything)|is working)|'s (\w+ )?(tasks|work|requests|tickets|questions)| with (his|her|their) )",
    )
});
static STARTS_OTHERS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"\b(spawn|launch|start|invoke|dispatch|delegate( \w+){0,3} to|hand( \w+){1,3} to|use|call)( [\w`*-]+){0,3} sub-?agents?\b|\b(spawn|launch|dispatch|delegate( \w+){0,3} to)( [\w`*-]+){0,3} agents?\b|\b(use|using|with|via) the `?(?-i:Task|Agent)`? tool",
    )
});

pub fn broad_tools(component: &Component) -> Option<Fault> {
    let editors: Vec<&str> = EDITING_TOOLS.iter().filter(|tool| component.can_use(tool)).collect();
    let has_misspelt_limit = component.matter.entries().iter().any(|entry| {
        entry.key.to_lowercase().contains("tool") && !Names("tools disallowedTools").contains(&entry.key)
    });
    let plans = component.matter.text("permissionMode") == Some("plan") && !component.place.in_plugin;
    let is_unclear = has_misspelt_limit && component.inherits_tools();
    if editors.is_empty() || editors == ["NotebookEdit"] || plans || is_unclear || !only_reads(component) {
        return None;
    }
    let (line, key) = match component.matter.get("tools") {
        Some(entry) => (entry.line, "tools"),
        None => (component.line_of("name"), "inherits"),
    };
    let message = if component.inherits_tools() {
        "a subagent that only reviews or investigates inherits the tools that edit: list the few it needs in `tools`".to_owned()
    } else {
        format!("a subagent that only reviews or investigates has no use for {}", all_quoted(&editors))
    };
    let found = Fault::new(BROAD_TOOLS, line, key, message);
    match (TOLD_TO_SAVE.is_match(component.body()), editors.as_slice()) {
        (true, ["Write"]) => None,
        (false, _) if !may_do_more(component) => Some(found),
        _ => Some(found.note()),
    }
}

/// Whether it bears a maker's name, may fix small things, keeps a memory or other files, is described in another
/// script, has a step that makes something, or claims a whole field and never says that it reads.
fn may_do_more(component: &Component) -> bool {
    let (name, summary) = (component.name().to_lowercase(), component.summary());
    name.rsplit(['-', '_', ' ']).next().is_some_and(|word| MAKER_NAMES.contains(word))
        || component.body().to_lowercase().contains("auto-fix")
        || component.matter.get("memory").is_some()
        || summary.chars().filter(|c| c.is_alphabetic() && !c.is_ascii()).count() > 10
        || WRITES_FILES.is_match(component.body())
        || HAS_MAKING_STEP.is_match(component.body())
        || CLAIMS_FIELD.is_match(summary) && !STATES_READING.is_match(summary)
}

fn only_reads(component: &Component) -> bool {
    let name = component.name().to_lowercase();
    let words: Vec<&str> = name.split(['-', '_', ' ']).filter(|word| *word != "agent").collect();
    let is_named_so = words.last().is_some_and(|word| READER_NAMES.contains(word));
    // What follows "Use when" describes the user's work, not the subagent's.
    let summary = component.summary();
    let job = summary.split(". Use ").next().unwrap_or(summary);
    (is_named_so || READS.is_match(job))
        && !ALSO_EDITS.is_match(job)
        && !TOLD_TO_EDIT.is_match(component.body())
}

pub fn vague_role(component: &Component) -> Option<Fault> {
    let summary = component.summary();
    let name = component.name().to_lowercase();
    let name_words = || name.split(['-', '_', ' ']);
    let words = summary.split_whitespace().count();
    let is_person = FOR_ONE_PERSON.captures(summary).is_some_and(|captures| {
        let mut owners = captures.iter().flatten().map(|part| part.as_str().to_lowercase());
        let is_in_name = owners
            .any(|owner| name_words().any(|word| word == owner || word.strip_suffix('s') == Some(&owner)));
        is_in_name && words < 30 || captures[0].to_lowercase().contains("personal")
    });
    let bears_name = |person: &str| {
        name_words().all(|word| {
            GENERIC_NAMES.contains(word)
                || word == "for"
                || word.trim_end_matches('s') == person.trim_end_matches('s')
        })
    };
    let is_person = is_person
        || SOMEONES_WORK.captures(summary).is_some_and(|captures| bears_name(&captures[1].to_lowercase()));
    let is_generic = name_words().all(|word| GENERIC_NAMES.contains(word));
    let message = if is_person {
        "this subagent is named for a person, not a job, so the assistant cannot tell when to delegate to it"
    } else if is_generic && (1..6).contains(&words)
        || (words < 16 || is_generic) && DOES_ANYTHING.is_match(summary)
    {
        "the description names no job: say what this subagent does and when to use it"
    } else {
        return None;
    };
    Some(Fault::new(VAGUE_ROLE, component.line_of("description"), "description", message))
}

pub fn long_prompt(component: &Component, most_words: u32) -> Option<Fault> {
    let words =
        component.body().split_whitespace().filter(|word| word.contains(char::is_alphanumeric)).count();
    (words > most_words as usize).then(|| {
        let message = format!("the prompt has {words} words, over {most_words}: keep the job and move the reference into a skill");
        let found = Fault::new(LONG_PROMPT, component.line_of("name"), "prompt", message);
        // Steps and a format for the answer can fill that much, and leave no reference to move.
        if words <= most_words as usize * 2 { found.note() } else { found }
    })
}

pub fn long_skill(component: &Component, most_lines: u32) -> Option<Fault> {
    let lines = component.text.lines().count();
    (lines > most_lines as usize).then(|| {
        let message = format!(
            "the skill has {lines} lines, over the advised {most_lines}: move detail into files beside it"
        );
        Fault::new(LONG_PROMPT, 1, "prompt", message).note()
    })
}

pub fn nested_agents(component: &Component) -> Option<Fault> {
    let body = component.body();
    let order = STARTS_OTHERS.find_iter(body).find(|found| {
        let sentence = body[..found.start()].rsplit(['\n', '.']).next().unwrap_or_default().to_lowercase();
        let is_denied = ["not ", "never ", "n't ", "no "].iter().any(|word| sentence.contains(word));
        !is_denied && !found.as_str().contains(" this ")
    })?;
    let message = if component.can_use("Agent") || component.can_use("Task") {
        "this subagent is told to start others, and each level passes on only a summary: let the main agent do it"
    } else {
        "this subagent is told to start others, but its `tools` lack `Agent`"
    };
    Some(Fault::new(NESTED_AGENTS, component.line_in_body(order.start()), "prompt", message))
}
