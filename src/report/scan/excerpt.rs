//! The code around each finding.

use std::ops::Range;

use rayon::prelude::*;

use super::View;
use crate::model::Span;
use crate::report::text::source_line;

/// The lines of a finding that are shown, beside one line of context on each side.
const MARKED_LINES: usize = 4;
/// The characters of a line that are shown.
const LINE_LENGTH: usize = 200;

#[derive(Debug, Clone)]
pub struct Excerpt {
    pub first_line: usize,
    /// Whole lines, free of control characters, with no final line break.
    pub text: String,
    /// The bytes of `text` that the finding covers.
    pub mark: Range<usize>,
    /// Whether the start of the finding's line is left out, as the finding lies far to the right.
    pub is_shifted: bool,
}

/// An excerpt for each of the report's findings, but for those whose file can no longer be read.
pub fn excerpts(view: &View) -> Vec<Option<Excerpt>> {
    let finding = |index: usize| &view.report.findings[index].finding;
    let mut order: Vec<usize> = (0..view.report.findings.len()).collect();
    order.sort_by_key(|&index| &finding(index).path);
    let in_file = |indexes: &[usize]| {
        let text = view.workspace.read(&finding(indexes[0]).path).map(|source| source.text);
        let lines: Vec<&str> = text.iter().flat_map(|text| text.lines()).collect();
        indexes.iter().map(|&index| (index, excerpt(&lines, finding(index).span))).collect::<Vec<_>>()
    };
    let mut excerpts: Vec<(usize, Option<Excerpt>)> =
        order.par_chunk_by(|&a, &b| finding(a).path == finding(b).path).flat_map_iter(in_file).collect();
    excerpts.sort_by_key(|(index, _)| *index);
    excerpts.into_iter().map(|(_, excerpt)| excerpt).collect()
}

fn excerpt(lines: &[&str], span: Span) -> Option<Excerpt> {
    let first = (span.line as usize).checked_sub(1).filter(|&first| first < lines.len())?;
    let end = (span.end_line as usize).clamp(first + 1, lines.len()) - 1;
    let is_cut = end >= first + MARKED_LINES;
    let last = if is_cut { first } else { end };
    let has_text = |index: &usize| lines.get(*index).is_some_and(|line| !line.trim().is_empty());
    let top = first.checked_sub(1).filter(has_text).unwrap_or(first);
    let bottom = Some(last + 1).filter(has_text).unwrap_or(last);

    let column = (span.column as usize).saturating_sub(1);
    let end_column = if is_cut { usize::MAX } else { (span.end_column as usize).saturating_sub(1) };
    let is_shifted = column > LINE_LENGTH * 3 / 4;
    let (mut text, mut mark) = (String::new(), 0..0);
    for (index, line) in lines.iter().enumerate().take(bottom + 1).skip(top) {
        let skipped = if index == first && is_shifted { column - LINE_LENGTH / 4 } else { 0 };
        text += if skipped > 0 { "…" } else { "" };
        let rest = &line[byte_of(line, skipped)..];
        let kept = &rest[..byte_of(rest, LINE_LENGTH)];
        let shown = source_line(kept);
        if index == first {
            mark.start = text.len() + byte_of(&shown, column - skipped);
        }
        if index == last {
            mark.end = mark.start.max(text.len() + byte_of(&shown, end_column.saturating_sub(skipped)));
        }
        text.extend([shown.as_str(), if kept.len() < rest.len() { "…\n" } else { "\n" }]);
    }
    text.pop();
    Some(Excerpt { first_line: top + 1, text, mark, is_shifted })
}

fn byte_of(line: &str, column: usize) -> usize {
    line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(lines: &[&str], [line, column, end_line, end_column]: [u32; 4]) -> (String, usize) {
        let excerpt = excerpt(lines, Span { line, column, end_line, end_column }).unwrap();
        (excerpt.text[excerpt.mark].to_owned(), excerpt.text.len())
    }

    #[test]
    fn the_mark_counts_characters() {
        assert_eq!(marked(&["a", "é\x1b = x as any;"], [2, 6, 2, 14]).0, "x as any");
        assert_eq!(marked(&["f(", ") as any;"], [1, 1, 2, 9]).0, "f(\n) as any");
    }

    #[test]
    fn a_long_line_shows_the_part_with_the_finding() {
        let line = format!("{0}x as any{0}", ";".repeat(5000));
        let (mark, length) = marked(&[&line], [1, 5001, 1, 5009]);
        assert_eq!((mark.as_str(), length), ("x as any", LINE_LENGTH + 2 * '…'.len_utf8()));
    }

    #[test]
    fn a_long_finding_shows_its_first_line() {
        assert_eq!(marked(&["type A = {", "a", "b", "c", "d", "}"], [1, 10, 6, 2]).0, "{");
    }
}
