//! Calls: of the file's own functions, of those that verifiers know, and of `printf` and `scanf`.

use super::declarations::{Function, is_static_assertion};
use super::expressions::Typed;
use super::types::{self, INT, characters};
use super::{Lowerer, listed};
use crate::arithmetic::Width;
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::{Action, Checked, Diagnostic, ExprId, Format, Jump, Node, Premise, Span, Statement};

const ASSERTS: [&str; 2] = ["assert", "__VERIFIER_assert"];
const ASSUMES: [&str; 3] = ["assume", "__VERIFIER_assume", "assume_abort_if_not"];
const ERRORS: [&str; 3] = ["reach_error", "__VERIFIER_error", "__assert_fail"];
const MEANT_TO_HAVE_NO_BODY: [&str; 6] = ["unknown", "nondet", "rand", "exit", "Exit", "abort"];

/// Whether a call means the same even if the file defines the name.
pub(super) fn is_built_in(name: &str) -> bool {
    ASSERTS.contains(&name) || ASSUMES.contains(&name) || ERRORS.contains(&name)
}

fn string(node: Syntax<'_>) -> Option<String> {
    let literals = node.descendants().filter(|part| part.kind() == "string_literal");
    let inside = |literal: Syntax<'_>| characters(&literal.text()[1..literal.text().len() - 1]);
    node.kind().contains("string").then(|| literals.map(inside).collect())
}

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, node: Syntax<'a>) -> Checked<Typed> {
        let (callee, span) = (node.part("function")?, node.span());
        let (name, arguments) = (callee.text(), listed(node.part("arguments")?).collect::<Vec<_>>());
        if callee.kind() != "identifier" || self.lookup(name).is_some() {
            return Err(Diagnostic::unsupported(callee.span(), "calls through pointers"));
        }
        let (function, never) = (self.functions.get(name).cloned(), self.out.add(Node::Boolean(false)));
        let (name, arguments) = match (name, &arguments[..]) {
            ("fprintf" | "fscanf", [stream, rest @ ..]) if ["stdin", "stdout"].contains(&stream.text()) => {
                (&name[1..], rest)
            }
            (name, all) => (name, all),
        };
        let format = arguments.first().and_then(|&first| string(first));
        match (name, arguments, format, &function) {
            _ if ERRORS.contains(&name) => self.out.act(Action::Assert(never), span),
            (_, &[condition], ..) if is_built_in(name) => {
                let condition = self.test(condition)?.condition;
                self.out.act(
                    if ASSERTS.contains(&name) { Action::Assert(condition) } else { Action::Assume(condition) },
                    span,
                );
            }
            _ if is_built_in(name) => return Err(Diagnostic::new(span, format!("`{name}` takes one condition"))),
            (.., Some(own @ Function { definition: Some(_), .. })) => return self.invoke(name, own, arguments, span),
            ("printf", [_, values @ ..], Some(format), _) => self.print(&format, values, span)?,
            ("putchar", [_], ..) => self.print("%c", arguments, span)?,
            ("puts", [_], Some(text), _) => self.print(&(text.replace('%', "%%") + "\n"), &[], span)?,
            ("scanf", [_, targets @ ..], Some(_), _) => {
                for &target in targets {
                    let (place, variable) =
                        self.place(target.field("argument").filter(|_| target.keyword() == "&").unwrap_or(target))?;
                    let value = self.unknown(variable.width);
                    self.store(place, variable.width, value, span);
                }
            }
            _ if is_static_assertion(name) => {}
            _ => {
                if !MEANT_TO_HAVE_NO_BODY.iter().any(|word| name.contains(word)) {
                    self.out.note(span, "a function without a body gives any value of its type, and assigns nothing");
                }
                if !["exit", "abort", "_Exit"].contains(&name) {
                    self.trust(Premise::Bodiless(name.to_owned()));
                }
                arguments.iter().try_for_each(|&argument| self.effect(argument))?
            }
        }
        if name == "exit" && self.current.0 == "main" && !self.calls_main() {
            self.out.emit(Statement::Jump(Jump::Return(None), span.into()));
        } else if let "exit" | "abort" | "_Exit" = name {
            self.out.act(Action::Assume(never), span);
        }
        let by_name = name.strip_prefix("__VERIFIER_nondet_").and_then(types::named);
        let width =
            function.map(|function| function.result.map_err(|error| Diagnostic { span, ..error })).transpose()?;
        Ok(self.unknown(width.flatten().or(by_name).unwrap_or(INT)))
    }

    /// Whether any function may call `main`, so that to return from it need not end the run.
    fn calls_main(&self) -> bool {
        let bodies = self.functions.values().filter_map(|function| function.definition?.field("body"));
        bodies.flat_map(Syntax::descendants).any(|node| node.text() == "main")
    }

    fn invoke(
        &mut self,
        name: &'a str,
        function: &Function<'a>,
        arguments: &[Syntax<'a>],
        span: Span,
    ) -> Checked<Typed> {
        if arguments.len() != function.parameters.len() {
            let (wanted, given) = (function.parameters.len(), arguments.len());
            return Err(Diagnostic::new(span, format!("`{name}` takes {wanted} arguments, not {given}")));
        }
        let mut operands = Vec::new();
        for (&argument, (_, width)) in arguments.iter().zip(&function.parameters) {
            self.operand(&mut operands, argument, width.clone()?)?;
        }
        let result = function.result.clone()?.map(|width| (self.out.temporary(span).1, width));
        operands.extend(result.map(|(read, _)| read));
        self.reached.insert(name);
        let callee = self.spelled(name);
        self.out.call(callee, operands, span);
        Ok(result.unwrap_or_else(|| self.number(0, INT)))
    }

    fn operand(&mut self, operands: &mut Vec<ExprId>, node: Syntax<'a>, width: Width) -> Checked<()> {
        let (effects, value) = self.aside(|this| this.value_as(node, width))?;
        self.out.sequence(operands, effects, node.span());
        operands.push(value);
        Ok(())
    }

    fn print(&mut self, format: &str, values: &[Syntax<'a>], span: Span) -> Checked<()> {
        let mut rest = format.strip_suffix('\n').unwrap_or(format);
        let (mut items, mut formats, mut text, mut values) = (Vec::new(), Vec::new(), String::new(), values.iter());
        while let Some((plain, conversion)) = rest.split_once('%') {
            text.push_str(plain);
            let length = conversion.find(|c: char| "diuxXocsfegp%".contains(c)).map_or(conversion.len(), |at| at + 1);
            let (conversion, after) = conversion.split_at(length);
            rest = after;
            if conversion == "%" {
                text.push('%');
                continue;
            }
            let &value =
                values.next().ok_or_else(|| Diagnostic::new(span, "the format asks for more values than are given"))?;
            if conversion.contains('*') {
                return Err(Diagnostic::unsupported(span, "widths given by `*`"));
            }
            let format = Format::new(conversion);
            if let Some(literal) = string(value) {
                text += &format.map_or(literal.clone(), |format| format.text(&literal));
                continue;
            }
            items.extend((!text.is_empty()).then(|| self.out.add(Node::Text(std::mem::take(&mut text).into()))));
            formats.extend(format.map(|format| (items.len(), format)));
            let halvings = if conversion.ends_with('c') { 2 } else { conversion.matches('h').count().min(2) };
            let bits = if conversion.contains(['l', 'z', 'j', 't']) { 64 } else { 32 >> halvings };
            self.operand(&mut items, value, Width { bits, signed: conversion.ends_with(['d', 'i']) })?;
        }
        text.push_str(rest);
        items.extend((!text.is_empty() || items.is_empty()).then(|| self.out.add(Node::Text(text.into()))));
        self.out.act(Action::Print { items, formats: formats.into(), ends_line: format.ends_with('\n') }, span);
        values.try_for_each(|&extra| self.effect(extra))
    }
}
