//! What a Python file is for, judged by its path.

use super::names::is_in;

const SETTINGS: &str = "conf config configs configuration env environment settings";

/// Whether the file holds a program's settings: `settings.py`, `local_settings.py`, `config/production.py`.
pub fn is_settings(path: &str) -> bool {
    let (folder, stem) = folder_and_stem(path);
    let mut words = stem.split('_').filter(|word| !word.is_empty());
    is_in(SETTINGS, folder)
        || path.split('/').any(|part| part == "settings")
        || stem.starts_with("settings")
        || is_in(SETTINGS, stem.trim_start_matches('_'))
        || words.next_back().is_some_and(|last| is_in("conf config settings", last))
}

/// Whether the file is an example, or is run by a person or a tool at a terminal.
pub fn is_command(path: &str) -> bool {
    let (folder, stem) = folder_and_stem(path);
    is_in("__main__ fabfile hatch_build manage noxfile setup", stem)
        || stem.split('_').any(|word| word == "cli")
        || path.contains("management/commands/")
        || path
            .split('/')
            .any(|part| is_in("alembic bin cli migrations", part) || part.starts_with("example_"))
        || folder == "versions"
}

fn folder_and_stem(path: &str) -> (&str, &str) {
    let mut parts = path.rsplit('/');
    let name = parts.next().unwrap_or(path);
    (parts.next().unwrap_or_default(), name.rsplit_once('.').map_or(name, |(stem, _)| stem))
}
