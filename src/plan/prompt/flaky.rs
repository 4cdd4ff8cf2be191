//! Hands the diagnosis of flaky tests to an assistant.

use super::quote::Quote;
use super::{Section, Sources};
use crate::flaky::{Diagnosis, Findings};

/// More than this many in full would not be one pull request.
const MOST_TESTS: usize = 3;
const MOST_EVIDENCE: usize = 4;
const MOST_LISTED: usize = 10;

impl Sources<'_> {
    /// A section for each of the worst tests, and lists of the others.
    pub fn diagnoses(&self, findings: &Findings) -> Vec<Section> {
        let (mut worst, mut others): (Vec<&Diagnosis>, Vec<Diagnosis>) = (Vec::new(), Vec::new());
        for test in &findings.tests {
            // A test that is only at risk adds nothing to the section of a sister, which names it.
            let mut sisters = worst.iter().flat_map(|shown| &shown.sisters);
            if test.runs == 0
                && sisters.any(|it| test.path.as_ref() == Some(&it.path) && test.line == Some(it.line))
            {
                continue;
            }
            if worst.len() < MOST_TESTS { worst.push(test) } else { others.push(test.clone()) }
        }
        let listed = |heading: &str, tests: &[Diagnosis]| Section {
            omitted: tests.len().saturating_sub(MOST_LISTED),
            ..Section::new(heading, tests.iter().take(MOST_LISTED).map(summary))
        };
        let lists = [
            listed("Other tests, for another pull request", &others),
            listed("Tests that always fail, which are broken and not flaky", &findings.broken),
        ];
        let sections = worst.iter().zip(1..).map(|(test, number)| self.diagnosis(test, number));
        sections.chain(lists).filter(|section| !section.quotes.is_empty()).collect()
    }

    fn diagnosis(&self, test: &Diagnosis, number: usize) -> Section {
        let say = |text: String| Quote::remark("", 0, text);
        let commands = |remark: &str, commands: &[String]| {
            let quote =
                Quote { language: "sh".to_owned(), code: commands.join("\n"), ..say(remark.to_owned()) };
            (!commands.is_empty()).then_some(quote)
        };
        let mut quotes = vec![summary(test), say(format!("The fix: {}", test.pattern.fix()))];
        quotes.push(say(format!("What not to do: {}", test.pattern.avoid())));
        let evidence = || test.evidence.iter().take(MOST_EVIDENCE);
        quotes.extend(evidence().map(|it| {
            Quote::remark(
                it.path.as_deref().unwrap_or_default(),
                it.line.unwrap_or(1),
                format!("Evidence: {}", it.message),
            )
        }));
        quotes.extend(
            (!test.needs.is_empty()).then(|| say(format!("The commands need {}.", test.needs.join(" and ")))),
        );
        quotes.extend(commands("To reproduce it", &test.reproduce));
        quotes.extend(commands("To verify the fix", &test.verify));
        let places = [(&test.path, test.line)].into_iter().chain(evidence().map(|it| (&it.path, it.line)));
        for (path, line) in places.filter_map(|(path, line)| path.as_deref().zip(line)) {
            if !quotes.iter().any(|quote| !quote.code.is_empty() && quote.covers(path, line)) {
                quotes.extend(self.quote_at(path, line, 0));
            }
        }
        let sisters = test.sisters.iter().take(MOST_LISTED);
        quotes.extend(
            sisters.map(|it| Quote::remark(&it.path, it.line, format!("`{}` shares the cause.", it.name))),
        );
        let heading = format!("Test {number}: {}", test.pattern.name());
        Section { omitted: test.sisters.len().saturating_sub(MOST_LISTED), ..Section::new(&heading, quotes) }
    }
}

fn summary(test: &Diagnosis) -> Quote {
    let record = match test.runs {
        0 => "is at risk, going by its source alone".to_owned(),
        runs => format!("failed {} of {runs} runs", test.failures),
    };
    let lost = if test.path.is_none() { " It was not found in the source." } else { "" };
    let remark = format!("`{}` {record}. Pattern: `{}`.{lost}", test.name, test.pattern.name());
    Quote::remark(test.path.as_deref().unwrap_or_default(), test.line.unwrap_or(1), remark)
}
