//! The limits that keep an analysis finite and quick, at the cost of precision.
//!
//! A limit is met deep inside an operator or a join, which have no way to return a remark. So they
//! leave it here, on their thread, and the solver collects it with the label that it was working on.

use std::cell::RefCell;

use crate::arithmetic::Int;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Limit {
    /// A number with more than [`Int::ABSTRACT_BITS`] bits was given up.
    NumberSize,
    /// A set of values or of states grew past `--set-limit`, which is this.
    SetSize(usize),
    /// A variable was not related to another, since a group holds only this many.
    GroupSize(usize),
    /// More than this many histories of branches met at one label.
    Histories(usize),
    /// A procedure was entered under more than this many assumptions.
    Assumptions(usize),
    /// A set of more than this many states entered a callee whole.
    Elements(usize),
    /// A loop's head kept what it had, instead of being solved afresh.
    Restarts,
    /// Narrowing stopped while it could still improve a fact.
    Narrowings,
    /// The budget of `check` ran out with this many alarms open.
    Ladder(usize),
}

thread_local! {
    static REACHED: RefCell<Vec<Limit>> = const { RefCell::new(Vec::new()) };
}

impl Limit {
    pub fn reach(self) {
        REACHED.with_borrow_mut(|reached| {
            if !reached.contains(&self) {
                reached.push(self);
            }
        });
    }

    /// The limits that this thread has reached since it last asked.
    pub fn take_reached() -> Vec<Limit> {
        REACHED.take()
    }
}

/// Whether a domain must give a number up. If so, that limit has been reached.
#[inline]
pub(super) fn gives_up(number: &Int) -> bool {
    if number.is_huge() {
        Limit::NumberSize.reach();
    }
    number.is_huge()
}

/// Whether a domain must give a result up without computing it, as for `shl(1, 1000000000)`.
pub(super) fn gives_up_result(operator: crate::arithmetic::Operator, left: &Int, right: &Int) -> bool {
    let is_huge = operator.bits_shifted_in(left, right) > Int::ABSTRACT_BITS as u64;
    if is_huge {
        Limit::NumberSize.reach();
    }
    is_huge
}
