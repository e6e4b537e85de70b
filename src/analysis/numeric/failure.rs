//! Backward error detection: an interval for each variable that covers the states from which an error
//! may follow. Any state outside them is safe.
//!
//! ```text
//! FL_exit(ℓ)  = ⊥ at the end, joined with ⨆ { FL_entry(ℓ′) | (ℓ, ℓ′) ∈ flow }
//! FL_entry(ℓ) = fails(ℓ) ⊔ pre_ℓ(FL_exit(ℓ))
//!
//! pre[x := a](σ) = the states of σ[x ↦ ⊤] in which a has a value in σ(x)
//! pre[b](σ)      = the states of σ in which b has the outcome that leads there
//! ```

use std::sync::Arc;

use super::store::Store;
use super::{Domain, Guard};
use crate::analysis::{Built, lists};
use crate::arithmetic::Int;
use crate::flow::{Block, Call, Direction, Edge, Expr, Label, Pointers, ProcedureId, Program, Var};
use crate::lattice::{Interval, Lattice, Numbers, Value, join_all, join_options, replace};
use crate::settings::{Conditions, Settings};
use crate::solver::{Abstract, Analysis, Capabilities, Draw, Fact, Hasse, Remark, Revise, View, erase};
use crate::syntax::{Action, Handling, Node};

type Intervals = Store<Interval>;

/// `None` where no error can follow. That is this analysis's ⊥, and blocks before it may still fail.
#[derive(Clone, PartialEq, Eq)]
struct Risk(Option<Intervals>);

impl Lattice for Risk {
    fn join(&mut self, other: &Self) -> bool {
        replace(self, Risk(join_options(self.0.clone(), other.0.clone())))
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        match (&mut self.0, &next.0) {
            (Some(old), Some(next)) => old.widen(next, thresholds),
            _ => {
                self.join(next);
            }
        }
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        match (&mut self.0, &next.0) {
            (Some(old), Some(next)) => old.narrow(next, thresholds),
            _ => self.0 = None,
        }
    }
}

struct Failures {
    program: Arc<Program>,
    conditions: Conditions,
    /// For each label, the states in which its own block may fail.
    fails_in: Vec<Option<Intervals>>,
    /// For each procedure, whether a block that a call of it executes may fail.
    may_fail: Vec<bool>,
}

pub(crate) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    let pointers = Pointers::new(program, lists(program, settings)?.into_iter().map(|(variable, _)| variable));
    let fails_in: Vec<Option<Intervals>> =
        program.labels().map(|label| failing_states(program, &pointers, label)).collect();
    let fails_itself =
        |procedure: ProcedureId| program.procedure(procedure).labels().any(|label| fails_in[label.index()].is_some());
    let may_fail = program.call_graph.leading_to(program.procedure_ids().filter(|&procedure| fails_itself(procedure)));
    Ok(erase(Failures { program: Arc::clone(program), conditions: settings.conditions, fails_in, may_fail }))
}

fn failing_states(program: &Program, pointers: &Pointers, label: Label) -> Option<Intervals> {
    // Intervals say nothing of pointers, so what may go wrong with one may go wrong in any state.
    let selects = |expr: Expr<'_>| {
        expr.parts().any(|part| matches!(part.node(), Node::Field(..) | Node::Pointer(_)) && part.can_fail())
    };
    if program.stores_through(label).is_some()
        || program.store_into_literal(label).is_some()
        || matches!(program.block(label), Block::Action(Action::Handle(Handling::Free | Handling::Call, _)))
        || program.evaluates(label).any(|expr| selects(expr) || pointers.may_misuse(expr))
    {
        return Some(Store::new(0));
    }
    join_all(
        Guard::new(Conditions::Refine)
            .hazards(program, label, &Store::new(0))
            .into_iter()
            .filter_map(|(_, failing)| failing),
    )
}

/// The states in which `value` is one of `target`.
fn having(mut state: Intervals, value: Expr<'_>, target: &Interval) -> Option<Intervals> {
    let target = state.evaluate(value)?.meet(target)?;
    state.refine(value, &target, 0)?;
    Some(state)
}

/// Forgets a variable, and returns the value that it had.
fn take(state: &mut Intervals, variable: Var) -> Interval {
    let value = state.get(variable);
    state.forget(variable);
    value
}

impl Failures {
    fn with_own(&self, label: Label, later: Option<Intervals>) -> Option<Risk> {
        Some(Risk(join_options(later, self.fails_in[label.index()].clone())))
    }

