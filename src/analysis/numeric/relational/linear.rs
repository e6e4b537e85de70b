//! Linear forms, and the linearisation of expressions (Miné, 2006): what is not linear is replaced by
//! the interval of its values.

use smallvec::SmallVec;

use super::Store;
use crate::flow::{Expr, Var};
use crate::int::Int;
use crate::lattice::{Interval, Value};
use crate::operator::Operator;
use crate::support::deeper;
use crate::syntax::Node;

/// Σ factor · variable + something in `rest`. No factor is zero.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Linear {
    /// In the order of the variables.
    pub terms: SmallVec<[(Var, Int); 4]>,
    pub rest: Interval,
}

pub(super) fn times(interval: &Interval, factor: &Int) -> Interval {
    if *factor == Int::ONE {
        return interval.clone();
    }
    interval.arithmetic(Operator::Multiply, &Interval::constant(factor)).unwrap_or_else(Interval::top)
}

pub(super) fn plus(a: &Interval, b: &Interval) -> Interval {
    a.arithmetic(Operator::Add, b).unwrap_or_else(Interval::top)
}

impl Linear {
    pub fn constant(number: &Int) -> Linear {
        Linear { terms: SmallVec::new(), rest: Interval::constant(number) }
    }

    pub fn variable(variable: Var) -> Linear {
        Linear::constant(&Int::ZERO).with(variable, &Int::ONE)
    }

    /// With `factor · variable` added.
    pub fn with(mut self, variable: Var, factor: &Int) -> Linear {
        match self.terms.binary_search_by_key(&variable, |term| term.0) {
            _ if factor.is_zero() => {}
            Err(at) => self.terms.insert(at, (variable, factor.clone())),
            Ok(at) => match &self.terms[at].1 + factor {
                sum if sum.is_zero() => _ = self.terms.remove(at),
                sum => self.terms[at].1 = sum,
            },
        }
        self
    }

    /// With `factor · other` added.
    pub fn adding(self, factor: &Int, other: &Linear) -> Linear {
        let rest = plus(&self.rest, &times(&other.rest, factor));
        other.terms.iter().fold(Linear { rest, ..self }, |sum, (variable, own)| sum.with(*variable, &(own * factor)))
    }

    pub fn scaled(&self, factor: &Int) -> Linear {
        Linear::constant(&Int::ZERO).adding(factor, self)
    }

    pub fn negated(&self) -> Linear {
        self.scaled(&Int::from(-1))
    }

    /// `None` if evaluating the expression always fails.
    pub fn of(expr: Expr<'_>, bounds: &Store<Interval>) -> Option<Linear> {
        let of = |id| deeper(|| Linear::of(expr.at(id), bounds));
        let range = |linear: &Linear| {
            linear
                .terms
                .iter()
                .fold(linear.rest.clone(), |sum, (variable, factor)| plus(&sum, &times(&bounds.get(*variable), factor)))
        };
        let opaque = |rest: Interval| Linear { terms: SmallVec::new(), rest };
        Some(match *expr.node() {
            Node::Variable(variable) => Linear::variable(variable),
            Node::Negate(operand) => of(operand)?.negated(),
            Node::Arithmetic(Operator::Add, left, right) => of(left)?.adding(&Int::ONE, &of(right)?),
            Node::Arithmetic(Operator::Subtract, left, right) => of(left)?.adding(&Int::from(-1), &of(right)?),
            Node::Arithmetic(operator, left, right) => {
                let (left, right) = (of(left)?, of(right)?);
                let (left_range, right_range) = (range(&left), range(&right));
                let is_small = |linear: &Linear| linear.terms.iter().all(|(_, factor)| factor.bits() < 256);
                match (operator, left_range.single(), right_range.single()) {
                    (Operator::Multiply, _, Some(factor))
                        if is_small(&left) && (right.terms.is_empty() || !left.terms.is_empty()) =>
                    {
                        left.scaled(factor)
                    }
                    (Operator::Multiply, Some(factor), _) if is_small(&right) => right.scaled(factor),
                    _ => opaque(left_range.arithmetic(operator, &right_range)?),
                }
            }
            Node::Wrap(width, operand) => {
                let inner = of(operand)?;
                match Store::wrap_shift(&range(&inner), width) {
                    Some(shift) => inner.adding(&Int::ONE, &Linear::constant(&shift)),
                    None => opaque(Interval::between(Some(&width.least()), Some(&width.greatest()))),
                }
            }
            _ => opaque(bounds.evaluate(expr)?),
        })
    }
}
