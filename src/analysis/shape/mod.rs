//! Shape analysis: sets of shape graphs, through statements, tests and calls.
//!
//! A caller's locals stay in the graphs while a callee runs, unseen. Only under recursion must they
//! make room; they are then found again anywhere in the heap, which loses precision but no heap.

mod graph;
mod numbers;
mod remarks;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::graph::{BlowUp, Graph, Location, Selector};
use super::{Built, lists};
use crate::flow::{Block, Call, Edge, Expr, Label, Pointers, ProcedureId, Program, Var};
use crate::interpreter::Failure;
use crate::lattice::Lattice;
use crate::operator::Comparison;
use crate::settings::{Conditions, Settings};
use crate::solver::{self, Analysis, Fact, Hazard, Heap, Listing, View, erase};
use crate::support::{Interner, deeper};
use crate::syntax::{self, Action, Node, Place};

const MOST_GRAPHS: usize = 10_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Shapes {
    graphs: Arc<BTreeSet<Graph>>,
    /// There were too many graphs to keep. This spends the whole budget.
    has_blown_up: bool,
}

impl Lattice for Shapes {
    fn join(&mut self, other: &Self) -> bool {
        let grows = !other.is_below(self);
        if grows {
            Arc::make_mut(&mut self.graphs).extend(other.graphs.iter().cloned());
            self.has_blown_up |= other.has_blown_up;
        }
        grows
    }

    fn is_below(&self, other: &Self) -> bool {
        self.has_blown_up <= other.has_blown_up && self.graphs.is_subset(&other.graphs)
    }
}

type Results = Result<Vec<Graph>, BlowUp>;

/// Applies a step to each graph.
fn each(graphs: impl IntoIterator<Item = Graph>, step: impl Fn(Graph) -> Results) -> Results {
    let (mut results, mut made) = (BTreeSet::new(), 0);
    for graph in graphs {
        results.extend(step(graph)?.into_iter().inspect(|_| made += 1));
        if results.len() > MOST_GRAPHS || made > 4 * MOST_GRAPHS {
            return Err(BlowUp);
        }
    }
    Ok(results.into_iter().collect())
}

impl Shapes {
    fn of(results: Results) -> Option<Shapes> {
        let shapes = results.map_or(Shapes { has_blown_up: true, ..Shapes::default() }, |graphs| Shapes {
            graphs: Arc::new(graphs.into_iter().collect()),
            has_blown_up: false,
        });
        (shapes.has_blown_up || !shapes.graphs.is_empty()).then_some(shapes)
    }

    fn map(&self, step: impl Fn(Graph) -> Results) -> Option<Shapes> {
        Shapes::of(if self.has_blown_up { Err(BlowUp) } else { each(self.graphs.iter().cloned(), step) })
    }
}

struct Shape {
    program: Arc<Program>,
    selectors: Interner<syntax::Selector>,
    pointers: Pointers,
    numbers: numbers::Numbers,
    lists: Vec<(Var, Selector)>,
    /// Whether tests and failed dereferences drop graphs. In the book they do not.
    filters: bool,
}

pub(super) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    Shape::new(program, settings).map(erase)
}

impl Shape {
    fn new(program: &Arc<Program>, settings: &Settings) -> Result<Shape, String> {
        let lists = lists(program, settings)?;
        let read = program.exprs.iter().filter_map(|expr| {
            if let Node::Field(_, selector) | Node::Has(_, selector) = expr.node() { Some(selector) } else { None }
        });
        let written = program.blocks.iter().filter_map(|labelled| match &labelled.block {
            Block::Action(Action::Assign(Place::Field(_, selector), _) | Action::Malloc(Place::Field(_, selector))) => {
                Some(selector)
            }
            _ => None,
        });
        let mut selectors: Interner<syntax::Selector> =
            read.chain(written).chain(lists.iter().map(|(_, selector)| selector)).cloned().collect();
        selectors.sort_unstable();
        Ok(Shape {
            program: Arc::clone(program),
            numbers: numbers::Numbers::new(program, &lists),
            pointers: Pointers::new(program, lists.iter().map(|(variable, _)| *variable)),
            lists: lists
                .iter()
                .map(|(variable, selector)| (*variable, selectors.get_index_of(selector).unwrap_or(0)))
                .collect(),
            selectors,
            filters: settings.conditions != Conditions::Ignore,
        })
    }

    fn selector(&self, name: &syntax::Selector) -> Selector {
        self.selectors.get_index_of(name).unwrap_or(usize::MAX)
    }

    /// The book's fresh variables `t`.
    fn spare(&self, index: usize) -> Var {
        Var::new(self.program.variables.len() + index)
    }

