//! Follows names across files, reading a file only when asked.
//!
//! A [`Linker`] serves the analysis of one file. It remembers each [`Question`] that it put to the
//! workspace, and a stored result holds for as long as all of them get the same answers.

mod annotations;
mod budget;
mod classes;
mod exports;
mod fixtures;
mod project;
mod setup_files;
mod shelf;
mod symbols;
mod values;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use budget::Budget;
pub use project::{Project, Question};
pub use shelf::Shelf;
pub use symbols::Symbol;
pub use values::{Value, path_matches};

use crate::syntax::{Language, Module};

/// How many steps may be open at once, and how many one question may take in all.
const MAX_DEPTH: u32 = 48;
const MAX_STEPS: u32 = 4000;

pub struct Linker<'p> {
    project: &'p Project<'p>,
    modules: elsa::FrozenMap<String, Arc<Module>>,
    imports: RefCell<FxHashMap<(String, String), Option<String>>>,
    opened: RefCell<FxHashSet<String>>,
    asked: RefCell<BTreeSet<Question>>,
    /// The exports being looked up, to tell a cycle from a long chain.
    following: RefCell<Vec<(String, String)>>,
    fixtures: RefCell<fixtures::Known>,
    tried: Cell<usize>,
    long_chain: Cell<bool>,
    budget: Budget,
}

impl<'p> Linker<'p> {
    pub fn new(project: &'p Project<'p>) -> Self {
        Self {
            project,
            modules: elsa::FrozenMap::new(),
            imports: RefCell::default(),
            opened: RefCell::default(),
            asked: RefCell::default(),
            following: RefCell::default(),
            fixtures: RefCell::default(),
            tried: Cell::new(0),
            long_chain: Cell::new(false),
            budget: Budget::new(MAX_DEPTH, MAX_STEPS),
        }
    }

    /// The source file at `path`, if there is one that can be read.
    pub fn module(&self, path: &str) -> Option<&Module> {
        if !self.opened.borrow().contains(path) {
            self.opened.borrow_mut().insert(path.to_owned());
        }
        self.modules
            .get(path)
            .or_else(|| Some(self.modules.insert(path.to_owned(), self.project.module(path)?)))
    }

    /// Takes a module that the caller has read, so that imports of it lead back to the same nodes.
    pub fn adopt(&self, module: Module) -> &Module {
        self.modules.insert(module.path.clone(), Arc::new(module))
    }

    /// The file of this repository that `from` gets by importing `specifier`. Nothing for a library.
    pub fn import(&self, from: &Module, specifier: &str) -> Option<&Module> {
        let key = (from.path.clone(), specifier.to_owned());
        let mut imports = self.imports.borrow_mut();
        let path = imports.entry(key).or_insert_with(|| self.project.import(&from.path, specifier)).clone();
        drop(imports);
        self.module(&path.filter(|path| Language::of(path).is_some())?)
    }

    /// Whether the manifests of `path` list `package`.
    pub fn depends_on(&self, path: &str, package: &str) -> bool {
        self.ask(Question::DependsOn { path: path.to_owned(), package: package.to_owned() })
    }

    /// Whether a console script of the project starts in `path`.
    pub fn is_entry_point(&self, path: &str) -> bool {
        self.ask(Question::IsEntryPoint(path.to_owned()))
    }

    /// Whether `path` lies in a loose zone.
    pub fn is_loose(&self, path: &str) -> bool {
        self.ask(Question::IsLoose(path.to_owned()))
    }

    pub fn has_file(&self, path: &str) -> bool {
        self.ask(Question::HasFile(path.to_owned()))
    }

    /// The files called `name` in the whole repository, such as every `models.py`.
    pub fn files_named(&self, name: &str) -> Vec<&'p str> {
        self.list(Question::FilesNamed(name.to_owned()))
    }

    /// The test files and their helpers below `folder`, at any depth. The empty path is the root.
    pub fn tests_under(&self, folder: &str) -> Vec<&'p str> {
        self.list(Question::TestsUnder(folder.to_owned()))
    }

    /// The text of a file of any type, such as a runner's configuration.
    pub fn text(&self, path: &str) -> Option<String> {
        self.opened.borrow_mut().insert(path.to_owned());
        self.project.read(path)
    }

    /// What the runner's configuration at `path` may name as setup files. Its other settings can change freely.
    pub fn setup_files(&self, path: String) -> Vec<String> {
        let names = self.project.setup_files(&path);
        self.asked.borrow_mut().insert(Question::SetupFiles(path));
        names
    }

    fn list(&self, question: Question) -> Vec<&'p str> {
        let files = self.project.listing(&question);
        self.asked.borrow_mut().insert(question);
        files
    }

    fn ask(&self, question: Question) -> bool {
        let answer = self.project.answer(&question);
        self.asked.borrow_mut().insert(question);
        answer != 0
    }

    /// Whether a name was given up on because it is re-exported too many times.
    pub fn met_long_chain(&self) -> bool {
        self.long_chain.get()
    }

    /// Every question since the last call, with its answer.
    pub fn take_answers(&self) -> impl Iterator<Item = (Question, u64)> {
        // What is known from here on must have its questions recorded again.
        self.fixtures.take();
        let imports = self.imports.take().into_iter().map(|((from, specifier), path)| {
            (Question::Import { from, specifier }, project::hash_path(path.as_deref()))
        });
        let asked = self.opened.take().into_iter().map(Question::Source).chain(self.asked.take());
        asked
            .map(|question| (self.project.answer(&question), question))
            .map(|(value, question)| (question, value))
            .chain(imports)
    }
}
