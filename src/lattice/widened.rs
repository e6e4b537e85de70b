//! A relational domain that says nothing of its dimensions, and only records that it was widened.
//!
//! A widened octagon is unequal to the same octagon unwidened, so the solver takes it for a change. In a product
//! with this, any domain does the same; `equalities` owes its numbers of steps to that.

use super::{Lattice, Relational};
use crate::arithmetic::Int;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Widened(bool);

impl Lattice for Widened {
    fn join(&mut self, _other: &Self) -> bool {
        false
    }

    fn widen(&mut self, _next: &Self, _thresholds: &[Int]) {
        self.0 = true;
    }
}

impl Relational for Widened {
    fn top(_dimensions: usize) -> Self {
        Widened(false)
    }

    fn forget(&mut self, _dimension: usize) {}

    fn meet(&mut self, _other: &Self) -> Option<()> {
        self.0 = false;
        Some(())
    }
}
