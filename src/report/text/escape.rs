//! Keeps text from the scanned repository text, in every output.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Align;

/// One line that can neither steer a terminal nor act as a workflow command.
pub fn terminal(text: &str) -> String {
    defuse(&source_line(text).replace('\t', " "))
}

/// A line of code, character for character so that columns stay right, with its controls made visible.
pub fn source_line(text: &str) -> String {
    text.replace(|c| c != '\t' && is_hidden(c), "\u{fffd}")
}

/// Characters that move the cursor, reorder what follows them, or are not allowed in XML.
pub(super) fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Breaks up what a CI runner obeys in a log: `::` at the start of a line and `##[` anywhere.
pub fn defuse(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        match line.trim_start().strip_prefix("::") {
            Some(rest) => out.extend([&line[..line.len() - rest.len() - 1], " :", rest]),
            None => out.push_str(line),
        }
    }
    out.replace("##[", "## [").replace("##vso[", "## vso[")
}

/// One line of Markdown that shows `text` as it is, and mentions or links nothing.
pub fn markdown(text: &str) -> String {
    // Backslashes do not stop GitHub from turning these into mentions, references, links or emoji.
    let is_live = |word: &str| {
        word.contains(['@', '#'])
            || word.matches(':').count() > 1
            || ["://", "www.", "GH-"].iter().any(|sign| word.contains(sign))
    };
    let word = |word: &str| {
        if is_live(word) {
            return code_span(word);
        }
        let mut out = String::with_capacity(word.len());
        for c in word.chars() {
            if "\\`*_[]<|~&$".contains(c) || (c == '>' && text.trim_start().starts_with('>')) {
                out.push('\\');
            }
            out.push(c);
        }
        out
    };
    terminal(text).split(' ').map(word).collect::<Vec<_>>().join(" ")
}

/// Like [`markdown`], for a message: what it puts between backticks stays code.
pub fn prose(text: &str) -> String {
    let parts: Vec<&str> = text.split('`').collect();
    let is_paired = parts.len() % 2 == 1 && parts.iter().skip(1).step_by(2).all(|code| !code.is_empty());
    if !is_paired {
        return markdown(text);
    }
    let mut out = String::new();
    for (index, part) in parts.into_iter().enumerate() {
        let piece = if index % 2 == 1 { code_span(part) } else { markdown(part) };
        // Two spans that touch would read as one longer run of backticks, and end neither.
        if out.ends_with('`') && piece.starts_with('`') {
            out.push(' ');
        }
        out.push_str(&piece);
    }
    out
}

/// A Markdown code span that `text` cannot end.
pub fn code_span(text: &str) -> String {
    let text = terminal(text);
    let ticks = "`".repeat(longest_backtick_run(&text) + 1);
    let pad = if text.is_empty() || text.starts_with('`') || text.ends_with('`') { " " } else { "" };
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

/// A fenced Markdown block that `code` cannot end, with its final line break.
pub fn code_block(language: &str, code: &str) -> String {
    let fence = "`".repeat(longest_backtick_run(code).max(2) + 1);
    let language = language.replace(|c: char| !c.is_alphanumeric(), "");
    let lines: String = code.lines().map(|line| source_line(line) + "\n").collect();
    format!("{fence}{language}\n{}{fence}\n", defuse(&lines))
}

fn longest_backtick_run(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}

/// A Markdown table. Its cells are Markdown already, from [`markdown`], [`prose`] or [`code_span`].
pub fn markdown_table(columns: &[(&str, Align)], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let rule = |align: Align| if align == Align::Right { "---:" } else { "---" };
    let mut out = line(columns.iter().map(|(name, _)| (*name).to_owned()).collect());
    out += &line(columns.iter().map(|(_, align)| rule(*align).to_owned()).collect());
    for row in rows {
        // A pipe ends a cell even inside a code span.
        out += &line(row.iter().map(|cell| cell.replace("\\|", "|").replace('|', "\\|")).collect());
    }
    out
}

/// Text or an attribute's value in HTML, SVG or XML.
pub fn html(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&#39;"),
            '\n' => out.push_str("&#10;"),
            '\t' => out.push_str("&#9;"),
            '[' if out.ends_with("##") || out.ends_with("##vso") => out.push_str("&#91;"),
            c if is_hidden(c) => out.push('\u{fffd}'),
            c => out.push(c),
        }
    }
    out
}

