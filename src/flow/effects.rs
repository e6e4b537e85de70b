//! The effects of a block: what it reads, what it must assign and what it may assign. Kill sets, the effects
//! of callees and the optimiser all ask here.

use super::memory::Memory;
use super::{Block, Call, Expr, Label, Program, Var};
use crate::syntax::{Action, ExprId, Place};

impl Program {
    /// The expressions that a block evaluates, in order. A store counts as a load of its element.
    pub fn evaluates(&self, label: Label) -> impl Iterator<Item = Expr<'_>> {
        let (element, rest): (Option<ExprId>, &[ExprId]) = match self.block(label) {
            Block::Action(Action::Assign(Place::Element(load), value)) => (Some(*load), std::slice::from_ref(value)),
            Block::Action(
                Action::Assign(_, value) | Action::Assume(value) | Action::Assert(value) | Action::Handle(_, value),
            )
            | Block::Test(value) => (None, std::slice::from_ref(value)),
            Block::Action(Action::Print { items, .. }) => (None, items),
            Block::Call(index) => (None, &self.calls[*index].arguments),
            _ => (None, &[]),
        };
        element.into_iter().chain(rest.iter().copied()).map(|id| self.expr(id))
    }

    /// The variable through which a block writes to the heap.
    pub(crate) fn stores_through(&self, label: Label) -> Option<Var> {
        let Block::Action(action) = self.block(label) else { return None };
        if let Some(Place::Field(variable, _)) = action.place() { Some(*variable) } else { None }
    }

    /// The variables that a block may read, by name or through a pointer. A call label reads the arguments.
    pub fn uses(&self, label: Label) -> impl Iterator<Item = Var> {
        self.evaluates(label)
            .flat_map(Expr::reads)
            .chain(self.stores_through(label))
            .chain(self.loads(label).iter().copied())
    }

    /// The variables that a block may read through pointers.
    pub(crate) fn loads(&self, label: Label) -> &[Var] {
        self.accesses.get(label.index()).map_or(&[], |accesses| &accesses.reads)
    }

    /// The variables that a block may change, beside those that it [defines](Program::defines): all that a store
    /// through a pointer may lead to, and the memory that the block allocates.
    pub fn may_assign(&self, label: Label) -> &[Var] {
        self.accesses.get(label.index()).map_or(&[], |accesses| &accesses.may_assign)
    }

    /// The variables that a block must assign, by name or through a pointer that can lead nowhere else.
    /// A return label assigns those that receive the results.
    pub fn defines(&self, label: Label) -> &[Var] {
        match self.block(label) {
            Block::Action(Action::Assign(Place::Variable(variable), _) | Action::Malloc(Place::Variable(variable))) => {
                std::slice::from_ref(variable)
            }
            Block::Return(index) => &self.calls[*index].results,
            _ => self.accesses.get(label.index()).map_or(&[], |accesses| accesses.assigns.as_slice()),
        }
    }

    /// The globals that a callee may assign, itself or through further calls.
    pub fn may_define(&self, call: &Call) -> impl Iterator<Item = Var> {
        self.call_graph.assigned(call.callee).iter().map(Var::new)
    }

    /// Where pointers may lead. Unless the program has such as alias variables, it is found only when it is asked for.
    pub(crate) fn memory(&self) -> &Memory {
        self.memory.get_or_init(|| Memory::new(self).unwrap_or_default())
    }

    /// For `x := a`, the variable and the expression.
    pub fn assignment(&self, label: Label) -> Option<(Var, Expr<'_>)> {
        match self.block(label) {
            Block::Action(Action::Assign(Place::Variable(variable), value)) => Some((*variable, self.expr(*value))),
            _ => None,
        }
    }

    /// The condition of a test, an `assume` or an `assert`.
    pub fn condition(&self, label: Label) -> Option<Expr<'_>> {
        match self.block(label) {
            Block::Test(condition) | Block::Action(Action::Assume(condition) | Action::Assert(condition)) => {
                Some(self.expr(*condition))
            }
            _ => None,
        }
    }
}
