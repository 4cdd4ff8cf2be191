//! The command line: arguments, exit codes, streams and colour.

mod common;

use std::process::Stdio;

use common::Repo;

fn repo() -> Repo {
    Repo::new(&[("src/cart.ts", "export const total = (cart: object) => (cart as any).total;\n")])
}

#[test]
fn the_word_scan_may_be_left_out() {
    let repo = repo();
    let expected = repo.run(&["scan", "src", "--select", "ts", "--format", "json"]).stdout;
    assert!(expected.contains("ts/as-any"));
    for args in [
        &["src", "--select", "ts", "--format", "json"][..],
        &["--select", "ts", "--format", "json", "src"],
        &["--select=ts", "src", "--format=json"],
        &["--select", "ts", "scan", "src", "--format", "json"],
    ] {
        assert_eq!(repo.run(args).stdout, expected, "{args:?}");
    }
}

#[test]
fn a_mistake_exits_2_with_the_nearest_choice() {
    let repo = repo();
    for (args, cause, choice) in [
        (&["--select", "ts/as-anny"][..], "unknown rule `ts/as-anny`", "`ts/as-any`"),
        (&["--ignore", "as-any"], "unknown rule `as-any`", "`ts/as-any`"),
        (&["src/crat.ts"], "does not exist", "cart.ts"),
        (&["basline"], "basline", "baseline"),
        (&["--format", "jsno"], "jsno", "json"),
    ] {
        let run = repo.run(args);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{args:?}");
        assert!(run.stderr.contains(cause) && run.stderr.contains(choice), "{run:?}");
    }
}

#[test]
fn flags_overrule_the_configuration_and_a_narrower_name_a_wider() {
    let repo = repo();
    repo.write("oldhabits.toml", "ignore = [\"ts/as-any\"]\n");
    let reports = |args: &[&str]| repo.findings(args).contains(&"ts/as-any src/cart.ts:1".to_owned());
    assert!(!reports(&[]));
    assert!(reports(&["--select", "ts"]));
    assert!(reports(&["--extend-select", "ts/as-any"]));
    assert!(reports(&["--select", "ts/as-any", "--ignore", "ts"]));
    assert!(!reports(&["--select", "ts", "--ignore", "ts/as-any"]));
}

#[test]
fn colour_is_off_in_a_pipe_unless_asked_for() {
    let repo = repo();
    assert!(!repo.run(&[]).stdout.contains('\x1b'));
    assert!(repo.run(&["--color", "always"]).stdout.contains('\x1b'));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let repo = Repo::new(&[("a.ts", &"x = y as any;\n".repeat(2000))]);
    let mut command = repo.command(&["--format", "json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &b""[..]));
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let repo = Repo::from_fixture("legacy-shop");
    let scan = |threads| {
        repo.run(&["--select", "all", "--format", "json", "--no-cache", "--threads", threads]).stdout
    };
    assert!(scan("1").contains("py/legacy-query"));
    assert_eq!(scan("1"), scan("5"));
}

#[test]
fn one_file_gives_the_findings_that_the_whole_scan_gives_there() {
    let repo = Repo::from_fixture("legacy-shop");
    let whole = repo.scan(&["--ignore", "context"]);
    let all = whole["findings"].as_array().unwrap();
    let paths: std::collections::BTreeSet<&str> =
        all.iter().map(|finding| finding["path"].as_str().unwrap()).collect();
    assert!(paths.len() > 3);
    for path in paths {
        let expected: Vec<_> = all.iter().filter(|finding| finding["path"] == path).cloned().collect();
        assert_eq!(
            repo.scan(&["--ignore", "context", path])["findings"].as_array().unwrap(),
            &expected,
            "{path}"
        );
    }
}

#[test]
fn help_groups_the_commands_and_completions_know_them() {
    let repo = repo();
    let help = repo.run(&["--help"]).stdout;
    assert!(help.contains("Track it in CI:\n  baseline") && help.contains("Examples:"), "{help}");
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(repo.run(&["completions", shell]).stdout.contains("test-rules"), "{shell}");
    }
}
