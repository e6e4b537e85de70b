//! Available expressions: those that every path has computed, and not changed an operand of since.
//!
//! ```text
//! AE_entry(ℓ) = ∅ at the start, and else ⋂ { AE_exit(ℓ′) | (ℓ′, ℓ) ∈ flow }
//! AE_exit(ℓ)  = (AE_entry(ℓ) ∖ kill(ℓ)) ∪ gen(ℓ)
//!
//! kill([x := a]) = { a′ ∈ AExp⋆ | x ∈ FV(a′) }
//! gen([x := a])  = { a′ ∈ AExp(a) | x ∉ FV(a′) }        gen([b]) = AExp(b)
//! ```

use super::{Set, SetAnalysis, expressions};
use crate::flow::{Direction, Label, Program};
use crate::lattice::Polarity;
use crate::settings::Expressions;
use crate::solver::Element;

pub(in crate::analysis) struct Available(pub Expressions);

impl SetAnalysis for Available {
    const DIRECTION: Direction = Direction::Forward;
    const POLARITY: Polarity = Polarity::Must;

    fn adjective(&self) -> &'static str {
        "available"
    }

    fn elements(&self, program: &Program) -> Vec<Element> {
        expressions::all(program, self.0)
    }

    fn generate(&self, program: &Program, label: Label, _incoming: &Set<'_>, set: &mut Set<'_>) {
        for expression in expressions::computed(program.evaluates(label), self.0) {
            if !program.changes(label).any(|assigned| set.is_about(expression, assigned)) {
                set.insert(expression);
            }
        }
    }
}