    /// `variable := value`, where `value` does not read `variable`.
    fn assign_fresh(&self, mut graph: Graph, variable: Var, value: Expr<'_>) -> Results {
        graph.kill(variable);
        match value.node() {
            Node::Variable(source) => graph.copy(variable, *source),
            Node::Field(source, selector) => {
                if let Some(location) = graph.location(*source) {
                    return graph.load(variable, location, self.selector(selector));
                }
            }
            Node::Load { .. } if self.pointers.may_be(value) => {
                return Ok([graph.anywhere(variable)?, vec![graph]].concat());
            }
            _ => {}
        }
        Ok(vec![graph])
    }

    fn assign(&self, graph: Graph, variable: Var, value: Expr<'_>) -> Results {
        if value.node().variable() != Some(variable) {
            return self.assign_fresh(graph, variable, value);
        }
        each(self.assign_fresh(graph, self.spare(0), value)?, |graph| Ok(vec![moved(graph, self.spare(0), variable)]))
    }

    /// `variable.selector :=` what the first spare variable holds.
    fn store_spare(&self, graph: Graph, variable: Var, selector: Selector) -> Vec<Graph> {
        let (source, target) = (graph.location(variable), graph.location(self.spare(0)));
        let mut graphs = source.map_or_else(|| vec![graph.clone()], |source| graph.clone().cut(source, selector));
        for graph in &mut graphs {
            source.zip(target).into_iter().for_each(|(source, target)| graph.link(source, selector, target));
            graph.kill(self.spare(0));
        }
        graphs
    }

    fn act(&self, mut graph: Graph, action: &Action<Var>) -> Results {
        let (program, spare) = (&self.program, self.spare(0));
        match action {
            Action::Assign(Place::Variable(variable), value) => {
                return self.assign(graph, *variable, program.expr(*value));
            }
            Action::Assign(Place::Field(variable, selector), value) => {
                return each(self.assign_fresh(graph, spare, program.expr(*value))?, |graph| {
                    Ok(self.store_spare(graph, *variable, self.selector(selector)))
                });
            }
            Action::Malloc(Place::Field(variable, selector)) => {
                graph.bind(spare, Location::Named(spare));
                return Ok(self.store_spare(graph, *variable, self.selector(selector)));
            }
            Action::Malloc(Place::Variable(variable)) => {
                graph.kill(*variable);
                graph.bind(*variable, Location::Named(*variable));
            }
            Action::Assume(condition) | Action::Assert(condition)
                if !self.admits(&graph, program.expr(*condition), true) =>
            {
                return Ok(Vec::new());
            }
            _ => {}
        }
        Ok(vec![graph])
    }

    /// Whether a condition may have an outcome in some heap that the graph describes.
    fn admits(&self, graph: &Graph, condition: Expr<'_>, outcome: bool) -> bool {
        !self.filters || self.outcomes(graph, condition, &mut |_, _| {})[usize::from(outcome)]
    }

    /// The cell of a pointer expression: `Some(None)` if it has none, `None` if that is not known.
    fn cell(&self, graph: &Graph, expr: Expr<'_>) -> Option<Option<Location>> {
        match expr.node() {
            Node::Variable(variable) => Some(graph.location(*variable)),
            Node::Field(variable, selector) => Some(graph.target(graph.location(*variable)?, self.selector(selector))),
            _ => (!matches!(expr.node(), Node::Load { .. }) || !self.pointers.may_be(expr)).then_some(None),
        }
    }

