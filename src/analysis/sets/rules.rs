//! What an analysis of sets says of itself.

use super::universe::Universe;
use crate::flow::{Call, Direction, Label, Program, Var};
use crate::lattice::Polarity;
use crate::solver::Element;
use crate::support::BitSet;

/// An analysis whose facts are sets, with the transfer functions fₗ(S) = (S ∖ kill(ℓ)) ∪ gen(ℓ).
///
/// It says what its elements are and what a block generates; the rest is common. A block kills the elements that
/// are about a variable which it assigns; in a must-set, also those about one that it [may assign](Program::may_assign)
/// through a pointer. Elements that are only about globals go through a callee, and the others wait with the caller.
/// The [module's page](crate::framework) has an example.
pub trait SetAnalysis: Send + Sync + 'static {
    /// The way in which sets flow.
    const DIRECTION: Direction;
    /// Whether sets are joined by ∪ or by ∩.
    const POLARITY: Polarity;

    /// What an element of a set is said to be: `live`, `available`.
    fn adjective(&self) -> &'static str;

    /// Everything that a set may hold.
    fn elements(&self, program: &Program) -> Vec<Element>;

    /// Adds the elements of the extremal value ι.
    fn start(&self, _program: &Program, _set: &mut Set<'_>) {}

    /// Adds gen(ℓ). `incoming` is what flowed into the block, before its kill; at a label that a callee's facts
    /// come back to, it is those facts.
    fn generate(&self, program: &Program, label: Label, incoming: &Set<'_>, set: &mut Set<'_>);

    /// Adds what holds of a callee's own variables when the analysis enters it.
    fn enter(&self, _program: &Program, _call: &Call, _caller: &Set<'_>, _set: &mut Set<'_>) {}

    /// Whether gen(ℓ) is the same whatever flows in.
    fn is_separable(&self) -> bool {
        true
    }
}

/// A set of a [`SetAnalysis`].
pub struct Set<'a> {
    pub(super) bits: BitSet,
    pub(super) universe: &'a Universe,
}

impl Set<'_> {
    /// Whether it has an element.
    pub fn contains(&self, element: Element) -> bool {
        self.universe.bit(element).is_some_and(|bit| self.bits.contains(bit))
    }

    /// Adds an element.
    ///
    /// # Panics
    /// If it is not among [`SetAnalysis::elements`].
    pub fn insert(&mut self, element: Element) {
        self.bits.insert(self.universe.bit(element).expect("a set holds only the elements that its analysis lists"));
    }

    /// Whether an element is about a variable, so that assigning the variable kills it.
    pub fn is_about(&self, element: Element, variable: Var) -> bool {
        self.universe.bit(element).is_some_and(|bit| self.universe.about(variable).contains(bit))
    }
}
