//! A value for each variable, with no relation between them: signs, constants, intervals, and
//! whatever else is a [`Value`].
//!
//! ```text
//! f[x := a](σ)  = σ[x ↦ 𝒜⟦a⟧σ]
//! f[a₁ ⋈ a₂](σ) = σ, with each side refined to the values for which ⋈ can hold
//!
//! 𝒜⟦n⟧σ = α(n)      𝒜⟦x⟧σ = σ(x)      𝒜⟦a₁ op a₂⟧σ = 𝒜⟦a₁⟧σ op♯ 𝒜⟦a₂⟧σ
//! ```

use std::sync::Arc;

use super::{Domain, Operand, frames, numeric};
use crate::analysis::Built;
use crate::arithmetic::{Comparison, Int, Operator, Width};
use crate::flow::{Call, Expr, Program, Var};
use crate::lattice::{Interval, Lattice, Numbers, Outcomes, Value, ValueMap, join_options};
use crate::settings::Settings;
use crate::solver::{Abstract, Fact, Hasse, Revise, Valuation, View};
use crate::support::deeper;
use crate::syntax::Node;

/// How many sums deep a condition refines. Each level evaluates its operands again.
const REFINEMENT_DEPTH: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Store<V: Value> {
    pub values: ValueMap<V>,
    set_limit: usize,
}

pub(crate) fn build<V: Value>(program: &Arc<Program>, settings: &Settings) -> Built {
    numeric(program, settings, Store::<V>::new(settings.set_limit))
}

impl<V: Value> Lattice for Store<V> {
    fn join(&mut self, other: &Self) -> bool {
        self.values.join(&other.values)
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        self.values.widen(&next.values, thresholds);
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        self.values.narrow(&next.values, thresholds);
    }
}

impl<V: Value> Store<V> {
    /// Every variable is unknown.
    pub fn new(set_limit: usize) -> Self {
        Store { values: ValueMap::default(), set_limit }
    }

    pub fn get(&self, variable: Var) -> V {
        self.values.get(variable.index())
    }

    pub fn set(&mut self, variable: Var, value: V) {
        self.values.set(variable.index(), value);
    }

    /// Lets a variable hold anything.
    pub fn free(&mut self, variable: Var) {
        self.set(variable, V::top());
    }

    /// Keeps the states in which a variable has one of the `allowed` values.
    pub fn restrict(&mut self, variable: Var, allowed: &V) -> Option<()> {
        self.set(variable, self.get(variable).meet(allowed)?);
        Some(())
    }

    pub fn meet(self, other: &Self) -> Option<Self> {
        Some(Store { values: self.values.meet(&other.values)?, ..self })
    }

    /// The lattice of `V`, with a variable's value marked.
    pub fn diagram(at: Option<(&Self, Var)>) -> Option<Hasse> {
        let sample = V::sample();
        let is_complete = (-3..4).all(|number| sample.contains(&V::constant(&Int::from(number * 7))));
        Some(Hasse::new(sample, at.map(|(store, variable)| store.get(variable)), is_complete, V::to_string).lifted("⊥"))
    }

    fn constant(&self, number: &Int) -> V {
        V::constant(number).with_set_limit(self.set_limit)
    }

    fn between(&self, low: Option<&Int>, high: Option<&Int>) -> V {
        V::between(low, high).with_set_limit(self.set_limit)
    }

    pub fn operand(&self, operand: Operand<'_>) -> Option<V> {
        match operand {
            Operand::Expr(expr) => self.evaluate(expr),
            Operand::Number(number) => Some(self.constant(number)),
        }
    }

