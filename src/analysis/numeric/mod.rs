//! The forward analyses of integer values. A [`Domain`] describes sets of states; this module runs
//! statements on it: `not`, `and`, `or`, the errors that end a run, and `--conditions`.

pub(super) mod store;

use std::sync::Arc;

use crate::analysis::Built;
use crate::flow::{Block, Call, Edge, Expr, Label, ProcedureId, Program, Var};
use crate::int::Int;
use crate::lattice::{Lattice, join_options};
use crate::operator::Comparison;
use crate::settings::{Conditions, Settings};
use crate::solver::{Analysis, Fact, Failure, Hasse, Hazard, Valuation, View, erase};
use crate::support::deeper;
use crate::syntax::{Action, Node};

/// The right side of a comparison.
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Expr(Expr<'a>),
    Number(&'a Int),
}

static ZERO: Int = Int::ZERO;

/// A description of a set of states that is not empty. Where none is left, a method returns `None`.
pub(crate) trait Domain: Lattice {
    fn assign(self, variable: Var, value: Expr<'_>) -> Option<Self>;

    fn forget(&mut self, variable: Var);

    /// The states in which the comparison holds.
    fn constrain(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self>;

    /// The same states, unless the comparison holds in none.
    fn prune(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        self.clone().constrain(comparison, left, right).map(|_| self)
    }

    /// Binds the callee's parameters, and forgets the caller's locals.
    fn enter(&self, program: &Program, call: &Call) -> Option<Self>;

    /// Takes the globals and the results from `callee`, and the caller's locals from `self`.
    fn leave(&self, program: &Program, call: &Call, callee: &Self) -> Option<Self>;

    fn value(&self, expr: Expr<'_>) -> Valuation;

    fn fact(&self, view: &View<'_>) -> Fact;

    fn elements(&self, _program: &Program, _scope: ProcedureId) -> Option<Vec<Self>> {
        None
    }

    fn cost(&self) -> u64 {
        1
    }

    fn is_below_at(&self, other: &Self, _variable: Var) -> bool {
        self.is_below(other)
    }

    fn height(_variables: usize) -> Option<usize> {
        None
    }

    fn hasse(_at: Option<(&Self, Var)>) -> Option<Hasse> {
        None
    }
}

/// Evaluates expressions for their effect on a state: which runs go on, and with which outcome.
pub(crate) struct Guard<'a> {
    conditions: Conditions,
    hazards: Option<&'a mut Vec<Hazard>>,
}

impl Guard<'_> {
    pub fn new(conditions: Conditions) -> Self {
        Guard { conditions, hazards: None }
    }

    fn filter<D: Domain>(&self, state: D, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<D> {
        match self.conditions {
            Conditions::Refine => state.constrain(comparison, left, right),
            Conditions::Prune => state.prune(comparison, left, right),
            Conditions::Ignore => Some(state),
        }
    }

    /// The states in which `operand` passes each of the `checks` that `at` makes.
    fn require<D: Domain>(
        &mut self,
        state: D,
        failure: Failure,
        at: Expr<'_>,
        operand: Expr<'_>,
        checks: &[(Comparison, &Int)],
    ) -> Option<D> {
        if let Some(hazards) = &mut self.hazards {
            let may_fail = checks.iter().any(|&(comparison, bound)| {
                state.clone().constrain(comparison.having(false), operand, Operand::Number(bound)).is_some()
            });
            let passing = checks.iter().try_fold(state.clone(), |state, &(comparison, bound)| {
                state.constrain(comparison, operand, Operand::Number(bound))
            });
            hazards.push(Hazard { failure, expr: Some(at.id), may_fail, may_pass: passing.is_some() });
        }
        checks.iter().try_fold(state, |state, &(comparison, bound)| {
            self.filter(state, comparison, operand, Operand::Number(bound))
        })
    }

    /// The states in which evaluating `expr` is no error.
    pub fn survive<D: Domain>(&mut self, state: D, expr: Expr<'_>) -> Option<D> {
        if !expr.can_fail() {
            return Some(state);
        }
        if let Node::Logic { .. } = expr.node() {
            let [on_false, on_true] = self.split(state, expr, [true; 2]);
            return join_options(on_false, on_true);
        }
        let state = deeper(|| expr.operands().try_fold(state, |state, operand| self.survive(state, operand)))?;
        match expr.node() {
            Node::Arithmetic(operator, _, divisor) if operator.divides() => {
                self.require(state, Failure::DivisionByZero, expr, expr.at(*divisor), &[(Comparison::Unequal, &ZERO)])
            }
            Node::Load { index, size: Some(size), .. } => self.require(
                state,
                Failure::IndexOutOfBounds,
                expr,
                expr.at(*index),
                &[(Comparison::AtLeast, &ZERO), (Comparison::Less, size)],
            ),
            _ => Some(state),
        }
    }

    pub fn branch<D: Domain>(&mut self, state: D, condition: Expr<'_>, outcome: bool) -> Option<D> {
        let [on_false, on_true] = self.split(state, condition, [!outcome, outcome]);
        if outcome { on_true } else { on_false }
    }

    /// The states in which a condition is false and true, as far as they are `wanted`. Finding both
    /// at once keeps this linear in the size of the condition.
    fn split<D: Domain>(&mut self, state: D, condition: Expr<'_>, wanted: [bool; 2]) -> [Option<D>; 2] {
        let is_condition =
            |expr: Expr<'_>| matches!(expr.node(), Node::Compare(..) | Node::Logic { .. } | Node::Not(_));
        let (comparison, left, right) = match *condition.node() {
            Node::Not(operand) => return self.split_negated(state, condition.at(operand), wanted),
            Node::Logic { goes_on, left, right } => {
                let (going, stopping) = (usize::from(goes_on), usize::from(!goes_on));
                let mut wanted_left = wanted;
                wanted_left[going] = true;
                let mut first = deeper(|| self.split(state, condition.at(left), wanted_left));
                let mut second = first[going]
                    .take()
                    .map_or([None, None], |state| deeper(|| self.split(state, condition.at(right), wanted)));
                second[stopping] = join_options(first[stopping].take(), second[stopping].take());
                return second;
            }
            Node::Boolean(_) | Node::Number(_) if self.conditions != Conditions::Ignore => {
                let holds = *condition.node() == Node::Boolean(true)
                    || condition.number().is_some_and(|number| !number.is_zero());
                return if holds { [None, Some(state)] } else { [Some(state), None] };
            }
            Node::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), left, right)
                if is_condition(condition.at(left)) && condition.at(right).number().is_some_and(Int::is_zero) =>
            {
                let left = condition.at(left);
                return if comparison == Comparison::Equal {
                    self.split_negated(state, left, wanted)
                } else {
                    deeper(|| self.split(state, left, wanted))
                };
            }
            Node::Compare(comparison, left, right) => {
                (comparison, condition.at(left), Operand::Expr(condition.at(right)))
            }
            _ => (Comparison::Unequal, condition, Operand::Number(&ZERO)),
        };
        let Some(state) = self.survive(state, condition) else { return [None, None] };
        [false, true].map(|outcome| {
            wanted[usize::from(outcome)]
                .then(|| self.filter(state.clone(), comparison.having(outcome), left, right))
                .flatten()
        })
    }

    fn split_negated<D: Domain>(&mut self, state: D, condition: Expr<'_>, wanted: [bool; 2]) -> [Option<D>; 2] {
        let [on_false, on_true] = deeper(|| self.split(state, condition, [wanted[1], wanted[0]]));
        [on_true, on_false]
    }

    /// The states that get through all that a block evaluates.
    fn survive_block<D: Domain>(&mut self, program: &Program, label: Label, state: &D) -> Option<D> {
        program.evaluates(label).try_fold(state.clone(), |state, expr| self.survive(state, expr))
    }
}

pub(crate) struct Numeric<D> {
    program: Arc<Program>,
    conditions: Conditions,
    top: D,
    start: Option<D>,
}

impl<D: Domain> Numeric<D> {
    /// `top` describes every state.
    pub fn new(program: &Arc<Program>, settings: &Settings, top: D) -> Result<Numeric<D>, String> {
        let start = match &settings.assume {
            Some(text) => {
                let condition = program.formula(text, program.main).map_err(|error| format!("--assume: {error}"))?;
                Guard::new(Conditions::Refine).branch(top.clone(), condition.expr(), true)
            }
            None => Some(top.clone()),
        };
        Ok(Numeric { program: Arc::clone(program), conditions: settings.conditions, top, start })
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
        let (program, mut guard) = (&self.program, Guard::new(self.conditions));
        if let Block::Action(Action::Assume(condition) | Action::Assert(condition)) = program.block(label) {
            return guard.branch(state.clone(), program.expr(*condition), true);
        }
        let mut state = guard.survive_block(program, label, state)?;
        match (program.block(label), program.defines(label)) {
            (Block::Action(Action::Assign(_, value)), &[variable]) => {
                return state.assign(variable, program.expr(*value));
            }
            (_, assigned) => assigned.iter().for_each(|&variable| state.forget(variable)),
        }
        Some(state)
    }

    fn follow(&self, edge: Edge, state: &D) -> Option<D> {
        match (edge.outcome, self.program.block(edge.from)) {
            (Some(outcome), Block::Test(condition)) => {
                Guard::new(self.conditions).branch(state.clone(), self.program.expr(*condition), outcome)
            }
            _ => Some(state.clone()),
        }
    }

    fn enter(&self, call: &Call, caller: &D) -> Option<D> {
        Guard::new(self.conditions).survive_block(&self.program, call.label, caller)?.enter(&self.program, call)
    }

    fn leave(&self, call: &Call, caller: &D, callee: &D) -> Option<D> {
        Guard::new(self.conditions).survive_block(&self.program, call.label, caller)?.leave(&self.program, call, callee)
    }

    fn fact(&self, state: &D, view: &View<'_>) -> Fact {
        state.fact(view)
    }

    fn elements(&self, state: &D, scope: ProcedureId) -> Option<Vec<D>> {
        state.elements(&self.program, scope)
    }

    fn cost(&self, state: &D) -> u64 {
        state.cost()
    }

    fn is_below_at(&self, a: &D, b: &D, variable: Var) -> bool {
        a.is_below_at(b, variable)
    }

    fn value(&self, state: &D, expr: Expr<'_>) -> Option<Valuation> {
        Some(state.value(expr))
    }

    fn assume(&self, state: &D, condition: Expr<'_>, outcome: bool) -> Option<D> {
        Guard::new(Conditions::Refine).branch(state.clone(), condition, outcome)
    }

    fn hazards(&self, label: Label, state: &D) -> Vec<Hazard> {
        let mut hazards = Vec::new();
        let surviving = Guard { conditions: Conditions::Refine, hazards: Some(&mut hazards) }.survive_block(
            &self.program,
            label,
            state,
        );
        if let (Block::Action(Action::Assert(condition)), Some(_)) = (self.program.block(label), surviving) {
            let [failing, passing] =
                Guard::new(Conditions::Refine).split(state.clone(), self.program.expr(*condition), [true; 2]);
            hazards.push(Hazard {
                failure: Failure::Assertion,
                expr: Some(*condition),
                may_fail: failing.is_some(),
                may_pass: passing.is_some(),
            });
        }
        hazards
    }

    fn height(&self) -> Option<usize> {
        D::height(self.program.scalars().count())
    }

    fn hasse(&self, at: Option<(&D, Var)>) -> Option<Hasse> {
        D::hasse(at)
    }
}
