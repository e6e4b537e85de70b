//! The two flow-insensitive analyses, as the solver and the reports see them.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::model::{Model, place_of, plain};
use super::{andersen, steensgaard};
use crate::flow::memory::{Cell, Origin};
use crate::flow::{Dispatch, Label, ProcedureId};
use crate::solver::{Arrow, Growth, Insensitive, Reason, State};
use crate::support::Arrange;

#[derive(Clone, Copy)]
pub(super) enum Method {
    Inclusion,
    Unification,
}

pub(super) struct WholeProgram {
    pub model: Arc<Model>,
    pub method: Method,
}

impl WholeProgram {
    /// The procedures that the variable may hold, and that take the call's operands.
    fn callees(&self, dispatch: &Dispatch, graph: &Graph) -> Vec<ProcedureId> {
        let (program, cells) = (&self.model.program, self.model.cells());
        let counts = |id: ProcedureId| [program.procedure(id).inputs.len(), program.procedure(id).results.len()];
        let fits =
            |id: &ProcedureId| dispatch.calls.iter().any(|&call| counts(program.calls[call].callee) == counts(*id));
        let targets = cells.targets(dispatch.label, program.expr(dispatch.callee), &|cell| graph.held(plain(cell)));
        let procedure =
            |target| if let Origin::Procedure(id) = cells[Cell::new(target)].origin { Some(id) } else { None };
        targets.iter().filter_map(procedure).filter(fits).collect()
    }
}

impl Insensitive for WholeProgram {
    fn count(&self) -> usize {
        self.model.constraints.len()
    }

    fn at(&self, label: Label) -> Range<usize> {
        self.model.at(Some(label))
    }

    fn label(&self, constraint: usize) -> Option<Label> {
        place_of(&self.model.constraints[constraint])
    }

    fn text(&self, constraint: usize) -> String {
        let constraint = &self.model.constraints[constraint];
        match self.method {
            Method::Inclusion => andersen::text(&self.model, constraint),
            Method::Unification => steensgaard::text(&self.model, &constraint.relation),
        }
    }

    fn solve(&self, count: usize) -> State {
        State::new(match self.method {
            Method::Inclusion => self.model.least(count),
            Method::Unification => steensgaard::solve(&self.model, count),
        })
    }

    fn steps(&self, count: usize) -> Vec<Vec<Growth>> {
        match self.method {
            Method::Inclusion => andersen::steps(&self.model, count),
            Method::Unification => steensgaard::steps(&self.model, count),
        }
    }

    fn chain(&self, arrow: Arrow) -> Vec<Reason> {
        match self.method {
            Method::Inclusion => andersen::chain(&self.model, arrow),
            Method::Unification => steensgaard::chain(&self.model, arrow),
        }
    }

    fn calls(&self, solution: &State) -> Vec<(Label, Vec<ProcedureId>)> {
        let program = &self.model.program;
        let added: FxHashSet<usize> = program.dispatches.iter().flat_map(|dispatch| dispatch.calls.clone()).collect();
        let direct = program.calls.iter().enumerate().filter(|(index, _)| !added.contains(index));
        let indirect = program.dispatches.iter().map(|its| (its.label, self.callees(its, solution.get())));
        let mut calls: Vec<_> = direct.map(|(_, call)| (call.label, vec![call.callee])).chain(indirect).collect();
        calls.arrange_by(|(label, _)| program.number(*label));
        calls
    }
}
