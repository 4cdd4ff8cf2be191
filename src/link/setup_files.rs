//! Reads the setup files out of a test runner's configuration.

use crate::syntax::occurrences;

/// The words that follow a key for setup files, in any format of configuration. Most name no file.
pub(super) fn named_in(config: &str) -> Vec<String> {
    let keys = ["setupFiles", "setupFilesAfterEnv", "require", "file"];
    let starts =
        keys.iter().flat_map(|key| occurrences(config, 0..config.len(), key).map(|at| at + key.len()));
    let values = starts.map(|at| &config[at..]).filter(|rest| !rest.starts_with('(')).map(|rest| {
        let line = rest.split('\n').next().unwrap_or_default();
        let is_list = line.contains('[') || line.trim_end().ends_with(':');
        if is_list { rest.split(']').next().unwrap_or_default() } else { line }
    });
    let words = values
        .flat_map(|value| value.split(|c: char| c.is_whitespace() || "'\"`,[]()=".contains(c)).take(60));
    words.filter(|word| word.len() > 2 && word.contains(['/', '.'])).map(str::to_owned).collect()
}
