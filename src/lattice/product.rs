//! The product of two relational domains: γ(a, b) = γ(a) ∩ γ(b).
//!
//! Both parts are told every constraint, and the better answer is given. So whoever tells a product what it has
//! just answered reduces it: each part learns what the other knew.

use super::{Lattice, Relational, Sum, Term};
use crate::arithmetic::Int;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Product<A, B>(A, B);

impl<A: Lattice, B: Lattice> Lattice for Product<A, B> {
    fn join(&mut self, other: &Self) -> bool {
        let first_grew = self.0.join(&other.0);
        let second_grew = self.1.join(&other.1);
        first_grew || second_grew
    }

    fn is_below(&self, other: &Self) -> bool {
        self.0.is_below(&other.0) && self.1.is_below(&other.1)
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        self.0.widen(&next.0, thresholds);
        self.1.widen(&next.1, thresholds);
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        self.0.narrow(&next.0, thresholds);
        self.1.narrow(&next.1, thresholds);
    }
}

impl<A: Relational, B: Relational> Relational for Product<A, B> {
    const KEEPS_EQUATIONS: bool = A::KEEPS_EQUATIONS || B::KEEPS_EQUATIONS;

    fn top(dimensions: usize) -> Self {
        Product(A::top(dimensions), B::top(dimensions))
    }

    fn forget(&mut self, dimension: usize) {
        self.0.forget(dimension);
        self.1.forget(dimension);
    }

    fn meet(&mut self, other: &Self) -> Option<()> {
        self.0.meet(&other.0)?;
        self.1.meet(&other.1)
    }

    #[inline]
    fn upper_bound(&self, sum: Sum) -> Option<Int> {
        match (self.0.upper_bound(sum), self.1.upper_bound(sum)) {
            (Some(first), Some(second)) => Some(first.min(second)),
            (only, None) | (None, only) => only,
        }
    }

    fn pinned_sum(&self, dimension: usize) -> Option<(Term, Int)> {
        self.0.pinned_sum(dimension).or_else(|| self.1.pinned_sum(dimension))
    }

    fn add_bounds(&mut self, dimension: usize, bounds: &[(Sum, Int)]) -> Option<()> {
        self.0.add_bounds(dimension, bounds)?;
        self.1.add_bounds(dimension, bounds)
    }

    fn equations(&self) -> impl Iterator<Item = &[Int]> {
        self.0.equations().chain(self.1.equations())
    }

    fn add_equation(&mut self, row: &[Int]) -> Option<()> {
        self.0.add_equation(row)?;
        self.1.add_equation(row)
    }

    fn assign(&mut self, dimension: usize, row: &[Int]) -> Option<()> {
        self.0.assign(dimension, row)?;
        self.1.assign(dimension, row)
    }
}
