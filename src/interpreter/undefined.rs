//! What C leaves undefined: shifts by too much, and signed overflow. In While all of it is defined.

use super::{Datum, Failure, Machine, Step};
use crate::arithmetic::{Comparison, Int, Operator, Width};
use crate::flow::{Expr, Program, Var};
use crate::syntax::Initial;

impl Machine<'_> {
    /// The type of C in which the current block computes an operation.
    pub(super) fn type_of(&self, operation: Expr<'_>) -> Option<Width> {
        let width = self.program.operation_type(self.label, operation.id)?;
        // A user's formula is no C, though its parts have ids too.
        std::ptr::eq(operation.node(), self.program.expr(operation.id).node()).then_some(width)
    }

    /// The errors that show in the operands. A division by zero is not among them.
    pub(super) fn check_operands(
        &mut self,
        operation: Expr<'_>,
        width: Width,
        operator: Operator,
        (left, right): (&Int, &Int),
    ) -> Step<()> {
        if operator.shifts() {
            self.steer(operation, Failure::InvalidShift, Comparison::AtLeast, right, || Int::ZERO);
            self.steer(operation, Failure::InvalidShift, Comparison::Less, right, || i64::from(width.bits).into());
            if !width.allows_shift_by(right) {
                let message = format!("the shift count {right} is outside 0 to {}", width.bits - 1);
                return Err(self.fail(Some(operation.id), Failure::InvalidShift, message));
            }
        } else if operator.divides() && width.signed {
            self.steer(operation, Failure::Overflow, Comparison::Greater, &Int::ZERO, || {
                let off = right + &Int::ONE;
                let off = if off.is_negative() { -&off } else { off };
                -&(&(left - &width.least()) + &off)
            });
            // A remainder is defined only where the quotient is.
            if right.to_i64() == Some(-1) {
                self.check_fit(operation, width, &-left)?;
            }
        }
        Ok(())
    }

    pub(super) fn check_result(&mut self, operation: Expr<'_>, width: Width, result: &Int) -> Step<()> {
        if !width.signed {
            return Ok(());
        }
        self.steer(operation, Failure::Overflow, Comparison::AtLeast, result, || width.least());
        self.steer(operation, Failure::Overflow, Comparison::AtMost, result, || width.greatest());
        self.check_fit(operation, width, result)
    }

    fn check_fit(&mut self, operation: Expr<'_>, width: Width, result: &Int) -> Step<()> {
        if width.holds(result) {
            return Ok(());
        }
        let message = format!("signed overflow: {result} does not fit in {} bits", width.bits);
        Err(self.fail(Some(operation.id), Failure::Overflow, message))
    }

    /// Tells a driver that looks for this very failure how near the run came to it.
    fn steer(&mut self, at: Expr<'_>, failure: Failure, passes: Comparison, value: &Int, bound: impl FnOnce() -> Int) {
        if let Some(driver) = self.driver.as_mut().filter(|driver| driver.looks_for(self.label, failure, at.id)) {
            driver.compared(self.label, at.id, passes, value, &bound());
        }
    }
}

pub(super) fn fit_their_types(program: &Program, parameters: &[Var], arguments: &[Datum]) -> bool {
    parameters.iter().zip(arguments).all(|(&parameter, argument)| {
        match (program.variable(parameter).initial, argument) {
            (Initial::OfType(width), Datum::Number(value)) => width.holds(value),
            _ => true,
        }
    })
}