/// CSV with every cell quoted, on one line, and never taken for a formula.
pub fn csv(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> anyhow::Result<String> {
    let cell = |text: &str| {
        let text = terminal(text);
        let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { format!("'{text}") } else { text }
    };
    let mut writer = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(Vec::new());
    writer.write_record(header.iter().map(|name| cell(name)))?;
    for row in rows {
        writer.write_record(row.iter().map(|text| cell(text)))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// The message of a GitHub workflow command. It may have several lines.
pub fn workflow_message(text: &str) -> String {
    text.split('\n').map(|line| terminal(line).replace('%', "%25")).collect::<Vec<_>>().join("%0A")
}

/// A property's value in a GitHub workflow command.
pub fn workflow_property(text: &str) -> String {
    workflow_message(text).replace(':', "%3A").replace(',', "%2C")
}

/// One argument of a POSIX shell command. A path that looks like a flag gets `./` before it.
pub fn shell(word: &str) -> String {
    let word = if word.starts_with('-') { format!("./{word}") } else { word.to_owned() };
    shlex::try_quote(&word.replace('\0', "")).map(String::from).unwrap_or_default()
}

/// A relative path as a URI reference.
pub fn uri(path: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    utf8_percent_encode(path, ESCAPED).to_string()
}

#[cfg(test)]
mod tests {
    use pulldown_cmark::{Event, Options, Parser, Tag};

    use super::*;

    #[test]
    fn a_terminal_line_holds_no_command() {
        assert_eq!(terminal("a\x1b[2J\n\u{202e}b"), "a\u{fffd}[2J\u{fffd}\u{fffd}b");
        assert_eq!(terminal("  ::error::x ##[group]"), "  : :error::x ## [group]");
        assert_eq!(terminal("test.py::name"), "test.py::name");
    }

    #[test]
    fn markdown_in_a_cell_stays_text() {
        let texts = ["<b>a|b</b> *c* [d](e)", "`a|b` and `<i>`", "a\\|b", "``` <i> `", "@x`<i>`", "a \\"];
        for text in texts {
            let row = vec![markdown(text), prose(text), code_span(text), "end".to_owned()];
            let table = markdown_table(&[("", Align::Left); 4], [row]);
            let events: Vec<Event> = Parser::new_ext(&table, Options::all()).collect();
            let is_markup = |event: &Event| {
                matches!(event, Event::InlineHtml(_) | Event::Start(Tag::Link { .. } | Tag::Emphasis))
            };
            assert!(!events.iter().any(is_markup), "{table}");
            assert!(events.contains(&Event::Text("end".into())), "{table}");
        }
    }

    #[test]
    fn markdown_mentions_nobody() {
        assert_eq!(markdown("ask @team about #12"), "ask `@team` about `#12`");
        assert_eq!(prose("use `X | None`, not a_b"), "use `X | None`, not a\\_b");
    }

    #[test]
    fn code_cannot_end_its_fence() {
        assert_eq!(code_block("md", "```\nx"), "````md\n```\nx\n````\n");
        assert_eq!(code_span("`a`"), "`` `a` ``");
    }

    #[test]
    fn a_shell_word_is_one_word_and_no_flag() {
        for word in ["a b", "it's $(x)", "app/[id]/page.tsx"] {
            assert_eq!(shlex::split(&shell(word)), Some(vec![word.to_owned()]));
        }
        assert_eq!(shell("-rf.py"), "./-rf.py");
    }
}
