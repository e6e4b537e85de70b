//! A state of any analysis, so that the solver and all that reads its results are compiled once.

use std::any::Any;
use std::sync::Arc;

use crate::arithmetic::Int;
use crate::lattice::Lattice;

/// A state of any analysis. Only states of one analysis may be combined.
#[derive(Clone)]
pub(crate) struct State(Arc<dyn AnyState>);

trait AnyState: Any + Send + Sync {
    fn equals(&self, other: &State) -> bool;
    fn is_under(&self, other: &State) -> bool;
    fn weight(&self) -> u64;
    fn joined(&self, other: &State) -> Option<State>;
    fn widened(&self, next: &State, thresholds: &[Int]) -> State;
    fn narrowed(&self, next: &State, thresholds: &[Int]) -> State;
}

impl<L: Lattice> AnyState for L {
    fn equals(&self, other: &State) -> bool {
        self == other.get::<L>()
    }

    fn is_under(&self, other: &State) -> bool {
        self.is_below(other.get())
    }

    fn weight(&self) -> u64 {
        self.cost()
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
    pub(super) fn or_new<L: Lattice>(&self, state: L) -> State {
        if *self.get::<L>() == state { self.clone() } else { State::new(state) }
    }

    fn is(&self, other: &State) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl PartialEq for State {
    fn eq(&self, other: &State) -> bool {
        self.is(other) || AnyState::equals(&*self.0, other)
    }
}

impl Eq for State {}

impl Lattice for State {
    fn join(&mut self, other: &State) -> bool {
        !self.is(other) && AnyState::joined(&*self.0, other).map(|joined| *self = joined).is_some()
    }

    fn is_below(&self, other: &State) -> bool {
        self.is(other) || AnyState::is_under(&*self.0, other)
    }

    fn cost(&self) -> u64 {
        AnyState::weight(&*self.0)
    }

    fn widen(&mut self, next: &State, thresholds: &[Int]) {
        *self = AnyState::widened(&*self.0, next, thresholds);
    }

    fn narrow(&mut self, next: &State, thresholds: &[Int]) {
        *self = AnyState::narrowed(&*self.0, next, thresholds);
    }
}
