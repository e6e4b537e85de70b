//! Shape analysis: sets of shape graphs, through statements, tests and calls.
//!
//! ```text
//! Shape_entry(ℓ) = ι at the start, joined with ⋃ { Shape_exit(ℓ′) | (ℓ′, ℓ) ∈ flow }
//! Shape_exit(ℓ)  = ⋃ { φ_ℓ((S, H, is)) | (S, H, is) ∈ Shape_entry(ℓ) }
//! ```
//!
//! A caller's locals stay in the graphs while a callee runs, unseen. Only under recursion must they
//! make room; they are then found again anywhere in the heap, which loses precision but no heap.

mod conditions;
mod contents;
mod graph;
mod location;
mod remarks;
mod sets;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::contents::{Contents, Kinds, Slot};
use self::graph::Graph;
use self::location::{Location, Selector};
use self::sets::{Results, Shapes, each};
use super::{Built, lists};
use crate::error::Mistake;
use crate::flow::{Block, Call, Edge, Expr, Label, Pointers, ProcedureId, Program, Var};

use crate::settings::{Conditions, Settings};
use crate::solver::{self, Analysis, Capabilities, Fact, Hazard, Heap, Judge, Listing, Remark, Split, View, erase};
use crate::support::Interner;
use crate::syntax::{self, Action, Node, Place};

struct Shape {
    program: Arc<Program>,
    selectors: Interner<syntax::Selector>,
    pointers: Pointers,
    /// Whether every cell that a run can still get at is reachable from a variable of the graph.
    has_all_roots: bool,
    lists: Vec<(Var, Selector)>,
    /// Whether tests and failed dereferences drop graphs. In the book they do not.
    filters: bool,
}

pub(super) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    Shape::new(program, settings).map(erase)
}

