//! The effects of a block: what it reads, what it must assign and what it may assign. Kill sets, the effects
//! of callees and the optimiser all ask here.

use super::memory::{Cell, Memory, Origin};
use super::{Block, Call, Expr, Label, Program, Var};
use crate::syntax::{Action, ExprId, New, Node, Place, Pointer};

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

    /// The pointer of a store that may lead into a string literal.
    pub(crate) fn store_into_literal(&self, label: Label) -> Option<Expr<'_>> {
        let Block::Action(Action::Assign(Place::Element(load), _)) = self.block(label) else { return None };
        let (pointer, memory) = (self.expr(self.expr(*load).pointer()?.follows()?), self.memory());
        let is_literal = |target| matches!(memory.cells.origin(target), super::memory::Origin::Text(_));
        (self.is_c() && memory.targets(label, pointer).into_iter().any(is_literal)).then_some(pointer)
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

    /// All that may have another value after a block.
    pub(crate) fn changes(&self, label: Label) -> impl Iterator<Item = Var> {
        self.defines(label).iter().chain(self.may_assign(label)).copied()
    }

    /// The variables to which a block may give a value. That leaves out locals whose lives only begin or end there.
    pub(crate) fn writes(&self, label: Label) -> impl Iterator<Item = Var> {
        let is_statement = !matches!(self.block(label), Block::Entry | Block::Exit);
        self.changes(label).filter(move |_| is_statement)
    }

    /// For a procedure's `is`: the variables for its locals that live in memory, which have no values yet.
    pub(crate) fn begins(&self, label: Label) -> &[Var] {
        if matches!(self.block(label), Block::Entry) { self.may_assign(label) } else { &[] }
    }

    /// Of the variables that a block [may assign](Program::may_assign), those that keep nothing of the past: a cell that
    /// is allocated only once, a local in memory of a procedure that is not recursive, or a struct that is assigned whole.
    pub(crate) fn renews(&self, label: Label) -> &[Var] {
        self.accesses.get(label.index()).map_or(&[], |accesses| &accesses.renews)
    }

    /// The variables that an expression may read through pointers. It need not be one of the program's.
    pub(crate) fn loaded_by(&self, expr: Expr<'_>) -> Vec<Var> {
        if self.has_pointers && expr.loads() { self.memory().loaded_by(self, expr) } else { Vec::new() }
    }

    /// The variables that an expression may read, by name or through pointers, each once.
    pub(crate) fn read_by(&self, expr: Expr<'_>) -> Vec<Var> {
        let mut read = expr.variables();
        let loaded: Vec<Var> = self.loaded_by(expr).into_iter().filter(|its| !read.contains(its)).collect();
        read.extend(loaded);
        read
    }

    /// The cells that a load may read, or a store to it may write.
    pub(crate) fn accessed_by(&self, load: Expr<'_>) -> Vec<Cell> {
        // A label only tells which cell is new, and no load holds an allocation.
        if self.has_pointers { self.memory().accessed(self.init(), load) } else { Vec::new() }
    }

    /// Whether an expression itself may read memory for which no variable stands, such as an array's element.
    pub(crate) fn is_beyond_variables(&self, expr: Expr<'_>) -> bool {
        let has_none = |cell: Cell| {
            let cells = &self.memory().cells;
            cells.leaves(cell).any(|leaf| cells[leaf].value.is_none_or(|value| self.variable(value).is_array))
        };
        matches!(expr.node(), Node::Load { .. } | Node::Field(..)) || self.accessed_by(expr).into_iter().any(has_none)
    }

    /// For `*p := a`, the load of its place and its value.
    pub(crate) fn store(&self, label: Label) -> Option<(Expr<'_>, Expr<'_>)> {
        let Block::Action(Action::Assign(Place::Element(load), value)) = *self.block(label) else { return None };
        self.expr(load).pointer().map(|_| (self.expr(load), self.expr(value)))
    }

    /// The value that a store or an allocation may put into a variable.
    pub(crate) fn stored(&self, label: Label, variable: Var) -> Option<Expr<'_>> {
        let cells = &self.has_pointers.then(|| self.memory())?.cells;
        let is_it = |cell: Cell| cells[cell].value == Some(variable);
        match (self.allocation(label), cells.site(label)) {
            (Some(New::Holding(value)), Some(site)) if is_it(site) => Some(self.expr(*value)),
            (Some(New::Record(first)), Some(site)) if cells.below(site).any(is_it) => self
                .fields(*first)
                .find(|(selector, _)| cells.part(site, &Some((*selector).clone())).is_some_and(is_it))
                .map(|(_, value)| value),
            _ => {
                let (place, value) = self.store(label)?;
                self.accessed_by(place).into_iter().any(is_it).then_some(value)
            }
        }
    }

    /// Whether a variable stands for one place at a time, and not for all that a loop allocates, say.
    pub(crate) fn is_one_place(&self, variable: Var) -> bool {
        let cells = || &self.memory().cells;
        variable.index() < self.first_cell_variable
            || (self.has_pointers
                && cells().iter().any(|its| cells()[its].value == Some(variable) && cells().is_strong(its)))
    }

    /// Whether a variable stands for memory that an allocation or a call makes.
    pub(crate) fn is_made_later(&self, variable: Var) -> bool {
        let cells = || &self.memory().cells;
        let is_allocated =
            |cell| cells()[cell].value == Some(variable) && matches!(cells().origin(cell), Origin::Site(_));
        self.has_pointers
            && (self.variables.get(variable.index()).is_some_and(|its| its.home.is_some())
                || cells().iter().any(is_allocated))
    }

    /// The variable that a load names, as `x` does for a local whose address is taken, and `s.n` for a member.
    pub(crate) fn named_by(&self, load: Expr<'_>) -> Option<Var> {
        let pointer = load.at(load.pointer().filter(|pointer| pointer.loads())?.follows()?);
        let mut whole = pointer;
        while let Some(&Pointer::Member(outer, _)) = whole.pointer() {
            whole = whole.at(outer);
        }
        let is_named = matches!(whole.node(), Node::Address(_));
        let &[cell] = &is_named.then(|| self.accessed_by(load))?[..] else { return None };
        self.memory().cells[cell].value
    }

    /// Whether a block reaches a variable otherwise than by its name, if it does so at all.
    pub(crate) fn is_indirect(&self, label: Label, variable: Var) -> bool {
        let names = |part: Expr<'_>| part.as_variable().or_else(|| self.named_by(part)) == Some(variable);
        let assigns = self.assignment(label).is_some_and(|(assigned, _)| assigned == variable);
        let receives = self.call_at(label).is_some_and(|call| call.results.contains(&variable));
        self.has_pointers && !assigns && !receives && !self.evaluates(label).flat_map(Expr::parts).any(names)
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
