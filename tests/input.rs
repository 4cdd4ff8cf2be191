//! Which files are read, and that they are read right however they were saved.

mod common;

use common::{Repo, places};

const CAST: &str = "export const a = b as any;\n";

/// The files with a cast that a scan with these arguments reports.
fn scanned(repo: &Repo, args: &[&str]) -> Vec<String> {
    let findings = repo.findings(&[&["--select", "ts/as-any"], args].concat());
    findings.iter().map(|it| it.trim_start_matches("ts/as-any ").trim_end_matches(":1").to_owned()).collect()
}

fn with_casts(paths: &str) -> Repo {
    Repo::new(&Vec::from_iter(paths.split_whitespace().map(|path| (path, CAST))))
}

#[test]
fn ignore_files_count_with_or_without_git() {
    let repo = with_casts("a.ts logs/a.ts lib/b.tmp.ts lib/keep.tmp.ts lib/old/c.ts .hidden/d.ts");
    repo.write(".gitignore", "\u{feff}logs/\r\n*.tmp.ts\r\n");
    repo.write("lib/.gitignore", "!keep.tmp.ts\n");
    repo.write("lib/.ignore", "/old\n");
    for _ in ["without git", "with git"] {
        assert_eq!(scanned(&repo, &[]), [".hidden/d.ts", "a.ts", "lib/keep.tmp.ts"]);
        assert_eq!(scanned(&repo, &["lib"]), ["lib/keep.tmp.ts"]);
        assert_eq!(scanned(&repo, &["logs", "lib/b.tmp.ts"]), ["lib/b.tmp.ts", "logs/a.ts"]);
        repo.git(&["init", "-q"]);
    }
}

#[test]
fn environments_and_build_output_are_skipped_but_not_their_namesakes() {
    let repo = with_casts(
        "node_modules/x/a.ts tools/lib/a.ts dist/a.ts build/lib/a.ts .next/a.ts src/build/a.ts env/a.ts",
    );
    repo.write("tools/pyvenv.cfg", "");
    assert_eq!(scanned(&repo, &[]), ["env/a.ts", "src/build/a.ts"]);
}

#[test]
fn generated_and_vendored_files_are_read_on_request() {
    let repo = with_casts("a.ts api.gen.ts third_party/b.ts");
    repo.write("c.ts", format!("/* @generated */ {CAST}"));
    assert_eq!(scanned(&repo, &[]), ["a.ts"]);
    assert_eq!(scanned(&repo, &["--include-generated"]).len(), 4);
}

#[test]
fn gitattributes_mark_files_as_generated_or_vendored() {
    let repo = with_casts("a.ts sdk/b.ts sdk/own.ts sdk/extra/c.ts lib/d.ts generated-types.ts");
    assert_eq!(scanned(&repo, &[]).len(), 5);
    repo.write(
        ".gitattributes",
        "* text=auto\nsdk/** linguist-generated=true\nsdk/own.ts -linguist-generated\nlib/* -diff linguist-vendored\n",
    );
    repo.write("sdk/extra/.gitattributes", "*.ts linguist-generated=false\n");
    assert_eq!(scanned(&repo, &[]), ["a.ts", "sdk/extra/c.ts", "sdk/own.ts"]);
    assert_eq!(scanned(&repo, &["--include-generated"]).len(), 6);
}

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    let files = [
        ("a.py", "# café\nfrom typing import Optional\ncafé: Optional[int] = None\n"),
        ("a.ts", "// café\nexport const café = b as any;\n"),
        ("pyproject.toml", "# café\n[project]\nrequires-python = '>=3.8'\n"),
        ("oldhabits.toml", "# café\nselect = ['py/optional-union', 'ts/as-any']\n"),
    ];
    let ways: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let repo = Repo::new(&files);
    let clean = repo.scan(&[]);
    assert_eq!(places(&clean), ["py/optional-union a.py:3", "ts/as-any a.ts:2"]);
    for (index, save) in ways.iter().enumerate() {
        files.iter().for_each(|(path, text)| repo.write(path, save(text)));
        assert_eq!(repo.scan(&[]), clean, "way {index}");
    }
}

#[test]
fn a_coding_line_decides_the_columns() {
    let source =
        b"# -*- coding: shift_jis -*-\nfrom typing import Optional\n\x83\x5c: Optional[int] = None\n";
    let repo = Repo::new(&[]);
    repo.write("a.py", source);
    assert_eq!(repo.scan(&["--select", "py/optional-union"])["findings"][0]["column"], 4);
}

