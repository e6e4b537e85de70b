//! `not`, `and`, `or`, the errors that end a run, and `--conditions`, for any domain.
//!
//! ```text
//! true(not b, σ)      = false(b, σ)
//! true(b₁ and b₂, σ)  = true(b₂, true(b₁, σ))
//! false(b₁ and b₂, σ) = false(b₁, σ) ⊔ false(b₂, true(b₁, σ))      and dually for `or`
//! ```

use super::memory::{Access, Tracker};
use super::overflow::{Overflows, truth_values};
use super::{Domain, Operand};
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Block, Expr, Formula, Label, Program};
use crate::interpreter::Failure;
use crate::lattice::{Outcomes, join_all, join_options};
use crate::settings::Conditions;
use crate::solver::{Hazard, Valuation};
use crate::support::deeper;
use crate::syntax::{Action, Node};

static ZERO: Int = Int::ZERO;

/// Evaluates expressions for their effect on a state: which runs go on, and with which outcome.
pub(crate) struct Guard<'a, D> {
    conditions: Conditions,
    memory: Option<&'a Tracker>,
    /// If they are asked for: the hazards met, each with the states in which it fails.
    hazards: Option<Vec<(Hazard, Option<D>)>>,
    /// Only where hazards are asked for, in a block that has operations with a type of C.
    overflows: Option<Overflows<'a>>,
}

impl<'a, D: Domain> Guard<'a, D> {
    pub fn new(conditions: Conditions) -> Self {
        Guard { conditions, memory: None, hazards: None, overflows: None }
    }

    pub fn following(self, memory: Option<&'a Tracker>) -> Self {
        Guard { memory, ..self }
    }

    /// The expression without its loads, if it has any that are followed.
    fn resolved(&self, state: &D, expr: Expr<'_>) -> Option<Formula> {
        self.memory?.resolve(state, expr)
    }

    pub fn value(&self, state: &D, expr: Expr<'_>) -> Valuation {
        state.value(self.resolved(state, expr).as_ref().map_or(expr, Formula::expr))
    }

