//! The words that begin a declaration: storage, qualifiers and a type, in any order. Structs and enumerations.

use std::rc::Rc;

use super::Parser;
use super::attributes::Attributes;
use super::scopes::{Symbol, is_identifier};
use crate::arithmetic::{Int, Width};
use crate::support::{abridged, closest};
use crate::syntax::c::tokens::Token;
use crate::syntax::c::types::{BOOL, INT, LONG, Member, Record, RecordId, SIZE, Shape, Type, UNSIGNED, layout_of};
use crate::syntax::{Checked, Diagnostic};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Plain,
    Typedef,
    Static,
    Extern,
}

pub(super) struct Specifiers {
    pub ty: Type,
    pub class: Class,
    pub attributes: Attributes,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Word {
    Class(Class),
    Const,
    Volatile,
    /// It makes no difference to one thread's values.
    Ignored,
    /// A part of an arithmetic type's name, or `void`.
    Basic,
    Other,
}

fn word(text: &str) -> Option<Word> {
    Some(match text {
        "typedef" => Word::Class(Class::Typedef),
        "static" => Word::Class(Class::Static),
        "extern" => Word::Class(Class::Extern),
        "const" | "__const" | "__const__" => Word::Const,
        "volatile" | "__volatile" | "__volatile__" => Word::Volatile,
        "auto" | "register" | "inline" | "__inline" | "__inline__" | "restrict" | "__restrict" | "__restrict__" => {
            Word::Ignored
        }
        "_Thread_local" | "__thread" => Word::Ignored,
        "void" | "char" | "short" | "int" | "long" | "signed" | "__signed" | "__signed__" | "unsigned" | "_Bool" => {
            Word::Basic
        }
        "float" | "double" | "__int128" | "_Complex" | "__complex__" | "__builtin_va_list" => Word::Basic,
        "_Float32" | "_Float64" | "_Float128" | "_Float32x" | "_Float64x" | "__float128" => Word::Basic,
        "struct" | "union" | "enum" | "typeof" | "__typeof" | "__typeof__" | "_Atomic" | "_Alignas" | "_Noreturn" => {
            Word::Other
        }
        "__attribute__" | "__attribute" => Word::Other,
        _ => return None,
    })
}

pub(super) fn is_specifier(text: &str) -> bool {
    word(text).is_some()
}

impl<'a> Parser<'a> {
    /// Whether a type begins so many tokens ahead.
    pub(super) fn is_type_ahead(&mut self, distance: usize) -> bool {
        let token = self.ahead(distance);
        is_specifier(&token.text) || self.names_type(token)
    }

    /// Whether an undeclared name stands where only a type can, as in `node x` and `node *x = …`.
    pub(super) fn is_at_unknown_type(&mut self) -> bool {
        if !is_identifier(self.peek()) || self.declared(&self.peek().text).is_some() {
            return false;
        }
        let stars = (1..8).take_while(|&distance| self.ahead(distance).is("*")).count();
        let (name, after) = (self.ahead(stars + 1), self.ahead(stars + 2));
        let is_declarator = ["=", ";", ",", ")", "(", "["].contains(&&*after.text) || name.is(")");
        (is_identifier(name) && (stars == 0 || is_declarator)) || (stars > 0 && name.is(")"))
    }

    /// Adds any that come next to a type.
    pub(super) fn qualifiers(&mut self, ty: &mut Type, attributes: &mut Attributes) -> Checked<()> {
        loop {
            self.attributes(attributes)?;
            match word(&self.peek().text) {
                Some(Word::Const) => ty.is_const = true,
                Some(Word::Volatile) => ty.is_volatile = true,
                Some(Word::Ignored | Word::Class(Class::Static)) => {}
                _ if self.at("_Atomic") => {}
                _ => return Ok(()),
            }
            self.advance();
        }
    }