    /// Whether an expression may be false and whether it may be true; neither, if it must fail.
    /// `selects` is told of each dereference that is reached, and whether it has a cell.
    fn outcomes(&self, graph: &Graph, expr: Expr<'_>, selects: &mut dyn FnMut(Expr<'_>, bool)) -> [bool; 2] {
        let mut of = |id| deeper(|| self.outcomes(graph, expr.at(id), selects));
        let cell = |id| self.cell(graph, expr.at(id));
        let only = |outcome: bool| [!outcome, outcome];
        match expr.node() {
            Node::Boolean(truth) => return only(*truth),
            Node::Not(operand) => {
                let [can_fail, can_hold] = of(*operand);
                return [can_hold, can_fail];
            }
            Node::Logic { goes_on, left, right } => {
                let first = of(*left);
                let mut second = if first[usize::from(*goes_on)] { of(*right) } else { [false; 2] };
                second[usize::from(!goes_on)] |= first[usize::from(!goes_on)];
                return second;
            }
            _ if !expr.node().operands().all(|operand| of(operand) != [false; 2]) => return [false; 2],
            _ => {}
        }
        if let Node::Field(variable, _) = expr.node() {
            selects(expr, graph.location(*variable).is_some());
        }
        match expr.node() {
            Node::Field(variable, _) if graph.location(*variable).is_none() => [false; 2],
            Node::IsNil(operand) if cell(*operand).flatten().is_some() => only(false),
            Node::IsNil(operand) if cell(*operand) == Some(None) && !self.numbers.may_be(expr.at(*operand)) => {
                only(true)
            }
            Node::Has(operand, selector) => match cell(*operand) {
                Some(None) => only(false),
                Some(Some(named @ Location::Named(_))) if graph.target(named, self.selector(selector)).is_some() => {
                    only(true)
                }
                _ => [true; 2],
            },
            Node::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), left, right) => {
                match (cell(*left), cell(*right)) {
                    (Some(left), Some(right)) if left != right || matches!(left, Some(Location::Named(_))) => {
                        only((left == right) == (*comparison == Comparison::Equal))
                    }
                    _ => [true; 2],
                }
            }
            _ if cell(expr.id).flatten().is_some() => only(true),
            _ => [true; 2],
        }
    }

    /// Whether a block may get past its dereferences. `selects` is told of each; `None` is its store.
    fn survives(&self, graph: &Graph, label: Label, selects: &mut dyn FnMut(Option<syntax::ExprId>, bool)) -> bool {
        let evaluates = self.program.evaluates(label).all(|expr| {
            self.outcomes(graph, expr, &mut |field, has_cell| selects(Some(field.id), has_cell)) != [false; 2]
        });
        let stores =
            self.program.stores_through(label).filter(|_| evaluates).map(|variable| graph.location(variable).is_some());
        stores.into_iter().for_each(|has_cell| selects(None, has_cell));
        evaluates && stores != Some(false)
    }

    fn goes_on(&self, graph: &Graph, label: Label) -> bool {
        !self.filters || self.survives(graph, label, &mut |_, _| {})
    }

    /// The caller's locals that a call may overwrite, by entering the caller again.
    fn displaced(&self, call: &Call) -> &[Var] {
        if self.program.call_graph.is_recursive_call(call) { &self.program.procedure(call.caller).locals } else { &[] }
    }

    /// The graphs as a view sees them: without the variables that it does not show.
    fn visible(&self, shapes: &Shapes, view: &View<'_>) -> BTreeSet<Graph> {
        let project = |graph: &Graph| {
            let mut seen = graph.clone();
            graph.state.keys().filter(|&&variable| !view.shows(variable)).for_each(|&variable| seen.kill(variable));
            seen
        };
        shapes.graphs.iter().map(project).collect()
    }

    fn picture(&self, graph: &Graph, view: &View<'_>) -> Heap {
        let locations: Vec<Location> = graph
            .state
            .values()
            .copied()
            .chain(graph.heap.iter().flat_map(|edge| [edge.0, edge.2]))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        let index = |location: Location| locations.partition_point(|&other| other < location);
        let describe = |location: &Location| {
            let mut variables: Vec<String> = graph
                .state
                .iter()
                .filter(|(_, its)| *its == location)
                .map(|(&variable, _)| view.name(variable).into_owned())
                .collect();
            variables.sort();
            solver::Location { variables, is_shared: graph.shared.contains(location) }
        };
        let edges = graph
            .heap
            .iter()
            .map(|&(source, selector, target)| (index(source), self.selectors[selector].to_string(), index(target)));
        Heap { locations: locations.iter().map(describe).collect(), edges: edges.collect() }
    }
}

/// `to := from; from := nil`.
fn moved(mut graph: Graph, from: Var, to: Var) -> Graph {
    graph.copy(to, from);
    graph.kill(from);
    graph
}

impl Analysis for Shape {
    type State = Shapes;

    /// For each list: no cell, one, two, or more.
    fn start(&self) -> Option<Shapes> {
        Shapes::of(self.lists.iter().try_fold(vec![Graph::default()], |graphs, &(variable, selector)| {
            let (head, rest) = (Location::Named(variable), Location::Summary);
            each(graphs, |graph| {
                let lengths = (0..3).map(|edges| {
                    let mut graph = graph.clone();
                    graph.state.insert(variable, head);
                    graph.heap.extend([(head, selector, rest), (rest, selector, rest)].into_iter().take(edges));
                    graph
                });
                Ok(lengths.chain([graph.clone()]).collect())
            })
        }))
    }

    /// Only the locals matter: each may have a cell, or not.
    fn unknown(&self, scope: ProcedureId) -> Option<Shapes> {
        let holders = self.program.procedure(scope).locals.iter().filter(|&&local| self.pointers.may_hold(local));
        Shapes::of(Ok(vec![
            Graph::default(),
            Graph { state: holders.map(|&local| (local, Location::Named(local))).collect(), ..Graph::default() },
        ]))
    }

