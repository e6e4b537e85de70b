//! The numbers that exercise sheets print before their lines: which item each one labels, and how
//! deep a numbered line is indented.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::items::{Item, Kind};
use crate::syntax::tree::Syntax;
use crate::syntax::{Checked, Diagnostic, Source, Span, Written};

pub(super) struct Line {
    pub written: Written,
    /// The position of the item that a jump to this line goes on with; past the last item, the end.
    pub item: usize,
}

/// Where the statement of a numbered line starts.
struct Margin {
    column: usize,
    /// The blanks between the number and the statement.
    gap: usize,
    start: u32,
}

#[derive(Default)]
pub(super) struct Lines {
    /// In the order of the text.
    pub all: Vec<Line>,
    /// The numbers are written as in `l1 x := 3`, so `goto l1` means one too.
    pub is_lettered: bool,
    margins: FxHashMap<usize, Margin>,
}

/// The number in `7:`, `(7)` or `l7`.
pub(super) fn number_in(node: Syntax<'_>) -> Checked<u32> {
    let digits = node.text().trim_matches(|c: char| !c.is_ascii_digit());
    let number = digits.parse().ok().filter(|&number| number < 1_000_000_000);
    number.ok_or_else(|| Diagnostic::new(node.span(), "the number of a line may have at most nine decimal digits"))
}

/// A tab goes on to the next multiple of eight.
fn width(text: &str) -> usize {
    text.chars().fold(0, |column, character| if character == '\t' { column / 8 * 8 + 8 } else { column + 1 })
}

impl Lines {
    /// Adds a number that stands before the item at position `item`.
    pub fn add(&mut self, node: Syntax<'_>, item: usize, source: &Source) -> Checked<()> {
        let (span, line) = (node.span(), source.line_of(node.span().start));
        self.is_lettered |= node.text().starts_with(['l', 'L']);
        if source.indentation(line).1 == span.start {
            let whole = source.line_span(line);
            let rest = source.slice(Span { start: span.end, end: whole.end.max(span.end) });
            let gap = &rest[..rest.len() - rest.trim_start().len()];
            let start = span.end + gap.len() as u32;
            let column = width(source.slice(Span { start: whole.start, end: start }));
            self.margins.insert(line, Margin { column, gap: width(gap), start });
        } else if node.text().ends_with(|c: char| c.is_ascii_digit())
            && !source.text[..span.start as usize].trim_end().ends_with(':')
        {
            return Err(Diagnostic::new(span, format!("expected a statement, found `{}`", node.text())));
        }
        self.all.push(Line { written: Written { number: number_in(node)?, span }, item });
        Ok(())
    }

    /// The `4` of `4 x := 1` below an `end` or the like, which the grammar takes for that word's written label.
    pub fn taken_for_label<'a>(&self, item: Syntax<'a>, source: &Source) -> Option<Syntax<'a>> {
        item.fields("label").last().filter(|&label| self.is_number(label, source))
    }

    /// Whether a written label is in fact the number of a line.
    pub fn is_number(&self, label: Syntax<'_>, source: &Source) -> bool {
        let start = label.span().start;
        !self.all.is_empty()
            && label.text().bytes().all(|byte| byte.is_ascii_digit())
            && source.indentation(source.line_of(start)).1 == start
    }

    /// Makes each number the label of the first item on its line that has a block.
    pub fn label(&mut self, items: &mut [Item<'_>], source: &Source) -> Checked<()> {
        let mut seen = FxHashSet::default();
        for at in 0..self.all.len() {
            let next = self.all.get(at + 1).map_or(items.len(), |next| next.item);
            let Line { written, item } = &mut self.all[at];
            if !seen.insert(written.number) {
                let error = Diagnostic::new(written.span, format!("two lines have the number {}", written.number));
                return Err(error.hint("expected a number that no other line has"));
            }
            while *item < next && items[*item].kind == Kind::Semicolon {
                *item += 1;
            }
            let Some(first) = (*item..next).find(|&at| items[at].kind != Kind::Target) else { continue };
            let line = |at: usize| source.line_of(items[at].node.span().start);
            let owner = (first..next).take_while(|&at| line(at) == line(first)).find(|&at| items[at].has_block());
            // In `5: } else x := 1`, a jump to 5 means the assignment.
            if let Some(owner) = owner.filter(|_| items[first].kind.ends_sequence()) {
                *item = owner;
            }
            items[owner.unwrap_or(first)].label = Some(*written);
        }
        Ok(())
    }

    /// The positions in [`Lines::all`] of the lines that go on with the item at `item`.
    pub fn at(&self, item: usize) -> Range<usize> {
        self.all.partition_point(|line| line.item < item)..self.all.partition_point(|line| line.item <= item)
    }

    /// As [`Source::indentation`], with a line's number taken for blanks.
    pub fn indentation(&self, line: usize, source: &Source) -> (usize, u32) {
        self.margins.get(&line).map_or_else(|| source.indentation(line), |margin| (margin.column, margin.start))
    }

    /// That `10:` is wider than `9:` does not indent its line.
    pub fn is_deeper(&self, line: usize, than: usize, source: &Source) -> bool {
        let margins = self.margins.get(&line).zip(self.margins.get(&than));
        self.indentation(line, source).0 > self.indentation(than, source).0
            && margins.is_none_or(|(inner, outer)| inner.gap > outer.gap)
    }
}
