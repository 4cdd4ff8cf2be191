//! From byte offsets to lines and columns.

pub(super) struct Lines {
    starts: Vec<u32>,
    ascii: bool,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let breaks = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32 + 1);
        Self { starts: std::iter::once(0).chain(breaks).collect(), ascii: text.is_ascii() }
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&self, text: &str, offset: usize) -> (u32, u32) {
        let line = self.starts.partition_point(|&start| start as usize <= offset);
        let start = self.starts[line - 1] as usize;
        let column = if self.ascii {
            offset - start
        } else {
            text[start..text.floor_char_boundary(offset)].chars().count()
        };
        (line as u32, column as u32 + 1)
    }
}
