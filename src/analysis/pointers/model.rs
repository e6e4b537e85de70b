//! The constraints of a program, the nodes that they are about, and what one constraint asks of a graph.
//!
//! A node, or *spot*, is a cell together with a call string. The string is empty unless the cell is allocated and is
//! named by its context. Strings are numbered as they come up, and the empty one is 0: its spots are the cells' indices.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::graph::Graph;
use crate::analysis::lists;
use crate::error::Mistake;
use crate::flow::memory::{Cell, Cells, Constraint, Inclusions, Origin, Relation};
use crate::flow::{Label, Program, Var};
use crate::settings::Settings;
use crate::solver::{Arrow, Spot};
use crate::support::{Arrange, BitSet};
use crate::syntax::Part;

pub(super) struct Model {
    pub program: Arc<Program>,
    /// Those for the start, and then the blocks' in the order of their labels.
    pub constraints: Vec<Constraint>,
    has_lists: bool,
    /// The cell that each variable stands for.
    cell_of: FxHashMap<Var, Cell>,
    strings: Mutex<Strings>,
}

#[derive(Default)]
struct Strings {
    all: Vec<Vec<Label>>,
    numbers: FxHashMap<Vec<Label>, usize>,
}

/// Some targets that a constraint puts into a holder.
pub(super) struct Flow {
    pub to: Spot,
    pub targets: BitSet,
    /// The holder that they are copied from.
    pub from: Option<Spot>,
    /// The pointer that is followed for that.
    pub through: Option<Arrow>,
}

/// A cell without a call string.
pub(super) fn plain(cell: Cell) -> Spot {
    Spot(cell.index())
}

impl Model {
    pub fn new(program: &Arc<Program>, settings: &Settings) -> Result<Model, Mistake> {
        let (memory, lists) = (program.memory(), lists(program, settings)?);
        let cells = &memory.cells;
        // The cells of a list that is given at the start are not the program's own.
        let heads = lists.iter().map(|(variable, _)| cells.of_variable(*variable));
        let listed = heads.chain((!lists.is_empty()).then_some(Cell::OUTSIDE)).flat_map(|to| {
            [Cell::NULL, Cell::OUTSIDE].map(|target| Constraint {
                label: program.init(),
                relation: Relation::Address { to, target },
                condition: None,
                is_initial: true,
            })
        });
        let mut model = Model {
            program: Arc::clone(program),
            constraints: Vec::new(),
            has_lists: !lists.is_empty(),
            cell_of: cells.iter().filter_map(|cell| Some((cells[cell].value?, cell))).collect(),
            strings: Mutex::default(),
        };
        // In C, the types tell that most assignments move no pointer.
        let moves_pointer = |constraint: &&Constraint| match constraint.relation {
            Relation::Copy { from, .. } | Relation::Store { from, .. } => {
                cells.may_hold_pointer(from) || model.is_temporary(plain(from))
            }
            _ => true,
        };
        let mut constraints: Vec<Constraint> =
            listed.chain(memory.constraints.iter().filter(moves_pointer).cloned()).collect();
        constraints.arrange_by(|constraint| !constraint.is_initial);
        model.constraints = constraints;
        model.number_of(Vec::new());
        Ok(model)
    }

    pub fn cells(&self) -> &Cells {
        &self.program.memory().cells
    }

    /// The indices of a block's constraints; without a label, of those for the start.
    pub fn at(&self, label: Option<Label>) -> Range<usize> {
        self.constraints.partition_point(|its| place_of(its) < label)
            ..self.constraints.partition_point(|its| place_of(its) <= label)
    }

    /// Andersen's solution of the first few constraints.
    pub fn least(&self, count: usize) -> Graph {
        if count == self.constraints.len() && !self.has_lists {
            return self.graph(self.program.memory().points_to.iter().cloned());
        }
        self.graph(Inclusions::new(self.cells()).solved(&self.constraints[..count]).points_to)
    }

    /// From the targets of each cell in turn. Temporaries are left out.
    pub fn graph(&self, targets: impl IntoIterator<Item = BitSet>) -> Graph {
        let kept = |(cell, targets)| if self.cells().may_hold_pointer(cell) { targets } else { BitSet::default() };
        Graph::of(self.cells().iter().zip(targets).map(kept))
    }

