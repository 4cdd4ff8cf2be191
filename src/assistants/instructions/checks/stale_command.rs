//! `context/stale-command`: a script, make target or just recipe that is gone.

use std::cell::LazyCell;

use super::super::document::{Block, Kind};
use super::super::files::InstructionFile;
use super::super::language::Attitude;
use super::super::passages;
use super::super::tasks::{Recipes, Tool};
use super::stale_path::is_placeholder;
use super::{Check, has_word};
use crate::model::{Finding, nearest};
use crate::workspace::manifests::{self, Manifest};
use crate::workspace::paths;

/// The commands that pnpm and Yarn have of their own.
const BUILT_IN: &str = "access add approve-builds audit autoclean bin c cache cat-file catalog check ci clean-install config \
    constraints create dedupe deploy dlx doctor env exec explain fetch global help i import info init install \
    install-test it licenses link list ll ln login logout ls m multi node npm outdated owner pack patch patch-commit \
    patch-remove pkg plugin policies prune publish rb rebuild recursive remove rm root search self-update server set \
    setup stage start store tag un uninstall unlink unplug up update upgrade upgrade-interactive version versions view \
    whoami why workspace workspaces";
/// Programs whose package has another name.
const PROGRAMS: &str =
    "tsc tsx ng nest nuxi sb changeset playwright biome ava cdk sls rn vsce lhci dotenv commitlint";
/// In an untyped fence, `make sure` and `just run` are English.
const ENGLISH: &str =
    "sure it a an the this that them your changes use do be target command recipe script task name";
/// A sentence with one of these does not say that the command exists.
const DOUBTS: &str = "no not never don't avoid removed renamed formerly was were old e.g example instead ❌";

const HEDGES: [&str; 4] = ["if configured", "if available", "if present", "if it exists"];

/// A command's claim that a name exists.
struct Call<'a> {
    runner: Runner,
    name: &'a str,
    /// From `cd`, `-C` or `--prefix`.
    folder: Option<&'a str>,
    /// From `--filter` or `--workspace`.
    package: Option<&'a str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Runner {
    Recipe(Tool),
    /// `npm run`, which runs only scripts.
    Script,
    /// `pnpm x`, which runs a dependency's program too.
    ScriptOrProgram,
    /// `python x.py`, `./x.sh`.
    File,
}

pub fn run(check: &Check) -> Vec<Finding> {
    let make = LazyCell::new(|| Tool::Make.recipes(check.workspace));
    let just = LazyCell::new(|| Tool::Just.recipes(check.workspace));
    let mut findings = Vec::new();
    for (file, block) in
        check.files().flat_map(|file| file.document.blocks.iter().map(move |block| (file, block)))
    {
        let mut folder = None;
        for (offset, line) in command_lines(block) {
            // A `cd` holds to the end of its paragraph in a fence, and only within its own span in prose.
            folder = folder.filter(|_| block.is_code() && !line.trim().is_empty());
            let calls = calls(line, &mut folder);
            // In a list of `cd x && …` lines, each starts afresh.
            folder = folder.filter(|_| !line.contains("&&") || !line.contains("cd "));
            for call in calls {
                let fault = match call.runner {
                    Runner::Recipe(Tool::Make) => recipe_fault(check, file, &call, Tool::Make, &make),
                    Runner::Recipe(Tool::Just) => recipe_fault(check, file, &call, Tool::Just, &just),
                    Runner::Script | Runner::ScriptOrProgram => script_fault(check, file, &call),
                    Runner::File => file_fault(check, file, &call),
                };
                if let Some(message) = fault.filter(|_| is_meant(file, block, offset)) {
                    findings.push(check.finding(file, block.line_at(offset), call.name, message));
                }
            }
        }
    }
    findings
}

fn command_lines(block: &Block) -> Vec<(usize, &str)> {
    match &block.kind {
        Kind::Code(language)
            if ["", "bash", "sh", "shell", "zsh", "console", "fish"].contains(&language.as_str()) =>
        {
            let starts = [0].into_iter().chain(block.text.match_indices('\n').map(|(at, _)| at + 1));
            starts.zip(block.text.lines()).collect()
        }
        _ => block.spans().collect(),
    }
}

fn is_meant(file: &InstructionFile, block: &Block, offset: usize) -> bool {
    let is_warned_of =
        passages::frame(&file.document, block, 0).is_some_and(|frame| frame.attitude == Attitude::Against);
    let mut lines =
        block.text[..offset].lines().next_back().into_iter().chain(block.text[offset..].lines().next());
    let is_hedged = lines.any(|line| HEDGES.iter().any(|hedge| line.contains(hedge)));
    !is_warned_of
        && !is_hedged
        && (block.is_code()
            || !has_word(&block.words_before(offset), DOUBTS)
                && !has_word(&block.words_around(offset), "removed renamed gone"))
}

