//! The monotone framework: what an analysis tells the solver.

use super::capabilities::Capabilities;
use super::fact::{Fact, View};
use crate::flow::{Call, Direction, Edge, Label, ProcedureId};
use crate::lattice::Lattice;

/// An instance of the monotone framework: a lattice of states, a direction, a start, and the effects of blocks,
/// edges, calls and returns. Each effect must be monotone. Wherever a state is optional, `None` is "unreachable".
///
/// The solver supplies contexts, strategies and widening. The [module's page](crate::framework) has an example.
pub trait Analysis: Send + Sync + 'static {
    /// What is known at one point of the program.
    type State: Lattice;

    /// The way in which states flow.
    fn direction(&self) -> Direction {
        Direction::Forward
    }

    /// The extremal value ι.
    fn start(&self) -> Option<Self::State>;

    /// ⊥, if that is a state like any other rather than "unreachable". Then the equations are solved
    /// at every label of a called procedure, whether a path leads there or not.
    fn bottom(&self) -> Option<Self::State> {
        None
    }

    /// The effect of a block that is no call label and no return label.
    fn transfer(&self, label: Label, state: &Self::State) -> Option<Self::State>;

    /// The effect of an edge, such as a test's outcome.
    fn follow(&self, _edge: Edge, state: &Self::State) -> Option<Self::State> {
        Some(state.clone())
    }

    /// The callee's state, from the caller's. A backward analysis enters a procedure at its end, from the return label.
    fn enter(&self, call: &Call, caller: &Self::State) -> Option<Self::State>;

    /// The caller's state, from its own before [`enter`](Self::enter) and the callee's last.
    fn leave(&self, call: &Call, caller: &Self::State, callee: &Self::State) -> Option<Self::State>;

    /// The state of a procedure of which nothing is known, such as the caller of a naive return.
    fn unknown(&self, scope: ProcedureId) -> Option<Self::State>;

    /// What a state says, as data.
    fn fact(&self, state: &Self::State, view: &View<'_>) -> Fact;

    /// What else it can do. The solver needs none of it.
    fn capabilities(&self) -> Capabilities<'_, Self::State> {
        Capabilities::default()
    }
}
