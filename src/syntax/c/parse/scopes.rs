//! What each name means at the place that is being read.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Parser;
use crate::arithmetic::Int;
use crate::syntax::Checked;
use crate::syntax::c::preprocess::{after_standard_headers, is_standard_name};
use crate::syntax::c::tokens::{Kind, Token};
use crate::syntax::c::tree::{FunctionId, ObjectId};
use crate::syntax::c::types::{self, Type};

#[derive(Clone)]
pub(super) enum Symbol {
    Object(ObjectId),
    Function(FunctionId),
    Constant(Int, Type),
    Type(Type),
}

#[derive(Default)]
pub(super) struct Scope {
    pub names: FxHashMap<Rc<str>, Symbol>,
    /// Of structs, unions and enumerations.
    pub tags: FxHashMap<Rc<str>, Type>,
}

pub(super) fn is_identifier(token: &Token) -> bool {
    let is_statement = matches!(
        &*token.text,
        "if" | "else"
            | "while"
            | "do"
            | "for"
            | "switch"
            | "case"
            | "default"
            | "goto"
            | "break"
            | "continue"
            | "return"
    );
    token.kind == Kind::Name && !is_statement && !token.is("sizeof") && !super::specifiers::is_specifier(&token.text)
}

impl Parser<'_> {
    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.scopes.push(Scope::default());
        let result = read(self);
        self.scopes.pop();
        result
    }

    pub(super) fn innermost(&mut self) -> &mut Scope {
        let last = self.scopes.len() - 1;
        &mut self.scopes[last]
    }

    pub(super) fn bind(&mut self, name: &Rc<str>, symbol: Symbol) {
        self.innermost().names.insert(Rc::clone(name), symbol);
    }

    pub(super) fn declared(&self, name: &str) -> Option<&Symbol> {
        self.scopes.iter().rev().filter(|scope| !scope.names.is_empty()).find_map(|scope| scope.names.get(name))
    }

    /// What the file declares a name to be, or else what a standard header would.
    pub(super) fn meaning(&mut self, name: &Rc<str>) -> Option<Symbol> {
        if let Some(symbol) = self.declared(name) {
            return Some(symbol.clone());
        } else if let Some(width) = types::named(name) {
            return Some(Symbol::Type(width.into()));
        } else if !is_standard_name(name) || crate::syntax::c::is_built_in(name) {
            return None;
        }
        if !self.standard.as_ref().is_some_and(|standard| standard.names.contains_key(name)) {
            self.read_standard_headers(name);
        }
        self.standard.as_ref()?.names.get(name).cloned()
    }

    /// Adds what they declare, and the value of `wanted` if it is a macro of theirs.
    fn read_standard_headers(&mut self, wanted: &Rc<str>) {
        let Ok(input) = after_standard_headers(&format!("#ifdef {wanted}\nreturn {wanted}\n#endif")) else { return };
        let mut headers = Parser::new(&input, std::mem::take(&mut self.unit), self.control);
        let (end, globals) = (input.tokens.iter().position(|token| token.is("return")), headers.unit.globals.len());
        match self.standard.take() {
            Some(known) => (headers.scopes[0], headers.next) = (known, end.unwrap_or(input.tokens.len() - 1)),
            None => {
                while headers.peek().kind != Kind::End && !headers.at("return") && headers.outer_declaration().is_ok() {
                }
            }
        }
        headers.unit.globals.truncate(globals);
        // A mistake in this would otherwise come back here.
        if headers.take("return")
            && !headers.at(wanted)
            && let Ok(value) = headers.expression()
        {
            let number = headers.unit.constant(headers.unit.unconverted(value));
            if let Some(number) = headers.unit.constant(value).or(number) {
                let ty = headers.unit.ty(value).clone();
                headers.bind(wanted, Symbol::Constant(number, ty));
            }
        }
        (self.unit, self.standard) = (headers.unit, headers.scopes.pop());
    }

    /// Whether a token is a type's name.
    pub(super) fn names_type(&mut self, token: &Token) -> bool {
        let may_be_type = self.declared(&token.text).is_some()
            || types::named(&token.text).is_some()
            || token.text.ends_with("_t")
            || matches!(&*token.text, "FILE" | "va_list" | "jmp_buf");
        token.kind == Kind::Name && may_be_type && matches!(self.meaning(&token.text), Some(Symbol::Type(_)))
    }
}
