//! What C leaves undefined, and the proofs take never to happen. In While all of it is defined.

use super::Datum;
use crate::arithmetic::{Int, Operator, Width};
use crate::flow::{Program, Var};
use crate::syntax::Initial;

fn holds(width: Width, value: &Int) -> bool {
    (value.bits() < usize::from(width.bits) && !value.is_negative()) || width.wrap(value) == *value
}

/// Whether the `result` of an operation does not overflow.
pub(super) fn fits(width: Option<Width>, result: &Int) -> bool {
    width.is_none_or(|width| !width.signed || holds(width, result))
}

/// A division by zero counts as defined, since it is an error of its own.
pub(super) fn is_defined(width: Option<Width>, operator: Operator, left: &Int, right: &Int) -> bool {
    let Some(width) = width else { return true };
    let shifts = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
    if shifts && (right.is_negative() || *right >= Int::from(i64::from(width.bits))) {
        return false;
    }
    if operator == Operator::ShiftLeft && width.signed && left.is_negative() {
        return false;
    }
    // A remainder is defined only where the quotient is.
    let operator = if operator == Operator::Remainder { Operator::Divide } else { operator };
    operator.apply(left, right).is_none_or(|result| fits(Some(width), &result))
}

pub(super) fn fit_their_types(program: &Program, parameters: &[Var], arguments: &[Datum]) -> bool {
    parameters.iter().zip(arguments).all(|(&parameter, argument)| {
        match (program.variable(parameter).initial, argument) {
            (Initial::OfType(width), Datum::Number(value)) => holds(width, value),
            _ => true,
        }
    })
}
