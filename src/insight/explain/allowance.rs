//! The further solves that one question may take. They share a budget, and what it keeps from being tried is
//! counted, since a trial that was cut short is evidence of nothing.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::Question;
use crate::insight::budget::{Budget, units_of, weight};
use crate::settings::Settings;
use crate::solver::{Problem, Solution};

/// A solve that never ends must leave enough for the others.
const SHARES: u64 = 3;

pub(crate) struct Allowance {
    budget: Budget,
    /// The most that one solve may take.
    share: Cell<u64>,
    /// After so many steps a solve is taken not to end.
    pub(super) patience: u64,
    /// The solves that are paid for. Their settings say how many steps they were given.
    paid: RefCell<Vec<Arc<Solution>>>,
    cuts: Cell<usize>,
    /// The remedies that it did not pay for, by their flags.
    pub(super) untried: RefCell<Vec<String>>,
}

impl Allowance {
    /// For a question that a user asks.
    pub fn ample(solution: &Solution) -> Allowance {
        Allowance::new(solution, 220_000, 8, 20)
    }

    /// For one question among many.
    pub(super) fn small(solution: &Solution) -> Allowance {
        Allowance::new(solution, 120_000, 6, 10)
    }

    /// So many units, and so many times those of the solve that is explained. `max_steps` may raise that.
    /// One trial may take about `patience` times as many steps as that solve.
    fn new(solution: &Solution, units: u64, times: u64, patience: u64) -> Allowance {
        let patience = patience * (1000 + solution.steps);
        let own = units_of(solution).saturating_mul(times).saturating_add(units);
        let units = own.max(solution.problem.settings.max_steps.unwrap_or(0));
        let (paid, cuts, untried) = Default::default();
        Allowance { budget: Budget::new(units), share: Cell::new(units / SHARES), patience, paid, cuts, untried }
    }

    /// From now on a solve gets its share of what is left, so that the quick ones still have their turn.
    pub(super) fn ration(&self) {
        self.share.set(self.budget.left() / SHARES);
    }

    /// How many solves it has refused or cut short.
    pub(super) fn cuts(&self) -> usize {
        self.cuts.get()
    }
}

impl Question<'_> {
    /// The solution under other settings, if it is found within `most` steps and the budget.
    pub(super) fn solve_with(&self, settings: &Settings, most: u64) -> Option<Arc<Solution>> {
        let (workspace, allowance) = (self.workspace, self.allowance);
        let settings = workspace.catalog.entry(&settings.analysis).ok()?.effective(settings);
        let with = |max_steps: Option<u64>| Settings { max_steps, ..settings.clone() };
        let is_same = |paid: &&Arc<Solution>| paid.problem.settings == with(paid.problem.settings.max_steps);
        let known = allowance.paid.borrow().iter().rfind(is_same).cloned();
        if known.as_ref().is_some_and(|known| known.converged()) {
            return known;
        }
        let problem = workspace.catalog.problem(&workspace.program, &settings).ok()?;
        let failed_after = known.and_then(|known| known.problem.settings.max_steps).unwrap_or(0);
        self.within_budget(&problem, most, failed_after, |steps| {
            let solution = workspace.solve(&with(Some(steps)), self.control).ok()?;
            allowance.paid.borrow_mut().push(Arc::clone(&solution));
            Some(solution)
        })
    }

    /// The same for a problem that no settings describe.
    pub(super) fn solve_altered(&self, problem: &Problem, most: u64) -> Option<Arc<Solution>> {
        self.within_budget(problem, most, 0, |steps| {
            let settings = Settings { max_steps: Some(steps), ..problem.settings.clone() };
            Some(Arc::new(Problem { settings, ..problem.clone() }.solve(self.control)))
        })
    }

    /// Calls `solve` with the steps that it may take, unless these are sure to be too few.
    fn within_budget(
        &self,
        problem: &Problem,
        most: u64,
        failed_after: u64,
        solve: impl FnOnce(u64) -> Option<Arc<Solution>>,
    ) -> Option<Arc<Solution>> {
        let allowance = self.allowance;
        let most = problem.settings.max_steps.map_or(most, |own| own.min(most));
        let steps = allowance.budget.steps_for(problem, allowance.share.get()).min(most);
        // A step weighs the states before and after its block.
        let per_step = weight(problem).saturating_mul(2).saturating_sub(1);
        let likely = self.solution.steps.min(2 * self.solution.size() as u64).saturating_mul(per_step);
        let solution = (steps > failed_after && steps >= likely.min(most)).then(|| solve(steps)).flatten();
        solution.iter().for_each(|solution| allowance.budget.pay_for(solution));
        let found = solution.filter(|solution| solution.converged());
        let is_cut = found.is_none() && steps.max(failed_after) < most.min(self.allowance.patience);
        allowance.cuts.set(allowance.cuts() + usize::from(is_cut));
        found
    }
}
