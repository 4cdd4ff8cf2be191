//! The words around a mention that limit an instruction: where it holds, and on what condition.

use std::collections::BTreeSet;
use std::ops::Range;

use pulldown_cmark::HeadingLevel;

use super::document::{Block, Kind};
use super::files::InstructionFile;
use super::language::Reading;
use super::language::tokens::{self, Token};
use super::scope::{Area, Place};
use crate::workspace::{Workspace, paths};

/// The names of layers, and the folder and file names that hold them.
const LAYERS: [(&str, &str); 12] = [
    ("component", "component tsx jsx"),
    ("service", "service"),
    ("route router handler endpoint controller", "route router handler endpoint controller view api"),
    ("view", "view"),
    ("model", "model"),
    ("script", "script bin tool"),
    ("migration", "migration alembic"),
    ("serializer", "serializer"),
    ("repositories", "repository repositories"),
    ("worker job task", "worker job task"),
    ("cli", "cli command"),
    ("example", "example"),
];
/// Words that limit nothing.
const PLAIN: &str = "directly direct here ever anywhere everywhere again yourself manually by hand at all or and nor , / \
    calls call class classes function functions method methods module package library import imports hook \
    statement statements decorator exception exceptions helper api type anymore any more yet either etc \
    is are be must should not never no longer used called imported raised banned forbidden prohibited deprecated \
    allowed disallowed strictly fine ok okay permitted acceptable please we you do the a an always use also \
    to python code";
/// Words for the whole of the file's scope.
const WHOLE: &str = "this these the our any all a an your of new code codebase project repo repository app package \
    folder directory module modules files file source python typescript here level and or , / layer committed \
    shipped request react http";

#[derive(Debug, Default)]
pub struct Qualifiers {
    pub place: Place,
    /// It holds only "when" or "unless" something.
    pub conditional: bool,
    /// Words remain that may limit it in a way that cannot be checked.
    pub unclear: bool,
    /// The module in "`x` from `module`".
    pub module: Option<String>,
}

/// A text and where it stands.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub workspace: &'a Workspace,
    pub file: &'a InstructionFile,
    pub block: &'a Block,
    pub text: &'a str,
    pub tokens: &'a [Token<'a>],
}

