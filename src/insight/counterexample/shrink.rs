//! Makes a failing run easy to read: few choices, and small ones.

use std::rc::Rc;

use super::plan::{Choice, Plan};
use super::trial::{Run, Trials};
use crate::arithmetic::Int;

/// With no more than these, each is worth many tries.
const FEW_CHOICES: usize = 8;

struct Shrinker<'a, 'b> {
    trials: &'a mut Trials<'b>,
    best: Rc<Run>,
    /// When to stop, in the steps that the trials have spent.
    end: u64,
}

/// A run with the same fault that is no more complex, found in about `steps` steps.
pub(super) fn shrunk(trials: &mut Trials<'_>, run: Rc<Run>, steps: u64) -> Rc<Run> {
    let mut shrinker = Shrinker { end: trials.spent + steps, trials, best: run };
    loop {
        let before = Rc::clone(&shrinker.best);
        shrinker.lower_together();
        shrinker.drop_stretches();
        shrinker.lower_each();
        if Rc::ptr_eq(&before, &shrinker.best) {
            return shrinker.best;
        }
    }
}

/// The number of choices, the sum of their sizes, and how many are negative.
fn complexity(run: &Run) -> (usize, Int, usize) {
    let values = || run.choices.iter().map(|choice| &choice.value);
    let sum = values().fold(Int::ZERO, |sum, value| &sum + &value.abs());
    (run.choices.len(), sum, values().filter(|value| value.is_negative()).count())
}

fn half(value: &Int) -> Int {
    value.checked_div(&Int::from(2)).unwrap_or_default()
}

impl Shrinker<'_, '_> {
    fn may_go_on(&self) -> bool {
        self.trials.spent < self.end && !self.trials.control.is_cancelled()
    }

    /// Keeps a change if the run then has the same fault and is simpler.
    fn improves(&mut self, change: impl FnOnce(&mut Vec<Choice>)) -> bool {
        if !self.may_go_on() {
            return false;
        }
        let mut choices = self.best.choices.clone();
        change(&mut choices);
        self.trials.spent += choices.len() as u64;
        let (run, _) = self.trials.run(Plan::new(&choices, None), self.best.fuel_used + 100);
        let is_better = run.fault == self.best.fault && complexity(&run) < complexity(&self.best);
        if is_better {
            self.best = Rc::new(run);
        }
        is_better
    }

    fn drop_stretches(&mut self) {
        let mut length = self.best.choices.len();
        while length > 0 {
            let mut at = 0;
            while at + length <= self.best.choices.len() && self.may_go_on() {
                if !self.improves(|choices| drop(choices.drain(at..at + length))) {
                    at += length;
                }
            }
            length = if length > 4 { length / 2 } else { length - 1 };
        }
    }

    /// For values that must stay equal or in proportion, and for long rows of outcomes.
    fn lower_together(&mut self) {
        let truth = |choice: &mut Choice| choice.value = i64::from(!choice.value.is_zero()).into();
        if self.best.choices.is_empty() || self.improves(|choices| choices.iter_mut().for_each(truth)) {
            return;
        }
        let unknowns: indexmap::IndexSet<_> = self.best.choices.iter().map(|choice| choice.question.unknown).collect();
        for unknown in unknowns {
            self.improves(|choices| {
                choices.iter_mut().filter(|choice| choice.question.unknown == unknown).for_each(truth)
            });
        }
        while self.improves(|choices| choices.iter_mut().for_each(|choice| choice.value = half(&choice.value))) {}
    }

    fn lower_each(&mut self) {
        let mut at = 0;
        while at < self.best.choices.len() && self.may_go_on() {
            self.lower(at, false);
            self.lower(at, true);
            at += 1;
        }
    }

    /// Tries small values for one choice, and then ever shorter strides towards 0.
    fn lower(&mut self, at: usize, with_its_equals: bool) {
        let value =
            |shrinker: &Self| shrinker.best.choices.get(at).map(|choice| choice.value.clone()).unwrap_or_default();
        let set = |shrinker: &mut Self, new: Int| {
            let old = value(shrinker);
            let is_meant = |index: usize, choice: &Choice| index == at || (with_its_equals && choice.value == old);
            (new.abs(), new.is_negative()) < (old.abs(), old.is_negative())
                && shrinker.improves(|choices| {
                    let meant = choices.iter_mut().enumerate().filter(|(index, choice)| is_meant(*index, choice));
                    meant.for_each(|(_, choice)| choice.value = new.clone());
                })
        };
        let most = if self.best.choices.len() <= FEW_CHOICES { 32 } else { 3 };
        if [0, 1, -1].into_iter().chain(2..=most).any(|small| set(self, small.into())) {
            return;
        }
        set(self, value(self).abs());
        for unit in [Int::ONE].into_iter().chain(self.trials.hints.moduli()) {
            let mut units = value(self).checked_div(&unit).unwrap_or_default();
            while !units.is_zero() && self.may_go_on() {
                if !set(self, &value(self) - &(&units * &unit)) {
                    units = half(&units);
                }
            }
        }
    }
}