    /// Operator by operator, without algebra.
    pub fn evaluate(&self, expr: Expr<'_>) -> Option<V> {
        let operand = |id| deeper(|| self.evaluate(expr.at(id)));
        match expr.node() {
            Node::Number(number) => Some(self.constant(number)),
            Node::Variable(variable) => Some(self.get(*variable)),
            Node::Arithmetic(operator, left, right) => operand(*left)?.arithmetic(*operator, &operand(*right)?),
            Node::Negate(value) => self.constant(&Int::ZERO).arithmetic(Operator::Subtract, &operand(*value)?),
            Node::Unknown(low, high) => Some(self.between(low.as_ref(), high.as_ref())),
            Node::Opaque(opaque) => Some(self.between(opaque.low(), opaque.high())),
            Node::Within { index, .. } => operand(*index),
            Node::Wrap(width, value) => self.wrapped(operand(*value)?, *width),
            Node::Boolean(_)
            | Node::Not(_)
            | Node::Compare(..)
            | Node::Logic { .. }
            | Node::IsNil(_)
            | Node::Has(..) => match self.outcomes(expr) {
                Outcomes { on_false: true, on_true: true } => {
                    join_options(Some(self.constant(&Int::ZERO)), Some(self.constant(&Int::ONE)))
                }
                Outcomes { on_false: true, .. } => Some(self.constant(&Int::ZERO)),
                Outcomes { on_true: true, .. } => Some(self.constant(&Int::ONE)),
                _ => None,
            },
            Node::Nil | Node::Text(_) | Node::Load { .. } | Node::Field(..) | Node::Address(_) | Node::Pointer(_) => {
                Some(V::top())
            }
        }
    }

    /// Which outcomes a condition can have.
    fn outcomes(&self, condition: Expr<'_>) -> Outcomes<bool> {
        let of = |id| deeper(|| self.outcomes(condition.at(id)));
        let compare = |comparison: Comparison, left: Expr<'_>, right: Operand<'_>| match deeper(|| {
            (self.evaluate(left), self.operand(right))
        }) {
            (Some(left), Some(right)) => {
                Outcomes::from_fn(|outcome| left.restrict(comparison.having(outcome), &right).is_some())
            }
            _ => Outcomes::default(),
        };
        match *condition.node() {
            Node::Boolean(truth) => Outcomes::only(truth),
            Node::IsNil(_) | Node::Has(..) => Outcomes::BOTH,
            Node::Not(operand) => of(operand).negated(),
            Node::Logic { goes_on, left, right } => of(left).followed_by(goes_on, || of(right)),
            Node::Compare(comparison, left, right) => {
                compare(comparison, condition.at(left), Operand::Expr(condition.at(right)))
            }
            _ => compare(Comparison::Unequal, condition, Operand::Number(&Int::ZERO)),
        }
    }

    /// By how much a conversion moves every integer of `value`, if it moves them all alike.
    pub fn wrap_shift(value: &V, width: Width) -> Option<Int> {
        let hull: Interval = value.numbers().hull()?;
        let shift = |end: &Int| &width.wrap(end) - end;
        let at_low = shift(hull.low().finite()?);
        let at_high = shift(hull.high().finite()?);
        if at_low == at_high { Some(at_low) } else { None }
    }

    fn wrapped(&self, value: V, width: Width) -> Option<V> {
        if let Some(shift) = Self::wrap_shift(&value, width) {
            return match value.numbers().single() {
                Some(number) => Some(self.constant(&width.wrap(&number))),
                None => value.arithmetic(Operator::Add, &self.constant(&shift)),
            };
        }
        let range = self.between(Some(&width.least()), Some(&width.greatest()));
        let moved = V::top()
            .arithmetic(Operator::Multiply, &self.constant(&width.modulus()))?
            .arithmetic(Operator::Add, &value)?;
        range.meet(&moved)
    }

