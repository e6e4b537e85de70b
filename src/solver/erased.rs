//! Hides the type of an analysis's states behind [`State`].

use std::sync::Arc;

use super::analysis::Analysis;
use super::capabilities::*;
use super::fact::{Abstract, Fact, View};
use super::pointers::{Arrow, Spot, Trail, Way};
use super::state::State;
use crate::arithmetic::Int;
use crate::flow::{Call, Direction, Edge, Expr, Label, ProcedureId, Var};
use crate::lattice::Numbers;
use crate::support::BitSet;

/// Any analysis.
pub(crate) type Rules = dyn Analysis<State = State>;

/// Each question, with the answer of an analysis that lacks the capability for it.
impl Rules {
    pub(crate) fn value(&self, state: &State, expr: Expr<'_>) -> Option<Valuation> {
        Some(self.capabilities().evaluate?.value(state, expr))
    }

    pub(crate) fn assume(&self, state: &State, condition: Expr<'_>, outcome: bool) -> Option<State> {
        match self.capabilities().evaluate {
            Some(evaluate) => evaluate.assume(state, condition, outcome),
            None => Some(state.clone()),
        }
    }

    pub(crate) fn hazards(&self, label: Label, state: &State) -> Vec<Hazard> {
        self.capabilities().judge.map_or_else(Vec::new, |judge| judge.hazards(label, state))
    }

    pub(crate) fn elements(&self, state: &State, scope: ProcedureId) -> Option<Vec<State>> {
        self.capabilities().split?.elements(state, scope)
    }

    pub(crate) fn partitions(&self, state: &State) -> Vec<(String, State)> {
        self.capabilities().split.map_or_else(Vec::new, |split| split.partitions(state))
    }

    pub(crate) fn remarks(&self, label: Option<Label>, state: &State) -> Vec<String> {
        self.capabilities().remark.map_or_else(Vec::new, |remark| remark.remarks(label, state))
    }

    pub(crate) fn hasse(&self, at: Option<(&State, Var)>) -> Option<Hasse> {
        self.capabilities().draw?.hasse(at)
    }

    pub(crate) fn sets(&self) -> Option<&dyn KillGen<State>> {
        self.capabilities().kill_gen
    }

    pub(crate) fn pointers(&self) -> Option<&dyn Trail<State>> {
        self.capabilities().trail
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

    fn capabilities(&self) -> Capabilities<'_, State> {
        let own = self.0.capabilities();
        Capabilities {
            evaluate: own.evaluate.and(Some(self)),
            judge: own.judge.and(Some(self)),
            split: own.split.and(Some(self)),
            remark: own.remark.and(Some(self)),
            draw: own.draw.and(Some(self)),
            kill_gen: own.kill_gen.and(Some(self)),
            revise: own.revise.and(Some(self)),
            trail: own.trail.and(Some(self)),
            staged_return: own.staged_return.and(Some(self)),
        }
    }
}

/// `Erased` offers a capability only if the analysis inside has it.
fn offered<C>(capability: Option<C>) -> C {
    capability.expect("an analysis's capabilities do not change")
}

impl<A: Analysis> Evaluate<State> for Erased<A> {
    fn value(&self, state: &State, expr: Expr<'_>) -> Valuation {
        offered(self.0.capabilities().evaluate).value(state.get(), expr)
    }

    fn assume(&self, state: &State, condition: Expr<'_>, outcome: bool) -> Option<State> {
        offered(self.0.capabilities().evaluate).assume(state.get(), condition, outcome).map(State::new)
    }
}

impl<A: Analysis> Judge<State> for Erased<A> {
    fn hazards(&self, label: Label, state: &State) -> Vec<Hazard> {
        offered(self.0.capabilities().judge).hazards(label, state.get())
    }
}

impl<A: Analysis> Split<State> for Erased<A> {
    fn elements(&self, state: &State, scope: ProcedureId) -> Option<Vec<State>> {
        Some(offered(self.0.capabilities().split).elements(state.get(), scope)?.into_iter().map(State::new).collect())
    }

