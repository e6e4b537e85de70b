//! The monotone framework: the `Analysis` trait, contexts, strategies and solutions.
//! Nothing here knows any one analysis.

mod analysis;
mod classic;
mod context;
mod denotational;
mod erased;
mod fact;
mod gathering;
mod paths;
#[cfg(test)]
mod precision;
mod solution;
mod system;
mod trace;
mod wto;

use std::sync::Arc;

pub(crate) use analysis::*;
pub(crate) use context::{Context, InstanceId, ROOT, Role};
pub(crate) use denotational::{Orbit, OrbitEnd};
pub(crate) use erased::{Rules, State, erase};
pub(crate) use fact::*;
pub(crate) use gathering::Gathering;
pub(crate) use paths::Explorer;
pub(crate) use solution::Status;
pub use solution::{Side, Solution};
pub(crate) use trace::*;

use self::system::System;
use crate::flow::Program;
use crate::settings::{Settings, Strategy, Widening};
use crate::support::Control;

/// An analysis, set up for one program and one choice of settings.
#[derive(Clone)]
pub(crate) struct Problem {
    pub program: Arc<Program>,
    pub settings: Settings,
    pub rules: Arc<Rules>,
}

impl Problem {
    /// Fails if the strategy does not apply.
    pub fn new(program: &Arc<Program>, settings: Settings, rules: Arc<Rules>) -> Result<Problem, String> {
        let objection =
            denotational::objection(program, rules.direction()).filter(|_| settings.solver == Strategy::Denotational);
        objection.map_or_else(
            || Ok(Problem { program: Arc::clone(program), settings, rules }),
            |objection| Err(objection.to_owned()),
        )
    }

    /// Whether the analysis gives expressions values.
    pub fn has_values(&self) -> bool {
        let zero = crate::flow::Formula::new(|exprs| exprs.number(0));
        self.rules.unknown(self.program.main).is_some_and(|state| self.rules.value(&state, zero.expr()).is_some())
    }

    pub fn solve(&self, control: &Control) -> Solution {
        match self.settings.solver {
            Strategy::Denotational => denotational::solve(self, control),
            Strategy::Mop | Strategy::Mvp => paths::solve(self, control, self.settings.solver == Strategy::Mvp),
            _ => self.iterate(control, None),
        }
    }

    fn iterate(&self, control: &Control, trace: Option<&mut Trace>) -> Solution {
        let mut system = System::new(self, control, trace);
        let is_default = self.settings.solver == Strategy::Wto && self.settings.widening != Widening::Everywhere;
        let outcome = if is_default { wto::solve(&mut system) } else { classic::solve(&mut system) };
        system.into_solution(outcome)
    }
}
