//! The one model of memory: which cells there are, and which of them each pointer may lead to.
//!
//! A *cell* stands for a variable, for all that one site allocates, or for a member or all elements of those. `cells`
//! lists them. `constraints` says what the program does with pointers, and `inclusion` solves that as Andersen does.
//! `effects` turns the result into what each block may read and write, which is all that most analyses need.

mod cells;
mod constraints;
mod effects;
mod inclusion;
mod variables;

use rustc_hash::FxHashMap;

pub(crate) use self::cells::{Cell, Cells, Origin};
pub(crate) use self::constraints::{Constraint, Relation};
pub(super) use self::effects::Accesses;
pub(crate) use self::inclusion::Inclusions;
pub(crate) use self::variables::{Ghosts, Tested};
pub(super) use self::variables::{add_array_variables, add_cell_variables};
use super::{Dispatch, Expr, Label, Program, Var};
use crate::support::{BitSet, deeper};
use crate::syntax::{Diagnostic, Layout, Node, Part, Pointer, Typed};

#[derive(Debug, Default)]
pub(crate) struct Memory {
    pub cells: Cells,
    /// In the order of the labels.
    pub constraints: Vec<Constraint>,
    /// Andersen's solution: for each cell, the indices of those that it may point to.
    pub points_to: Vec<BitSet>,
    /// For each block that lends a pointer, the cells without parts that the borrower can reach.
    pub lent: FxHashMap<Label, Vec<Cell>>,
    /// The cells from which a pointer may be moved on.
    pub moved: BitSet,
    /// The whole objects that may be freed, or be pointed to after their activation.
    pub mortal: BitSet,
    /// For each variable that may hold a pointer, the hidden ones that describe it to a numeric analysis.
    pub ghosts: FxHashMap<Var, Ghosts>,
    /// For each parameter and result, the same for its value on the way.
    pub passing: FxHashMap<Var, Ghosts>,
    pub tested: Vec<Tested>,
    /// For each mortal object, a hidden variable that is 0 until its life may have ended.
    pub ended: FxHashMap<Cell, Var>,
}

impl Memory {
    /// Fails if a cast would use memory as another type than it has.
    pub(super) fn new(program: &Program) -> Result<Memory, Diagnostic> {
        let mut adopted: FxHashMap<Label, Typed> = FxHashMap::default();
        loop {
            let mut memory = Memory { cells: Cells::new(program, &adopted), ..Memory::default() };
            memory.solve(program);
            // What `malloc` gave without a type has that of its first use.
            let known = adopted.len();
            for label in program.labels() {
                for view in program.evaluates(label).filter(|expr| expr.loads()).flat_map(Expr::parts) {
                    let Some(Pointer::View(pointer, typed)) = view.pointer() else { continue };
                    let targets = memory.targets(label, view.at(*pointer));
                    for &target in &targets {
                        if let (Origin::Site(site), None) = (memory.cells.origin(target), &memory.cells[target].layout)
                        {
                            adopted.entry(*site).or_insert_with(|| typed.clone());
                        }
                    }
                    if let Some(target) = memory.reinterpreted(&targets, typed, &adopted) {
                        let error = Diagnostic::unsupported(program.info(label).span, "casts that reinterpret memory");
                        let name = memory.cells.name(program, target);
                        return Err(error.hint(format!("this may lead to `{name}`, which has another type")));
                    }
                }
            }
            let is_foreign =
                |call: &&Dispatch| memory.targets(call.label, program.expr(call.callee)).contains(&Cell::OUTSIDE);
            if let Some(call) = program.dispatches.iter().find(is_foreign) {
                return Err(Diagnostic::unsupported(
                    program.info(call.label).span,
                    "calls through pointers from outside the program",
                ));
            }
            if adopted.len() == known {
                memory.find_lifetimes(program);
                return Ok(memory);
            }
        }
    }

