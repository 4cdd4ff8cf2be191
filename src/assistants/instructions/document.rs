//! An instruction file as a flat list of blocks, each of which knows what introduces it.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Options, Parser, Tag, TagEnd};

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Heading(HeadingLevel),
    Paragraph,
    /// The first paragraph of a list item.
    Item,
    /// A table row, with tabs between its cells. It holds the titles of the columns.
    Row(Vec<String>),
    /// It holds the fence's language.
    Code(String),
}

#[derive(Debug, Clone)]
pub struct Block {
    pub kind: Kind,
    /// Without markup, except for back-ticks around code. Line breaks are kept.
    pub text: String,
    pub line: u32,
    /// The nearest heading above it; for a heading, the one of the level above.
    pub heading: Option<usize>,
    /// The item that it is nested in, or the paragraph just before its list, table or fence.
    pub lead: Option<usize>,
    /// The targets of its links, each with the offset of its text.
    pub links: Vec<(usize, String)>,
}

impl Block {
    /// The line of an offset in the text.
    pub fn line_at(&self, offset: usize) -> u32 {
        self.line + self.text[..offset].matches('\n').count() as u32
    }

    pub fn is_code(&self) -> bool {
        matches!(self.kind, Kind::Code(_))
    }

    /// The text between back-ticks, each with its offset.
    pub fn spans(&self) -> impl Iterator<Item = (usize, &str)> {
        let mut offset = 0;
        let parts = self.text.split('`').map(move |part| {
            offset += part.len() + 1;
            (offset - part.len() - 1, part)
        });
        parts.skip(1).step_by(2).filter(|_| !self.is_code())
    }

    /// The part of a sentence before an offset, in lower case and without its code.
    pub fn words_before(&self, offset: usize) -> String {
        let start =
            [". ", ".\n"].iter().filter_map(|stop| self.text[..offset].rfind(stop)).max().unwrap_or(0);
        self.words(start..offset)
    }

    fn words(&self, range: Range<usize>) -> String {
        let in_code = self.text[..range.start].matches('`').count() % 2;
        self.text[range].split('`').skip(in_code).step_by(2).collect::<Vec<_>>().join("…").to_lowercase()
    }

    /// The sentence around an offset, in lower case and without its code.
    pub fn words_around(&self, offset: usize) -> String {
        let end = [". ", ".\n"].iter().filter_map(|stop| self.text[offset..].find(stop)).min();
        self.words_before(offset) + &self.words(offset..end.map_or(self.text.len(), |end| offset + end))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Document {
    pub blocks: Vec<Block>,
}

impl Document {
    /// Parses the text after the front matter, which ends at `body_offset`.
    pub fn parse(text: &str, body_offset: usize) -> Self {
        let visible = visible(text, body_offset);
        let line_starts: Vec<usize> = memchr::memchr_iter(b'\n', visible.as_bytes()).collect();
        let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
        let mut builder = Builder::default();
        for (event, range) in Parser::new_ext(&visible, options).into_offset_iter() {
            let line = line_starts.partition_point(|&end| end < range.start) as u32 + 1;
            match event {
                Event::Start(Tag::Strong) | Event::End(TagEnd::Strong) if is_dunder(&visible, &range) => {
                    builder.push("__", line);
                }
                _ => builder.event(event, line, &visible[range]),
            }
        }
        Self { blocks: builder.blocks }
    }

    /// The headings above a block, nearest first.
    pub fn headings<'a>(&'a self, block: &Block) -> impl Iterator<Item = &'a Block> + use<'a> {
        std::iter::successors(block.heading.map(|at| &self.blocks[at]), |block| {
            Some(&self.blocks[block.heading?])
        })
    }

    /// The items and the paragraph that introduce a block, nearest first.
    pub fn leads<'a>(&'a self, block: &Block) -> impl Iterator<Item = &'a Block> + use<'a> {
        std::iter::successors(block.lead.map(|at| &self.blocks[at]), |block| Some(&self.blocks[block.lead?]))
    }
}

#[derive(Default)]
struct Builder {
    blocks: Vec<Block>,
    /// Whether text goes on in the last block.
    open: bool,
    headings: Vec<usize>,
    /// For each open list, what introduces it and its current item.
    lists: Vec<(Option<usize>, Option<usize>)>,
    /// The last paragraph, while nothing but examples has followed it.
    paragraph: Option<usize>,
    columns: Vec<String>,
}

