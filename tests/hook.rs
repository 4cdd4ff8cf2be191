//! `oldhabits hook`.

mod common;

use common::{Repo, Run};
use serde_json::{Value, json};

const OLD: &str = "export const a = (window as any).a;\n";
const NEW: &str = "export const b = (window as any).b;\n";
const SETTINGS: &str = ".claude/settings.json";

fn edited(repo: &Repo, path: &str, inserted: &str) -> Run {
    let input = json!({ "file_path": repo.root().join(path), "old_string": "", "new_string": inserted });
    let event = json!({ "hook_event_name": "PostToolUse", "tool_name": "Edit", "cwd": repo.root(), "tool_input": input });
    repo.run_with_input(&["hook"], &event.to_string())
}

fn told(run: &Run) -> String {
    assert_eq!((run.code, &run.json()["hookSpecificOutput"]["hookEventName"]), (0, &json!("PostToolUse")));
    run.json()["hookSpecificOutput"]["additionalContext"].as_str().expect("a text").to_owned()
}

#[track_caller]
fn assert_silent(run: &Run) {
    assert_eq!((run.code, run.stdout.as_str(), run.stderr.as_str()), (0, "", ""));
}

#[test]
fn it_tells_only_of_what_is_new_in_that_file() {
    let repo = Repo::new(&[("a.ts", OLD), (".gitignore", "ignored.ts\n")]);
    repo.commit("2026-01-05");
    repo.write("other.ts", NEW);
    repo.write("ignored.ts", NEW);
    repo.write("a.ts", format!("\n\n{OLD}"));
    assert_silent(&edited(&repo, "a.ts", OLD));
    assert_silent(&edited(&repo, "ignored.ts", NEW));
    repo.write("a.ts", format!("{NEW}\n{OLD}"));
    let text = told(&edited(&repo, "a.ts", NEW));
    assert!(
        text.contains("- line 1:") && !text.contains("line 3") && text.contains("The right form"),
        "{text}"
    );
}

#[test]
fn without_a_commit_it_judges_the_inserted_text() {
    let repo = Repo::new(&[("a.ts", &format!("{OLD}{NEW}"))]);
    let text = told(&edited(&repo, "a.ts", NEW));
    assert!(text.contains("- line 2:") && !text.contains("line 1"), "{text}");
}

#[test]
fn it_covers_components_and_stays_short() {
    let repo = Repo::new(&[("keep", "")]);
    repo.commit("2026-01-05");
    repo.write(".claude/agents/a.md", "---\nname: a\n---\n");
    assert!(told(&edited(&repo, ".claude/agents/a.md", "")).contains("agent/not-loaded"));
    repo.write("big.ts", NEW.repeat(500));
    let text = told(&edited(&repo, "big.ts", ""));
    assert!(text.len() < 10_000 && text.contains("490 more"), "{text}");
}

#[test]
fn nothing_blocks_the_assistant() {
    let repo = Repo::new(&[("a.ts", NEW)]);
    let read = json!({ "tool_name": "Read", "tool_input": { "file_path": "a.ts" } }).to_string();
    for event in
        ["", "{", "[]", "null", r#"{"tool_input": 3}"#, r#"{"tool_input": {"file_path": "gone.py"}}"#, &read]
    {
        let run = repo.run_with_input(&["hook"], event);
        assert_eq!((run.code, run.stdout.as_str()), (0, ""), "{event}");
    }
    repo.write("oldhabits.toml", "selct = 1\n");
    let broken = edited(&repo, "a.ts", NEW);
    assert!(broken.code == 1 && broken.stderr.contains("selct"), "{broken:?}");
}

#[test]
fn install_only_inserts_and_only_once() {
    let other = r#"{"matcher": "Bash", "hooks": [{"type": "command", "command": "true"}]}"#;
    let starts = [
        "{}".to_owned(),
        "\u{feff}{\r\n\t\"z\": 1.50,\r\n\t\"a\": \"\\u00e9\"\r\n}\r\n".to_owned(),
        format!("{{\n    \"hooks\": {{\"Stop\": []}},\n    \"x\": [{other}]\n}}\n"),
        format!(r#"{{"hooks": {{"PostToolUse": [{other}]}}}}"#),
    ];
    for before in starts {
        let repo = Repo::new(&[(SETTINGS, &before)]);
        assert_eq!(repo.run(&["hook", "--install"]).code, 0);
        let after = repo.read(SETTINGS);
        let same_start = before.bytes().zip(after.bytes()).take_while(|(a, b)| a == b).count();
        assert!(after.ends_with(&before[same_start..]), "{after}");
        let settings: Value = serde_json::from_str(after.trim_start_matches('\u{feff}')).unwrap();
        let group = settings["hooks"]["PostToolUse"].as_array().unwrap().last().unwrap();
        assert_eq!(group["hooks"][0]["command"], "oldhabits hook");
        assert!(repo.run(&["hook", "--install"]).stdout.contains("already"));
        assert_eq!(repo.read(SETTINGS), after);
        assert_eq!(repo.findings(&["--select", "agent"]), [""; 0]);
    }
}

#[test]
fn install_leaves_unreadable_settings_alone() {
    for broken in ["{\"a\": 1,}", "// why\n{}", "[]", r#"{"hooks": []}"#, r#"{"hooks": {"PostToolUse": {}}}"#]
    {
        let repo = Repo::new(&[(SETTINGS, broken)]);
        let run = repo.run(&["hook", "--install"]);
        assert!(run.code == 2 && run.stderr.contains(SETTINGS), "{run:?}");
        assert_eq!(repo.read(SETTINGS), broken);
    }
}
