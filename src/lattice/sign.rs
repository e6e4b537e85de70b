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

const NEGATIVE: u8 = 0b001;
const ZERO: u8 = 0b010;
const POSITIVE: u8 = 0b100;

/// A bit for each sign. Never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signs(u8);

impl Signs {
    pub const SYMBOLS: [&str; 3] = ["-", "0", "+"];

    /// `sign` is an index into [`Signs::SYMBOLS`].
    pub fn only(sign: usize) -> Signs {
        Signs(1 << sign)
    }

    pub fn members(self) -> impl Iterator<Item = usize> {
        (0..3).filter(move |&sign| self.0 & Signs::only(sign).0 != 0)
    }

    /// Its sign, if it has only one.
    pub fn single(self) -> Option<&'static str> {
        match self.0 {
            NEGATIVE => Some("-"),
            ZERO => Some("0"),
            POSITIVE => Some("+"),
            _ => None,
        }
    }

    fn unless_empty(bits: u8) -> Option<Signs> {
        if bits == 0 { None } else { Some(Signs(bits)) }
    }

    fn range(sign: usize) -> Interval {
        match sign {
            0 => Interval::between(None, Some(&Int::from(-1))),
            1 => Interval::constant(&Int::ZERO),
            _ => Interval::between(Some(&Int::ONE), None),
        }
    }

    fn of(interval: &Interval) -> Signs {
        let low = interval.low().sign();
        let high = interval.high().sign();
        let mut bits = 0;
        if low.is_lt() {
            bits |= NEGATIVE;
        }
        if low.is_le() && high.is_ge() {
            bits |= ZERO;
        }
        if high.is_gt() {
            bits |= POSITIVE;
        }
        Signs(bits)
    }

    /// The signs of the results, for each sign on the left with each on the right.
    fn pairwise(self, right: Signs, operation: impl Fn(&Interval, &Interval) -> Option<Interval>) -> Option<Signs> {
        let mut bits = 0;
        for a in self.members() {
            for b in right.members() {
                if let Some(result) = operation(&Signs::range(a), &Signs::range(b)) {
                    bits |= Signs::of(&result).0;
                }
                if Signs(bits) == Signs::top() {
                    return Some(Signs::top());
                }
            }
        }
        Signs::unless_empty(bits)
    }
}

impl Lattice for Signs {
    fn join(&mut self, other: &Self) -> bool {
        replace(self, Signs(self.0 | other.0))
    }
}

impl Value for Signs {
    fn top() -> Self {
        Signs(NEGATIVE | ZERO | POSITIVE)
    }

    fn constant(number: &Int) -> Self {
        Signs(match number.cmp(&Int::ZERO) {
            Ordering::Less => NEGATIVE,
            Ordering::Equal => ZERO,
            Ordering::Greater => POSITIVE,
        })
    }

    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
        self.pairwise(*right, |a, b| a.arithmetic(operator, b))
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        Signs::unless_empty(self.0 & other.0)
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
        [NEGATIVE, ZERO, POSITIVE, NEGATIVE | ZERO, NEGATIVE | POSITIVE, ZERO | POSITIVE, NEGATIVE | ZERO | POSITIVE]
            .map(Signs)
            .into()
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
