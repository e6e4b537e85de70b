//! The `Lattice` trait, the domains of values and of relations, and their combinators. Nothing here knows programs.

mod affine;
mod congruence;
mod constant;
mod diagram;
mod finite;
mod flat_sign;
mod interval;
#[cfg(test)]
pub(crate) mod laws;
mod limit;
mod map;
mod matrix;
mod numbers;
mod octagon;
mod outcomes;
mod product;
mod relational;
mod rows;
mod sets;
mod sign;
mod value_set;
mod widened;

use std::fmt::Display;

pub(crate) use affine::Affine;
pub(crate) use congruence::Congruence;
pub(crate) use constant::Constant;
pub(crate) use diagram::{Diagrams, Set};
pub(crate) use finite::{Disorder, Finite, Grid, Meaning, Named};
pub(crate) use flat_sign::FlatSign;
pub(crate) use interval::{Bound, Interval};
pub(crate) use limit::Limit;
pub(crate) use map::ValueMap;
pub use numbers::Numbers;
pub(crate) use octagon::Octagon;
pub(crate) use outcomes::Outcomes;
pub(crate) use product::Product;
pub use relational::{Relational, Sum, Term};
pub(crate) use rows::{Row, eliminated, follows_from, reduced};
pub use sets::Polarity;
pub(crate) use sets::{May, Must};
pub(crate) use sign::Signs;
pub(crate) use value_set::{GREATEST_SET_LIMIT, ValueSet};
pub(crate) use widened::Widened;

use crate::arithmetic::{Comparison, Int, Operator};
use crate::support::Arrange;

/// A join-semilattice: lower is more precise.
///
/// A lattice needs no least element of its own, since the solver keeps "unreachable" apart.
pub trait Lattice: Clone + Eq + Send + Sync + 'static {
    /// Raises `self` to the least upper bound with `other`, and says whether it changed.
    fn join(&mut self, other: &Self) -> bool;

    /// Whether `self` ⊑ `other`.
    fn is_below(&self, other: &Self) -> bool {
        !other.clone().join(self)
    }

    /// Raises `self` to `next`, which is above it, or further, so that every chain of widenings ends.
    /// The default suits a lattice without infinite ascending chains. `thresholds` are sorted.
    fn widen(&mut self, next: &Self, _thresholds: &[Int]) {
        self.join(next);
    }

    /// Lowers `self` toward `next`, which is below it, so that every chain of narrowings ends.
    fn narrow(&mut self, _next: &Self, _thresholds: &[Int]) {}

    /// What a step on this element takes from the solver's budget, in steps on a small one. `u64::MAX` says
    /// that it is too large to go on with.
    fn cost(&self) -> u64 {
        1
    }
}

/// A description of an integer, such as its sign. With one, [`Catalog::with_values`] makes a whole
/// analysis. Where a method returns `None`, no integer fits.
///
/// [`Catalog::with_values`]: crate::Catalog::with_values
pub trait Value: Lattice + Display {
    /// Describes every integer.
    fn top() -> Self;

    /// Describes `number`.
    fn constant(number: &Int) -> Self;

    /// Describes the results of `operator` on all operands that `self` and `right` describe.
    /// [`Value::top`] is always a sound answer.
    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self>;

    /// Describes the integers that both describe.
    fn meet(&self, other: &Self) -> Option<Self> {
        Some(if other.is_below(self) { other } else { self }.clone())
    }

    /// Describes the integers in `self` of which `comparison` holds with some integer in `right`.
    fn restrict(&self, comparison: Comparison, right: &Self) -> Option<Self> {
        if comparison == Comparison::Equal { self.meet(right) } else { Some(self.clone()) }
    }

    /// Describes the integers x in `self` for which `x % divisor` compares so with `remainder`.
    fn given_remainder(&self, _divisor: &Int, _comparison: Comparison, _remainder: &Int) -> Option<Self> {
        Some(self.clone())
    }

    /// The integers described, or more. Analyses are compared with each other through this.
    fn numbers(&self) -> Numbers {
        Numbers::all()
    }

    /// Describes the integers from `low` to `high`; `None` is no bound.
    fn between(_low: Option<&Int>, _high: Option<&Int>) -> Self {
        Self::top()
    }

    /// The same value under `--set-limit`, for a domain of sets.
    fn with_set_limit(self, _limit: usize) -> Self {
        self
    }

    /// The elements to draw in a Hasse diagram. For an infinite lattice, a few that show its form.
    fn sample() -> Vec<Self> {
        let mut elements: Vec<Self> = [-1, 0, 1, 2].map(|number| Self::constant(&number.into())).into();
        elements.push(Self::top());
        elements
    }

    /// The length of the longest ascending chain from ⊥, if there is a bound on it.
    fn height() -> Option<usize> {
        None
    }
}

/// The least upper bound, where `None` is ⊥.
pub(crate) fn join_options<L: Lattice>(a: Option<L>, b: Option<L>) -> Option<L> {
    match (a, b) {
        (Some(mut a), Some(b)) => {
            a.join(&b);
            Some(a)
        }
        (a, b) => a.or(b),
    }
}

/// The least upper bound of all; `None` of none.
pub(crate) fn join_all<L: Lattice>(elements: impl IntoIterator<Item = L>) -> Option<L> {
    elements.into_iter().map(Some).fold(None, join_options)
}

/// Whether `a` ⊑ `b`, where `None` is ⊥.
pub(crate) fn option_is_below<L: Lattice>(a: Option<&L>, b: Option<&L>) -> bool {
    a.is_none_or(|a| b.is_some_and(|b| a.is_below(b)))
}

/// For each element of a finite order, the steps in the longest chain up to it. `lower` gives all that lie strictly below one.
pub(crate) fn heights<I: Iterator<Item = usize>>(count: usize, lower: impl Fn(usize) -> I) -> Vec<usize> {
    let mut upward: Vec<usize> = (0..count).collect();
    upward.arrange_by(|&element| lower(element).count());
    let mut heights = vec![0; count];
    for element in upward {
        heights[element] = lower(element).map(|its| heights[its] + 1).max().unwrap_or(0);
    }
    heights
}

/// Stores `new`, and says whether that is a change.
pub(crate) fn replace<T: Eq>(place: &mut T, new: T) -> bool {
    let changed = *place != new;
    *place = new;
    changed
}
