//! A workspace over scratch files, for unit tests.

use tempfile::TempDir;

use super::{Workspace, write_atomic};

/// The folder is deleted when its guard is dropped.
pub fn workspace(files: &[(&str, &str)]) -> (Workspace, TempDir) {
    let folder = TempDir::new().expect("a scratch folder");
    for (path, text) in files {
        write_atomic(&folder.path().join(path), text.as_bytes()).expect("a written file");
    }
    (Workspace::open(&[folder.path().to_owned()], &[]).expect("a workspace"), folder)
}