    fn partitions(&self, state: &State) -> Vec<(String, State)> {
        let parts = offered(self.0.capabilities().split).partitions(state.get());
        parts.into_iter().map(|(name, part)| (name, State::new(part))).collect()
    }
}

impl<A: Analysis> StagedReturn<State> for Erased<A> {
    fn waiting(&self, call: &Call, caller: &State) -> Option<State> {
        offered(self.0.capabilities().staged_return).waiting(call, caller.get()).map(State::new)
    }

    fn returning(&self, call: &Call, callee: &State) -> Option<State> {
        offered(self.0.capabilities().staged_return).returning(call, callee.get()).map(State::new)
    }

    fn returned(&self, call: &Call, waiting: &State, returning: &State) -> Option<State> {
        offered(self.0.capabilities().staged_return).returned(call, waiting.get(), returning.get()).map(State::new)
    }
}

impl<A: Analysis> Remark<State> for Erased<A> {
    fn remarks(&self, label: Option<Label>, state: &State) -> Vec<String> {
        offered(self.0.capabilities().remark).remarks(label, state.get())
    }
}

impl<A: Analysis> Draw<State> for Erased<A> {
    fn height(&self) -> Option<usize> {
        offered(self.0.capabilities().draw).height()
    }

    fn hasse(&self, at: Option<(&State, Var)>) -> Option<Hasse> {
        offered(self.0.capabilities().draw).hasse(at.map(|(state, variable)| (state.get(), variable)))
    }
}

impl<A: Analysis> KillGen<State> for Erased<A> {
    fn members(&self) -> &dyn Members {
        offered(self.0.capabilities().kill_gen).members()
    }

    fn bits(&self, state: &State) -> BitSet {
        offered(self.0.capabilities().kill_gen).bits(state.get())
    }

    fn state(&self, bits: BitSet) -> State {
        State::new(offered(self.0.capabilities().kill_gen).state(bits))
    }
}

impl<A: Analysis> Revise<State> for Erased<A> {
    fn samples(&self) -> Vec<Abstract> {
        offered(self.0.capabilities().revise).samples()
    }

    fn describing(&self, numbers: &Numbers) -> Option<Abstract> {
        offered(self.0.capabilities().revise).describing(numbers)
    }

    fn stands_for(&self, value: &Abstract, number: &Int) -> Option<bool> {
        offered(self.0.capabilities().revise).stands_for(value, number)
    }

    fn with(&self, state: &State, variable: Var, value: &Abstract) -> Option<State> {
        offered(self.0.capabilities().revise).with(state.get(), variable, value).map(State::new)
    }
}

impl<A: Analysis> Trail<State> for Erased<A> {
    fn arrows<'a>(&'a self, state: &'a State) -> Box<dyn Iterator<Item = Arrow> + 'a> {
        offered(self.0.capabilities().trail).arrows(state.get())
    }

    fn has(&self, state: &State, arrow: Arrow) -> bool {
        offered(self.0.capabilities().trail).has(state.get(), arrow)
    }

    fn name(&self, spot: Spot, scope: ProcedureId) -> String {
        offered(self.0.capabilities().trail).name(spot, scope)
    }

    fn owner(&self, holder: Spot) -> Option<ProcedureId> {
        offered(self.0.capabilities().trail).owner(holder)
    }

    fn ways(&self, label: Label, entry: &State, arrow: Arrow) -> Vec<Way> {
        offered(self.0.capabilities().trail).ways(label, entry.get(), arrow)
    }

    fn overwrites(&self, label: Label, entry: &State, holder: Spot) -> bool {
        offered(self.0.capabilities().trail).overwrites(label, entry.get(), holder)
    }

    fn made(&self, label: Label, entry: &State) -> State {
        State::new(offered(self.0.capabilities().trail).made(label, entry.get()))
    }
}