    /// Without a type, it is `int`, as gcc has it.
    pub(super) fn specifiers(&mut self) -> Checked<Specifiers> {
        let (mut class, mut attributes, mut qualifiers) = (Class::Plain, Attributes::default(), Type::from(INT));
        let (mut basic, mut named): (Vec<&Token>, Option<Type>) = (Vec::new(), None);
        loop {
            self.attributes(&mut attributes)?;
            let (token, has_type) = (self.peek(), named.is_some() || !basic.is_empty());
            match (word(&token.text), &*token.text) {
                (Some(Word::Class(own)), _) if class == Class::Plain => class = own,
                (Some(Word::Class(_)), _) => {
                    return Err(self.error(token, "a declaration has one storage class at most"));
                }
                (Some(Word::Const), _) => qualifiers.is_const = true,
                (Some(Word::Volatile), _) => qualifiers.is_volatile = true,
                (Some(Word::Ignored), _) | (_, "__extension__") => {}
                (Some(Word::Basic), _) if named.is_none() => basic.push(token),
                (_, "_Noreturn") => attributes.never_returns = true,
                (_, "_Atomic") if !self.ahead(1).is("(") => {}
                (_, "_Alignas") => {
                    self.advance();
                    attributes.moves_members = true;
                    self.skip_brackets()?;
                    continue;
                }
                (Some(_), _) if has_type => return Err(self.expected("`;` or a name")),
                (Some(_), _) => {
                    named = Some(self.nested(Parser::built_type)?);
                    continue;
                }
                _ if has_type => break,
                _ if self.names_type(token)
                    && let Some(Symbol::Type(ty)) = self.meaning(&token.text) =>
                {
                    named = Some(ty)
                }
                _ if self.is_at_unknown_type() => {
                    let error = self.error(token, format!("the type `{}` is not known", abridged(&token.text, 40)));
                    let near =
                        closest(&token.text, ["int", "char", "long", "void", "float", "double", "unsigned", "return"]);
                    named = Some(near.map_or(error.clone(), |near| error.hint(format!("is `{near}` meant?"))).into());
                }
                _ => break,
            }
            self.advance();
        }
        let ty = named.map_or_else(|| self.basic_type(&basic), Ok)?;
        Ok(Specifiers { ty: ty.qualified_as(&qualifiers), class, attributes })
    }

    fn basic_type(&self, words: &[&Token]) -> Checked<Type> {
        let is_sign = |word: &&str| word.trim_matches('_').ends_with("signed");
        let (signs, mut rest): (Vec<&str>, Vec<&str>) = words.iter().map(|word| &*word.text).partition(is_sign);
        rest.sort_unstable();
        let integer = |bits: u8| Ok(Width { bits, signed: signs != ["unsigned"] }.into());
        let refused = |what: &str| Ok(Diagnostic::unsupported(words[0].place, what).into());
        match (&rest[..], signs.len()) {
            ([] | ["int"], 0 | 1) => integer(32),
            (["char"], 0 | 1) => integer(8),
            (["short"] | ["int", "short"], 0 | 1) => integer(16),
            (["long"] | ["int", "long"] | ["long", "long"] | ["int", "long", "long"], 0 | 1) => integer(64),
            (["__int128"], 0 | 1) => integer(128),
            (["_Bool"], 0) => Ok(BOOL.into()),
            (["void"], 0) => Ok(Shape::Void.into()),
            (["float" | "_Float32"], 0) => Ok(Shape::Real(4).into()),
            (["double" | "_Float64" | "_Float32x"], 0) => Ok(Shape::Real(8).into()),
            (["double", "long"] | ["_Float128" | "_Float64x" | "__float128"], 0) => Ok(Shape::Real(16).into()),
            (["__builtin_va_list"], 0) => refused("functions with a variable number of arguments"),
            _ if rest.contains(&"_Complex") || rest.contains(&"__complex__") => refused("complex numbers"),
            _ => Err(self.error(words[words.len() - 1], "these words make no type")),
        }
    }

    /// A struct, a union, an enumeration, or the type in the brackets of `typeof` or `_Atomic`.
    fn built_type(&mut self) -> Checked<Type> {
        let keyword = self.advance();
        if !["struct", "union", "enum"].contains(&&*keyword.text) {
            self.require("(")?;
            let ty = if self.is_type_ahead(0) {
                self.type_name()?
            } else {
                self.expression().map(|value| self.unit.ty(value).clone())?
            };
            return self.require(")").map(|()| ty);
        }
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let tag = if self.at("{") { None } else { Some(self.name()?) };
        // A body, or a declaration of the tag alone, makes a new type in this scope.
        let scopes = if self.at("{") || self.at(";") { 1 } else { usize::MAX };
        let known = tag
            .and_then(|tag| self.scopes.iter().rev().take(scopes).find_map(|scope| scope.tags.get(&tag.text)))
            .cloned();
        let is_new = known.is_none();
        let mut ty = match known {
            Some(known) => known,
            None if keyword.is("enum") => UNSIGNED.into(),
            None => {
                self.unit.records.push(Record { is_union: keyword.is("union"), ..Record::default() });
                Shape::Record(RecordId::new(self.unit.records.len() - 1)).into()
            }
        };
        let remember = |this: &mut Self, ty: &Type| {
            this.innermost().tags.extend(tag.map(|tag| (Rc::clone(&tag.text), ty.clone())))
        };
        if is_new {
            remember(self, &ty);
        }
        if self.take("{") {
            match ty.shape {
                Shape::Record(id) if !keyword.is("enum") && self.unit.records[id.index()].members.is_none() => {
                    self.members(id, &mut attributes)?;
                }
                Shape::Integer(_) if keyword.is("enum") => ty = self.enumerators(&mut attributes)?,
                _ => return Err(self.error(tag.unwrap_or(keyword), "this tag is defined twice")),
            }
            ty = attributes.refusal.map_or(ty, Type::from);
            remember(self, &ty);
        }
        Ok(ty)
    }

