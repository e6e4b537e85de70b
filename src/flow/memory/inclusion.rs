//! The least solution of the constraints. Each cell passes on only what is new to it, along the inclusions found so far.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cell, Cells, Constraint, Memory, Origin, Relation, constraints};
use crate::flow::{Block, Expr, Program};
use crate::support::{Arrange, BitSet};
use crate::syntax::{Action, Handling, Pointer};

/// Takes constraints one at a time. After [`Inclusions::run`], it holds the least solution of those so far.
pub(crate) struct Inclusions<'a> {
    cells: &'a Cells,
    pub points_to: Vec<BitSet>,
    /// If it is asked for: what each cell has gained, in order. A gain follows from those before it.
    pub gains: Option<Vec<(Cell, BitSet)>>,
    /// What each cell has not passed on yet.
    news: Vec<BitSet>,
    pending: VecDeque<Cell>,
    /// For each cell, those that include it.
    including: Vec<Vec<Cell>>,
    inclusions: FxHashSet<(Cell, Cell)>,
    /// For each cell, the relations that follow it as a pointer.
    following: Vec<Vec<Relation>>,
    /// The relations that count once a cell points to a procedure.
    waiting: FxHashMap<(Cell, Cell), Vec<Relation>>,
}

impl<'a> Inclusions<'a> {
    pub fn new(cells: &'a Cells) -> Inclusions<'a> {
        let count = cells.len();
        Inclusions {
            cells,
            points_to: vec![BitSet::default(); count],
            gains: None,
            news: vec![BitSet::default(); count],
            pending: VecDeque::new(),
            including: vec![Vec::new(); count],
            inclusions: FxHashSet::default(),
            following: vec![Vec::new(); count],
            waiting: FxHashMap::default(),
        }
    }

    /// Takes all these constraints, and solves them together.
    pub fn solved(mut self, constraints: &[Constraint]) -> Inclusions<'a> {
        constraints.iter().for_each(|constraint| self.take(constraint));
        self.run();
        self
    }

    pub fn take(&mut self, Constraint { relation, condition, .. }: &Constraint) {
        match condition.filter(|(pointer, callee)| !self.points_to[pointer.index()].contains(callee.index())) {
            Some(unmet) => self.waiting.entry(unmet).or_default().push(relation.clone()),
            None => self.add(relation.clone()),
        }
    }

    fn grow(&mut self, cell: Cell, mut targets: BitSet) {
        targets.subtract(&self.points_to[cell.index()]);
        if !targets.is_empty() {
            self.pending.extend(self.news[cell.index()].is_empty().then_some(cell));
            self.points_to[cell.index()].union(&targets);
            self.news[cell.index()].union(&targets);
            if let Some(gains) = &mut self.gains {
                gains.push((cell, targets));
            }
        }
    }

    fn include(&mut self, from: Cell, to: Cell) {
        if from != to && self.inclusions.insert((from, to)) {
            self.including[from.index()].push(to);
            self.grow(to, self.points_to[from.index()].clone());
        }
    }

    fn follow(&mut self, relation: &Relation, targets: &BitSet) {
        let holders = targets.iter().map(Cell::new).filter(|&target| self.cells.may_hold_pointer(target));
        match relation {
            Relation::Load { to, .. } => {
                holders.collect::<Vec<_>>().into_iter().for_each(|holder| self.include(holder, *to))
            }
            Relation::Store { from, .. } => {
                holders.collect::<Vec<_>>().into_iter().for_each(|holder| self.include(*from, holder))
            }
            Relation::Part { to, part, .. } => self.grow(*to, self.cells.parts_of(targets, part)),
            Relation::Address { .. } | Relation::Copy { .. } => {}
        }
    }

