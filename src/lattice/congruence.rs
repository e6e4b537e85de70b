//! Granger's congruences: the integers aℤ + b. With a = 0 that is one number, and with a = 1 all.

use std::fmt;

use super::limit::{gives_up, gives_up_result};
use super::{Interval, Lattice, Numbers, Value, replace};
use crate::arithmetic::{Comparison, Int, Operator};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Congruence {
    pub modulus: Int,
    /// In `0..modulus`, unless that is 0.
    pub residue: Int,
}

impl Congruence {
    fn new(modulus: &Int, residue: &Int) -> Congruence {
        let residue = residue.modulo(modulus);
        if gives_up(modulus) || gives_up(&residue) {
            Self::top()
        } else {
            Congruence { modulus: modulus.abs(), residue }
        }
    }

    fn single(&self) -> Option<&Int> {
        if self.modulus.is_zero() { Some(&self.residue) } else { None }
    }

    /// The least interval around the numbers of `range` that are in this class.
    pub fn trim(&self, range: &Interval) -> Option<Interval> {
        if self.modulus == Int::ONE {
            return Some(range.clone());
        }
        range.numbers().with_residue(&self.modulus, &self.residue).hull()
    }

    /// The numbers of some `ranges` that are in this class.
    pub fn within(&self, ranges: &Numbers) -> Numbers {
        ranges.with_residue(&self.modulus, &self.residue)
    }

    fn is_multiple_of(&self, divisor: &Int) -> bool {
        self.modulus.modulo(divisor).is_zero() && self.residue.modulo(divisor).is_zero()
    }
}

/// The greatest common divisor d of `a` and `b`, and a factor f with f · a ≡ d (mod b).
fn euclid(a: &Int, b: &Int) -> (Int, Int) {
    let mut remainder = a.clone();
    let mut next_remainder = b.clone();
    let mut factor = Int::ONE;
    let mut next_factor = Int::ZERO;
    while let Some(quotient) = remainder.checked_div(&next_remainder) {
        remainder = &remainder - &(&quotient * &next_remainder);
        factor = &factor - &(&quotient * &next_factor);
        std::mem::swap(&mut remainder, &mut next_remainder);
        std::mem::swap(&mut factor, &mut next_factor);
    }
    (remainder, factor)
}

impl Lattice for Congruence {
    fn join(&mut self, other: &Self) -> bool {
        let gap = &self.residue - &other.residue;
        let modulus = self.modulus.gcd(&other.modulus).gcd(&gap);
        replace(self, Congruence::new(&modulus, &self.residue))
    }
}

impl Value for Congruence {
    fn top() -> Self {
        Congruence { modulus: Int::ONE, residue: Int::ZERO }
    }

    fn constant(number: &Int) -> Self {
        Congruence::new(&Int::ZERO, number)
    }

    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
        let Congruence { modulus: a, residue: b } = self;
        let Congruence { modulus: c, residue: d } = right;
        Some(match (operator, self.single(), right.single()) {
            (_, Some(left), Some(right)) if gives_up_result(operator, left, right) => Self::top(),
            (_, Some(left), Some(right)) => Self::constant(&operator.apply(left, right)?),
            (Operator::Add, ..) => Congruence::new(&a.gcd(c), &(b + d)),
            (Operator::Subtract, ..) => Congruence::new(&a.gcd(c), &(b - d)),
            (Operator::Multiply, ..) => Congruence::new(&(a * c).gcd(&(a * d)).gcd(&(b * c)), &(b * d)),
            (Operator::Divide | Operator::Remainder, _, Some(divisor)) if divisor.is_zero() => return None,
            (Operator::Divide, _, Some(divisor)) if self.is_multiple_of(divisor) => {
                Congruence::new(&a.checked_div(divisor)?, &b.checked_div(divisor)?)
            }
            (Operator::Remainder, _, Some(divisor)) if self.is_multiple_of(divisor) => Self::constant(&Int::ZERO),
            (Operator::Divide | Operator::Remainder, Some(zero), _) if zero.is_zero() => self.clone(),
            // A remainder is the dividend less a multiple of the divisor.
            (Operator::Remainder, ..) => Congruence::new(&a.gcd(c).gcd(d), b),
            (Operator::ShiftLeft, _, Some(count))
                if !count.is_negative() && !gives_up_result(operator, &Int::ONE, count) =>
            {
                return self.arithmetic(Operator::Multiply, &Self::constant(&operator.apply(&Int::ONE, count)?));
            }
            _ => Self::top(),
        })
    }

    /// By the Chinese remainder theorem.
    fn meet(&self, other: &Self) -> Option<Self> {
        for (one, rest) in [(self, other), (other, self)] {
            if let Some(number) = one.single() {
                return if rest.numbers().contains(number) { Some(one.clone()) } else { None };
            }
        }
        let (divisor, factor) = euclid(&self.modulus, &other.modulus);
        let gap = &other.residue - &self.residue;
        if !gap.modulo(&divisor).is_zero() {
            return None;
        }
        // So many steps of this modulus lead from this residue into the other class.
        let steps = &gap.checked_div(&divisor)? * &factor;
        let common_multiple = &self.modulus * &other.modulus.checked_div(&divisor)?;
        Some(Congruence::new(&common_multiple, &(&self.residue + &(&steps * &self.modulus))))
    }

    fn restrict(&self, comparison: Comparison, right: &Self) -> Option<Self> {
        match (self.single(), right.single()) {
            (Some(left), Some(right)) if !comparison.accepts(left.cmp(right)) => None,
            _ if comparison == Comparison::Equal => self.meet(right),
            _ => Some(self.clone()),
        }
    }

    /// `x % m = r` tells x's residue; and `x % 2 != 0` that x is odd.
    fn given_remainder(&self, divisor: &Int, comparison: Comparison, remainder: &Int) -> Option<Self> {
        match comparison {
            Comparison::Equal => self.meet(&Congruence::new(divisor, remainder)),
            Comparison::Unequal if divisor.abs() == 2.into() && remainder.is_zero() => {
                self.meet(&Congruence::new(divisor, &Int::ONE))
            }
            _ => Some(self.clone()),
        }
    }

    fn numbers(&self) -> Numbers {
        Numbers::congruent(&self.modulus, &self.residue)
    }

    fn sample() -> Vec<Self> {
        [(4, 0), (4, 2), (4, 1), (4, 3), (2, 0), (2, 1), (1, 0)]
            .map(|(modulus, residue)| Congruence::new(&modulus.into(), &residue.into()))
            .into()
    }
}

impl fmt::Display for Congruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.single() {
            Some(number) => number.fmt(f),
            None if self.modulus == Int::ONE => f.write_str("top"),
            None => write!(f, "{}Z+{}", self.modulus, self.residue),
        }
    }
}