    /// Keeps the states in which `expr` has a value in `target`.
    pub fn refine(&mut self, expr: Expr<'_>, target: &V, depth: usize) -> Option<()> {
        match *expr.node() {
            Node::Variable(variable) => self.restrict(variable, target)?,
            _ if depth >= REFINEMENT_DEPTH => {}
            Node::Negate(operand) => self.refine(
                expr.at(operand),
                &self.constant(&Int::ZERO).arithmetic(Operator::Subtract, target)?,
                depth + 1,
            )?,
            Node::Arithmetic(Operator::Add, left, right) => {
                // left = target − right, and right = target − left.
                let allowed = target.arithmetic(Operator::Subtract, &self.evaluate(expr.at(right))?)?;
                let left_value = self.evaluate(expr.at(left))?.meet(&allowed)?;
                self.refine(expr.at(left), &left_value, depth + 1)?;
                self.refine(expr.at(right), &target.arithmetic(Operator::Subtract, &left_value)?, depth + 1)?;
            }
            Node::Arithmetic(Operator::Subtract, left, right) => {
                // left = target + right, and right = left − target.
                let allowed = target.arithmetic(Operator::Add, &self.evaluate(expr.at(right))?)?;
                let left_value = self.evaluate(expr.at(left))?.meet(&allowed)?;
                self.refine(expr.at(left), &left_value, depth + 1)?;
                self.refine(expr.at(right), &left_value.arithmetic(Operator::Subtract, target)?, depth + 1)?;
            }
            Node::Wrap(width, operand)
                if Self::wrap_shift(&self.evaluate(expr.at(operand))?, width).is_some_and(|shift| shift.is_zero()) =>
            {
                self.refine(expr.at(operand), target, depth + 1)?;
            }
            _ => {}
        }
        Some(())
    }
}

impl<V: Value> Domain for Store<V> {
    fn assign(mut self, variable: Var, value: Expr<'_>) -> Option<Self> {
        self.set(variable, self.evaluate(value)?);
        Some(self)
    }

    fn forget(&mut self, variable: Var) {
        self.free(variable);
    }

    fn constrain(mut self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        let left_value = self.evaluate(left)?;
        let right_value = self.operand(right)?;
        let left_target = left_value.restrict(comparison, &right_value)?;
        let right_target = right_value.restrict(comparison.mirrored(), &left_target)?;
        if let Node::Arithmetic(Operator::Remainder, dividend, divisor) = *left.node()
            && let Some(divisor) = left.at(divisor).number()
            && let Some(remainder) = right_value.numbers().single()
        {
            let dividend = left.at(dividend);
            self.refine(dividend, &self.evaluate(dividend)?.given_remainder(divisor, comparison, &remainder)?, 0)?;
        }
        if left_target != left_value {
            self.refine(left, &left_target, 0)?;
        }
        if let Operand::Expr(right) = right
            && right_target != right_value
        {
            self.refine(right, &right_target, 0)?;
        }
        Some(self)
    }

    fn prune(self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        self.evaluate(left)?.restrict(comparison, &self.operand(right)?)?;
        Some(self)
    }

    fn enter(&self, program: &Program, call: &Call) -> Option<Self> {
        let values =
            frames::enter(&self.values.0, program, call, |argument| self.evaluate(argument).map(ValueMap::stored))?;
        Some(Store { values: ValueMap(values), ..*self })
    }

    fn leave(&self, program: &Program, call: &Call, callee: &Self, untouched: &[Var]) -> Option<Self> {
        let values = frames::leave(&self.values.0, program, call, &callee.values.0, untouched);
        Some(Store { values: ValueMap(values), ..*self })
    }

    fn value(&self, expr: Expr<'_>) -> Valuation {
        Valuation::of_value(self.evaluate(expr))
    }

    fn fact(&self, view: &View<'_>) -> Fact {
        let top = Abstract::of(V::top());
        let described = |value: V| if value == V::top() { top.clone() } else { Abstract::of(value) };
        Fact::State(view.state(|variable| described(self.get(variable))))
    }

    fn revise(&self) -> Option<&dyn Revise<Self>> {
        Some(self)
    }

    fn height(&self, variables: usize) -> Option<usize> {
        V::height().map(|height| (height - 1) * variables + 1)
    }

    fn hasse(&self, at: Option<(&Self, Var)>) -> Option<Hasse> {
        Self::diagram(at)
    }
}

impl<V: Value> Revise<Store<V>> for Store<V> {
    fn samples(&self) -> Vec<Abstract> {
        let samples = V::sample().into_iter().chain([V::top()]);
        samples.map(|value| Abstract::of(value.with_set_limit(self.set_limit))).collect()
    }

    fn describing(&self, numbers: &Numbers) -> Option<Abstract> {
        numbers.described::<V>(self.set_limit).map(Abstract::of)
    }

    fn with(&self, state: &Self, variable: Var, value: &Abstract) -> Option<Self> {
        let mut state = state.clone();
        state.set(variable, value.get::<V>()?.clone());
        Some(state)
    }
}
