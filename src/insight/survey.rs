//! The same problem under each strategy, and under each depth of call strings.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::compare::{Better, Comparison};
use crate::error::Mistake;
use crate::settings::{Contexts, Settings, Strategy};
use crate::solver::Solution;
use crate::support::Control;
use crate::workspace::Workspace;

const DEEPEST_SWEEP: usize = 8;

/// A solution and the time that it took, or why the strategy does not apply.
type Timed = Result<(Solution, Duration), Mistake>;

pub(crate) fn strategies(workspace: &Workspace, settings: &Settings, control: &Control) -> Vec<(Strategy, Timed)> {
    let timed = |strategy: Strategy| {
        let (problem, start) = (
            workspace.catalog.problem(&workspace.program, &Settings { solver: strategy, ..settings.clone() })?,
            Instant::now(),
        );
        Ok((problem.solve(control), start.elapsed()))
    };
    Strategy::ALL.iter().map(|&strategy| (strategy, timed(strategy))).collect()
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
