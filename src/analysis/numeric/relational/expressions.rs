//! The linearisation of expressions (Miné, 2006): what is not linear is replaced by the interval of its values.

use super::linear::Linear;
use super::state::Relations;
use crate::analysis::numeric::store::Store;
use crate::arithmetic::{Int, Operator};
use crate::flow::Expr;
use crate::lattice::{Interval, Relational, Value};
use crate::support::deeper;
use crate::syntax::Node;

/// A form with a factor of this many bits is not multiplied any further.
const FACTOR_BITS: usize = 256;

/// `form · factor`, if the factor is one number.
fn multiple(form: &Linear, factor: &Interval) -> Option<Linear> {
    let is_small = form.terms.iter().all(|(_, factor)| factor.bits() < FACTOR_BITS);
    if is_small { Some(form.scaled(factor.single()?)) } else { None }
}

/// `form · other`, if `other` is one number in every state.
fn literal_multiple(form: &Linear, other: &Linear) -> Option<Linear> {
    if other.terms.is_empty() { multiple(form, &other.rest) } else { None }
}

impl<R: Relational> Relations<R> {
    /// `None` if evaluating the expression always fails.
    pub fn linear(&self, expr: Expr<'_>) -> Option<Linear> {
        let of = |id| deeper(|| self.linear(expr.at(id)));
        Some(match *expr.node() {
            Node::Variable(variable) => Linear::variable(variable),
            Node::Within { index, .. } => of(index)?,
            Node::Negate(operand) => of(operand)?.negated(),
            Node::Arithmetic(Operator::Add, left, right) => of(left)?.adding(&Int::ONE, &of(right)?),
            Node::Arithmetic(Operator::Subtract, left, right) => of(left)?.minus(&of(right)?),
            Node::Arithmetic(operator, left, right) => self.combination(operator, &of(left)?, &of(right)?)?,
            Node::Wrap(width, operand) => {
                let inner = of(operand)?;
                match Store::wrap_shift(&self.range(&inner)?, width) {
                    Some(shift) => inner.shifted(&shift),
                    None => Linear::within(Interval::between(Some(&width.least()), Some(&width.greatest()))),
                }
            }
            _ => Linear::within(self.bounds.evaluate(expr)?),
        })
    }

    /// Any operation but a sum. It stays linear only as a product with a known factor.
    fn combination(&self, operator: Operator, left: &Linear, right: &Linear) -> Option<Linear> {
        if operator == Operator::Multiply
            && let Some(product) = literal_multiple(left, right).or_else(|| literal_multiple(right, left))
        {
            return Some(product);
        }
        let left_range = self.range(left)?;
        let right_range = self.range(right)?;
        if operator == Operator::Multiply
            && let Some(product) = multiple(left, &right_range).or_else(|| multiple(right, &left_range))
        {
            return Some(product);
        }
        let residue = self.residue(left)?.arithmetic(operator, &self.residue(right)?)?;
        Some(Linear::within(residue.trim(&left_range.arithmetic(operator, &right_range)?)?))
    }

    /// A quotient by a constant above 1, as that constant and a form equal to their product.
    pub fn quotient(&self, expr: Expr<'_>) -> Option<(Int, Linear)> {
        let Node::Arithmetic(Operator::Divide, dividend, divisor) = *expr.node() else { return None };
        let divisor = expr.at(divisor).number().filter(|&divisor| *divisor > Int::ONE)?;
        let dividend = self.linear(expr.at(dividend))?;
        let remainder = self.range(&dividend)?.arithmetic(Operator::Remainder, &Interval::constant(divisor))?;
        Some((divisor.clone(), dividend.minus(&Linear::within(remainder))))
    }

    /// The divisor of a remainder, if it is positive.
    pub fn modulus(&self, expr: Expr<'_>) -> Option<Linear> {
        let Node::Arithmetic(Operator::Remainder, _, divisor) = *expr.node() else { return None };
        let divisor = self.linear(expr.at(divisor))?;
        if self.range(&divisor)?.low().sign().is_gt() { Some(divisor) } else { None }
    }
}
