//! Linear forms over a program's variables, with an interval for all that is not linear (Miné, 2006).

use smallvec::SmallVec;

use crate::arithmetic::{Int, Operator};
use crate::flow::Var;
use crate::lattice::{Bound, Interval, Value};

/// Σ factor · variable + something in `rest`. No factor is zero.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Linear {
    /// In the order of the variables.
    pub terms: SmallVec<[(Var, Int); 4]>,
    pub rest: Interval,
}

pub(super) fn times(interval: &Interval, factor: &Int) -> Interval {
    if *factor == Int::ONE {
        return interval.clone();
    } else if *factor == Int::from(-1) {
        return interval.negated();
    }
    interval.arithmetic(Operator::Multiply, &Interval::constant(factor)).unwrap_or_else(Interval::top)
}

pub(super) fn plus(a: &Interval, b: &Interval) -> Interval {
    a.arithmetic(Operator::Add, b).unwrap_or_else(Interval::top)
}

/// The integers whose multiple by a positive `factor` lies in `range`.
pub(super) fn divided(range: &Interval, factor: &Int) -> Option<Interval> {
    if *factor == Int::ONE {
        return Some(range.clone());
    }
    let rounded_up = |low: &Int| Bound::At(-&(-low).floor_div(factor));
    let rounded_down = |high: &Int| Bound::At(high.floor_div(factor));
    Interval::new(
        range.low().finite().map_or(Bound::Below, rounded_up),
        range.high().finite().map_or(Bound::Above, rounded_down),
    )
}

impl Linear {
    pub fn constant(number: &Int) -> Linear {
        Linear::within(Interval::constant(number))
    }

    pub fn within(rest: Interval) -> Linear {
        Linear { terms: SmallVec::new(), rest }
    }

    pub fn variable(variable: Var) -> Linear {
        Linear::constant(&Int::ZERO).with(variable, &Int::ONE)
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().map(|(variable, _)| *variable)
    }

    pub fn mentions(&self, variable: Var) -> bool {
        self.variables().any(|own| own == variable)
    }

    /// With `factor · variable` added.
    pub fn with(mut self, variable: Var, factor: &Int) -> Linear {
        if factor.is_zero() {
            return self;
        }
        match self.terms.binary_search_by_key(&variable, |(own, _)| *own) {
            Err(at) => self.terms.insert(at, (variable, factor.clone())),
            Ok(at) => {
                let (_, own_factor) = &mut self.terms[at];
                *own_factor = &*own_factor + factor;
                if own_factor.is_zero() {
                    self.terms.remove(at);
                }
            }
        }
        self
    }

    /// With `factor · other` added.
    pub fn adding(mut self, factor: &Int, other: &Linear) -> Linear {
        self.rest = plus(&self.rest, &times(&other.rest, factor));
        for (variable, own_factor) in &other.terms {
            self = self.with(*variable, &(own_factor * factor));
        }
        self
    }

    pub fn minus(self, other: &Linear) -> Linear {
        self.adding(&Int::from(-1), other)
    }

    /// With `number` added.
    pub fn shifted(mut self, number: &Int) -> Linear {
        self.rest = plus(&self.rest, &Interval::constant(number));
        self
    }

    pub fn scaled(&self, factor: &Int) -> Linear {
        Linear::constant(&Int::ZERO).adding(factor, self)
    }

    pub fn negated(&self) -> Linear {
        self.scaled(&Int::from(-1))
    }

    /// Writes the form as `common · (±a ± b) + rest`, for two of its terms. Gives the greatest `common`, and `rest`.
    pub fn without_pair(&self, first: &(Var, Int), second: &(Var, Int)) -> (Int, Linear) {
        let common = first.1.abs().min(second.1.abs());
        let mut rest = self.clone();
        for (variable, factor) in [first, second] {
            let toward_zero = if factor.is_negative() { common.clone() } else { -&common };
            rest = rest.with(*variable, &toward_zero);
        }
        (common, rest)
    }
}
