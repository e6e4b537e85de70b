//! What the unknowns of a run are to be. Each has a queue of its own, so a change that sends the run another way
//! leaves the values of the others where they were.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::hints::Hints;
use crate::arithmetic::Int;
use crate::interpreter::{Question, Unknown};

#[derive(Clone)]
pub(super) struct Choice {
    pub question: Question,
    pub value: Int,
}

/// How an unknown goes on when its queue is empty.
enum Habit {
    Always(Int),
    /// The value, but one time in so many another.
    Mostly(Int, u32),
    Varying,
}

pub(super) struct Plan {
    queues: FxHashMap<Unknown, VecDeque<Int>>,
    habits: FxHashMap<Unknown, Habit>,
    /// Without it, what is not planned is as near to 0 as it can be.
    random: Option<Rng>,
}

impl Plan {
    pub fn new(choices: &[Choice], random: Option<Rng>) -> Plan {
        let mut queues: FxHashMap<Unknown, VecDeque<Int>> = FxHashMap::default();
        for choice in choices {
            queues.entry(choice.question.unknown).or_default().push_back(choice.value.clone());
        }
        Plan { queues, habits: FxHashMap::default(), random }
    }

    pub fn answer(&mut self, question: &Question, hints: &Hints) -> Int {
        let planned = self.queues.get_mut(&question.unknown).and_then(VecDeque::pop_front);
        question.nearest(planned.or_else(|| self.improvise(question, hints)).unwrap_or(Int::ZERO))
    }

    fn improvise(&mut self, question: &Question, hints: &Hints) -> Option<Int> {
        let random = self.random.as_mut()?;
        let habit = self.habits.entry(question.unknown).or_insert_with(|| match random.u8(..8) {
            0 => Habit::Always(hints.value(question, random)),
            1 | 2 => Habit::Mostly(hints.value(question, random), 4),
            3 => Habit::Mostly(Int::ZERO, 2),
            _ => Habit::Varying,
        });
        Some(match habit {
            Habit::Always(value) => value.clone(),
            Habit::Mostly(value, odds) if random.u32(..*odds) > 0 => value.clone(),
            Habit::Mostly(..) | Habit::Varying => hints.value(question, random),
        })
    }
}
