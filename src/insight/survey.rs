//! The same problem under each strategy, and under each depth of call strings.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::budget::{Budget, units_of};
use super::compare::{Better, Comparison};
use crate::error::Mistake;
use crate::settings::{Contexts, Settings, Strategy};
use crate::solver::Solution;
use crate::support::Control;
use crate::workspace::Workspace;

const DEEPEST_SWEEP: usize = 8;

/// The budget of all strategies together.
const UNITS: u64 = 450_000;
const UNITS_PER_LABEL: u64 = 900;
const TIMES_THE_FIRST: u64 = 20;
const MOST_UNITS: u64 = 20_000_000;

/// A solution and the time that it took, or why the strategy does not apply.
type Timed = Result<(Solution, Duration), Mistake>;

/// The strategies share one budget, unless `max_steps` gives each its own.
pub(crate) fn strategies(workspace: &Workspace, settings: &Settings, control: &Control) -> Vec<(Strategy, Timed)> {
    let budget = Budget::new((UNITS + UNITS_PER_LABEL * workspace.program.blocks.len() as u64).min(MOST_UNITS));
    let timed = |index: usize, strategy: Strategy| {
        let mut problem =
            workspace.catalog.problem(&workspace.program, &Settings { solver: strategy, ..settings.clone() })?;
        // The default strategy comes first, and shows how hard the problem is. What one leaves goes to the rest.
        let share = if index == 0 {
            budget.left() / 3 * 2
        } else {
            budget.left() / (Strategy::ALL.len() - index).min(3) as u64
        };
        problem.settings.max_steps = settings.max_steps.or(Some(budget.steps_for(&problem, share)));
        let start = Instant::now();
        let solution = problem.solve(control);
        let time = start.elapsed();
        budget.pay_for(&solution);
        if index == 0 && solution.converged() {
            budget.grant(units_of(&solution).saturating_mul(TIMES_THE_FIRST).min(MOST_UNITS));
        }
        Ok((solution, time))
    };
    Strategy::ALL.iter().enumerate().map(|(index, &strategy)| (strategy, timed(index, strategy))).collect()
}

pub(crate) struct Depth {
    pub k: usize,
    pub contexts: usize,
    pub solution: Arc<Solution>,
    /// The labels at which this k is more precise than the one before.
    pub improved: usize,
}

pub(crate) struct Sweep {
    pub depths: Vec<Depth>,
    /// No call string was cut at the last k, so no greater k can differ.
    pub is_exhaustive: bool,
}

impl Sweep {
    pub fn new(workspace: &Workspace, settings: &Settings, control: &Control) -> Result<Sweep, Mistake> {
        let mut sweep = Sweep { depths: Vec::new(), is_exhaustive: false };
        for k in 0..=DEEPEST_SWEEP {
            let solution = workspace
                .solve(&Settings { k: Some(k), contexts: Contexts::CallStrings, ..settings.clone() }, control)?;
            let instances = || workspace.program.procedure_ids().flat_map(|procedure| solution.instances(procedure));
            let improved = match sweep.depths.last().filter(|_| solution.converged()) {
                Some(before) => Comparison::new([Arc::clone(&before.solution), Arc::clone(&solution)], control)?
                    .count(Better::Right),
                None => 0,
            };
            sweep.is_exhaustive = solution.converged()
                && instances().all(|&instance| solution.context(instance).calls().is_some_and(|calls| calls.len() < k));
            let (contexts, has_ended) = (instances().count(), sweep.is_exhaustive || !solution.converged());
            sweep.depths.push(Depth { k, contexts, solution, improved });
            if has_ended {
                break;
            }
        }
        Ok(sweep)
    }

    /// The smallest k after which nothing improved.
    pub fn enough(&self) -> usize {
        self.depths.iter().rfind(|depth| depth.improved > 0).map_or(0, |depth| depth.k)
    }
}
