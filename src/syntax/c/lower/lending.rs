//! Functions without a body that take or give pointers. Such a function may change all that it can reach.

use super::Lowerer;
use super::layouts::are_alike;
use crate::arithmetic::Int;
use crate::syntax::c::preprocess::is_standard_name;
use crate::syntax::c::tree::{ExprRef, Form, Function};
use crate::syntax::c::types::{BOOL, CHAR, Shape, Type};
use crate::syntax::{
    Action, Checked, Declaration, Diagnostic, ExprId, Handling, Layout, Name, Node, Place, Pointer, Span,
};

const GIVE_THEIR_FIRST: [&str; 7] = ["strcpy", "strncpy", "strcat", "strncat", "memcpy", "memmove", "memset"];
const GIVE_IT_OR_NULL: [&str; 2] = ["fgets", "gets"];
const SEARCH_THEIR_FIRST: [&str; 5] = ["strchr", "strrchr", "strstr", "strpbrk", "memchr"];

/// What no model of one thread's calls and returns can describe.
pub(super) fn refusal(name: &str) -> Option<&'static str> {
    match name.trim_start_matches('_').trim_start_matches("sig") {
        "setjmp" | "longjmp" => Some("`setjmp` and `longjmp`"),
        "pthread_create" | "thrd_create" => Some("threads"),
        _ => None,
    }
}

