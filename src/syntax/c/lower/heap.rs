//! `malloc` and its kin.

use super::Lowerer;
use crate::arithmetic::{Int, Operator};
use crate::syntax::c::tree::{Expr, ExprRef, Form};
use crate::syntax::c::types::{CHAR, SIZE, Type};
use crate::syntax::{
    Action, Checked, Diagnostic, ExprId, Handling, New, Node, Pointer, Premise, Span, Statement, Test, Typed,
};

impl Lowerer<'_> {
    /// How many elements of a size fit in the product of `factors` bytes.
    fn count(&mut self, factors: &[ExprRef], size: u64) -> Checked<ExprId> {
        let (unit, size) = (self.unit, Int::from_i128(size.into()));
        let is_size = |factor: ExprRef| unit.constant(factor).as_ref() == Some(&size);
        // A negative count is a request that cannot be met, so it need not be converted.
        let signed = |count: ExprRef| match unit.expr(count).form {
            Form::Convert(inner) if unit.ty(inner).width().is_some() && unit.ty(count).width() == Some(SIZE) => inner,
            _ => count,
        };
        let bytes = match *factors {
            [only] if let Some(bytes) = unit.constant(only) => self.number(bytes),
            [only] if size == Int::ONE => return self.value(signed(only)),
            [only]
                if let Form::Binary(Operator::Multiply, a, b) = unit.expr(only).form
                    && (is_size(a) || is_size(b)) =>
            {
                return self.count(&[a, b], size.to_i64().unwrap_or(1).unsigned_abs());
            }
            [count, other] | [other, count] if is_size(other) => match unit.constant(count) {
                Some(count) => return Ok(self.number(count)),
                None => return self.value(signed(count)),
            },
            [a, b] => self
                .operands([a, b], self.within)
                .map(|[a, b]| self.out.add(Node::Arithmetic(Operator::Multiply, a, b)))?,
            _ => self.value(factors[0])?,
        };
        let known = self.out.ast.exprs.get(bytes).number().and_then(|bytes| Operator::Divide.apply(bytes, &size));
        let size = self.number(size);
        Ok(self.out.add(known.map_or(Node::Arithmetic(Operator::Divide, bytes, size), Node::Number)))
    }

    /// The result of a call that allocates, as a pointer to `pointee`; `None` for any other expression.
    pub(super) fn allocation(&mut self, call: ExprRef, pointee: &Type) -> Checked<Option<ExprId>> {
        let Expr { form: Form::Call(callee, arguments), span, .. } = self.unit.expr(call) else { return Ok(None) };
        let name = match self.unit.function_named(*callee) {
            // One site holds one type, so each call of a wrapper for several types is a site of its own.
            Some(id) if self.exposure.has_several_types(id) && self.unit.wraps_malloc(id) => "malloc",
            Some(id) if self.unit.function(id).definition.is_none() => &self.unit.function(id).name,
            _ => "",
        };
        let (first, factors) = match (name, &arguments[..]) {
            ("malloc", [_]) | ("calloc", [_, _]) => (None, &arguments[..]),
            ("realloc" | "aligned_alloc", [first, _]) => (Some(*first), &arguments[1..]),
            ("strdup", [first]) if pointee.width() == Some(CHAR) => (Some(*first), &[][..]),
            _ => return Ok(None),
        };
        if factors.iter().any(|&factor| self.unit.ty(factor).width().is_none()) {
            return Err(Diagnostic::new(*span, format!("`{name}` takes a number of bytes")));
        }
        let element = self.typed(pointee, *span)?;
        if element.as_ref().is_some_and(|element| element.bytes == 0) {
            return Err(Diagnostic::unsupported(*span, "allocations of elements without a fixed size"));
        }
        let may_fail = std::mem::take(&mut self.is_tested);
        let first = first.map(|first| self.repeatable(first, *span)).transpose()?;
        let count = match factors {
            [] => self.size_of_string(first.as_slice()),
            _ => self.count(factors, element.as_ref().map_or(1, |element| element.bytes))?,
        };
        let has_pointers = element.as_ref().is_none_or(|Typed { layout, .. }| !layout.pointers().is_empty());
        if !may_fail {
            self.trust(Premise::EnoughMemory);
        }
        let new = self.pointer(Pointer::New(New::Block { count, element, is_zeroed: name == "calloc", may_fail }));
        let new = self.out.saved(new, *span);
        match (name, first) {
            ("realloc", _) if has_pointers => {
                return Err(Diagnostic::unsupported(*span, "calls of `realloc` on memory that may hold pointers"));
            }
            ("realloc", Some(old)) => self.reallocate(old, new, *span),
            ("strdup", _) => self.out.act(Action::Handle(Handling::Lend, new), *span),
            _ => {}
        }
        Ok(Some(new))
    }

    fn size_of_string(&mut self, string: &[ExprId]) -> ExprId {
        let (length, one) = (self.opaque("strlen", string, &SIZE.into()), self.number(1));
        self.out.add(Node::Arithmetic(Operator::Add, length, one))
    }

    /// What the new block holds is not followed.
    fn reallocate(&mut self, old: ExprId, new: ExprId, span: Span) {
        let test = Test { condition: self.is_not_null(new), site: span.into() };
        let actions = [Action::Handle(Handling::Lend, new), Action::Handle(Handling::Free, old)];
        let then = actions.map(|action| self.out.ast.add(Statement::Action(action, span.into()))).to_vec();
        self.out.emit(Statement::If { test, then, otherwise: Vec::new() });
        self.made_up();
    }
}
