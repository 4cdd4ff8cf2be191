//! Errors in what the user gave us: what failed, where, and what to do next.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// A mistake in an argument or a file. Commands end with exit code 2 on it.
#[derive(Debug)]
pub struct InputError {
    message: String,
    place: Option<Place>,
    help: Option<String>,
}

#[derive(Debug)]
struct Place {
    path: String,
    text: String,
    range: Range<usize>,
}

impl InputError {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), place: None, help: None }
    }

    /// Points at the bytes `range` of `text`, the content of the file `path`.
    pub fn at(mut self, path: &str, text: &str, range: Range<usize>) -> Self {
        let start = text.floor_char_boundary(range.start);
        let range = start..text.floor_char_boundary(range.end).max(start);
        self.place = Some(Place { path: path.to_owned(), text: text.to_owned(), range });
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds "did you mean …" when one of `choices` is close to `word`, and keeps the earlier help otherwise.
    pub fn suggest<'a>(self, word: &str, choices: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(word, choices) {
            Some(choice) => self.help(format!("did you mean `{choice}`?")),
            None => self,
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => {
                let snippet = Snippet::source(&place.text)
                    .path(&place.path)
                    .annotation(AnnotationKind::Primary.span(place.range.clone()));
                let group = Level::ERROR.primary_title(&self.message).element(snippet);
                let frame = Renderer::plain().render(&[group]);
                f.write_str(frame.strip_prefix("error: ").unwrap_or(&frame))?;
            }
            None => f.write_str(&self.message)?,
        }
        match &self.help {
            Some(help) => write!(f, "\n  = help: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for InputError {}

/// The choice that `word` most likely misspells. The part after a choice's last `/` counts too.
pub fn nearest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let similarity = |choice: &str| {
        let choice = choice.to_lowercase();
        let tail = |text: &str| text.rsplit('/').next().unwrap_or_default().to_owned();
        let by_tail = strsim::normalized_damerau_levenshtein(&tail(&word), &tail(&choice)) * 0.95;
        let by_prefix = if word.len() > 3 && choice.contains(&word) { 0.6 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&word, &choice).max(by_tail).max(by_prefix)
    };
    choices
        .into_iter()
        .map(|choice| (similarity(choice), choice))
        .filter(|(score, _)| *score >= 0.5)
        .min_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)))
        .map(|(_, choice)| choice)
}
