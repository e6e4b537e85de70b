//! The values of integer constant expressions.

use super::tree::{ExprRef, Form, Unit};
use super::types::BOOL;
use crate::arithmetic::{Int, Operator};
use crate::support::deeper;

impl Unit {
    /// `None` unless it is a constant. As in gcc, a `const` variable with a constant value counts as one.
    pub fn constant(&self, id: ExprRef) -> Option<Int> {
        let (expr, value) = (self.expr(id), |operand: ExprRef| deeper(|| self.constant(operand)));
        let (width, truth) = (expr.ty.width()?, |holds: bool| Int::from(i64::from(holds)));
        let exact = match expr.form {
            Form::Integer(ref number) => number.clone(),
            Form::Object(object) => self.object(object).constant.clone()?,
            Form::Convert(a) if width == BOOL => truth(!value(a)?.is_zero()),
            Form::Convert(a) => match &self.expr(a).form {
                Form::Real(text) => truncated(text)?,
                _ => value(a)?,
            },
            Form::Negate(a) => -&value(a)?,
            Form::Complement(a) => &Int::from(-1) - &value(a)?,
            Form::Not(a) => truth(value(a)?.is_zero()),
            Form::Binary(operator, a, b) => {
                let (a, b) = (value(a)?, value(b)?);
                let shifts = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
                if shifts && (b.is_negative() || b >= i64::from(width.bits).into()) {
                    return None;
                }
                operator.apply(&a, &b)?
            }
            Form::Compare(comparison, a, b) => truth(comparison.accepts(value(a)?.cmp(&value(b)?))),
            Form::Logic { goes_on, left, right } => {
                truth(if value(left)?.is_zero() == goes_on { !goes_on } else { !value(right)?.is_zero() })
            }
            Form::Choice(condition, then, otherwise) => {
                value(if value(condition)?.is_zero() { otherwise } else { then })?
            }
            _ => return None,
        };
        Some(width.wrap(&exact))
    }

    /// Records that the variables of a constant are read, although the lowered program has only its value.
    pub fn note_folded(&mut self, id: ExprRef) {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            if let Form::Object(object) = self.expr(id).form {
                self.objects[object.index()].is_read_unseen = true;
            }
            pending.extend(self.expr(id).form.operands());
        }
    }
}

/// The whole part of a `double` literal, where it fits any signed type that is at least an `int`.
fn truncated(literal: &str) -> Option<Int> {
    literal.parse::<f64>().ok().filter(|number| *number < 2e9).map(|number| Int::from(number as i64))
}
