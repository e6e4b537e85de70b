//! Statements.

use std::rc::Rc;

use super::Parser;
use super::attributes::is_asm;
use super::jumps::Jumps;
use super::scopes::is_identifier;
use crate::arithmetic::Int;
use crate::syntax::c::tokens::Kind;
use crate::syntax::c::tree::{Case, ExprRef, Loop, Statement, StatementRef};
use crate::syntax::{Checked, Diagnostic};

/// A `case` or a `default` of a `switch` that is still open, and where it stands among the tokens.
pub(super) struct OpenCase(Checked<Case>, usize);

impl Parser<'_> {
    fn with_jumps(&mut self, record: impl FnOnce(&mut Jumps)) {
        if let Some(current) = &mut self.current {
            record(&mut current.jumps);
        }
    }

    /// Reads something that is a scope and a lifetime of its own.
    fn as_block(&mut self, read: impl FnOnce(&mut Self) -> Checked<Vec<StatementRef>>) -> Checked<StatementRef> {
        let first = self.next;
        self.with_jumps(|jumps| jumps.open_block(first));
        let block = self.scoped(read).map(|inner| self.add_statement(Statement::Block(inner)));
        let last = self.next;
        self.with_jumps(|jumps| jumps.close_block(last, block.as_ref().ok().copied()));
        block
    }

    pub(super) fn block(&mut self) -> Checked<StatementRef> {
        let open = self.peek();
        self.as_block(|this| {
            let mut inner = Vec::new();
            this.require("{")?;
            while !this.take("}") {
                if this.peek().kind == Kind::End {
                    return Err(this.error(open, "this `{` is never closed").hint("expected `}`"));
                }
                inner.extend(this.recovering(Parser::statement));
            }
            Ok(inner)
        })
    }

    /// As in gcc, a declaration may follow a label, and a label may end a block.
    fn statement(&mut self) -> Checked<StatementRef> {
        let mut parts = Vec::new();
        while let Some(label) = self.label()? {
            parts.push(label);
        }
        if parts.is_empty() {
            return self.nested(Parser::unlabelled);
        } else if !self.at("}") {
            parts.push(self.nested(Parser::unlabelled)?);
        }
        Ok(self.add_statement(Statement::Several(parts)))
    }

    fn label(&mut self) -> Checked<Option<StatementRef>> {
        let (first, token) = (self.next, self.peek());
        if self.ahead(1).is(":") && is_identifier(token) {
            self.next += 2;
            self.with_jumps(|jumps| jumps.label(&token.text, first));
            return Ok(Some(self.add_statement(Statement::Label(Rc::clone(&token.text), token.site))));
        } else if !(self.take("case") || self.take("default")) {
            return Ok(None);
        }
        let values = if token.is("case") { self.case_values()?.map(Some) } else { Ok(None) };
        let span = self.since(first);
        self.require(":")?;
        let target = self.add_statement(Statement::Case(span));
        let case = OpenCase(values.map(|values| Case { values, span, target }), first);
        match self.current.as_mut().and_then(|current| current.switches.last_mut()) {
            Some(cases) => cases.push(case),
            None => return Err(self.error(token, format!("this `{}` is in no `switch`", token.text))),
        }
        Ok(Some(target))
    }

    /// The inner error is no mistake of syntax.
    fn case_values(&mut self) -> Checked<Checked<(Int, Int)>> {
        let low = self.choice()?;
        let high = if self.take("...") { self.choice()? } else { low };
        Ok(self.constant(low).and_then(|low| Ok((low, self.constant(high)?))))
    }

    fn condition(&mut self) -> Checked<ExprRef> {
        self.require("(")?;
        let (first, condition) = (self.next, self.expression()?);
        let (span, condition) = (self.since(first), self.tested(condition));
        self.unit.bracketed.extend((span != self.unit.expr(condition).span).then_some((condition, span)));
        self.require(")").map(|()| condition)
    }

    fn unlabelled(&mut self) -> Checked<StatementRef> {
        let (first, keyword) = (self.next, self.peek());
        if self.at("[") {
            self.skip_attributes()?;
        }
        let statement = match &*keyword.text {
            "{" => return self.block(),
            "for" | "while" | "do" => return self.as_block(Parser::cycle),
            "switch" => return self.switch(),
            "if" => {
                self.advance();
                let (condition, then) = (self.condition()?, self.statement()?);
                let otherwise = if self.take("else") { Some(self.statement()?) } else { None };
                return Ok(self.add_statement(Statement::If(condition, then, otherwise)));
            }
            "else" => return Err(self.error(keyword, "this `else` has no `if`")),
            "goto" | "break" | "continue" | "return" => self.jump()?,
            word if is_asm(word) && self.declared(word).is_none() => Statement::Invalid(self.assembly()?),
            _ if self.at(";") => Statement::Several(Vec::new()),
            _ if self.is_at_declaration() => return self.declaration(),
            _ => Statement::Expression(self.expression()?),
        };
        self.require(";")?;
        let target = if let Statement::Goto(name, _) = &statement { Some(Rc::clone(name)) } else { None };
        let id = self.add_statement(statement);
        target.iter().for_each(|name| self.with_jumps(|jumps| jumps.goto(id, first, name)));
        Ok(id)
    }

    fn jump(&mut self) -> Checked<Statement> {
        let (first, keyword) = (self.next, self.advance());
        Ok(match &*keyword.text {
            "goto" if self.take("*") => {
                self.expression()?;
                Statement::Invalid(Diagnostic::unsupported(self.since(first), "jumps through pointers"))
            }
            "goto" => Statement::Goto(Rc::clone(&self.name()?.text), self.since(first)),
            "break" => Statement::Break(keyword.site),
            "continue" => Statement::Continue(keyword.site),
            _ if self.at(";") => Statement::Return(None, keyword.site),
            _ => {
                let (value, result) = (self.expression()?, self.current.as_ref().map(|current| current.result.clone()));
                Statement::Return(
                    Some(result.map_or(value, |result| self.converted(value, &result))),
                    self.since(first),
                )
            }
        })
    }

    /// The loop, after what its `for` begins with.
    fn cycle(&mut self) -> Checked<Vec<StatementRef>> {
        let (keyword, mut parts) = (self.advance(), Vec::new());
        let (mut condition, mut step) = (None, None);
        if keyword.is("while") {
            condition = Some(self.condition()?);
        } else if keyword.is("for") {
            self.require("(")?;
            if self.is_at_declaration() {
                parts.push(self.declaration()?);
            } else if let Some(first) = self.expression_before(";")? {
                parts.push(self.add_statement(Statement::Expression(first)));
            }
            condition = self.expression_before(";")?.map(|condition| self.tested(condition));
            step = self.expression_before(")")?;
        }
        self.with_jumps(|jumps| jumps.loops += 1);
        let body = self.statement();
        self.with_jumps(|jumps| jumps.loops -= 1);
        let body = body?;
        if keyword.is("do") {
            self.require("while")?;
            condition = Some(self.condition()?);
            self.require(";")?;
        }
        let cycle = Loop { keyword: keyword.site, condition, step, body, tests_first: !keyword.is("do") };
        parts.push(self.add_statement(Statement::Loop(cycle)));
        Ok(parts)
    }

    fn expression_before(&mut self, end: &str) -> Checked<Option<ExprRef>> {
        let value = if self.at(end) { None } else { Some(self.expression()?) };
        self.require(end).map(|()| value)
    }

    fn switch(&mut self) -> Checked<StatementRef> {
        self.advance();
        let (first, subject) = (self.next, self.condition()?);
        let (span, subject) = (self.since(first), self.promoted_integer(subject));
        self.current.iter_mut().for_each(|current| current.switches.push(Vec::new()));
        let body = self.statement();
        let found = self.current.as_mut().and_then(|current| current.switches.pop()).unwrap_or_default();
        let (body, end, places): (_, _, Vec<usize>) =
            (body?, self.since(first).after(), found.iter().map(|case| case.1).collect());
        let cases: Checked<Vec<Case>> = found.into_iter().map(|case| case.0).collect();
        let id = self.add_statement(cases.map_or_else(Statement::Invalid, |cases| Statement::Switch {
            subject,
            span,
            cases,
            body,
            end,
        }));
        self.with_jumps(|jumps| places.into_iter().for_each(|place| jumps.case(id, first, place)));
        Ok(id)
    }
}
