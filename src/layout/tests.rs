use std::collections::{BTreeSet, HashMap};

use rustc_hash::FxHashSet;

use super::*;
use crate::flow::{Block, Units};
use crate::theorems::generator::{self, Features};

/// Every cell of a route, and whether it is passed horizontally.
fn cells(route: &Route) -> Vec<(Point, bool)> {
    let run = |run: &[Point]| {
        let (a, b) = (run[0].min(run[1]), run[0].max(run[1]));
        assert!(a.0 == b.0 || a.1 == b.1, "a run is horizontal or vertical");
        (a.0..=b.0).flat_map(move |x| (a.1..=b.1).map(move |y| ((x, y), a.1 == b.1)))
    };
    route.points.windows(2).flat_map(run).collect()
}

fn covers(shape: &super::Shape, (x, y): Point) -> bool {
    (shape.corner.0..=shape.right()).contains(&x) && (shape.corner.1..=shape.bottom()).contains(&y)
}

fn check(program: &Program, layout: &Layout, may_cross: bool) {
    let (text, is_compact) = (&program.source.text, layout.request.form == Form::Compact);
    let mut owners: HashMap<Point, usize> = HashMap::new();
    for (index, shape) in layout.shapes.iter().enumerate() {
        let stub = (1..=stub_width(shape) - shape.overhang()).map(|step| (shape.right() + step, shape.corner.1 + 1));
        for cell in (shape.corner.0..=shape.right())
            .flat_map(|x| (shape.corner.1..=shape.bottom()).map(move |y| (x, y)))
            .chain(stub)
        {
            assert!(owners.insert(cell, index).is_none(), "shapes overlap in\n{text}");
            assert!((0..layout.width).contains(&cell.0) && (0..layout.height).contains(&cell.1));
        }
    }
    let mut used: HashMap<Point, Vec<(&Route, bool)>> = HashMap::new();
    for route in &layout.routes {
        let ends = [(route.points[0], route.from), (route.points[route.points.len() - 1], route.to)];
        for ((x, y), shape) in ends {
            let reach = i32::from(is_compact);
            assert!(
                (x - reach..=x + reach).any(|x| covers(&layout.shapes[shape], (x, y))),
                "an edge misses its block in\n{text}"
            );
        }
        for (cell, is_horizontal) in cells(route) {
            assert!(
                !owners.contains_key(&cell) || ends.iter().any(|end| end.0 == cell),
                "an edge passes through a block in\n{text}"
            );
            for (other, is_other_horizontal) in used
                .entry(cell)
                .or_default()
                .iter()
                .filter(|(other, _)| other.to != route.to && other.from != route.from)
            {
                let shares_row = is_compact && (other.to == route.from || other.from == route.to);
                assert!(
                    shares_row || (may_cross && is_horizontal != *is_other_horizontal),
                    "edges overlap at {cell:?} in\n{text}"
                );
            }
            used.entry(cell).or_default().push((route, is_horizontal));
        }
    }
    for (caption, (x, y)) in layout.routes.iter().filter_map(|route| route.text.as_ref()) {
        for cell in (*x..x + geometry::text_width(caption)).map(|x| (x, *y)) {
            assert!(
                !used.contains_key(&cell) && (0..layout.width).contains(&cell.0),
                "`{caption}` is hidden in\n{text}"
            );
        }
    }
    if layout.request.units == Units::Blocks {
        for (shape, label) in layout.shapes.iter().filter_map(|shape| Some((shape, shape.label?))) {
            assert_eq!(shape.labels, Units::Blocks.extent(program, label), "in\n{text}");
        }
    }
    let shape_of =
        |label: Option<Label>| label.map_or(Some(layout.shapes.len() - 1), |label| layout.index_of(label)).unwrap();
    let edges = program
        .procedure(layout.request.procedure)
        .labels()
        .filter(|&label| !matches!(program.block(label), Block::Call(_)))
        .flat_map(|label| program.outgoing(label));
    let is_inside_run = |edge: &crate::flow::Edge| {
        let shape = &layout.shapes[shape_of(Some(edge.from))];
        shape.rest.iter().any(|(label, _)| Some(*label) == edge.to && edge.from.index() + 1 == label.index())
    };
    let expected: BTreeSet<(usize, usize, Option<bool>)> = edges
        .filter(|edge| !is_inside_run(edge))
        .map(|edge| (shape_of(Some(edge.from)), shape_of(edge.to), edge.outcome))
        .map(|(from, to, outcome)| (from, to, outcome.filter(|_| !layout.shapes[from].is_folded)))
        .filter(|&(from, to, _)| !(layout.shapes[from].is_folded && from == to || is_compact && to == from + 1))
        .collect();
    let drawn: BTreeSet<_> =
        layout.routes.iter().map(|route| (route.from, route.to, route.outcome.map(|(outcome, _)| outcome))).collect();
    assert_eq!(drawn, expected, "in\n{text}");
}

