//! Intervals of integers, with the arithmetic, widening and narrowing of Wilhelm and Seidl.
//! Division differs from theirs: it carries on with the divisor's non-zero part.

use std::cmp::{Ordering, max, min};
use std::fmt;

use super::limit::{gives_up, gives_up_result};
use super::{Lattice, Numbers, Value, join_all, replace};
use crate::arithmetic::{Comparison, Int, Operator};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bound {
    Below,
    At(Int),
    Above,
}

impl Bound {
    #[inline]
    pub fn finite(&self) -> Option<&Int> {
        match self {
            Bound::At(number) => Some(number),
            Bound::Below | Bound::Above => None,
        }
    }

    pub fn sign(&self) -> Ordering {
        self.cmp(&Bound::At(Int::ZERO))
    }

    fn infinity(positive: bool) -> Bound {
        if positive { Bound::Above } else { Bound::Below }
    }

    fn negated(&self) -> Bound {
        match self {
            Bound::Below => Bound::Above,
            Bound::At(number) => Bound::At(-number),
            Bound::Above => Bound::Below,
        }
    }

    /// Opposite infinities never meet: lower bounds are added to lower bounds.
    fn plus(&self, other: &Bound) -> Bound {
        match (self, other) {
            (Bound::At(a), Bound::At(b)) => Bound::At(a + b),
            (Bound::At(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    fn shifted(&self, amount: i64) -> Bound {
        self.plus(&Bound::At(amount.into()))
    }

    fn times(&self, other: &Bound) -> Bound {
        match (self, other) {
            (Bound::At(a), Bound::At(b)) => Bound::At(a * b),
            _ if self.sign().is_eq() || other.sign().is_eq() => Bound::At(Int::ZERO),
            _ => Bound::infinity(self.sign() == other.sign()),
        }
    }

    /// `self` · 2^`exponent`, rounded down. Where that is too large, the infinity on its side.
    fn scaled(&self, exponent: &Bound) -> Bound {
        let Bound::At(number) = self else { return self.clone() };
        let exact = match exponent {
            _ if number.is_zero() => Some(Int::ZERO),
            Bound::At(exponent) if !gives_up_result(Operator::ShiftLeft, number, exponent) => {
                Operator::ShiftLeft.apply(number, exponent)
            }
            Bound::Below if number.is_negative() => Some(Int::from(-1)),
            Bound::Below => Some(Int::ZERO),
            _ => None,
        };
        exact.map_or_else(|| Bound::infinity(!number.is_negative()), Bound::At)
    }

    fn over(&self, divisor: &Bound) -> Bound {
        match (self, divisor) {
            (Bound::At(a), Bound::At(b)) => Bound::At(a.checked_div(b).unwrap_or(Int::ZERO)),
            (_, Bound::At(_)) => Bound::infinity(self.sign() == divisor.sign()),
            _ => Bound::At(Int::ZERO),
        }
    }
}

/// Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    low: Bound,
    high: Bound,
}

impl Interval {
    #[inline]
    pub fn new(low: Bound, high: Bound) -> Option<Interval> {
        if low > high || low == Bound::Above || high == Bound::Below {
            return None;
        }
        let is_huge = |bound: &Bound| bound.finite().is_some_and(gives_up);
        Some(Interval {
            low: if is_huge(&low) { Bound::Below } else { low },
            high: if is_huge(&high) { Bound::Above } else { high },
        })
    }

    #[inline]
    pub fn low(&self) -> &Bound {
        &self.low
    }

    #[inline]
    pub fn high(&self) -> &Bound {
        &self.high
    }

    #[inline]
    pub fn single(&self) -> Option<&Int> {
        if self.low == self.high { self.low.finite() } else { None }
    }

    pub fn negated(&self) -> Interval {
        Interval { low: self.high.negated(), high: self.low.negated() }
    }

    fn corners(&self, other: &Interval, operation: fn(&Bound, &Bound) -> Bound) -> Option<Interval> {
        let corners = [
            operation(&self.low, &other.low),
            operation(&self.low, &other.high),
            operation(&self.high, &other.low),
            operation(&self.high, &other.high),
        ];
        Interval::new(corners.iter().min()?.clone(), corners.iter().max()?.clone())
    }

    /// The negative part and the positive part, those that there are.
    fn without_zero(&self) -> impl Iterator<Item = Interval> {
        [Comparison::Less, Comparison::Greater]
            .into_iter()
            .filter_map(|side| self.restrict(side, &Interval::constant(&Int::ZERO)))
    }

    fn remainder(&self, divisor: &Interval) -> Option<Interval> {
        let size =
            join_all(divisor.without_zero().map(|part| if part.low.sign().is_lt() { part.negated() } else { part }))?;
        let quotient = self.corners(&size, Bound::over)?;
        if quotient.single().is_some_and(|quotient| quotient.is_zero() || size.single().is_some()) {
            return self.arithmetic(Operator::Subtract, &quotient.corners(&size, Bound::times)?);
        }
        // A remainder has the sign of the dividend, and is nearer to 0 than both operands.
        let most = size.high.shifted(-1);
        let zero = Bound::At(Int::ZERO);
        let low = min(self.low.clone(), zero.clone()).max(most.negated());
        let high = max(self.high.clone(), zero).min(most);
        Interval::new(low, high)
    }

    /// `self` · 2ⁿ, rounded down, for each n in `exponent`. That is monotone in each operand, so the corners bound it.
    fn scaled(&self, exponent: &Interval) -> Option<Interval> {
        let low = min(self.low.scaled(&exponent.low), self.low.scaled(&exponent.high));
        let high = max(self.high.scaled(&exponent.low), self.high.scaled(&exponent.high));
        // Where every result is too large, it is still further from 0 than the operand.
        Interval::new(
            if low == Bound::Above { self.low.clone() } else { low },
            if high == Bound::Below { self.high.clone() } else { high },
        )
    }

    fn bitwise(&self, operator: Operator, other: &Interval) -> Option<Interval> {
        if let (Some(a), Some(b)) = (self.single(), other.single()) {
            return operator.apply(a, b).map(|result| Interval::constant(&result));
        }
        let natural = [self, other].into_iter().filter(|operand| operand.low.sign().is_ge());
        if operator == Operator::BitAnd
            && let Some(high) = natural.clone().map(|operand| &operand.high).min()
        {
            return Interval::new(Bound::At(Int::ZERO), high.clone());
        }
        // The result needs no more bits than the operands do.
        let limit = match (self.bits(), other.bits()) {
            (Some(own), Some(other)) => Bound::At(Int::power_of_two(own.max(other))),
            _ => Bound::Above,
        };
        let low = if natural.count() == 2 { Bound::At(Int::ZERO) } else { limit.negated() };
        Interval::new(low, limit.shifted(-1))
    }

    /// How many bits its numbers need, if it is finite.
    fn bits(&self) -> Option<usize> {
        Some(self.low.finite()?.bits().max(self.high.finite()?.bits()))
    }
}

impl Lattice for Interval {
    fn join(&mut self, other: &Self) -> bool {
        replace(self, Interval { low: min(&self.low, &other.low).clone(), high: max(&self.high, &other.high).clone() })
    }

    fn is_below(&self, other: &Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    fn widen(&mut self, next: &Self, thresholds: &[Int]) {
        if next.low < self.low {
            let below = thresholds.partition_point(|threshold| next.low.finite().is_some_and(|low| threshold <= low));
            self.low = thresholds[..below].last().cloned().map_or(Bound::Below, Bound::At);
        }
        if next.high > self.high {
            let below = thresholds.partition_point(|threshold| next.high.finite().is_none_or(|high| threshold < high));
            self.high = thresholds.get(below).cloned().map_or(Bound::Above, Bound::At);
        }
    }

    fn narrow(&mut self, next: &Self, thresholds: &[Int]) {
        for (bound, better) in [(&mut self.low, &next.low), (&mut self.high, &next.high)] {
            if bound.finite().is_none_or(|number| thresholds.binary_search(number).is_ok()) {
                bound.clone_from(better);
            }
        }
    }
}

impl Value for Interval {
    #[inline]
    fn top() -> Self {
        Interval { low: Bound::Below, high: Bound::Above }
    }

    #[inline]
    fn constant(number: &Int) -> Self {
        Self::between(Some(number), Some(number))
    }

    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
        match operator {
            Operator::Add => Interval::new(self.low.plus(&right.low), self.high.plus(&right.high)),
            Operator::Subtract => self.arithmetic(Operator::Add, &right.negated()),
            Operator::Multiply => self.corners(right, Bound::times),
            Operator::Divide => {
                join_all(right.without_zero().filter_map(|divisor| self.corners(&divisor, Bound::over)))
            }
            Operator::Remainder => self.remainder(right),
            Operator::ShiftLeft => self.scaled(right),
            Operator::ShiftRight => self.scaled(&right.negated()),
            Operator::BitAnd | Operator::BitOr | Operator::BitXor => self.bitwise(operator, right),
        }
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        Interval::new(max(&self.low, &other.low).clone(), min(&self.high, &other.high).clone())
    }

    fn restrict(&self, comparison: Comparison, right: &Self) -> Option<Self> {
        let at_most = |bound: Bound| Interval::new(self.low.clone(), min(bound, self.high.clone()));
        let at_least = |bound: Bound| Interval::new(max(bound, self.low.clone()), self.high.clone());
        match comparison {
            Comparison::Equal => self.meet(right),
            Comparison::Less => at_most(right.high.shifted(-1)),
            Comparison::AtMost => at_most(right.high.clone()),
            Comparison::Greater => at_least(right.low.shifted(1)),
            Comparison::AtLeast => at_least(right.low.clone()),
            Comparison::Unequal if right.single().is_some() && self.low == right.low => at_least(self.low.shifted(1)),
            Comparison::Unequal if right.single().is_some() && self.high == right.low => at_most(self.high.shifted(-1)),
            Comparison::Unequal => Some(self.clone()),
        }
    }

    fn numbers(&self) -> Numbers {
        Numbers::union([self.clone()])
    }

    #[inline]
    fn between(low: Option<&Int>, high: Option<&Int>) -> Self {
        Interval::new(low.cloned().map_or(Bound::Below, Bound::At), high.cloned().map_or(Bound::Above, Bound::At))
            .unwrap_or_else(Self::top)
    }

    fn sample() -> Vec<Self> {
        let ends = [
            (Some(-1), Some(-1)),
            (Some(0), Some(0)),
            (Some(1), Some(1)),
            (Some(-1), Some(0)),
            (Some(0), Some(1)),
            (None, Some(0)),
            (Some(-1), Some(1)),
            (Some(0), None),
            (None, None),
        ];
        ends.map(|(low, high)| Self::between(low.map(Int::from).as_ref(), high.map(Int::from).as_ref())).into()
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bound::Below => f.write_str("-inf"),
            Bound::At(number) => number.fmt(f),
            Bound::Above => f.write_str("+inf"),
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{},{}]", self.low, self.high)
    }
}
