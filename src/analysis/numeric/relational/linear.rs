//! Linear forms, and the linearisation of expressions (Miné, 2006): what is not linear is replaced by
//! the interval of its values.

use smallvec::SmallVec;

use super::{Relations, Store};
use crate::arithmetic::{Int, Operator};
use crate::flow::{Expr, Var};
use crate::lattice::{Interval, Value};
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
        Linear::within(Interval::constant(number))
    }

    pub fn within(rest: Interval) -> Linear {
        Linear { terms: SmallVec::new(), rest }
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
}

impl Relations {
    /// `None` if evaluating the expression always fails.
    pub(super) fn linear(&self, expr: Expr<'_>) -> Option<Linear> {
        let of = |id| deeper(|| self.linear(expr.at(id)));
        Some(match *expr.node() {
            Node::Variable(variable) => Linear::variable(variable),
            Node::Negate(operand) => of(operand)?.negated(),
            Node::Arithmetic(Operator::Add, left, right) => of(left)?.adding(&Int::ONE, &of(right)?),
            Node::Arithmetic(Operator::Subtract, left, right) => of(left)?.adding(&Int::from(-1), &of(right)?),
            Node::Arithmetic(operator, left, right) => self.combination(operator, &of(left)?, &of(right)?)?,
            Node::Wrap(width, operand) => {
                let inner = of(operand)?;
                match Store::wrap_shift(&self.range(&inner)?, width) {
                    Some(shift) => inner.adding(&Int::ONE, &Linear::constant(&shift)),
                    None => Linear::within(Interval::between(Some(&width.least()), Some(&width.greatest()))),
                }
            }
            _ => Linear::within(self.bounds.evaluate(expr)?),
        })
    }

    /// Any operation but a sum. It stays linear only as a product with a known factor.
    fn combination(&self, operator: Operator, left: &Linear, right: &Linear) -> Option<Linear> {
        let product = |form: &Linear, factor: &Interval| {
            let is_small = form.terms.iter().all(|(_, factor)| factor.bits() < 256);
            Some(form.scaled(factor.single().filter(|_| operator == Operator::Multiply && is_small)?))
        };
        let by_literal = |form: &Linear, other: &Linear| other.terms.is_empty().then(|| product(form, &other.rest))?;
        if let Some(product) = by_literal(left, right).or_else(|| by_literal(right, left)) {
            return Some(product);
        }
        let (left_range, right_range) = (self.range(left)?, self.range(right)?);
        if let Some(product) = product(left, &right_range).or_else(|| product(right, &left_range)) {
            return Some(product);
        }
        let residue = self.residue(left)?.arithmetic(operator, &self.residue(right)?)?;
        Some(Linear::within(residue.trim(&left_range.arithmetic(operator, &right_range)?)?))
    }

    /// A quotient by a positive constant, as that constant and a form equal to their product.
    pub(super) fn quotient(&self, expr: Expr<'_>) -> Option<(Int, Linear)> {
        let Node::Arithmetic(Operator::Divide, dividend, divisor) = *expr.node() else { return None };
        let divisor = expr.at(divisor).number().filter(|&divisor| *divisor > Int::ONE)?;
        let dividend = self.linear(expr.at(dividend))?;
        let remainder = self.range(&dividend)?.arithmetic(Operator::Remainder, &Interval::constant(divisor))?;
        Some((divisor.clone(), dividend.adding(&Int::from(-1), &Linear::within(remainder))))
    }

    /// The divisor of a remainder, if it is positive.
    pub(super) fn modulus(&self, expr: Expr<'_>) -> Option<Linear> {
        let Node::Arithmetic(Operator::Remainder, _, divisor) = *expr.node() else { return None };
        let divisor = self.linear(expr.at(divisor))?;
        self.range(&divisor)?.low().sign().is_gt().then_some(divisor)
    }
}
