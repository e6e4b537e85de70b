//! What a layout is asked for, and what it is made of.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::flow::{Label, ProcedureId, Units};

/// A cell: a column and a row.
pub(crate) type Point = (i32, i32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    /// Boxes, with the branches of a test side by side.
    #[default]
    Boxes,
    /// A box for each straight run of blocks, which is shorter, and names no callees beside it.
    Runs,
    /// Boxes, each on rows of its own, which leaves room beside them for facts.
    Annotated,
    /// A line for each block, with the edges in lanes at the sides.
    Compact,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Request {
    pub procedure: ProcedureId,
    /// A basic block is one box, and a point is a number with its statement on the edges. Neither folds.
    pub units: Units,
    pub form: Form,
    /// The tests whose `if` or loop is drawn as one box.
    pub folded: FxHashSet<Label>,
    /// The most characters of a block's text.
    pub text_width: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    /// The labels that it stands for; none for the end of the program.
    pub labels: std::ops::Range<usize>,
    /// The label that it goes by.
    pub label: Option<Label>,
    pub is_folded: bool,
    /// The name of a basic block.
    pub title: Option<String>,
    pub caption: String,
    /// The further blocks of a straight run, a line for each.
    pub rest: Vec<(Label, String)>,
    /// The procedure that it calls, which is named to its right.
    pub callee: Option<String>,
    /// Of a point: what stands on the edge for each outcome.
    pub edge_texts: Vec<(Option<bool>, String)>,
    /// Of a test: the outcome whose edge leaves at a side.
    pub side_outcome: bool,
    pub corner: Point,
    pub width: i32,
    pub height: i32,
}

impl Shape {
    pub fn right(&self) -> i32 {
        self.corner.0 + self.width - 1
    }

    pub fn bottom(&self) -> i32 {
        self.corner.1 + self.height - 1
    }

    /// Its lines from the top, each with its label.
    pub fn lines(&self) -> impl Iterator<Item = (Option<Label>, &str)> {
        let rest = self.rest.iter().map(|(label, caption)| (Some(*label), caption.as_str()));
        std::iter::once((self.label, self.caption.as_str())).chain(rest)
    }

    pub fn line(&self, line: usize) -> (Option<Label>, &str) {
        match line.checked_sub(1).map(|line| &self.rest[line]) {
            Some((label, caption)) => (Some(*label), caption),
            None => (self.label, &self.caption),
        }
    }

    /// The cells that the longest text on its edges takes, with the gap before it.
    pub(super) fn overhang(&self) -> i32 {
        self.edge_texts.iter().map(|(_, text)| 1 + text_width(text)).max().unwrap_or(0)
    }

    /// The line that stands for one of its labels, counted from 0.
    pub fn line_of(&self, label: Label) -> usize {
        self.rest.partition_point(|(first, _)| *first <= label)
    }

    pub fn labels_of_line(&self, line: usize) -> std::ops::Range<usize> {
        let start = if line == 0 { self.labels.start } else { self.rest[line - 1].0.index() };
        start..self.rest.get(line).map_or(self.labels.end, |(next, _)| next.index())
    }

    pub fn holds(&self, label: Label) -> bool {
        self.labels.contains(&label.index())
    }
}

/// An edge, as straight runs from the rim of one shape to the rim of another.
#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// Indices of shapes.
    pub from: usize,
    pub to: usize,
    /// A test's outcome, and the cell where it is written.
    pub outcome: Option<(bool, Point)>,
    /// Between program points: its text, which takes the place of the outcome, and the cell where that starts.
    pub text: Option<(String, Point)>,
    pub points: SmallVec<[Point; 6]>,
}

/// The cells to a shape's right that `╌▷ callee` or the text of an edge takes.
pub(crate) fn stub_width(shape: &Shape) -> i32 {
    shape.callee.as_ref().map_or(shape.overhang(), |callee| 3 + text_width(callee))
}

pub(super) fn text_width(text: &str) -> i32 {
    unicode_width::UnicodeWidthStr::width(text) as i32
}
