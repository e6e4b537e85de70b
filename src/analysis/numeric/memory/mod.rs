//! Values in memory, for any domain. A domain knows only variables, so each block is first put in their terms:
//!
//! ```text
//! *p          becomes  x                      if p can lead only to x, and there is one x
//!                      any value of a target  otherwise
//! *p := a     becomes  x := a                 likewise: a strong update
//!                      σ ⊔ σ[x := a]          otherwise, for each target x: a weak update
//! ```
//!
//! A pointer is itself three hidden integers: the number of its cell, its index, and its array's length. So the domain
//! tells which of Andersen's targets are possible here and now, and relates an index to a length as it would any two.

mod accesses;
mod calls;
mod filled;
mod pointers;
mod reading;
mod writing;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

pub(super) use self::accesses::Access;
use self::reading::Reading;
use super::{Domain, Operand};
use crate::arithmetic::{Comparison, Int};
use crate::flow::memory::{Cell, Ghosts};
use crate::flow::{Expr, Formula, Label, ProcedureId, Program, Var};
use crate::lattice::{Numbers, join_options};
use crate::settings::{Arrays, Settings};
use crate::support::BitSet;
use crate::syntax::{ExprId, Exprs, Node};

/// A state of any domain. What only asks a state takes this, and is compiled once.
pub(super) trait Values {
    /// What it says of an expression over variables.
    fn numbers(&self, expr: Expr<'_>) -> Numbers;
}

impl<D: Domain> Values for D {
    fn numbers(&self, expr: Expr<'_>) -> Numbers {
        self.value(expr).numbers
    }
}

pub(crate) struct Tracker {
    program: Arc<Program>,
    arrays: Arrays,
    /// Whether the domain has room for hidden variables.
    has_hidden: bool,
    /// For each procedure, the variables for memory that a call of it may change.
    changed: Vec<BitSet>,
    /// For each procedure, the variables that a call of it leaves as they were, in ascending order.
    kept: Vec<OnceLock<Vec<Var>>>,
    /// The members of new cells that are assigned before anything reads them.
    filled: FxHashSet<Cell>,
    /// For each procedure, the variables that its facts show.
    shown: Vec<OnceLock<Vec<Var>>>,
}

#[derive(Clone, Copy)]
enum Step {
    Assign(Var, ExprId),
    /// The variable may take the value, or keep its own.
    Join(Var, ExprId),
    Forget(Var),
}

/// What a block does, in terms of variables.
#[derive(Default)]
pub(super) struct Plan {
    exprs: Exprs<Var>,
    steps: Vec<Step>,
}

impl Plan {
    pub fn run<D: Domain>(&self, mut state: D) -> Option<D> {
        for &step in &self.steps {
            match step {
                Step::Assign(variable, value) => state = state.assign(variable, self.exprs.get(value))?,
                Step::Join(variable, value) => {
                    state = join_options(state.clone().assign(variable, self.exprs.get(value)), Some(state))?;
                }
                Step::Forget(variable) => state.forget(variable),
            }
        }
        Some(state)
    }
}

impl Tracker {
    /// `None` if there is nothing in memory to follow.
    pub fn new(program: &Arc<Program>, settings: &Settings, has_hidden: bool) -> Option<Tracker> {
        let arrays = if has_hidden { settings.arrays } else { Arrays::Off };
        if !program.has_pointers && (arrays == Arrays::Off || program.summaries.is_empty()) {
            return None;
        }
        let each_procedure = || program.procedures.iter().map(|_| OnceLock::new()).collect();
        let mut tracker = Tracker {
            program: Arc::clone(program),
            arrays,
            has_hidden,
            changed: Vec::new(),
            kept: each_procedure(),
            filled: filled::before_read(program),
            shown: each_procedure(),
        };
        tracker.changed = tracker.changed_by_calls();
        Some(tracker)
    }

    fn read<'a>(&'a self, values: &'a dyn Values) -> Reading<'a> {
        Reading { tracker: self, program: &self.program, values, plan: Plan::default() }
    }

