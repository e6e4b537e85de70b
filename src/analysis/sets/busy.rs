//! Very busy expressions: those that every path will compute before it changes an operand.
//!
//! ```text
//! VB_exit(ℓ)  = ∅ at the end, and else ⋂ { VB_entry(ℓ′) | (ℓ, ℓ′) ∈ flow }
//! VB_entry(ℓ) = (VB_exit(ℓ) ∖ kill(ℓ)) ∪ gen(ℓ)
//!
//! kill([x := a]) = { a′ ∈ AExp⋆ | x ∈ FV(a′) }
//! gen([x := a])  = AExp(a)        gen([b]) = AExp(b)
//! ```

use super::{Set, SetAnalysis, expressions};
use crate::flow::{Direction, Label, Program};
use crate::lattice::Polarity;
use crate::settings::Expressions;
use crate::solver::Element;

pub(in crate::analysis) struct Busy(pub Expressions);

impl SetAnalysis for Busy {
    const DIRECTION: Direction = Direction::Backward;
    const POLARITY: Polarity = Polarity::Must;

    fn adjective(&self) -> &'static str {
        "very busy"
    }

    fn elements(&self, program: &Program) -> Vec<Element> {
        expressions::all(program, self.0)
    }

    fn generate(&self, program: &Program, label: Label, _incoming: &Set<'_>, set: &mut Set<'_>) {
        for expression in expressions::computed(program.evaluates(label), self.0) {
            set.insert(expression);
        }
    }
}
