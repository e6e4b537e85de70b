//! Addresses, and what is done with them. The value of a struct is the address of one that holds it.

use super::Lowerer;
use super::layouts::are_alike;
use crate::arithmetic::{Comparison, Int, Operator};
use crate::support::deeper;
use crate::syntax::c::tree::{Expr, ExprRef, Form};
use crate::syntax::c::types::{BOOL, CHAR, Length, Shape, Type};
use crate::syntax::{Action, Checked, Declaration, Diagnostic, ExprId, Node, Place, Pointer, Premise, Span};

/// A string whose characters are the bytes.
pub(super) fn bytes(codes: impl IntoIterator<Item = u32>) -> Node<crate::syntax::Name> {
    Node::Text(codes.into_iter().map(|code| char::from(code as u8)).collect::<String>().into())
}

impl Lowerer<'_> {
    pub(super) fn pointer(&mut self, pointer: Pointer) -> ExprId {
        self.out.add(pointer.into())
    }

    /// Null, or a pointer to memory that is not the program's.
    pub(super) fn foreign(&mut self, source: &str) -> ExprId {
        self.trust(Premise::Foreign);
        self.pointer(Pointer::Foreign(source.into()))
    }

    pub(super) fn is_not_null(&mut self, pointer: ExprId) -> ExprId {
        let null = self.out.add(Node::Nil);
        self.out.add(Node::Compare(Comparison::Unequal, pointer, null))
    }

    pub(super) fn address(&mut self, id: ExprRef) -> Checked<ExprId> {
        let Expr { form, span, ty, .. } = self.unit.expr(id);
        deeper(|| match *form {
            _ if let Some(reason) = ty.refusal() => Err(reason.clone()),
            Form::Object(object) => self.variable(object).map(|name| self.out.add(Node::Address(name))),
            Form::Literal(declare, object) => {
                self.statement(declare);
                self.variable(object).map(|name| self.out.add(Node::Address(name)))
            }
            Form::Follow(pointer) => self.value(pointer),
            Form::Member(whole, position) => {
                let (address, selector) = (self.value(whole)?, self.selector(self.unit.ty(whole), position));
                Ok(self.pointer(Pointer::Member(address, selector)))
            }
            Form::Function(function) if self.unit.function(function).definition.is_some() => {
                self.reached.insert(function);
                let name = self.spelled(&self.unit.function(function).name);
                Ok(self.pointer(Pointer::Procedure(self.out.ast.name(name).into())))
            }
            Form::Function(_) => Err(Diagnostic::unsupported(*span, "pointers to functions without a body")),
            _ => Err(Diagnostic::unsupported(*span, "addresses of whole strings")),
        })
    }

    /// The pointer that an array or a function stands for.
    pub(super) fn decayed(&mut self, id: ExprRef) -> Checked<ExprId> {
        let Expr { form, span, ty, .. } = self.unit.expr(id);
        match form {
            Form::Text(codes) if ty.element().and_then(Type::width) == Some(CHAR) => {
                Ok(self.out.add(bytes(codes.iter().copied())))
            }
            Form::Text(_) => Err(Diagnostic::unsupported(*span, "pointers to wide strings")),
            _ if ty.signature().is_some() => self.address(id),
            _ => self.address(id).and_then(|array| self.elements(array, ty, *span)),
        }
    }

    pub(super) fn elements(&mut self, array: ExprId, ty: &Type, span: Span) -> Checked<ExprId> {
        let length = match ty.shape {
            Shape::Array(_, Length::Known(count)) => self.number(Int::from_i128(count.into())),
            Shape::Array(_, Length::Variable(_, holder)) => {
                self.variable(holder).map(|holder| self.out.add(Node::Variable(holder)))?
            }
            _ => return Err(Diagnostic::unsupported(span, "pointers into arrays of unknown length")),
        };
        Ok(self.pointer(Pointer::Elements(array, length)))
    }

    /// `pointer + by` or `pointer - by`.
    pub(super) fn moved(&mut self, operator: Operator, pointer: ExprId, by: ExprId, ty: &Type) -> Checked<ExprId> {
        if ty.pointee().is_some_and(|pointee| pointee.is_void() || pointee.signature().is_some()) {
            return Err(Diagnostic::unsupported(self.within, "steps of pointers to `void` or to functions"));
        }
        let by = if operator == Operator::Subtract { self.out.add(Node::Negate(by)) } else { by };
        Ok(self.pointer(Pointer::Offset(pointer, by)))
    }

    pub(super) fn compared(&mut self, comparison: Comparison, [left, right]: [ExprId; 2]) -> ExprId {
        let (left, right) = match comparison {
            Comparison::Equal | Comparison::Unequal if *self.out.ast.exprs.get(left).node() == Node::Nil => {
                (right, left)
            }
            Comparison::Equal | Comparison::Unequal => (left, right),
            _ => (self.pointer(Pointer::Distance(left, right)), self.number(0)),
        };
        self.out.add(Node::Compare(comparison, left, right))
    }

    /// A conversion from or to a pointer.
    pub(super) fn cast(&mut self, value: ExprId, from: &Type, to: &Type, span: Span) -> Checked<ExprId> {
        let own = self.out.ast.exprs.get(value);
        let is_null = *own.node() == Node::Nil || own.number().is_some_and(Int::is_zero);
        match (from.pointee(), to.pointee()) {
            (_, Some(_)) if is_null => Ok(self.out.add(Node::Nil)),
            (_, None) if is_null => Ok(self.number(0)),
            (_, None) if to.width() == Some(BOOL) => Ok(self.is_not_null(value)),
            (_, None) => Ok(self.opaque("(long)", &[value], to)),
            (None, _) => Err(Diagnostic::unsupported(span, "casts from integers to pointers")),
            (Some(from), Some(to)) if are_alike(from, to) => Ok(value),
            (_, Some(to)) if to.signature().is_some() => {
                Err(Diagnostic::unsupported(span, "casts to pointers to functions of another type"))
            }
            (_, Some(to)) => {
                let Some(typed) = self.typed(to, span)? else { return Ok(value) };
                self.trust(Premise::OwnTypes);
                Ok(self.pointer(Pointer::View(value, typed)))
            }
        }
    }

    /// The place that an address leads to.
    pub(super) fn at(&mut self, address: ExprId, ty: &Type, span: Span) -> Checked<Place<crate::syntax::Name>> {
        if ty.is_void() {
            return Err(Diagnostic::new(span, "a pointer to `void` cannot be followed"));
        }
        let layout = self.layout(ty, span)?;
        Ok(Place::Element(self.pointer(if ty.is_scalar() {
            Pointer::Load(address)
        } else {
            Pointer::Whole(address, layout)
        })))
    }

    /// `*to = *from`, for structs.
    pub(super) fn copy(&mut self, to: ExprId, from: ExprId, ty: &Type, span: Span) -> Checked<()> {
        let (place, source) = (self.at(to, ty, span)?, self.at(from, ty, span)?);
        let value = self.out.read(&source);
        self.out.act(Action::Assign(place, value), span);
        Ok(())
    }

    /// The address of a new struct, for a result.
    pub(super) fn spare(&mut self, ty: &Type, span: Span) -> Checked<ExprId> {
        let (name, layout) = (self.out.numbered("tmp"), Some(self.layout(ty, span)?));
        self.out.declarations.push(Declaration { hidden: true, layout, ..Declaration::scalar(name, span) });
        Ok(self.out.add(Node::Address(name)))
    }
}
