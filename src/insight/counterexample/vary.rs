//! Small changes to the choices of a run. There is at least one choice.

use fastrand::Rng;

use super::hints::Hints;
use super::plan::Choice;
use super::trial::{Approach, MOST_CHOICES};
use crate::arithmetic::Int;

pub(super) fn varied(choices: &[Choice], approach: Approach, hints: &Hints, random: &mut Rng) -> Vec<Choice> {
    let mut choices = choices.to_vec();
    for _ in 0..[1, 1, 1, 2, 2, 4][random.usize(..6)] {
        let (at, other) = (approach.suspect(choices.len(), random), random.usize(..choices.len()));
        let stretch = at..choices.len().min(at + random.usize(1..=4));
        let fresh = hints.value(&choices[at].question, random);
        match random.u8(..12) {
            0 | 1 => choices[at].value = &choices[at].value + &Int::from(random.i64(-4..=4)),
            2 => choices[at].value = &choices[other].value + &Int::from(random.i64(-1..=1)),
            3 => choices[at].value = Int::from(i64::from(choices[at].value.is_zero())),
            // An unknown takes one value each time that the run comes to it.
            4 => {
                let unknown = choices[at].question.unknown;
                let same = choices.iter_mut().filter(|choice| choice.question.unknown == unknown);
                same.for_each(|choice| choice.value = fresh.clone());
            }
            // Equal values stay equal.
            5 => {
                let old = choices[at].value.clone();
                choices.iter_mut().filter(|choice| choice.value == old).for_each(|choice| choice.value = fresh.clone());
            }
            // A loop goes round more often, or less.
            6 | 7 => {
                let constant = hints.constant(random).to_i64().map_or(1, i64::unsigned_abs);
                let times = [1, random.u128(1..20), approach.gap, approach.gap / 2, constant.into()][random.usize(..5)];
                let room = MOST_CHOICES.saturating_sub(choices.len()) / stretch.len();
                let length = stretch.len() * usize::try_from(times).ok().filter(|&times| times <= room).unwrap_or(1);
                let repeated: Vec<Choice> = choices[stretch].iter().cycle().take(length).cloned().collect();
                choices.splice(at..at, repeated);
            }
            8 if stretch.len() < choices.len() => drop(choices.drain(stretch)),
            _ => choices[at].value = fresh,
        }
    }
    choices
}

/// A line through the values of some choices: their positions, and how fast each changes.
pub(super) struct Direction(Vec<(usize, i64)>);

impl Direction {
    /// Moving several together keeps a sum or a difference that an earlier test depends on.
    pub fn random(choices: usize, approach: Approach, random: &mut Rng) -> Direction {
        let count = [1, 1, 1, 2, 2, 3][random.usize(..6)];
        let rate =
            |random: &mut Rng| [1, -1, 1, -1, 1, -1, 2, -2, 3, -3][random.usize(..if count == 1 { 2 } else { 10 })];
        Direction((0..count).map(|_| (approach.suspect(choices, random), rate(random))).collect())
    }

    pub fn moved(&self, choices: &[Choice], distance: i128) -> Vec<Choice> {
        let mut choices = choices.to_vec();
        for &(at, rate) in &self.0 {
            choices[at].value = &choices[at].value + &(&Int::from_i128(distance) * &Int::from(rate));
        }
        choices
    }
}
