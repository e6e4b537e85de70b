//! Integer octagons over at most 64 dimensions (Miné, 2006): bounds on each ±x and each ±x ± y.
//!
//! A widened matrix is kept as it is, beside its closure: closing it in place could make widening go on for ever.

use std::sync::Arc;

use super::matrix::{Entry, LARGEST, Matrix, NONE, halved, least, opposite, weakened};
use super::{Lattice, Relational, Sum, Term};
use crate::arithmetic::Int;

fn entry(bound: &Int) -> Entry {
    weakened(bound.to_i64().map_or(if bound.is_negative() { -NONE } else { NONE }, |bound| bound as Entry))
}

/// A sum as i − j: 2x is x − (−x).
fn sides(sum: Sum) -> (Term, Term) {
    match sum {
        Sum::One(term) => (term, term),
        Sum::Two(first, second) => (first, second),
    }
}

/// An entry that bounds 2v stands for the threshold half its size.
fn threshold_scale(at: usize, size: usize) -> Entry {
    if at / size == opposite(at % size) { 2.0 } else { 1.0 }
}

fn entries(thresholds: &[Int]) -> Vec<Entry> {
    thresholds.iter().map(entry).filter(|threshold| threshold.abs() < LARGEST / 2.0).collect()
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Octagon {
    closed: Matrix,
    widened: Option<Arc<Matrix>>,
}

impl Octagon {
    /// The matrix that widening and narrowing go on from.
    fn given(&self) -> &Matrix {
        self.widened.as_deref().unwrap_or(&self.closed)
    }

    fn of(closed: Matrix) -> Octagon {
        Octagon { closed: closed.trimmed(), widened: None }
    }

    /// The entry for a sum, which for a single term bounds its double.
    #[inline]
    fn entry_of(&self, sum: Sum) -> Entry {
        let (first, second) = sides(sum);
        let Some(j) = self.closed.index(second) else { return NONE };
        self.closed.index(first).map_or(NONE, |i| self.closed.at(i, opposite(j)))
    }

    fn reopen(&mut self, matrix: Matrix) {
        let matrix = matrix.trimmed();
        let mut closed = matrix.clone();
        // It lies above an octagon that is not empty.
        closed.close(0..closed.size());
        *self = Octagon { widened: Some(Arc::new(matrix)), ..Octagon::of(closed) };
    }
}

impl Relational for Octagon {
    fn top(dimensions: usize) -> Octagon {
        assert!(dimensions <= 64, "groups are kept smaller");
        Octagon::default()
    }

    fn forget(&mut self, dimension: usize) {
        self.widened = None;
        if self.closed.index(Term::Plus(dimension)).is_some() {
            *self = Octagon::of(self.closed.over(self.closed.dimensions & !(1 << dimension)));
        }
    }

    fn meet(&mut self, other: &Octagon) -> Option<()> {
        let dimensions = self.closed.dimensions | other.closed.dimensions;
        let (mut met, other) = (self.closed.over(dimensions), other.closed.over(dimensions));
        met.entries.iter_mut().zip(&other.entries).for_each(|(bound, &other)| *bound = least(other, *bound));
        if met != self.closed && met != other {
            met.close(0..met.size())?;
        }
        *self = Octagon::of(met);
        Some(())
    }

    #[inline]
    fn upper_bound(&self, sum: Sum) -> Option<Int> {
        let bound = if let Sum::One(_) = sum { halved(self.entry_of(sum)) } else { self.entry_of(sum) };
        (bound != NONE).then(|| Int::from(bound as i64))
    }

    fn pinned_sum(&self, dimension: usize) -> Option<(Term, Int)> {
        let (matrix, own) = (&self.closed, self.closed.index(Term::Plus(dimension))?);
        let (above, below) = matrix.entries[own * matrix.size()..].split_at(matrix.size());
        let j = (0..own).map(opposite).find(|&j| above[j] == -below[opposite(j)])?;
        let mut terms = (0..dimension).flat_map(|earlier| [Term::Plus(earlier), Term::Minus(earlier)]);
        Some((terms.find(|&term| matrix.index(term) == Some(opposite(j)))?, Int::from(above[j] as i64)))
    }

    fn add_bounds(&mut self, dimension: usize, bounds: &[(Sum, Int)]) -> Option<()> {
        let as_entry =
            |(sum, most): &(Sum, Int)| (*sum, if let Sum::One(_) = sum { entry(&(most + most)) } else { entry(most) });
        let news: Vec<(Sum, Entry)> =
            bounds.iter().map(as_entry).filter(|&(sum, most)| most < self.entry_of(sum)).collect();
        if news.is_empty() {
            return Some(());
        }
        let with = |all: u64, (sum, _): &(Sum, Entry)| {
            let (Term::Plus(other) | Term::Minus(other)) = sides(*sum).1;
            all | 1 << other
        };
        let dimensions = news.iter().fold(self.closed.dimensions | 1 << dimension, with);
        if dimensions != self.closed.dimensions {
            self.closed = self.closed.over(dimensions);
        }
        for (sum, most) in news {
            let (i, j) = (self.closed.index(sides(sum).0)?, self.closed.index(sides(sum).1)?);
            self.closed.lower(i, opposite(j), most);
        }
        self.widened = None;
        self.closed.close_around(self.closed.index(Term::Plus(dimension))?)
    }
}

impl Lattice for Octagon {
    fn join(&mut self, other: &Self) -> bool {
        if other.is_below(self) {
            return false;
        }
        let mut joined = self.closed.over(self.closed.dimensions & other.closed.dimensions);
        let other = other.closed.over(joined.dimensions);
        joined.entries.iter_mut().zip(&other.entries).for_each(|(bound, &other)| *bound = -least(-other, -*bound));
        *self = Octagon::of(joined);
        true
    }

    fn is_below(&self, other: &Self) -> bool {
        let is_within = |own: &Matrix| own.entries.iter().zip(&other.closed.entries).all(|(own, other)| own <= other);
        match (self.closed.dimensions, other.closed.dimensions) {
            (own, other) if own == other => is_within(&self.closed),
            (own, other) => own & other == other && is_within(&self.closed.over(other)),
        }
    }

    /// A bound that grew goes to the next threshold, or is dropped.
    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        let (mut widened, thresholds) = (self.given().clone(), entries(thresholds));
        let (next, size) = (next.closed.over(widened.dimensions), widened.size());
        for (at, (bound, &new)) in widened.entries.iter_mut().zip(&next.entries).enumerate() {
            if new > *bound {
                let scale = threshold_scale(at, size);
                let too_low = thresholds.partition_point(|threshold| threshold * scale < new);
                *bound = thresholds.get(too_low).map_or(NONE, |threshold| threshold * scale);
            }
        }
        self.reopen(widened);
    }

    /// Only a bound that widening may have made is lowered.
    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        let (given, thresholds) =
            (self.given().over(self.given().dimensions | next.closed.dimensions), entries(thresholds));
        let (mut narrowed, next) = (given.clone(), next.closed.over(given.dimensions));
        for (at, (bound, &new)) in narrowed.entries.iter_mut().zip(&next.entries).enumerate() {
            if new < *bound && (*bound == NONE || thresholds.contains(&(*bound / threshold_scale(at, given.size())))) {
                *bound = new;
            }
        }
        if narrowed != given {
            self.reopen(narrowed);
        }
    }
}
