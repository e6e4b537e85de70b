//! Functions without a body. Those of the standard library do what it says, as far as that can be written.

use super::Lowerer;
use crate::arithmetic::{Comparison, Int, Operator};
use crate::support::closest;
use crate::syntax::c::exposure::{may_scan_string, scanned};
use crate::syntax::c::preprocess::is_standard_name;
use crate::syntax::c::tree::{ExprRef, Form, Function};
use crate::syntax::c::types::{INT, Type};
use crate::syntax::{Action, Checked, Diagnostic, ExprId, Handling, Jump, Node, Premise, Span, Statement};

const MEANT_TO_HAVE_NO_BODY: [&str; 3] = ["unknown", "nondet", "rand"];
const STOPS: [&str; 5] = ["exit", "abort", "_Exit", "_exit", "quick_exit"];
/// Their results come from outside the program, so a run may draw them.
const INPUTS: [&str; 9] = ["time", "clock", "feof", "ferror", "getpid", "system", "read", "fread", "fork"];

/// Each class of `<ctype.h>`: what glibc gives for a member, and the ranges of the members.
type Class = (&'static str, i64, &'static [(u8, u8)]);
const CLASSES: [Class; 12] = [
    ("isupper", 256, &[(b'A', b'Z')]),
    ("islower", 512, &[(b'a', b'z')]),
    ("isalpha", 1024, &[(b'A', b'Z'), (b'a', b'z')]),
    ("isdigit", 2048, &[(b'0', b'9')]),
    ("isxdigit", 4096, &[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')]),
    ("isspace", 8192, &[(9, 13), (32, 32)]),
    ("isprint", 16384, &[(32, 126)]),
    ("isgraph", 32768, &[(33, 126)]),
    ("isblank", 1, &[(9, 9), (32, 32)]),
    ("iscntrl", 2, &[(0, 31), (127, 127)]),
    ("ispunct", 4, &[(33, 47), (58, 64), (91, 96), (123, 126)]),
    ("isalnum", 8, &[(b'0', b'9'), (b'A', b'Z'), (b'a', b'z')]),
];

fn class(name: &str) -> Option<Class> {
    CLASSES.into_iter().find(|class| class.0 == name)
}

impl<'a> Lowerer<'a> {
    /// `stdin`, `stdout` or `stderr`, if it is one.
    pub(super) fn stream(&self, id: ExprRef) -> Option<&'a str> {
        let Form::Object(object) = self.unit.expr(self.unit.unconverted(id)).form else { return None };
        let object = self.unit.object(object);
        Some(&*object.name).filter(|name| ["stdin", "stdout", "stderr"].contains(name) && !object.is_defined)
    }

    pub(super) fn between(&mut self, low: i64, high: i64) -> ExprId {
        self.out.add(Node::Unknown(Some(low.into()), Some(high.into())))
    }

    pub(super) fn call_outside(
        &mut self,
        function: &Function,
        arguments: &[ExprRef],
        (ty, is_used): (&Type, bool),
        span: Span,
    ) -> Checked<ExprId> {
        let name = &*function.name;
        if let Some(reason) = function.ty.refusal() {
            return Err(reason.clone());
        } else if let Some(construct) = super::lending::refusal(name) {
            return Err(Diagnostic::unsupported(span, construct));
        } else if self.on_memory(name, arguments, is_used, span)? {
            return Ok(self.number(0));
        } else if let Some(result) = self.output(name, arguments, span)? {
            return Ok(result);
        } else if let Some(result) = self.parsing(name, arguments, ty, span)? {
            return Ok(result);
        } else if let Some(result) = self.standard(name, arguments, ty, span)? {
            return Ok(result);
        }
        let is_standard = is_standard_name(name);
        let is_read = |ty: &Type| ty.is_arithmetic() || ty.pointee().is_some_and(|pointee| pointee.is_const);
        let are_numbers = arguments.iter().all(|&its| self.unit.ty(its).is_arithmetic());
        if is_standard
            && ty.is_arithmetic()
            && arguments.len() <= 2
            && arguments.iter().all(|&its| is_read(self.unit.ty(its)))
            && (are_numbers || arguments.iter().any(|&its| self.leads_somewhere(its)))
            && !INPUTS.contains(&name)
        {
            let mut operands = Vec::new();
            arguments.iter().try_for_each(|&argument| self.operand(&mut operands, argument, self.unit.ty(argument)))?;
            for (&operand, &argument) in operands.iter().zip(arguments) {
                self.touch(operand, self.unit.ty(argument), span);
            }
            return Ok(self.opaque(name, &operands, ty));
        }
        let lent = self.lend(function, arguments, span)?;
        let known = self
            .unit
            .defined
            .iter()
            .map(|&id| &*self.unit.function(id).name)
            .take(100)
            .chain(["assert", "printf", "scanf"]);
        let is_declared = function.ty.signature().is_some_and(|signature| signature.parameters.is_some());
        if let Some(near) = closest(name, known).filter(|_| !is_declared && !is_standard && name.len() > 3) {
            self.out.note(span, &format!("`{name}` is not declared; is `{near}` meant?"));
        }
        if !is_standard && !MEANT_TO_HAVE_NO_BODY.iter().any(|word| name.contains(word)) {
            let effect = if lent.is_empty() { "assigns nothing" } else { "may change all that its arguments lead to" };
            self.out.note(span, &format!("a function without a body gives any value of its type, and {effect}"));
        }
        if STOPS.contains(&name) || function.never_returns {
            self.stop(span);
        } else {
            self.trust(Premise::Bodiless(name.to_owned()));
        }
        if !lent.is_empty() {
            self.trust(Premise::Borrowers);
        }
        if ty.is_record() || ty.pointee().is_some() {
            return if is_used { self.given_by(name, (arguments, &lent), ty, span) } else { Ok(self.number(0)) };
        }
        Ok(if is_standard && !INPUTS.contains(&name) { self.opaque(name, &[], ty) } else { self.unknown(ty) })
    }

    fn stop(&mut self, span: Span) {
        let never = self.out.add(Node::Boolean(false));
        self.out.act(Action::Assume(never), span);
    }

    /// If nothing calls `main`, to return from it ends the run.
    fn is_in_outermost_main(&self) -> bool {
        self.current.is_some_and(|id| &*self.unit.function(id).name == "main" && !self.unit.is_mentioned(id))
    }

    /// The result of a function whose meaning is known; `None` for any other.
    fn standard(&mut self, name: &str, arguments: &[ExprRef], ty: &Type, span: Span) -> Checked<Option<ExprId>> {
        let is_integer = |argument: ExprRef| self.unit.ty(argument).width().is_some();
        Ok(Some(match (name, arguments, ty.width()) {
            ("rand" | "random", [], Some(_)) => self.between(0, i32::MAX.into()),
            ("exit", _, _) if self.is_in_outermost_main() => {
                let result = self.current.map(|main| self.result_type(main, span)).transpose()?;
                let status = match arguments {
                    &[status] if result.is_some_and(|result| result.shape == self.unit.ty(status).shape) => {
                        Some(self.value(status)?)
                    }
                    _ => arguments.iter().try_for_each(|&argument| self.effect(argument)).map(|()| None)?,
                };
                self.out.emit(Statement::Jump(Jump::Return(status), span.into()));
                self.number(0)
            }
            ("getchar", [], Some(INT)) => self.between(-1, 255),
            ("getc" | "fgetc", &[stream], Some(INT)) => self.effect(stream).map(|()| self.between(-1, 255))?,
            ("scanf", [format, targets @ ..], _) => self.scan(name, *format, targets, span)?,
            ("fscanf" | "sscanf", [source, format, targets @ ..], _) => {
                self.effect(*source).and_then(|()| self.scan(name, *format, targets, span))?
            }
            ("strlen", &[text], Some(_)) if let Some(text) = self.string(text) => {
                self.number(text.iter().take_while(|&&code| code != 0).count() as i64)
            }
            ("abs" | "labs" | "llabs" | "imaxabs", &[argument], Some(width)) if is_integer(argument) => {
                let (value, zero) = (self.repeatable(argument, span)?, self.number(0));
                let is_negative = self.out.add(Node::Compare(Comparison::Less, value, zero));
                let negated = self.computed(Node::Negate(value), width);
                self.out.choice(is_negative, (Vec::new(), negated), (Vec::new(), value), span)
            }
            ("toupper" | "tolower", &[argument], Some(INT)) if is_integer(argument) => {
                self.trust(Premise::Characters);
                let (first, operator) =
                    if name == "toupper" { (b'a', Operator::Subtract) } else { (b'A', Operator::Add) };
                let value = self.repeatable(argument, span)?;
                let (changes, step) =
                    (self.is_between(value, i64::from(first), i64::from(first) + 25), self.number(32));
                let change = self.out.add(Node::Arithmetic(Operator::Multiply, step, changes));
                let changed = self.out.add(Node::Arithmetic(operator, value, change));
                // glibc takes a negative `char` for the byte that it is.
                let (is_negative, bytes) = (self.is_between(value, -128, -2), self.number(256));
                let shift = self.out.add(Node::Arithmetic(Operator::Multiply, bytes, is_negative));
                self.out.add(Node::Arithmetic(Operator::Add, changed, shift))
            }
            (_, &[argument], Some(INT))
                if is_integer(argument)
                    && let Some((_, member, ranges)) = class(name) =>
            {
                self.trust(Premise::CharacterClasses);
                // Without the header, gcc has an `isdigit` of its own.
                let member =
                    if name == "isdigit" && !self.files.iter().any(|file| file == "<ctype.h>") { 1 } else { member };
                let (is_member, member) = (self.is_among(argument, ranges, span)?, self.number(Int::from(member)));
                self.out.add(Node::Arithmetic(Operator::Multiply, member, is_member))
            }
            _ => return Ok(None),
        }))
    }

    /// A value that may be used several times.
    pub(super) fn repeatable(&mut self, id: ExprRef, span: Span) -> Checked<ExprId> {
        let value = self.value(id)?;
        let expr = self.out.ast.exprs.get(value);
        Ok(if expr.draws() || expr.parts().nth(16).is_some() { self.out.saved(value, span) } else { value })
    }

    fn is_among(&mut self, argument: ExprRef, ranges: &[(u8, u8)], span: Span) -> Checked<ExprId> {
        self.trust(Premise::Characters);
        let value = self.repeatable(argument, span)?;
        let tests: Vec<ExprId> =
            ranges.iter().map(|&(low, high)| self.is_between(value, i64::from(low), i64::from(high))).collect();
        Ok(tests
            .into_iter()
            .reduce(|left, right| self.out.add(Node::Logic { goes_on: false, left, right }))
            .unwrap_or(value))
    }

    /// For a call such as `isdigit(c)` as a condition: the comparisons, which narrow what is known of `c`.
    pub(super) fn character_class(&mut self, id: ExprRef) -> Checked<Option<ExprId>> {
        let Form::Call(callee, arguments) = &self.unit.expr(id).form else { return Ok(None) };
        let function = self.unit.function_named(*callee).map(|callee| self.unit.function(callee));
        match (function.filter(|its| its.definition.is_none()).and_then(|its| class(&its.name)), &arguments[..]) {
            (Some((.., ranges)), &[argument]) if self.unit.ty(argument).width().is_some() => {
                self.is_among(argument, ranges, self.unit.expr(id).span).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn scan(&mut self, name: &str, format: ExprRef, targets: &[ExprRef], span: Span) -> Checked<ExprId> {
        self.effect(format)?;
        for &target in targets {
            let (place, ty) = match (scanned(self.unit, format, target), self.unit.ty(target).pointee()) {
                (Some(lvalue), _) => (self.place(lvalue)?, self.unit.ty(lvalue)),
                (_, Some(ty)) if ty.is_arithmetic() && !may_scan_string(self.unit, format, ty) => {
                    (self.value(target).and_then(|address| self.at(address, ty, span))?, ty)
                }
                (_, Some(_)) => {
                    let pointer = self.value(target)?;
                    self.out.act(Action::Handle(Handling::Lend, pointer), span);
                    self.trust(Premise::Borrowers);
                    continue;
                }
                _ => {
                    let error = Diagnostic::new(self.unit.expr(target).span, "`scanf` needs the address of a variable");
                    return Err(error.hint("expected `&` before this"));
                }
            };
            let value = if name == "sscanf" { self.opaque(name, &[], ty) } else { self.unknown(ty) };
            self.store(place, value, span);
        }
        Ok(self.between(-1, targets.len() as i64))
    }
}
