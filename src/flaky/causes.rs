//! Joins tests with the findings in them, in their hooks and fixtures, and in the tests that disturb them.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::runs::History;
use super::{Evidence, Pattern};
use crate::link::{Linker, Value};
use crate::model::{Finding, Scan, Severity};
use crate::rules::test::suite::{Block, Role, tests_in};
use crate::syntax::Node;
use crate::workspace::paths;

/// How many tests of one hook are listed.
const MAX_SERVED: usize = 30;

/// The weights of a finding that is only nearby, that bears on the test, and that is where the test failed.
const NEARBY: u8 = 1;
const BEARING: u8 = 3;
const AT_FAILURE: u8 = 4;

/// A finding with the test or hook that it is in.
struct Site<'a> {
    finding: &'a Finding,
    pattern: Pattern,
    block: Block<'a>,
    affected: OnceCell<Vec<Block<'a>>>,
}

/// A finding as it bears on one test.
pub struct Cause<'a> {
    site: usize,
    finding: &'a Finding,
    block: Block<'a>,
    pub pattern: Pattern,
    weight: u8,
    is_own: bool,
}

impl<'a> Cause<'a> {
    pub fn evidence(&self) -> Evidence {
        let Finding { path, span, message, rule, .. } = self.finding;
        let is_other_test = self.block.role == Role::Test && !self.is_own;
        let message =
            if is_other_test { format!("in `{}`, {message}", self.block.title()) } else { message.clone() };
        let (path, line, rule) = (Some(path.clone()), Some(span.line), Some(rule.clone()));
        Evidence { message, path, line, rule, pattern: self.pattern, weight: self.weight }
    }

    /// The file of the test that has to run first for the failure to show.
    pub fn culprit(&self) -> Option<&'a str> {
        (self.block.role == Role::Test).then_some(&self.finding.path)
    }
}

pub struct Causes<'a> {
    linker: &'a Linker<'a>,
    sites: Vec<Site<'a>>,
}

