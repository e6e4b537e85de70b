//! The stronger analyses that are tried on what the first leaves unproved, when no setting says how to analyse.

use std::sync::Arc;

use crate::analysis::Purpose;
use crate::flow::Program;
use crate::settings::{Arrays, Contexts, Globals, Settings};
use crate::solver::Solution;
use crate::support::{Control, both};
use crate::workspace::Workspace;

/// From cheap to dear. Intervals gain by letting the globals that a callee does not touch pass round it. Relations
/// would lose what ties those globals to its parameters.
fn rungs(base: &Settings, program: &Program) -> Vec<Settings> {
    let (has_calls, has_arrays) = (!program.calls.is_empty(), !program.elements.is_empty());
    let mut plain = Settings { analysis: Purpose::Numbers.analysis(), ..base.clone() };
    plain.arrays = if has_arrays { Arrays::Elements } else { base.arrays };
    plain.globals = if has_calls { Globals::Touched } else { base.globals };
    let precise = Settings {
        analysis: Purpose::PreciseNumbers.analysis(),
        thresholds: true,
        globals: base.globals,
        ..plain.clone()
    };
    let partitioned = Settings { partition: 4, ..precise.clone() };
    let deeper = Settings { k: Some(3), widening_delay: 2, ..partitioned.clone() };
    if !has_calls {
        return has_arrays.then_some(plain).into_iter().chain([precise, partitioned, deeper]).collect();
    }
    let deep = Settings { k: Some(3), ..plain.clone() };
    let assuming = Settings { contexts: Contexts::Assumptions, ..plain.clone() };
    let unbounded = Settings { k: None, ..partitioned.clone() };
    let mut rungs = vec![plain, deep, precise, assuming, partitioned, deeper];
    rungs.extend((program.call_graph.depth(program).is_none_or(|depth| depth > 3)).then_some(unbounded));
    rungs
}

/// The solves of the rungs, two at a time. They share one budget, so the result does not depend on which ends first.
pub(super) struct Ladder<'a> {
    workspace: &'a Workspace,
    control: &'a Control,
    /// The last comes first.
    rungs: Vec<Settings>,
    budget: u64,
    /// Whether a rung was cut short or left out.
    pub has_run_out: bool,
}

impl<'a> Ladder<'a> {
    pub fn new(workspace: &'a Workspace, base: &Settings, control: &'a Control) -> Ladder<'a> {
        let mut rungs = rungs(base, &workspace.program);
        rungs.reverse();
        let budget = base.max_steps.unwrap_or(400_000 + 200 * workspace.program.blocks.len() as u64);
        Ladder { workspace, control, rungs, budget, has_run_out: false }
    }

    /// The next solutions that converge; `None` at the top.
    pub fn climb(&mut self) -> Option<Vec<Arc<Solution>>> {
        let (first, second) = (self.rungs.pop()?, self.rungs.pop());
        let share = self.budget / 2;
        let solve = |rung: &Settings| {
            self.workspace.solve(&Settings { max_steps: Some(share), ..rung.clone() }, self.control).ok()
        };
        let (second, first) = both(|| second.as_ref().and_then(solve), || solve(&first));
        let (done, cut_short): (Vec<_>, Vec<_>) = first.into_iter().chain(second).partition(|its| its.converged());
        self.budget -= done.iter().chain(&cut_short).map(|its| its.spent).sum::<u64>();
        // What only refines a solve that did not end would not end either.
        for failed in cut_short.iter().map(|its| &its.problem.settings) {
            let is_dearer = |rung: &Settings| {
                rung.analysis == failed.analysis
                    && rung.contexts == failed.contexts
                    && rung.widening_delay >= failed.widening_delay
            };
            self.rungs.retain(|rung| !is_dearer(rung));
            self.has_run_out = true;
        }
        Some(done)
    }
}
