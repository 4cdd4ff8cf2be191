//! The result for one file, and what it depends on.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::link::{Project, Question};
use crate::model::{Finding, Problem};

/// A rule's findings here hold while the file, its job and the answers to that rule's questions are the same.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Facts {
    pub findings: Vec<Finding>,
    /// What a comment silenced or another rule superseded. It may return when only some rules run again.
    pub dropped: Vec<Finding>,
    pub suppressed: usize,
    pub problems: Vec<Problem>,
    pub answers: Vec<Answer>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Answer {
    question: Question,
    value: u64,
    /// The rules that asked.
    rules: Vec<usize>,
}

/// Gathers the answers of several rules, each question once.
#[derive(Default)]
pub struct Answers(BTreeMap<Question, (u64, Vec<usize>)>);

impl Answers {
    pub fn add(&mut self, rule: usize, answers: impl IntoIterator<Item = (Question, u64)>) {
        for (question, value) in answers {
            self.0.entry(question).or_insert((value, Vec::new())).1.push(rule);
        }
    }

    /// Takes over the earlier answers of the rules that are not `stale`.
    pub fn keep(&mut self, earlier: &[Answer], stale: &[usize]) {
        for answer in earlier {
            for &rule in answer.rules.iter().filter(|rule| !stale.contains(rule)) {
                self.add(rule, [(answer.question.clone(), answer.value)]);
            }
        }
    }

    pub fn finish(self) -> Vec<Answer> {
        self.0.into_iter().map(|(question, (value, rules))| Answer { question, value, rules }).collect()
    }
}

impl Facts {
    /// The rules that would get another answer now.
    pub fn stale_rules(&self, project: &Project) -> Vec<usize> {
        let changed = self.answers.iter().filter(|answer| project.answer(&answer.question) != answer.value);
        changed.flat_map(|answer| &answer.rules).copied().collect()
    }
}
