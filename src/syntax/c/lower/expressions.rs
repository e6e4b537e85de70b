//! C's expressions, with every conversion that can change a value written out. A floating-point value is opaque: it
//! reads its operands, and is otherwise unknown.

use std::sync::Arc;

use super::{Lowerer, require_supported};
use crate::arithmetic::{Int, Operator, Width};
use crate::support::deeper;
use crate::syntax::builder::Lowering;
use crate::syntax::c::tree::{Assignment, Expr, ExprRef, Form, Statement as CStatement};
use crate::syntax::c::types::{BOOL, Length, Shape, Type};
use crate::syntax::{Action, Checked, Diagnostic, ExprId, Name, Node, Opaque, Place, Premise, Span, Statement};

impl Lowerer<'_> {
    /// Lowers an expression whose value is not used.
    pub(super) fn effect(&mut self, id: ExprRef) -> Checked<()> {
        let Expr { form, ty, span, .. } = self.unit.expr(id);
        deeper(|| match *form {
            _ if let Some(reason) = ty.refusal() => Err(reason.clone()),
            Form::Comma(left, right) => self.effect(left).and_then(|()| self.effect(right)),
            Form::Convert(inner) if ty.is_void() || self.is_harmless(inner) || ty.is_arithmetic() => self.effect(inner),
            Form::Statements(block, value) => {
                self.block_with(block, |this| value.map_or(Ok(()), |value| this.effect(value)))
            }
            Form::Assign(ref assignment) => self.assignment(assignment, *span, false).map(|_| ()),
            _ if self.is_harmless(id) => Ok(()),
            _ => {
                let value = if matches!(form, Form::Call(..)) { self.call(id)? } else { self.value(id)? };
                if self.out.ast.exprs.get(value).can_fail() || self.out.ast.exprs.get(value).loads() {
                    self.out.saved(value, *span);
                }
                self.out.ast.exprs.get(value).variables().into_iter().for_each(|name| self.read_unseen(name));
                Ok(())
            }
        })
    }

    /// Whether it is a literal or a standard stream, through which no function can change a variable.
    fn is_harmless(&self, id: ExprRef) -> bool {
        matches!(self.unit.expr(self.unit.unconverted(id)).form, Form::Text(_) | Form::Integer(_))
            || self.stream(id).is_some()
    }

    /// A block's statements and then `last`, which is still in its scope.
    fn block_with<T>(&mut self, block: crate::syntax::c::tree::StatementRef, last: impl FnOnce(&mut Self) -> T) -> T {
        if let CStatement::Block(inner) = self.unit.statement(block) {
            inner.iter().for_each(|&inner| self.statement(inner));
        }
        last(self)
    }

    pub(super) fn number(&mut self, number: impl Into<Int>) -> ExprId {
        self.out.ast.exprs.number(number)
    }

    pub(super) fn zero(&mut self, ty: &Type) -> ExprId {
        if ty.width().is_some() { self.number(0) } else { self.opaque("0.0", &[], ty) }
    }

    /// Any value of a type, which a run draws.
    pub(super) fn unknown(&mut self, ty: &Type) -> ExprId {
        match ty.width() {
            Some(width) => self.out.add(Node::Unknown(Some(width.least()), Some(width.greatest()))),
            None => self.opaque("?", &[], ty),
        }
    }

    /// A value of a type that is not computed, from two operands at most.
    pub(super) fn opaque(&mut self, name: &str, operands: &[ExprId], ty: &Type) -> ExprId {
        let range = ty.width().map(|width| (width.least(), width.greatest()));
        let operands = [operands.first().copied(), operands.get(1).copied()];
        self.out.add(Node::Opaque(Arc::new(Opaque { name: name.into(), operands, range })))
    }

    pub(super) fn converted(&mut self, value: ExprId, from: &Type, to: &Type) -> ExprId {
        let is_truth = self.out.ast.exprs.get(value).is_condition();
        match (from.width(), to.width()) {
            (Some(from), Some(to))
                if is_truth
                    || ((to.signed || !from.signed) && from.bits + u8::from(from.signed != to.signed) <= to.bits) =>
            {
                value
            }
            (Some(_), Some(BOOL)) => self.out.truth(value),
            (Some(_), Some(to)) => self.wrapped(value, to),
            // To a narrower floating-point type a number is rounded.
            (None, None) if from.common(to).shape == to.shape => value,
            (_, Some(_)) => self.opaque("(int)", &[value], to),
            (_, None) => self.opaque(if to.shape == Shape::Real(4) { "(float)" } else { "(double)" }, &[value], to),
        }
    }

    fn wrapped(&mut self, value: ExprId, width: Width) -> ExprId {
        let folded = self.out.ast.exprs.get(value).number().map(|number| Node::Number(width.wrap(number)));
        self.out.add(folded.unwrap_or(Node::Wrap(width, value)))
    }

    /// The result of an operation: unsigned arithmetic wraps, and signed is taken not to overflow.
    pub(super) fn computed(&mut self, node: Node<Name>, width: Width) -> ExprId {
        let is_shift = matches!(node, Node::Arithmetic(Operator::ShiftLeft | Operator::ShiftRight, ..));
        let value = self.out.add(node);
        if self.out.ast.exprs.get(value).number().is_none() && (width.signed || is_shift) {
            self.out.ast.operation_types.add(value, width, self.within);
            if width.signed {
                self.trust(Premise::NoOverflow);
            }
        }
        if width.signed { value } else { self.wrapped(value, width) }
    }

    /// An expression that is not 0 exactly where a scalar is true.
    pub(super) fn condition(&mut self, id: ExprRef) -> Checked<ExprId> {
        let ty = self.unit.ty(id);
        if matches!(self.unit.expr(self.unit.unconverted(id)).form, Form::Text(_)) && ty.pointee().is_some() {
            return Ok(self.out.add(Node::Boolean(true)));
        } else if let Some(truth) = self.character_class(id)? {
            return Ok(truth);
        }
        let value = self.value(id)?;
        Ok(if ty.width().is_some() { value } else { self.opaque("(_Bool)", &[value], &BOOL.into()) })
    }

    pub(super) fn value(&mut self, id: ExprRef) -> Checked<ExprId> {
        let Expr { form, ty, span, .. } = self.unit.expr(id);
        require_supported(ty, *span)?;
        deeper(|| {
            Ok(match *form {
                Form::Integer(ref number) => self.number(number.clone()),
                Form::Real(ref text) => self.opaque(text, &[], ty),
                Form::Convert(inner) if ty.is_void() => self.effect(inner).map(|()| self.number(0))?,
                Form::Convert(inner) => {
                    match self.unit.constant(id).filter(|_| matches!(self.unit.expr(inner).form, Form::Real(_))) {
                        Some(number) => self.number(number),
                        None => self.value(inner).map(|value| self.converted(value, self.unit.ty(inner), ty))?,
                    }
                }
                Form::Negate(operand) => match (self.value(operand)?, ty.width()) {
                    (value, Some(width)) => self.computed(Node::Negate(value), width),
                    (value, None) => self.opaque("-", &[value], ty),
                },
                Form::Complement(operand) => {
                    let (value, all_ones) = (self.value(operand)?, self.number(-1));
                    let complement = self.out.add(Node::Arithmetic(Operator::Subtract, all_ones, value));
                    ty.width().filter(|width| !width.signed).map_or(complement, |width| self.wrapped(complement, width))
                }
                Form::Not(operand) => self.condition(operand).map(|truth| self.out.add(Node::Not(truth)))?,
                Form::Binary(operator, left, right) => {
                    let [left, right] = self.operands([left, right], *span)?;
                    self.operation(operator, left, right, ty)
                }
                Form::Compare(comparison, left, right) => {
                    match (self.operands([left, right], *span)?, self.unit.ty(left).width()) {
                        ([left, right], Some(_)) => self.out.add(Node::Compare(comparison, left, right)),
                        (operands, None) => self.opaque(comparison.symbol(), &operands, &BOOL.into()),
                    }
                }
                Form::Logic { goes_on, left, right } => {
                    let (left, right) = (self.condition(left)?, self.aside(|this| this.condition(right))?);
                    // As in `assert(x && "why")`.
                    if goes_on && right.0.is_empty() && *self.out.ast.exprs.get(right.1).node() == Node::Boolean(true) {
                        return Ok(self.out.truth(left));
                    }
                    self.out.short_circuit(goes_on, left, right, *span)
                }
                Form::Comma(left, right) => self.effect(left).and_then(|()| self.value(right))?,
                Form::Choice(condition, then, otherwise) => self.choice([condition, then, otherwise], *span)?,
                Form::Assign(ref assignment) => self.assignment(assignment, *span, true)?,
                Form::Call(..) => self.call(id)?,
                Form::Statements(block, value) => self.block_with(block, |this| match value {
                    Some(value) => this.value(value),
                    None => Ok(this.number(0)),
                })?,
                Form::Object(object) if &*self.unit.object(object).name == "errno" && ty.is_volatile => {
                    self.opaque("errno", &[], ty)
                }
                _ => self.place(id).map(|place| self.read(&place, ty, *span))?,
            })
        })
    }

    /// The left one is evaluated first.
    fn operands(&mut self, [left, right]: [ExprRef; 2], span: Span) -> Checked<[ExprId; 2]> {
        let mut left = [self.value(left)?];
        let (effects, right) = self.aside(|this| this.value(right))?;
        self.out.sequence(&mut left, effects, span);
        Ok([left[0], right])
    }

    fn operation(&mut self, operator: Operator, left: ExprId, right: ExprId, ty: &Type) -> ExprId {
        let Some(width) = ty.width() else { return self.opaque(operator.symbol(), &[left, right], ty) };
        let is_bitwise = matches!(operator, Operator::BitAnd | Operator::BitOr | Operator::BitXor);
        let result = Node::Arithmetic(operator, left, right);
        if is_bitwise || (operator.divides() && !width.signed) {
            self.out.add(result)
        } else {
            self.computed(result, width)
        }
    }

    fn choice(&mut self, [condition, then, otherwise]: [ExprRef; 3], span: Span) -> Checked<ExprId> {
        let truth = self.condition(condition)?;
        let (then, otherwise) = (self.aside(|this| this.value(then))?, self.aside(|this| this.value(otherwise))?);
        let is_literal =
            self.out.ast.exprs.get(truth).reads().next().is_none() && then.0.is_empty() && otherwise.0.is_empty();
        Ok(match is_literal.then(|| self.unit.constant(condition)).flatten() {
            Some(known) if known.is_zero() => otherwise.1,
            Some(_) => then.1,
            None => self.out.choice(truth, then, otherwise, span),
        })
    }

    pub(super) fn element(&mut self, array: Name, index: ExprId) -> Place<Name> {
        Place::Element(self.out.add(Node::Load { array, index, size: None }))
    }

    pub(super) fn place(&mut self, id: ExprRef) -> Checked<Place<Name>> {
        let Expr { form, span, ty, .. } = self.unit.expr(id);
        match (form, self.unit.subscript(id)) {
            _ if let Some(reason) = ty.refusal() => Err(reason.clone()),
            (Form::Object(object), _) => self.variable(*object).map(Place::Variable),
            (Form::Literal(declare, object), _) => {
                self.statement(*declare);
                self.variable(*object).map(Place::Variable)
            }
            (_, Some((array, index))) if let Place::Variable(name) = self.place(array)? => {
                let mut index = self.value(index)?;
                if let Shape::Array(_, Length::Variable(_, holder)) = self.unit.ty(array).shape {
                    let length = self.variable(holder).map(|holder| self.out.add(Node::Variable(holder)))?;
                    index = self.out.add(Node::Within { index, length });
                }
                Ok(self.element(name, index))
            }
            (Form::Member(..), _) => Err(Diagnostic::unsupported(*span, "structs and unions")),
            _ => Err(Diagnostic::unsupported(*span, "pointers")),
        }
    }

    fn read(&mut self, place: &Place<Name>, ty: &Type, span: Span) -> ExprId {
        let value = self.out.read(place);
        if !ty.is_volatile {
            return value;
        } else if !matches!(place, Place::Variable(_)) {
            self.out.saved(value, span);
        }
        self.unknown(ty)
    }

    /// Assigns a value. The result of a call goes straight to the variable, without its temporary.
    pub(super) fn store(&mut self, place: Place<Name>, value: ExprId, span: Span) {
        let target = self.out.read(&place);
        let last = self.out.declarations.last().filter(|last| last.hidden).map(|last| last.name);
        if matches!(place, Place::Variable(_))
            && last.is_some()
            && last == self.out.ast.exprs.get(value).as_variable()
            && let Some(id) = self.out.body.last()
            && let Statement::Call(call) = &mut self.out.ast.statements[id.index()]
            && let Some(result) = call.operands.last_mut().filter(|result| **result == value)
        {
            (*result, call.site.span) = (target, span);
            self.out.declarations.pop();
        } else {
            self.out.act(Action::Assign(place, value), span);
        }
    }

    fn assignment(&mut self, assignment: &Assignment, span: Span, is_used: bool) -> Checked<ExprId> {
        let (ty, mut place) = (self.unit.ty(assignment.target), self.place(assignment.target)?);
        let (effects, mut value) = self.aside(|this| this.value(assignment.value))?;
        if assignment.operation.is_some() || !effects.is_empty() {
            place = self.out.settled(place, !effects.is_empty(), span);
        }
        self.out.body.extend(effects);
        let mut result = None;
        if let Some((operator, computed_in)) = &assignment.operation {
            let mut old = self.read(&place, ty, span);
            if is_used && assignment.is_postfix {
                old = *result.insert(self.out.saved(old, span));
            }
            let old = self.converted(old, ty, computed_in);
            let new = self.operation(*operator, old, value, computed_in);
            value = self.converted(new, computed_in, ty);
        }
        // Reading it back could give something else.
        if is_used && result.is_none() && !matches!(place, Place::Variable(_)) {
            value = *result.insert(self.out.saved(value, span));
        }
        let result = result.unwrap_or_else(|| self.out.read(&place));
        self.store(place, value, span);
        Ok(result)
    }
}