impl Shape {
    fn new(program: &Arc<Program>, settings: &Settings) -> Result<Shape, Mistake> {
        program.require_only_selectors("`shape`")?;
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
        let pointers = Pointers::new(program, lists.iter().map(|(variable, _)| *variable));
        let hides_roots = program.calls.iter().any(|call| program.call_graph.is_recursive_call(call))
            || program.exprs.iter().any(|expr| matches!(expr.node(), Node::Load { .. }) && pointers.may_be(expr));
        Ok(Shape {
            program: Arc::clone(program),
            has_all_roots: !hides_roots,
            pointers,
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
                    return self.load(graph, variable, location, self.selector(selector));
                }
            }
            _ => {
                let pointing = if self.cell(&graph, value).is_none() { graph.anywhere(variable)? } else { Vec::new() };
                graph.contents.set(Slot::Variable(variable), self.kinds(&graph, value));
                return Ok([pointing, vec![graph]].concat());
            }
        }
        Ok(vec![graph])
    }

    fn load(&self, mut graph: Graph, variable: Var, source: Location, selector: Selector) -> Results {
        let slot = Slot::Field(source, selector);
        if graph.target(source, selector) != Some(Location::Summary) || !graph.contents.get(slot).new_cell {
            return graph.load(variable, source, selector);
        }
        graph.contents.set(slot, Kinds::NONE);
        let mut graphs = graph.load(variable, source, selector)?;
        for graph in &mut graphs {
            for field in (0..self.selectors.len()).map(|selector| Slot::Field(Location::Named(variable), selector)) {
                graph.contents.set(field, graph.contents.get(field).or(Kinds::UNSET));
            }
        }
        Ok(graphs)
    }

    fn assign(&self, graph: Graph, variable: Var, value: Expr<'_>) -> Results {
        if value.node().variable() != Some(variable) {
            return self.assign_fresh(graph, variable, value);
        }
        each(self.assign_fresh(graph, self.spare(0), value)?, |graph| Ok(vec![moved(graph, self.spare(0), variable)]))
    }

    /// `variable.selector :=` what the first spare variable holds.
    fn store_spare(&self, graph: Graph, variable: Var, selector: Selector) -> Vec<Graph> {
        let source = graph.location(variable);
        let target = graph.location(self.spare(0));
        let mut graphs = source.map_or_else(|| vec![graph.clone()], |source| graph.clone().cut(source, selector));
        for graph in &mut graphs {
            if let Some(source) = source {
                let held = match target {
                    Some(target) => {
                        graph.link(source, selector, target);
                        Kinds::NONE
                    }
                    None => graph.contents.get(Slot::Variable(self.spare(0))),
                };
                graph.contents.set(Slot::Field(source, selector), held);
            }
            graph.kill(self.spare(0));
        }
        graphs
    }

    /// Lets a variable without a location point to a new cell, none of whose selectors is assigned.
    fn allocate(&self, graph: &mut Graph, variable: Var) {
        graph.bind(variable, Location::Named(variable));
        for selector in 0..self.selectors.len() {
            graph.contents.set(Slot::Field(Location::Named(variable), selector), Kinds::UNSET);
        }
    }

    /// A list of no cell, one, two, or more. Its cells have no selector but their link.
    fn with_list(&self, graph: &Graph, variable: Var, link: Selector) -> Vec<Graph> {
        let head = Location::Named(variable);
        let rest = Location::Summary;
        let mut empty = graph.clone();
        empty.contents.set(Slot::Variable(variable), Kinds::NIL);
        let mut one = graph.clone();
        self.allocate(&mut one, variable);
        one.contents.set(Slot::Field(head, link), Kinds::NIL);
        let mut two = one.clone();
        two.contents.copy_fields(head, rest);
        two.contents.set(Slot::Field(head, link), Kinds::NONE);
        two.heap.insert((head, link, rest));
        let mut more = two.clone();
        more.heap.insert((rest, link, rest));
        vec![empty, one, two, more]
    }

    fn act(&self, mut graph: Graph, action: &Action<Var>) -> Results {
        let program = &self.program;
        let spare = self.spare(0);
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
                let mut graphs = self.store_spare(graph, *variable, self.selector(selector));
                for graph in &mut graphs {
                    if let Some(source) = graph.location(*variable) {
                        graph.contents.set(Slot::Field(source, self.selector(selector)), Kinds::NEW_CELL);
                    }
                }
                return Ok(graphs);
            }
            Action::Malloc(Place::Variable(variable)) => {
                graph.kill(*variable);
                self.allocate(&mut graph, *variable);
            }
            Action::Assume(condition) | Action::Assert(condition) => {
                return Ok(self.assuming(graph, program.expr(*condition), true).into_iter().collect());
            }
            _ => {}
        }
        Ok(vec![graph])
    }

    /// The caller's locals that a call may overwrite, by entering the caller again.
    fn displaced(&self, call: &Call) -> &[Var] {
        if self.program.call_graph.is_recursive_call(call) { &self.program.procedure(call.caller).locals } else { &[] }
    }

    /// The graphs in which a displaced local holds again what it may have held in the `caller`.
    fn restore(&self, graphs: Vec<Graph>, local: Var, caller: &Shapes) -> Results {
        let had_cell = caller.graphs.iter().any(|before| before.location(local).is_some());
        let without_cell = caller.graphs.iter().filter(|before| before.location(local).is_none());
        let held = without_cell.map(|before| before.contents.get(Slot::Variable(local))).reduce(Kinds::or);
        each(graphs, |mut graph| {
            let mut restored = if had_cell { graph.anywhere(local)? } else { Vec::new() };
            if let Some(held) = held {
                graph.contents.set(Slot::Variable(local), held);
                restored.push(graph);
            }
            Ok(restored)
        })
    }

    /// Moves what the spare variables hold into `variables`, in order.
    fn take_spares(&self, mut graph: Graph, variables: &[Var]) -> Graph {
        for (index, &variable) in variables.iter().enumerate() {
            graph = moved(graph, self.spare(index), variable);
        }
        graph
    }

    /// The graphs as a view sees them: without the variables that it does not show.
    fn visible(&self, shapes: &Shapes, view: &View<'_>) -> BTreeSet<Graph> {
        let project = |graph: &Graph| {
            let mut seen = graph.clone();
            for &variable in graph.state.keys() {
                if !view.shows(variable) {
                    seen.kill(variable);
                }
            }
            seen.contents = Contents::default();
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
            variables.sort_unstable();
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

    fn start(&self) -> Option<Shapes> {
        Shapes::of(self.lists.iter().try_fold(vec![Graph::default()], |graphs, &(variable, link)| {
            each(graphs, |graph| Ok(self.with_list(&graph, variable, link)))
        }))
    }

    /// Only the locals matter: each may have a cell, or not.
    fn unknown(&self, scope: ProcedureId) -> Option<Shapes> {
        let holders = self.program.procedure(scope).locals.iter().filter(|&&local| self.pointers.may_hold(local));
        let mut without = Graph::default();
        let mut with = Graph::default();
        for &local in holders {
            without.contents.set(Slot::Variable(local), Kinds::INTEGER_OR_NIL);
            with.bind(local, Location::Named(local));
        }
        Shapes::of(Ok(vec![without, with]))
    }

    fn transfer(&self, label: Label, shapes: &Shapes) -> Option<Shapes> {
        shapes.map(|mut graph| {
            if self.has_all_roots {
                graph.forget_garbage();
            }
            match self.program.block(label) {
                _ if !self.goes_on(&graph, label) => Ok(Vec::new()),
                Block::Action(action) => self.act(graph, action),
                _ => Ok(vec![graph]),
            }
        })
    }

    fn follow(&self, edge: Edge, shapes: &Shapes) -> Option<Shapes> {
        let (Some(outcome), Block::Test(condition)) = (edge.outcome, self.program.block(edge.from)) else {
            return Some(shapes.clone());
        };
        shapes.map(|graph| Ok(self.assuming(graph, self.program.expr(*condition), outcome).into_iter().collect()))
    }

    fn enter(&self, call: &Call, caller: &Shapes) -> Option<Shapes> {
        let callee = self.program.procedure(call.callee);
        caller.map(|graph| {
            if !self.goes_on(&graph, call.label) {
                return Ok(Vec::new());
            }
            let mut graphs = vec![graph];
            for (index, &argument) in call.arguments.iter().enumerate() {
                graphs =
                    each(graphs, |graph| self.assign_fresh(graph, self.spare(index), self.program.expr(argument)))?;
            }
            each(graphs, |mut graph| {
                for &local in self.displaced(call).iter().chain(&callee.locals) {
                    graph.kill(local);
                }
                Ok(vec![self.take_spares(graph, &callee.inputs)])
            })
        })
    }

    fn leave(&self, call: &Call, caller: &Shapes, callee: &Shapes) -> Option<Shapes> {
        let procedure = self.program.procedure(call.callee);
        callee.map(|mut graph| {
            for (index, &result) in procedure.results.iter().enumerate() {
                graph.copy(self.spare(index), result);
            }
            for &local in procedure.locals.iter().chain(self.displaced(call)) {
                graph.kill(local);
            }
            let mut graphs = vec![graph];
            for &local in self.displaced(call) {
                if !call.results.contains(&local) {
                    graphs = self.restore(graphs, local, caller)?;
                }
            }
            each(graphs, |graph| Ok(vec![self.take_spares(graph, &call.results)]))
        })
    }

    fn fact(&self, shapes: &Shapes, view: &View<'_>) -> Fact {
        let graphs = self.visible(shapes, view);
        Fact::Shapes(Listing::new(graphs.iter().map(|graph| self.picture(graph, view)), graphs.len(), view.limit))
    }

    fn capabilities(&self) -> Capabilities<'_, Shapes> {
        Capabilities { judge: Some(self), split: Some(self), remark: Some(self), ..Capabilities::default() }
    }
}

impl Judge<Shapes> for Shape {
    fn hazards(&self, label: Label, shapes: &Shapes) -> Vec<Hazard> {
        let mut hazards: Vec<Hazard> = Vec::new();
        for graph in shapes.graphs.iter() {
            self.survives(graph, label, &mut |new| match hazards
                .iter_mut()
                .find(|known| (known.failure, known.expr) == (new.failure, new.expr))
            {
                Some(known) => {
                    known.may_fail |= new.may_fail;
                    known.may_pass |= new.may_pass;
                }
                None => hazards.push(new),
            });
        }
        hazards
    }
}

impl Split<Shapes> for Shape {
    fn elements(&self, shapes: &Shapes, _scope: ProcedureId) -> Option<Vec<Shapes>> {
        if shapes.has_blown_up {
            return None;
        }
        Some(shapes.graphs.iter().filter_map(|graph| Shapes::of(Ok(vec![graph.clone()]))).collect())
    }
}

impl Remark<Shapes> for Shape {
    fn remarks(&self, label: Option<Label>, shapes: &Shapes) -> Vec<String> {
        remarks::of(self, label, shapes)
    }
}
