//! Which part of a text is a keyword, a number or a comment, by the grammar's highlight query.

use std::ops::Range;
use std::sync::LazyLock;

use tree_sitter::{Query, QueryCursor, StreamingIterator};

use super::Language;
use super::tree::{C, WHILE};

static C_QUERY: LazyLock<Query> =
    LazyLock::new(|| Query::new(&C.language, tree_sitter_c::HIGHLIGHT_QUERY).expect("the query fits its grammar"));

static WHILE_QUERY: LazyLock<Query> = LazyLock::new(|| {
    Query::new(&WHILE.language, include_str!("../../grammar-while/queries/highlights.scm"))
        .expect("the query fits its grammar")
});

/// Compiles a language's query ahead of its first use, since that takes about as long as a frame.
pub(crate) fn prepare_highlights(language: Language) {
    LazyLock::force(if language == Language::C { &C_QUERY } else { &WHILE_QUERY });
}

/// The captures that touch `range`, such as `keyword`. Where two overlap, the later one counts.
pub(crate) fn highlights(
    tree: &tree_sitter::Tree,
    text: &str,
    range: Range<usize>,
) -> Vec<(Range<usize>, &'static str)> {
    let query: &'static Query = if *tree.language() == C.language { &C_QUERY } else { &WHILE_QUERY };
    let mut cursor = QueryCursor::new();
    let mut captures = cursor.set_byte_range(range).captures(query, tree.root_node(), text.as_bytes());
    let mut found = Vec::new();
    while let Some((matched, index)) = captures.next() {
        let capture = matched.captures()[*index];
        found.push((capture.node.byte_range(), query.capture_names()[capture.index as usize]));
    }
    found
}
