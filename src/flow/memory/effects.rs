//! The variables that each block may read and write through pointers. Arrays' contents are not among them.

use super::{Cell, Memory, Origin};
use crate::flow::{Block, Expr, Label, Program, Var};
use crate::support::BitSet;
use crate::syntax::{Action, Handling, New, Node, Place, Pointer};

#[derive(Debug, Default)]
pub(in crate::flow) struct Accesses {
    pub reads: Vec<Var>,
    /// The one variable that a store is sure to assign, with its right side.
    pub assigns: Option<Var>,
    /// All others that it may change.
    pub may_assign: Vec<Var>,
    /// Those of them that keep nothing of the past.
    pub renews: Vec<Var>,
}

impl Memory {
    fn scalars(&self, program: &Program, cells: impl IntoIterator<Item = Cell>) -> Vec<Var> {
        let values =
            cells.into_iter().flat_map(|cell| self.cells.leaves(cell)).filter_map(|leaf| self.cells[leaf].value);
        let mut scalars: Vec<Var> = values.filter(|&value| !program.variable(value).is_array).collect();
        scalars.sort_unstable();
        scalars.dedup();
        scalars
    }

    /// The whole objects that come to life when a procedure is entered.
    pub fn locals_of(&self, program: &Program, procedure: crate::flow::ProcedureId) -> Vec<Cell> {
        let boxed = program.procedure(procedure).locals.iter().filter(|&&local| program.variable(local).is_boxed);
        boxed.map(|&local| self.cells.address(local)).collect()
    }

    /// The cells that an expression reads, without those that its operands do.
    fn read_at(&self, label: Label, part: Expr<'_>) -> Vec<Cell> {
        match part.node() {
            Node::Opaque(_) | Node::Has(..) => {
                self.reachable(part.operands().flat_map(|operand| self.targets(label, operand)).collect())
            }
            _ => self.accessed(label, part),
        }
    }

    pub(in crate::flow) fn loaded_by(&self, program: &Program, expr: Expr<'_>) -> Vec<Var> {
        self.scalars(program, expr.parts().flat_map(|part| self.read_at(program.init(), part)))
    }

    fn is_in_record(&self, program: &Program, cell: Cell) -> bool {
        matches!(self.cells.origin(cell), Origin::Site(site) if matches!(program.allocation(*site), Some(New::Record(_))))
    }

    /// The fields of the records among some values, and of the records in those.
    fn fields_of(&self, program: &Program, mut values: Vec<Cell>) -> Vec<Cell> {
        let mut fields = BitSet::default();
        while let Some(value) = values.pop() {
            for field in self.cells.leaves(value).filter(|_| self.is_in_record(program, value)) {
                if !fields.contains(field.index()) {
                    fields.insert(field.index());
                    values.extend(self.held_by(field));
                }
            }
        }
        fields.iter().map(Cell::new).collect()
    }

    /// A record may be shared, so a store to its field gives a copy to what held it. These are the possible holders.
    pub fn holders(&self, program: &Program, label: Label, mut place: Expr<'_>) -> Vec<Cell> {
        let mut holders = Vec::new();
        while let Some(&Pointer::Member(holder, _)) = place.operands().next().and_then(Expr::pointer)
            && self.accessed(label, place).into_iter().any(|cell| self.is_in_record(program, cell))
        {
            place = place.at(holder);
            holders.extend(place.as_variable().map(|variable| self.cells.of_variable(variable)));
            holders.extend(self.accessed(label, place));
        }
        holders
    }

    /// The cells that a block may change, other than a variable that it names.
    pub fn written(&self, program: &Program, label: Label) -> Vec<Cell> {
        let mut written = match program.block(label) {
            Block::Action(Action::Assign(Place::Element(load), _)) => {
                [self.accessed(label, program.expr(*load)), self.holders(program, label, program.expr(*load))].concat()
            }
            Block::Action(Action::Handle(Handling::Lend, _)) => self.lent[&label].clone(),
            Block::Entry | Block::Exit => self.locals_of(program, program.owner(label)),
            _ => Vec::new(),
        };
        written.extend(self.cells.site(label));
        written
    }

    /// The whole objects whose lives a block may begin or end.
    pub fn ending(&self, program: &Program, label: Label) -> Vec<Cell> {
        match program.block(label) {
            Block::Action(Action::Handle(Handling::Free, pointer)) => {
                self.targets(label, program.expr(*pointer)).into_iter().map(|cell| self.cells[cell].root).collect()
            }
            Block::Entry | Block::Exit => self.locals_of(program, program.owner(label)),
            _ => Vec::new(),
        }
    }

    pub(in crate::flow) fn accesses(&self, program: &Program, label: Label) -> Accesses {
        let target = match program.block(label) {
            Block::Action(Action::Assign(Place::Element(load), _)) => Some(program.expr(*load)),
            _ => None,
        };
        let mut read = Vec::new();
        // The place of a store is not read, but what leads to it is.
        let skipped = |position: usize| usize::from(position == 0 && target.is_some());
        for (position, whole) in
            program.evaluates(label).enumerate().filter(|(_, whole)| whole.loads() || whole.draws())
        {
            for part in whole.parts().skip(skipped(position)) {
                read.extend(self.read_at(label, part));
            }
        }
        read.extend(self.lent.get(&label).into_iter().flatten());
        // A record is printed as its fields.
        if let Block::Action(Action::Print { items, .. }) = program.block(label) {
            let values = items.iter().flat_map(|&item| self.targets(label, program.expr(item)));
            read.extend(self.fields_of(program, values.collect()));
        }
        let is_birth = matches!(program.block(label), Block::Entry);
        let locals = if is_birth { self.locals_of(program, program.owner(label)) } else { Vec::new() };
        let born = locals.into_iter().chain(self.cells.site(label)).filter(|&whole| self.cells[whole].is_single);
        let stored = target.map(|target| self.accessed(label, target)).unwrap_or_default();
        let is_whole = target.is_some_and(|place| matches!(place.pointer(), Some(Pointer::Whole(..))));
        let replaced =
            stored.iter().copied().filter(|&whole| is_whole && stored.len() == 1 && self.cells.is_strong(whole));
        let renews = self.scalars(program, born.chain(replaced.filter(|&whole| !self.cells.is_leaf(whole))));
        let assigns = match stored[..] {
            [only]
                if self.cells.is_strong(only)
                    && self.cells.is_leaf(only)
                    && !matches!(self.cells[only].origin, Origin::Outside) =>
            {
                self.cells[only].value
            }
            _ => None,
        };
        let mut may_assign = self.scalars(program, self.written(program, label));
        may_assign.retain(|&variable| Some(variable) != assigns);
        Accesses { reads: self.scalars(program, read), assigns, may_assign, renews }
    }
}
