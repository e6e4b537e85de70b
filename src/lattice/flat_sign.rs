//! Rinard's flat lattice of signs. Each operator is that of the sets of signs, rounded up.
//!
//! ```text
//!      ⊤
//!    ╱ │ ╲
//!   -  0  +
//! ```

use std::fmt;

use super::{Lattice, Numbers, Signs, Value, replace};
use crate::arithmetic::{Comparison, Int, Operator};

/// One sign, or all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FlatSign(Signs);

impl FlatSign {
    fn covering(signs: Signs) -> FlatSign {
        FlatSign(if signs.single().is_some() { signs } else { Signs::top() })
    }
}

impl Lattice for FlatSign {
    fn join(&mut self, other: &Self) -> bool {
        if self == other { false } else { replace(self, FlatSign::top()) }
    }
}

impl Value for FlatSign {
    fn top() -> Self {
        FlatSign(Signs::top())
    }

    fn constant(number: &Int) -> Self {
        FlatSign(Signs::constant(number))
    }

    fn arithmetic(&self, operator: Operator, right: &Self) -> Option<Self> {
        self.0.arithmetic(operator, &right.0).map(FlatSign::covering)
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        self.0.meet(&other.0).map(FlatSign)
    }

    fn restrict(&self, comparison: Comparison, right: &Self) -> Option<Self> {
        self.0.restrict(comparison, &right.0).map(FlatSign::covering)
    }

    fn numbers(&self) -> Numbers {
        self.0.numbers()
    }

    fn between(low: Option<&Int>, high: Option<&Int>) -> Self {
        FlatSign::covering(Signs::between(low, high))
    }

    fn height() -> Option<usize> {
        Some(2)
    }
}

impl fmt::Display for FlatSign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.single().unwrap_or("top"))
    }
}
