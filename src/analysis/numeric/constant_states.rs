//! Sets of constant states (Rinard). Keeping the states apart makes constant propagation distributive.
//! A state that another covers is dropped; past `--set-limit` all are joined into one.
//!
//! ```text
//! f_ℓ(S) = { f_ℓ^CP(σ) | σ ∈ S }      S ⊑ S′ iff each σ ∈ S is below some σ′ ∈ S′
//! ```

use std::sync::Arc;

use super::store::Store;
use super::{Domain, Operand, numeric};
use crate::analysis::Built;
use crate::arithmetic::Comparison;
use crate::flow::{Call, Expr, ProcedureId, Program, Var};
use crate::lattice::{Constant, Lattice, Limit, Numbers, Value, join_all};
use crate::settings::Settings;
use crate::solver::{Abstract, Binding, Bindings, Fact, Hasse, Listing, Valuation, View};
use crate::support::Arrange;

#[derive(Clone, Eq)]
pub(crate) struct ConstantStates {
    states: Vec<Store<Constant>>,
    limit: usize,
}

pub(crate) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    numeric(program, settings, ConstantStates { states: vec![Store::new(0)], limit: settings.set_limit })
}

impl PartialEq for ConstantStates {
    fn eq(&self, other: &Self) -> bool {
        self.states.len() == other.states.len() && self.states.iter().all(|state| other.states.contains(state))
    }
}

impl ConstantStates {
    fn of(&self, candidates: impl IntoIterator<Item = Store<Constant>>) -> Option<Self> {
        let mut states: Vec<Store<Constant>> = Vec::new();
        for candidate in candidates {
            if !states.iter().any(|state| candidate.is_below(state)) {
                states.retain(|state| !state.is_below(&candidate));
                states.push(candidate);
            }
        }
        if states.len() > self.limit {
            Limit::SetSize(self.limit).reach();
            states = join_all(states).into_iter().collect();
        }
        if states.is_empty() { None } else { Some(ConstantStates { states, limit: self.limit }) }
    }

    fn map(&self, change: impl Fn(Store<Constant>) -> Option<Store<Constant>>) -> Option<Self> {
        self.of(self.states.iter().cloned().filter_map(change))
    }
}

impl Lattice for ConstantStates {
    fn join(&mut self, other: &Self) -> bool {
        if other.is_below(self) {
            return false;
        }
        if let Some(union) = self.of(self.states.iter().chain(&other.states).cloned()) {
            *self = union;
        }
        true
    }

    fn is_below(&self, other: &Self) -> bool {
        self.states.iter().all(|state| other.states.iter().any(|cover| state.is_below(cover)))
    }

    fn cost(&self) -> u64 {
        self.states.len().pow(2).div_ceil(4) as u64
    }
}

impl Domain for ConstantStates {
    fn assign(self, variable: Var, value: Expr<'_>) -> Option<Self> {
        self.map(|state| state.assign(variable, value))
    }

    fn forget(&mut self, variable: Var) {
        for state in &mut self.states {
            state.forget(variable);
        }
        // One state may cover another now.
        if let Some(fewer) = self.of(self.states.clone()) {
            *self = fewer;
        }
    }

    fn constrain(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        self.map(|state| state.constrain(comparison, left, right))
    }

    fn prune(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        self.map(|state| state.prune(comparison, left, right))
    }

    fn enter(&self, program: &Program, call: &Call) -> Option<Self> {
        self.map(|state| state.enter(program, call))
    }

    fn leave(&self, program: &Program, call: &Call, callee: &Self, untouched: &[Var]) -> Option<Self> {
        self.of(self.states.iter().flat_map(|caller| {
            callee.states.iter().filter_map(|callee| caller.leave(program, call, callee, untouched))
        }))
    }

    fn value(&self, expr: Expr<'_>) -> Valuation {
        let values: Vec<Constant> = self.states.iter().filter_map(|state| state.evaluate(expr)).collect();
        Valuation::of(Numbers::union(values.iter().filter_map(|value| value.numbers().hull())))
    }

    fn fact(&self, view: &View<'_>) -> Fact {
        let mut states: Vec<Bindings> = self
            .states
            .iter()
            .map(|state| view.for_one_state().state(|variable| Abstract::of(state.get(variable))))
            .collect();
        // By the constants, with unknown last.
        let rank =
            |binding: &Binding| (binding.value.is_top(), binding.value.numbers().and_then(|numbers| numbers.single()));
        states.arrange_by(|state| state.items.iter().map(rank).collect::<Vec<_>>());
        states.dedup();
        let count = states.len();
        Fact::States(Listing::new(states, count, view.limit))
    }

    fn elements(&self, _program: &Program, _scope: ProcedureId) -> Option<Vec<Self>> {
        Some(self.states.iter().filter_map(|state| self.of([state.clone()])).collect())
    }

    fn hasse(&self, at: Option<(&Self, Var)>) -> Option<Hasse> {
        let Some((states, variable)) = at else { return Store::<Constant>::diagram(None) };
        let joined = join_all(states.states.iter().cloned())?;
        Store::diagram(Some((&joined, variable)))
    }
}
