//! Dominators: the labels that every path from the start of the procedure has passed.
//!
//! ```text
//! Dom_entry(ℓ) = ∅ at the start, met with ⋂ { Dom_exit(ℓ′) | (ℓ′, ℓ) ∈ flow }
//! Dom_exit(ℓ)  = Dom_entry(ℓ) ∪ { ℓ }
//! ```
//!
//! Post-dominators are the same against the flow. Labels wait with the caller, so a callee starts from ∅.

use super::{Set, SetAnalysis};
use crate::flow::{Direction, Label, Program};
use crate::lattice::Polarity;
use crate::solver::Element;

pub(in crate::analysis) struct Dominators;

pub(in crate::analysis) struct PostDominators;

fn all_labels(program: &Program) -> Vec<Element> {
    program.labels_by_number().into_iter().map(Element::Label).collect()
}

impl SetAnalysis for Dominators {
    const DIRECTION: Direction = Direction::Forward;
    const POLARITY: Polarity = Polarity::Must;

    fn adjective(&self) -> &'static str {
        "a dominator"
    }

    fn elements(&self, program: &Program) -> Vec<Element> {
        all_labels(program)
    }

    fn generate(&self, _program: &Program, label: Label, _incoming: &Set<'_>, set: &mut Set<'_>) {
        set.insert(Element::Label(label));
    }
}

impl SetAnalysis for PostDominators {
    const DIRECTION: Direction = Direction::Backward;
    const POLARITY: Polarity = Polarity::Must;

    fn adjective(&self) -> &'static str {
        "a post-dominator"
    }

    fn elements(&self, program: &Program) -> Vec<Element> {
        all_labels(program)
    }

    fn generate(&self, _program: &Program, label: Label, _incoming: &Set<'_>, set: &mut Set<'_>) {
        set.insert(Element::Label(label));
    }
}
