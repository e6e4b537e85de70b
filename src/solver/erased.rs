//! Hides the type of an analysis's states, so that the solver and all that reads its results are
//! compiled once, whatever the analysis.

use std::any::Any;
use std::sync::Arc;

use super::*;
use crate::arithmetic::Int;
use crate::flow::{Call, Direction, Edge, Expr, Label, ProcedureId, Var};
use crate::lattice::Lattice;

/// Any analysis.
pub(crate) type Rules = dyn Analysis<State = State>;

/// A state of any analysis. Only states of one analysis may be combined.
#[derive(Clone)]
pub(crate) struct State(Arc<dyn Element>);

trait Element: Any + Send + Sync {
    fn equals(&self, other: &State) -> bool;
    fn is_under(&self, other: &State) -> bool;
    fn joined(&self, other: &State) -> Option<State>;
    fn widened(&self, next: &State, thresholds: &[Int]) -> State;
    fn narrowed(&self, next: &State, thresholds: &[Int]) -> State;
}

impl<L: Lattice> Element for L {
    fn equals(&self, other: &State) -> bool {
        self == other.get::<L>()
    }

    fn is_under(&self, other: &State) -> bool {
        self.is_below(other.get())
    }

    fn joined(&self, other: &State) -> Option<State> {
        let mut joined = self.clone();
        joined.join(other.get()).then(|| State::new(joined))
    }

    fn widened(&self, next: &State, thresholds: &[Int]) -> State {
        let mut widened = self.clone();
        widened.widen(next.get(), thresholds);
        next.or_new(widened)
    }

    fn narrowed(&self, next: &State, thresholds: &[Int]) -> State {
        let mut narrowed = self.clone();
        narrowed.narrow(next.get(), thresholds);
        next.or_new(narrowed)
    }
}

impl State {
    pub fn new(state: impl Lattice) -> State {
        State(Arc::new(state))
    }

    pub fn get<L: Lattice>(&self) -> &L {
        (&*self.0 as &dyn Any).downcast_ref().expect("states of one analysis have one type")
    }

    /// Shares this state's memory if `state` equals it.
    fn or_new<L: Lattice>(&self, state: L) -> State {
        if *self.get::<L>() == state { self.clone() } else { State::new(state) }
    }

    fn is(&self, other: &State) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl PartialEq for State {
    fn eq(&self, other: &State) -> bool {
        self.is(other) || Element::equals(&*self.0, other)
    }
}

impl Eq for State {}

impl Lattice for State {
    fn join(&mut self, other: &State) -> bool {
        !self.is(other) && Element::joined(&*self.0, other).map(|joined| *self = joined).is_some()
    }

    fn is_below(&self, other: &State) -> bool {
        self.is(other) || Element::is_under(&*self.0, other)
    }

    fn widen(&mut self, next: &State, thresholds: &[Int]) {
        *self = Element::widened(&*self.0, next, thresholds);
    }

    fn narrow(&mut self, next: &State, thresholds: &[Int]) {
        *self = Element::narrowed(&*self.0, next, thresholds);
    }
}

struct Erased<A>(A);

pub(crate) fn erase(analysis: impl Analysis) -> Arc<Rules> {
    Arc::new(Erased(analysis))
}

impl<A: Analysis> Analysis for Erased<A> {
    type State = State;

    fn direction(&self) -> Direction {
        self.0.direction()
    }

    fn start(&self) -> Option<State> {
        self.0.start().map(State::new)
    }

    fn bottom(&self) -> Option<State> {
        self.0.bottom().map(State::new)
    }

    fn transfer(&self, label: Label, state: &State) -> Option<State> {
        self.0.transfer(label, state.get()).map(|new| state.or_new(new))
    }

    fn follow(&self, edge: Edge, state: &State) -> Option<State> {
        self.0.follow(edge, state.get()).map(|new| state.or_new(new))
    }

    fn enter(&self, call: &Call, caller: &State) -> Option<State> {
        self.0.enter(call, caller.get()).map(State::new)
    }

    fn leave(&self, call: &Call, caller: &State, callee: &State) -> Option<State> {
        self.0.leave(call, caller.get(), callee.get()).map(State::new)
    }

    fn unknown(&self, scope: ProcedureId) -> Option<State> {
        self.0.unknown(scope).map(State::new)
    }

    fn fact(&self, state: &State, view: &View<'_>) -> Fact {
        self.0.fact(state.get(), view)
    }

    fn elements(&self, state: &State, scope: ProcedureId) -> Option<Vec<State>> {
        Some(self.0.elements(state.get(), scope)?.into_iter().map(State::new).collect())
    }

    fn partitions(&self, state: &State) -> Vec<(String, State)> {
        self.0.partitions(state.get()).into_iter().map(|(name, part)| (name, State::new(part))).collect()
    }

    fn cost(&self, state: &State) -> u64 {
        self.0.cost(state.get())
    }

    fn is_below_at(&self, a: &State, b: &State, variable: Var) -> bool {
        self.0.is_below_at(a.get(), b.get(), variable)
    }

    fn value(&self, state: &State, expr: Expr<'_>) -> Option<Valuation> {
        self.0.value(state.get(), expr)
    }

    fn assume(&self, state: &State, condition: Expr<'_>, outcome: bool) -> Option<State> {
        self.0.assume(state.get(), condition, outcome).map(State::new)
    }

    fn hazards(&self, label: Label, state: &State) -> Vec<Hazard> {
        self.0.hazards(label, state.get())
    }

    fn sets(&self) -> Option<&dyn KillGen> {
        self.0.sets()
    }

    fn remarks(&self, label: Option<Label>, state: &State) -> Vec<String> {
        self.0.remarks(label, state.get())
    }

    fn summary(&self, procedure: ProcedureId) -> Option<Summary> {
        self.0.summary(procedure)
    }

    fn height(&self) -> Option<usize> {
        self.0.height()
    }

    fn hasse(&self, at: Option<(&State, Var)>) -> Option<Hasse> {
        self.0.hasse(at.map(|(state, variable)| (state.get(), variable)))
    }
}