impl Builder {
    fn event(&mut self, event: Event, line: u32, source: &str) {
        match event {
            Event::Start(tag) => self.start(tag, line),
            Event::End(tag) => self.end(tag),
            Event::Text(text) if self.open && self.blocks.last().is_some_and(Block::is_code) => {
                self.push(&text, line)
            }
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                self.push(&text.replace('`', "'").replace('\t', " ").replace("<br>", "; "), line);
            }
            Event::Code(code) => {
                let breaks = "\n".repeat(source.matches('\n').count());
                self.push(&format!("`{}`{breaks}", code.replace('`', "'")), line);
            }
            Event::SoftBreak | Event::HardBreak => self.push("\n", line),
            _ => {}
        }
    }

    fn start(&mut self, tag: Tag, line: u32) {
        match tag {
            Tag::Heading { level, .. } => {
                let blocks = &self.blocks;
                self.headings.retain(|&at| matches!(blocks[at].kind, Kind::Heading(outer) if outer < level));
                self.paragraph = None;
                self.begin(Kind::Heading(level), line, None);
                self.headings.push(self.blocks.len() - 1);
            }
            Tag::List(_) => {
                self.lists.push((self.lead(), None));
                (self.open, self.paragraph) = (false, None);
            }
            Tag::Item => self.lists.last_mut().into_iter().for_each(|list| list.1 = None),
            Tag::CodeBlock(CodeBlockKind::Fenced(info)) => {
                let language = info.split([' ', ',', '{']).next().unwrap_or_default().to_lowercase();
                self.begin(Kind::Code(language), line + 1, self.lead());
            }
            Tag::CodeBlock(CodeBlockKind::Indented) => {
                self.begin(Kind::Code(String::new()), line, self.lead())
            }
            Tag::TableHead | Tag::TableRow => self.begin(Kind::Row(self.columns.clone()), line, self.lead()),
            Tag::Strikethrough => self.push("❌ ", line),
            Tag::Link { dest_url, .. } => {
                self.push("", line);
                self.blocks
                    .last_mut()
                    .into_iter()
                    .for_each(|block| block.links.push((block.text.len(), dest_url.to_string())));
            }
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::TableCell => self.blocks.last_mut().into_iter().for_each(|row| row.text.push('\t')),
            TagEnd::TableHead => {
                let head = self.blocks.pop().map(|row| row.text).unwrap_or_default();
                self.columns = head.split_terminator('\t').map(str::to_owned).collect();
                self.open = false;
            }
            TagEnd::List(_) | TagEnd::Table => {
                if tag != TagEnd::Table {
                    self.lists.pop();
                }
                (self.open, self.paragraph) = (false, None);
            }
            TagEnd::Strikethrough => {
                self.blocks.last_mut().into_iter().for_each(|block| block.text.push(';'))
            }
            TagEnd::Paragraph
            | TagEnd::Heading(_)
            | TagEnd::Item
            | TagEnd::CodeBlock
            | TagEnd::TableRow
            | TagEnd::HtmlBlock => {
                self.open = false;
            }
            _ => {}
        }
    }

    fn lead(&self) -> Option<usize> {
        self.paragraph.or(self.lists.last().and_then(|list| list.1))
    }

    fn push(&mut self, text: &str, line: u32) {
        if !self.open {
            let at = Some(self.blocks.len());
            match self.lists.last_mut() {
                Some((lead, item @ None)) => {
                    let lead = *lead;
                    (*item, self.paragraph) = (at, None);
                    self.begin(Kind::Item, line, lead);
                }
                _ => {
                    self.paragraph = at;
                    self.begin(Kind::Paragraph, line, None);
                }
            }
        }
        self.blocks.last_mut().into_iter().for_each(|block| block.text.push_str(text));
    }

    fn begin(&mut self, kind: Kind, line: u32, lead: Option<usize>) {
        let heading = self.headings.last().copied();
        self.blocks.push(Block { kind, text: String::new(), line, heading, lead, links: Vec::new() });
        self.open = true;
    }
}

/// Whether bold text is a part of a path, as in `src/__tests__/` and `__init__.py`.
fn is_dunder(text: &str, bold: &Range<usize>) -> bool {
    let after = &text[bold.end..];
    text[bold.clone()].starts_with("__")
        && (text[..bold.start].ends_with(['/', '@']) || after.starts_with('/') || after.starts_with(".py"))
}

/// The text with its lines in place, but without front matter, comments and lines that hold only a tag.
/// Markdown would take all that follows such a tag for HTML.
fn visible(text: &str, body_offset: usize) -> String {
    let mut visible = "\n".repeat(text[..body_offset].matches('\n').count());
    let (mut in_comment, mut in_fence) = (false, false);
    for line in text[body_offset..].lines() {
        let content = line.trim();
        in_fence ^= !in_comment && (content.starts_with("```") || content.starts_with("~~~"));
        let is_tag = content.starts_with('<')
            && content.find('>') == Some(content.len() - 1)
            && !content.contains("://");
        if !in_fence && (in_comment || content.starts_with("<!--")) {
            let after = line.split_once("-->").map(|(_, after)| after);
            in_comment = after.is_none();
            visible.push_str(after.unwrap_or_default());
        } else if in_fence || !is_tag {
            let comment =
                line.find("<!--").zip(line.rfind("-->")).filter(|(start, end)| start < end && !in_fence);
            match comment.filter(|(start, _)| line[..*start].matches('`').count() % 2 == 0) {
                Some((start, end)) => visible.extend([&line[..start], &line[end + 3..]]),
                None => visible.push_str(line),
            }
        }
        visible.push('\n');
    }
    visible
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_keep_their_lines_and_know_their_leads() {
        let text = "# A\n<!-- b\nc -->\n<rules>\nNever:\n- **d** `e`\n  - f\n</rules>\n\n| g | h |\n|-|-|\n| i | j |\n";
        let blocks = Document::parse(text, 0).blocks;
        let outline: Vec<_> =
            blocks.iter().map(|block| (block.text.as_str(), block.line, block.lead)).collect();
        assert_eq!(
            outline,
            [
                ("A", 1, None),
                ("Never:", 5, None),
                ("d `e`", 6, Some(1)),
                ("f", 7, Some(2)),
                ("i\tj\t", 12, None)
            ]
        );
    }
}
