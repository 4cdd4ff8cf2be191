//! Where results and warnings go.

use std::io::{self, Write};
use std::path::PathBuf;

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result};

use super::Common;

#[derive(Debug, Clone, Copy, Default, clap::ValueEnum)]
pub enum Color {
    #[default]
    Auto,
    Always,
    Never,
}

impl Common {
    /// Whether the result is to carry colour codes.
    pub fn colored(&self) -> bool {
        match self.color {
            Color::Always => true,
            Color::Never => false,
            Color::Auto => {
                self.output_file().is_none() && AutoStream::choice(&io::stdout()) != ColorChoice::Never
            }
        }
    }

    /// Writes a command's result to `--output` or stdout. A closed pipe is no error.
    pub fn emit(&self, text: &str) -> Result<()> {
        if let Some(path) = self.output_file() {
            return crate::workspace::write_atomic(path, text.as_bytes());
        }
        let mut stdout = AutoStream::always(io::stdout().lock());
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            result => result.context("cannot write to stdout"),
        }
    }

    fn output_file(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| path.as_os_str() != "-")
    }
}

/// Tells the user something beside the result.
pub fn warn(message: &str) {
    tell(&format!("warning: {message}"));
}

/// Writes lines to stderr. They may quote the repository, so they are made harmless first.
pub fn tell(message: &str) {
    let mut stderr = io::stderr().lock();
    for line in message.lines() {
        // With stderr closed there is nobody left to tell.
        let _ = writeln!(stderr, "{}", crate::report::text::terminal(line));
    }
}
