//! Available expressions: those that every path has computed, and not changed an operand of since.

use std::sync::Arc;

use super::expressions::Candidates;
use super::{Members, SetRules, sets};
use crate::analysis::Built;
use crate::flow::{Direction, Label, Program};
use crate::lattice::Must;
use crate::settings::{Globals, Settings};
use crate::support::BitSet;

struct Available {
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
    sets(program, globals, Available { program: Arc::clone(program), candidates })
}

impl SetRules for Available {
    type Set = Must;
    const DIRECTION: Direction = Direction::Forward;

    fn adjective(&self) -> &'static str {
        "available"
    }

    fn bit_of(&self, expr: crate::syntax::ExprId) -> Option<usize> {
        self.candidates.bit(expr)
    }

    fn members(&self) -> &Members {
        &self.candidates.members
    }

    /// gen([x := a]) = { a' ∈ AExp(a) | x ∉ FV(a') }
    fn generate(&self, label: Label, _before: &BitSet, set: &mut BitSet) {
        let survives = |expression: &usize| {
            self.program.defines(label).iter().all(|&assigned| !self.members().about(assigned).contains(*expression))
        };
        self.candidates.computed(&self.program, label).filter(survives).for_each(|expression| set.insert(expression));
    }
}
