//! The type of each operation, and the conversions of its operands.

use super::Parser;
use crate::arithmetic::{Comparison, Int, Operator};
use crate::support::{abridged, counted, deeper};
use crate::syntax::c::tokens::Token;
use crate::syntax::c::tree::{Assignment, Expr, ExprRef, Form};
use crate::syntax::c::types::{INT, LONG, Shape, Type};
use crate::syntax::{Checked, Diagnostic, Span};

fn operator(symbol: &str) -> Option<Operator> {
    match symbol {
        "&" => Some(Operator::BitAnd),
        "|" => Some(Operator::BitOr),
        "^" => Some(Operator::BitXor),
        "<<" => Some(Operator::ShiftLeft),
        ">>" => Some(Operator::ShiftRight),
        _ => Operator::infix(symbol),
    }
}

impl Parser<'_> {
    pub(super) fn add(&mut self, form: Form, ty: Type, span: Span) -> ExprRef {
        let depth = form.operands().iter().map(|&operand| self.unit.expr(operand).depth).max().unwrap_or(0);
        let depth = depth + u32::from(!matches!(form, Form::Convert(_)));
        self.unit.exprs.push(Expr { form, ty, span, depth });
        ExprRef::new(self.unit.exprs.len() - 1)
    }

    pub(super) fn invalid(&mut self, reason: Diagnostic) -> ExprRef {
        let span = reason.span;
        self.add(Form::Invalid, reason.into(), span)
    }

    /// For operands whose types do not fit. If one has no type at all, that is the cause.
    fn mismatch(&mut self, operands: &[ExprRef], span: Span, message: String) -> ExprRef {
        let earlier = operands.iter().find_map(|&operand| self.unit.ty(operand).refusal().cloned());
        self.invalid(earlier.unwrap_or(Diagnostic::new(span, message)))
    }

    pub(super) fn constant(&mut self, value: ExprRef) -> Checked<Int> {
        let Expr { ty, span, .. } = self.unit.expr(value);
        let reason = || ty.refusal().cloned().unwrap_or(Diagnostic::new(*span, "expected an integer constant"));
        let number = self.unit.constant(value).ok_or_else(reason)?;
        self.unit.note_folded(value);
        Ok(number)
    }

    pub(super) fn decayed(&mut self, value: ExprRef) -> ExprRef {
        let Expr { ty, span, .. } = self.unit.expr(value);
        match ty.shape {
            Shape::Array(..) | Shape::Function(_) if ty.refusal().is_none() => {
                self.add(Form::Convert(value), ty.decayed(), *span)
            }
            _ => value,
        }
    }

    /// As an assignment converts.
    pub(super) fn converted(&mut self, value: ExprRef, to: &Type) -> ExprRef {
        let value = self.decayed(value);
        if self.unit.ty(value).shape == to.shape { value } else { self.cast(value, to, self.unit.expr(value).span) }
    }

    pub(super) fn cast(&mut self, value: ExprRef, to: &Type, span: Span) -> ExprRef {
        let value = self.decayed(value);
        let from = self.unit.ty(value);
        let mixes = |a: &Type, b: &Type| a.pointee().is_some() && matches!(b.shape, Shape::Real(_));
        if let Some(reason) = to.refusal() {
            self.invalid(reason.clone())
        } else if to.is_void()
            || from.shape == to.shape
            || (from.is_scalar() && to.is_scalar() && !mixes(from, to) && !mixes(to, from))
        {
            self.add(Form::Convert(value), to.unqualified(), span)
        } else {
            self.mismatch(&[value], span, format!("expected {}, but this is {}", to.noun(), from.noun()))
        }
    }

    /// As a condition.
    pub(super) fn tested(&mut self, value: ExprRef) -> ExprRef {
        let value = self.decayed(value);
        let Expr { ty, span, .. } = self.unit.expr(value);
        if ty.is_scalar() {
            value
        } else {
            self.mismatch(&[value], *span, format!("expected a condition, but this is {}", ty.noun()))
        }
    }

    pub(super) fn promoted_integer(&mut self, value: ExprRef) -> ExprRef {
        let Expr { ty, span, .. } = self.unit.expr(value);
        match ty.width() {
            Some(_) => self.converted(value, &ty.promoted()),
            None => self.mismatch(&[value], *span, format!("expected an integer, but this is {}", ty.noun())),
        }
    }

    fn is_lvalue(&self, value: ExprRef) -> bool {
        matches!(self.unit.expr(value).form, Form::Object(_) | Form::Follow(_) | Form::Member(..) | Form::Literal(..))
    }

    fn note_assigned(&mut self, target: ExprRef) {
        if let Some(object) = self.unit.root(target) {
            self.unit.objects[object.index()].last_assigned = Some(target);
        }
    }

    pub(super) fn prefixed(&mut self, symbol: &str, operand: ExprRef, span: Span) -> ExprRef {
        let value = if let "&" | "++" | "--" | "__extension__" = symbol { operand } else { self.decayed(operand) };
        let ty = self.unit.ty(value).clone();
        match symbol {
            "__extension__" => value,
            "++" | "--" => self.stepped(value, symbol, false, span),
            "&&" => self.invalid(Diagnostic::unsupported(span, "addresses of labels")),
            "&" if ty.refusal().is_none()
                && (self.is_lvalue(value) || ty.signature().is_some() || ty.element().is_some()) =>
            {
                self.note_assigned(value);
                self.add(Form::Address(value), ty.pointer(), span)
            }
            "&" => self.mismatch(&[value], span, "only a variable, or a part of one, has an address".to_owned()),
            "*" if let Some(pointee) = ty.pointee() => self.add(Form::Follow(value), pointee.clone(), span),
            "!" if ty.is_scalar() => self.add(Form::Not(value), INT.into(), span),
            "+" if ty.is_arithmetic() => self.cast(value, &ty.promoted(), span),
            "-" | "~" if ty.width().is_some() || (symbol == "-" && ty.is_arithmetic()) => {
                let value = self.converted(value, &ty.promoted());
                self.add(if symbol == "-" { Form::Negate(value) } else { Form::Complement(value) }, ty.promoted(), span)
            }
            _ => self.mismatch(&[value], span, format!("`{symbol}` cannot be applied to {}", ty.noun())),
        }
    }

    pub(super) fn operation(&mut self, symbol: &str, left: ExprRef, right: ExprRef, span: Span) -> ExprRef {
        let (left, right) = (self.decayed(left), self.decayed(right));
        let (a, b) = (self.unit.ty(left).unqualified(), self.unit.ty(right).unqualified());
        let (are_integers, are_numbers) =
            (a.width().is_some() && b.width().is_some(), a.is_arithmetic() && b.is_arithmetic());
        let both_as = |this: &mut Self, ty: &Type| (this.converted(left, ty), this.converted(right, ty));
        let (form, ty) = match (operator(symbol), Comparison::infix(if symbol == "==" { "=" } else { symbol })) {
            (None, None) if a.is_scalar() && b.is_scalar() => {
                (Form::Logic { goes_on: symbol == "&&", left, right }, INT.into())
            }
            (_, Some(comparison)) if a.is_scalar() && b.is_scalar() => {
                let (left, right) = both_as(
                    self,
                    &if are_numbers {
                        a.common(&b)
                    } else if a.pointee().is_some() {
                        a
                    } else {
                        b
                    },
                );
                (Form::Compare(comparison, left, right), INT.into())
            }
            (Some(shift @ (Operator::ShiftLeft | Operator::ShiftRight)), _) if are_integers => {
                (Form::Binary(shift, self.promoted_integer(left), self.promoted_integer(right)), a.promoted())
            }
            (Some(operator), _) if are_integers || (are_numbers && ["+", "-", "*", "/"].contains(&symbol)) => {
                let (left, right) = both_as(self, &a.common(&b));
                (Form::Binary(operator, left, right), a.common(&b))
            }
            (Some(step @ (Operator::Add | Operator::Subtract)), _) if a.pointee().is_some() && b.width().is_some() => {
                (Form::Binary(step, left, right), a)
            }
            (Some(Operator::Add), _) if a.width().is_some() && b.pointee().is_some() => {
                (Form::Binary(Operator::Add, right, left), b)
            }
            (Some(Operator::Subtract), _) if a.pointee().is_some() && b.pointee().is_some() => {
                (Form::Binary(Operator::Subtract, left, right), LONG.into())
            }
            _ => {
                return self.mismatch(
                    &[left, right],
                    span,
                    format!("`{symbol}` cannot be applied to {} and {}", a.noun(), b.noun()),
                );
            }
        };
        self.add(form, ty, span)
    }

    pub(super) fn indexed(&mut self, array: ExprRef, index: ExprRef, span: Span) -> ExprRef {
        if [array, index].iter().all(|&operand| self.unit.ty(operand).decayed().pointee().is_none()) {
            return self.mismatch(&[array, index], self.unit.expr(array).span, "this is no array".to_owned());
        }
        let sum = self.operation("+", array, index, span);
        self.prefixed("*", sum, span)
    }

    pub(super) fn chosen(&mut self, condition: ExprRef, then: ExprRef, otherwise: ExprRef, span: Span) -> ExprRef {
        let (condition, then, otherwise) = (self.tested(condition), self.decayed(then), self.decayed(otherwise));
        let (a, b) = (self.unit.ty(then).unqualified(), self.unit.ty(otherwise).unqualified());
        let is_null =
            |value: ExprRef| self.unit.constant(self.unit.unconverted(value)).is_some_and(|its| its.is_zero());
        let ty = match (&a.shape, &b.shape) {
            _ if a.is_arithmetic() && b.is_arithmetic() => a.common(&b),
            (Shape::Void, _) => a,
            (_, Shape::Void) => b,
            (Shape::Pointer(_), Shape::Pointer(pointee))
                if is_null(then) || (pointee.is_void() && !is_null(otherwise)) =>
            {
                b
            }
            (Shape::Integer(_), Shape::Pointer(_)) => b,
            _ => a,
        };
        let form = Form::Choice(condition, self.converted(then, &ty), self.converted(otherwise, &ty));
        self.add(form, ty, span)
    }

    /// `++` or `--`.
    pub(super) fn stepped(&mut self, target: ExprRef, symbol: &str, is_postfix: bool, span: Span) -> ExprRef {
        let one = self.add(Form::Integer(Int::ONE), INT.into(), span);
        self.assigned(target, &symbol[1..], one, is_postfix, span)
    }

    /// `symbol` is what stands before the `=`.
    pub(super) fn assigned(
        &mut self,
        target: ExprRef,
        symbol: &str,
        value: ExprRef,
        is_postfix: bool,
        span: Span,
    ) -> ExprRef {
        let ty = self.unit.ty(target).clone();
        if !self.is_lvalue(target) || ty.element().is_some() || ty.is_const || ty.refusal().is_some() {
            let what = if ty.is_const {
                "what is `const`"
            } else if ty.element().is_some() {
                "an array"
            } else {
                "this"
            };
            return self.mismatch(&[target], self.unit.expr(target).span, format!("{what} cannot be assigned"));
        }
        self.note_assigned(target);
        let (value, operation) = if symbol.is_empty() {
            (self.converted(value, &ty), None)
        } else {
            let whole = self.operation(symbol, target, value, span);
            match self.unit.expr(whole) {
                Expr { form: Form::Binary(operator, _, right), ty: own, .. }
                    if own.is_arithmetic() == ty.is_arithmetic() =>
                {
                    (*right, Some((*operator, own.clone())))
                }
                _ => return self.mismatch(&[whole], span, format!("the result is not {}", ty.noun())),
            }
        };
        self.add(Form::Assign(Assignment { target, value, operation, is_postfix }), ty.unqualified(), span)
    }

    pub(super) fn called(&mut self, callee: ExprRef, mut arguments: Vec<ExprRef>, span: Span) -> ExprRef {
        let callee = self.decayed(callee);
        let Some(signature) = self.unit.ty(callee).pointee().and_then(Type::signature).cloned() else {
            return self.mismatch(&[callee], self.unit.expr(callee).span, "this is no function".to_owned());
        };
        let parameters = signature.parameters.as_deref().unwrap_or_default();
        let takes_more = signature.is_variadic || signature.parameters.is_none();
        if arguments.len() < parameters.len() || (arguments.len() > parameters.len() && !takes_more) {
            let name = self
                .unit
                .function_named(callee)
                .map_or("this function".to_owned(), |id| format!("`{}`", self.unit.function(id).name));
            return self.invalid(Diagnostic::new(
                span,
                format!("{name} takes {}, not {}", counted(parameters.len(), "argument"), arguments.len()),
            ));
        }
        for (position, argument) in arguments.iter_mut().enumerate() {
            let ty = parameters.get(position).cloned().unwrap_or_else(|| self.unit.ty(*argument).decayed().promoted());
            *argument = self.converted(*argument, &ty);
        }
        self.add(Form::Call(callee, arguments), signature.result.clone(), span)
    }

    /// The positions that lead to a member, through those without a name.
    pub(super) fn member_path(&self, whole: &Type, name: &str) -> Option<Vec<usize>> {
        let Shape::Record(id) = whole.shape else { return None };
        self.unit.records[id.index()].members.as_ref()?.iter().enumerate().find_map(|(position, member)| match &member
            .name
        {
            Some(own) => (**own == *name).then(|| vec![position]),
            None => deeper(|| self.member_path(&member.ty, name)).map(|rest| [vec![position], rest].concat()),
        })
    }

    pub(super) fn member(&mut self, mut whole: ExprRef, name: &Token, span: Span) -> ExprRef {
        let Some(path) = self.member_path(self.unit.ty(whole), &name.text) else {
            let hint = if self.unit.ty(whole).pointee().is_some() { "; is `->` meant?" } else { "" };
            return self.mismatch(
                &[whole],
                name.place,
                format!("there is no member `{}` here{hint}", abridged(&name.text, 40)),
            );
        };
        for position in path {
            let outer = self.unit.ty(whole);
            let Shape::Record(id) = outer.shape else { break };
            let Some(members) = &self.unit.records[id.index()].members else { break };
            whole = self.add(Form::Member(whole, position), members[position].ty.clone().qualified_as(outer), span);
        }
        whole
    }
}
