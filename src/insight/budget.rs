//! One budget for all the solves of a command. It counts work and not time, so that an answer is the same on
//! every machine.

use std::cell::Cell;

use crate::lattice::Lattice;
use crate::settings::Strategy;
use crate::solver::{Problem, Solution};

/// A step takes about as long again for each so many variables, up to a limit: large states share their parts.
const VARIABLES_PER_UNIT: usize = 16;
const MOST_VARIABLES: usize = 64;

/// Its unit is a step on a state of a few variables.
pub(super) struct Budget {
    left: Cell<u64>,
}

impl Budget {
    pub fn new(units: u64) -> Budget {
        Budget { left: Cell::new(units) }
    }

    pub fn left(&self) -> u64 {
        self.left.get()
    }

    pub fn grant(&self, units: u64) {
        self.left.set(self.left().saturating_add(units));
    }

    /// The `max_steps` that a share of the budget pays for, or what is left if that is less.
    pub fn steps_for(&self, problem: &Problem, share: u64) -> u64 {
        share.min(self.left()) / price(problem)
    }

    pub fn pay_for(&self, solution: &Solution) {
        self.left.set(self.left().saturating_sub(units_of(solution)));
    }
}

/// What a solve took.
pub(super) fn units_of(solution: &Solution) -> u64 {
    solution.spent.max(solution.steps).saturating_mul(price(&solution.problem))
}

/// What the first state weighs, in small ones.
pub(super) fn weight(problem: &Problem) -> u64 {
    problem.rules.start().map_or(1, |state| state.cost())
}

/// The units for each step that the solver counts.
fn price(problem: &Problem) -> u64 {
    let program = &problem.program;
    let mut locals = vec![0; program.procedures.len()];
    let owners = || program.variables.iter().map(|variable| variable.owner);
    owners().flatten().for_each(|owner| locals[owner.index()] += 1);
    let in_scope = owners().filter(Option::is_none).count() + locals.into_iter().max().unwrap_or(0);
    let plain = 1 + (in_scope.min(MOST_VARIABLES) / VARIABLES_PER_UNIT) as u64;
    // Relations, and the search of paths, go over the whole state where other steps change one variable.
    let is_heavy = weight(problem) > 1 || matches!(problem.settings.solver, Strategy::Mop | Strategy::Mvp);
    if is_heavy { plain * plain } else { plain }
}
