use std::collections::BTreeSet;

use fastrand::Rng;

use super::location::Location::{Named, Summary};
use super::*;
use crate::interpreter::{Datum, Inputs, Machine};
use crate::solver::Side;
use crate::theorems::generator::{self, Features};
use crate::theorems::{inputs, trials};

const X: Var = Var::new(0);
const Y: Location = Named(Var::new(1));
const V: Location = Named(Var::new(2));
const W: Location = Named(Var::new(3));

fn graph(
    named: &[Location],
    heap: impl IntoIterator<Item = location::Edge>,
    shared: impl IntoIterator<Item = Location>,
) -> Graph {
    let state = named
        .iter()
        .filter_map(|&location| if let Named(variable) = location { Some((variable, location)) } else { None });
    Graph {
        state: state.collect(),
        heap: heap.into_iter().collect(),
        shared: shared.into_iter().collect(),
        ..Graph::default()
    }
}

#[test]
fn the_books_materialisation_gives_six_graphs() {
    let start = graph(&[Y, V, W], [(Y, 0, Summary), (V, 1, Summary), (Summary, 2, Summary), (Summary, 3, W)], []);
    let new = Named(X);
    let loops: [&[location::Edge]; 3] =
        [&[(Summary, 2, Summary)], &[(new, 2, Summary)], &[(Summary, 2, Summary), (new, 2, Summary)]];
    let expected = loops.iter().flat_map(|edges| {
        [Summary, new].map(|source| {
            graph(
                &[new, Y, V, W],
                [(Y, 0, new), (V, 1, Summary), (source, 3, W)].into_iter().chain(edges.iter().copied()),
                [],
            )
        })
    });
    let found = start.load(X, Y, 0).unwrap();
    assert_eq!(found.len(), 6);
    assert_eq!(found.into_iter().collect::<BTreeSet<Graph>>(), expected.collect());
}

/// The slides' definition: all compatible graphs with the edge to x's cell that killing x turns into `start`.
fn by_definition(start: &Graph) -> BTreeSet<Graph> {
    let locations = [Named(X), Y, V, Summary];
    let killed = |location: Location| if location == Named(X) { Summary } else { location };
    let edges =
        locations.iter().flat_map(|&from| (0..2).flat_map(move |selector| locations.map(|to| (from, selector, to))));
    let possible: Vec<location::Edge> =
        edges.filter(|&(from, selector, to)| start.heap.contains(&(killed(from), selector, killed(to)))).collect();
    fn subset<T: Copy>(items: &[T], mask: usize) -> impl Iterator<Item = T> {
        items.iter().enumerate().filter(move |(bit, _)| mask >> bit & 1 == 1).map(|(_, item)| *item)
    }
    let heaps = (0..1 << possible.len()).filter(|&mask| subset(&possible, mask).any(|edge| edge == (Y, 0, Named(X))));
    let candidates = heaps
        .flat_map(|heap| (0..16).map(move |shared| (heap, shared)))
        .map(|(heap, shared)| graph(&locations, subset(&possible, heap), subset(&locations, shared)));
    let is_result = |candidate: &Graph| {
        let mut back = candidate.clone();
        back.kill(X);
        back == *start && candidate.is_compatible()
    };
    candidates.filter(is_result).collect()
}

#[test]
fn direct_materialisation_equals_the_definition() {
    let (mut random, mut tried, locations) = (Rng::with_seed(5), 0, [Y, V, Summary, Summary]);
    while tried < 60 {
        let mut any = || locations[random.usize(..4)];
        let others = [(any(), 0, any()), (any(), 1, any()), (any(), tried % 2, any())];
        let start = graph(
            &[Y, V],
            others.into_iter().take(1 + tried % 3).chain([(Y, 0, Summary)]),
            [any()].into_iter().take(tried / 2 % 2),
        );
        if start.is_compatible() {
            assert_eq!(
                start.materialise(X, Some((Y, 0))).unwrap().into_iter().collect::<BTreeSet<Graph>>(),
                by_definition(&start),
                "{start:?}"
            );
            tried += 1;
        }
    }
}

