//! C's expressions, with every conversion that can change a value written out. A floating-point value is opaque: it
//! reads its operands, and is otherwise unknown.

use std::sync::Arc;

use super::Lowerer;
use crate::arithmetic::{Int, Operator, Width};
use crate::support::deeper;
use crate::syntax::builder::Lowering;
use crate::syntax::c::tree::{Assignment, Expr, ExprRef, Form, ObjectId, Statement as CStatement};
use crate::syntax::c::types::{BOOL, Length, Shape, Type};
use crate::syntax::{
    Action, Checked, Diagnostic, ExprId, Name, Node, Opaque, Place, Pointer, Premise, Span, Statement,
};

impl Lowerer<'_> {
    /// Lowers an expression whose value is not used.
    pub(super) fn effect(&mut self, id: ExprRef) -> Checked<()> {
        let Expr { form, ty, span, .. } = self.unit.expr(id);
        deeper(|| match *form {
            _ if let Some(reason) = ty.refusal() => Err(reason.clone()),
            Form::Comma(left, right) => self.effect(left).and_then(|()| self.effect(right)),
            Form::Convert(inner) if ty.is_void() || self.is_harmless(inner) || ty.is_arithmetic() => self.effect(inner),
            Form::Function(_) => Ok(()),
            Form::Object(_) if ty.element().is_some() => Ok(()),
            Form::Statements(block, value) => {
                self.block_with(block, |this| value.map_or(Ok(()), |value| this.effect(value)))
            }
            Form::Assign(ref assignment) => self.assignment(assignment, *span, false).map(|_| ()),
            _ if self.is_harmless(id) => Ok(()),
            _ => {
                let value = if matches!(form, Form::Call(..)) { self.call(id, false)? } else { self.value(id)? };
                let own = self.out.ast.exprs.get(value);
                if own.can_fail() || (own.loads() && !own.is_direct()) {
                    self.out.saved(value, *span);
                }
                self.out.ast.exprs.get(value).variables().into_iter().for_each(|name| self.read_unseen(name));
                Ok(())
            }
        })
    }

    /// Whether it is a literal or a standard stream, through which no function can change a variable.
    pub(super) fn is_harmless(&self, id: ExprRef) -> bool {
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
        match ty.shape {
            Shape::Integer(_) => self.number(0),
            Shape::Pointer(_) => self.out.add(Node::Nil),
            _ => self.opaque("0.0", &[], ty),
        }
    }

    /// Any value of a type, which a run draws.
    pub(super) fn unknown(&mut self, ty: &Type) -> ExprId {
        match ty.width() {
            Some(width) => self.out.add(Node::Unknown(Some(width.least()), Some(width.greatest()))),
            None if ty.pointee().is_some() => self.foreign("?"),
            None => self.opaque("?", &[], ty),
        }
    }

    /// What a variable holds before it is assigned. For a pointer that is an integer, which leads nowhere.
    pub(super) fn unassigned(&mut self, ty: &Type) -> ExprId {
        if ty.pointee().is_some() { self.out.add(Node::ANY) } else { self.unknown(ty) }
    }

    /// A value of a type that is not computed, from two operands at most.
    pub(super) fn opaque(&mut self, name: &str, operands: &[ExprId], ty: &Type) -> ExprId {
        let range = ty.width().map(|width| (width.least(), width.greatest()));
        let operands = [operands.first().copied(), operands.get(1).copied()];
        self.out.add(Node::Opaque(Arc::new(Opaque { name: name.into(), operands, range })))
    }

    pub(super) fn converted(&mut self, value: ExprId, from: &Type, to: &Type) -> Checked<ExprId> {
        let is_truth = self.out.ast.exprs.get(value).is_condition();
        Ok(match (from.width(), to.width()) {
            _ if (from.is_record() || to.is_record()) && from.shape != to.shape => {
                return Err(Diagnostic::new(
                    self.within,
                    format!("expected {}, but this is {}", to.noun(), from.noun()),
                ));
            }
            _ if to.is_record() => value,
            _ if from.pointee().is_some() || to.pointee().is_some() => self.cast(value, from, to, self.within)?,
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
        })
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
        Ok(match ty.shape {
            Shape::Integer(_) => value,
            Shape::Pointer(_) => self.is_not_null(value),
            _ => self.opaque("(_Bool)", &[value], &BOOL.into()),
        })
    }

    pub(super) fn value(&mut self, id: ExprRef) -> Checked<ExprId> {
        let Expr { form, ty, span, .. } = self.unit.expr(id);
        if !ty.is_arithmetic() {
            self.layout(ty, *span)?;
            self.out.ast.has_pointers |= !ty.is_void();
        }
        deeper(|| {
            Ok(match *form {
                Form::Integer(ref number) => self.number(number.clone()),
                Form::Real(ref text) => self.opaque(text, &[], ty),
                Form::Convert(inner) if ty.is_void() => self.effect(inner).map(|()| self.number(0))?,
                Form::Convert(inner) if matches!(self.unit.ty(inner).shape, Shape::Array(..) | Shape::Function(_)) => {
                    self.decayed(inner)?
                }
                Form::Convert(inner) if let Some(pointee) = ty.pointee() => match self.allocation(inner, pointee)? {
                    Some(new) => new,
                    None if self.unit.constant(inner).is_some_and(|number| number.is_zero()) => self.out.add(Node::Nil),
                    None => self.value(inner).and_then(|value| self.cast(value, self.unit.ty(inner), ty, *span))?,
                },
                Form::Convert(inner) => {
                    match self.unit.constant(id).filter(|_| matches!(self.unit.expr(inner).form, Form::Real(_))) {
                        Some(number) => self.number(number),
                        None => self.value(inner).and_then(|value| self.converted(value, self.unit.ty(inner), ty))?,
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
                Form::Binary(_, left, right) if self.unit.ty(right).pointee().is_some() => {
                    if self.unit.ty(left).pointee().is_some_and(Type::is_void) {
                        return Err(Diagnostic::unsupported(*span, "distances between pointers to `void`"));
                    }
                    self.operands([left, right], *span).map(|[a, b]| self.pointer(Pointer::Distance(a, b)))?
                }
                Form::Binary(operator, left, right) => {
                    let [left, right] = self.operands([left, right], *span)?;
                    self.operation(operator, left, right, ty)?
                }
                Form::Compare(comparison, left, right) if self.unit.ty(left).pointee().is_some() => {
                    self.operands([left, right], *span).map(|operands| self.compared(comparison, operands))?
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
                Form::Call(..) => self.call(id, true)?,
                Form::Address(lvalue) => self.address(lvalue)?,
                Form::Statements(block, value) => self.block_with(block, |this| match value {
                    Some(value) => this.value(value),
                    None => Ok(this.number(0)),
                })?,
                Form::Object(object) if &*self.unit.object(object).name == "errno" && ty.is_volatile => {
                    self.opaque("errno", &[], ty)
                }
                _ if !ty.is_scalar() => self.address(id)?,
                Form::Object(object) if self.stream(id).is_some() => self.foreign(&self.unit.object(object).name),
                _ => self.place(id).map(|place| self.read(&place, ty, *span))?,
            })
        })
    }

    /// The left one is evaluated first.
    pub(super) fn operands(&mut self, [left, right]: [ExprRef; 2], span: Span) -> Checked<[ExprId; 2]> {
        let mut left = [self.value(left)?];
        let (effects, right) = self.aside(|this| this.value(right))?;
        self.out.sequence(&mut left, effects, span);
        Ok([left[0], right])
    }

    fn operation(&mut self, operator: Operator, left: ExprId, right: ExprId, ty: &Type) -> Checked<ExprId> {
        let is_bitwise = matches!(operator, Operator::BitAnd | Operator::BitOr | Operator::BitXor);
        let result = Node::Arithmetic(operator, left, right);
        Ok(match ty.width() {
            None if ty.pointee().is_some() => self.moved(operator, left, right, ty)?,
            None => self.opaque(operator.symbol(), &[left, right], ty),
            Some(width) if is_bitwise || (operator.divides() && !width.signed) => self.out.add(result),
            Some(width) => self.computed(result, width),
        })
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
            (_, Some((array, index)))
                if self.unit.root(array).is_some_and(|root| !self.is_in_memory(root))
                    && let Place::Variable(name) = self.place(array)? =>
            {
                let mut index = self.value(index)?;
                if let Shape::Array(_, Length::Variable(_, holder)) = self.unit.ty(array).shape {
                    let length = self.variable(holder).map(|holder| self.out.add(Node::Variable(holder)))?;
                    index = self.out.add(Node::Within { index, length });
                }
                Ok(self.element(name, index))
            }
            _ => self.address(id).and_then(|address| self.at(address, ty, *span)),
        }
    }

    fn read(&mut self, place: &Place<Name>, ty: &Type, span: Span) -> ExprId {
        let value = self.out.read(place);
        if !ty.is_volatile || ty.pointee().is_some() {
            return value;
        } else if !matches!(place, Place::Variable(_)) {
            self.out.saved(value, span);
        }
        self.unknown(ty)
    }

    /// Assigns a value. The result of a call or an allocation goes straight to the variable, without its temporary.
    pub(super) fn store(&mut self, place: Place<Name>, value: ExprId, span: Span) {
        let (target, exprs) = (self.out.read(&place), &self.out.ast.exprs);
        let last = self.out.declarations.last().filter(|last| last.hidden).map(|last| last.name);
        let is_temporary =
            matches!(place, Place::Variable(_)) && last.is_some() && last == exprs.get(value).as_variable();
        match self.out.body.last().filter(|_| is_temporary).map(|id| &mut self.out.ast.statements[id.index()]) {
            Some(Statement::Call(call)) if call.operands.last() == Some(&value) => {
                call.operands.pop();
                call.operands.push(target);
                call.site.span = span;
            }
            Some(Statement::Action(Action::Assign(own, new), site))
                if Some(&*own) == last.map(Place::Variable).as_ref()
                    && matches!(exprs.get(*new).pointer(), Some(Pointer::New(_))) =>
            {
                (*own, site.span) = (place, span);
            }
            _ => return self.out.act(Action::Assign(place, value), span),
        }
        self.out.declarations.pop();
    }

    /// The value that is assigned to an lvalue, or to an object as it is declared.
    pub(super) fn value_for(&mut self, target: Result<ExprRef, ObjectId>, value: ExprRef) -> Checked<ExprId> {
        self.is_tested = self.unit.ty(value).pointee().is_some() && self.exposure.is_tested(self.unit, target, value);
        let value = self.value(value);
        self.is_tested = false;
        value
    }

    fn assignment(&mut self, assignment: &Assignment, span: Span, is_used: bool) -> Checked<ExprId> {
        let ty = self.unit.ty(assignment.target);
        if ty.is_record() {
            let [mut to, from] = self.operands([assignment.target, assignment.value], span)?;
            if is_used && !matches!(self.out.ast.exprs.get(to).node(), Node::Address(_)) {
                to = self.out.saved(to, span);
            }
            return self.copy(to, from, ty, span).map(|()| to);
        }
        let mut place = self.place(assignment.target)?;
        let (effects, mut value) = self.aside(|this| this.value_for(Ok(assignment.target), assignment.value))?;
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
            let old = self.converted(old, ty, computed_in)?;
            let new = self.operation(*operator, old, value, computed_in)?;
            value = self.converted(new, computed_in, ty)?;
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
