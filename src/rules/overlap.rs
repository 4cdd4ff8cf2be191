//! Keeps one finding of each fault.

use crate::model::{Catalogue, Finding};

/// How many later findings inside one are compared with it, which keeps a file with very many linear.
const MAX_COMPARED: usize = 100;

/// Sorts `findings`, drops the repeats of a rule at one place, and takes out those that another rule supersedes.
pub fn take_superseded(catalogue: &Catalogue, findings: &mut Vec<Finding>) -> Vec<Finding> {
    findings.sort_by(|a, b| (a.span, &a.rule).cmp(&(b.span, &b.rule)));
    findings.dedup_by(|a, b| a.span == b.span && a.rule == b.rule);
    let mut superseded = vec![false; findings.len()];
    let supersedes = |a: &Finding, b: &Finding| {
        catalogue.get(&a.rule).is_some_and(|rule| rule.supersedes.contains(&b.rule))
    };
    for (index, outer) in findings.iter().enumerate() {
        let end = (outer.span.end_line, outer.span.end_column);
        let inside =
            findings[index + 1..].iter().take_while(|inner| (inner.span.line, inner.span.column) < end);
        for (offset, inner) in
            inside.enumerate().take(MAX_COMPARED).filter(|(_, inner)| inner.rule != outer.rule)
        {
            superseded[index + 1 + offset] |= supersedes(outer, inner);
            superseded[index] |= supersedes(inner, outer);
        }
    }
    let mut superseded = superseded.into_iter();
    findings.extract_if(.., |_| superseded.next() == Some(true)).collect()
}
