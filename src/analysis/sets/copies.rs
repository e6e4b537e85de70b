//! Copies: the assignments `x := y` that every path has made, and not changed `x` or `y` since.
//!
//! ```text
//! CO_entry(ℓ) = ∅ at the start, and else ⋂ { CO_exit(ℓ′) | (ℓ′, ℓ) ∈ flow }
//! CO_exit(ℓ)  = (CO_entry(ℓ) ∖ kill(ℓ)) ∪ gen(ℓ)
//!
//! kill([x := a]) = { u = v | x is u or v }
//! gen([x := y])  = { x = y }, if y is another variable
//! ```

use std::collections::BTreeSet;

use super::{Set, SetAnalysis};
use crate::flow::{Direction, Label, Program, Var};
use crate::lattice::Polarity;
use crate::solver::Element;

pub(in crate::analysis) struct Copies;

/// For `x := y`, the two variables.
pub(crate) fn copy_at(program: &Program, label: Label) -> Option<(Var, Var)> {
    let (target, value) = program.assignment(label)?;
    value
        .as_variable()
        .filter(|&source| source != target && !program.is_reference(source))
        .map(|source| (target, source))
}

impl SetAnalysis for Copies {
    const DIRECTION: Direction = Direction::Forward;
    const POLARITY: Polarity = Polarity::Must;

    fn adjective(&self) -> &'static str {
        "a copy that holds"
    }

    fn elements(&self, program: &Program) -> Vec<Element> {
        let copies: BTreeSet<(Var, Var)> = program.labels().filter_map(|label| copy_at(program, label)).collect();
        copies.into_iter().map(|(target, source)| Element::Copy(target, source)).collect()
    }

    fn generate(&self, program: &Program, label: Label, _incoming: &Set<'_>, set: &mut Set<'_>) {
        if let Some((target, source)) = copy_at(program, label) {
            set.insert(Element::Copy(target, source));
        }
    }
}