    /// After `{`.
    fn members(&mut self, id: RecordId, attributes: &mut Attributes) -> Checked<()> {
        let (mut members, mut is_regular) =
            (Vec::new(), !self.has_alignments && self.input.packed_from.is_none_or(|from| self.next < from));
        while !self.take("}") {
            if self.take(";") || self.static_assertion()? {
                continue;
            } else if !self.is_type_ahead(0) && !self.is_at_unknown_type() && !self.at("__extension__") {
                return Err(self.expected("a member, or `}`"));
            }
            let specifiers = self.specifiers()?;
            loop {
                let declarator = self.declarator(&specifiers)?;
                let mut ty = declarator.ty;
                if self.at(":") {
                    ty = Diagnostic::unsupported(self.advance().place, "bit-fields").into();
                    self.choice().and_then(|_| self.skip_attributes())?;
                } else if ty.refusal().is_none() && !self.is_complete(&ty) {
                    ty =
                        self.error(declarator.name.unwrap_or(self.peek()), "this member's type is not complete").into();
                }
                is_regular &= !declarator.attributes.moves_members;
                if declarator.name.is_some() || matches!(ty.shape, Shape::Record(_) | Shape::Unknown(_)) {
                    members.push(Member { name: declarator.name.map(|name| Rc::clone(&name.text)), ty });
                }
                if !self.take(",") {
                    break;
                }
            }
            if !self.at("}") {
                self.require(";")?;
            }
        }
        self.attributes(attributes)?;
        let layout = layout_of(&members, self.unit.records[id.index()].is_union, &self.unit.records);
        let record = &mut self.unit.records[id.index()];
        (record.members, record.layout) =
            (Some(members.into()), layout.filter(|_| is_regular && !attributes.moves_members));
        Ok(())
    }

    /// Whether it is no struct that is still to be defined, nor an array of one.
    pub(super) fn is_complete(&self, ty: &Type) -> bool {
        match &ty.shape {
            Shape::Record(id) => self.unit.records[id.index()].members.is_some(),
            Shape::Array(element, _) => self.is_complete(element),
            Shape::Void | Shape::Function(_) => false,
            _ => true,
        }
    }

    /// After `{`. As in gcc, the type is unsigned unless a value is negative.
    fn enumerators(&mut self, attributes: &mut Attributes) -> Checked<Type> {
        let (mut next, mut declared): (Checked<Int>, Vec<(&'a Token, Int)>) = (Ok(Int::ZERO), Vec::new());
        let holding = |widths: &[Width], values: &[(&Token, Int)]| {
            widths
                .iter()
                .copied()
                .find(|width| values.iter().all(|(_, value)| width.wrap(value) == *value))
                .unwrap_or(SIZE)
        };
        while !self.take("}") {
            let name = self.name()?;
            self.skip_attributes()?;
            if self.take("=") {
                let value = self.choice()?;
                next = self.constant(value);
            }
            let symbol = match &next {
                Ok(value) => {
                    declared.push((name, value.clone()));
                    Symbol::Constant(
                        value.clone(),
                        holding(&[INT, UNSIGNED, LONG], &declared[declared.len() - 1..]).into(),
                    )
                }
                Err(reason) => Symbol::Constant(Int::ZERO, attributes.refusal.insert(reason.clone()).clone().into()),
            };
            self.bind(&name.text, symbol);
            next = next.map(|value| &value + &Int::ONE);
            if !self.take(",") && !self.at("}") {
                return Err(self.expected("`,` or `}`"));
            }
        }
        self.attributes(attributes)?;
        let width = holding(&[UNSIGNED, INT, SIZE, LONG], &declared);
        for (name, value) in declared.into_iter().filter(|(_, value)| INT.wrap(value) != *value) {
            self.bind(&name.text, Symbol::Constant(value, width.into()));
        }
        let packed =
            attributes.moves_members.then(|| Diagnostic::unsupported(self.peek().place, "packed enumerations"));
        Ok(packed.map_or(width.into(), Type::from))
    }
}
