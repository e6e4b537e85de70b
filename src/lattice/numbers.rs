//! Sets of integers in one form that every domain of values can be translated to exactly, so that
//! signs can be compared with intervals, and either with what a run shows.

use std::fmt;

use super::{Bound, Interval, Lattice, Value, join_all};
use crate::arithmetic::{Int, Operator};

/// The integers in some ranges that leave a given residue.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Numbers {
    /// Sorted, apart from each other, and with finite ends that have the residue.
    ranges: Vec<Interval>,
    modulus: Int,
    residue: Int,
}

impl Numbers {
    /// Every integer.
    pub fn all() -> Numbers {
        Numbers::between(None, None)
    }

    /// The integers from `low` to `high`; `None` is no bound.
    pub fn between(low: Option<Int>, high: Option<Int>) -> Numbers {
        Numbers::union(Interval::new(low.map_or(Bound::Below, Bound::At), high.map_or(Bound::Above, Bound::At)))
    }

    /// `modulus`·ℤ + `residue`.
    pub fn congruent(modulus: &Int, residue: &Int) -> Numbers {
        Numbers::all().with_residue(modulus, residue)
    }

    /// Whether `number` is one of them.
    pub fn contains(&self, number: &Int) -> bool {
        let at = Bound::At(number.clone());
        number.modulo(&self.modulus) == self.residue
            && self.ranges.iter().any(|range| *range.low() <= at && at <= *range.high())
    }

    pub(crate) fn union(ranges: impl IntoIterator<Item = Interval>) -> Numbers {
        Numbers::merged(ranges.into_iter().collect())
    }

    fn merged(mut ranges: Vec<Interval>) -> Numbers {
        ranges.sort_unstable_by(|a, b| a.low().cmp(b.low()));
        ranges.dedup_by(|next, last| {
            let touches = last.high().finite().is_none_or(|high| *next.low() <= Bound::At(high + &Int::ONE));
            if touches {
                last.join(next);
            }
            touches
        });
        Numbers { ranges, modulus: Int::ONE, residue: Int::ZERO }
    }

    /// Those of these ranges that are in `modulus`·ℤ + `residue`.
    pub(crate) fn with_residue(&self, modulus: &Int, residue: &Int) -> Numbers {
        if modulus.is_zero() {
            let only = if self.contains(residue) { Some(Interval::constant(residue)) } else { None };
            return Numbers::union(only);
        }
        let trimmed = self.ranges.iter().filter_map(|range| {
            let low =
                range.low().finite().map_or(Bound::Below, |low| Bound::At(low + &(residue - low).modulo(modulus)));
            let high =
                range.high().finite().map_or(Bound::Above, |high| Bound::At(high - &(high - residue).modulo(modulus)));
            Interval::new(low, high)
        });
        Numbers { ranges: trimmed.collect(), modulus: modulus.abs(), residue: residue.modulo(modulus) }
    }

    /// The least interval around them; `None` if there are none.
    pub(crate) fn hull(&self) -> Option<Interval> {
        Interval::new(self.ranges.first()?.low().clone(), self.ranges.last()?.high().clone())
    }

    /// The value that describes just these integers, if `V` has one.
    pub(crate) fn described<V: Value>(&self, set_limit: usize) -> Option<V> {
        let part = |range: &Interval| match range.single() {
            Some(number) => V::constant(number),
            None => V::between(range.low().finite(), range.high().finite()),
        };
        let mut value = join_all(self.ranges.iter().map(|range| part(range).with_set_limit(set_limit)))?;
        if self.modulus > Int::ONE {
            let multiples = V::top().arithmetic(Operator::Multiply, &V::constant(&self.modulus))?;
            value = value.meet(&multiples.arithmetic(Operator::Add, &V::constant(&self.residue))?)?;
        }
        value.numbers().is_subset(self).then_some(value)
    }

    /// The finite ends of their ranges.
    pub(crate) fn ends(&self) -> impl Iterator<Item = &Int> {
        self.ranges.iter().flat_map(|range| [range.low(), range.high()]).filter_map(Bound::finite)
    }

    /// Whether one of them is in a range.
    pub(crate) fn meets(&self, range: &Interval) -> bool {
        let shared = Numbers::union(self.ranges.iter().filter_map(|own| own.meet(range)));
        shared.with_residue(&self.modulus, &self.residue).hull().is_some()
    }

    pub(crate) fn single(&self) -> Option<Int> {
        self.hull()?.single().cloned()
    }

    pub(crate) fn is_subset(&self, other: &Numbers) -> bool {
        let has_residue =
            self.modulus.modulo(&other.modulus).is_zero() && self.residue.modulo(&other.modulus) == other.residue;
        self.ranges.iter().all(|range| match range.single() {
            Some(number) => other.contains(number),
            None => has_residue && self.uncovered(range, &other.ranges).is_none(),
        })
    }

    /// What is left of one of its ranges once each of the sorted `covers` has taken its part from below.
    fn uncovered(&self, range: &Interval, covers: &[Interval]) -> Option<Interval> {
        let mut left = range.clone();
        for cover in covers {
            if cover.low() <= left.low() {
                let first_beyond = cover.high().finite()? + &Int::ONE;
                let beyond = left.meet(&Interval::between(Some(&first_beyond), None))?;
                left = Numbers::union([beyond]).with_residue(&self.modulus, &self.residue).hull()?;
            }
        }
        Some(left)
    }
}

impl fmt::Display for Numbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(number) = self.single() {
            return number.fmt(f);
        }
        let ranges: Vec<String> = self.ranges.iter().map(Interval::to_string).collect();
        f.write_str(&if ranges.is_empty() { "{}".to_owned() } else { ranges.join("∪") })?;
        if self.modulus > Int::ONE { write!(f, "∩{}Z+{}", self.modulus, self.residue) } else { Ok(()) }
    }
}
