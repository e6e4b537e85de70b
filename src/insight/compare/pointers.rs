//! Where two points-to graphs differ. They may name allocated cells more and less finely.

use rustc_hash::FxHashMap;

use crate::flow::memory::{Cell, Origin, Relation};
use crate::flow::{Label, Program};
use crate::lattice::Lattice;
use crate::solver::{Holder, Targets};

/// Each holder whose targets differ, with those on each side. `alloc@3[7]` is set beside `alloc@3`, which covers it.
pub(super) fn differing(sides: [&[Holder]; 2]) -> Vec<(&Holder, [Targets; 2])> {
    let by_cell = sides.map(|holders| {
        let mut by_cell: FxHashMap<Cell, Vec<&Holder>> = FxHashMap::default();
        holders.iter().for_each(|holder| by_cell.entry(holder.place.cell).or_default().push(holder));
        by_cell
    });
    let mut found = Vec::new();
    for (side, holder) in [0, 1].into_iter().flat_map(|side| sides[side].iter().map(move |holder| (side, holder))) {
        let others = by_cell[1 - side].get(&holder.place.cell).map_or(&[][..], Vec::as_slice);
        // The finer of two holders speaks for both; of equal ones, the left.
        if others.iter().any(|other| holder.place.covers(&other.place) && (side == 1 || other.place != holder.place)) {
            continue;
        }
        let mut targets = [Targets::default(), Targets::default()];
        targets[side] = holder.targets.clone();
        for other in others.iter().filter(|other| other.place.covers(&holder.place)) {
            targets[1 - side].join(&other.targets);
        }
        if !targets[0].is_below(&targets[1]) || !targets[1].is_below(&targets[0]) {
            found.push((holder, targets));
        }
    }
    found
}

/// Results for the whole program have no labels. A holder is told of at the first block that assigns it by name, or
/// else at the first that names it at all.
pub(super) struct Homes<'a> {
    program: &'a Program,
    first: FxHashMap<Cell, Label>,
}

impl<'a> Homes<'a> {
    pub fn new(program: &'a Program) -> Homes<'a> {
        let (memory, mut first) = (program.memory(), FxHashMap::default());
        let constraints = || memory.constraints.iter().filter(|constraint| !constraint.is_initial);
        for constraint in constraints() {
            if let Relation::Address { to, .. }
            | Relation::Copy { to, .. }
            | Relation::Load { to, .. }
            | Relation::Part { to, .. } = constraint.relation
            {
                first.entry(to).or_insert(constraint.label);
            }
        }
        for constraint in constraints() {
            if let Relation::Address { target: named, .. }
            | Relation::Copy { from: named, .. }
            | Relation::Store { from: named, .. } = constraint.relation
            {
                first.entry(named).or_insert(constraint.label);
            }
        }
        Homes { program, first }
    }

    pub fn of(&self, holder: Cell) -> Label {
        let cells = &self.program.memory().cells;
        let site = if let Origin::Site(site) = cells.origin(holder) { Some(site) } else { None };
        let home = self.first.get(&holder).or(site).or(self.first.get(&cells[holder].root));
        home.copied().unwrap_or(self.program.init())
    }
}