#[test]
fn hostile_manifests_are_problems_and_the_scan_goes_on() {
    let mut bomb = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n".to_owned();
    (1..12).for_each(|n| bomb += &format!("a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(9)));
    let nested = "[".repeat(100_000);
    let repo = Repo::new(&[
        ("a.ts", CAST),
        ("package.json", &nested),
        ("pnpm-workspace.yaml", &(bomb + "packages: *a11\n")),
        ("pyproject.toml", &format!("a = {nested}")),
    ]);
    let report = repo.scan(&["--select", "ts/as-any"]);
    assert_eq!(places(&report), ["ts/as-any a.ts:1"]);
    assert_eq!(report["problems"].as_array().unwrap().len(), 3, "{report}");
}

#[test]
fn paths_are_shown_from_the_current_folder_or_the_scanned_one() {
    let repo = with_casts("web/a.ts api/b.ts");
    repo.commit("2026-01-05");
    let from = |folder: &str, path: &str| {
        let mut command = repo.command(&["scan", path, "--select", "ts/as-any", "--format", "json"]);
        places(&common::finish(command.current_dir(repo.root().join(folder)), "").json())
    };
    assert_eq!(from("web", "."), ["ts/as-any a.ts:1"]);
    assert_eq!(from("web", "../api"), ["ts/as-any b.ts:1"]);
    assert_eq!(from("..", "repo/api"), ["ts/as-any repo/api/b.ts:1"]);
}

#[test]
fn a_missing_path_suggests_the_nearest() {
    let run = with_casts("source/orders.ts").run(&["scan", "sorce/order.ts"]);
    assert!(run.code == 2 && run.stderr.contains("did you mean `source/orders.ts`?"), "{run:?}");
}

#[test]
fn a_project_that_the_repository_ignores_stands_alone() {
    let repo = with_casts("scratch/other/a.ts");
    repo.write(".gitignore", "scratch/\n");
    repo.write("oldhabits.toml", "exclude = ['*.ts']\n");
    repo.write("scratch/other/package.json", "{}");
    repo.commit("2026-01-05");
    assert_eq!(scanned(&repo, &["scratch/other"]), ["scratch/other/a.ts"]);
}

#[test]
fn a_repository_in_the_home_folder_claims_no_project() {
    let repo = with_casts("work/a.ts");
    repo.write("oldhabits.toml", "exclude = ['*.ts']\n");
    repo.commit("2026-01-05");
    let mut command = repo.command(&["scan", "--select", "ts/as-any", "--format", "json"]);
    command.current_dir(repo.root().join("work")).env("HOME", repo.root()).env("USERPROFILE", repo.root());
    assert_eq!(places(&common::finish(&mut command, "").json()), ["ts/as-any a.ts:1"]);
}

#[test]
fn worktrees_and_submodules_are_read_once_on_disk_and_in_history() {
    let library = with_casts("b.ts");
    library.commit("2026-01-05");
    let repo = with_casts("a.ts");
    repo.commit("2026-01-05");
    repo.git(&[
        "-c",
        "protocol.file.allow=always",
        "submodule",
        "add",
        "-q",
        library.root().to_str().unwrap(),
        "lib",
    ]);
    repo.commit("2026-01-06");
    repo.git(&["worktree", "add", "-q", "trees/second"]);
    assert_eq!(scanned(&repo, &[]), ["a.ts", "lib/b.ts"]);
    assert_eq!(scanned(&repo, &["trees/second"]), ["trees/second/a.ts"]);
    for path in [".", "lib", "trees/second"] {
        assert_eq!(repo.run(&["check", path, "--since", "HEAD", "--select", "ts/as-any"]).code, 0, "{path}");
    }
}

#[test]
fn history_follows_a_rename_and_counts_from_head() {
    let repo = with_casts("a.ts");
    repo.commit("2020-01-01");
    repo.git(&["mv", "a.ts", "b.ts"]);
    repo.commit("2020-01-31");
    assert_eq!(repo.scan(&["--select", "ts/as-any"])["findings"][0]["factors"]["commits"], 0.5);
}

#[cfg(unix)]
mod unix {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::Command;

    use super::*;

    #[test]
    fn links_and_pipes_neither_hang_nor_lead_out() {
        let repo = with_casts("src/a.ts");
        let outside = with_casts("secret.ts");
        let link = |target: &std::path::Path, name: &str| symlink(target, repo.root().join(name)).unwrap();
        link(&outside.root(), "out");
        link(&outside.root().join("secret.ts"), "out.ts");
        link("loop.ts".as_ref(), "loop.ts");
        link("..".as_ref(), "src/up");
        link("src/a.ts".as_ref(), "twin.ts");
        repo.commit("2026-01-05");
        assert!(
            Command::new("mkfifo")
                .args(["pipe.ts", ".gitignore"])
                .current_dir(repo.root())
                .status()
                .unwrap()
                .success()
        );
        let report = repo.scan(&["--select", "ts/as-any"]);
        assert_eq!(places(&report), ["ts/as-any src/a.ts:1"]);
        let problems = report["problems"].as_array().unwrap().iter().map(|it| it["path"].as_str().unwrap());
        assert_eq!(problems.collect::<Vec<_>>(), ["loop.ts", "out.ts", "pipe.ts"]);
        assert_eq!(scanned(&repo, &["out.ts"]), [""; 0]);
        assert_eq!(scanned(&repo, &["twin.ts"]), ["src/a.ts"]);
        assert_eq!(
            repo.run(&["trend", "--select", "ts/as-any", "--format", "json"]).json()["points"][0]["total"],
            1
        );
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn any_name_can_be_scanned_and_followed_through_history() {
        use std::os::unix::ffi::OsStrExt;
        let repo = Repo::new(&[("my café/a b.ts", CAST), ("line\nbreak.ts", CAST)]);
        repo.write(std::ffi::OsStr::from_bytes(b"caf\xe9/a.ts"), CAST);
        repo.write(std::ffi::OsStr::from_bytes(b"caf\xe8/a.ts"), CAST);
        repo.write(format!("{}a.ts", "d/".repeat(400)), CAST);
        repo.commit("2026-01-05");
        assert_eq!(scanned(&repo, &[]).len(), 5);
        let report =
            repo.run(&["check", "--since", "HEAD", "--select", "ts/as-any", "--format", "json"]).json();
        assert_eq!(report["summary"]["known"], 5);
    }

    #[test]
    fn git_runs_no_program_that_the_repository_names() {
        let repo = with_casts("a.ts");
        repo.write(".gitattributes", "* filter=own diff=own\n");
        repo.write("CLAUDE.md", "- Never use `as any`.\n");
        repo.commit("2026-01-05");
        repo.write("a.ts", CAST.repeat(30));
        repo.commit("2026-01-12");
        let (program, trace) = (repo.root().join("../program"), repo.root().join("../trace"));
        fs::write(&program, format!("#!/bin/sh\ntouch '{}'\n", trace.display())).unwrap();
        fs::set_permissions(&program, fs::Permissions::from_mode(0o755)).unwrap();
        let keys = "core.fsmonitor core.pager filter.own.clean filter.own.smudge diff.own.textconv diff.external gpg.program";
        for key in keys.split(' ') {
            repo.git(&["config", key, program.to_str().unwrap()]);
        }
        repo.git(&["config", "log.showSignature", "true"]);
        for args in [&["scan"][..], &["check", "--since", "HEAD"], &["trend"]] {
            assert_eq!(repo.run(args).code, 0, "{args:?}");
        }
        assert!(!trace.exists());
        repo.git(&["status"]);
        assert!(trace.exists(), "git itself would have run it");
    }

    #[test]
    fn a_write_keeps_the_mode_and_follows_only_links_within_the_repository() {
        let repo = with_casts("a.ts");
        repo.commit("2026-01-05");
        let write =
            |path: &str| repo.run(&["scan", "--select", "ts/as-any", "--format", "json", "--output", path]);
        assert_eq!(write("new/folder/report.json").code, 0);
        let report = repo.root().join("new/folder/report.json");
        fs::write(&report, "").unwrap();
        fs::set_permissions(&report, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&report, repo.root().join("inside")).unwrap();
        assert_eq!(write("inside").code, 0);
        assert!(repo.root().join("inside").is_symlink() && repo.read("inside").contains("ts/as-any"));
        assert_eq!(report.metadata().unwrap().permissions().mode() & 0o777, 0o640);
        symlink("../elsewhere", repo.root().join("outside")).unwrap();
        assert_eq!(write("outside").code, 2);
        assert!(!repo.root().join("../elsewhere").exists());
        assert!(write("/dev/stdout").stdout.contains("ts/as-any"));
        assert_eq!([write("/dev/null").code, write("new").code], [0, 2]);
    }
}