fn calls<'a>(line: &'a str, folder: &mut Option<&'a str>) -> Vec<Call<'a>> {
    let line =
        line.trim_start().trim_start_matches("$ ").split(" #").next().filter(|line| !line.starts_with('#'));
    let mut calls = Vec::new();
    for command in split_unquoted(line.unwrap_or_default(), |c| matches!(c, '&' | ';' | '|')) {
        let words =
            split_unquoted(command, char::is_whitespace).map(|word| word.trim_matches(['"', '\'', '(', ')']));
        let words: Vec<&str> =
            words.skip_while(|word| word.contains('=') || matches!(*word, "sudo" | "time")).collect();
        match words.as_slice() {
            ["cd", target, ..] => *folder = Some(target),
            ["make", targets @ ..]
                if !targets
                    .iter()
                    .any(|word| word.starts_with('-') || has_word(word, ENGLISH) && !word.contains('-')) =>
            {
                let targets = targets.iter().take_while(|word| !word.contains(['<', '>', '[']));
                calls.extend(targets.filter_map(|target| call("make", &[target], *folder)));
            }
            [program, arguments @ ..] => calls.extend(call(program, arguments, *folder)),
            [] => {}
        }
    }
    calls.retain(|call| {
        !is_placeholder(call.name)
            && !call.name.contains('[')
            && !has_word(call.name, ENGLISH) | call.name.contains([':', '-', '/'])
    });
    calls
}

fn split_unquoted(text: &str, is_break: fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut quote = None;
    let parts = text.split(move |c| {
        if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
            quote = quote.xor(Some(c));
        }
        quote.is_none() && is_break(c)
    });
    parts.filter(|part| !part.is_empty())
}

fn call<'a>(program: &'a str, arguments: &[&'a str], mut folder: Option<&'a str>) -> Option<Call<'a>> {
    let (mut package, mut plain, mut words) = (None, Vec::new(), arguments.iter().copied());
    while let Some(word) = words.next().filter(|word| *word != "--") {
        let (flag, value) = word.split_once('=').map_or((word, None), |(flag, value)| (flag, Some(value)));
        let is_named = program != "npm" && plain.iter().any(|word| *word != "run");
        match flag {
            _ if is_named => break,
            "-C" | "--dir" | "--prefix" | "--cwd" => folder = value.or_else(|| words.next()),
            "--filter" | "-F" | "--workspace" => package = value.or_else(|| words.next()),
            "-w" if program == "npm" => package = value.or_else(|| words.next()),
            "workspace" if program == "yarn" => package = words.next(),
            "-r" | "-w" | "-s" | "--silent" | "--recursive" => {}
            // An unknown flag may take a value.
            _ if flag.starts_with('-') && plain.len() < 2 => return None,
            _ if flag.starts_with('-') || value.is_some() => {}
            _ => plain.push(word),
        }
    }
    let is_file = |name: &str| {
        name.contains('/') && matches!(paths::extension(name), "py" | "sh" | "js" | "mjs" | "cjs" | "ts")
    };
    let (runner, name) = match (program, plain.as_slice()) {
        ("uv" | "poetry", ["run", "python"]) => return call("python", arguments.get(2..)?, folder),
        ("python" | "python3" | "bash" | "sh" | "node" | "tsx", [name, ..])
        | ("uv" | "bun", ["run", name, ..])
            if is_file(name) =>
        {
            (Runner::File, *name)
        }
        // Alone, `./index.js` is a module.
        _ if program.starts_with("./")
            && is_file(program)
            && (!arguments.is_empty() || matches!(paths::extension(program), "sh" | "py")) =>
        {
            (Runner::File, program)
        }
        ("make", [name, ..]) => (Runner::Recipe(Tool::Make), *name),
        ("just", [name, ..]) => (Runner::Recipe(Tool::Just), name.split("::").next()?),
        ("npm" | "pnpm", ["run" | "run-script", name, ..]) | ("npm", [name @ "test", ..]) => {
            (Runner::Script, *name)
        }
        ("yarn" | "bun", ["run", name, ..]) => (Runner::ScriptOrProgram, *name),
        ("pnpm" | "yarn", [name, ..])
            if *name != "run" && !BUILT_IN.split_whitespace().any(|word| word == *name) =>
        {
            (Runner::ScriptOrProgram, *name)
        }
        _ => return None,
    };
    let is_name = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, ':' | '-' | '_'))
        && !name.ends_with([':', '-']);
    (is_name || runner == Runner::File).then_some(Call { runner, name, folder, package })
}

/// The folder that a command names, if it exists.
fn named_folder(check: &Check, file: &InstructionFile, call: &Call) -> Option<String> {
    let mut folders =
        paths::upwards(&file.scope.folder).filter_map(|base| paths::normalize(base, call.folder?));
    folders.find(|folder| !folder.is_empty() && check.workspace.has_dir(folder))
}

