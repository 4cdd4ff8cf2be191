//! Runs tree-sitter queries on one region of a module.

use std::cell::RefCell;
use std::ops::ControlFlow;

use tree_sitter::{Query, QueryCursor, QueryCursorOptions, StreamingIterator};

use super::fragment::{Excerpt, Fragment};
use super::{Module, Node, Region};

/// How many unfinished matches a query may hold at once.
const MAX_PENDING_MATCHES: u32 = 512;

/// The nodes that one pattern captured.
pub struct Match<'a> {
    pub pattern: usize,
    captures: Vec<(&'a str, Node<'a>)>,
}

impl<'a> Match<'a> {
    /// The node captured as `@name`.
    pub fn get(&self, name: &str) -> Option<Node<'a>> {
        self.captures.iter().find(|capture| capture.0 == name).map(|capture| capture.1)
    }
}

impl Module {
    /// The matches of each query in `region` whose pattern is `wanted`; nothing for a query that hit a limit.
    pub fn query<'a>(
        &'a self,
        region: Region,
        queries: &[&'a Query],
        wanted: impl Fn(usize, usize) -> bool,
    ) -> Vec<Option<Vec<Match<'a>>>> {
        thread_local!(static CURSOR: RefCell<QueryCursor> = RefCell::new(QueryCursor::new()));
        let excerpt = self.excerpt(region);
        let tree = excerpt.parse(self.language);
        let fragment = match region {
            Region::Statement(unit) => Some(self.adopt(unit, &excerpt, tree.as_ref())),
            Region::Comment(_) => None,
        };
        let container = tree.as_ref().ok().and_then(|tree| excerpt.container(tree));
        let Some(container) =
            container.filter(|_| fragment.is_none_or(|fragment| !fragment.entries.is_empty()))
        else {
            return Vec::new();
        };
        if region == Region::FILE && self.root().child(0).is_none() && self.damage().is_some() {
            return Vec::new();
        }
        let run = |index: usize, query: &'a Query, cursor: &mut QueryCursor| {
            // The cursor reports progress every hundred steps; a plain query takes a few steps a node.
            let mut budget = 100 + container.descendant_count() / 4;
            let mut progress = |_: &tree_sitter::QueryCursorState| {
                budget = budget.saturating_sub(1);
                if budget == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let options = QueryCursorOptions::new().progress_callback(&mut progress);
            cursor.set_match_limit(MAX_PENDING_MATCHES);
            let mut found = Vec::new();
            let mut room = 1000 + 20 * container.descendant_count();
            let mut matches = cursor.matches_with_options(query, container, excerpt.text.as_bytes(), options);
            while let Some(hit) = matches.next() {
                room = room.checked_sub(1)?;
                if !wanted(index, hit.pattern_index) {
                    continue;
                }
                let captures = hit.captures().iter().map(|capture| {
                    let name = query.capture_names()[capture.index as usize];
                    Some((name, self.translate(&excerpt, fragment, capture.node)?))
                });
                if let Some(captures) = captures.collect() {
                    found.push(Match { pattern: hit.pattern_index, captures });
                }
            }
            drop(matches);
            (budget > 0 && !cursor.did_exceed_match_limit()).then_some(found)
        };
        CURSOR.with_borrow_mut(|cursor| {
            queries.iter().enumerate().map(|(index, query)| run(index, query, cursor)).collect()
        })
    }

    /// Our node for one of tree-sitter's. What only stands in for a block has none.
    fn translate<'a>(
        &'a self,
        excerpt: &Excerpt,
        fragment: Option<&'a Fragment>,
        node: tree_sitter::Node,
    ) -> Option<Node<'a>> {
        let (start, kind) = (excerpt.locate(node.start_byte()), node.kind_id());
        let grammar = self.language.grammar();
        if kind == grammar.comment {
            return self.comments_in(start as usize..start as usize + 1).next();
        }
        let fragment = fragment?;
        if kind == grammar.root {
            return self.is_whole().then(|| self.root());
        }
        // Nodes of one kind can share a start, as the calls in `a()()` do. Ours never end later.
        let end = excerpt.locate(node.end_byte());
        let first = fragment.entries.partition_point(|entry| entry.start < start);
        let mut same_start = fragment.entries[first..].iter().take_while(|entry| entry.start == start);
        let offset = same_start.position(|entry| entry.kind == kind && entry.end <= end)?;
        Some(Node::new(self, fragment, (first + offset) as u32))
    }
}