    fn plan(&self, state: &dyn Values, fill: impl FnOnce(&mut Reading<'_>)) -> Plan {
        let mut reading = self.read(state);
        fill(&mut reading);
        reading.plan
    }

    /// The expression in terms of variables, unless it is in those already.
    pub fn resolve(&self, state: &dyn Values, expr: Expr<'_>) -> Option<Formula> {
        if self.is_plain(expr) {
            return None;
        }
        let mut root = expr.id;
        let plan = self.plan(state, |reading| root = reading.number(expr));
        Some(Formula::new(|exprs| {
            *exprs = plan.exprs;
            root
        }))
    }

    fn is_plain(&self, expr: Expr<'_>) -> bool {
        !expr.loads() && !expr.parts().any(|part| self.may_point(part))
    }

    /// Whether a variable or a constant may be a pointer.
    fn may_point(&self, expr: Expr<'_>) -> bool {
        self.program.has_pointers
            && match expr.node() {
                Node::Variable(variable) => self.program.memory().ghosts.contains_key(variable),
                node => matches!(node, Node::Nil | Node::Text(_)),
            }
    }

    pub fn start<D: Domain>(&self, state: D) -> Option<D> {
        self.plan(&state, |reading| reading.start()).run(state)
    }

    /// The effect of a block that is neither a test nor a part of a call.
    pub fn execute<D: Domain>(&self, label: Label, state: D) -> Option<D> {
        self.plan(&state, |reading| reading.block(label)).run(state)
    }

    /// Notes that a test has found this load not to be null, which the variable for several cells cannot.
    pub fn note_not_null<D: Domain>(&self, state: D, load: Expr<'_>) -> Option<D> {
        match self.tested(load) {
            Some(flag) => state.assign(flag, Formula::new(|exprs| exprs.number(1)).expr()),
            None => Some(state),
        }
    }

    /// Where an element compares so with a number, its index is not past the last element that may. So a walk along a
    /// string stops at its 0.
    pub fn bound_index<D: Domain>(&self, state: D, load: Expr<'_>, comparison: Comparison, number: &Int) -> Option<D> {
        let mut bound = None;
        let plan = self.plan(&state, |reading| bound = reading.last_index_that(load, comparison, number));
        let Some((index, last)) = bound else { return Some(state) };
        state.constrain(Comparison::AtMost, plan.exprs.get(index), Operand::Number(&last))
    }

    fn tested(&self, load: Expr<'_>) -> Option<Var> {
        let id = self.program.exprs.find(load).filter(|_| self.has_hidden && self.program.has_pointers)?;
        self.program.memory().tested.iter().find(|tested| tested.load == id).map(|tested| tested.flag)
    }

    fn ghosts(&self, variable: Var) -> Option<Ghosts> {
        (self.has_hidden && self.program.has_pointers).then(|| self.program.memory().ghosts.get(&variable).copied())?
    }

    /// The variables for the elements of an array, if each has its own.
    fn elements(&self, summary: Var) -> &[Var] {
        self.program.elements.get(&summary).filter(|_| self.arrays == Arrays::Elements).map_or(&[], Vec::as_slice)
    }

    /// With arrays' contents, but without C's pointers, and without the memory of procedures that cannot be active.
    pub fn shown(&self, scope: ProcedureId) -> &[Var] {
        self.shown[scope.index()].get_or_init(|| {
            let (program, callers) = (&self.program, self.program.call_graph.leading_to([scope].into_iter()));
            let is_in_reach = |&variable: &Var| {
                let is_active = |home: ProcedureId| home == scope || (program.has_pointers && callers[home.index()]);
                !program.variable(variable).is_pointer() && program.variable(variable).home.is_none_or(is_active)
            };
            let is_shown = |summary: &Var| self.arrays != Arrays::Off && !program.variable(*summary).hidden;
            let mut summaries: Vec<Var> = program.elements.keys().copied().filter(is_shown).collect();
            summaries.sort_unstable();
            let of = |summary: Var| match self.elements(summary) {
                [] => vec![summary],
                elements => elements.to_vec(),
            };
            program.in_scope(scope).chain(summaries.into_iter().flat_map(of)).filter(is_in_reach).collect()
        })
    }
}
