//! The part of an instruction file that `oldhabits context` maintains.

use std::ops::Range;

pub const BEGIN: &str = "<!-- oldhabits:begin -->";
pub const END: &str = "<!-- oldhabits:end -->";

/// A marker that has no partner, or is one too many.
#[derive(Debug)]
pub struct BrokenMarker {
    pub range: Range<usize>,
    pub reason: &'static str,
}

/// The bytes from the first marker's start to the second one's end. Markers in a fence are examples.
pub fn find(text: &str) -> Result<Option<Range<usize>>, BrokenMarker> {
    let (mut begin, mut block, mut in_fence, mut offset) = (None::<Range<usize>>, None, false, 0);
    for line in text.split_inclusive('\n') {
        let start = offset + line.len() - line.trim_start().len();
        let (content, range) = (line.trim(), start..start + line.trim().len());
        offset += line.len();
        in_fence ^= begin.is_none() && (content.starts_with("```") || content.starts_with("~~~"));
        let broken = |reason| Err(BrokenMarker { range: range.clone(), reason });
        match content {
            _ if in_fence => {}
            BEGIN if begin.is_some() || block.is_some() => return broken("a second opening marker"),
            BEGIN => begin = Some(range),
            END => match begin.take() {
                Some(begin) => block = Some(begin.start..range.end),
                None => return broken("a closing marker with no opening one"),
            },
            _ if content.starts_with("<!-- oldhabits:b") || content.starts_with("<!-- oldhabits:e") => {
                return broken("a damaged marker");
            }
            _ => {}
        }
    }
    begin.map_or(Ok(block), |range| {
        Err(BrokenMarker { range, reason: "an opening marker with no closing one" })
    })
}

/// The lines of the block, or an empty range.
pub fn lines(text: &str) -> Range<u32> {
    let line = |offset: usize| text[..offset].matches('\n').count() as u32 + 1;
    let block = text.contains(BEGIN).then(|| find(text).ok().flatten()).flatten();
    block.map_or(0..0, |block| line(block.start)..line(block.end) + 1)
}