fn check_random(features: Features, form: Form, folds: bool) {
    for seed in 0..300 {
        let program = generator::program(seed, features);
        let folded: FxHashSet<Label> =
            program.labels().filter(|label| folds && (label.index() + seed as usize).is_multiple_of(3)).collect();
        for procedure in program.procedure_ids() {
            let layout = Layout::new(
                &program,
                Request { procedure, units: Units::Labels, form, folded: folded.clone(), text_width: 20 },
            );
            check(&program, &layout, features.jumps || form == Form::Compact);
        }
    }
}

#[test]
fn without_jumps_nothing_crosses() {
    check_random(Features { jumps: false, ..Features::ALL }, Form::Boxes, false);
    check_random(Features { jumps: false, ..Features::ALL }, Form::Runs, false);
    check_random(Features { jumps: false, ..Features::ALL }, Form::Annotated, true);
}

#[test]
fn with_jumps_every_edge_joins_its_blocks_and_nothing_overlaps() {
    for form in [Form::Boxes, Form::Runs, Form::Annotated, Form::Compact] {
        check_random(Features::ALL, form, false);
        check_random(Features::ALL, form, true);
        check_random(Features::NUMBERED, form, false);
    }
}

#[test]
fn numbered_code_blocks_and_points_are_drawn_whole() {
    for seed in 0..400 {
        let program = match seed % 2 {
            0 => Program::parse(&crate::theorems::numbered::numbered_text(seed)).unwrap(),
            _ => generator::program(seed, Features::ALL),
        };
        let form = [Form::Boxes, Form::Runs, Form::Annotated, Form::Compact][seed as usize / 2 % 4];
        for units in [Units::Labels, Units::Blocks, Units::Points] {
            for procedure in program.procedure_ids().filter(|_| (units, form) != (Units::Points, Form::Compact)) {
                let request = Request { procedure, units, form, folded: FxHashSet::default(), text_width: 20 };
                check(&program, &Layout::new(&program, request), true);
            }
        }
    }
}

#[test]
fn a_cancelled_layout_gives_nothing() {
    let source = crate::syntax::Source::new("loop.while", "while x < 3 do x := x + 1");
    let program = crate::workspace::Document::read(source, &|_| Ok(String::new())).program.ok().unwrap();
    let request = Request {
        procedure: program.main,
        units: Units::Labels,
        form: Form::Boxes,
        folded: FxHashSet::default(),
        text_width: 20,
    };
    let control = Control::default();
    assert!(Layout::unless_cancelled(&program, request.clone(), &control).is_some());
    control.cancel();
    assert!(Layout::unless_cancelled(&program, request, &control).is_none());
}

#[test]
fn a_conditional_jump_may_have_another_branch_and_stand_in_a_loop() {
    let text =
        "1: while a do {\n2: if b goto 6 else x := 1\n3: ifn c goto 1 else x := 2\n4: if d goto 2\n5: }\n6: skip";
    let program = Program::parse(text).unwrap();
    for form in [Form::Boxes, Form::Runs, Form::Annotated, Form::Compact] {
        let request = Request {
            procedure: program.main,
            units: Units::Labels,
            form,
            folded: FxHashSet::default(),
            text_width: 20,
        };
        check(&program, &Layout::new(&program, request), true);
    }
}
