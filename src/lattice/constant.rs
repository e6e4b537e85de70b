//! Constant propagation's flat lattice.
//!
//! ```text
//!          ⊤
//!     ╱  ╱ │ ╲  ╲
//!   …  -1  0  1  …
//! ```

use std::fmt;

use super::limit::{gives_up, gives_up_result};
use super::{Lattice, Numbers, Value, replace};
use crate::arithmetic::{Comparison, Int, Operator};

/// `None` is ⊤.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Constant(Option<Int>);

impl Lattice for Constant {
    fn join(&mut self, other: &Self) -> bool {
        if self == other { false } else { replace(self, Self::top()) }
    }
}

impl Value for Constant {
    fn top() -> Self {
        Constant(None)
    }

    fn constant(number: &Int) -> Self {
        if gives_up(number) { Self::top() } else { Constant(Some(number.clone())) }
    }

    /// As in the courses, an unknown operand gives an unknown result, even in `0 * x`.
    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
        match (&self.0, &right.0) {
            (Some(a), Some(b)) if gives_up_result(operator, a, b) => Some(Self::top()),
            (Some(a), Some(b)) => operator.apply(a, b).map(|result| Self::constant(&result)),
            (_, Some(b)) if operator.divides() && b.is_zero() => None,
            _ => Some(Constant(None)),
        }
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) if a != b => None,
            (a, b) => Some(Constant(a.clone().or_else(|| b.clone()))),
        }
    }

    fn restrict(&self, comparison: Comparison, right: &Self) -> Option<Self> {
        match (&self.0, &right.0) {
            (Some(a), Some(b)) if !comparison.accepts(a.cmp(b)) => None,
            _ if comparison == Comparison::Equal => self.meet(right),
            _ => Some(self.clone()),
        }
    }

    fn numbers(&self) -> Numbers {
        Numbers::between(self.0.clone(), self.0.clone())
    }

    fn height() -> Option<usize> {
        Some(2)
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(number) => number.fmt(f),
            None => f.write_str("top"),
        }
    }
}
