//! Very busy expressions: those that every path will compute before it changes an operand.

use std::sync::Arc;

use super::expressions::Candidates;
use super::{Members, SetRules, sets};
use crate::analysis::Built;
use crate::flow::{Direction, Label, Program};
use crate::lattice::Must;
use crate::settings::{Globals, Settings};
use crate::support::BitSet;

struct Busy {
    program: Arc<Program>,
    candidates: Candidates,
}

pub(crate) fn build(program: &Arc<Program>, settings: &Settings) -> Built {
    Ok(of(program, settings.globals, Candidates::new(program, settings.expressions)))
}

pub(in crate::analysis) fn of(
    program: &Arc<Program>,
    globals: Globals,
    candidates: Candidates,
) -> Arc<crate::solver::Rules> {
    sets(program, globals, Busy { program: Arc::clone(program), candidates })
}

impl SetRules for Busy {
    type Set = Must;
    const DIRECTION: Direction = Direction::Backward;

    fn adjective(&self) -> &'static str {
        "very busy"
    }

    fn bit_of(&self, expr: crate::syntax::ExprId) -> Option<usize> {
        self.candidates.bit(expr)
    }

    fn members(&self) -> &Members {
        &self.candidates.members
    }

    /// gen([x := a]) = AExp(a)
    fn generate(&self, label: Label, _before: &BitSet, set: &mut BitSet) {
        self.candidates.computed(&self.program, label).for_each(|expression| set.insert(expression));
    }
}