/// The machine's heap as a graph over the variables that a view shows.
fn abstraction(shape: &Shape, machine: &Machine<'_>, view: &View<'_>) -> Graph {
    let holders = |cell: usize| view.variables().filter(move |&variable| *machine.get(variable) == Datum::Cell(cell));
    let location = |cell: usize| holders(cell).min().map_or(Summary, Named);
    let fields = machine
        .heap
        .iter()
        .enumerate()
        .flat_map(|(cell, fields)| fields.iter().map(move |(selector, datum)| (cell, selector, datum)));
    let pointers: Vec<(usize, usize, usize)> = fields
        .filter_map(
            |(from, selector, datum)| {
                if let Datum::Cell(to) = datum { Some((from, shape.selector(selector), *to)) } else { None }
            },
        )
        .collect();
    Graph {
        state: (0..machine.heap.len())
            .flat_map(|cell| holders(cell).map(move |variable| (variable, location(cell))))
            .collect(),
        heap: pointers.iter().map(|&(from, selector, to)| (location(from), selector, location(to))).collect(),
        shared: (0..machine.heap.len())
            .filter(|&cell| pointers.iter().filter(|pointer| pointer.2 == cell).count() > 1)
            .map(location)
            .collect(),
        ..Graph::default()
    }
}

fn embeds(exact: &Graph, graph: &Graph) -> bool {
    exact.state == graph.state
        && exact.heap.is_subset(&graph.heap)
        && exact.shared.is_subset(&graph.shared)
        && graph.heap.difference(&exact.heap).all(|edge| edge.0 == Summary)
}

fn check_runs(program: &Arc<Program>, flags: &str) -> usize {
    let solution = generator::solve(program, flags);
    let (shape, mut tested) = (Shape::new(program, &solution.problem.settings).unwrap(), 0);
    for state in program.labels().filter_map(|label| solution.state(label, Side::Exit, None)) {
        assert!(state.get::<Shapes>().graphs.iter().all(Graph::is_compatible), "{flags}\n{}", program.source.text);
    }
    for seed in (0..8).filter(|_| solution.converged()) {
        let mut machine = Machine::new(
            program,
            &Inputs { lists: lists(program, &solution.problem.settings).unwrap(), fuel: 60, ..inputs(seed) },
        );
        while machine.step() {
            let (view, state) =
                (solution.view(machine.label, Side::Entry), solution.state(machine.label, Side::Entry, None));
            let exact = abstraction(&shape, &machine, &view);
            let is_described =
                state.is_some_and(|state| shape.visible(state.get(), &view).iter().any(|graph| embeds(&exact, graph)));
            assert!(
                is_described,
                "{flags}: at {}, {exact:?} is lost\n{}",
                program.number(machine.label),
                program.source.text
            );
            tested += exact.heap.len();
        }
    }
    tested
}

#[test]
fn every_graph_is_compatible_and_every_heap_embeds_in_one() {
    let settings =
        ["-k 0", "-k 1 --conditions ignore", "--context naive", "--context assumptions", "--context small-assumptions"];
    let check = |seed: u64| {
        check_runs(
            &generator::program(seed, Features { heap: true, ..Features::ALL }),
            &format!("-a shape --list a.cdr --list x.cdr --max-steps 4000 {}", settings[seed as usize % 5]),
        )
    };
    assert!((0..trials()).map(check).sum::<usize>() > 1000);
}

#[test]
fn heaps_survive_doubtful_sharing_arrays_and_recursion() {
    let programs = [
        "malloc a; malloc b; malloc c; malloc a.s; malloc b.s; c.s := a.s; c.s := nil; x := a.s; skip",
        "malloc a; malloc a.s; t[0] := a.s; t[1] := a; b := t[[0, 1]]; b.s := a; skip",
        "proc copy(val p, res q) is var rest; if is-nil(p) then q := nil else (call copy(p.cdr, rest); malloc q; q.cdr := rest) end; call copy(a, b); skip",
    ];
    for (text, list) in programs.into_iter().zip(["", "", "--list a.cdr"]) {
        assert!(check_runs(&Program::parse(text).unwrap(), &format!("-a shape {list}")) > 0, "{text}");
    }
}
