//! The strategies, on equations whose unknowns are plain numbers. Without contexts or widening, all that is left of
//! a strategy is which unknown it takes next. The right-hand sides are monotone, so each value only rises from ⊥.

use std::collections::VecDeque;

use super::WORKLIST_SHOWN;
use crate::error::Mistake;
use crate::flow::weak_topological_ranks;
use crate::settings::Strategy;
use crate::support::{Arrange, Control};

pub(crate) trait Equations {
    type Value: Clone + PartialEq;

    /// ⊥ for each unknown.
    fn bottoms(&self) -> Vec<Self::Value>;

    /// The unknowns in an unknown's right-hand side.
    fn reads(&self, unknown: usize) -> Vec<usize>;

    fn evaluate(&self, unknown: usize, values: &[Self::Value]) -> Self::Value;
}

/// How the next unknown is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Schedule {
    /// Each in every round. Simultaneous rounds see only the round before.
    Rounds {
        is_simultaneous: bool,
    },
    Worklist(Next),
}

/// Which of the waiting unknowns is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Next {
    Newest,
    Oldest,
    Random {
        seed: u64,
    },
    /// The first in a weak topological order of the dependencies.
    First,
}

impl Schedule {
    pub fn of(strategy: Strategy, seed: u64) -> Result<Schedule, Mistake> {
        let refuse = |reason| Err(Mistake::Inapplicable(reason).within(format!("--solver {}", strategy.name())));
        Ok(match strategy {
            Strategy::Kleene => Schedule::Rounds { is_simultaneous: true },
            Strategy::RoundRobin => Schedule::Rounds { is_simultaneous: false },
            Strategy::Worklist => Schedule::Worklist(Next::Newest),
            Strategy::NodeWorklist => Schedule::Worklist(Next::Oldest),
            Strategy::Chaotic => Schedule::Worklist(Next::Random { seed }),
            Strategy::Wto => Schedule::Worklist(Next::First),
            Strategy::Mop | Strategy::Mvp => {
                return refuse("it joins over a program's paths, and a system of constraints has none");
            }
            Strategy::Denotational => {
                return refuse("it follows a program's statements, and a system of constraints has none");
            }
        })
    }
}

/// One evaluation of an equation.
pub(crate) struct Update<V> {
    pub unknown: usize,
    pub old: V,
    pub new: V,
    /// The first of those that were waiting besides, and how many there were.
    pub worklist: Vec<usize>,
    pub waiting: usize,
}

pub(crate) struct Limits {
    pub steps: u64,
    /// How many of the steps are recorded.
    pub recorded: usize,
}

pub(crate) struct Iteration<V> {
    pub values: Vec<V>,
    pub steps: u64,
    pub updates: Vec<Update<V>>,
    pub has_converged: bool,
}

pub(crate) fn iterate<E: Equations>(
    equations: &E,
    schedule: Schedule,
    limits: Limits,
    control: &Control,
) -> Iteration<E::Value> {
    let done = Iteration { values: equations.bottoms(), steps: 0, updates: Vec::new(), has_converged: false };
    let mut solver = Solver { equations, limits, control, done };
    let outcome = match schedule {
        Schedule::Rounds { is_simultaneous } => solver.by_rounds(is_simultaneous),
        Schedule::Worklist(next) => solver.by_worklist(next),
    };
    Iteration { has_converged: outcome.is_some(), ..solver.done }
}

/// Its methods give `None` once it must stop.
struct Solver<'a, E: Equations> {
    equations: &'a E,
    limits: Limits,
    control: &'a Control,
    done: Iteration<E::Value>,
}

impl<E: Equations> Solver<'_, E> {
    /// Evaluates an unknown on the `earlier` values, or else on the current ones, and says whether it changed.
    fn step(&mut self, unknown: usize, earlier: Option<&[E::Value]>, worklist: &VecDeque<usize>) -> Option<bool> {
        let done = &mut self.done;
        if done.steps >= self.limits.steps || self.control.is_cancelled() {
            return None;
        }
        done.steps += 1;
        self.control.report_steps(done.steps);
        let new = self.equations.evaluate(unknown, earlier.unwrap_or(&done.values));
        let old = std::mem::replace(&mut done.values[unknown], new);
        let has_changed = old != done.values[unknown];
        if done.updates.len() < self.limits.recorded {
            let (new, shown) = (done.values[unknown].clone(), worklist.iter().copied().take(WORKLIST_SHOWN).collect());
            done.updates.push(Update { unknown, old, new, worklist: shown, waiting: worklist.len() });
        }
        Some(has_changed)
    }

    fn by_rounds(&mut self, is_simultaneous: bool) -> Option<()> {
        loop {
            let (earlier, mut has_changed) = (is_simultaneous.then(|| self.done.values.clone()), false);
            for unknown in 0..self.done.values.len() {
                has_changed |= self.step(unknown, earlier.as_deref(), &VecDeque::new())?;
            }
            if !has_changed {
                return Some(());
            }
        }
    }

    fn by_worklist(&mut self, next: Next) -> Option<()> {
        let count = self.done.values.len();
        let mut readers = vec![Vec::new(); count];
        for reader in 0..count {
            self.equations.reads(reader).into_iter().for_each(|read| readers[read].push(reader));
        }
        let ranks = if next == Next::First { weak_topological_ranks(&readers) } else { (0..count).collect() };
        let (mut worklist, mut is_waiting): (VecDeque<usize>, _) = ((0..count).collect(), vec![true; count]);
        worklist.make_contiguous().arrange_by(|&unknown| ranks[unknown]);
        let mut random = if let Next::Random { seed } = next { Some(fastrand::Rng::with_seed(seed)) } else { None };
        loop {
            let at = random.as_mut().map_or(0, |random| random.usize(..worklist.len().max(1)));
            let Some(unknown) = worklist.remove(at) else { return Some(()) };
            is_waiting[unknown] = false;
            if !self.step(unknown, None, &worklist)? {
                continue;
            }
            let woken = readers[unknown].iter().filter(|&&reader| !std::mem::replace(&mut is_waiting[reader], true));
            for (index, &reader) in woken.enumerate() {
                let at = match next {
                    Next::Newest => index,
                    Next::Oldest | Next::Random { .. } => worklist.len(),
                    Next::First => worklist.partition_point(|&other| ranks[other] < ranks[reader]),
                };
                worklist.insert(at, reader);
            }
        }
    }
}
