//! C's control flow. A `switch` becomes tests and jumps.

use super::Lowerer;
use crate::arithmetic::{Comparison, Int};
use crate::support::deeper;
use crate::syntax::builder::Lowering;
use crate::syntax::c::tree::{self, Case, ExprRef, Form, Object, Statement as CStatement, StatementRef, Storage};
use crate::syntax::c::types::Type;
use crate::syntax::{Body, Checked, Diagnostic, ExprId, Jump, Loop, Node, Span, Statement, Test};

impl Lowerer<'_> {
    /// The statements that one gives, on their own.
    pub(super) fn statements(&mut self, id: Option<StatementRef>) -> Body {
        let lower = |this: &mut Self| {
            id.into_iter().for_each(|id| this.statement(id));
            Ok(())
        };
        self.body_of(lower).unwrap_or_default()
    }

    pub(super) fn statement(&mut self, id: StatementRef) {
        let outer = self.within;
        deeper(|| self.attempt(|this| this.unchecked_statement(id)));
        self.within = outer;
    }

    /// Runs `lower` as a block, after which its variables' names are free again.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.living.len();
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        self.variables.retired.extend(self.variables.living.drain(outer..));
        result
    }

    fn unchecked_statement(&mut self, id: StatementRef) -> Checked<()> {
        match self.unit.statement(id) {
            CStatement::Block(inner) => {
                let first = self.unit.revived.get(&id).map(|objects| self.unit.object(objects[0]).span);
                first.map_or(Ok(()), |span| self.revive(id, span))?;
                self.scoped(|this| inner.iter().for_each(|&inner| this.statement(inner)));
            }
            CStatement::Several(inner) => inner.iter().for_each(|&inner| self.statement(inner)),
            CStatement::Declare(declare) => self.declare(declare)?,
            CStatement::Measure(ty) => self.measure(ty)?,
            CStatement::Expression(value) => self.full(*value).effect(*value)?,
            CStatement::If(condition, then, otherwise) => {
                let test = self.test(*condition)?;
                let (then, otherwise) = (self.statements(Some(*then)), self.statements(*otherwise));
                self.out.emit(Statement::If { test, then, otherwise });
            }
            CStatement::Loop(cycle) => self.cycle(cycle)?,
            CStatement::Switch { subject, span, cases, body, end } => {
                self.revive(id, *span)?;
                self.dispatch(*subject, *span, cases)?;
                self.statement(*body);
                let after = self.breaks.pop().flatten();
                after.into_iter().for_each(|after| self.out.emit(Statement::Target(after, *end)));
            }
            CStatement::Label(name, span) => {
                let target = self.spelled(name);
                self.out.emit(Statement::Target(target, *span));
            }
            CStatement::Case(span) => self.out.emit(Statement::Target(self.cases[&id], *span)),
            CStatement::Goto(name, span) => {
                self.revive(id, *span)?;
                let target = self.spelled(name);
                self.jump(Jump::Goto(target), *span);
            }
            CStatement::Break(span) => {
                self.jump(self.breaks.last().copied().flatten().map_or(Jump::Break, Jump::Goto), *span)
            }
            CStatement::Continue(span) => self.jump(Jump::Continue, *span),
            CStatement::Return(value, span) => {
                let value = match *value {
                    Some(value) if self.unit.ty(value).is_void() => self.full(value).effect(value).map(|()| None)?,
                    Some(value) if let Some(place) = self.result_place => {
                        let from = self.full(value).value(value)?;
                        self.copy(place, from, self.unit.ty(value), *span).map(|()| None)?
                    }
                    Some(value) => Some(self.full(value).value(value)?),
                    None => None,
                };
                self.jump(Jump::Return(value), *span);
            }
            CStatement::Invalid(reason) => return Err(reason.clone()),
        }
        Ok(())
    }

    /// Begins a full expression.
    fn full(&mut self, value: ExprRef) -> &mut Self {
        self.within = self.unit.expr(value).span;
        self
    }

    fn jump(&mut self, jump: Jump, span: Span) {
        self.out.emit(Statement::Jump(jump, span.into()));
    }

    /// Keeps the lengths of a type's arrays, as they are now.
    pub(super) fn measure(&mut self, ty: &Type) -> Checked<()> {
        for (length, holder) in ty.variable_lengths() {
            // A local that nothing assigns from here on keeps the length by itself.
            if let Form::Object(id) = self.unit.expr(length).form
                && let own @ Object { storage: Storage::Automatic, .. } = self.unit.object(id)
                && !self.exposure.objects.contains(&id)
                && own.last_assigned < Some(length)
                && !own.ty.is_volatile
            {
                let name = self.variable(id)?;
                self.read_unseen(name);
                self.named(holder, name);
            } else if !self.has_name(holder) {
                let (value, name) = (self.full(length).value(length)?, self.variable(holder)?);
                self.out.assign(name, value, self.within);
            }
        }
        Ok(())
    }

    fn test(&mut self, condition: ExprRef) -> Checked<Test> {
        let span = self.unit.bracketed.get(&condition).unwrap_or(&self.unit.expr(condition).span);
        Ok(Test { condition: self.full(condition).condition(condition)?, site: (*span).into() })
    }

    fn cycle(&mut self, own: &tree::Loop) -> Checked<()> {
        let (before, test) = self.aside(|this| match own.condition {
            Some(condition) => this.test(condition),
            None => Ok(Test { condition: this.out.add(Node::Boolean(true)), site: own.keyword.into() }),
        })?;
        let mut cycle = Loop::with_test(before, test);
        cycle.step = self.body_of(|this| own.step.map_or(Ok(()), |step| this.full(step).effect(step)))?;
        self.breaks.push(None);
        *if own.tests_first { &mut cycle.body } else { &mut cycle.first } = self.statements(Some(own.body));
        self.breaks.pop();
        self.out.emit(Statement::Loop(Box::new(cycle)));
        Ok(())
    }

    /// The tests and jumps with which a `switch` begins. It leaves the target of `break` open.
    fn dispatch(&mut self, subject: ExprRef, span: Span, cases: &[Case]) -> Checked<()> {
        let (mut value, width) = (self.full(subject).value(subject)?, self.unit.ty(subject).width());
        if self.out.ast.exprs.get(value).as_variable().is_none() {
            value = self.out.saved(value, span);
        }
        let end = self.out.numbered("done");
        let (mut default, mut seen) = ((end, span), rustc_hash::FxHashSet::default());
        for case in cases {
            let target = self.out.numbered("case");
            self.cases.insert(case.target, target);
            let converted = |number: &Int| width.map_or(number.clone(), |width| width.wrap(number));
            let values = case.values.as_ref().map(|(low, high)| (converted(low), converted(high)));
            if !seen.insert(values.clone()) {
                return Err(Diagnostic::new(case.span, "this `switch` has that case already"));
            }
            let Some((low, high)) = values else {
                default = (target, case.span);
                continue;
            };
            let test = Test { condition: self.is_between(value, low, high), site: case.span.into() };
            let then = vec![self.out.ast.add(Statement::Jump(Jump::Goto(target), test.site))];
            self.out.ast.made_up.extend(&then);
            self.out.emit(Statement::If { test, then, otherwise: Vec::new() });
            self.made_up();
        }
        self.jump(Jump::Goto(default.0), default.1);
        self.made_up();
        self.breaks.push(Some(end));
        Ok(())
    }

    pub(super) fn is_between(&mut self, value: ExprId, low: impl Into<Int>, high: impl Into<Int>) -> ExprId {
        let [low, high] = [low.into(), high.into()].map(|bound| self.out.ast.exprs.number(bound));
        if low == high {
            return self.out.add(Node::Compare(Comparison::Equal, value, low));
        }
        let left = self.out.add(Node::Compare(Comparison::AtLeast, value, low));
        let right = self.out.add(Node::Compare(Comparison::AtMost, value, high));
        self.out.add(Node::Logic { goes_on: true, left, right })
    }
}
