//! Boxes and edges, placed by the program's structure in linear time, after iongraph and Cutter.
//!
//! Every part has an axis on which it is entered. A true edge goes straight down and a false one
//! leaves on the left, where the `else` branch or the lane past a loop lies; back edges run up on the
//! right. An edge that is still open drops down its own column to a row just above its target, so a
//! program without jumps has no crossing.
//!
//! Jumps run in lanes outside everything. To reach them they cross the whole width, so the branches
//! around a jump or its target are staggered: no box then shares their rows.

use smallvec::smallvec;

use super::atoms::{Atoms, Part};
use super::geometry::{Point, Route, Shape, stub_width, text_width};
use super::lanes;
use crate::flow::Units;
use crate::support::deeper;

/// How far a part reaches from its axis, and whether a jump starts or lands in it.
#[derive(Clone, Copy, Default)]
struct Extent {
    left: i32,
    right: i32,
    has_jump: bool,
}

impl Extent {
    fn with(self, other: Extent) -> Extent {
        Extent {
            left: self.left.max(other.left),
            right: self.right.max(other.right),
            has_jump: self.has_jump || other.has_jump,
        }
    }
}

/// What is known of a shape before it is placed.
#[derive(Clone, Default)]
struct Plan {
    /// The outcome on its edge to what comes next, if it has such an edge.
    falls_through: Option<Option<bool>>,
    /// Each target, with the outcome of a conditional jump.
    jumps: Vec<(usize, Option<bool>)>,
    is_landed_on: bool,
    /// It is entered from a lane, along a row of its own above it.
    needs_row: bool,
}

struct Placer<'a> {
    parts: &'a [Part],
    shapes: &'a mut [Shape],
    plans: Vec<Plan>,
    extents: Vec<Extent>,
    staggers: bool,
    is_by_point: bool,
    routes: Vec<Route>,
    jumps: Vec<usize>,
}

/// The routes that lead to whatever comes next, and the first free row.
struct Open {
    routes: Vec<usize>,
    row: i32,
}

pub(super) fn place(atoms: &mut Atoms<'_>, staggers: bool) -> Vec<Route> {
    let mut plans = vec![Plan::default(); atoms.shapes.len()];
    plan(atoms, &atoms.top, None, &mut plans);
    let is_by_point = atoms.request.units == Units::Points;
    for shape in &mut atoms.shapes {
        let widest = shape.lines().map(|(_, caption)| text_width(caption)).max().unwrap_or(0);
        // A title stands on the top rim, left of the edge that comes in.
        let for_title = shape.title.as_ref().map_or(0, |title| 2 * text_width(title) + 4);
        (shape.width, shape.height) = ((widest + 4).max(for_title), 3 + shape.rest.len() as i32);
    }
    let mut placer = Placer {
        parts: &atoms.parts,
        shapes: &mut atoms.shapes,
        plans,
        extents: Vec::new(),
        staggers,
        is_by_point,
        routes: Vec::new(),
        jumps: Vec::new(),
    };
    for part in placer.parts {
        placer.extents.push(placer.measure(part));
    }
    placer.sequence(&atoms.top, 0, Open { routes: Vec::new(), row: 0 });
    placer.route_jumps(placer.extent(&atoms.top));
    placer.routes
}

fn first_shape(parts: &[Part], mut part: usize) -> usize {
    loop {
        match &parts[part] {
            Part::Loop { before, .. } if !before.is_empty() => part = before[0],
            Part::Atom(shape) | Part::If { test: shape, .. } | Part::Loop { test: shape, .. } => return *shape,
        }
    }
}

/// Tells jumps from the edges that go where the structure goes anyway, to `next`.
fn plan(atoms: &Atoms<'_>, sequence: &[usize], mut next: Option<usize>, plans: &mut [Plan]) {
    for &part in sequence.iter().rev() {
        let first = first_shape(&atoms.parts, part);
        match &atoms.parts[part] {
            Part::Atom(shape) => {
                for (target, outcome) in atoms.exits(*shape) {
                    if Some(target) == next && plans[*shape].falls_through.is_none() {
                        plans[*shape].falls_through = Some(outcome);
                    } else {
                        plans[*shape].jumps.push((target, outcome));
                        (plans[target].is_landed_on, plans[target].needs_row) = (true, true);
                    }
                }
            }
            Part::If { then, otherwise, .. } => {
                deeper(|| [then, otherwise].iter().for_each(|branch| plan(atoms, branch, next, plans)))
            }
            Part::Loop { before, test, body, stays_on } => deeper(|| {
                plans[first].needs_row |= !before.is_empty() || !stays_on;
                plan(atoms, before, Some(*test), plans);
                plan(atoms, body, Some(first), plans);
            }),
        }
        next = Some(first);
    }
}

