//! `context/broken-import`: an `@path` that loads nothing.

use super::super::files::{IMPORT_DEPTH, InstructionFile};
use super::super::imports::Import;
use super::Check;
use crate::model::{Finding, Severity};
use crate::workspace::paths;

const PUNCTUATION: [char; 10] = ['.', ',', ':', ';', '!', '?', ')', ']', '"', '\''];
/// Without one of these, `@word` is more likely a person, a package or a decorator.
const ENDINGS: [&str; 12] =
    ["md", "mdx", "mdc", "txt", "rst", "json", "yaml", "yml", "toml", "py", "ts", "tsx"];

pub fn run(check: &Check) -> Vec<Finding> {
    let imports = check.files().flat_map(|file| file.imports.iter().map(move |import| (file, import)));
    let findings = imports.filter_map(|(file, import)| {
        let (reason, severity) = fault(check, file, import)?;
        let message = format!("`@{}` loads nothing: {reason}", import.written);
        Some(Finding { severity, ..check.finding(file, import.line, &import.written, message) })
    });
    findings.collect()
}

fn fault(check: &Check, file: &InstructionFile, import: &Import) -> Option<(String, Severity)> {
    let (workspace, usual) = (check.workspace, check.rule.severity);
    if let Some(target) = &import.target {
        let is_loaded = check.instructions.files.iter().any(|file| file.path == *target);
        let reason = format!("imports are followed over {IMPORT_DEPTH} hops, and this is one more");
        return (file.depth == IMPORT_DEPTH && !is_loaded).then_some((reason, usual));
    }
    let folder = paths::parent(&file.path);
    let exists =
        |written: &str| paths::normalize(folder, written).is_some_and(|path| workspace.has_file(&path));
    let bare = import.written.trim_end_matches(PUNCTUATION);
    if exists(bare) {
        let mark = &import.written[bare.len()..];
        // Only a colon and a comma are known for certain to break it.
        let severity = if mark.starts_with([':', ',']) { usual } else { Severity::Note };
        return Some((format!("the `{mark}` is taken as part of the path; put a space before it"), severity));
    }
    let mut ends = import.rest.match_indices(' ').map(|(at, _)| at).chain([import.rest.len()]).take(6);
    if let Some(end) = ends.find(|&end| {
        exists(format!("{}{}", import.written, &import.rest[..end]).trim_end_matches(PUNCTUATION))
    }) {
        let whole = format!("{}{}", import.written, &import.rest[..end]);
        return Some((
            format!("a space ends the path; rename `{whole}`, or escape the space with `\\`"),
            usual,
        ));
    }
    let path = paths::normalize(folder, bare)?;
    let is_path =
        ENDINGS.contains(&paths::extension(bare)) || bare.starts_with("./") || bare.starts_with("../");
    let is_local = workspace.is_unseen(&path) || bare.contains(".local.");
    let is_placeholder = bare.contains(['<', '{', '*', '$']) || bare.contains("path/to");
    // Source files are named this way to point at them. Loading each into every conversation would do harm.
    let is_source = matches!(paths::extension(bare), "py" | "ts" | "tsx");
    let ends_so =
        |file: &String| file.strip_suffix(bare).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'));
    if is_source && workspace.files().iter().any(ends_so) {
        return None;
    }
    if paths::normalize("", bare).is_some_and(|path| workspace.has_file(&path))
        && (is_path || bare.contains('/'))
    {
        let up = "../".repeat(paths::upwards(folder).count() - 1);
        return Some((format!("imports start from the importing file's folder; write `@{up}{bare}`"), usual));
    }
    (is_path && !is_local && !is_placeholder && !workspace.has_dir(&path))
        .then(|| (format!("there is no `{path}`"), usual))
}
