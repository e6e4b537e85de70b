//! Integer octagons over a few dimensions, as difference-bound matrices (Miné, 2006), with the tight
//! closure of Bagnara, Hill and Zaffanella (2008).
//!
//! Row or column 2v stands for +v and 2v+1 for −v; the entry (i, j) bounds i − j. A widened matrix is
//! kept as it is, beside its closure: closing it in place could make widening go on for ever.

use std::ops::Range;
use std::sync::Arc;

use super::{Lattice, Relational, Sum, Term};
use crate::arithmetic::Int;

const NONE: i128 = i128::MAX;
/// Bounds beyond this are weakened, so that sums of them cannot overflow.
const LARGEST: i128 = 1 << 100;

/// The row or column of a term.
fn index(term: Term) -> usize {
    match term {
        Term::Plus(dimension) => 2 * dimension,
        Term::Minus(dimension) => 2 * dimension + 1,
    }
}

/// The rows of +v and −v.
fn indices(dimension: usize) -> Range<usize> {
    2 * dimension..2 * dimension + 2
}

/// The row of −v for that of +v, and the other way round.
fn opposite(index: usize) -> usize {
    index ^ 1
}

fn weakened(bound: i128) -> i128 {
    if bound > LARGEST { NONE } else { bound.max(-LARGEST) }
}

fn plus(a: i128, b: i128) -> i128 {
    if a == NONE || b == NONE { NONE } else { weakened(a + b) }
}

fn halved(bound: i128) -> i128 {
    if bound == NONE { NONE } else { bound.div_euclid(2) }
}

