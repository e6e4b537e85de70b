//! Builds an [`Ast`] for any source language, and turns side effects inside expressions into
//! statements of their own, with hidden temporaries.

use rustc_hash::FxHashSet;

use super::*;
use crate::support::{Arrange, Control};

/// Gives the identifiers of the text.
type Identifiers<'a> = Box<dyn Fn() -> FxHashSet<&'a str> + 'a>;

pub(super) struct Builder<'a> {
    pub ast: Ast,
    identifiers: Identifiers<'a>,
    pub control: &'a Control,
    /// The statements of the body under construction.
    pub body: Body,
    /// The declarations of the procedure under construction, or else the global ones.
    pub declarations: Vec<Declaration>,
    /// The variables that no call can assign.
    pub private: FxHashSet<Name>,
    /// The variables that a store through a pointer may assign.
    pub exposed: FxHashSet<Name>,
    /// The identifiers of the text, gathered when the first fresh name is needed.
    taken: Option<FxHashSet<&'a str>>,
    temporaries: usize,
    /// The messages of the notes that are given only once.
    noted: FxHashSet<String>,
}

/// What lowers a language through a [`Builder`].
pub(super) trait Lowering<'a>: Sized {
    fn builder(&mut self) -> &mut Builder<'a>;

    /// Runs `lower`, and returns the statements that it emits instead of adding them to the body.
    fn aside<T>(&mut self, lower: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<(Body, T)> {
        let outer = std::mem::take(&mut self.builder().body);
        let result = crate::support::deeper(|| lower(self));
        let inner = std::mem::replace(&mut self.builder().body, outer);
        Ok((inner, result?))
    }

    fn body_of(&mut self, lower: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<Body> {
        Ok(self.aside(lower)?.0)
    }
}

impl<'a> Builder<'a> {
    pub fn new(identifiers: Identifiers<'a>, control: &'a Control) -> Self {
        Builder {
            ast: Ast::default(),
            identifiers,
            control,
            body: Vec::new(),
            declarations: Vec::new(),
            private: FxHashSet::default(),
            exposed: FxHashSet::default(),
            taken: None,
            temporaries: 0,
            noted: FxHashSet::default(),
        }
    }

    pub fn add(&mut self, node: Node<Name>) -> ExprId {
        self.ast.exprs.add(node)
    }

    pub fn emit(&mut self, statement: Statement) {
        let id = self.ast.add(statement);
        self.body.push(id);
    }

    pub fn act(&mut self, action: Action<Name>, site: impl Into<Site>) {
        self.emit(Statement::Action(action, site.into()));
    }

    pub fn assign(&mut self, variable: Name, value: ExprId, span: Span) {
        self.act(Action::Assign(Place::Variable(variable), value), span);
    }

    pub fn call(&mut self, callee: Name, operands: Vec<ExprId>, site: impl Into<Site>) {
        self.emit(Statement::Call(Invocation {
            callee,
            through: None,
            operands,
            site: site.into(),
            return_label: None,
        }));
    }

    /// A call of the procedure that `callee` gives.
    pub fn call_through(&mut self, callee: ExprId, operands: Vec<ExprId>, site: impl Into<Site>) {
        let (through, callee) = (Some(callee), self.ast.intern(""));
        self.emit(Statement::Call(Invocation { callee, through, operands, site: site.into(), return_label: None }));
    }

    /// Notes each kind of reading once: a file that relies on one does so throughout.
    pub fn note(&mut self, span: Span, message: &str) {
        if !self.noted.contains(message) {
            self.noted.insert(message.to_owned());
            self.note_each(span, message);
        }
    }

    /// Notes a reading that may be meant at one place and a mistake at the next.
    pub fn note_each(&mut self, span: Span, message: &str) {
        self.ast.notes.push(Diagnostic::new(span, message));
    }

    /// `wanted`, with as many primes as make it differ from every identifier of the text.
    pub fn fresh(&mut self, wanted: &str) -> Name {
        let taken = self.taken.get_or_insert_with(&self.identifiers);
        let mut name = wanted.to_owned();
        while taken.contains(name.as_str()) {
            name.push('\'');
        }
        self.ast.intern(&name)
    }

    /// A new name for a temporary or a jump target.
    pub fn numbered(&mut self, stem: &str) -> Name {
        self.temporaries += 1;
        self.fresh(&format!("{stem}{}", self.temporaries))
    }

    pub fn temporary(&mut self, span: Span) -> (Name, ExprId) {
        let name = self.numbered("tmp");
        self.declarations.push(Declaration { hidden: true, ..Declaration::scalar(name, span) });
        self.private.insert(name);
        (name, self.add(Node::Variable(name)))
    }

    /// Evaluates `value` now, into a temporary.
    pub fn saved(&mut self, value: ExprId, span: Span) -> ExprId {
        let (name, read) = self.temporary(span);
        self.assign(name, value, span);
        read
    }

    /// Emits the side effects of an operand. The operands to its left are evaluated first, where
    /// the order could show.
    pub fn sequence(&mut self, earlier: &mut [ExprId], effects: Body, span: Span) {
        if effects.is_empty() {
            return;
        }
        for operand in earlier {
            let value = self.ast.exprs.get(*operand);
            // Saving a long operand keeps a sum of many calls linear.
            let is_long = value.parts().nth(64).is_some();
            let is_address = value.parts().all(|part| part.is_direct() || part.number().is_some());
            if is_long
                || value.can_fail()
                || (value.loads() && !is_address)
                || value.reads().any(|name| self.may_assign(&effects, name))
            {
                *operand = self.saved(*operand, span);
            }
        }
        self.body.extend(effects);
    }

    fn may_assign(&self, effects: &[StatementId], name: Name) -> bool {
        self.exposed.contains(&name)
            || effects.iter().any(|&id| match self.ast.statement(id) {
                Statement::Action(action, _) => action.defines() == Some(name),
                Statement::Call(call) => {
                    let last = call.operands.last().and_then(|&result| self.ast.exprs.get(result).as_variable());
                    !self.private.contains(&name) || last == Some(name)
                }
                _ => true,
            })
    }

    /// `left and right` or `left or right`, where the right operand may have side effects.
    pub fn short_circuit(
        &mut self,
        goes_on: bool,
        left: ExprId,
        (effects, right): (Body, ExprId),
        span: Span,
    ) -> ExprId {
        if effects.is_empty() {
            return self.add(Node::Logic { goes_on, left, right });
        }
        let (evaluated, skipped) = ((effects, self.truth(right)), (Vec::new(), self.add(Node::Boolean(!goes_on))));
        if goes_on { self.choice(left, evaluated, skipped, span) } else { self.choice(left, skipped, evaluated, span) }
    }

    /// The value of one of two operands, each with its side effects, by a condition.
    pub fn choice(&mut self, condition: ExprId, then: (Body, ExprId), otherwise: (Body, ExprId), span: Span) -> ExprId {
        let (name, read) = self.temporary(span);
        let [then, otherwise] = [then, otherwise].map(|(mut body, value)| {
            body.push(self.ast.add(Statement::Action(Action::Assign(Place::Variable(name), value), span.into())));
            body
        });
        self.emit(Statement::If { test: Test { condition, site: span.into() }, then, otherwise });
        read
    }

    /// 1 where `value` is not 0, else 0.
    pub fn truth(&mut self, value: ExprId) -> ExprId {
        match self.ast.exprs.get(value).node() {
            Node::Compare(..) | Node::Logic { .. } | Node::Not(_) | Node::Boolean(_) => value,
            Node::Number(number) => self.ast.exprs.number(i64::from(!number.is_zero())),
            _ => {
                let zero = self.ast.exprs.number(0);
                self.add(Node::Compare(crate::arithmetic::Comparison::Unequal, value, zero))
            }
        }
    }

    /// The expression that reads what `place` holds.
    pub fn read(&mut self, place: &Place<Name>) -> ExprId {
        match place {
            Place::Variable(name) => self.add(Node::Variable(*name)),
            Place::Element(load) => *load,
            Place::Field(name, selector) => self.add(Node::Field(*name, selector.clone())),
        }
    }

    /// Fixes the element that `place` means, for a statement that both reads and writes it.
    pub fn settled(&mut self, place: Place<Name>, effects_follow: bool, span: Span) -> Place<Name> {
        let Place::Element(load) = place else { return place };
        if let Some(pointer) = self.ast.exprs.get(load).pointer().cloned() {
            let is_fixed = |address: ExprId| {
                let address = self.ast.exprs.get(address);
                !address.draws()
                    && (!effects_follow || address.parts().all(|part| part.is_direct() || part.number().is_some()))
            };
            let is_fixed = pointer.follows().is_none_or(is_fixed);
            let settled = pointer.map(|address| if is_fixed { address } else { self.saved(address, span) });
            return Place::Element(self.add(settled.into()));
        }
        let Node::Load { array, index, .. } = *self.ast.exprs.get(load).node() else { return place };
        if !self.ast.exprs.get(index).draws() && !effects_follow {
            return place;
        }
        let index = self.saved(index, span);
        Place::Element(self.add(Node::Load { array, index, size: None }))
    }

    pub fn finish(mut self, comments: Vec<Span>) -> Ast {
        self.ast.main = self.body;
        self.ast.globals = self.declarations;
        self.ast.comments = comments;
        self.ast.notes.arrange_by(|note| note.span.start);
        self.ast
    }
}