    fn add(&mut self, relation: Relation) {
        match relation {
            Relation::Address { to, target } => self.grow(to, BitSet::from_iter([target.index()])),
            Relation::Copy { to, from } => self.include(from, to),
            Relation::Load { pointer, .. } | Relation::Store { pointer, .. } | Relation::Part { pointer, .. } => {
                self.follow(&relation, &self.points_to[pointer.index()].clone());
                self.following[pointer.index()].push(relation);
            }
        }
    }

    pub fn run(&mut self) {
        while let Some(cell) = self.pending.pop_front() {
            let news = std::mem::take(&mut self.news[cell.index()]);
            for relation in self.following[cell.index()].clone() {
                self.follow(&relation, &news);
            }
            for position in 0..self.including[cell.index()].len() {
                self.grow(self.including[cell.index()][position], news.clone());
            }
            for target in news.iter().take(if self.waiting.is_empty() { 0 } else { usize::MAX }) {
                self.waiting
                    .remove(&(cell, Cell::new(target)))
                    .into_iter()
                    .flatten()
                    .for_each(|relation| self.add(relation));
            }
        }
    }
}

impl Memory {
    pub(super) fn solve(&mut self, program: &Program) {
        self.constraints = constraints::of(program, &mut self.cells);
        let mut spoiled = FxHashSet::default();
        loop {
            self.points_to = Inclusions::new(&self.cells).solved(&self.constraints).points_to;
            // A borrower may leave a pointer of its own in whatever it can reach.
            let known = self.constraints.len();
            for label in program.labels() {
                let Block::Action(Action::Handle(Handling::Lend, pointer)) = program.block(label) else { continue };
                let mut lent = self.reachable(self.targets(label, program.expr(*pointer)));
                lent.retain(|&cell| !matches!(self.cells.origin(cell), Origin::Text(_)));
                for &to in
                    lent.iter().filter(|&&cell| self.cells.may_hold_pointer(cell) && spoiled.insert((label, cell)))
                {
                    let relations = [Cell::NULL, Cell::OUTSIDE].map(|target| Relation::Address { to, target });
                    self.constraints.extend(relations.map(|relation| Constraint {
                        label,
                        relation,
                        condition: None,
                        is_initial: false,
                    }));
                }
                self.lent.insert(label, lent);
            }
            if self.constraints.len() == known {
                return self.constraints.arrange_by(|constraint| constraint.label);
            }
        }
    }

    pub(super) fn find_lifetimes(&mut self, program: &Program) {
        let (mut moved, mut mortal) = (BitSet::default(), BitSet::default());
        for label in program.labels() {
            for part in program.evaluates(label).filter(|expr| expr.loads()).flat_map(Expr::parts) {
                if let Some(Pointer::Offset(pointer, _)) = part.pointer() {
                    self.targets(label, part.at(*pointer)).into_iter().for_each(|target| moved.insert(target.index()));
                }
            }
            if let Block::Action(Action::Handle(Handling::Free, pointer)) = program.block(label) {
                let freed =
                    self.targets(label, program.expr(*pointer)).into_iter().map(|target| self.cells[target].root);
                freed
                    .filter(|&root| matches!(self.cells[root].origin, Origin::Site(_) | Origin::Outside))
                    .for_each(|root| mortal.insert(root.index()));
            }
        }
        // A pointer outlives an activation only in a result, in a global, or in memory.
        for holder in self.cells.iter() {
            for target in self.held_by(holder) {
                let Some(home) = self.cells.home(program, target) else { continue };
                let outlives = match (self.cells.origin(holder), self.cells.home(program, holder)) {
                    (Origin::Temporary(..), _) => false,
                    (Origin::Variable(variable), Some(owner)) => {
                        owner == home && program.procedure(home).results.contains(variable)
                    }
                    (Origin::Boxed(_), Some(owner)) => owner != home || program.call_graph.is_recursive(home),
                    _ => true,
                };
                if outlives && (home != program.main || program.call_graph.is_recursive(home)) {
                    mortal.insert(self.cells[target].root.index());
                }
            }
        }
        (self.moved, self.mortal) = (moved, mortal);
    }
}