impl Lowerer<'_> {
    /// Whether it is a pointer or a struct through which a function could reach the program's memory.
    pub(super) fn leads_somewhere(&self, argument: ExprRef) -> bool {
        let ty = self.unit.ty(argument);
        let is_opaque = |pointee: &Type| matches!(pointee.shape, Shape::Record(id) if self.unit.records[id.index()].members.is_none());
        (ty.is_record() || ty.pointee().is_some_and(|pointee| !is_opaque(pointee))) && !self.is_harmless(argument)
    }

    /// `memset(p, 0, sizeof *p)`, and the same for an array. Says whether the call is that.
    fn clear(&mut self, name: &str, arguments: &[ExprRef], span: Span) -> Checked<bool> {
        let ("memset", &[target, value, size], unit) = (name, arguments, self.unit) else { return Ok(false) };
        let source = unit.unconverted(target);
        let ty = unit.ty(source).pointee().unwrap_or(unit.ty(source));
        let bytes = ty.layout(&unit.records).map(|(bytes, _)| Int::from_i128(bytes.into()));
        let is_whole = (ty.is_record() || ty.element().is_some()) && bytes.is_some() && unit.constant(size) == bytes;
        if !is_whole || unit.constant(value) != Some(Int::ZERO) || matches!(unit.expr(source).form, Form::Text(_)) {
            return Ok(false);
        }
        let address = if unit.ty(source).pointee().is_some() { self.value(source)? } else { self.address(source)? };
        let (place, zero) = (self.at(address, ty, span)?, self.number(0));
        self.out.act(Action::Assign(place, zero), span);
        Ok(true)
    }

    fn refuse_hidden_effects(&mut self, name: &str, arguments: &[ExprRef], span: Span) -> Checked<()> {
        let unit = self.unit;
        let is_callback = |&argument: &ExprRef| {
            let ty = unit.ty(unit.unconverted(argument));
            ty.pointee().unwrap_or(ty).signature().is_some()
        };
        if let Some(callback) = arguments.iter().copied().find(is_callback) {
            let error = Diagnostic::unsupported(unit.expr(callback).span, "functions passed to one without a body");
            return Err(error.hint(format!("nothing says when `{name}` calls this, or with what")));
        }
        if let ("memcpy" | "memmove", &[_, source, _]) = (name, arguments) {
            let ty = unit.ty(unit.unconverted(source)).decayed();
            let copied = ty.pointee().map(|pointee| self.typed(pointee, span)).transpose()?.flatten();
            if copied.is_none_or(|copied| !copied.layout.pointers().is_empty()) {
                return Err(Diagnostic::unsupported(span, "copies by bytes of memory that may hold pointers"));
            }
        }
        Ok(())
    }

    /// Evaluates the arguments and lends those that may be written through. Gives the values of those that lead
    /// somewhere, each with its position.
    pub(super) fn lend(
        &mut self,
        function: &Function,
        arguments: &[ExprRef],
        span: Span,
    ) -> Checked<Vec<(usize, ExprId)>> {
        let (name, unit) = (&*function.name, self.unit);
        self.refuse_hidden_effects(name, arguments, span)?;
        let is_wanted = |this: &Self, position: usize| {
            this.leads_somewhere(arguments[position]) || (position == 0 && SEARCH_THEIR_FIRST.contains(&name))
        };
        let (mut positions, mut values) = (Vec::new(), Vec::new());
        for (position, &argument) in arguments.iter().enumerate() {
            if is_wanted(self, position) {
                self.operand(&mut values, argument, unit.ty(argument))?;
                positions.push(position);
            } else {
                let effects = crate::syntax::builder::Lowering::body_of(self, |this| this.effect(argument))?;
                self.out.sequence(&mut values, effects, span);
            }
        }
        let parameters = function.ty.signature().and_then(|its| its.parameters.as_deref());
        let is_only_read = |position: usize| match parameters.map(|parameters| parameters.get(position)) {
            _ if !is_standard_name(name) => false,
            Some(Some(ty)) => ty.pointee().is_some_and(|pointee| pointee.is_const),
            _ => name.ends_with("printf") && (position > 0 || name == "printf"),
        };
        // One that is loaded could be changed by lending another.
        let is_several = positions.iter().filter(|&&position| !is_only_read(position)).count() > 1;
        for (&position, value) in positions.iter().zip(&mut values) {
            let own = self.out.ast.exprs.get(*value);
            let is_loaded = own.parts().any(|part| part.pointer().is_some_and(Pointer::loads));
            if own.draws() || (is_several && !own.is_direct()) || (is_loaded && !is_only_read(position)) {
                *value = self.out.saved(*value, span);
            }
        }
        for (&position, &value) in positions.iter().zip(&values) {
            if name.starts_with("str") && is_standard_name(name) {
                self.touch(value, unit.ty(arguments[position]), span);
            }
            if is_only_read(position) {
                let read = self.opaque(name, &[value], &BOOL.into());
                self.out.saved(read, span);
            }
        }
        for (_, &value) in positions.iter().zip(&values).filter(|(position, _)| !is_only_read(**position)) {
            self.out.act(Action::Handle(Handling::Lend, value), span);
        }
        Ok(positions.into_iter().zip(values).collect())
    }

    fn somewhere_in(&mut self, array: ExprId, name: &str) -> ExprId {
        let distance = self.opaque(name, &[], &Shape::Void.into());
        self.pointer(Pointer::Offset(array, distance))
    }

    /// Reads the first character of a string, so that a null or dangling one is found.
    pub(super) fn touch(&mut self, string: ExprId, ty: &Type, span: Span) {
        let own = self.out.ast.exprs.get(string);
        if !own.is_direct()
            && !own.draws()
            && !matches!(own.node(), Node::Text(_))
            && ty.pointee().and_then(Type::width) == Some(CHAR)
        {
            let first = self.pointer(Pointer::Load(string));
            self.out.saved(first, span);
        }
    }

    /// `strtol` and its kin leave a pointer into their string, and `strtok` keeps one. `None` for any other function.
    pub(super) fn parsing(
        &mut self,
        name: &str,
        arguments: &[ExprRef],
        ty: &Type,
        span: Span,
    ) -> Checked<Option<ExprId>> {
        let is_string = |argument: &ExprRef| self.unit.ty(*argument).pointee().and_then(Type::width) == Some(CHAR);
        let (Some(kind), [string, second, others @ ..]) = (name.strip_prefix("strto"), arguments) else {
            return Ok(None);
        };
        let holder = match (kind, others) {
            ("k", []) if is_string(string) => None,
            ("k_r", [holder]) if is_string(string) => Some(*holder),
            _ if ty.is_arithmetic() && is_string(string) && !self.is_harmless(*second) => Some(*second),
            _ => return Ok(None),
        };
        let string = self.repeatable(*string, span)?;
        arguments[1..].iter().filter(|&&other| Some(other) != holder).try_for_each(|&other| self.effect(other))?;
        let place = match holder {
            Some(holder) => {
                self.repeatable(holder, span).map(|holder| Place::Element(self.pointer(Pointer::Load(holder))))?
            }
            None => Place::Variable(self.rest_of_string(span)),
        };
        let within = self.somewhere_in(string, name);
        if ty.is_arithmetic() {
            self.out.act(Action::Assign(place, within), span);
            return Ok(Some(self.opaque(name, &[string], ty)));
        }
        let rest = self.out.read(&place);
        if *self.out.ast.exprs.get(string).node() != Node::Nil {
            let is_given = self.is_not_null(string);
            let chosen = self.out.choice(is_given, (Vec::new(), string), (Vec::new(), rest), span);
            self.made_up();
            self.out.act(Action::Assign(place, chosen), span);
        }
        self.out.act(Action::Handle(Handling::Lend, rest), span);
        let (is_found, null) = (self.opaque(name, &[], &BOOL.into()), self.out.add(Node::Nil));
        let token = self.somewhere_in(rest, name);
        Ok(Some(self.out.choice(is_found, (Vec::new(), token), (Vec::new(), null), span)))
    }

    /// The hidden global in which `strtok` keeps its string.
    fn rest_of_string(&mut self, span: Span) -> Name {
        let name = self.out.fresh("strtok_string");
        if self.statics.0.iter().all(|own| own.name != name) {
            let layout = Some(Layout::Pointer.into());
            self.statics.0.push(Declaration { hidden: true, layout, ..Declaration::scalar(name, span) });
        }
        name
    }

    /// The calls that say exactly what happens to memory. Says whether this is one.
    pub(super) fn on_memory(&mut self, name: &str, arguments: &[ExprRef], is_used: bool, span: Span) -> Checked<bool> {
        if let ("free", &[pointer]) = (name, arguments)
            && self.unit.ty(pointer).pointee().is_some()
        {
            let pointer = self.value(pointer)?;
            self.out.act(Action::Handle(Handling::Free, pointer), span);
            return Ok(true);
        }
        if is_used { Ok(false) } else { self.clear(name, arguments, span) }
    }

    /// The pointer or the struct that such a function gives. `lent` is what [`Lowerer::lend`] gave.
    pub(super) fn given_by(
        &mut self,
        name: &str,
        (arguments, lent): (&[ExprRef], &[(usize, ExprId)]),
        ty: &Type,
        span: Span,
    ) -> Checked<ExprId> {
        if ty.is_record() {
            let result = self.spare(ty, span)?;
            self.out.act(Action::Handle(Handling::Lend, result), span);
            return Ok(result);
        }
        let is_alike = |&&(position, _): &&(usize, ExprId)| {
            let pointees = self.unit.ty(arguments[position]).pointee().zip(ty.pointee());
            pointees.is_some_and(|(given, wanted)| are_alike(given, wanted))
        };
        let Some(&(position, source)) = lent.iter().find(is_alike) else { return Ok(self.foreign(name)) };
        let (null, is_found) = (self.out.add(Node::Nil), self.opaque(name, &[], &BOOL.into()));
        let within = self.somewhere_in(source, name);
        let (found, otherwise) = match position {
            0 if GIVE_THEIR_FIRST.contains(&name) => return Ok(source),
            0 if GIVE_IT_OR_NULL.contains(&name) => (source, null),
            0 if SEARCH_THEIR_FIRST.contains(&name) => (within, null),
            _ => (within, self.foreign(name)),
        };
        Ok(self.out.choice(is_found, (Vec::new(), found), (Vec::new(), otherwise), span))
    }
}
