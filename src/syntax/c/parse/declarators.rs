//! Declarators: the `*`, `[…]` and `(…)` round a name, which derive its type from that of the specifiers.

use std::rc::Rc;

use super::Parser;
use super::attributes::{Attributes, is_asm};
use super::scopes::{Symbol, is_identifier};
use super::specifiers::Specifiers;
use crate::syntax::c::tokens::Token;
use crate::syntax::c::tree::{ObjectId, Storage};
use crate::syntax::c::types::{INT, LONG, Length, Shape, Signature, Type};
use crate::syntax::{Checked, Diagnostic, Span};

/// How many types one may be derived through. The standard asks for 12.
const DEEPEST_TYPE: u16 = 256;

pub(super) struct Declarator<'a> {
    pub name: Option<&'a Token>,
    pub ty: Type,
    pub span: Span,
    /// If it declares a function.
    pub parameters: Vec<ObjectId>,
    pub attributes: Attributes,
}

enum Derivation {
    /// With its qualifiers.
    Pointer(Type),
    Array(Checked<Length>),
    Function {
        parameters: Vec<ObjectId>,
        has_prototype: bool,
        is_variadic: bool,
    },
}

impl<'a> Parser<'a> {
    /// As in a cast.
    pub(super) fn type_name(&mut self) -> Checked<Type> {
        let specifiers = self.specifiers()?;
        let declarator = self.declarator(&specifiers)?;
        declarator.name.map_or(Ok(declarator.ty), |name| Err(self.error(name, "expected a type without a name")))
    }

    /// It may lack a name.
    pub(super) fn declarator(&mut self, specifiers: &Specifiers) -> Checked<Declarator<'a>> {
        let (first, mut attributes, mut derivations) = (self.next, specifiers.attributes.clone(), Vec::new());
        let name = self.derivations(&mut derivations, &mut attributes)?;
        let (span, mut ty, mut own_parameters) = (self.since(first), specifiers.ty.clone(), Vec::new());
        for derivation in derivations.into_iter().rev() {
            if ty.depth >= DEEPEST_TYPE {
                return Err(Diagnostic::new(
                    span,
                    format!("this type is derived through more than {DEEPEST_TYPE} others"),
                ));
            }
            ty = match derivation {
                Derivation::Pointer(qualifiers) => ty.pointer().qualified_as(&qualifiers),
                Derivation::Array(length) => {
                    length.map_or_else(Type::from, |length| Shape::Array(Rc::new(ty), length).into())
                }
                Derivation::Function { parameters, has_prototype, is_variadic } => {
                    let types = parameters.iter().map(|&parameter| self.unit.object(parameter).ty.unqualified());
                    let signature = Signature {
                        result: ty.unqualified(),
                        parameters: has_prototype.then(|| types.collect()),
                        is_variadic,
                    };
                    own_parameters = parameters;
                    Shape::Function(Rc::new(signature)).into()
                }
            };
        }
        if is_asm(&self.peek().text) {
            // For a function it only names the code of a library.
            let refusal = self.assembly()?;
            attributes.refusal = attributes.refusal.or(ty.signature().is_none().then_some(refusal));
        }
        self.attributes(&mut attributes)?;
        if let Some(refusal) = attributes.refusal.clone().filter(|_| ty.signature().is_none()) {
            ty = refusal.into();
        }
        Ok(Declarator { name, ty, span, parameters: own_parameters, attributes })
    }

    /// Adds them from the name outward.
    fn derivations(&mut self, found: &mut Vec<Derivation>, attributes: &mut Attributes) -> Checked<Option<&'a Token>> {
        let mut pointers = Vec::new();
        self.attributes(attributes)?;
        while self.take("*") {
            let mut qualifiers = Type::from(INT);
            self.qualifiers(&mut qualifiers, attributes)?;
            pointers.push(Derivation::Pointer(qualifiers));
        }
        let mut name = None;
        if self.at("(") && !self.ahead(1).is(")") && !self.is_type_ahead(1) {
            self.advance();
            name = self.nested(|this| this.derivations(found, attributes))?;
            self.require(")")?;
        } else if is_identifier(self.peek()) {
            name = Some(self.advance());
        }
        loop {
            if !self.is_at_attribute() && self.take("[") {
                found.push(Derivation::Array(self.length()?));
            } else if self.take("(") {
                found.push(self.nested(|this| this.scoped(Parser::parameters))?);
            } else {
                found.extend(pointers.into_iter().rev());
                return Ok(name);
            }
        }
    }

    /// After `[`. The inner error is no mistake of syntax.
    fn length(&mut self) -> Checked<Checked<Length>> {
        self.qualifiers(&mut Type::from(INT), &mut Attributes::default())?;
        if self.at("]") || (self.at("*") && self.ahead(1).is("]")) {
            self.take("*");
            return self.require("]").map(|()| Ok(Length::Missing));
        }
        let value = self.assignment()?;
        self.require("]")?;
        let span = self.unit.expr(value).span;
        Ok(match self.constant(value) {
            Ok(count) => (count.to_i64().and_then(|count| u64::try_from(count).ok()).map(Length::Known))
                .ok_or_else(|| Diagnostic::new(span, format!("an array cannot have {count} elements"))),
            Err(reason) if self.scopes.len() == 1 || self.unit.ty(value).width().is_none() => Err(reason),
            Err(_) => Ok(Length::Variable(value, self.add_object("".into(), LONG.into(), span, Storage::Automatic))),
        })
    }

    /// After `(`.
    fn parameters(&mut self) -> Checked<Derivation> {
        let (mut parameters, mut is_variadic) = (Vec::new(), false);
        let is_list_of_names = is_identifier(self.peek()) && !self.is_type_ahead(0) && !self.is_at_unknown_type();
        let has_prototype = !self.at(")") && !is_list_of_names;
        while !self.take(")") {
            if self.take("...") {
                is_variadic = true;
            } else if !is_list_of_names && !self.is_type_ahead(0) && !is_identifier(self.peek()) {
                return Err(self.expected("a parameter"));
            } else {
                let (first, specifiers) = (self.next, self.specifiers()?);
                let Declarator { name, ty, .. } = self.declarator(&specifiers)?;
                if !(ty.is_void() && name.is_none()) {
                    let (text, span) =
                        name.map_or(("".into(), self.since(first)), |name| (Rc::clone(&name.text), name.site));
                    let parameter = self.add_object(Rc::clone(&text), adjusted(ty), span, Storage::Automatic);
                    self.bind(&text, Symbol::Object(parameter));
                    parameters.push(parameter);
                }
            }
            if !self.at(")") && (is_variadic || !self.take(",") || self.at(")")) {
                return Err(self.expected("`)` or another parameter"));
            }
        }
        Ok(Derivation::Function { parameters, has_prototype, is_variadic })
    }
}

/// A parameter that is declared as an array or a function is a pointer.
pub(super) fn adjusted(ty: Type) -> Type {
    if ty.element().is_some() || ty.signature().is_some() { ty.decayed() } else { ty }
}
