//! Fits text into the columns of a terminal.

use comfy_table::{CellAlignment, Table, presets};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{defuse, terminal};

/// Reports are laid out for this many columns whatever the terminal has, so that their bytes never vary.
pub const WIDTH: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// The columns that `text` takes in a terminal.
pub fn width(text: &str) -> usize {
    text.width()
}

/// The lines of a table without borders, the header first. Cells are made safe for a terminal.
pub fn grid(columns: &[(&str, Align)], rows: impl IntoIterator<Item = Vec<String>>) -> Vec<String> {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(columns.iter().map(|(name, _)| name));
    for row in rows {
        table.add_row(row.iter().map(|cell| terminal(cell)));
    }
    for (column, (_, align)) in table.column_iter_mut().zip(columns) {
        column.set_padding((0, 2));
        if *align == Align::Right {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.lines().map(|line| line.trim_end().to_owned()).collect()
}

/// The start of `text`, in at most `limit` columns.
pub fn clip(text: &str, limit: usize) -> String {
    let text = terminal(text);
    if width(&text) <= limit {
        return text;
    }
    let kept: String = fitting(text.chars(), limit.saturating_sub(1)).collect();
    format!("{}…", kept.trim_end())
}

/// The end of `path`, in at most `limit` columns, from a folder's boundary if one is in reach.
pub fn clip_path(path: &str, limit: usize) -> String {
    let path = terminal(path);
    if width(&path) <= limit {
        return path;
    }
    let bytes: usize = fitting(path.chars().rev(), limit.saturating_sub(1)).map(char::len_utf8).sum();
    let tail = &path[path.len() - bytes..];
    format!("…{}", &tail[tail.find('/').unwrap_or(0)..])
}

fn fitting(chars: impl Iterator<Item = char>, limit: usize) -> impl Iterator<Item = char> {
    let mut used = 0;
    chars.take_while(move |c| {
        used += c.width().unwrap_or(0);
        used <= limit
    })
}

/// `text` as lines of [`WIDTH`] columns, each with its line break: the first after `lead`, the rest under it.
pub fn wrap(lead: &str, text: &str) -> String {
    let indent = width(lead);
    let mut out = lead.to_owned();
    let mut used = indent;
    for word in text.split(' ').filter(|word| !word.is_empty()).map(terminal) {
        if used > indent && used + 1 + width(&word) > WIDTH {
            out += &format!("\n{:indent$}", "");
            used = indent;
        } else if used > indent {
            out.push(' ');
            used += 1;
        }
        used += width(&word);
        out += &word;
    }
    defuse(&out) + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clipping_counts_columns() {
        assert_eq!(clip("日本語のファイル", 7), "日本語…");
        assert_eq!(clip_path("packages/shop/src/cart.ts", 16), "…/src/cart.ts");
        assert_eq!(clip_path("a/very_long_name.py", 8), "…name.py");
    }

    #[test]
    fn a_grid_aligns_its_columns() {
        let rows = [vec!["1".to_owned(), "py/x".to_owned()], vec!["120".to_owned(), "y".to_owned()]];
        let lines = grid(&[("n", Align::Right), ("rule", Align::Left)], rows);
        assert_eq!(lines, ["  n  rule", "  1  py/x", "120  y"]);
    }
}
