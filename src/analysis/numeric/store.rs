//! A value for each variable, with no relation between them: signs, constants, intervals, and
//! whatever else is a [`Value`].

use std::sync::Arc;

use super::{Domain, Operand, numeric};
use crate::analysis::Built;
use crate::arithmetic::{Comparison, Int, Operator, Width};
use crate::flow::{Call, Expr, Program, Var};
use crate::lattice::{Interval, Lattice, Value, ValueMap, join_options};
use crate::settings::Settings;
use crate::solver::{Abstract, Fact, Hasse, Valuation, View};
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

    pub fn meet(self, other: &Self) -> Option<Self> {
        Some(Store { values: self.values.meet(&other.values)?, ..self })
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
            Node::Wrap(width, value) => self.wrapped(operand(*value)?, *width),
            Node::Boolean(_)
            | Node::Not(_)
            | Node::Compare(..)
            | Node::Logic { .. }
            | Node::IsNil(_)
            | Node::Has(..) => {
                let [can_fail, can_hold] = self.outcomes(expr);
                join_options(can_fail.then(|| self.constant(&Int::ZERO)), can_hold.then(|| self.constant(&Int::ONE)))
            }
            Node::Nil | Node::Text(_) | Node::Load { .. } | Node::Field(..) => Some(V::top()),
        }
    }

    /// Whether a condition can be false, and whether it can be true.
    fn outcomes(&self, condition: Expr<'_>) -> [bool; 2] {
        let of = |id| deeper(|| self.outcomes(condition.at(id)));
        let compare = |comparison: Comparison, left: Expr<'_>, right: Operand<'_>| {
            let operands = deeper(|| self.evaluate(left).zip(self.operand(right)));
            [false, true].map(|outcome| {
                operands
                    .as_ref()
                    .is_some_and(|(left, right)| left.restrict(comparison.having(outcome), right).is_some())
            })
        };
        match *condition.node() {
            Node::Boolean(truth) => [!truth, truth],
            Node::IsNil(_) | Node::Has(..) => [true; 2],
            Node::Not(operand) => {
                let [can_fail, can_hold] = of(operand);
                [can_hold, can_fail]
            }
            Node::Logic { goes_on, left, right } => {
                let first = of(left);
                let mut second = if first[usize::from(goes_on)] { of(right) } else { [false; 2] };
                second[usize::from(!goes_on)] |= first[usize::from(!goes_on)];
                second
            }
            Node::Compare(comparison, left, right) => {
                compare(comparison, condition.at(left), Operand::Expr(condition.at(right)))
            }
            _ => compare(Comparison::Unequal, condition, Operand::Number(&Int::ZERO)),
        }
    }

    /// By how much a conversion moves every integer of `value`, if it moves them all alike.
    pub fn wrap_shift(value: &V, width: Width) -> Option<Int> {
        let hull: Interval = value.numbers().hull()?;
        let [low, high] = [hull.low().finite()?, hull.high().finite()?].map(|end| &width.wrap(end) - end);
        (low == high).then_some(low)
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
            Node::Variable(variable) => self.set(variable, self.get(variable).meet(target)?),
            _ if depth >= REFINEMENT_DEPTH => {}
            Node::Negate(operand) => self.refine(
                expr.at(operand),
                &self.constant(&Int::ZERO).arithmetic(Operator::Subtract, target)?,
                depth + 1,
            )?,
            Node::Arithmetic(operator @ (Operator::Add | Operator::Subtract), left, right) => {
                let (left, right, adds) = (expr.at(left), expr.at(right), operator == Operator::Add);
                let inverse = if adds { Operator::Subtract } else { Operator::Add };
                let left_value = self.evaluate(left)?.meet(&target.arithmetic(inverse, &self.evaluate(right)?)?)?;
                self.refine(left, &left_value, depth + 1)?;
                let (minuend, subtrahend) = if adds { (target, &left_value) } else { (&left_value, target) };
                self.refine(right, &minuend.arithmetic(Operator::Subtract, subtrahend)?, depth + 1)?;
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
        self.set(variable, V::top());
    }

    fn constrain(mut self, comparison: Comparison, left: Expr<'_>, right: Operand<'_>) -> Option<Self> {
        let (left_value, right_value) = (self.evaluate(left)?, self.operand(right)?);
        let left_target = left_value.restrict(comparison, &right_value)?;
        let right_target = right_value.restrict(comparison.mirrored(), &left_target)?;
        if let Node::Arithmetic(Operator::Remainder, dividend, divisor) = *left.node()
            && let Some((divisor, remainder)) = left.at(divisor).number().zip(right_value.numbers().single())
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
        self.evaluate(left)?.restrict(comparison, &self.operand(right)?).map(|_| self)
    }

    fn enter(&self, program: &Program, call: &Call) -> Option<Self> {
        let mut entered = self.clone();
        entered.values.graft(&ValueMap::default(), program.procedure(call.caller).local_range());
        for (&parameter, &argument) in program.procedure(call.callee).inputs.iter().zip(&call.arguments) {
            entered.set(parameter, self.evaluate(program.expr(argument))?);
        }
        Some(entered)
    }

    fn leave(&self, program: &Program, call: &Call, callee: &Self, untouched: &[Var]) -> Option<Self> {
        let (mut left, procedure) = (callee.clone(), program.procedure(call.callee));
        left.values.graft(&ValueMap::default(), procedure.local_range());
        left.values.graft(&self.values, program.procedure(call.caller).local_range());
        for &global in untouched {
            left.set(global, self.get(global));
        }
        call.results
            .iter()
            .zip(&procedure.results)
            .for_each(|(&receiver, &result)| left.set(receiver, callee.get(result)));
        Some(left)
    }

    fn value(&self, expr: Expr<'_>) -> Valuation {
        Valuation::of_value(self.evaluate(expr))
    }

    fn fact(&self, view: &View<'_>) -> Fact {
        Fact::State(view.state(|variable| Abstract::of(self.get(variable))))
    }

    fn height(variables: usize) -> Option<usize> {
        V::height().map(|height| (height - 1) * variables + 1)
    }

    fn hasse(at: Option<(&Self, Var)>) -> Option<Hasse> {
        let sample = V::sample();
        let is_complete = (-3..4).all(|number| sample.contains(&V::constant(&Int::from(number * 7))));
        Some(Hasse::new(sample, at.map(|(store, variable)| store.get(variable)), is_complete, V::to_string).lifted("⊥"))
    }
}
