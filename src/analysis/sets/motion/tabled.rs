//! Makes an instance of the monotone framework of a table of [`Effects`]. A temporary belongs to one activation, so
//! nothing passes into a callee or comes out of one.

use std::marker::PhantomData;
use std::sync::Arc;

use crate::analysis::sets::framework::{Powerset, subsets_drawn};
use crate::analysis::sets::universe::Universe;
use crate::flow::{Call, Direction, Edge, Label, ProcedureId, Program, Var};
use crate::lattice::{May, Must, Polarity};
use crate::solver::{
    Analysis, Capabilities, Draw, Effects, Element, Fact, Hasse, KillGen, Members, Rules, View, erase,
};
use crate::support::BitSet;

struct Table {
    program: Arc<Program>,
    universe: Arc<Universe>,
    direction: Direction,
    polarity: Polarity,
    adjective: &'static str,
    effects: Effects,
}

/// A table, with the lattice that its polarity asks for.
struct Tabled<P>(Table, PhantomData<P>);

pub(super) fn rules(
    program: &Arc<Program>,
    universe: &Arc<Universe>,
    direction: Direction,
    polarity: Polarity,
    adjective: &'static str,
    effects: Effects,
) -> Arc<Rules> {
    let (program, universe) = (Arc::clone(program), Arc::clone(universe));
    let table = Table { program, universe, direction, polarity, adjective, effects };
    match polarity {
        Polarity::May => erase(Tabled(table, PhantomData::<May>)),
        Polarity::Must => erase(Tabled(table, PhantomData::<Must>)),
    }
}

impl Table {
    fn all_if(&self, polarity: Polarity) -> BitSet {
        if self.polarity == polarity { self.universe.all.clone() } else { BitSet::default() }
    }
}

impl<P: Powerset> Analysis for Tabled<P> {
    type State = P;

    fn direction(&self) -> Direction {
        self.0.direction
    }

    fn start(&self) -> Option<P> {
        Some(P::of(self.0.effects.start.generate.clone()))
    }

    fn bottom(&self) -> Option<P> {
        Some(P::of(self.0.all_if(Polarity::Must)))
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<P> {
        Some(P::of(self.0.all_if(Polarity::May)))
    }

    fn transfer(&self, label: Label, state: &P) -> Option<P> {
        Some(P::of(self.0.effects.of(label).apply(state.bits())))
    }

    fn follow(&self, edge: Edge, state: &P) -> Option<P> {
        Some(self.0.effects.edges.get(&edge).map_or_else(|| state.clone(), |effect| P::of(effect.apply(state.bits()))))
    }

    fn enter(&self, _call: &Call, _caller: &P) -> Option<P> {
        Some(P::of(BitSet::default()))
    }

    fn leave(&self, call: &Call, caller: &P, _callee: &P) -> Option<P> {
        self.transfer(call.label, caller)
    }

    fn fact(&self, state: &P, view: &View<'_>) -> Fact {
        self.0.universe.fact(state.bits(), view)
    }

    fn capabilities(&self) -> Capabilities<'_, P> {
        Capabilities { kill_gen: Some(self), draw: Some(self), ..Capabilities::default() }
    }
}

impl<P: Powerset> Draw<P> for Tabled<P> {
    fn height(&self) -> Option<usize> {
        Some(self.0.universe.elements.len())
    }

    fn hasse(&self, at: Option<(&P, Var)>) -> Option<Hasse> {
        Some(subsets_drawn(&self.0.program, &self.0.universe, at))
    }
}

impl<P: Powerset> KillGen<P> for Tabled<P> {
    fn members(&self) -> &dyn Members {
        &self.0
    }

    fn bits(&self, state: &P) -> BitSet {
        state.bits().clone()
    }

    fn state(&self, bits: BitSet) -> P {
        P::of(bits)
    }
}

impl Members for Table {
    fn polarity(&self) -> Polarity {
        self.polarity
    }

    fn adjective(&self) -> &'static str {
        self.adjective
    }

    fn is_separable(&self) -> bool {
        true
    }

    fn all(&self) -> BitSet {
        self.universe.all.clone()
    }

    fn element(&self, member: usize) -> Element {
        self.universe.elements[member]
    }

    fn index_of(&self, element: Element) -> Option<usize> {
        self.universe.bit(element)
    }

    fn about(&self, variable: Var) -> &BitSet {
        self.universe.about(variable)
    }

    /// Every member waits with the caller.
    fn is_local(&self, _member: usize) -> bool {
        true
    }

    fn fact(&self, members: &BitSet, view: &View<'_>) -> Fact {
        self.universe.fact(members, view)
    }

    fn kill_gen(&self, label: Label) -> [BitSet; 2] {
        let effect = self.effects.of(label);
        [effect.kill.clone(), effect.generate.clone()]
    }

    fn effects(&self) -> Option<&Effects> {
        Some(&self.effects)
    }
}
