//! The values of expressions.

use super::{Datum, Ending, Failure, Machine, Step};
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Expr, Var};
use crate::support::{abridged, deeper};
use crate::syntax::Node;

impl Machine<'_> {
    pub fn evaluate(&mut self, expr: Expr<'_>) -> Step<Datum> {
        let truth = |holds: bool| Datum::Number(i64::from(holds).into());
        Ok(match expr.node() {
            Node::Number(number) => Datum::Number(number.clone()),
            Node::Variable(variable) => self.get(*variable).clone(),
            Node::Boolean(holds) => truth(*holds),
            Node::Unknown(low, high) => Datum::Number(self.unknowns.draw(low, high)),
            Node::Nil | Node::Text(_) => Datum::Nil,
            Node::Load { .. } => {
                let (array, index) = self.element(expr)?;
                self.arrays
                    .get(&array)
                    .and_then(|array| array.get(&index))
                    .cloned()
                    .unwrap_or_else(|| self.unknowns.unset_element(&index))
            }
            Node::Field(variable, selector) => {
                let stored = self.heap[self.cell(*variable)?].iter().find(|(other, _)| other == selector);
                let never = || {
                    Ending::Error(
                        Failure::UnsetSelector,
                        format!("`{}.{selector}` was never assigned", self.program.variable(*variable).name),
                    )
                };
                stored.ok_or_else(never)?.1.clone()
            }
            Node::IsNil(operand) => truth(self.operand(expr.at(*operand))? == Datum::Nil),
            Node::Has(operand, selector) => truth(
                matches!(self.operand(expr.at(*operand))?, Datum::Cell(cell) if self.heap[cell].iter().any(|(other, _)| other == selector)),
            ),
            Node::Negate(operand) => Datum::Number(-&self.number(expr.at(*operand))?),
            Node::Not(operand) => truth(!self.holds(expr.at(*operand))?),
            Node::Wrap(width, operand) => Datum::Number(width.wrap(&self.number(expr.at(*operand))?)),
            Node::Arithmetic(operator, left, right) => {
                let (left, right) = (self.number(expr.at(*left))?, self.number(expr.at(*right))?);
                // Large numbers take fuel, so that repeated squaring ends before the memory does.
                self.burn(
                    ((left.bits() + right.bits()) / 256) as u64 * ((left.bits().min(right.bits()) / 4096) as u64 + 1),
                )?;
                self.burn(operator.bits_shifted_in(&left, &right) / 64)?;
                match operator.apply(&left, &right) {
                    Some(result) => Datum::Number(result),
                    None if operator.divides() => {
                        return Err(Ending::Error(Failure::DivisionByZero, "division by zero".to_owned()));
                    }
                    None => return Err(Ending::OutOfFuel),
                }
            }
            Node::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), left, right) => truth(
                (self.operand(expr.at(*left))? == self.operand(expr.at(*right))?) == (*comparison == Comparison::Equal),
            ),
            Node::Compare(comparison, left, right) => {
                truth(comparison.accepts(self.number(expr.at(*left))?.cmp(&self.number(expr.at(*right))?)))
            }
            Node::Logic { goes_on, left, right } => {
                truth(if self.holds(expr.at(*left))? == *goes_on { self.holds(expr.at(*right))? } else { !goes_on })
            }
        })
    }

    fn operand(&mut self, expr: Expr<'_>) -> Step<Datum> {
        deeper(|| self.evaluate(expr))
    }

    pub(super) fn holds(&mut self, condition: Expr<'_>) -> Step<bool> {
        Ok(self.operand(condition)? != Datum::Number(Int::ZERO))
    }

    fn number(&mut self, expr: Expr<'_>) -> Step<Int> {
        match self.operand(expr)? {
            Datum::Number(number) => Ok(number),
            pointer => Err(Ending::Error(
                Failure::TypeError,
                format!(
                    "`{}` is {pointer}, not an integer",
                    abridged(&self.program.expr_text(expr, self.program.owner(self.label)), 60)
                ),
            )),
        }
    }

    /// The array and the index of a load.
    pub(super) fn element(&mut self, load: Expr<'_>) -> Step<(Var, Int)> {
        let Node::Load { array, index, size } = load.node() else { unreachable!("an element is held as its load") };
        let index = self.number(load.at(*index))?;
        match size.as_ref().filter(|&size| index.is_negative() || index >= *size) {
            Some(size) => Err(Ending::Error(
                Failure::IndexOutOfBounds,
                format!("the index {index} is outside `{}[{size}]`", self.program.variable(*array).name),
            )),
            None => Ok((*array, index)),
        }
    }

    pub(super) fn cell(&self, variable: Var) -> Step<usize> {
        match self.get(variable) {
            Datum::Cell(cell) => Ok(*cell),
            other => Err(Ending::Error(
                Failure::NilDereference,
                format!("`{}` is {other}, not a cell", self.program.variable(variable).name),
            )),
        }
    }
}
