//! `context/missing`: no instructions at all, or none on a library whose majors differ sharply.

use super::super::stack;
use super::Check;
use crate::model::Finding;

pub fn run(check: &Check) -> Vec<Finding> {
    if !check.workspace.targets().iter().any(String::is_empty) || check.scan.files.is_empty() {
        return Vec::new();
    }
    let finding = if check.instructions.files.is_empty() { no_file(check) } else { no_library(check) };
    finding.into_iter().collect()
}

/// It is shown on a file that stays where it is, so that it never looks new.
fn no_file(check: &Check) -> Option<Finding> {
    let anchors =
        ["pyproject.toml", "package.json", "setup.py", "setup.cfg", "requirements.txt", "README.md"];
    let path = anchors
        .into_iter()
        .find(|path| check.workspace.has_file(path))
        .filter(|_| check.instructions.problems.is_empty())?;
    let text = check.workspace.read(path).ok()?.text;
    let message =
        "this project has no instruction file for assistants; `oldhabits context --write` starts one";
    Some(Finding::on_line(check.rule, path, &text, 1, "file", message.to_owned()))
}

fn no_library(check: &Check) -> Option<Finding> {
    let file = check.files().find(|file| file.scope.is_everything() && !file.on_demand)?;
    let texts: Vec<String> = check.instructions.files.iter().map(|file| file.text.to_lowercase()).collect();
    let omitted = stack::used(check.workspace).into_iter().filter(|used| {
        used.library.differs_sharply && !texts.iter().any(|text| text.contains(used.library.word()))
    });
    let names: Vec<String> = omitted.map(|used| used.to_string()).collect();
    let message = format!(
        "no instruction names {}, so an assistant may write for another major version",
        names.join(" or ")
    );
    (!names.is_empty()).then(|| check.finding(file, 1, "libraries", message))
}
