//! Calls of the file's own functions, and of those that verifiers know.

use super::Lowerer;
use crate::support::counted;
use crate::syntax::builder::Lowering;
use crate::syntax::c::tree::{Expr, ExprRef, Form, FunctionId};
use crate::syntax::c::types::Type;
use crate::syntax::c::{ASSERTS, ERRORS, is_built_in};
use crate::syntax::{Action, Checked, Diagnostic, ExprId, Node, Premise, Span};

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, id: ExprRef, is_used: bool) -> Checked<ExprId> {
        let Expr { form: Form::Call(callee, arguments), ty, span, .. } = self.unit.expr(id) else {
            return self.value(id);
        };
        let pointee = ty.pointee().filter(|_| is_used);
        if let Some(new) = pointee.map(|pointee| self.allocation(id, pointee)).transpose()?.flatten() {
            return Ok(new);
        }
        let Some(callee) = self.unit.function_named(*callee) else {
            return self.invoke_through(*callee, arguments, ty, *span);
        };
        let function = self.unit.function(callee);
        if is_built_in(&function.name) {
            // A verifier's own names have their usual definitions; these two could be anybody's.
            if function.definition.is_some() && ["assert", "assume"].contains(&&*function.name) {
                self.trust(Premise::Overruled(function.name.to_string()));
            }
            self.verify(&function.name, arguments, *span)?;
            Ok(self.unknown(ty))
        } else if function.definition.is_some() {
            self.invoke(callee, arguments, ty, *span)
        } else {
            self.call_outside(function, arguments, (ty, is_used), *span)
        }
    }

    fn verify(&mut self, name: &str, arguments: &[ExprRef], span: Span) -> Checked<()> {
        let condition = match *arguments {
            _ if ERRORS.contains(&name) => self.out.add(Node::Boolean(false)),
            [condition] => match self.unit.expr(condition).form {
                // A conversion to the parameter's type matters only if it drops bits.
                Form::Convert(inner)
                    if self.unit.ty(inner).width().is_some_and(|width| width.bits <= 32)
                        || self.unit.ty(inner).pointee().is_some() =>
                {
                    self.condition(inner)?
                }
                _ => self.condition(condition)?,
            },
            _ => return Err(Diagnostic::new(span, format!("`{name}` takes one condition"))),
        };
        let is_assertion = ASSERTS.contains(&name) || ERRORS.contains(&name);
        self.out.act(if is_assertion { Action::Assert(condition) } else { Action::Assume(condition) }, span);
        Ok(())
    }

    pub(super) fn result_type(&mut self, id: FunctionId, span: Span) -> Checked<&'a Type> {
        let ty = &self.unit.function(id).ty;
        let Some(signature) = ty.signature() else { return self.layout(ty, span).map(|_| ty) };
        if signature.is_variadic {
            return Err(Diagnostic::unsupported(span, "functions with a variable number of arguments"));
        }
        self.layout(&signature.result, span).map(|_| &signature.result)
    }

    /// `ty` is what the call was taken to give, which differs if no declaration came before it.
    fn invoke(&mut self, id: FunctionId, arguments: &[ExprRef], ty: &Type, span: Span) -> Checked<ExprId> {
        let (unit, result) = (self.unit, self.result_type(id, span)?);
        let (name, parameters) =
            (&unit.function(id).name, unit.function(id).definition.as_ref().map_or(&[][..], |its| &its.parameters));
        if arguments.len() != parameters.len() {
            return Err(Diagnostic::new(
                span,
                format!("`{name}` takes {}, not {}", counted(parameters.len(), "argument"), arguments.len()),
            ));
        }
        let mut operands = Vec::new();
        for (&argument, &parameter) in arguments.iter().zip(parameters) {
            self.operand(&mut operands, argument, &unit.object(parameter).ty)?;
        }
        let (received, value) = self.receiver(result, span)?;
        operands.extend(received);
        self.reached.insert(id);
        let callee = self.spelled(name);
        self.out.call(callee, operands, span);
        if result.is_void() { Ok(value) } else { self.converted(value, result, ty) }
    }

    /// The operand that takes the result of a call, and the call's value.
    fn receiver(&mut self, result: &Type, span: Span) -> Checked<(Option<ExprId>, ExprId)> {
        if result.is_void() {
            return Ok((None, self.number(0)));
        }
        let operand = if result.is_record() { self.spare(result, span)? } else { self.out.temporary(span).1 };
        Ok((Some(operand), operand))
    }

    fn invoke_through(&mut self, callee: ExprRef, arguments: &[ExprRef], ty: &Type, span: Span) -> Checked<ExprId> {
        let mut operands = vec![self.value(callee)?];
        for &argument in arguments {
            self.operand(&mut operands, argument, self.unit.ty(argument))?;
        }
        let (received, value) = self.receiver(ty, span)?;
        self.out.call_through(operands[0], operands[1..].iter().copied().chain(received).collect(), span);
        Ok(value)
    }

    /// Adds an argument, after those to its left.
    pub(super) fn operand(&mut self, operands: &mut Vec<ExprId>, argument: ExprRef, ty: &Type) -> Checked<()> {
        let (effects, value) = self.aside(|this| this.value(argument))?;
        self.out.sequence(operands, effects, self.unit.expr(argument).span);
        operands.push(self.converted(value, self.unit.ty(argument), ty)?);
        Ok(())
    }
}
