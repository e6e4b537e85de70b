//! The monotone framework: the `Analysis` trait, contexts, strategies and solutions.
//! Nothing here knows any one analysis.

mod analysis;
mod capabilities;
mod classic;
mod constraints;
mod context;
mod denotational;
mod effects;
mod element;
mod erased;
mod fact;
mod gathering;
mod iteration;
mod law;
mod paths;
mod pointers;
#[cfg(test)]
mod precision;
mod recording;
mod solution;
mod state;
mod system;
mod trace;
mod wto;

use std::sync::Arc;

pub use analysis::Analysis;
pub use capabilities::{Capabilities, Draw, Evaluate, Hasse, Hazard, Judge, Remark, Split, Valuation};
pub(crate) use capabilities::{KillGen, Members, Revise, StagedReturn, WrittenRules};
pub(crate) use constraints::{Constraints, Elements, Equation, Term};
pub(crate) use context::{Context, InstanceId, ROOT, Role};
pub(crate) use denotational::{Ascent, Orbit, OrbitEnd};
pub(crate) use effects::{Effect, Effects};
pub use element::Element;
pub(crate) use erased::{Rules, erase};
pub use fact::{Abstract, Binding, Bindings, Condition, Fact, Heap, Listing, Location, Member, Named, View};
pub(crate) use gathering::Gathering;
pub(crate) use iteration::{Equations, Iteration, Limits, Next, Schedule, Update, iterate};
pub(crate) use law::{Flaw, Law};
pub(crate) use paths::Explorer;
pub(crate) use pointers::{Arrow, Growth, Insensitive, Reason, Spot, Trail, Way};
pub use pointers::{Holder, Pointee, Targets};
pub(crate) use solution::Status;
pub use solution::{Side, Solution};
pub(crate) use state::State;
pub(crate) use trace::*;

use self::system::System;
use crate::error::Mistake;
use crate::flow::Program;
use crate::settings::{Settings, Strategy, Widening};
use crate::support::Control;

/// An analysis, set up for one program and one choice of settings.
#[derive(Clone)]
pub(crate) struct Problem {
    pub program: Arc<Program>,
    pub settings: Settings,
    pub rules: Arc<Rules>,
    /// Those of a whole-program analysis.
    pub constraints: Option<Arc<Constraints>>,
    /// Those of a flow-insensitive analysis of pointers.
    pub insensitive: Option<Arc<dyn Insensitive>>,
    pub flaw: Option<Flaw>,
}

impl Problem {
    /// Fails if the strategy does not apply.
    pub fn new(program: &Arc<Program>, settings: Settings, rules: Arc<Rules>) -> Result<Problem, Mistake> {
        if settings.solver == Strategy::Denotational
            && let Some(objection) = denotational::objection(program)
        {
            return Err(Mistake::Inapplicable(objection));
        }
        Ok(Problem { program: Arc::clone(program), settings, rules, constraints: None, insensitive: None, flaw: None })
    }

    pub fn whole_program(program: &Arc<Program>, settings: Settings, constraints: Constraints) -> Problem {
        Problem {
            program: Arc::clone(program),
            settings,
            rules: erase(constraints::NoLabels),
            constraints: Some(Arc::new(constraints)),
            insensitive: None,
            flaw: None,
        }
    }

    /// Whether it has unknowns of its own, and no facts that differ by label.
    pub fn is_whole_program(&self) -> bool {
        self.constraints.is_some() || self.insensitive.is_some()
    }

    /// Whether the analysis gives expressions values.
    pub fn has_values(&self) -> bool {
        self.rules.capabilities().evaluate.is_some()
    }

    pub fn solve(&self, control: &Control) -> Solution {
        match self.settings.solver {
            _ if self.is_whole_program() => self.iterate(control, None),
            Strategy::Denotational => denotational::solve(self, control),
            Strategy::Mop | Strategy::Mvp => paths::solve(self, control, self.settings.solver == Strategy::Mvp),
            _ => self.iterate(control, None),
        }
    }

    fn iterate(&self, control: &Control, trace: Option<&mut Trace>) -> Solution {
        if let Some(constraints) = &self.constraints {
            return self.solve_constraints(constraints, control, trace);
        } else if let Some(insensitive) = &self.insensitive {
            return self.solve_insensitive(&**insensitive, control, trace.map_or(usize::MAX, |trace| trace.limit));
        }
        let mut system = System::new(self, control, trace);
        let is_default = self.settings.solver == Strategy::Wto && self.settings.widening != Widening::Everywhere;
        let outcome = if is_default { wto::solve(&mut system) } else { classic::solve(&mut system) };
        system.into_solution(outcome)
    }

    /// Each constraint is a step.
    fn solve_insensitive(&self, constraints: &dyn Insensitive, control: &Control, most: usize) -> Solution {
        let system = System::new(self, control, None);
        let steps = (constraints.count().min(most) as u64).min(system.budget);
        let outcome = match steps {
            _ if steps == constraints.count() as u64 => Ok(()),
            _ if steps == system.budget => Err(Status::OutOfBudget),
            _ => Err(Status::Cancelled),
        };
        let mut solution = system.into_solution(outcome);
        (solution.steps, solution.everywhere) = (steps, Some(constraints.solve(steps as usize)));
        solution
    }

    fn solve_constraints(&self, constraints: &Constraints, control: &Control, trace: Option<&mut Trace>) -> Solution {
        let system = System::new(self, control, None);
        let most = trace.as_ref().map_or(system.budget, |trace| system.budget.min(trace.limit as u64));
        let limits = Limits { steps: most, recorded: trace.as_ref().map_or(0, |trace| trace.limit) };
        let progress = iterate(constraints, Schedule::Worklist(Next::Oldest), limits, control);
        if let Some(trace) = trace {
            trace.updates = progress.updates;
        }
        let outcome = if progress.has_converged {
            Ok(())
        } else if progress.steps == system.budget {
            Err(Status::OutOfBudget)
        } else {
            Err(Status::Cancelled)
        };
        let mut solution = system.into_solution(outcome);
        (solution.steps, solution.values) = (progress.steps, progress.values);
        solution
    }
}