fn entry(bound: &Int) -> i128 {
    match bound.to_i128() {
        Some(bound) => weakened(bound),
        None if bound.is_negative() => -LARGEST,
        None => NONE,
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Octagon {
    size: usize,
    /// Row after row.
    closed: Vec<i128>,
    widened: Option<Arc<[i128]>>,
}

impl Octagon {
    fn at(&self, i: usize, j: usize) -> i128 {
        self.closed[i * self.size + j]
    }

    /// The matrix that widening and narrowing go on from.
    fn given(&self) -> &[i128] {
        self.widened.as_deref().unwrap_or(&self.closed)
    }

    /// An entry that bounds 2v stands for the threshold half its size.
    fn threshold_scale(&self, at: usize) -> i128 {
        if at / self.size == opposite(at % self.size) { 2 } else { 1 }
    }

    /// Adds i − j ≤ `bound`, and says whether that is new.
    fn lower(&mut self, i: usize, j: usize, bound: i128) -> bool {
        let is_tighter = bound < self.at(i, j);
        if is_tighter {
            self.closed[i * self.size + j] = bound;
            self.closed[opposite(j) * self.size + opposite(i)] = bound;
        }
        is_tighter
    }

    /// Closes a matrix that is closed but for one dimension: mends its rows, and then goes through them.
    fn close_around(&mut self, dimension: usize) -> Option<()> {
        for i in indices(dimension) {
            for k in 0..self.size {
                if k / 2 == dimension || self.at(i, k) == NONE {
                    continue;
                }
                for j in 0..self.size {
                    if j / 2 != dimension {
                        self.lower(i, j, plus(self.at(i, k), self.at(k, j)));
                    }
                }
            }
        }
        for i in indices(dimension) {
            for j in indices(dimension) {
                for k in 0..self.size {
                    self.lower(i, j, plus(self.at(i, k), self.at(k, j)));
                }
            }
        }
        self.close(indices(dimension))
    }

    /// `None` if the bounds contradict each other.
    fn close(&mut self, pivots: Range<usize>) -> Option<()> {
        let size = self.size;
        // Shortest paths: i − j ≤ (i − k) + (k − j).
        for k in pivots {
            let from_pivot = self.closed[k * size..(k + 1) * size].to_vec();
            for row in self.closed.chunks_mut(size) {
                let to_pivot = row[k];
                if to_pivot != NONE {
                    for (bound, &onward) in row.iter_mut().zip(&from_pivot) {
                        *bound = plus(to_pivot, onward).min(*bound);
                    }
                }
            }
        }
        // Tightening and strengthening: i − j ≤ ⌊2i / 2⌋ + ⌊−2j / 2⌋.
        let halves: Vec<i128> = (0..size).map(|i| halved(self.at(i, opposite(i)))).collect();
        for (row, &half) in self.closed.chunks_mut(size).zip(&halves) {
            if half != NONE {
                for (j, bound) in row.iter_mut().enumerate() {
                    *bound = plus(half, halves[opposite(j)]).min(*bound);
                }
            }
        }
        if (0..size).all(|i| self.at(i, i) >= 0) { Some(()) } else { None }
    }

    fn reopen(&mut self, matrix: Vec<i128>) {
        self.widened = Some(matrix.as_slice().into());
        self.closed = matrix;
        // It lies above an octagon that is not empty.
        self.close(0..self.size);
    }
}

impl Relational for Octagon {
    fn top(dimensions: usize) -> Octagon {
        let size = 2 * dimensions;
        let mut closed = vec![NONE; size * size];
        for i in 0..size {
            closed[i * size + i] = 0;
        }
        Octagon { size, closed, widened: None }
    }

    fn forget(&mut self, dimension: usize) {
        self.widened = None;
        for own in indices(dimension) {
            for other in 0..self.size {
                if own != other {
                    self.closed[own * self.size + other] = NONE;
                    self.closed[other * self.size + own] = NONE;
                }
            }
        }
    }

    fn meet(&mut self, other: &Octagon) -> Option<()> {
        for (bound, &other) in self.closed.iter_mut().zip(&other.closed) {
            *bound = other.min(*bound);
        }
        self.widened = None;
        self.close(0..self.size)
    }

    fn upper_bound(&self, sum: Sum) -> Option<Int> {
        let bound = match sum {
            Sum::One(term) => halved(self.at(index(term), opposite(index(term)))),
            Sum::Two(first, second) => self.at(index(first), opposite(index(second))),
        };
        if bound == NONE { None } else { Some(Int::from_i128(bound)) }
    }

    fn add_bounds(&mut self, dimension: usize, bounds: &[(Sum, Int)]) -> Option<()> {
        let mut changed = false;
        for (sum, most) in bounds {
            changed |= match *sum {
                Sum::One(term) => self.lower(index(term), opposite(index(term)), entry(&(most + most))),
                Sum::Two(first, second) => self.lower(index(first), opposite(index(second)), entry(most)),
            };
        }
        if !changed {
            return Some(());
        }
        self.widened = None;
        self.close_around(dimension)
    }
}

impl Lattice for Octagon {
    fn join(&mut self, other: &Self) -> bool {
        if other.is_below(self) {
            return false;
        }
        for (bound, &other) in self.closed.iter_mut().zip(&other.closed) {
            *bound = other.max(*bound);
        }
        self.widened = None;
        true
    }

    fn is_below(&self, other: &Self) -> bool {
        self.closed.iter().zip(&other.closed).all(|(own, other)| own <= other)
    }

    /// A bound that grew goes to the next threshold, or is dropped.
    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        let thresholds: Vec<i128> =
            thresholds.iter().filter_map(Int::to_i128).filter(|threshold| threshold.abs() < LARGEST / 2).collect();
        let mut widened = self.given().to_vec();
        for (at, (bound, &new)) in widened.iter_mut().zip(&next.closed).enumerate() {
            if new > *bound {
                let scale = self.threshold_scale(at);
                let too_low = thresholds.partition_point(|threshold| threshold * scale < new);
                *bound = thresholds.get(too_low).map_or(NONE, |threshold| threshold * scale);
            }
        }
        self.reopen(widened);
    }

    /// Only a bound that widening may have made is lowered.
    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        let mut narrowed = self.given().to_vec();
        for (at, (bound, &new)) in narrowed.iter_mut().zip(&next.closed).enumerate() {
            if new >= *bound {
                continue;
            }
            if *bound == NONE || thresholds.binary_search(&Int::from_i128(*bound / self.threshold_scale(at))).is_ok() {
                *bound = new;
            }
        }
        if narrowed != self.given() {
            self.reopen(narrowed);
        }
    }
}
