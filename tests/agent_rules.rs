//! The `agent/` rules. A comment would change how these files load, so each test lists its findings apart.

mod common;

use common::Repo;

/// Each finding as `severity rule file:line`, sorted, with the file's last two path parts.
fn findings(repo: &Repo, select: &[&str]) -> Vec<String> {
    let report = repo.scan(select);
    let describe = |finding: &serde_json::Value| {
        let text = |key: &str| finding[key].as_str().expect("a string");
        let path: Vec<&str> = text("path").split('/').collect();
        let file = path[path.len().saturating_sub(2)..].join("/");
        format!("{} {} {file}:{}", text("severity"), &text("rule")["agent/".len()..], finding["line"])
    };
    let mut found: Vec<String> =
        report["findings"].as_array().expect("findings").iter().map(describe).collect();
    found.sort();
    found
}

#[track_caller]
fn expect(files: &[(&str, &str)], expected: &[&str]) {
    let mut expected = expected.to_vec();
    expected.sort_unstable();
    assert_eq!(
        findings(&Repo::new(files), &["--select", "agent", "--ignore", "agent/not-portable"]),
        expected
    );
}

/// A subagent whose fourth line starts `keys`.
fn subagent(name: &str, description: &str, keys: &str, prompt: &str) -> String {
    format!("---\nname: {name}\ndescription: {description}\n{keys}\n---\n{prompt}\n")
}

/// Checks one file for each row of `(keys, expected)`, where `expected` is `severity rule` or empty.
#[track_caller]
fn expect_keys(path: &str, rows: &[(&str, &str)]) {
    let repo = Repo::new(&[("src/app/main.ts", "")]);
    let mut expected = Vec::new();
    for (index, (keys, verdict)) in rows.iter().enumerate() {
        let name = format!("n{index}");
        let path = path.replace('*', &name);
        repo.write(&path, subagent(&name, &format!("Job{index}"), keys, "Do the job."));
        let file: Vec<&str> = path.split('/').collect();
        expected.extend(
            (!verdict.is_empty()).then(|| format!("{verdict} {}:4", file[file.len() - 2..].join("/"))),
        );
    }
    expected.sort();
    assert_eq!(findings(&repo, &["--select", "agent", "--ignore", "agent/not-portable"]), expected);
}

#[test]
fn subagents_that_are_skipped() {
    let runs_on = "---\nname: d\ndescription: Plans.\n<example>\nuser: \"plan\"\n</example>\n---\n";
    expect(
        &[
            (".claude/agents/a.md", "---\ndescription: Plans a release.\n---\n"),
            (".claude/agents/b.md", "---\nname: team:b\ndescription: Tags a release.\n---\n"),
            (".claude/agents/c.md", "---\nname: c\ndescription: Bumps versions.\nhooks: []\n---\n"),
            (".claude/agents/d.md", runs_on),
            (".claude/agents/e.md", "\n---\nname: e\ndescription: Drafts notes.\n---\n"),
            (".claude/agents/f.md", "---\nname: f\ndescription: Never closed.\n"),
            (".claude/agents/g.md", "---\nname: g\ndescription: Splits at --- marks.\ntools: Read\n---\n"),
            (".claude/agents/h.md", "# Notes\n\nYou are a release manager.\n"),
            (".claude/agents/README.md", "---\ndescription: Our subagents\n---\n"),
            (".claude/agents/guides/naming.md", "---\nUse two words.\n\n---\n"),
        ],
        &[
            "error not-loaded agents/a.md:1",
            "error not-loaded agents/b.md:2",
            "error not-loaded agents/c.md:4",
            "error not-loaded agents/d.md:1",
            "warning not-loaded agents/e.md:2",
            "error not-loaded agents/f.md:1",
            "warning not-loaded agents/g.md:3",
            "warning not-loaded agents/h.md:1",
        ],
    );
}

