//! What trying a law comes to.

use super::tables::{Cell, Operation};
use crate::arithmetic::Int;
use crate::solver::{Abstract, Fact};

pub(crate) struct Verdict {
    /// How many cases were tried. The search ends at the first that fails.
    pub cases: usize,
    /// Whether the cases are all that there are for the blocks that were tried.
    pub is_exhaustive: bool,
    pub breach: Option<Breach>,
}

impl Verdict {
    /// Each case is `None`, or the way in which it fails.
    pub(super) fn of(is_exhaustive: bool, cases: impl Iterator<Item = Option<Breach>>) -> Verdict {
        let mut count = 0;
        let breach = cases.inspect(|_| count += 1).flatten().next();
        Verdict { cases: count, is_exhaustive: is_exhaustive && count > 0, breach }
    }
}

/// A transfer function: that of a block, or of a test's edge.
#[derive(Clone)]
pub(crate) struct Step {
    pub block: String,
    pub outcome: Option<bool>,
}

/// A counterexample.
pub(crate) enum Breach {
    /// The first input is below the second, and its output is not.
    Order { step: Step, inputs: [Fact; 2], outputs: [Fact; 2] },
    /// f(S ⊔ T) is `together`, and f(S) ⊔ f(T) is `apart`.
    Join { step: Step, inputs: [Fact; 2], together: Fact, apart: Fact },
    /// A variable of which nothing is known gets this value, which leaves out an integer.
    Top { value: Abstract, number: Int },
    /// A literal's value leaves it out.
    Literal { value: Option<Abstract>, number: Int },
    /// The lower value stands for an integer, and the higher does not.
    Meaning { lower: Abstract, higher: Abstract, number: Int },
    /// A table's entry leaves out the result for two integers that its operands stand for.
    Entry { operation: Operation, operands: [Abstract; 2], entry: Cell, numbers: [Int; 2] },
    /// The input has a run with these values of `a` and `b`, which the output has lost.
    Lost { step: Step, input: Fact, output: Fact, numbers: [Int; 2] },
}