    fn strings(&self) -> MutexGuard<'_, Strings> {
        self.strings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn number_of(&self, calls: Vec<Label>) -> usize {
        let Strings { all, numbers } = &mut *self.strings();
        *numbers.entry(calls).or_insert_with_key(|calls| {
            all.push(calls.clone());
            all.len() - 1
        })
    }

    /// The last `depth` calls of a string, after one more call.
    pub fn extended(&self, string: usize, call: Label, depth: usize) -> usize {
        let mut calls = self.strings().all[string].clone();
        calls.push(call);
        calls.drain(..calls.len().saturating_sub(depth));
        self.number_of(calls)
    }

    pub fn spot(&self, cell: Cell, string: usize) -> Spot {
        let is_allocated = matches!(self.cells().origin(cell), Origin::Site(_));
        if is_allocated { Spot(string * self.cells().len() + cell.index()) } else { plain(cell) }
    }

    /// The spots that a variable stands for, whether they hold anything or not.
    pub fn spots_of(&self, variable: Var) -> Vec<Spot> {
        let Some(&cell) = self.cell_of.get(&variable) else { return Vec::new() };
        let count = if matches!(self.cells().origin(cell), Origin::Site(_)) { self.strings().all.len() } else { 1 };
        (0..count).map(|string| self.spot(cell, string)).collect()
    }

    pub fn cell(&self, spot: Spot) -> Cell {
        Cell::new(spot.0 % self.cells().len())
    }

    pub fn string(&self, spot: Spot) -> usize {
        spot.0 / self.cells().len()
    }

    pub fn calls(&self, spot: Spot) -> Vec<Label> {
        if self.string(spot) == 0 { Vec::new() } else { self.strings().all[self.string(spot)].clone() }
    }

    pub fn is_temporary(&self, spot: Spot) -> bool {
        self.cells().is_temporary(self.cell(spot))
    }

    pub fn part(&self, whole: Spot, part: &Part) -> Option<Spot> {
        Some(self.spot(self.cells().part(self.cell(whole), part)?, self.string(whole)))
    }

    pub fn leaves(&self, whole: Spot) -> impl Iterator<Item = Spot> {
        self.cells().leaves(self.cell(whole)).map(move |leaf| self.spot(leaf, self.string(whole)))
    }

    /// What a relation asks for, if pointers lead where `graph` says. The sites that it names get the given `string`.
    pub fn flows(&self, relation: &Relation, string: usize, graph: &Graph) -> Vec<Flow> {
        let spot = |cell: Cell| self.spot(cell, string);
        let make = |to, target: Spot, through| Flow { to, targets: BitSet::from_iter([target.0]), from: None, through };
        let copy = |to, from, through| Flow { to, targets: graph.held(from), from: Some(from), through };
        let arrows = |pointer: Cell| -> Vec<Arrow> {
            let holder = spot(pointer);
            graph.held(holder).iter().map(|target| Arrow { holder, target: Spot(target) }).collect()
        };
        let to_holders = |pointer| {
            arrows(pointer).into_iter().filter(|arrow| self.cells().may_hold_pointer(self.cell(arrow.target)))
        };
        match *relation {
            Relation::Address { to, target } => vec![make(spot(to), spot(target), None)],
            Relation::Copy { to, from } => vec![copy(spot(to), spot(from), None)],
            Relation::Load { to, pointer } => {
                to_holders(pointer).map(|arrow| copy(spot(to), arrow.target, Some(arrow))).collect()
            }
            Relation::Store { pointer, from } => {
                to_holders(pointer).map(|arrow| copy(arrow.target, spot(from), Some(arrow))).collect()
            }
            Relation::Part { to, pointer, ref part } => (arrows(pointer).into_iter())
                .filter_map(|arrow| Some(make(spot(to), self.part(arrow.target, part)?, Some(arrow))))
                .collect(),
        }
    }
}

/// The block of a constraint; `None` for one about the start.
pub(super) fn place_of(constraint: &Constraint) -> Option<Label> {
    (!constraint.is_initial).then_some(constraint.label)
}