    /// A target that a cast may really use as another type. Where some target has the right type, another that C forbids
    /// to be read so is taken to belong to another call, as in a callback's `void *`.
    fn reinterpreted(&self, targets: &[Cell], typed: &Typed, adopted: &FxHashMap<Label, Typed>) -> Option<Cell> {
        let has_fit =
            targets.iter().any(|&target| self.cells[target].layout.is_some() && self.cells.fits(target, typed));
        targets.iter().copied().filter(|&target| !self.cells.fits(target, typed)).find(|&target| {
            let is_adopted = matches!(self.cells.origin(target), Origin::Site(site) if adopted.contains_key(site));
            let first = |layout: &Layout| match layout {
                Layout::Integer(width) => Some(width.bits),
                _ => None,
            };
            let own = self.cells[target].layout.as_deref().unwrap_or(&Layout::Other);
            let is_bytes = matches!(*typed.layout, Layout::Integer(width) if width.bits == 8);
            let are_integers =
                own.parts().is_empty() && typed.layout.parts().is_empty() && first(own) == first(&typed.layout);
            let is_member =
                matches!(self.cells[target].origin, Origin::Part(_, Some(_))) && typed.layout.starts_with(own);
            !has_fit || is_adopted || is_bytes || are_integers || is_member || own.starts_with(&typed.layout)
        })
    }

    pub fn held_by(&self, holder: Cell) -> impl Iterator<Item = Cell> {
        self.points_to[holder.index()].iter().map(Cell::new)
    }

    /// Where the value of an expression of a block may point, in ascending order.
    pub fn targets(&self, label: Label, expr: Expr<'_>) -> Vec<Cell> {
        self.cells
            .targets(label, expr, &|holder| self.points_to[holder.index()].clone())
            .iter()
            .map(Cell::new)
            .collect()
    }

    /// The cells that a load reads, or that a store to it writes.
    pub fn accessed(&self, label: Label, load: Expr<'_>) -> Vec<Cell> {
        self.cells
            .accessed(label, load, &|holder| self.points_to[holder.index()].clone())
            .iter()
            .map(Cell::new)
            .collect()
    }

    /// The cells without parts that some pointers lead to, directly or through others.
    pub fn reachable(&self, mut pending: Vec<Cell>) -> Vec<Cell> {
        let mut seen = BitSet::default();
        while let Some(cell) = pending.pop() {
            for leaf in self.cells.leaves(cell).filter(|leaf| !seen.contains(leaf.index())).collect::<Vec<_>>() {
                seen.insert(leaf.index());
                pending.extend(self.held_by(leaf));
            }
        }
        seen.iter().map(Cell::new).collect()
    }
}

impl Cells {
    /// Where the value of an expression may point, if each cell points where `held` says.
    pub fn targets(&self, label: Label, expr: Expr<'_>, held: &dyn Fn(Cell) -> BitSet) -> BitSet {
        let of = |operand| deeper(|| self.targets(label, expr.at(operand), held));
        let contents = |holders: BitSet| {
            let mut all = BitSet::default();
            holders.iter().for_each(|holder| _ = all.union(&held(Cell::new(holder))));
            all
        };
        match (expr.node(), expr.pointer()) {
            (Node::Variable(variable), _) => held(self.of_variable(*variable)),
            (Node::Load { .. } | Node::Field(..), _) | (_, Some(Pointer::Load(_))) => {
                contents(self.accessed(label, expr, held))
            }
            (_, Some(Pointer::Member(whole, selector))) => self.parts_of(&of(*whole), &Some(selector.clone())),
            (_, Some(Pointer::Elements(whole, _))) => self.parts_of(&of(*whole), &None),
            (_, Some(Pointer::Offset(pointer, _) | Pointer::View(pointer, _))) => of(*pointer),
            _ => self.named_by(label, expr).into_iter().map(Cell::index).collect(),
        }
    }

    /// The cells that a load reads, or that a store to it writes, if each cell points where `held` says.
    pub fn accessed(&self, label: Label, load: Expr<'_>, held: &dyn Fn(Cell) -> BitSet) -> BitSet {
        match (load.node(), load.pointer()) {
            (Node::Load { array, .. }, _) => BitSet::from_iter([self.of_variable(*array).index()]),
            (Node::Field(variable, selector), _) => {
                self.parts_of(&held(self.of_variable(*variable)), &Some(selector.clone()))
            }
            (_, Some(Pointer::Load(pointer) | Pointer::Whole(pointer, _))) => {
                let targets = deeper(|| self.targets(label, load.at(*pointer), held));
                targets.iter().filter(|&target| self.is_memory(Cell::new(target))).collect()
            }
            _ => BitSet::default(),
        }
    }

    pub fn parts_of(&self, wholes: &BitSet, part: &Part) -> BitSet {
        wholes.iter().filter_map(|whole| self.part(Cell::new(whole), part)).map(Cell::index).collect()
    }
}
