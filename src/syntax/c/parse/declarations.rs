//! Declarations of objects, types and functions, and which of them mean the same thing.

use std::rc::Rc;

use super::attributes::is_asm;
use super::declarators::{Declarator, adjusted};
use super::scopes::{Symbol, is_identifier};
use super::specifiers::{Class, Specifiers};
use super::{Current, Parser};
use crate::support::abridged;
use crate::syntax::c::tokens::Token;
use crate::syntax::c::tree::{
    Declare, Definition, Function, FunctionId, Object, ObjectId, Statement, StatementRef, Storage,
};
use crate::syntax::c::types::{Length, Shape, Type};
use crate::syntax::{Checked, Diagnostic, Span};

impl<'a> Parser<'a> {
    pub(super) fn add_object(&mut self, name: Rc<str>, ty: Type, span: Span, storage: Storage) -> ObjectId {
        self.unit.objects.push(Object {
            name,
            ty,
            span,
            storage,
            is_defined: storage != Storage::Linked,
            constant: None,
            is_used: false,
            is_read_unseen: false,
            last_assigned: None,
            outlives_its_scope: false,
        });
        ObjectId::new(self.unit.objects.len() - 1)
    }

    pub(super) fn outer_declaration(&mut self) -> Checked<StatementRef> {
        if is_asm(&self.peek().text) {
            return Err(self.assembly()?);
        } else if !self.is_at_declaration() && !self.at(";") && !is_identifier(self.peek()) {
            return Err(self.error(self.peek(), "expected a declaration or a function"));
        }
        self.declaration()
    }

    pub(super) fn is_at_declaration(&mut self) -> bool {
        let is_static_assertion =
            self.at("_Static_assert") || (self.at("static_assert") && self.declared("static_assert").is_none());
        let skipped = usize::from(self.at("__extension__"));
        is_static_assertion || ((self.is_type_ahead(skipped) || self.is_at_unknown_type()) && !self.ahead(1).is(":"))
    }

    /// Says whether there was one.
    pub(super) fn static_assertion(&mut self) -> Checked<bool> {
        if !(self.take("_Static_assert") || (self.ahead(1).is("(") && self.take("static_assert"))) {
            return Ok(false);
        }
        self.require("(")?;
        let claim = self.choice()?;
        if self.take(",") {
            self.choice()?;
        }
        self.require(")").and_then(|()| self.require(";"))?;
        if self.constant(claim).is_ok_and(|value| value.is_zero()) {
            self.errors.push(Diagnostic::new(self.unit.expr(claim).span, "this static assertion is false"));
        }
        Ok(true)
    }

    pub(super) fn declaration(&mut self) -> Checked<StatementRef> {
        let (first, mut declared) = (self.next, Vec::new());
        if !self.static_assertion()? {
            let specifiers = self.specifiers()?;
            while !self.take(";") {
                let (start, declarator) = (self.next, self.declarator(&specifiers)?);
                let name = declarator.name.ok_or_else(|| self.expected("a name"))?;
                if !declarator.ty.variable_lengths().is_empty() && declarator.ty != specifiers.ty {
                    declared.push(self.add_statement(Statement::Measure(declarator.ty.clone())));
                }
                self.has_alignments |= declarator.attributes.moves_members;
                if specifiers.class == Class::Typedef {
                    self.bind(&name.text, Symbol::Type(declarator.ty));
                } else if declarator.ty.signature().is_some() {
                    let function = self.declare_function(name, &declarator);
                    if self.at("{") || (self.scopes.len() == 1 && self.is_at_old_parameters(&declarator)) {
                        self.define_function(function, name, declarator)?;
                        break;
                    }
                } else {
                    declared.push(self.declare_object(name, declarator.ty, &specifiers, start)?);
                }
                if !self.at(";") && (!self.take(",") || self.at(";")) {
                    return Err(self.expected(if self.at(";") { "a name" } else { "`;`" }));
                }
            }
        }
        let whole = self.since(first);
        for id in &declared {
            if let Statement::Declare(declare) = &mut self.unit.statements[id.index()] {
                declare.whole = whole;
            }
        }
        Ok(self.add_statement(Statement::Several(declared)))
    }

    fn twice(&self, name: &Token, verb: &str) -> Diagnostic {
        self.error(name, format!("`{}` is {verb} twice", abridged(&name.text, 40)))
    }