impl Placer<'_> {
    fn shape_extent(&self, index: usize) -> Extent {
        let (shape, plan) = (&self.shapes[index], &self.plans[index]);
        // An edge that leaves at a side needs room there for its outcome or its text.
        let for_mark = if plan.jumps.iter().any(|(_, outcome)| outcome.is_some()) { 2 } else { 0 };
        let for_text = if shape.edge_texts.len() > 1 { shape.overhang() - 1 } else { 0 };
        Extent {
            left: shape.width / 2 + for_text.max(for_mark),
            right: (shape.width - 1) / 2 + stub_width(shape).max(for_mark),
            has_jump: plan.is_landed_on || !plan.jumps.is_empty(),
        }
    }

    fn extent(&self, sequence: &[usize]) -> Extent {
        sequence.iter().fold(Extent::default(), |extent, &part| extent.with(self.extents[part]))
    }

    /// How far left of a test its false edge turns down, to clear what is under the test.
    fn false_offset(&self, test: usize, under: &[usize], beside: &[usize]) -> i32 {
        (self.shape_extent(test).left + 3).max(self.extent(under).left + 2 + self.extent(beside).right)
    }

    fn back_offset(&self, before: &[usize], test: usize, body: &[usize]) -> i32 {
        (self.shape_extent(test).right + 3).max(self.extent(before).with(self.extent(body)).right + 2)
    }

    fn measure(&self, part: &Part) -> Extent {
        match part {
            Part::Atom(shape) => self.shape_extent(*shape),
            Part::If { test, then, otherwise } => {
                let other = self.extent(otherwise);
                let moved = Extent { left: self.false_offset(*test, then, otherwise) + other.left, right: 0, ..other };
                self.shape_extent(*test).with(self.extent(then)).with(moved)
            }
            Part::Loop { before, test, stays_on, body } => {
                let left = if *stays_on { self.false_offset(*test, body, &[]) } else { 0 };
                let lanes = Extent { left, right: self.back_offset(before, *test, body), has_jump: false };
                self.shape_extent(*test).with(self.extent(before)).with(self.extent(body)).with(lanes)
            }
        }
    }

    fn sequence(&mut self, sequence: &[usize], axis: i32, open: Open) -> Open {
        sequence.iter().fold(open, |open, &part| deeper(|| self.part(part, axis, open)))
    }

    fn part(&mut self, part: usize, axis: i32, open: Open) -> Open {
        match &self.parts[part] {
            Part::Atom(shape) => self.atom(*shape, axis, open),
            Part::If { test, then, otherwise } => {
                let row = self.arrive(*test, axis, open) + self.drop(Some(true));
                let other_axis = axis - self.false_offset(*test, then, otherwise);
                let (on_true, on_false) = (self.downward(*test, axis, Some(true)), self.leftward(*test, other_axis));
                let mut first = self.sequence(then, axis, Open { routes: vec![on_true], row });
                let is_staggered = self.staggers || self.extent(then).with(self.extent(otherwise)).has_jump;
                let mut second = self.sequence(
                    otherwise,
                    other_axis,
                    Open { routes: vec![on_false], row: if is_staggered { first.row } else { row } },
                );
                second.routes.append(&mut first.routes);
                Open { routes: second.routes, row: first.row.max(second.row) }
            }
            Part::Loop { before, test, stays_on, body } => {
                let open = self.sequence(before, axis, open);
                let row = self.arrive(*test, axis, open) + self.drop(Some(true));
                let (head, lane) = (first_shape(self.parts, part), axis + self.back_offset(before, *test, body));
                let on_true = self.downward(*test, axis, Some(true));
                if !*stays_on {
                    let on_false = self.sideways(*test, false, 1);
                    self.via_lane(on_false, self.shapes[*test].bottom() - 1, lane, head, None);
                    return Open { routes: vec![on_true], row };
                }
                let on_false = self.leftward(*test, axis - self.false_offset(*test, body, &[]));
                let end = self.sequence(body, axis, Open { routes: vec![on_true], row });
                end.routes.iter().for_each(|&route| self.via_lane(route, end.row, lane, head, Some(*test)));
                Open { routes: vec![on_false], row: end.row + i32::from(!end.routes.is_empty()) }
            }
        }
    }

    fn atom(&mut self, shape: usize, axis: i32, open: Open) -> Open {
        let mut row = self.arrive(shape, axis, open);
        let mut jumps = std::mem::take(&mut self.plans[shape].jumps);
        // A test's jump leaves at the side where its lane is.
        if let Some(&(target, Some(outcome))) = jumps.last() {
            let route = self.sideways(shape, outcome, if target > shape { -1 } else { 1 });
            self.jump(route, target, self.shapes[shape].bottom() - 1);
            jumps.pop();
        }
        for (target, outcome) in jumps {
            let route = self.downward(shape, axis, outcome);
            row += self.drop(outcome);
            self.jump(route, target, row);
            row += 1;
        }
        let Some(outcome) = self.plans[shape].falls_through else { return Open { routes: Vec::new(), row } };
        Open { routes: vec![self.downward(shape, axis, outcome)], row: row + self.drop(outcome) }
    }

    /// Leads a route as far as the row on which it goes out to its lane.
    fn jump(&mut self, route: usize, target: usize, row: i32) {
        let column = self.column(route);
        self.routes[route].to = target;
        self.routes[route].points.push((column, row));
        self.jumps.push(route);
    }

    /// The rows below a shape that an edge needs for its outcome or its text.
    fn drop(&self, outcome: Option<bool>) -> i32 {
        i32::from(if self.is_by_point { self.staggers } else { outcome.is_some() })
    }

    /// Places a shape, leads the open routes to it, and returns the row below it.
    fn arrive(&mut self, shape: usize, axis: i32, open: Open) -> i32 {
        let turns = open.routes.iter().any(|&route| self.column(route) != axis);
        let top = open.row + i32::from(turns || self.plans[shape].needs_row);
        self.shapes[shape].corner = (axis - self.shapes[shape].width / 2, top);
        for route in open.routes {
            let column = self.column(route);
            let route = &mut self.routes[route];
            if column != axis {
                route.points.extend([(column, open.row), (axis, open.row)]);
            }
            route.points.push((axis, top));
            route.to = shape;
        }
        top + self.shapes[shape].height
    }

    fn column(&self, route: usize) -> i32 {
        self.routes[route].points.last().map_or(0, |point| point.0)
    }

    /// `text_at` gives the cell where the edge's text starts, from that text's width.
    fn start(
        &mut self,
        from: usize,
        rim: Point,
        outcome: Option<(bool, Point)>,
        text_at: impl Fn(i32) -> Point,
    ) -> usize {
        let text = self.shapes[from].edge_texts.iter().find(|(its, _)| *its == outcome.map(|(outcome, _)| outcome));
        let text = text.map(|(_, text)| (text.clone(), text_at(text_width(text))));
        self.routes.push(Route { from, to: from, outcome, text, points: smallvec![rim] });
        self.routes.len() - 1
    }

    fn downward(&mut self, from: usize, axis: i32, outcome: Option<bool>) -> usize {
        let (bottom, drop) = (self.shapes[from].bottom(), self.drop(outcome));
        self.start(from, (axis, bottom), outcome.map(|outcome| (outcome, (axis, bottom + 1))), |_| {
            (axis + 2, bottom + drop)
        })
    }

    /// Starts a route level with a test's last line, to the left for -1 and to the right for 1.
    fn sideways(&mut self, test: usize, outcome: bool, side: i32) -> usize {
        let shape = &mut self.shapes[test];
        shape.side_outcome = outcome;
        let (x, y) = (if side < 0 { shape.corner.0 } else { shape.right() }, shape.bottom() - 1);
        let text_at = |width: i32| (if side < 0 { x - width } else { x + 1 }, y - 1);
        self.start(test, (x, y), Some((outcome, (x + 2 * side, y))), text_at)
    }

    fn leftward(&mut self, test: usize, column: i32) -> usize {
        let route = self.sideways(test, false, -1);
        self.routes[route].points.push((column, self.shapes[test].bottom() - 1));
        route
    }

    /// Leads a route along `row` to a lane, and from there into the side of a loop's test, or else
    /// into the top of `target`.
    fn via_lane(&mut self, route: usize, row: i32, lane: i32, target: usize, test: Option<usize>) {
        let (column, shape) = (self.column(route), &self.shapes[target]);
        let (axis, top) = (shape.corner.0 + shape.width / 2, shape.corner.1);
        let route = &mut self.routes[route];
        route.to = target;
        route.points.extend([(column, row), (lane, row)]);
        if test == Some(target) {
            route.points.extend([(lane, top + 1), (shape.right(), top + 1)]);
        } else {
            route.points.extend([(lane, top - 1), (axis, top - 1), (axis, top)]);
        }
    }

    fn route_jumps(&mut self, whole: Extent) {
        let run = |route: &Route| (route.to, route.points[1].1, self.shapes[route.to].corner.1 - 1);
        let runs: Vec<(usize, (usize, i32, i32))> =
            self.jumps.iter().map(|&route| (route, run(&self.routes[route]))).collect();
        for is_forward in [true, false] {
            let (routes, side): (Vec<usize>, Vec<_>) =
                runs.iter().copied().filter(|(_, (_, from, to))| (to > from) == is_forward).unzip();
            for ((route, lane), (target, row, _)) in routes.into_iter().zip(lanes::assign(&side)).zip(side) {
                self.via_lane(
                    route,
                    row,
                    if is_forward { -whole.left - 2 - 2 * lane } else { whole.right + 2 + 2 * lane },
                    target,
                    None,
                );
            }
        }
    }
}
