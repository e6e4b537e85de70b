//! Integer octagons over a few variables, as difference-bound matrices (Miné, 2006), with the tight
//! closure of Bagnara, Hill and Zaffanella (2008).
//!
//! Row or column 2v stands for +v and 2v+1 for −v; the entry (i, j) bounds i − j. A widened matrix is
//! kept as it is, beside its closure: closing it in place could make widening go on for ever.

use std::sync::Arc;

use super::Lattice;
use crate::arithmetic::Int;

const NONE: i128 = i128::MAX;
/// Bounds beyond this are weakened, so that sums of them cannot overflow.
const LARGEST: i128 = 1 << 100;

/// A variable with a sign, as a row of the matrix.
pub(crate) fn signed(variable: usize, is_positive: bool) -> usize {
    2 * variable + usize::from(!is_positive)
}

fn weakened(bound: i128) -> i128 {
    if bound > LARGEST { NONE } else { bound.max(-LARGEST) }
}

fn sum(a: i128, b: i128) -> i128 {
    if a == NONE || b == NONE { NONE } else { weakened(a + b) }
}

fn entry(bound: &Int) -> i128 {
    bound.to_i128().map_or(if bound.is_negative() { -LARGEST } else { NONE }, weakened)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Octagon {
    size: usize,
    closed: Vec<i128>,
    widened: Option<Arc<[i128]>>,
}

impl Octagon {
    pub fn top(variables: usize) -> Octagon {
        let size = 2 * variables;
        Octagon {
            size,
            closed: (0..size * size).map(|at| if at / size == at % size { 0 } else { NONE }).collect(),
            widened: None,
        }
    }

    fn at(&self, i: usize, j: usize) -> i128 {
        self.closed[i * self.size + j]
    }

    fn given(&self) -> &[i128] {
        self.widened.as_deref().unwrap_or(&self.closed)
    }

    /// The least upper bound of a + b, for signed variables. With a = b that is of 2a.
    pub fn bound(&self, a: usize, b: usize) -> Option<Int> {
        Some(self.at(a, b ^ 1)).filter(|&bound| bound != NONE).map(Int::from_i128)
    }

    /// The value of a + b, if it has only one.
    pub fn pinned(&self, a: usize, b: usize) -> Option<Int> {
        (sum(self.at(a, b ^ 1), self.at(a ^ 1, b)) == 0).then(|| Int::from_i128(self.at(a, b ^ 1)))
    }

    fn lower(&mut self, i: usize, j: usize, bound: i128) -> bool {
        let is_tighter = bound < self.at(i, j);
        if is_tighter {
            self.closed[i * self.size + j] = bound;
            self.closed[(j ^ 1) * self.size + (i ^ 1)] = bound;
        }
        is_tighter
    }

    pub fn forget(&mut self, variable: usize) {
        self.widened = None;
        let size = self.size;
        for (own, other) in (2 * variable..2 * variable + 2)
            .flat_map(|own| (0..size).map(move |other| (own, other)))
            .filter(|(own, other)| own != other)
        {
            (self.closed[own * self.size + other], self.closed[other * self.size + own]) = (NONE, NONE);
        }
    }

    /// Adds bounds on sums a + b, in each of which a is ±`variable`. `None` if nothing is left.
    pub fn constrain(&mut self, variable: usize, bounds: impl IntoIterator<Item = (usize, usize, Int)>) -> Option<()> {
        let changes = bounds.into_iter().filter(|(a, b, bound)| self.lower(*a, b ^ 1, entry(bound))).count();
        if changes == 0 {
            return Some(());
        }
        self.widened = None;
        // The rest is closed, so it is enough to mend this variable's rows and then go through them.
        let (own, size) = ([2 * variable, 2 * variable + 1], self.size);
        for (i, k) in own.into_iter().flat_map(|i| (0..size).map(move |k| (i, k))).filter(|(_, k)| k / 2 != variable) {
            if self.at(i, k) != NONE {
                (0..self.size)
                    .filter(|j| j / 2 != variable)
                    .for_each(|j| _ = self.lower(i, j, sum(self.at(i, k), self.at(k, j))));
            }
        }
        for (i, j, k) in
            own.into_iter().flat_map(|i| own.map(|j| (i, j))).flat_map(|(i, j)| (0..size).map(move |k| (i, j, k)))
        {
            self.lower(i, j, sum(self.at(i, k), self.at(k, j)));
        }
        self.close(own)
    }

    /// Shortest paths through the pivots, then tightening to integers, then strengthening.
    fn close(&mut self, pivots: impl IntoIterator<Item = usize>) -> Option<()> {
        let size = self.size;
        if size == 0 {
            return Some(());
        }
        for k in pivots {
            let through = self.closed[k * size..][..size].to_vec();
            for row in self.closed.chunks_mut(size).filter(|row| row[k] != NONE) {
                let first = row[k];
                row.iter_mut().zip(&through).for_each(|(bound, &second)| *bound = sum(first, second).min(*bound));
            }
        }
        let halves: Vec<i128> =
            (0..size).map(|i| if self.at(i, i ^ 1) == NONE { NONE } else { self.at(i, i ^ 1).div_euclid(2) }).collect();
        for (row, &half) in self.closed.chunks_mut(size).zip(&halves).filter(|(_, half)| **half != NONE) {
            row.iter_mut().enumerate().for_each(|(j, bound)| *bound = sum(half, halves[j ^ 1]).min(*bound));
        }
        (0..size).all(|i| self.at(i, i) >= 0).then_some(())
    }

    pub fn meet(&mut self, other: &Octagon) -> Option<()> {
        self.closed.iter_mut().zip(&other.closed).for_each(|(bound, &other)| *bound = other.min(*bound));
        self.widened = None;
        self.close(0..self.size)
    }

    fn reopen(&mut self, matrix: Vec<i128>) {
        (self.widened, self.closed) = (Some(matrix.as_slice().into()), matrix);
        // It lies above an octagon that is not empty.
        self.close(0..self.size);
    }
}

/// An entry that bounds 2v stands for the threshold half its size.
fn scale(size: usize, at: usize) -> i128 {
    if at / size == (at % size) ^ 1 { 2 } else { 1 }
}

impl Lattice for Octagon {
    fn join(&mut self, other: &Self) -> bool {
        let grows = !other.is_below(self);
        if grows {
            self.closed.iter_mut().zip(&other.closed).for_each(|(bound, &other)| *bound = other.max(*bound));
            self.widened = None;
        }
        grows
    }

    fn is_below(&self, other: &Self) -> bool {
        self.closed.iter().zip(&other.closed).all(|(own, other)| own <= other)
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        let thresholds: Vec<i128> =
            thresholds.iter().filter_map(Int::to_i128).filter(|threshold| threshold.abs() < LARGEST / 2).collect();
        let widen = |(at, (&old, &new)): (usize, (&i128, &i128))| {
            let scale = scale(self.size, at);
            if new <= old {
                old
            } else {
                thresholds
                    .get(thresholds.partition_point(|threshold| threshold * scale < new))
                    .map_or(NONE, |threshold| threshold * scale)
            }
        };
        self.reopen(self.given().iter().zip(&next.closed).enumerate().map(widen).collect());
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        let is_open = |at: usize, bound: i128| {
            bound == NONE || thresholds.binary_search(&Int::from_i128(bound / scale(self.size, at))).is_ok()
        };
        let narrowed: Vec<i128> = self
            .given()
            .iter()
            .zip(&next.closed)
            .enumerate()
            .map(|(at, (&old, &new))| if is_open(at, old) { new.min(old) } else { old })
            .collect();
        if narrowed != self.given() {
            self.reopen(narrowed);
        }
    }
}
