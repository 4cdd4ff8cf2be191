//! Finds a test of a report in the source.

use super::runs::{History, Runner};
use crate::link::{Linker, Value, path_matches};
use crate::rules::test::suite::{Block, Role, tests_in};
use crate::syntax::Language;
use crate::workspace::paths;

pub fn find<'a>(linker: &'a Linker<'a>, history: &History) -> Option<Block<'a>> {
    let files = linker.tests_under("");
    match history.runner {
        Some(Runner::Pytest) => python(linker, &files, history),
        Some(_) => script(linker, &files, history),
        None => script(linker, &files, history).or_else(|| python(linker, &files, history)),
    }
}

/// The titles of a test's suites, or the names of its classes, and then its own.
pub fn titles<'a>(linker: &'a Linker<'a>, test: Block<'a>) -> Vec<String> {
    let title = |outer| match Block::of(linker, outer) {
        Some(suite) => {
            (suite.role == Role::Suite && suite.node.argument(0) != suite.callback()).then(|| suite.title())
        }
        None => outer.name().filter(|_| outer.is("class_definition")).map(str::to_owned),
    };
    let mut titles: Vec<String> = test.node.ancestors().filter_map(title).collect();
    titles.reverse();
    titles.push(test.title());
    titles.iter().map(|title| title.replace("\\'", "'").replace("\\\"", "\"")).collect()
}

pub fn full_name<'a>(linker: &'a Linker<'a>, test: Block<'a>) -> String {
    titles(linker, test).join(if test.node.module.is_python() { "::" } else { " > " })
}

/// A reported name with a space between its titles, as the runners' filters see it.
pub fn spaced(name: &str) -> String {
    name.replace(" > ", " ").replace(" › ", " ")
}

/// A title with `*` for each `%s`, `$name` and `${…}`, which the runner fills in.
pub fn wildcards(title: &str) -> String {
    let mut pattern = String::new();
    let mut rest = title;
    while let Some(at) = rest.find(['%', '$']) {
        let after = &rest[at + 1..];
        let length = match after.chars().next() {
            Some('{') => after.find('}').map(|end| end + 1),
            Some('s' | 'd' | 'i' | 'f' | 'j' | 'o' | 'p' | '#') if rest[at..].starts_with('%') => Some(1),
            Some(c) if c.is_alphanumeric() && rest[at..].starts_with('$') => Some(
                after.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '.').unwrap_or(after.len()),
            ),
            _ => None,
        };
        pattern.push_str(&rest[..at + usize::from(length.is_none())]);
        pattern.push_str(if length.is_some() { "*" } else { "" });
        rest = &after[length.unwrap_or(0)..];
    }
    pattern + rest
}

/// The files that a report's path can mean, best first. Either may have more folders in front than the other.
fn matching<'f>(files: &[&'f str], reported: &str) -> Vec<&'f str> {
    let reported = reported.replace('\\', "/");
    let reported = reported.trim_start_matches("./").trim_start_matches("../");
    let ends_with = |long: &str, short: &str| {
        long.strip_suffix(short).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
    };
    let fits = |file: &&str| ends_with(file, reported) || ends_with(reported, file);
    if files.contains(&reported) {
        files.iter().copied().filter(|file| *file == reported).collect()
    } else {
        files.iter().copied().filter(fits).collect()
    }
}

/// The file, and the classes in it, of pytest's dotted `classname`.
pub fn python_place<'f, 'h>(files: &[&'f str], classname: &'h str) -> Vec<(&'f str, Vec<&'h str>)> {
    let parts: Vec<&str> = classname.split('.').collect();
    let places = (1..=parts.len()).rev().flat_map(|end| {
        let classes = parts[end..].to_vec();
        matching(files, &format!("{}.py", parts[..end].join("/")))
            .into_iter()
            .map(move |file| (file, classes.clone()))
    });
    places.collect()
}

fn python<'a>(linker: &'a Linker<'a>, files: &[&str], history: &History) -> Option<Block<'a>> {
    let name = history.key.name.split('[').next()?;
    let in_file = |(file, classes): (&str, Vec<&str>)| {
        let module = linker.module(file)?;
        let member = |owner: Value<'a>, name: &str| linker.member(&owner, name);
        // The test may be inherited from a class in another file.
        match classes.into_iter().chain([name]).try_fold(Value::Module(module), member)? {
            Value::Function(function) => Some(Block { role: Role::Test, node: function }),
            _ => None,
        }
    };
    choose(python_place(files, &history.key.classname).into_iter().filter_map(in_file).collect(), history)
}

fn script<'a>(linker: &'a Linker<'a>, files: &[&str], history: &History) -> Option<Block<'a>> {
    let mut name = spaced(&history.key.name);
    if let Some(rest) = name.strip_prefix(&format!("[{}] ", history.key.project)) {
        name = rest.to_owned();
    }
    let named = [&history.file, &history.key.classname].into_iter().find(|file| Language::of(file).is_some());
    let candidates = match named {
        Some(file) => matching(files, file),
        // Jest names no file. Most words of a name are in the source, even where a table fills some in.
        None => {
            let words: Vec<&str> = name.split(' ').collect();
            let holds_most =
                |text: String| 2 * words.iter().filter(|word| text.contains(**word)).count() >= words.len();
            let scripts = files
                .iter()
                .copied()
                .filter(|file| Language::of(file).is_some_and(|it| it != Language::Python));
            scripts.filter(|file| linker.text(file).is_some_and(holds_most)).collect()
        }
    };
    let modules = candidates.into_iter().filter_map(|file| linker.module(file));
    let tests: Vec<(Block, String)> = (modules.flat_map(|module| tests_in(linker, module.root())))
        .map(|test| (test, spaced(&titles(linker, test).join(" "))))
        .collect();
    let has_words = |title: &str| wildcards(title).contains(char::is_alphabetic);
    let closeness = |test: Block, title: &str| {
        let own = wildcards(&test.title());
        match () {
            () if title == name || title == format!("{} {name}", history.key.classname) => Some(0),
            () if has_words(title) && path_matches(&wildcards(title), &name) => Some(1),
            // A suite may be titled by a variable, so at last the test's own title has to do.
            () => {
                (named.is_some() && has_words(&own) && path_matches(&format!("* {own}"), &format!(" {name}")))
                    .then_some(2)
            }
        }
    };
    let fitting: Vec<(u8, Block)> =
        tests.iter().filter_map(|(test, title)| Some((closeness(*test, title)?, *test))).collect();
    let closest = fitting.iter().map(|(closeness, _)| *closeness).min()?;
    choose(fitting.into_iter().filter(|it| it.0 == closest).map(|(_, test)| test).collect(), history)
}

/// The only candidate, or the one whose file a stack trace names. A guess between files would mislead.
fn choose<'a>(tests: Vec<Block<'a>>, history: &History) -> Option<Block<'a>> {
    let path = |test: &Block<'a>| test.node.module.path.as_str();
    let only = |tests: Vec<Block<'a>>| {
        tests.first().copied().filter(|first| tests.iter().all(|it| path(it) == path(first)))
    };
    let named =
        |name: fn(&str) -> &str| tests.iter().copied().filter(|it| history.says(name(path(it)))).collect();
    only(tests.clone()).or_else(|| only(named(|path| path))).or_else(|| only(named(paths::file_name)))
}
