//! The variables that each block may read and write through pointers. Arrays' contents are not among them.

use super::{Cell, Memory, Origin};
use crate::flow::{Block, Expr, Label, Program, Var};
use crate::syntax::{Action, Handling, New, Node, Place, Pointer};

#[derive(Debug, Default)]
pub(in crate::flow) struct Accesses {
    pub reads: Vec<Var>,
    /// The one variable that a store is sure to assign, with its right side.
    pub assigns: Option<Var>,
    /// All others that it may change.
    pub may_assign: Vec<Var>,
    /// Those of them that come to life here, and stand for nothing older.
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

    /// A record may be shared, so a store to its field gives a copy to what held it. These are the possible holders.
    fn holders(&self, program: &Program, label: Label, mut place: Expr<'_>) -> Vec<Cell> {
        let is_in_record = |cell: &Cell| match self.cells.origin(*cell) {
            Origin::Site(site) => matches!(program.allocation(*site), Some(New::Record(_))),
            _ => false,
        };
        let mut holders = Vec::new();
        while let Some(&Pointer::Member(holder, _)) = place.operands().next().and_then(Expr::pointer)
            && self.accessed(label, place).iter().any(is_in_record)
        {
            place = place.at(holder);
            holders.extend(place.as_variable().map(|variable| self.cells.of_variable(variable)));
            holders.extend(self.accessed(label, place));
        }
        holders
    }

    pub(in crate::flow) fn accesses(&self, program: &Program, label: Label) -> Accesses {
        let target = match program.block(label) {
            Block::Action(Action::Assign(Place::Element(load), _)) => Some(program.expr(*load)),
            _ => None,
        };
        let (mut read, mut written) = (Vec::new(), Vec::new());
        // The place of a store is not read, but what leads to it is.
        let skipped = |position: usize| usize::from(position == 0 && target.is_some());
        for (position, whole) in
            program.evaluates(label).enumerate().filter(|(_, whole)| whole.loads() || whole.draws())
        {
            for part in whole.parts().skip(skipped(position)) {
                read.extend(self.read_at(label, part));
            }
        }
        match program.block(label) {
            Block::Action(Action::Handle(Handling::Lend, _)) => {
                written.extend(&self.lent[&label]);
                read.extend(&written);
            }
            Block::Entry | Block::Exit => written = self.locals_of(program, program.owner(label)),
            _ => written.extend(self.cells.site(label)),
        }
        let is_birth = matches!(program.block(label), Block::Entry) || self.cells.site(label).is_some();
        let born = written.iter().filter(|&&whole| is_birth && self.cells[whole].is_single);
        let renews = self.scalars(program, born.copied());
        let stored = target.map(|target| self.accessed(label, target)).unwrap_or_default();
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
        written.extend(stored);
        written.extend(target.into_iter().flat_map(|place| self.holders(program, label, place)));
        let mut may_assign = self.scalars(program, written);
        may_assign.retain(|&variable| Some(variable) != assigns);
        Accesses { reads: self.scalars(program, read), assigns, may_assign, renews }
    }
}
