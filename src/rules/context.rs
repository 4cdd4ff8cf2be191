//! What a rule's check is given, and how it reports.

use std::cell::RefCell;
use std::ops::Range;

use crate::link::Linker;
use crate::model::{Confidence, Finding, Related, Rule, Severity};
use crate::syntax::{Match, Module, Node};

/// Looks at one match of its rule's query, and reports any number of findings in the same file.
///
/// It may depend on nothing but the nodes and the linker: results are cached.
pub type Check = for<'a> fn(&Context<'a>, &Match<'a>);

/// Searches one file for a rule that no trigger word leads to. It reads text first, and parses little.
pub type Sweep = for<'a> fn(&Context<'a>);

pub struct Context<'a> {
    pub linker: &'a Linker<'a>,
    pub module: &'a Module,
    pub rule: &'a Rule,
    pub is_test: bool,
    pub(super) findings: &'a RefCell<Vec<Finding>>,
}

impl Context<'_> {
    /// A limit from the rule's `[thresholds]`.
    pub fn threshold(&self, name: &str) -> usize {
        self.rule.thresholds.get(name).copied().unwrap_or_default() as usize
    }

    /// Of a rule's findings that start and end at one place, only the first counts.
    pub fn report(&self, hit: Hit) {
        let range = hit.range.unwrap_or(hit.node.range());
        let message = hit.message.unwrap_or_else(|| self.rule.message.clone());
        let finding =
            Finding::new(self.rule, &self.module.path, self.module.span(range), hit.node.identity(), message);
        self.findings.borrow_mut().push(Finding {
            severity: hit.severity.unwrap_or(finding.severity),
            confidence: hit.confidence.unwrap_or(finding.confidence),
            category: hit.category,
            related: hit.related,
            ungated: hit.ungated,
            ..finding
        });
    }
}

/// A finding in the making.
pub struct Hit<'a> {
    node: Node<'a>,
    range: Option<Range<usize>>,
    message: Option<String>,
    category: Option<String>,
    severity: Option<Severity>,
    confidence: Option<Confidence>,
    related: Vec<Related>,
    ungated: bool,
}

impl<'a> Hit<'a> {
    /// A finding on `node`, which must lie in the scanned file. Its tokens make the finding's identity.
    pub fn at(node: Node<'a>) -> Self {
        let related = Vec::new();
        Self {
            node,
            range: None,
            message: None,
            category: None,
            severity: None,
            confidence: None,
            related,
            ungated: false,
        }
    }

    /// Marks these bytes instead of the whole node.
    pub fn covering(self, range: Range<usize>) -> Self {
        Self { range: Some(range), ..self }
    }

    pub fn message(self, message: impl Into<String>) -> Self {
        Self { message: Some(message.into()), ..self }
    }

    pub fn category(self, category: impl Into<String>) -> Self {
        Self { category: Some(category.into()), ..self }
    }

    pub fn severity(self, severity: Severity) -> Self {
        Self { severity: Some(severity), ..self }
    }

    pub fn confidence(self, confidence: Confidence) -> Self {
        Self { confidence: Some(confidence), ..self }
    }

    /// Adds a place, in any file, that proves the finding.
    pub fn related(mut self, related: Related) -> Self {
        self.related.push(related);
        self
    }

    /// Says that the modern form works here whatever versions the project declares.
    pub fn ungated(self) -> Self {
        Self { ungated: true, ..self }
    }
}