impl Passage<'_> {
    pub fn qualifiers(&self, mention: &Range<usize>, reading: &Reading) -> Qualifiers {
        let mut found = Qualifiers::default();
        self.opening(reading, &mut found);
        let span = self.tokens[mention.end - 1].span;
        let rest_of_span =
            self.tokens[mention.end..].iter().take_while(|token| span != 0 && token.span == span);
        self.tail(mention.end + rest_of_span.count()..reading.sentence.end, &mut found);
        found
    }

    /// The place that the headings and lead-ins above give, nearest first: a folder, or the tests.
    pub fn section(&self) -> Option<Area> {
        let document = &self.file.document;
        let is_label = |lead: &&Block| lead.text.split_whitespace().count() <= 6;
        document.leads(self.block).filter(is_label).chain(document.headings(self.block)).find_map(|block| {
            let folder = block
                .spans()
                .filter_map(|(_, span)| self.path(span))
                .find(|path| self.workspace.has_dir(path));
            let about_tests =
                tokens::prose(&block.text).iter().any(|token| token.is_any("test tests testing e2e"));
            let is_mixed = block.text.contains(['&', ',']) || block.text.contains(" and ");
            folder.map(Area::Path).or((about_tests && !is_mixed).then_some(Area::Tests))
        })
    }

    /// The folder or workspace package that a label, a heading or the sentence's subject names:
    /// "`@shop/web`: never …", "Scenarios must be repeatable: never …".
    pub fn subject(&self, reading: &Reading) -> Option<String> {
        let sentence = &self.tokens[reading.sentence.clone()];
        let subject = sentence.windows(2).take(3).find(|pair| pair[1].is_any("must should"));
        let document = &self.file.document;
        let above = document.leads(self.block).chain(document.headings(self.block));
        // The file's title may be the project's name, and so that of its main folder.
        let above = above.filter(|block| block.kind != Kind::Heading(HeadingLevel::H1));
        let labels =
            std::iter::once(self.block).chain(above).filter_map(|block| block.text.split(':').next());
        // A plain word, such as "Logging", is a topic even where a folder has that name.
        let labels = labels.filter(|label| label.contains(['`', '/']));
        let names = subject.map(|pair| pair[0].text).into_iter().chain(labels);
        names
            .map(|name| name.trim().trim_matches(['`', '/']))
            .filter(|name| !name.is_empty() && !name.contains(' '))
            .find_map(|name| {
                let mut manifests = self.workspace.manifests().into_iter();
                let package = manifests
                    .find(|manifest| name.starts_with('@') && manifest.name.as_deref() == Some(name));
                let folder = paths::join(&self.file.scope.folder, &name.to_lowercase());
                package
                    .map(|manifest| manifest.folder.clone())
                    .or(self.workspace.has_dir(&folder).then_some(folder))
            })
    }

    /// "In tests, never …", "When it fails, …" and "Services must not …".
    fn opening(&self, reading: &Reading, found: &mut Qualifiers) {
        let start = reading.sentence.start;
        let Some(first) = self.tokens.get(start) else { return };
        found.conditional |= first.is_any("when if whenever unless while after before once during");
        if first.is_any("in inside within under for outside") {
            found.unclear |= self.areas(start + 1..reading.sentence.end, first.is_any("outside"), found).1;
        }
        let subject = reading.clause.start..reading.governed_from.max(reading.clause.start);
        let verb = subject.clone().find(|&at| self.tokens[at].is_any("must should may shall never do does"));
        let start = subject
            .clone()
            .rfind(|&at| self.tokens[at].is_any(",") && Some(at) < verb)
            .map_or(subject.start, |at| at + 1);
        if let Some(verb) = verb.filter(|&verb| {
            self.tokens[start..verb]
                .iter()
                .any(|token| token.is_code() || token.is_word() && !token.is_any(PLAIN))
        }) {
            found.unclear |= self.areas(start..verb, false, found).1;
        }
    }

    fn tail(&self, range: Range<usize>, found: &mut Qualifiers) {
        let mut at = range.start;
        while at < range.end {
            let (token, next) = (&self.tokens[at], self.tokens.get(at + 1));
            at += 1;
            if token.is_any("when if whenever unless without until while provided long") {
                found.conditional = true;
                return;
            }
            let excepts = next.is_some_and(|next| next.is_any("except unless outside other"));
            let goes_on = excepts || next.is_some_and(|next| next.is_code() || next.is_any("or and nor"));
            if token.is_any("; : . — – - -- → -> \t because since so instead rather which as but") && !excepts
                || token.is_any(", (") && !goes_on
            {
                return;
            }
            if token.is_any("from")
                && next.is_some_and(Token::is_code)
                && self.path(self.span_text(at)).is_none()
            {
                found.module = Some(self.span_text(at).to_owned());
            } else if token.is_any("in inside within under throughout across from outside except than") {
                let excludes = token.is_any("outside except than");
                let (end, unclear) = self.areas(at..range.end, excludes, found);
                found.unclear |= unclear;
                found.conditional |= unclear && excludes;
                at = end;
            } else {
                found.unclear |=
                    token.is_word() && !token.is_code() && !token.is_any(PLAIN) && !token.is_any("other");
            }
        }
    }

    /// Reads a phrase that names places. Returns where it ends, and whether any of it is unclear.
    fn areas(&self, range: Range<usize>, excludes: bool, found: &mut Qualifiers) -> (usize, bool) {
        let (mut areas, mut unclear, mut at) = (Vec::new(), false, range.start);
        let mut is_here = false;
        while let Some(token) = self.tokens.get(at).filter(|_| at < range.end) {
            let lists = self.tokens.get(at + 1).is_some_and(Token::is_code) && !areas.is_empty();
            let ends =
                !(token.is_word() || token.is_code() || token.is_any("/") || token.is_any(",") && lists);
            if ends || token.is_any("because since so instead when if unless without except outside is are must should as but use") {
                break;
            }
            let singular = token.word.strip_suffix('s').unwrap_or(&token.word);
            let layer = LAYERS
                .iter()
                .find(|(words, _)| words.split(' ').any(|word| word == singular || word == token.word));
            is_here |= token.is_any("this these");
            if token.is_code() {
                let path = self.path(self.span_text(at));
                unclear |= path.is_none();
                areas.extend(path.map(Area::Path));
                at += self.tokens[at..].iter().take_while(|next| next.span == token.span).count() - 1;
            } else if token.is_any("test tests spec specs") && !is_here {
                areas.push(Area::Tests);
            } else if token.is_any("application production library runtime") && !excludes {
                found.place.outside.extend([Area::Tests, Area::Named("script")]);
                areas.extend(self.layer_folders(at).into_iter().map(|folder| Area::Path(folder.to_owned())));
            } else if let Some((_, names)) = layer {
                areas.extend((!is_here).then_some(Area::Named(names)));
            } else {
                unclear |= !token.is_any(WHOLE) && !token.is_any("in inside for directly");
            }
            at += 1;
        }
        if excludes { &mut found.place.outside } else { &mut found.place.inside }.extend(areas);
        (at, unclear)
    }

    /// "Application code" is all that ships, but "application modules" are those in the folders of that name.
    fn layer_folders(&self, at: usize) -> BTreeSet<&str> {
        let is_layer = self.tokens.get(at + 1).is_some_and(|next| next.is_any("modules layer"));
        let files = self.workspace.files().iter().filter(|path| is_layer && self.file.scope.covers(path));
        let folders = files.flat_map(|path| paths::ancestors(path));
        folders.filter(|folder| paths::file_name(folder) == self.tokens[at].word).collect()
    }

    /// The text of the code span that starts at a token.
    fn span_text(&self, at: usize) -> &str {
        let length = self.tokens[at..].iter().take_while(|token| token.span == self.tokens[at].span).count();
        tokens::source(self.text, &self.tokens[at..at + length])
    }

    /// The file or folder that a code span names.
    pub fn path(&self, written: &str) -> Option<String> {
        let written = written.trim_end_matches(['*', '/']);
        let exists = |path: &String| {
            !path.is_empty() && (self.workspace.has_dir(path) || self.workspace.has_file(path))
        };
        let direct = paths::upwards(&self.file.scope.folder)
            .filter_map(|folder| paths::normalize(folder, written))
            .find(exists);
        direct.or_else(|| {
            let has_extension = [".py", ".ts", ".tsx"].iter().any(|end| written.ends_with(end));
            let ends_so = |path: &&String| {
                path.strip_suffix(written).is_some_and(|rest| rest.ends_with('/'))
                    && self.file.scope.covers(path)
            };
            has_extension.then(|| self.workspace.files().iter().find(ends_so).cloned()).flatten()
        })
    }
}
