//! The forward analyses of integer values. A [`Domain`] describes sets of states; this module runs
//! statements on it.
//!
//! ```text
//! A_entry(ℓ) = ι at the start, joined with ⨆ { f(ℓ′, ℓ)(A_exit(ℓ′)) | (ℓ′, ℓ) ∈ flow }
//! A_exit(ℓ)  = f_ℓ(A_entry(ℓ))
//!
//! f[x := a]   = assign(x, a)        f[read x]  = forget(x)
//! f[assume b] = keep where b holds  f(ℓ′, ℓ)   = keep where the test at ℓ′ has the edge's outcome
//! ```
//!
//! ι is ⊤, or what `--assume` says. Each f_ℓ first drops the states in which its block fails.

pub(super) mod constant_states;
pub(super) mod failure;
mod frames;
mod guard;
mod memory;
pub(super) mod named;
mod overflow;
pub(super) mod relational;
pub(super) mod sign_states;
pub(super) mod store;

use std::sync::Arc;

use self::guard::Guard;
use self::memory::Tracker;
use crate::analysis::{Built, passing_round};
use crate::arithmetic::{Comparison, Int};
use crate::error::Mistake;
use crate::flow::{Block, Call, Edge, Expr, Label, ProcedureId, Program, Var};
use crate::lattice::Lattice;
use crate::settings::{Conditions, Globals, Settings};
use crate::solver::{
    Analysis, Capabilities, Draw, Evaluate, Fact, Hasse, Hazard, Judge, Revise, Split, StagedReturn, Valuation, View,
    erase,
};
use crate::syntax::Action;