    fn filter(&self, state: D, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<D> {
        match self.conditions {
            Conditions::Refine => state.constrain(comparison, left, right),
            Conditions::Prune => state.prune(comparison, left, right),
            Conditions::Ignore => Some(state),
        }
    }

    /// Records the hazard of the `checks` that `at` makes of `operand`, if hazards are asked for.
    fn record(
        &mut self,
        state: &D,
        failure: Failure,
        at: Expr<'_>,
        operand: Expr<'_>,
        checks: &[(Comparison, Operand<'_>)],
    ) {
        if let Some(hazards) = &mut self.hazards {
            let failing =
                join_all(checks.iter().filter_map(|&(comparison, bound)| {
                    state.clone().constrain(comparison.having(false), operand, bound)
                }));
            let passing = checks
                .iter()
                .try_fold(state.clone(), |state, &(comparison, bound)| state.constrain(comparison, operand, bound));
            hazards.push((
                Hazard { failure, expr: Some(at.id), may_fail: failing.is_some(), may_pass: passing.is_some() },
                failing,
            ));
        }
    }

    /// The states in which `operand` passes each of the `checks` that `at` makes.
    fn require(
        &mut self,
        mut state: D,
        failure: Failure,
        at: Expr<'_>,
        operand: Expr<'_>,
        checks: &[(Comparison, Operand<'_>)],
    ) -> Option<D> {
        let resolved = self.resolved(&state, operand);
        let operand = resolved.as_ref().map_or(operand, Formula::expr);
        self.record(&state, failure, at, operand, checks);
        for &(comparison, bound) in checks {
            state = self.filter(state, comparison, operand, bound)?;
        }
        Some(state)
    }

    /// Records what C leaves undefined. That takes no state away: the facts stay those of unbounded integers.
    fn record_undefined(&mut self, state: &D, expr: Expr<'_>, first_operand: usize) {
        let plain = Guard::new(Conditions::Refine).following(self.memory);
        let Some(overflows) = &mut self.overflows else { return };
        let overflow = overflows.apply(&|expr| plain.value(state, expr).numbers, expr, first_operand);
        if let Some((count, width)) = overflows.program.doubtful_shift(overflows.label, expr) {
            let bits = Int::from(i64::from(width.bits));
            let checks = [(Comparison::AtLeast, Operand::Number(&ZERO)), (Comparison::Less, Operand::Number(&bits))];
            let resolved = self.resolved(state, count);
            self.record(state, Failure::InvalidShift, expr, resolved.as_ref().map_or(count, Formula::expr), &checks);
        }
        if let (Some(hazards), Some(overflow)) = (&mut self.hazards, overflow) {
            hazards.push((overflow, None));
        }
    }

    /// The states in which evaluating `expr` is no error.
    pub fn survive(&mut self, mut state: D, expr: Expr<'_>) -> Option<D> {
        if !expr.can_fail() && self.overflows.is_none() {
            return Some(state);
        }
        let first_operand = self.overflows.as_ref().map_or(0, |overflows| overflows.operands.len());
        if let Node::Logic { .. } = expr.node() {
            let Outcomes { on_false, on_true } = self.split(state, expr, Outcomes::BOTH);
            if let Some(Overflows { operands, .. }) = &mut self.overflows {
                operands.truncate(first_operand);
                operands.push(Some(truth_values()));
            }
            return join_options(on_false, on_true);
        }
        for operand in expr.operands() {
            state = deeper(|| self.survive(state, operand))?;
        }
        self.record_undefined(&state, expr, first_operand);
        match expr.node() {
            _ if !expr.can_fail() => Some(state),
            Node::Arithmetic(operator, _, divisor) if operator.divides() => self.require(
                state,
                Failure::DivisionByZero,
                expr,
                expr.at(*divisor),
                &[(Comparison::Unequal, Operand::Number(&ZERO))],
            ),
            Node::Load { index, size: Some(size), .. } => self.require(
                state,
                Failure::IndexOutOfBounds,
                expr,
                expr.at(*index),
                &[(Comparison::AtLeast, Operand::Number(&ZERO)), (Comparison::Less, Operand::Number(size))],
            ),
            Node::Within { index, length } => self.require_within(state, expr, expr.at(*index), expr.at(*length)),
            Node::Pointer(_) if let Some(access) = self.memory.and_then(|memory| memory.access(&state, expr)) => {
                self.require_access(state, expr, &access)
            }
            _ => Some(state),
        }
    }

    fn require_within(&mut self, state: D, at: Expr<'_>, index: Expr<'_>, length: Expr<'_>) -> Option<D> {
        let resolved = self.resolved(&state, length);
        let length = Operand::Expr(resolved.as_ref().map_or(length, Formula::expr));
        let checks = [(Comparison::AtLeast, Operand::Number(&ZERO)), (Comparison::Less, length)];
        self.require(state, Failure::IndexOutOfBounds, at, index, &checks)
    }

    /// Says whether any run goes on.
    fn note(&mut self, hazard: Hazard, state: &D) -> Option<()> {
        if let Some(hazards) = &mut self.hazards {
            hazards.push((hazard, hazard.may_fail.then(|| state.clone())));
        }
        (hazard.may_pass || self.conditions == Conditions::Ignore).then_some(())
    }

    fn require_access(&mut self, mut state: D, at: Expr<'_>, access: &Access) -> Option<D> {
        for &hazard in &access.hazards {
            self.note(hazard, &state)?;
        }
        if let Some(([target, index, length], least)) = access.conditions() {
            state = self.filter(state, Comparison::AtLeast, target, Operand::Number(least))?;
            state = self.require_within(state, at, index, length)?;
        }
        Some(state)
    }

    pub fn branch(&mut self, state: D, condition: Expr<'_>, outcome: bool) -> Option<D> {
        self.split(state, condition, Outcomes::only(outcome)).on(outcome)
    }

    /// The states in which a condition is false and true, as far as they are `wanted`. Finding both
    /// at once keeps this linear in the size of the condition.
    fn split(&mut self, state: D, condition: Expr<'_>, wanted: Outcomes<bool>) -> Outcomes<Option<D>> {
        let (comparison, left, right) = match *condition.node() {
            Node::Not(operand) => return self.split_negated(state, condition.at(operand), wanted),
            Node::Logic { goes_on, left, right } => {
                let mut wanted_left = wanted;
                *wanted_left.on_mut(goes_on) = true;
                let mut first = deeper(|| self.split(state, condition.at(left), wanted_left));
                let mut whole = match first.on_mut(goes_on).take() {
                    Some(going_on) => deeper(|| self.split(going_on, condition.at(right), wanted)),
                    None => Outcomes::default(),
                };
                let stopped = whole.on_mut(!goes_on);
                *stopped = join_options(first.on(!goes_on), stopped.take());
                return whole;
            }
            Node::Boolean(_) | Node::Number(_) if self.conditions != Conditions::Ignore => {
                let holds = *condition.node() == Node::Boolean(true)
                    || condition.number().is_some_and(|number| !number.is_zero());
                let mut outcomes = Outcomes::default();
                *outcomes.on_mut(holds) = Some(state);
                return outcomes;
            }
            Node::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), left, right)
                if condition.at(left).is_condition() && condition.at(right).number().is_some_and(Int::is_zero) =>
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
        let Some(state) = self.survive(state, condition) else { return Outcomes::default() };
        if let Some(memory) = self.memory
            && let Some(resolved) = memory.resolve(&state, condition)
        {
            let mut outcomes = Guard::new(self.conditions).split(state, resolved.expr(), wanted);
            if matches!(right, Operand::Expr(right) if *right.node() == Node::Nil) {
                let not_null = outcomes.on_mut(comparison == Comparison::Unequal);
                *not_null = not_null.take().and_then(|state| memory.note_not_null(state, left));
            }
            let number = match right {
                Operand::Expr(right) => right.number(),
                Operand::Number(number) => Some(number),
            };
            let Some(number) = number.filter(|_| self.conditions == Conditions::Refine) else { return outcomes };
            return Outcomes::from_fn(|outcome| {
                memory.bound_index(outcomes.on_mut(outcome).take()?, left, comparison.having(outcome), number)
            });
        }
        Outcomes::from_fn(|outcome| {
            if wanted.on(outcome) { self.filter(state.clone(), comparison.having(outcome), left, right) } else { None }
        })
    }

    fn split_negated(&mut self, state: D, condition: Expr<'_>, wanted: Outcomes<bool>) -> Outcomes<Option<D>> {
        deeper(|| self.split(state, condition, wanted.negated())).negated()
    }

    /// The states that get through all that a block evaluates.
    pub fn survive_block(&mut self, program: &Program, label: Label, state: &D) -> Option<D> {
        let mut state = state.clone();
        for expr in program.evaluates(label) {
            state = self.survive(state, expr)?;
        }
        if let Some(hazard) = self.memory.and_then(|memory| memory.handling(&state, label)) {
            self.note(hazard, &state)?;
        }
        Some(state)
    }

    /// The errors that a block may meet in `state`, each with the states in which it does; an overflow has none.
    pub fn hazards(self, program: &'a Program, label: Label, state: &D) -> Vec<(Hazard, Option<D>)> {
        let mut parts = program.evaluates(label).flat_map(Expr::parts);
        let is_typed = program.is_c() && parts.any(|part| program.operation_type(label, part.id).is_some());
        let overflows = is_typed.then(|| Overflows { program, label, operands: Vec::new() });
        let misuses = self.memory.into_iter().flat_map(|memory| memory.misuses(state, label));
        let mut guard = Guard { hazards: Some(misuses.map(|hazard| (hazard, None)).collect()), overflows, ..self };
        let Block::Action(Action::Assert(condition)) = program.block(label) else {
            guard.survive_block(program, label, state);
            return guard.hazards.unwrap_or_default();
        };
        let Outcomes { on_false: failing, on_true: passing } =
            guard.split(state.clone(), program.expr(*condition), Outcomes::BOTH);
        let hazard = Hazard {
            failure: Failure::Assertion,
            expr: Some(*condition),
            may_fail: failing.is_some(),
            may_pass: passing.is_some(),
        };
        guard.hazards.into_iter().flatten().chain([(hazard, failing)]).collect()
    }
}