#[test]
fn files_in_the_wrong_place() {
    let skill = "---\nname: s\ndescription: Seeds the database.\n---\n";
    expect(
        &[
            (".claude/skills/loose.md", skill),
            (".claude/skills/lower/skill.md", skill),
            (".claude/skills/synced/SKILL.md", skill),
            (".claude/skills/group/deep/SKILL.md", skill),
            (".claude/styles/terse.md", "Be brief.\n"),
            (".claude/hooks.json", r#"{"hooks": {}}"#),
            (".claude/skills/README.md", "Our skills.\n"),
            (".claude/skills/fine/SKILL.md", "No front matter is needed.\n"),
            (".claude/skills/fine/examples/SKILL.md", skill),
            ("tests/fixtures/.claude/skills/loose.md", skill),
        ],
        &[
            "error not-loaded skills/loose.md:1",
            "error not-loaded lower/skill.md:1",
            "error not-loaded synced/SKILL.md:1",
            "error not-loaded deep/SKILL.md:1",
            "error not-loaded styles/terse.md:1",
            "error not-loaded .claude/hooks.json:1",
        ],
    );
}

#[test]
fn keys_and_tools_of_a_subagent() {
    expect_keys(
        ".claude/agents/*.md",
        &[
            ("allowed-tools: Read", "error ignored-setting"),
            ("disallowed-tools: Edit", "error ignored-setting"),
            ("max_turns: 5", "warning ignored-setting"),
            ("permissionMode: ask", "warning ignored-setting"),
            ("memory: true", "warning ignored-setting"),
            ("model: sonet", "warning ignored-setting"),
            ("model: nova", "note ignored-setting"),
            ("color: teal", "note ignored-setting"),
            ("tools: Read, AskUserQuestion", "note ignored-setting"),
            ("tools: read, Grep", "error unknown-tool"),
            ("disallowedTools: Wrte", "error unknown-tool"),
            ("tools: Read, mcp_db_query", "error unknown-tool"),
            ("tools: Read, MultiEdit, LS", "note unknown-tool"),
            ("tools: Read, Telescope", "note unknown-tool"),
            ("skills: [absent]", "warning broken-reference"),
            ("skills: [kit:elsewhere]", ""),
            ("tools: Read Task mcp__db mcp__db__* Bash(git add:*)", ""),
            ("model: opus[1m]", ""),
            ("model: claude-opus-5", ""),
            ("hooks: {}", ""),
            ("version: 2", ""),
        ],
    );
}

#[test]
fn keys_of_skills_commands_and_rules() {
    expect_keys(
        ".claude/skills/*/SKILL.md",
        &[
            ("disallowedTools: Edit", "error ignored-setting"),
            ("disable_model_invocation: true", "warning ignored-setting"),
            ("disable-model-invocation: always", "warning ignored-setting"),
            ("context: forked", "warning ignored-setting"),
            ("allowed-tools: Bash(git:* push)", "warning ignored-setting"),
            ("agent: absent\ncontext: fork", "warning broken-reference"),
            ("agent: Explore\ncontext: fork", ""),
            ("disable-model-invocation: Yes", ""),
            ("argument-hint: [a] [b]", ""),
        ],
    );
    expect_keys(
        ".claude/commands/*.md",
        &[("paths: src/**", "warning ignored-setting"), ("model: haiku", "")],
    );
    expect_keys(".claude/output-styles/*.md", &[("force-for-plugin: true", "warning ignored-setting")]);
    expect_keys(
        ".claude/rules/*.md",
        &[
            ("globs: src/**", "error ignored-setting"),
            ("paths: \"*.ts\"", "warning ignored-setting"),
            ("paths: gone/**", "note broken-reference"),
            ("paths: src/**/*.{ts,tsx}, gone/**", ""),
            ("paths: [\"src/**\"]", ""),
        ],
    );
    expect_keys(
        ".cursor/rules/*.mdc",
        &[
            ("paths: src/**", "error ignored-setting"),
            ("globs: \"*.ts\"", "note ignored-setting"),
            ("globs: *.ts", ""),
        ],
    );
    expect_keys(
        ".github/instructions/*.instructions.md",
        &[("globs: src/**", "error ignored-setting"), ("excludeAgent: review", "warning ignored-setting")],
    );
}

#[test]
fn a_plugin_has_rules_of_its_own() {
    expect(
        &[
            ("kit/.claude-plugin/plugin.json", "{}"),
            ("kit/agents/a.md", &subagent("a", "Tags.", "permissionMode: plan", "")),
            ("kit/agents/b.md", "---\ndescription: Needs no name here.\n---\n"),
            ("kit/hooks/hooks.json", &hook("Stop", "", r#""command": "${CLAUDE_PLUGIN_ROOT}/gone.sh""#)),
            ("docs/agents/c.md", "---\nname: c\n---\n"),
        ],
        &["warning ignored-setting agents/a.md:4", "error broken-reference hooks/hooks.json:1"],
    );
}

#[test]
fn a_plugin_lists_subagents_and_brings_servers() {
    expect(
        &[
            ("kit/.claude-plugin/plugin.json", r#"{"agents": ["./a.md", "./team/"]}"#),
            ("kit/.mcp.json", r#"{"mcpServers": {"shop": {"command": "shop"}}}"#),
            ("kit/a.md", &subagent("a", "Tags.", "mcpServers: [shop]", "")),
            ("kit/team/b.md", &subagent("b", "Bumps.", "mcpServers: [shop, bank]", "")),
            ("kit/unlisted.md", &subagent("c", "Styles.", "mcpServers: [bank]", "")),
        ],
        &["note ignored-setting kit/a.md:4", "warning ignored-setting team/b.md:4"],
    );
}

#[test]
fn a_subagent_that_is_kept_elsewhere_is_known_by_its_declared_name() {
    let prompt = "Use the `tax-expert` agent.\nUse the `toll-keeper` agent.";
    expect(
        &[
            (".claude/agents/a.md", &subagent("a", "Tags.", "", prompt)),
            ("library/agents/money-tax.md", &subagent("tax-expert", "Taxes.", "", "")),
        ],
        &["warning broken-reference agents/a.md:7"],
    );
}

#[test]
fn a_page_that_lies_elsewhere_in_the_skill_is_suggested() {
    let repo = Repo::new(&[
        (".claude/skills/s/SKILL.md", "See [rates](rates.md).\n"),
        (".claude/skills/s/pages/rates.md", ""),
    ]);
    let report = repo.scan(&["--select", "agent/broken-reference"]);
    assert_eq!(report["findings"][0]["message"], "`rates.md` does not exist: did you mean `pages/rates.md`?");
}

fn hook(event: &str, group: &str, handler: &str) -> String {
    format!(r#"{{"hooks": {{"{event}": [{{{group} "hooks": [{{"type": "command", {handler}}}]}}]}}}}"#)
}

#[test]
fn hook_settings() {
    let run = r#""command": "true""#;
    let matching = |matcher: &str| hook("PostToolUse", &format!(r#""matcher": {matcher},"#), run);
    let rows = [
        (r#"{"hooks": {},}"#.to_owned(), "error not-loaded"),
        (r#"{"hooks": {"Stop": [{"type": "command"}]}}"#.to_owned(), "error not-loaded"),
        (matching(r#"["Edit"]"#), "error not-loaded"),
        (matching(r#""edit|Write""#), "error unknown-tool"),
        (matching(r#""mcp__db""#), "error unknown-tool"),
        (matching(r#""Bash(git commit*)""#), "warning ignored-setting"),
        (matching(r#""(Edit""#), "warning ignored-setting"),
        (hook("PostTooluse", "", run), "warning ignored-setting"),
        (hook("AfterDream", "", run), "note ignored-setting"),
        (hook("Stop", r#""matcher": "Edit","#, run), "warning ignored-setting"),
        (hook("Stop", "", r#""command": "true", "if": "Bash(git *)""#), "warning ignored-setting"),
        (hook("Stop", "", r#""command": "true", "once": true"#), "warning ignored-setting"),
        (hook("Stop", "", r#""command": "true", "timeout": 30000"#), "warning ignored-setting"),
        (hook("Stop", "", r#""command": "sh \"$CLAUDE_PROJECT_DIR\"/gone.sh""#), "error broken-reference"),
        (r#"{"permissions": {"deny": ["Bash(rm *"]}}"#.to_owned(), "warning ignored-setting"),
        (r#"{"permissions": {"allow": ["MultiEdit:*"]}}"#.to_owned(), "warning ignored-setting"),
        (r#"{"outputStyle": "Absent"}"#.to_owned(), "warning broken-reference"),
        (r#"{"outputStyle": "Explanatory", "newKey": 1}"#.to_owned(), ""),
        (matching(r#""Edit|MultiEdit, Write""#), ""),
        (matching(r#""mcp__db__.*|Notebook(Edit)?""#), ""),
        (hook("SessionStart", r#""matcher": "startup","#, r#""command": "sh there.sh > out.py""#), ""),
    ];
    for (settings, verdict) in rows {
        let finding = format!("{verdict} .claude/settings.json:1");
        let expected = if verdict.is_empty() { &[][..] } else { &[finding.as_str()] };
        expect(&[(".claude/settings.json", &settings), ("there.sh", "")], expected);
    }
}

#[test]
fn files_that_a_skill_points_at() {
    let skill = "[Here](a%20b.md#top), [gone](gone.md), [web](https://example.com/x.md), [yours](path/to/x.md).\n\
                 Run `scripts/gone.py`, then `python scripts/there.py` and `python scripts/shared.py`.\n\
                 ```\n[sample](sample.md)\nbash ${CLAUDE_SKILL_DIR}/lost.sh\n${CLAUDE_SKILL_DIR}/tmp/out.txt\n```\n";
    expect(
        &[
            (".claude/skills/s/SKILL.md", skill),
            (".claude/skills/s/a b.md", ""),
            (".claude/skills/s/scripts/there.py", ""),
            ("scripts/shared.py", ""),
        ],
        &[
            "warning broken-reference s/SKILL.md:1",
            "warning broken-reference s/SKILL.md:2",
            "warning broken-reference s/SKILL.md:5",
        ],
    );
}

#[test]
fn a_script_may_lie_in_the_folder_that_a_skill_moves_to() {
    expect(
        &[
            (".claude/skills/here/SKILL.md", "```sh\nnode scripts/index.mjs\n```\n"),
            (".claude/skills/there/SKILL.md", "```sh\ncd ../website\nnode scripts/index.mjs\n```\n"),
        ],
        &["warning broken-reference here/SKILL.md:2"],
    );
}

#[test]
fn samples_memories_and_other_assistants_tools_are_no_warnings() {
    let sample = "```markdown\n```sh\nmake\n```\n[Help](HELP.md)\n```\n";
    expect(
        &[
            (".claude/skills/readme/SKILL.md", sample),
            (".claude/skills/.retired/old.md", "---\nname: old\ndescription: Old.\n---\n"),
            (".claude/skills/copy/SKILL.md", "---\norigin: kit\n---\n```sh\nnode scripts/loop.js\n```\n"),
            (".claude/agents/c.md", &subagent("tagger", "Tags.", "permission-mode: default", "")),
            (
                ".claude/agents/d.md",
                &subagent("seo-auditor", "검색 노출을 점검하고 태그를 직접 수정한다", "", ""),
            ),
            (".claude/commands/file.md", "---\ntools: ['github/issue_write']\n---\nFile it.\n"),
            (".claude/agents/a.md", &subagent("sql-reviewer", "Reviews SQL.", "memory: project", "")),
            (
                ".claude/agents/b.md",
                &subagent("ui-reviewer", "Audits pages.", "", "1. Update the plan file."),
            ),
        ],
        &[
            "note ignored-setting commands/file.md:2",
            "note broad-tools agents/a.md:2",
            "note broad-tools agents/b.md:2",
            "note ignored-setting agents/c.md:4",
            "note broad-tools agents/d.md:2",
        ],
    );
}

#[test]
fn one_name_twice() {
    expect(
        &[
            (".claude/agents/a.md", &subagent("twin", "Tags.", "", "")),
            (".claude/agents/sub/b.md", &subagent("twin", "Bumps.", "", "")),
            ("web/.claude/agents/c.md", &subagent("twin", "Styles.", "", "")),
            (".claude/commands/ship.md", "Ship it.\n"),
            (".claude/skills/ship/SKILL.md", "Ship it.\n"),
            (".claude/commands/tag.md", "Follow the `tag` skill with $ARGUMENTS.\n"),
            (".claude/skills/tag/SKILL.md", "Tag it.\n"),
        ],
        &[
            "error shadowed sub/b.md:2",
            "error shadowed commands/ship.md:1",
            "note shadowed commands/tag.md:1",
        ],
    );
}

#[cfg(unix)]
#[test]
fn a_linked_folder_counts_once_and_in_its_place() {
    let repo =
        Repo::new(&[("team/a.md", &subagent("a", "Tags.", "allowedTools: Read", "")), (".claude/keep", "")]);
    std::os::unix::fs::symlink("../team", repo.root().join(".claude/agents")).unwrap();
    assert_eq!(findings(&repo, &["--select", "agent"]), ["error ignored-setting team/a.md:4"]);
}

#[test]
fn roles() {
    let rows = [
        ("reviewer", "Judges a diff.", "", "", "warning broad-tools agents/a.md:2"),
        ("why", "Investigates a crash. Never edits.", "tools: Edit", "", "warning broad-tools agents/a.md:4"),
        ("reviewer", "Judges a diff.", "disallowedTools: Edit, Write", "", ""),
        ("reviewer", "Reviews a diff and fixes what it finds.", "tools: Edit", "", ""),
        ("auditor", "Audits licences.", "tools: Read, Write", "Save the result to audit.md.", ""),
        ("scanner", "Scans for units.", "tools: Write", "Write the manifest to that path.", ""),
        ("reviewer", "Detection and remediation of leaks.", "tools: Edit", "", ""),
        (
            "why",
            "Investigates failing builds and suggests fixes.",
            "",
            "",
            "warning broad-tools agents/a.md:2",
        ),
        ("link-builder", "Analyzes pages for trust.", "", "", "note broad-tools agents/a.md:2"),
        ("reviewer", "Judges a diff.", "", "Be brief; auto-fix typos.", "note broad-tools agents/a.md:2"),
        ("auditor", "Audits access.", "", "2. **Implement rate limits**", "note broad-tools agents/a.md:2"),
        ("auditor", "Audits access.", "", "2. Apply our checklist", "warning broad-tools agents/a.md:2"),
        ("db-reviewer", "Postgres specialist.", "tools: Edit", "", "note broad-tools agents/a.md:4"),
        ("reviewer", "Review specialist. Reviews a diff.", "", "", "warning broad-tools agents/a.md:2"),
        ("sam-helper", "Use when Sam asks for something.", "", "", "warning vague-role agents/a.md:3"),
        ("stripe-events", "Use when Stripe requests a retry.", "", "", ""),
        ("coder", "Helps with coding tasks.", "", "", "warning vague-role agents/a.md:3"),
        ("pal", "Use for any coding task.", "", "", "warning vague-role agents/a.md:3"),
        ("maria", "Maria's assistant.", "", "", "warning vague-role agents/a.md:3"),
        ("billing", "Use for anything about invoices.", "", "", ""),
        ("lead", "Plans.", "", "Delegate each file to a subagent.", "note nested-agents agents/a.md:6"),
        ("lead", "Plans.", "", "Never spawn subagents.", ""),
        ("lead", "Plans.", "", &"word ".repeat(1001), "note long-prompt agents/a.md:2"),
        ("lead", "Plans.", "", &"word ".repeat(2001), "warning long-prompt agents/a.md:2"),
        ("lead", "Plans.", "", &"word - ".repeat(1000), ""),
    ];
    for (name, description, keys, prompt, finding) in rows {
        let expected = if finding.is_empty() { &[][..] } else { &[finding] };
        expect(&[(".claude/agents/a.md", &subagent(name, description, keys, prompt))], expected);
    }
}

#[test]
fn descriptions_from_one_mould_do_not_overlap() {
    let writer =
        |name, subject| subagent(name, &format!("Writes unit tests for new {subject} code paths."), "", "");
    expect(
        &[
            (".claude/agents/a.md", &writer("go-tests", "Go")),
            (".claude/agents/b.md", &writer("rust-tests", "Rust")),
            (".claude/agents/c.md", &writer("tester", "Rust")),
        ],
        &["warning overlap agents/c.md:3"],
    );
}

#[test]
fn a_mark_and_crlf_change_nothing() {
    let text =
        format!("\u{feff}{}", subagent("a", "Use for: tags.", "tools: Raed", "").replace('\n', "\r\n"));
    let repo = Repo::new(&[(".claude/agents/a.md", &text)]);
    let expected = ["error unknown-tool agents/a.md:4", "note not-portable agents/a.md:3"];
    assert_eq!(findings(&repo, &["--select", "agent"]), expected);
}
