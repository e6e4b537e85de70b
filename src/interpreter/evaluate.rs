//! The values of expressions.

use super::{Datum, Ending, Failure, Machine, Step};
use crate::arithmetic::{Comparison, Int};
use crate::flow::{Expr, Var};
use crate::support::deeper;
use crate::syntax::{ExprId, Node, Pointing};

impl Machine<'_> {
    pub fn evaluate(&mut self, expr: Expr<'_>) -> Step<Datum> {
        let truth = |holds: bool| Datum::Number(i64::from(holds).into());
        Ok(match expr.node() {
            Node::Number(number) => Datum::Number(number.clone()),
            Node::Variable(variable) => self.read(*variable)?,
            Node::Boolean(holds) => truth(*holds),
            Node::Unknown(low, high) => Datum::Number(self.draw(expr.id, low, high)?),
            Node::Text(_) if self.program.has_pointers => self.text(expr),
            Node::Nil | Node::Text(_) => Datum::Nil,
            Node::Address(variable) => self.address(*variable),
            Node::Pointer(Pointing(pointer)) => self.pointing(expr, pointer)?,
            Node::Load { .. } => {
                let (array, index) = self.element(expr)?;
                match self.arrays.get(&array).and_then(|array| array.get(&index)) {
                    Some(datum) => datum.clone(),
                    None => self.unset_element(array, index)?,
                }
            }
            Node::Within { index, length } => {
                let (index, length) = (self.number(expr.at(*index))?, self.number(expr.at(*length))?);
                if !self.is_within(expr, &index, &length) {
                    let message = format!("the index {index} is outside an array of length {length}");
                    return Err(self.fail(Some(expr.id), Failure::IndexOutOfBounds, message));
                }
                Datum::Number(index)
            }
            Node::Opaque(opaque) => {
                let operands = expr.operands().map(|operand| self.operand(operand)).collect::<Step<Vec<Datum>>>()?;
                if let Some(result) = self.on_strings(expr, &opaque.name, &operands) {
                    return Ok(Datum::Number(result));
                }
                // In `sqrt(x) < y`, it is `sqrt` that tells a reader what was not computed.
                let cause = operands.into_iter().find(|operand| matches!(operand, Datum::Uncomputed(_)));
                cause.filter(|_| !opaque.is_function()).unwrap_or_else(|| Datum::Uncomputed(opaque.clone()))
            }
            Node::Field(variable, selector) => {
                let cell = self.cell(*variable, Some(expr.id))?;
                let Some((_, stored)) = self.heap[cell].iter().find(|(other, _)| other == selector) else {
                    let message = format!("`{}.{selector}` was never assigned", self.program.variable(*variable).name);
                    return Err(self.fail(Some(expr.id), Failure::UnsetSelector, message));
                };
                stored.clone()
            }
            Node::IsNil(operand) => truth(self.needed(expr.at(*operand))? == Datum::Nil),
            Node::Has(operand, selector) => truth(match self.needed(expr.at(*operand))? {
                Datum::Cell(cell) => self.heap[cell].iter().any(|(other, _)| other == selector),
                Datum::Pointer(address) => self.has_field(&address, selector),
                _ => false,
            }),
            Node::Negate(operand) => {
                let result = -&self.number(expr.at(*operand))?;
                if let Some(width) = self.type_of(expr) {
                    self.check_result(expr, width, &result)?;
                }
                Datum::Number(result)
            }
            Node::Not(operand) => truth(!self.holds(expr.at(*operand))?),
            Node::Wrap(width, operand) => match self.operand(expr.at(*operand))? {
                // A copy into a variable of another type is still a copy.
                uncomputed @ Datum::Uncomputed(_) => uncomputed,
                known => Datum::Number(width.wrap(&self.as_number(expr.at(*operand), known)?)),
            },
            Node::Arithmetic(operator, left, right) => {
                let (left, right) = (self.number(expr.at(*left))?, self.number(expr.at(*right))?);
                if operator.divides() {
                    self.compared(expr, Comparison::Unequal, &right, &Int::ZERO);
                }
                let width = self.type_of(expr);
                if let Some(width) = width {
                    self.check_operands(expr, width, *operator, (&left, &right))?;
                }
                // Large numbers take fuel, so that repeated squaring ends before the memory does.
                self.burn(
                    ((left.bits() + right.bits()) / 256) as u64 * ((left.bits().min(right.bits()) / 4096) as u64 + 1),
                )?;
                self.burn(operator.bits_shifted_in(&left, &right) / 64)?;
                match operator.apply(&left, &right) {
                    Some(result) => {
                        width.map_or(Ok(()), |width| self.check_result(expr, width, &result))?;
                        Datum::Number(result)
                    }
                    None if operator.divides() => {
                        return Err(self.fail(Some(expr.id), Failure::DivisionByZero, "division by zero".to_owned()));
                    }
                    None => return Err(Ending::OutOfFuel),
                }
            }
            Node::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), left, right) => {
                truth(match (self.needed(expr.at(*left))?, self.needed(expr.at(*right))?) {
                    (Datum::Number(left), Datum::Number(right)) => self.compared(expr, *comparison, &left, &right),
                    (left, right) => self.are_same(&left, &right)? == (*comparison == Comparison::Equal),
                })
            }
            Node::Compare(comparison, left, right) => {
                let (left, right) = (self.number(expr.at(*left))?, self.number(expr.at(*right))?);
                truth(self.compared(expr, *comparison, &left, &right))
            }
            Node::Logic { goes_on, left, right } => {
                truth(if self.holds(expr.at(*left))? == *goes_on { self.holds(expr.at(*right))? } else { !goes_on })
            }
        })
    }

    #[inline]
    pub(super) fn operand(&mut self, expr: Expr<'_>) -> Step<Datum> {
        match expr.node() {
            Node::Variable(variable) => self.read(*variable),
            Node::Number(number) => Ok(Datum::Number(number.clone())),
            _ => deeper(|| self.evaluate(expr)),
        }
    }

    /// The value of an expression, where the run cannot go on without it.
    #[inline]
    pub(super) fn needed(&mut self, expr: Expr<'_>) -> Step<Datum> {
        match self.operand(expr)? {
            Datum::Uncomputed(opaque) => Err(Ending::Uncomputed(opaque.name.clone())),
            known => Ok(known),
        }
    }

    pub(super) fn is_within(&mut self, expr: Expr<'_>, index: &Int, length: &Int) -> bool {
        self.compared(expr, Comparison::AtLeast, index, &Int::ZERO)
            && self.compared(expr, Comparison::Less, index, length)
    }

    pub(super) fn holds(&mut self, condition: Expr<'_>) -> Step<bool> {
        Ok(match self.needed(condition)? {
            Datum::Number(truth) if condition.is_condition() => !truth.is_zero(),
            Datum::Number(number) => self.compared(condition, Comparison::Unequal, &number, &Int::ZERO),
            _ => true,
        })
    }

    /// Whether a comparison holds, on which the course of `expr` depends.
    fn compared(&mut self, expr: Expr<'_>, comparison: Comparison, left: &Int, right: &Int) -> bool {
        if let Some(driver) = &mut self.driver {
            driver.compared(self.label, expr.id, comparison, left, right);
        }
        comparison.accepts(left.cmp(right))
    }

    pub(super) fn number(&mut self, expr: Expr<'_>) -> Step<Int> {
        let datum = self.needed(expr)?;
        self.as_number(expr, datum)
    }

    fn as_number(&mut self, expr: Expr<'_>, datum: Datum) -> Step<Int> {
        match datum {
            Datum::Number(number) => Ok(number),
            pointer => Err(self.fail(
                Some(expr.id),
                Failure::TypeError,
                format!("`{}` is {}, not an integer", self.words(expr), self.described(&pointer)),
            )),
        }
    }

    /// The array and the index of a load.
    pub(super) fn element(&mut self, load: Expr<'_>) -> Step<(Var, Int)> {
        let Node::Load { array, index, size } = load.node() else { unreachable!("an element is held as its load") };
        let index = self.number(load.at(*index))?;
        let Some(size) = size else {
            let is_c = self.program.is_c();
            self.require_defined(|| !(is_c && index.is_negative()))?;
            return Ok((*array, index));
        };
        if self.is_within(load, &index, size) {
            return Ok((*array, index));
        }
        let message = format!("the index {index} is outside `{}[{size}]`", self.program.variable(*array).name);
        Err(self.fail(Some(load.id), Failure::IndexOutOfBounds, message))
    }

    /// The cell that a variable points to, for a load of a `field` or for a store.
    pub(super) fn cell(&mut self, variable: Var, field: Option<ExprId>) -> Step<usize> {
        match self.read(variable)? {
            Datum::Cell(cell) => Ok(cell),
            other => {
                let message = format!("`{}` is {other}, not a cell", self.program.variable(variable).name);
                Err(self.fail(field, Failure::NilDereference, message))
            }
        }
    }

    /// Blocks a driven run that no C program could make, though it is no error here. Any other run goes on.
    pub(super) fn require_defined(&self, is_defined: impl FnOnce() -> bool) -> Step<()> {
        // Before the first step only `--assume` is evaluated, which is no C.
        if self.driver.is_none() || self.steps == 0 || is_defined() { Ok(()) } else { Err(Ending::Blocked) }
    }
}
