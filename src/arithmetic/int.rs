//! Unbounded integers that allocate nothing while they fit in 64 bits.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Sub};
use std::str::FromStr;
use std::sync::Arc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

/// An integer of any size.
#[derive(Clone)]
pub struct Int(Repr);

/// `Big` never holds what fits in `Small`, so equal numbers have equal hashes.
#[derive(Clone, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<IBig>),
}

impl Int {
    /// 0.
    pub const ZERO: Int = Int(Repr::Small(0));
    /// 1.
    pub const ONE: Int = Int(Repr::Small(1));
    /// The size past which an analysis gives a number up.
    pub(crate) const ABSTRACT_BITS: usize = 4096;

    fn from_big(big: IBig) -> Self {
        i64::try_from(&big).map_or_else(|_| Int(Repr::Big(Arc::new(big))), Int::from)
    }

    fn big(&self) -> IBig {
        match &self.0 {
            Repr::Small(small) => IBig::from(*small),
            Repr::Big(big) => IBig::clone(big),
        }
    }

    #[inline]
    fn combine(&self, other: &Int, small: fn(i64, i64) -> Option<i64>, big: fn(IBig, IBig) -> IBig) -> Int {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(result) = small(*a, *b)
        {
            return Int::from(result);
        }
        self.combine_big(other, big)
    }

    // What is rare stands apart, so that what is common is short enough to be inlined.
    #[cold]
    fn combine_big(&self, other: &Int, big: fn(IBig, IBig) -> IBig) -> Int {
        Int::from_big(big(self.big(), other.big()))
    }

    #[cold]
    fn compare_big(&self, other: &Int) -> Ordering {
        self.big().cmp(&other.big())
    }

    /// The value, if it fits in 64 bits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(small) => Some(small),
            Repr::Big(_) => None,
        }
    }

    pub(crate) fn to_i128(&self) -> Option<i128> {
        self.to_i64().map(i128::from).or_else(|| i128::try_from(self.big()).ok())
    }

    pub(crate) fn from_i128(number: i128) -> Int {
        i64::try_from(number).map_or_else(|_| Int::from_big(number.into()), Int::from)
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    /// Whether this is below 0.
    #[inline]
    pub fn is_negative(&self) -> bool {
        *self < Int::ZERO
    }

    /// Whether 2 divides this.
    pub fn is_even(&self) -> bool {
        (self & &Int::ONE).is_zero()
    }

    /// The quotient, truncated toward zero; `None` for a divisor of 0.
    #[inline]
    pub fn checked_div(&self, divisor: &Int) -> Option<Int> {
        (!divisor.is_zero()).then(|| self.combine(divisor, i64::checked_div, |a, b| a / b))
    }

    /// The remainder, with the dividend's sign; `None` for a divisor of 0.
    #[inline]
    pub fn checked_rem(&self, divisor: &Int) -> Option<Int> {
        (!divisor.is_zero()).then(|| self.combine(divisor, i64::checked_rem, |a, b| a % b))
    }

    #[inline]
    pub(crate) fn abs(&self) -> Int {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The residue in `0..|modulus|`. Modulo 0 a number is itself.
    pub(crate) fn modulo(&self, modulus: &Int) -> Int {
        match self.checked_rem(modulus) {
            Some(rest) if rest.is_negative() => &rest + &modulus.abs(),
            Some(rest) => rest,
            None => self.clone(),
        }
    }

    /// The quotient by a positive divisor, rounded down.
    pub(crate) fn floor_div(&self, divisor: &Int) -> Int {
        if *divisor == Int::ONE {
            return self.clone();
        }
        (self - &self.modulo(divisor)).checked_div(divisor).unwrap_or(Int::ZERO)
    }

    pub(crate) fn gcd(&self, other: &Int) -> Int {
        let (mut a, mut b) = (self.abs(), other.abs());
        if a == Int::ONE || b == Int::ONE {
            return Int::ONE;
        }
        while let Some(rest) = a.checked_rem(&b) {
            (a, b) = (b, rest);
        }
        a
    }

    pub(crate) fn power_of_two(exponent: usize) -> Int {
        if exponent < 63 { Int::from(1 << exponent) } else { Int::from_big(IBig::ONE << exponent) }
    }

    /// A key for the order 0, 1, −1, 2, −2 and so on.
    pub(crate) fn outward_rank(&self) -> (Int, bool) {
        (self.abs(), self.is_negative())
    }

    /// The number of bits in the magnitude.
    #[inline]
    pub(crate) fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(small) => (64 - small.unsigned_abs().leading_zeros()) as usize,
            Repr::Big(big) => big.bit_len(),
        }
    }

    /// Whether an analysis must give this up, so that repeated squaring cannot exhaust the memory.
    #[inline]
    pub(crate) fn is_huge(&self) -> bool {
        matches!(self.0, Repr::Big(_)) && self.bits() > Int::ABSTRACT_BITS
    }

    pub(crate) fn from_digits(digits: &str, radix: u32) -> Option<Int> {
        i64::from_str_radix(digits, radix)
            .map(Int::from)
            .or_else(|_| IBig::from_str_radix(digits, radix).map(Int::from_big))
            .ok()
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(small: i64) -> Self {
        Int(Repr::Small(small))
    }
}

impl FromStr for Int {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Int::from_digits(text, 10).ok_or_else(|| format!("`{}` is no integer", crate::support::abridged(text, 40)))
    }
}

impl PartialEq for Int {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Int {}

impl Hash for Int {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => self.compare_big(other),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $small:expr;)*) => {$(
        impl $trait for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                self.combine(other, $small, $trait::$method)
            }
        }
    )*};
}

operators! {
    Add add i64::checked_add;
    Sub sub i64::checked_sub;
    Mul mul i64::checked_mul;
    BitAnd bitand |a, b| Some(a & b);
    BitOr bitor |a, b| Some(a | b);
    BitXor bitxor |a, b| Some(a ^ b);
}

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => small.fmt(f),
            Repr::Big(big) => big.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Default for Int {
    fn default() -> Self {
        Int::ZERO
    }
}
