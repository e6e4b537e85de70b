//! The syntax of expressions. `typing` gives each its type.

use std::rc::Rc;

use super::Parser;
use super::scopes::{Symbol, is_identifier};
use crate::arithmetic::Int;
use crate::support::{abridged, closest};
use crate::syntax::c::literals;
use crate::syntax::c::tokens::{Kind, Token};
use crate::syntax::c::tree::{Declare, ExprRef, Form, Statement, Storage};
use crate::syntax::c::types::{CHAR, INT, Length, SIZE, Shape, Signature, Type};
use crate::syntax::tree::DEEPEST;
use crate::syntax::{Checked, Diagnostic, Span};

/// How tightly a binary operator binds; 0 for any other token.
pub(in crate::syntax::c) fn binding_level(token: &str) -> u8 {
    match token {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" => 6,
        "<" | "<=" | ">" | ">=" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        _ => 0,
    }
}

impl Parser<'_> {
    /// Chains count as nesting, since they make the tree as deep.
    fn shallow(&mut self, expr: ExprRef) -> Checked<ExprRef> {
        if self.depth + self.unit.expr(expr).depth as usize > DEEPEST { Err(self.too_deep()) } else { Ok(expr) }
    }

    pub(super) fn expression(&mut self) -> Checked<ExprRef> {
        let (first, mut left) = (self.next, self.assignment()?);
        while self.take(",") {
            let right = self.assignment()?;
            let right = self.decayed(right);
            left = self.add(Form::Comma(left, right), self.unit.ty(right).unqualified(), self.since(first));
            self.shallow(left)?;
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Checked<ExprRef> {
        let (first, target) = (self.next, self.choice()?);
        let symbol = self.peek().text.strip_suffix('=').filter(|_| self.peek().kind == Kind::Mark);
        let Some(symbol) = symbol else { return Ok(target) };
        self.advance();
        let value = self.nested(Parser::assignment)?;
        Ok(self.assigned(target, symbol, value, false, self.since(first)))
    }

    pub(super) fn choice(&mut self) -> Checked<ExprRef> {
        let (first, condition) = (self.next, self.binary(1)?);
        if !self.take("?") {
            return Ok(condition);
        }
        let then = match self.at(":") {
            true => self.invalid(Diagnostic::unsupported(self.since(first), "choices without a middle operand")),
            false => self.nested(Parser::expression)?,
        };
        self.require(":")?;
        let otherwise = self.nested(Parser::choice)?;
        Ok(self.chosen(condition, then, otherwise, self.since(first)))
    }

    fn binary(&mut self, least: u8) -> Checked<ExprRef> {
        let (first, mut left) = (self.next, self.unary()?);
        while binding_level(&self.peek().text) >= least {
            let symbol = &self.advance().text;
            let right = self.binary(binding_level(symbol) + 1)?;
            left = self.operation(symbol, left, right, self.since(first));
            self.shallow(left)?;
        }
        Ok(left)
    }

    fn is_at_bracketed_type(&mut self) -> bool {
        let is_unknown = is_identifier(self.ahead(1)) && self.ahead(2).is("*") && self.ahead(3).is(")");
        self.at("(") && (self.is_type_ahead(1) || is_unknown)
    }

    fn bracketed_type(&mut self) -> Checked<Type> {
        self.require("(")?;
        let ty = self.nested(Parser::type_name)?;
        self.require(")").map(|()| ty)
    }

    fn unary(&mut self) -> Checked<ExprRef> {
        let (first, token) = (self.next, self.peek());
        match &*token.text {
            "+" | "-" | "~" | "!" | "*" | "&" | "++" | "--" | "&&" | "__extension__" => {
                self.advance();
                let operand = self.nested(Parser::unary)?;
                Ok(self.prefixed(&token.text, operand, self.since(first)))
            }
            "sizeof" | "_Alignof" | "__alignof__" | "__alignof" => {
                self.advance();
                let inner = self.next;
                let ty = match self.is_at_bracketed_type().then(|| self.bracketed_type()).transpose()? {
                    Some(ty) if !self.at("{") => ty,
                    Some(ty) => self.compound_literal(ty, inner).map(|value| self.unit.ty(value).clone())?,
                    None => self.nested(Parser::unary).map(|value| self.unit.ty(value).clone())?,
                };
                let is_measured = self.tokens[inner].is("(")
                    && ty.variable_lengths().iter().any(|its| self.unit.expr(its.0).span.start > token.site.start);
                Ok(self.measured(&ty, token.is("sizeof"), is_measured, self.since(first)))
            }
            "(" if self.is_at_bracketed_type() => {
                let ty = self.bracketed_type()?;
                if self.at("{") {
                    return self.compound_literal(ty, first);
                }
                let operand = self.nested(Parser::unary)?;
                Ok(self.cast(operand, &ty, self.since(first)))
            }
            _ => self.primary().and_then(|primary| self.postfixes(primary, first)),
        }
    }

    /// At the `{` of `(type) { … }`.
    fn compound_literal(&mut self, ty: Type, first: usize) -> Checked<ExprRef> {
        let storage = if self.current.is_some() { Storage::Automatic } else { Storage::Static };
        let object = self.add_object("".into(), ty, self.since(first), storage);
        let (initialiser, span) = (Some(self.nested(|this| this.initialiser(object))?), self.since(first));
        let declare = self.add_statement(Statement::Declare(Declare { object, initialiser, span, whole: span }));
        let literal = self.add(Form::Literal(declare, object), self.unit.object(object).ty.clone(), span);
        self.postfixes(literal, first)
    }

    fn postfixes(&mut self, mut value: ExprRef, first: usize) -> Checked<ExprRef> {
        while matches!(&*self.peek().text, "[" | "(" | "." | "->" | "++" | "--") {
            let token = self.advance();
            value = match &*token.text {
                "[" => {
                    let index = self.nested(Parser::expression)?;
                    self.require("]")?;
                    self.indexed(value, index, self.since(first))
                }
                "(" => {
                    let arguments = self.nested(Parser::arguments)?;
                    self.called(value, arguments, self.since(first))
                }
                "." | "->" => {
                    let name = self.name()?;
                    let whole = if token.is("->") { self.prefixed("*", value, self.since(first)) } else { value };
                    self.member(whole, name, self.since(first))
                }
                symbol => self.stepped(value, symbol, true, self.since(first)),
            };
            self.shallow(value)?;
        }
        Ok(value)
    }

    /// After `(`.
    fn arguments(&mut self) -> Checked<Vec<ExprRef>> {
        let mut arguments = Vec::new();
        while !self.take(")") {
            if !arguments.is_empty() && !self.take(",") {
                return Err(self.expected("`,` or `)`"));
            }
            arguments.push(self.assignment()?);
        }
        Ok(arguments)
    }

    fn primary(&mut self) -> Checked<ExprRef> {
        let (first, token) = (self.next, self.peek());
        if !(matches!(token.kind, Kind::Number | Kind::Character | Kind::Text) || token.is("(") || is_identifier(token))
        {
            return Err(self.expected("an expression"));
        }
        self.advance();
        let literal = match token.kind {
            Kind::Number if let Some(bytes) = literals::real(&token.text) => {
                return Ok(self.add(Form::Real(Rc::clone(&token.text)), Shape::Real(bytes).into(), token.site));
            }
            Kind::Number => literals::integer(&token.text).ok_or("this is no number of any C type"),
            Kind::Character => literals::character(&token.text).ok_or("there is no character between these quotes"),
            Kind::Text => return Ok(self.strings(first)),
            Kind::Name => return self.named(token, first),
            _ => {
                let inner =
                    self.nested(|this| if this.at("{") { this.statements(first) } else { this.expression() })?;
                return self.require(")").map(|()| inner);
            }
        };
        let (number, width) = literal.map_err(|message| self.error(token, message))?;
        Ok(self.add(Form::Integer(number), width.into(), token.site))
    }

    /// Strings that stand side by side are one.
    fn strings(&mut self, first: usize) -> ExprRef {
        while self.peek().kind == Kind::Text {
            self.advance();
        }
        let pieces = &self.tokens[first..self.next];
        let width =
            pieces.iter().map(|piece| literals::element_type(&piece.text)).find(|its| *its != CHAR).unwrap_or(CHAR);
        let elements = pieces.iter().flat_map(|piece| literals::elements(&piece.text, width)).collect();
        self.text(elements, width.into(), self.since(first))
    }

    fn text(&mut self, elements: Rc<[u32]>, element: Type, span: Span) -> ExprRef {
        let ty = Shape::Array(Rc::new(element), Length::Known(elements.len() as u64 + 1)).into();
        self.add(Form::Text(elements), ty, span)
    }

    /// At the `{` of `({ … })`.
    fn statements(&mut self, first: usize) -> Checked<ExprRef> {
        if self.current.is_none() {
            return Err(self.expected("an expression"));
        }
        let (block, mut value) = (self.block()?, None);
        if let Statement::Block(inner) = self.unit.statement(block)
            && let Some(&last) = inner.last()
            && let Statement::Expression(last_value) = *self.unit.statement(last)
        {
            self.unit.statements[last.index()] = Statement::Several(Vec::new());
            value = Some(self.decayed(last_value));
        }
        let ty = value.map_or(Shape::Void.into(), |value| self.unit.ty(value).unqualified());
        Ok(self.add(Form::Statements(block, value), ty, self.since(first)))
    }

    fn named(&mut self, token: &Token, first: usize) -> Checked<ExprRef> {
        let (name, span) = (&token.text, token.site);
        let symbol = match (self.meaning(name), &**name) {
            (Some(symbol), _) => symbol,
            (_, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                let letters = self.current.iter().flat_map(|current| current.name.bytes()).map(u32::from).collect();
                return Ok(self.text(letters, CHAR.into(), span));
            }
            (_, "_Generic") => return self.nested(|this| this.generic(first)),
            (_, "__builtin_expect") if self.take("(") => {
                let value = self.nested(Parser::arguments)?.first().copied();
                return value.ok_or_else(|| self.error(token, "expected two arguments"));
            }
            (_, "__builtin_va_arg" | "__builtin_offsetof" | "__builtin_types_compatible_p") => {
                self.skip_brackets()?;
                return Ok(
                    self.invalid(self.error(token, format!("`{}` is not supported", &name["__builtin_".len()..])))
                );
            }
            // An undeclared function gives an `int`, unless its name says otherwise.
            _ if self.at("(") => {
                let by_name = name.strip_prefix("__VERIFIER_nondet_").and_then(crate::syntax::c::types::named);
                let signature =
                    Signature { result: by_name.unwrap_or(INT).into(), parameters: None, is_variadic: false };
                Symbol::Function(self.function_called(name, Shape::Function(Rc::new(signature)).into()))
            }
            _ => return Ok(self.undeclared(token)),
        };
        Ok(match symbol {
            Symbol::Object(object) => {
                self.unit.objects[object.index()].is_used = true;
                self.add(Form::Object(object), self.unit.object(object).ty.clone(), span)
            }
            Symbol::Function(function) => {
                // The file may go on to define what was taken for the library's.
                let ty = self.unit.function(function).ty.clone();
                let function = self.function_called(name, ty.clone());
                self.current.iter_mut().for_each(|current| current.mentions.push(function));
                self.add(Form::Function(function), ty, span)
            }
            Symbol::Constant(number, ty) if ty.pointee().is_some() => {
                let zero = self.add(Form::Integer(number), INT.into(), span);
                self.cast(zero, &ty, span)
            }
            Symbol::Constant(number, ty) => self.add(Form::Integer(number), ty, span),
            Symbol::Type(_) => return Err(self.error(token, format!("expected a value, but `{name}` is a type"))),
        })
    }

    fn undeclared(&mut self, token: &Token) -> ExprRef {
        let mut error = self.error(token, format!("`{}` is no declared variable", abridged(&token.text, 40)));
        let known = self.scopes.iter().rev().flat_map(|scope| scope.names.keys()).take(300).map(|name| &**name);
        if let Some(near) = closest(&token.text, known).filter(|_| error.hint.is_empty()) {
            error.hint = format!("is `{near}` meant?");
        }
        self.invalid(error)
    }

    /// After `_Generic`.
    fn generic(&mut self, first: usize) -> Checked<ExprRef> {
        self.require("(")?;
        let subject = self.assignment().map(|subject| self.unit.ty(subject).decayed())?;
        let (mut matching, mut default) = (Vec::new(), None);
        while self.take(",") {
            let ty = if self.take("default") { None } else { Some(self.type_name()?) };
            let value = self.require(":").and_then(|()| self.assignment())?;
            match ty {
                Some(ty) => matching.extend((ty == subject).then_some(value)),
                None => default = Some(value),
            }
        }
        self.require(")")?;
        // `long` and `long long` are one type here, as are `char` and `signed char`.
        let is_doubtful = subject.width().is_some_and(|width| width.bits == 64 || width == CHAR) && default.is_some();
        Ok(match (&matching[..], default) {
            (&[only], _) if !is_doubtful => only,
            ([], Some(default)) if subject.refusal().is_none() => default,
            _ => self.invalid(Diagnostic::unsupported(self.since(first), "generic selections among these types")),
        })
    }

    /// `sizeof` or `_Alignof`. With `is_fresh`, the type's lengths have not been computed yet.
    fn measured(&mut self, ty: &Type, is_size: bool, is_fresh: bool, span: Span) -> ExprRef {
        let count = match (ty.layout(&self.unit.records), &ty.shape) {
            _ if !is_size && self.has_alignments => {
                return self.invalid(Diagnostic::unsupported(span, "alignments beside `aligned`"));
            }
            (Some((size, alignment)), _) => {
                return self.add(
                    Form::Integer(Int::from_i128(if is_size { size } else { alignment }.into())),
                    SIZE.into(),
                    span,
                );
            }
            (_, Shape::Array(_, Length::Known(count))) if is_size => {
                self.add(Form::Integer(Int::from_i128((*count).into())), SIZE.into(), span)
            }
            (_, Shape::Array(_, Length::Variable(value, _))) if is_size && is_fresh => *value,
            (_, Shape::Array(_, Length::Variable(_, holder))) if is_size => {
                self.add(Form::Object(*holder), SIZE.into(), span)
            }
            _ => {
                return self.invalid(
                    ty.refusal().cloned().unwrap_or(Diagnostic::new(span, "the size of this type is not known")),
                );
            }
        };
        let element = self.measured(ty.element().unwrap_or(ty), true, is_fresh, span);
        self.operation("*", count, element, span)
    }
}
