//! Graphs to geometry. Nothing here knows terminals or results, so nothing moves when a setting changes.

mod atoms;
mod boxes;
pub(crate) mod cards;
mod compact;
pub(crate) mod fit;
mod geometry;
pub(crate) mod heap;
pub(crate) mod lanes;
mod rows;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use self::atoms::Atoms;
pub(crate) use self::geometry::{Form, Point, Request, Route, Shape, stub_width};
use self::rows::RowIndex;
use crate::flow::{Label, Program};
use crate::support::Control;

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
        Layout::unless_cancelled(program, request, &Control::default()).expect("no one else has this control")
    }

    /// `None` soon after `control` is cancelled.
    pub fn unless_cancelled(program: &Program, request: Request, control: &Control) -> Option<Layout> {
        let mut atoms = Atoms::new(program, &request, control);
        if control.is_cancelled() {
            return None;
        }
        let mut routes = match request.form {
            Form::Compact => compact::place(&mut atoms),
            form => boxes::place(&mut atoms, form == Form::Annotated),
        };
        if control.is_cancelled() {
            return None;
        }
        let mut shapes = atoms.shapes;
        let corners =
            shapes.iter().flat_map(|shape| [shape.corner, (shape.right() + stub_width(shape), shape.bottom())]);
        let texts = routes.iter().flat_map(|route| route.text.as_ref().map(|(_, start)| *start));
        let points = corners.chain(texts).chain(routes.iter().flat_map(|route| route.points.iter().copied()));
        let (left, right, bottom) = points
            .fold((i32::MAX, i32::MIN, 0), |(left, right, bottom), (x, y)| (left.min(x), right.max(x), bottom.max(y)));
        shapes.iter_mut().for_each(|shape| shape.corner.0 -= left);
        for route in &mut routes {
            route.points.dedup();
            route
                .points
                .iter_mut()
                .chain(route.outcome.as_mut().map(|(_, mark)| mark))
                .chain(route.text.as_mut().map(|(_, start)| start))
                .for_each(|point| point.0 -= left);
        }
        let shape_rows = RowIndex::new(&shapes, |shape| [shape.corner.1, shape.bottom()].into_iter());
        let route_rows = RowIndex::new(&routes, |route| {
            route.points.iter().chain(route.text.as_ref().map(|(_, start)| start)).map(|point| point.1)
        });
        Some(Layout { request, shapes, routes, width: right - left + 1, height: bottom + 1, shape_rows, route_rows })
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
