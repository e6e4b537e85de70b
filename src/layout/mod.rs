//! Graphs to geometry. Nothing here knows terminals or results, so nothing moves when a setting changes.

mod atoms;
mod boxes;
mod compact;
pub(crate) mod heap;
mod lanes;
mod rows;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use self::atoms::Atoms;
use self::rows::RowIndex;
use crate::flow::{Label, ProcedureId, Program};

/// A cell: a column and a row.
pub(crate) type Point = (i32, i32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    /// Boxes, with the branches of a test side by side.
    #[default]
    Boxes,
    /// Boxes, each on rows of its own, which leaves room beside them for facts.
    Annotated,
    /// A line for each block, with the edges in lanes at the sides.
    Compact,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Request {
    pub procedure: ProcedureId,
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
    pub caption: String,
    /// The procedure that it calls, which is named to its right.
    pub callee: Option<String>,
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
    pub points: SmallVec<[Point; 6]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub request: Request,
    /// In the order of their labels.
    pub shapes: Vec<Shape>,
    pub routes: Vec<Route>,
    pub width: i32,
    pub height: i32,
    shape_rows: RowIndex,
    route_rows: RowIndex,
}

impl Layout {
    pub fn new(program: &Program, request: Request) -> Layout {
        let mut atoms = Atoms::new(program, &request);
        let mut routes = match request.form {
            Form::Compact => compact::place(&mut atoms),
            form => boxes::place(&mut atoms, form == Form::Annotated),
        };
        let mut shapes = atoms.shapes;
        let corners =
            shapes.iter().flat_map(|shape| [shape.corner, (shape.right() + stub_width(shape), shape.bottom())]);
        let points = corners.chain(routes.iter().flat_map(|route| route.points.iter().copied()));
        let (left, right, bottom) = points
            .fold((i32::MAX, i32::MIN, 0), |(left, right, bottom), (x, y)| (left.min(x), right.max(x), bottom.max(y)));
        shapes.iter_mut().for_each(|shape| shape.corner.0 -= left);
        for route in &mut routes {
            route.points.dedup();
            route
                .points
                .iter_mut()
                .chain(route.outcome.as_mut().map(|(_, mark)| mark))
                .for_each(|point| point.0 -= left);
        }
        let shape_rows = RowIndex::new(&shapes, |shape| [shape.corner.1, shape.bottom()].into_iter());
        let route_rows = RowIndex::new(&routes, |route| route.points.iter().map(|point| point.1));
        Layout { request, shapes, routes, width: right - left + 1, height: bottom + 1, shape_rows, route_rows }
    }

    pub fn shapes_on(&self, rows: RangeInclusive<i32>) -> impl Iterator<Item = &Shape> {
        let (top, bottom) = (*rows.start(), *rows.end());
        self.shape_rows.near(&self.shapes, rows).filter(move |shape| top <= shape.bottom() && shape.corner.1 <= bottom)
    }

    /// The routes that cross these rows, and some that do not.
    pub fn routes_near(&self, rows: RangeInclusive<i32>) -> impl Iterator<Item = &Route> {
        self.route_rows.near(&self.routes, rows)
    }

    pub fn index_of(&self, label: Label) -> Option<usize> {
        let index = self.shapes.partition_point(|shape| shape.labels.end <= label.index() && shape.label.is_some());
        self.shapes.get(index).filter(|shape| shape.holds(label)).map(|_| index)
    }

    pub fn shape_of(&self, label: Label) -> Option<&Shape> {
        self.index_of(label).map(|index| &self.shapes[index])
    }
}

/// The cells that `╌▷ callee` takes.
pub(crate) fn stub_width(shape: &Shape) -> i32 {
    shape.callee.as_ref().map_or(0, |callee| 3 + text_width(callee))
}

fn text_width(text: &str) -> i32 {
    unicode_width::UnicodeWidthStr::width(text) as i32
}
