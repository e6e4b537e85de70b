//! The sets of signs (Nielson and Nielson, table 2.1). Each operator is the best one: it is worked
//! out sign by sign, from the interval that the sign stands for.
//!
//! ```text
//!          {-,0,+}
//!    {-,0}  {-,+}  {0,+}
//!     {-}    {0}    {+}
//! ```

use std::cmp::Ordering;
use std::fmt;

use super::{Interval, Lattice, Numbers, Value, replace};
use crate::arithmetic::{Comparison, Int, Operator};

/// Bit 0 is `-`, bit 1 is `0` and bit 2 is `+`. Never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signs(u8);

impl Signs {
    pub const SYMBOLS: [&str; 3] = ["-", "0", "+"];

    /// `sign` is an index into [`Signs::SYMBOLS`].
    pub fn only(sign: usize) -> Signs {
        Signs(1 << sign)
    }

    pub fn members(self) -> impl Iterator<Item = usize> {
        (0..3).filter(move |sign| self.0 >> sign & 1 == 1)
    }

    fn range(sign: usize) -> Interval {
        match sign {
            0 => Interval::between(None, Some(&Int::from(-1))),
            1 => Interval::constant(&Int::ZERO),
            _ => Interval::between(Some(&Int::ONE), None),
        }
    }

    fn of(interval: &Interval) -> Signs {
        let (low, high) = (interval.low().sign(), interval.high().sign());
        Signs(u8::from(low.is_lt()) | u8::from(low.is_le() && high.is_ge()) << 1 | u8::from(high.is_gt()) << 2)
    }

    fn pairwise(self, right: Signs, operation: impl Fn(&Interval, &Interval) -> Option<Interval>) -> Option<Signs> {
        let mut signs = 0;
        for (a, b) in self.members().flat_map(|a| right.members().map(move |b| (a, b))) {
            if signs != Signs::top().0 {
                signs |= operation(&Signs::range(a), &Signs::range(b)).map_or(0, |result| Signs::of(&result).0);
            }
        }
        (signs != 0).then_some(Signs(signs))
    }
}

impl Lattice for Signs {
    fn join(&mut self, other: &Self) -> bool {
        replace(self, Signs(self.0 | other.0))
    }
}

impl Value for Signs {
    fn top() -> Self {
        Signs(0b111)
    }

    fn constant(number: &Int) -> Self {
        Signs::only(match number.cmp(&Int::ZERO) {
            Ordering::Less => 0,
            Ordering::Equal => 1,
            Ordering::Greater => 2,
        })
    }

    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
        self.pairwise(*right, |a, b| a.arithmetic(operator, b))
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        Some(Signs(self.0 & other.0)).filter(|both| both.0 != 0)
    }

    fn restrict(&self, comparison: Comparison, right: &Self) -> Option<Self> {
        self.pairwise(*right, |a, b| a.restrict(comparison, b))
    }

    fn numbers(&self) -> Numbers {
        Numbers::union(self.members().map(Signs::range))
    }

    fn between(low: Option<&Int>, high: Option<&Int>) -> Self {
        Signs::of(&Interval::between(low, high))
    }

    fn sample() -> Vec<Self> {
        [1, 2, 4, 3, 5, 6, 7].map(Signs).into()
    }

    fn height() -> Option<usize> {
        Some(3)
    }
}

impl fmt::Display for Signs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}}}", self.members().map(|sign| Signs::SYMBOLS[sign]).collect::<Vec<_>>().join(","))
    }
}