    /// `start` is the first token of its declarator.
    fn declare_object(
        &mut self,
        name: &Token,
        mut ty: Type,
        specifiers: &Specifiers,
        start: usize,
    ) -> Checked<StatementRef> {
        let storage = match specifiers.class {
            _ if self.scopes.len() == 1 => Storage::Linked,
            Class::Extern => Storage::Linked,
            Class::Static => Storage::Static,
            _ => Storage::Automatic,
        };
        if specifiers.class != Class::Extern && !self.is_complete(&ty) {
            ty = self.error(name, format!("the type of `{}` is not complete", abridged(&name.text, 40))).into();
        }
        if storage != Storage::Linked
            && ty.refusal().is_none()
            && matches!(self.innermost().names.get(&name.text), Some(Symbol::Object(_)))
        {
            ty = self.twice(name, "declared").into();
        }
        let object = match self.linked.get(&name.text).filter(|_| storage == Storage::Linked) {
            Some(&Symbol::Object(known)) => known,
            _ => self.add_object(Rc::clone(&name.text), ty.clone(), name.site, storage),
        };
        if storage == Storage::Linked {
            self.linked.insert(Rc::clone(&name.text), Symbol::Object(object));
            // An array keeps the length that an earlier declaration gave it.
            if !matches!(ty.shape, Shape::Array(_, Length::Missing)) {
                self.unit.objects[object.index()].ty = ty;
            }
        } else if let Some(current) = self.current.as_mut().filter(|_| storage == Storage::Automatic) {
            current.jumps.declare(object, self.next);
        }
        self.bind(&name.text, Symbol::Object(object));
        let initialiser = if self.take("=") { Some(self.initialiser(object)?) } else { None };
        let constant =
            initialiser.as_ref().and_then(|its| its.items.first()).and_then(|item| self.unit.constant(item.value));
        let own = &mut self.unit.objects[object.index()];
        own.is_defined |= specifiers.class != Class::Extern || initialiser.is_some();
        if own.ty.is_const && !own.ty.is_volatile && own.ty.width().is_some() && constant.is_some() {
            own.constant = constant;
        }
        if storage != Storage::Linked && matches!(own.ty.shape, Shape::Array(_, Length::Missing)) {
            own.ty = Diagnostic::new(name.place, "this array has no size").into();
        }
        // What a standard header declares is no part of the program until it is used.
        if self.input.files[name.file as usize].starts_with('<') && name.file != 0 {
            return Ok(self.add_statement(Statement::Several(Vec::new())));
        }
        let span = self.since(start);
        Ok(self.add_statement(Statement::Declare(Declare { object, initialiser, span, whole: span })))
    }

    pub(super) fn function_called(&mut self, name: &Rc<str>, ty: Type) -> FunctionId {
        if let Some(&Symbol::Function(known)) = self.linked.get(name) {
            return known;
        }
        self.unit.functions.push(Function { name: Rc::clone(name), ty, definition: None, never_returns: false });
        let function = FunctionId::new(self.unit.functions.len() - 1);
        self.linked.insert(Rc::clone(name), Symbol::Function(function));
        function
    }

    fn declare_function(&mut self, name: &Token, declarator: &Declarator<'_>) -> FunctionId {
        let id = self.function_called(&name.text, declarator.ty.clone());
        let is_definition = self.at("{");
        let function = &mut self.unit.functions[id.index()];
        let has_prototype = |ty: &Type| ty.signature().is_some_and(|signature| signature.parameters.is_some());
        if let Some(refusal) = &declarator.attributes.refusal {
            function.ty = refusal.clone().into();
        } else if function.ty.refusal().is_none()
            && function.definition.is_none()
            && (is_definition || has_prototype(&declarator.ty) || !has_prototype(&function.ty))
        {
            function.ty = declarator.ty.clone();
        }
        function.never_returns |= declarator.attributes.never_returns;
        self.bind(&name.text, Symbol::Function(id));
        id
    }

    /// As in `int f(n) int n; { … }`.
    fn is_at_old_parameters(&mut self, declarator: &Declarator<'_>) -> bool {
        let has_prototype = declarator.ty.signature().is_some_and(|signature| signature.parameters.is_some());
        !has_prototype && !declarator.parameters.is_empty() && self.is_type_ahead(0)
    }

    fn old_parameters(&mut self, parameters: &[ObjectId]) -> Checked<()> {
        while !self.at("{") {
            let specifiers = self.specifiers()?;
            loop {
                let Declarator { name, ty, .. } = self.declarator(&specifiers)?;
                let is_named =
                    |parameter: &&ObjectId| name.is_some_and(|name| self.unit.object(**parameter).name == name.text);
                let parameter =
                    *parameters.iter().find(is_named).ok_or_else(|| self.expected("a parameter, or `{`"))?;
                self.unit.objects[parameter.index()].ty = adjusted(ty);
                if !self.take(",") {
                    break self.require(";")?;
                }
            }
        }
        Ok(())
    }

    fn define_function(&mut self, id: FunctionId, name: &Token, declarator: Declarator<'_>) -> Checked<()> {
        if self.current.is_some() {
            let error = self.error(name, "a function cannot be defined inside another").hint("is a `}` missing above?");
            return Err(self.give_up(error));
        } else if self.unit.function(id).definition.is_some() {
            self.errors.push(self.twice(name, "defined"));
        }
        self.old_parameters(&declarator.parameters)?;
        let result = declarator.ty.signature().map_or(Shape::Void.into(), |signature| signature.result.clone());
        self.current = Some(Current {
            name: Rc::clone(&name.text),
            result,
            mentions: Vec::new(),
            jumps: Default::default(),
            switches: Vec::new(),
        });
        let body = self.scoped(|this| {
            for &parameter in &declarator.parameters {
                let name = Rc::clone(&this.unit.object(parameter).name);
                this.bind(&name, Symbol::Object(parameter));
            }
            this.block()
        });
        let (current, body) = (self.current.take(), body?);
        let Some(Current { mentions, jumps, .. }) = current else { return Ok(()) };
        jumps.settle(&mut self.unit);
        let Declarator { parameters, span: head, .. } = declarator;
        let closing_brace = self.since(self.next - 1);
        self.unit.functions[id.index()].definition =
            Some(Definition { parameters, body, head, closing_brace, mentions });
        self.unit.defined.push(id);
        Ok(())
    }
}
