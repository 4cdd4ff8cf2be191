//! A scratch repository and a way to run the binary in it.
#![allow(dead_code, reason = "each test crate uses its own part of this")]

pub mod pages;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub struct Repo {
    scratch: TempDir,
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

impl Repo {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let repo = Self { scratch: TempDir::new().expect("a scratch folder") };
        fs::create_dir(repo.root()).expect("a repository folder");
        for (path, text) in files {
            repo.write(path, text);
        }
        repo
    }

    /// A copy of a folder under `fixtures/`.
    pub fn from_fixture(name: &str) -> Self {
        let repo = Self::new(&[]);
        let source = fixture(name);
        let mut folders = vec![source.clone()];
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(folder).expect("a fixture folder") {
                let path = entry.expect("a fixture entry").path();
                if path.is_dir() {
                    folders.push(path);
                } else {
                    let relative = path.strip_prefix(&source).expect("a path in the fixture");
                    repo.write(relative, fs::read(&path).expect("a fixture file"));
                }
            }
        }
        repo
    }

    pub fn root(&self) -> PathBuf {
        self.scratch.path().join("repo")
    }

    pub fn cache(&self) -> PathBuf {
        self.scratch.path().join("cache")
    }

    pub fn write(&self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.root().join(path);
        fs::create_dir_all(path.parent().expect("a parent folder")).expect("a folder");
        fs::write(path, content).expect("a written file");
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.root().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    pub fn remove(&self, path: &str) {
        fs::remove_file(self.root().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"));
    }

    /// The binary, or the one that `OLDHABITS` names, set to run in the repository with a cache of its own.
    pub fn command(&self, args: &[&str]) -> Command {
        let binary = std::env::var_os("OLDHABITS").unwrap_or_else(|| env!("CARGO_BIN_EXE_oldhabits").into());
        let mut command = Command::new(binary);
        command.args(args).current_dir(self.root()).env("OLDHABITS_CACHE_DIR", self.cache());
        for variable in ["GITHUB_STEP_SUMMARY", "GITHUB_ACTIONS", "CLICOLOR_FORCE", "NO_COLOR"] {
            command.env_remove(variable);
        }
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        finish(&mut self.command(args), "")
    }

    pub fn run_with_input(&self, args: &[&str], input: &str) -> Run {
        finish(&mut self.command(args), input)
    }

    /// The JSON report of `scan` with these extra arguments.
    pub fn scan(&self, args: &[&str]) -> Value {
        let run = self.run(&[&["scan", "--format", "json"], args].concat());
        assert_eq!(run.code, 0, "{run:?}");
        run.json()
    }

    /// Each finding of `scan` as `rule path:line`, sorted.
    pub fn findings(&self, args: &[&str]) -> Vec<String> {
        places(&self.scan(args))
    }

    pub fn git(&self, args: &[&str]) -> String {
        self.git_on("2026-01-05", args)
    }

    /// Commits everything, at noon of `date`, and returns the commit's id.
    pub fn commit(&self, date: &str) -> String {
        if !self.root().join(".git").exists() {
            self.git(&["init", "-q", "-b", "main"]);
        }
        self.git(&["add", "-A"]);
        self.git_on(date, &["commit", "-q", "--allow-empty", "-m", "Change"]);
        self.git(&["rev-parse", "HEAD"])
    }

    fn git_on(&self, date: &str, args: &[&str]) -> String {
        let time = format!("{date}T12:00:00Z");
        let mut command = Command::new("git");
        command.args(["-c", "user.name=test", "-c", "user.email=test@example.invalid"]).args(args);
        command.current_dir(self.root()).env("GIT_AUTHOR_DATE", &time).env("GIT_COMMITTER_DATE", &time);
        command
            .env("GIT_CONFIG_GLOBAL", self.scratch.path().join("gitconfig"))
            .env("GIT_CONFIG_NOSYSTEM", "1");
        let run = finish(&mut command, "");
        assert_eq!(run.code, 0, "git {args:?}: {run:?}");
        run.stdout.trim().to_owned()
    }
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

/// Each finding of a JSON report as `rule path:line`, sorted.
pub fn places(report: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().expect("a string").to_owned();
    let findings = report["findings"].as_array().expect("a list of findings");
    let mut places: Vec<String> =
        findings.iter().map(|f| format!("{} {}:{}", text(&f["rule"]), text(&f["path"]), f["line"])).collect();
    places.sort();
    places
}

pub fn finish(command: &mut Command, input: &str) -> Run {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().expect("a started program");
    // A program that does not read its input may have ended already.
    let _ = child.stdin.take().expect("a pipe").write_all(input.as_bytes());
    let output = child.wait_with_output().expect("an ended program");
    Run {
        code: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}