impl<'a> Causes<'a> {
    pub fn new(linker: &'a Linker<'a>, scan: &'a Scan) -> Self {
        let site = |finding: &'a Finding| {
            let named = Pattern::NAMED.into_iter().find(|it| finding.category.as_deref() == Some(it.name()));
            // A retry names no cause, but shows that someone has seen the test flake.
            let pattern = named.or((finding.rule == "test/retry").then_some(Pattern::Unknown))?;
            let block = block_at(linker, &finding.path, finding.span.line, finding.span.column)?;
            Some(Site { finding, pattern, block, affected: OnceCell::new() })
        };
        let findings = scan.findings.iter().filter(|finding| finding.rule.starts_with("test/"));
        Self { linker, sites: findings.filter_map(site).collect() }
    }

    /// What may have made `test` fail as `history` tells.
    pub fn of(&self, test: Block<'a>, history: &History) -> Vec<Cause<'a>> {
        let hooks = test.hooks(self.linker);
        let weigh = |(index, site): (usize, &Site<'a>)| {
            let Finding { path, span, severity, .. } = site.finding;
            let is_at_failure = || {
                (span.line..=span.end_line)
                    .any(|line| history.says(&format!("{}:{line}:", paths::file_name(path))))
            };
            let is_its_own = site.block == test || hooks.contains(&site.block);
            let weight = match site.pattern {
                // These two hurt other tests, more than the one that they are in.
                Pattern::Environment if is_its_own => NEARBY,
                Pattern::Environment => self.leak_weight(site, test, history)?,
                Pattern::Order if self.affected(site).contains(&test) && site.block != test => BEARING,
                Pattern::Order if is_its_own => BEARING - 1,
                _ if !is_its_own => return None,
                _ if *severity == Severity::Note => NEARBY,
                _ if is_at_failure() => AT_FAILURE,
                _ => BEARING,
            };
            Some(self.cause(index, test, weight))
        };
        self.sites.iter().enumerate().filter_map(weigh).collect()
    }

    /// A leak matters if the test, a function that it calls, or its failure speaks of the variable.
    fn leak_weight(&self, leak: &Site<'a>, test: Block<'a>, history: &History) -> Option<u8> {
        let is_same_file = leak.finding.path == test.node.module.path;
        // Only pytest runs all files in one process.
        let shares_process =
            is_same_file || test.node.module.is_python() && leak.block.node.module.is_python();
        if !shares_process {
            return None;
        }
        let variable = leak.finding.message.strip_prefix('`').and_then(|rest| rest.split('`').next());
        let is_read = match variable {
            Some(name) => history.says(name) || self.reaches(test.node, name, 3),
            None => is_same_file && (history.says("No such file") || history.says("ENOENT")),
        };
        if is_read { Some(BEARING) } else { is_same_file.then_some(NEARBY) }
    }

    fn reaches(&self, code: Node<'a>, word: &str, depth: u8) -> bool {
        let mut callees = code.descendants().filter_map(Node::callee);
        code.mentions(word)
            || depth > 0
                && callees.any(|callee| match self.linker.value(callee) {
                    Some(Value::Function(function)) => self.reaches(function, word, depth - 1),
                    Some(Value::Class(class)) => class.mentions(word),
                    _ => false,
                })
    }

    /// Every test that a finding bears on, with those findings.
    pub fn by_test(&self) -> Vec<(Block<'a>, Vec<Cause<'a>>)> {
        let mut tests: BTreeMap<(&str, usize), (Block, Vec<Cause>)> = BTreeMap::new();
        for (index, site) in
            self.sites.iter().enumerate().filter(|(_, it)| it.finding.severity != Severity::Note)
        {
            let weight = if site.finding.severity == Severity::Error { BEARING } else { BEARING - 1 };
            for &test in self.affected(site) {
                let entry =
                    tests.entry((&test.node.module.path, test.node.start())).or_insert((test, Vec::new()));
                entry.1.push(self.cause(index, test, weight));
            }
        }
        tests.into_values().collect()
    }

    /// The tests that the same finding bears on, or one of the same rule in the same file.
    pub fn sisters(&self, cause: &Cause<'a>) -> Vec<Block<'a>> {
        if cause.pattern.needs_company() {
            return self.affected(&self.sites[cause.site]).to_vec();
        }
        let is_alike =
            |site: &&Site| site.finding.path == cause.finding.path && site.finding.rule == cause.finding.rule;
        self.sites.iter().filter(is_alike).flat_map(|site| self.affected(site)).copied().collect()
    }

    fn cause(&self, index: usize, test: Block<'a>, weight: u8) -> Cause<'a> {
        let Site { finding, pattern, block, .. } = self.sites[index];
        Cause { site: index, finding, block, pattern, weight, is_own: block == test }
    }

    fn affected<'s>(&self, site: &'s Site<'a>) -> &'s [Block<'a>] {
        site.affected.get_or_init(|| match site.block.role {
            Role::Test => {
                let readers =
                    site.finding.related.iter().filter_map(|it| block_at(self.linker, &it.path, it.line, 0));
                std::iter::once(site.block).chain(readers).collect()
            }
            Role::Suite => tests_in(self.linker, site.block.node),
            _ => site.block.served(self.linker, MAX_SERVED),
        })
    }
}

/// The test, hook or suite at a place. Column 0 is where the line's code starts.
fn block_at<'a>(linker: &'a Linker<'a>, path: &str, line: u32, column: u32) -> Option<Block<'a>> {
    let module = linker.module(path)?;
    let start: usize = module.text.split_inclusive('\n').take(line as usize - 1).map(str::len).sum();
    let mut characters = module.text[start..].char_indices().skip(column.saturating_sub(1) as usize);
    let (at, _) = characters.find(|(_, c)| !c.is_whitespace())?;
    Block::around(linker, module.node_at(start + at))
}

/// A task or thread that the test starts and never waits for. Many are harmless, so no rule reports them.
pub fn background_work(test: Block) -> Option<Evidence> {
    let is_dropped = |word: &Node| {
        let statement = word.statement();
        statement.is("expression_statement")
            && statement.child(0).is_some_and(|it| it.is_call() || it.text().starts_with("void "))
            && !word.ancestors().take_while(|outer| *outer != statement).any(Node::is_function)
    };
    let tasks =
        ["create_task", "ensure_future", "submit", "void"].into_iter().flat_map(|word| test.node.find(word));
    let is_pools = |word: &Node| word.text() != "submit" || test.node.text().contains("Executor");
    let threads =
        test.node.find("Thread").filter(|_| !test.node.mentions("join") && !test.node.mentions("sleep"));
    let word = tasks.filter(is_dropped).filter(is_pools).chain(threads).next()?;
    let message = format!("`{}` starts work that the test never waits for", word.text());
    let (path, line) = (Some(word.module.path.clone()), Some(word.line()));
    Some(Evidence { path, line, ..Evidence::unplaced(Pattern::AsyncRace, BEARING - 1, message) })
}