/// The right side of a comparison.
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Expr(Expr<'a>),
    Number(&'a Int),
}

/// A description of a set of states that is not empty. Where none is left, a method returns `None`.
pub(crate) trait Domain: Lattice {
    /// Whether it has room for the hidden variables that describe pointers and arrays.
    const HAS_HIDDEN: bool = true;

    fn assign(self, variable: Var, value: Expr<'_>) -> Option<Self>;

    fn forget(&mut self, variable: Var);

    /// The states in which the comparison holds.
    fn constrain(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self>;

    /// The same states, unless the comparison holds in none.
    fn prune(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        self.clone().constrain(comparison, left, right)?;
        Some(self)
    }

    /// Binds the callee's parameters, and forgets the caller's locals.
    fn enter(&self, program: &Program, call: &Call) -> Option<Self>;

    /// What [`leave`](Self::leave) wants done to the caller's state first.
    fn waiting(self, _program: &Program, _call: &Call) -> Option<Self> {
        Some(self)
    }

    /// What it wants done to the callee's.
    fn returning(self, _program: &Program, _call: &Call) -> Option<Self> {
        Some(self)
    }

    /// Takes the caller's locals and the `untouched` globals from `self`, and the other globals and the results from `callee`.
    fn leave(&self, program: &Program, call: &Call, callee: &Self, untouched: &[Var]) -> Option<Self>;

    fn value(&self, expr: Expr<'_>) -> Valuation;

    fn fact(&self, view: &View<'_>) -> Fact;

    fn elements(&self, _program: &Program, _scope: ProcedureId) -> Option<Vec<Self>> {
        None
    }

    /// For a domain of one value for each variable, the way to set them.
    fn revise(&self) -> Option<&dyn Revise<Self>> {
        None
    }

    fn height(&self, _variables: usize) -> Option<usize> {
        None
    }

    fn hasse(&self, _at: Option<(&Self, Var)>) -> Option<Hasse> {
        None
    }
}

pub(crate) struct Numeric<D> {
    program: Arc<Program>,
    conditions: Conditions,
    globals: Globals,
    memory: Option<Tracker>,
    top: D,
    start: Option<D>,
}

impl<D: Domain> Numeric<D> {
    /// `top` describes every state.
    pub fn new(program: &Arc<Program>, settings: &Settings, top: D) -> Result<Numeric<D>, Mistake> {
        let memory = Tracker::new(program, settings, D::HAS_HIDDEN);
        let mut start = memory.as_ref().map_or(Some(top.clone()), |memory| memory.start(top.clone()));
        if let Some(text) = &settings.assume {
            let condition = program.assumption(text)?;
            let mut guard = Guard::new(Conditions::Refine).following(memory.as_ref());
            start = start.and_then(|start| guard.branch(start, condition.expr(), true));
        }
        let (conditions, globals) = (settings.conditions, settings.globals);
        Ok(Numeric { program: Arc::clone(program), conditions, globals, memory, top, start })
    }

    fn guard(&self, conditions: Conditions) -> Guard<'_, D> {
        Guard::new(conditions).following(self.memory.as_ref())
    }
}

pub(super) fn numeric(program: &Arc<Program>, settings: &Settings, top: impl Domain) -> Built {
    Numeric::new(program, settings, top).map(erase)
}

impl<D: Domain> Analysis for Numeric<D> {
    type State = D;

    fn start(&self) -> Option<D> {
        self.start.clone()
    }

    fn unknown(&self, _scope: ProcedureId) -> Option<D> {
        Some(self.top.clone())
    }

    fn transfer(&self, label: Label, state: &D) -> Option<D> {
        let program = &self.program;
        let mut guard = self.guard(self.conditions);
        if let Block::Action(Action::Assume(condition) | Action::Assert(condition)) = program.block(label) {
            return guard.branch(state.clone(), program.expr(*condition), true);
        }
        let mut state = guard.survive_block(program, label, state)?;
        if let Some(memory) = &self.memory {
            return memory.execute(label, state);
        }
        if let Block::Action(Action::Assign(_, value)) = program.block(label)
            && let &[variable] = program.defines(label)
        {
            return state.assign(variable, program.expr(*value));
        }
        for &variable in program.defines(label) {
            state.forget(variable);
        }
        Some(state)
    }

    fn follow(&self, edge: Edge, state: &D) -> Option<D> {
        match (edge.outcome, self.program.block(edge.from)) {
            (Some(outcome), Block::Test(condition)) => {
                self.guard(self.conditions).branch(state.clone(), self.program.expr(*condition), outcome)
            }
            _ => Some(state.clone()),
        }
    }

    fn enter(&self, call: &Call, caller: &D) -> Option<D> {
        let caller = self.guard(self.conditions).survive_block(&self.program, call.label, caller)?;
        let mut entered = match &self.memory {
            Some(memory) => memory.enter(call, caller)?,
            None => caller.enter(&self.program, call)?,
        };
        for &global in passing_round(&self.program, self.globals, call) {
            entered.forget(global);
        }
        Some(entered)
    }

    fn leave(&self, call: &Call, caller: &D, callee: &D) -> Option<D> {
        self.returned(call, &self.waiting(call, caller)?, &self.returning(call, callee)?)
    }

    fn fact(&self, state: &D, view: &View<'_>) -> Fact {
        let listed = self.memory.as_ref().map(|memory| memory.shown(view.scope));
        state.fact(&View { listed, ..view.clone() })
    }

    fn capabilities(&self) -> Capabilities<'_, D> {
        Capabilities {
            evaluate: Some(self),
            judge: Some(self),
            split: Some(self),
            draw: Some(self),
            revise: self.top.revise(),
            staged_return: Some(self),
            ..Capabilities::default()
        }
    }
}

impl<D: Domain> StagedReturn<D> for Numeric<D> {
    fn waiting(&self, call: &Call, caller: &D) -> Option<D> {
        let mut caller = self.guard(self.conditions).survive_block(&self.program, call.label, caller)?;
        if let Some(memory) = &self.memory {
            caller = memory.hidden_changes(call).run(caller)?;
        }
        caller.waiting(&self.program, call)
    }

    fn returning(&self, call: &Call, callee: &D) -> Option<D> {
        let mut callee = callee.clone();
        if let Some(memory) = &self.memory {
            callee = memory.results(call, &callee).run(callee)?;
        }
        callee.returning(&self.program, call)
    }

    fn returned(&self, call: &Call, waiting: &D, returning: &D) -> Option<D> {
        let untouched = passing_round(&self.program, self.globals, call);
        let Some(memory) = &self.memory else { return waiting.leave(&self.program, call, returning, untouched) };
        let left = waiting.leave(&self.program, call, returning, memory.kept(call.callee, untouched))?;
        memory.receivers(call, &left).run(left)
    }
}

impl<D: Domain> Evaluate<D> for Numeric<D> {
    fn value(&self, state: &D, expr: Expr<'_>) -> Valuation {
        self.guard(Conditions::Refine).value(state, expr)
    }

    fn assume(&self, state: &D, condition: Expr<'_>, outcome: bool) -> Option<D> {
        self.guard(Conditions::Refine).branch(state.clone(), condition, outcome)
    }
}

impl<D: Domain> Judge<D> for Numeric<D> {
    fn hazards(&self, label: Label, state: &D) -> Vec<Hazard> {
        self.guard(Conditions::Refine)
            .hazards(&self.program, label, state)
            .into_iter()
            .map(|(hazard, _)| hazard)
            .collect()
    }
}

impl<D: Domain> Split<D> for Numeric<D> {
    fn elements(&self, state: &D, scope: ProcedureId) -> Option<Vec<D>> {
        state.elements(&self.program, scope)
    }
}

impl<D: Domain> Draw<D> for Numeric<D> {
    fn height(&self) -> Option<usize> {
        self.top.height(self.program.scalars().count())
    }

    fn hasse(&self, at: Option<(&D, Var)>) -> Option<Hasse> {
        self.top.hasse(at)
    }
}
