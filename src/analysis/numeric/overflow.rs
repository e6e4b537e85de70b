//! Whether C's signed operations overflow, for any domain.
//!
//! The domains compute with unbounded integers, and widening takes a variable beyond its type. A run that has not
//! overflowed yet has every value within its type, so here each operand is cut back to it.

use crate::arithmetic::{Int, Operator, Width};
use crate::flow::{Expr, Label, Program};
use crate::interpreter::Failure;
use crate::lattice::{Interval, Lattice, Numbers, Value};
use crate::solver::Hazard;
use crate::syntax::{Initial, Node};

/// Of a larger expression the domain is not asked, which keeps the work linear.
const MOST_PARTS: usize = 24;

/// Follows the evaluation of one block.
pub(super) struct Overflows<'a> {
    pub program: &'a Program,
    pub label: Label,
    /// The values of the expressions that wait for their operator; `None` where no run has one.
    pub operands: Vec<Option<Interval>>,
}

fn values_of(width: Width) -> Interval {
    Interval::between(Some(&width.least()), Some(&width.greatest()))
}

pub(super) fn truth_values() -> Interval {
    Interval::between(Some(&Int::ZERO), Some(&Int::ONE))
}

impl Overflows<'_> {
    /// Replaces the operands of `expr`, which start at `first`, by its own values.
    pub fn apply(&mut self, state: &dyn Fn(Expr<'_>) -> Numbers, expr: Expr<'_>, first: usize) -> Option<Hazard> {
        let operands: Option<Vec<Interval>> = self.operands.drain(first..).collect();
        let found = operands.and_then(|operands| self.outcome(state, expr, &operands));
        let (values, hazard) = found.unwrap_or_default();
        self.operands.push(values);
        hazard
    }

    fn outcome(
        &self,
        state: &dyn Fn(Expr<'_>) -> Numbers,
        expr: Expr<'_>,
        operands: &[Interval],
    ) -> Option<(Option<Interval>, Option<Hazard>)> {
        if expr.is_condition() {
            return Some((Some(truth_values()), None));
        }
        let width = self.program.overflow_type(self.label, expr);
        let mut values = self.computed(expr, operands, width)?;
        if expr.number().is_none() && expr.parts().nth(MOST_PARTS).is_none() {
            values = values.meet(&state(expr).hull()?)?;
        }
        let Some(allowed) = width.map(values_of) else { return Some((Some(values), None)) };
        let decisive = match (expr.node(), operands) {
            // A remainder is defined only where the quotient is.
            (Node::Arithmetic(Operator::Remainder, ..), [left, right]) => {
                left.meet(&allowed)?.arithmetic(Operator::Divide, right)?
            }
            _ => values.clone(),
        };
        let (may_fail, may_pass) = (!decisive.is_below(&allowed), decisive.meet(&allowed).is_some());
        Some((
            values.meet(&allowed),
            Some(Hazard { failure: Failure::Overflow, expr: Some(expr.id), may_fail, may_pass }),
        ))
    }

    /// What the operands' values and the declared types alone say of an expression.
    fn computed(&self, expr: Expr<'_>, operands: &[Interval], width: Option<Width>) -> Option<Interval> {
        let in_type = |values: &Interval| values.meet(&width.map_or_else(Interval::top, values_of));
        match (expr.node(), operands) {
            (Node::Number(number), _) => Some(Interval::constant(number)),
            (Node::Arithmetic(Operator::ShiftLeft, ..), [left, count]) if let Some(width) = width => {
                let counts = Interval::between(Some(&Int::ZERO), Some(&i64::from(width.bits - 1).into()));
                in_type(left)?.arithmetic(Operator::ShiftLeft, &count.meet(&counts)?)
            }
            (Node::Arithmetic(operator, ..), [left, right]) => in_type(left)?.arithmetic(*operator, &in_type(right)?),
            (Node::Negate(_), [operand]) => Some(in_type(operand)?.negated()),
            (Node::Wrap(width, _), [operand]) => {
                Some(if operand.is_below(&values_of(*width)) { operand.clone() } else { values_of(*width) })
            }
            (&Node::Variable(variable) | &Node::Load { array: variable, .. }, _) => {
                Some(match self.program.variable(variable).initial {
                    Initial::OfType(width) => values_of(width),
                    Initial::Any | Initial::Zero => Interval::top(),
                })
            }
            _ => Some(Interval::top()),
        }
    }
}
