//! Whether transfer functions are monotone, and whether they distribute over ⊔.

use super::probe::Function;
use super::states::Trial;
use super::verdict::{Breach, Step, Verdict};
use crate::lattice::{Lattice, join_options, option_is_below};
use crate::solver::State;

/// The most pairs of states that one function is tried on for distributivity.
const MOST_PAIRS: usize = 5000;

/// A function, with its output for each state of a trial.
struct Graph<'a> {
    trial: &'a Trial,
    function: Function,
    outputs: Vec<Option<State>>,
}

fn graphs(trials: &[Trial]) -> impl Iterator<Item = Graph<'_>> {
    trials.iter().flat_map(|trial| {
        trial.probe.functions().into_iter().map(move |function| {
            let outputs = trial.states.iter().map(|state| trial.probe.apply(function, state)).collect();
            Graph { trial, function, outputs }
        })
    })
}

pub(super) fn monotone(trials: &[Trial]) -> Verdict {
    let cases = graphs(trials).flat_map(|graph| graph.trial.ascents.iter().map(move |&pair| graph.disorder(pair)));
    Verdict::of(trials.iter().all(|trial| trial.is_complete), cases)
}

pub(super) fn distributive(trials: &[Trial]) -> Verdict {
    let stride = |trial: &Trial| (trial.states.len().pow(2) / 2).div_ceil(MOST_PAIRS).max(1);
    let cases = graphs(trials).flat_map(|graph| {
        let pairs = (0..graph.outputs.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.step_by(stride(graph.trial)).map(move |pair| graph.loss(pair))
    });
    Verdict::of(trials.iter().all(|trial| trial.is_complete && stride(trial) == 1), cases)
}

impl Graph<'_> {
    fn step(&self) -> Step {
        Step { block: self.trial.probe.program.block_text(self.function.label), outcome: self.function.outcome }
    }

    fn disorder(&self, (low, high): (usize, usize)) -> Option<Breach> {
        let Trial { probe, states, .. } = self.trial;
        (!option_is_below(self.outputs[low].as_ref(), self.outputs[high].as_ref())).then(|| Breach::Order {
            step: self.step(),
            inputs: [low, high].map(|at| probe.fact(Some(&states[at]))),
            outputs: [low, high].map(|at| probe.fact(self.outputs[at].as_ref())),
        })
    }

    fn loss(&self, (a, b): (usize, usize)) -> Option<Breach> {
        let Trial { probe, states, .. } = self.trial;
        let mut joined = states[a].clone();
        joined.join(&states[b]);
        let together = probe.apply(self.function, &joined);
        let apart = join_options(self.outputs[a].clone(), self.outputs[b].clone());
        let (together, apart) = (together.as_ref(), apart.as_ref());
        let are_equal = together == apart || (option_is_below(together, apart) && option_is_below(apart, together));
        (!are_equal).then(|| Breach::Join {
            step: self.step(),
            inputs: [a, b].map(|at| probe.fact(Some(&states[at]))),
            together: probe.fact(together),
            apart: probe.fact(apart),
        })
    }
}