    fn transfer(&self, label: Label, shapes: &Shapes) -> Option<Shapes> {
        shapes.map(|graph| match self.program.block(label) {
            _ if !self.goes_on(&graph, label) => Ok(Vec::new()),
            Block::Action(action) => self.act(graph, action),
            _ => Ok(vec![graph]),
        })
    }

    fn follow(&self, edge: Edge, shapes: &Shapes) -> Option<Shapes> {
        let (Some(outcome), Block::Test(condition)) = (edge.outcome, self.program.block(edge.from)) else {
            return Some(shapes.clone());
        };
        shapes.map(|graph| {
            Ok(self.admits(&graph, self.program.expr(*condition), outcome).then_some(graph).into_iter().collect())
        })
    }

    fn enter(&self, call: &Call, caller: &Shapes) -> Option<Shapes> {
        let callee = self.program.procedure(call.callee);
        caller.map(|graph| {
            let start = self.goes_on(&graph, call.label).then_some(graph).into_iter().collect();
            let evaluated =
                call.arguments.iter().enumerate().try_fold(start, |graphs: Vec<Graph>, (index, &argument)| {
                    each(graphs, |graph| self.assign_fresh(graph, self.spare(index), self.program.expr(argument)))
                })?;
            each(evaluated, |mut graph| {
                self.displaced(call).iter().chain(&callee.locals).for_each(|&local| graph.kill(local));
                Ok(vec![
                    callee
                        .inputs
                        .iter()
                        .enumerate()
                        .fold(graph, |graph, (index, &parameter)| moved(graph, self.spare(index), parameter)),
                ])
            })
        })
    }

    fn leave(&self, call: &Call, caller: &Shapes, callee: &Shapes) -> Option<Shapes> {
        let procedure = self.program.procedure(call.callee);
        callee.map(|mut graph| {
            procedure.results.iter().enumerate().for_each(|(index, &result)| graph.copy(self.spare(index), result));
            procedure.locals.iter().chain(self.displaced(call)).for_each(|&local| graph.kill(local));
            let restored = self.displaced(call).iter().filter(|local| !call.results.contains(local)).try_fold(
                vec![graph],
                |graphs, &local| {
                    let [had_none, had_cell] = [false, true]
                        .map(|has| caller.graphs.iter().any(|before| before.location(local).is_some() == has));
                    each(graphs, |graph| {
                        Ok([
                            if had_cell { graph.anywhere(local)? } else { Vec::new() },
                            had_none.then_some(graph).into_iter().collect(),
                        ]
                        .concat())
                    })
                },
            )?;
            each(restored, |graph| {
                Ok(vec![
                    call.results
                        .iter()
                        .enumerate()
                        .fold(graph, |graph, (index, &receiver)| moved(graph, self.spare(index), receiver)),
                ])
            })
        })
    }

    fn fact(&self, shapes: &Shapes, view: &View<'_>) -> Fact {
        let graphs = self.visible(shapes, view);
        Fact::Shapes(Listing::new(graphs.iter().map(|graph| self.picture(graph, view)), graphs.len(), view.limit))
    }

    fn elements(&self, shapes: &Shapes, _scope: ProcedureId) -> Option<Vec<Shapes>> {
        (!shapes.has_blown_up)
            .then(|| shapes.graphs.iter().filter_map(|graph| Shapes::of(Ok(vec![graph.clone()]))).collect())
    }

    fn cost(&self, shapes: &Shapes) -> u64 {
        if shapes.has_blown_up || shapes.graphs.len() > MOST_GRAPHS { u64::MAX } else { shapes.graphs.len() as u64 }
    }

    fn hazards(&self, label: Label, shapes: &Shapes) -> Vec<Hazard> {
        let mut hazards: Vec<Hazard> = Vec::new();
        for graph in shapes.graphs.iter() {
            self.survives(graph, label, &mut |expr, has_cell| match hazards
                .iter_mut()
                .find(|hazard| hazard.expr == expr)
            {
                Some(hazard) => {
                    (hazard.may_fail, hazard.may_pass) = (hazard.may_fail || !has_cell, hazard.may_pass || has_cell)
                }
                None => hazards.push(Hazard {
                    failure: Failure::NilDereference,
                    expr,
                    may_fail: !has_cell,
                    may_pass: has_cell,
                }),
            });
        }
        hazards
    }

    fn remarks(&self, label: Option<Label>, shapes: &Shapes) -> Vec<String> {
        remarks::of(self, label, shapes)
    }
}
