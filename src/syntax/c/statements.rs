//! C's control flow. A `switch` becomes tests and jumps.

use super::types::promoted;
use super::{Lowerer, listed, refusal};
use crate::arithmetic::Comparison;
use crate::support::deeper;
use crate::syntax::builder::Lowering;
use crate::syntax::tree::Syntax;
use crate::syntax::{Body, Checked, Diagnostic, Jump, Loop, Node, Span, Statement, Test};

impl<'a> Lowerer<'a> {
    pub(super) fn statement(&mut self, node: Syntax<'a>) -> Checked<()> {
        Diagnostic::unless_cancelled(self.out.control)?;
        deeper(|| match node.kind() {
            "compound_statement" => self.scoped(|this| listed(node).try_for_each(|inner| this.statement(inner))),
            "declaration" | "type_definition" | "enum_specifier" => self.declaration(node),
            "expression_statement" => listed(node).try_for_each(|inner| self.effect(inner)),
            "if_statement" => {
                let test = self.test(node.part("condition")?)?;
                let then = self.optional(node.field("consequence"))?;
                let otherwise = self.optional(node.field("alternative").and_then(|clause| clause.children().last()))?;
                self.out.emit(Statement::If { test, then, otherwise });
                Ok(())
            }
            "while_statement" | "do_statement" | "for_statement" => self.scoped(|this| this.cycle(node)),
            "switch_statement" => self.switch(node),
            "case_statement" | "labeled_statement" => {
                let target = match node.field("label") {
                    Some(label) => self.spelled(label.text()),
                    None => *self
                        .cases
                        .get(&node.span().start)
                        .ok_or_else(|| Diagnostic::new(node.span(), "this `case` is in no `switch`"))?,
                };
                self.out.emit(Statement::Target(target, node.field("label").unwrap_or(node).span()));
                node.children()
                    .skip_while(|child| child.kind() != ":")
                    .skip(1)
                    .try_for_each(|inner| self.statement(inner))
            }
            _ => {
                let jump = self.jump(node)?;
                self.out.emit(Statement::Jump(jump, Span { end: node.span().end - 1, ..node.span() }.into()));
                Ok(())
            }
        })
    }

    fn jump(&mut self, node: Syntax<'a>) -> Checked<Jump> {
        Ok(match node.kind() {
            "goto_statement" => Jump::Goto(self.spelled(node.part("label")?.text())),
            "break_statement" => self.breaks.last().copied().flatten().map_or(Jump::Break, Jump::Goto),
            "continue_statement" => Jump::Continue,
            "return_statement" => Jump::Return(match (listed(node).nth(1), self.current.1) {
                (Some(value), Some(width)) => Some(self.value_as(value, width)?),
                (Some(value), None) => self.effect(value).map(|()| None)?,
                (None, _) => None,
            }),
            _ => return Err(refusal(node)),
        })
    }

    fn optional(&mut self, node: Option<Syntax<'a>>) -> Checked<Body> {
        self.body_of(|this| node.map_or(Ok(()), |node| this.statement(node)))
    }

    pub(super) fn test(&mut self, node: Syntax<'a>) -> Checked<Test> {
        let inner = listed(node).next().filter(|_| node.kind() == "parenthesized_expression").unwrap_or(node);
        Ok(Test { condition: self.value(inner)?.0, site: inner.span().into() })
    }

    fn cycle(&mut self, node: Syntax<'a>) -> Checked<()> {
        match node.field("initializer") {
            Some(first) if first.kind() == "declaration" => self.declaration(first)?,
            Some(first) => self.effect(first)?,
            None => {}
        }
        let keyword = node.children().next().unwrap_or(node).span();
        let (before, test) = self.aside(|this| match node.field("condition") {
            Some(condition) => this.test(condition),
            None => Ok(Test { condition: this.out.add(Node::Boolean(true)), site: keyword.into() }),
        })?;
        let mut cycle = Loop::with_test(before, test);
        cycle.step = self.body_of(|this| node.field("update").map_or(Ok(()), |update| this.effect(update)))?;
        self.breaks.push(None);
        *if node.kind() == "do_statement" { &mut cycle.first } else { &mut cycle.body } =
            self.optional(node.field("body"))?;
        self.breaks.pop();
        self.out.emit(Statement::Loop(Box::new(cycle)));
        Ok(())
    }

    fn switch(&mut self, node: Syntax<'a>) -> Checked<()> {
        let (subject, body) = (node.part("condition")?, node.part("body")?);
        let (mut value, width) = self.value(subject)?;
        if self.out.ast.exprs.get(value).as_variable().is_none() {
            value = self.out.saved(value, subject.span());
        }
        let end = self.out.numbered("done");
        let (mut default, mut inner_end) = ((end, subject.span()), 0);
        for case in body.descendants() {
            if case.kind() == "switch_statement" {
                inner_end = inner_end.max(case.span().end);
            } else if case.kind() == "case_statement" && case.span().start >= inner_end {
                let (target, keyword) = (self.out.numbered("case"), case.children().next().unwrap_or(case).span());
                self.cases.insert(case.span().start, target);
                let Some(label) = case.field("value") else {
                    default = (target, keyword);
                    continue;
                };
                let number = promoted(width).wrap(&self.constant(label)?);
                let (number, site) = (self.out.ast.exprs.number(number), keyword.to(label.span()).into());
                let test = Test { condition: self.out.add(Node::Compare(Comparison::Equal, value, number)), site };
                let then = vec![self.out.ast.add(Statement::Jump(Jump::Goto(target), site))];
                self.out.ast.made_up.extend(&then);
                self.out.emit(Statement::If { test, then, otherwise: Vec::new() });
                self.made_up();
            }
        }
        self.out.emit(Statement::Jump(Jump::Goto(default.0), default.1.into()));
        self.made_up();
        self.breaks.push(Some(end));
        self.statement(body)?;
        self.breaks.pop();
        self.out.emit(Statement::Target(end, body.span().after()));
        Ok(())
    }
}