    /// The states from which a block leads into `state`.
    fn before_block(&self, label: Label, mut state: Intervals) -> Option<Intervals> {
        let program = &self.program;
        program.may_assign(label).iter().for_each(|&variable| state.forget(variable));
        match (program.block(label), program.defines(label)) {
            (Block::Action(Action::Assume(condition) | Action::Assert(condition)), _) => {
                Guard::new(self.conditions).branch(state, program.expr(*condition), true)
            }
            (Block::Action(Action::Assign(_, value)), &[variable]) => {
                let target = take(&mut state, variable);
                having(state, program.expr(*value), &target)
            }
            (_, assigned) => {
                for &variable in assigned {
                    state.forget(variable);
                }
                Some(state)
            }
        }
    }

    /// The states from which a call enters its callee in `state`.
    fn before_call(&self, call: &Call, after: &Risk, mut state: Intervals) -> Option<Intervals> {
        let procedure = self.program.procedure(call.callee);
        let targets: Vec<Interval> = procedure.inputs.iter().map(|&parameter| state.get(parameter)).collect();
        for &local in &procedure.locals {
            state.forget(local);
        }
        // An error inside the callee does not care what the caller's locals hold.
        if !self.may_fail[call.callee.index()] {
            let after = after.0.as_ref()?;
            for &local in &self.program.procedure(call.caller).locals {
                if !call.results.contains(&local) {
                    state.set(local, after.get(local));
                }
            }
        }
        for (&argument, target) in call.arguments.iter().zip(&targets) {
            state = having(state, self.program.expr(argument), target)?;
        }
        Some(state)
    }
}

impl Analysis for Failures {
    type State = Risk;

    fn direction(&self) -> Direction {
        Direction::Backward
    }

    fn start(&self) -> Option<Risk> {
        Some(Risk(None))
    }

    fn bottom(&self) -> Option<Risk> {
        Some(Risk(None))
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<Risk> {
        Some(Risk(Some(Store::new(0))))
    }

    fn transfer(&self, label: Label, after: &Risk) -> Option<Risk> {
        let before = after.0.clone().and_then(|state| self.before_block(label, state));
        self.with_own(label, before)
    }

    fn follow(&self, edge: Edge, risk: &Risk) -> Option<Risk> {
        Some(match (edge.outcome, self.program.block(edge.from), risk.0.clone()) {
            (Some(outcome), Block::Test(condition), Some(state)) => {
                Risk(Guard::new(self.conditions).branch(state, self.program.expr(*condition), outcome))
            }
            _ => risk.clone(),
        })
    }

    fn enter(&self, call: &Call, after: &Risk) -> Option<Risk> {
        let Some(mut state) = after.0.clone() else { return Some(Risk(None)) };
        // Of two results with one receiver, the later is what it holds.
        let mut results = Vec::new();
        for (&result, &receiver) in self.program.procedure(call.callee).results.iter().zip(&call.results).rev() {
            results.push((result, take(&mut state, receiver)));
        }
        for &local in &self.program.procedure(call.caller).locals {
            state.forget(local);
        }
        for (result, value) in results {
            state.set(result, value);
        }
        Some(Risk(Some(state)))
    }

    fn leave(&self, call: &Call, after: &Risk, callee: &Risk) -> Option<Risk> {
        let before = callee.0.clone().and_then(|state| self.before_call(call, after, state));
        self.with_own(call.label, before)
    }

    fn fact(&self, risk: &Risk, view: &View<'_>) -> Fact {
        risk.0.as_ref().map_or(Fact::Unreachable, |state| state.fact(view))
    }

    fn capabilities(&self) -> Capabilities<'_, Risk> {
        Capabilities { remark: Some(self), revise: Some(self), draw: Some(self), ..Capabilities::default() }
    }
}

impl Remark<Risk> for Failures {
    fn remarks(&self, label: Option<Label>, risk: &Risk) -> Vec<String> {
        let remark = if risk.0.is_some() {
            "An error may follow from here, but only from a state within these bounds."
        } else {
            "No error can follow from here."
        };
        if label.is_some() { vec![remark.to_owned()] } else { Vec::new() }
    }
}

impl Revise<Risk> for Failures {
    fn samples(&self) -> Vec<Abstract> {
        vec![Abstract::of(Interval::top())]
    }

    fn describing(&self, numbers: &Numbers) -> Option<Abstract> {
        numbers.described::<Interval>(0).map(Abstract::of)
    }

    fn with(&self, risk: &Risk, variable: Var, value: &Abstract) -> Option<Risk> {
        let state = risk.0.as_ref()?;
        Some(Risk(Some(state.with(state, variable, value)?)))
    }
}

impl Draw<Risk> for Failures {
    fn hasse(&self, at: Option<(&Risk, Var)>) -> Option<Hasse> {
        Intervals::diagram(at.and_then(|(risk, variable)| Some((risk.0.as_ref()?, variable))))
    }
}