/// Readers are often somewhere else than the file, so without a `cd` any Makefile will do.
fn recipe_fault(
    check: &Check,
    file: &InstructionFile,
    call: &Call,
    tool: Tool,
    all: &[Recipes],
) -> Option<String> {
    let folder = named_folder(check, file, call);
    let in_folder: Vec<&Recipes> = all
        .iter()
        .filter(|recipes| tool == Tool::Make && Some(paths::parent(&recipes.path)) == folder.as_deref())
        .collect();
    let candidates = if in_folder.is_empty() { all.iter().collect() } else { in_folder };
    let is_elsewhere = call.folder.is_some() && folder.is_none();
    if is_elsewhere || candidates.iter().any(|recipes| recipes.is_open || recipes.names.contains(call.name)) {
        return None;
    }
    let Some(own) = candidates.iter().max_by_key(|recipes| {
        (paths::shared_depth(&recipes.path, &file.path), usize::MAX - recipes.path.len())
    }) else {
        return (tool == Tool::Make && check.was_removed("Makefile"))
            .then(|| "the Makefile is gone".to_owned());
    };
    let noun = if tool == Tool::Make { "target" } else { "recipe" };
    Some(format!("{} has no {noun} `{}`{}", own.path, call.name, suggestion(call.name, &own.names)))
}

fn script_fault(check: &Check, file: &InstructionFile, call: &Call) -> Option<String> {
    let all: Vec<&Manifest> = check
        .workspace
        .manifests()
        .into_iter()
        .filter(|it| it.kind == manifests::Kind::PackageJson)
        .collect();
    let folder = named_folder(check, file, call);
    let is_named = |manifest: &&&Manifest| match call.package.map(|package| package.trim_start_matches("./"))
    {
        Some(package) => {
            manifest.folder == package
                || manifest
                    .name
                    .as_deref()
                    .is_some_and(|name| name == package || paths::file_name(name) == package)
        }
        None => Some(&manifest.folder) == folder.as_ref(),
    };
    let named: Vec<&Manifest> = all.iter().filter(is_named).copied().collect();
    let candidates = if named.is_empty() { &all } else { &named };
    let is_elsewhere = call.folder.is_some() && folder.is_none();
    let is_program =
        call.runner == Runner::ScriptOrProgram && !call.name.contains(':') && is_program(&all, call.name);
    let is_unreadable =
        || check.workspace.problems().iter().any(|problem| problem.path.ends_with("package.json"));
    if candidates.is_empty()
        || is_elsewhere
        || is_program
        || candidates.iter().any(|it| it.scripts.contains_key(call.name))
        || is_unreadable()
    {
        return None;
    }
    let subject = named
        .first()
        .map_or("no package.json has a".to_owned(), |manifest| format!("{} has no", manifest.path));
    Some(format!(
        "{subject} script `{}`{}",
        call.name,
        suggestion(call.name, candidates.iter().flat_map(|it| it.scripts.keys()))
    ))
}

/// Whether a dependency may install a program of this name.
fn is_program(manifests: &[&Manifest], name: &str) -> bool {
    let is_task_word = matches!(
        name,
        "test"
            | "lint"
            | "format"
            | "build"
            | "dev"
            | "typecheck"
            | "generate"
            | "migrate"
            | "studio"
            | "e2e"
    );
    let names_it = |package: &str| {
        package == name
            || !is_task_word && package.split(['@', '/', '-']).any(|part| part == name)
            || paths::file_name(package) == name && !is_task_word
    };
    has_word(name, PROGRAMS)
        || manifests.iter().any(|manifest| {
            manifest.entry_points.contains_key(name)
                || manifest.dependencies.iter().any(|it| names_it(&it.package))
                || manifest.scripts.values().any(|body| {
                    body.split("&&").any(|command| command.split_whitespace().next() == Some(name))
                })
        })
}

fn file_fault(check: &Check, file: &InstructionFile, call: &Call) -> Option<String> {
    let (workspace, name) = (check.workspace, call.name.trim_start_matches("./"));
    let bases = named_folder(check, file, call)
        .into_iter()
        .chain(paths::upwards(&file.scope.folder).map(str::to_owned));
    let places: Vec<String> = bases.filter_map(|base| paths::normalize(&base, name)).collect();
    let is_there = places.iter().any(|path| workspace.has_file(path) || workspace.is_unseen(path))
        || workspace
            .files()
            .iter()
            .any(|path| path.strip_suffix(name).is_some_and(|rest| rest.ends_with('/')));
    let is_evident = |path: &String| {
        path.contains('/') && workspace.has_dir(paths::parent(path)) || check.was_removed(path)
    };
    (!is_there && places.iter().any(is_evident)).then(|| format!("there is no `{name}` to run"))
}

/// Only a slip, or a name with a word more or less: `dev:web` looks like `test:web`, and does another job.
fn suggestion<'a>(name: &str, names: impl IntoIterator<Item = &'a String>) -> String {
    let has_all = |long: &str, short: &str| {
        short.split([':', '-', '_']).all(|word| long.split([':', '-', '_']).any(|other| other == word))
    };
    let is_kindred = |other: &&str| {
        strsim::damerau_levenshtein(name, other) == 1 || has_all(name, other) || has_all(other, name)
    };
    nearest(name, names.into_iter().map(String::as_str).filter(is_kindred))
        .map_or(String::new(), |near| format!("; did you mean `{near}`?"))
}
