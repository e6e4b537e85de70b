//! Kill and gen sets that are given outright, for an analysis that keeps within each procedure.

use rustc_hash::FxHashMap;

use crate::flow::{Edge, Label};
use crate::support::BitSet;

/// What a block or an edge does to a set: (S ∖ kill) ∪ gen.
#[derive(Clone, Default)]
pub(crate) struct Effect {
    pub kill: BitSet,
    pub generate: BitSet,
    /// What it is said to do to a member that it kills: `changes an operand`.
    pub kills: &'static str,
    /// And to one that it generates: `computes it`.
    pub generates: &'static str,
}

impl Effect {
    pub fn apply(&self, set: &BitSet) -> BitSet {
        let mut result = set.clone();
        result.subtract(&self.kill);
        result.union(&self.generate);
        result
    }

    /// Whether a member is in the set afterwards, and why, unless that depends on what flows in.
    pub fn settles(&self, member: usize) -> Option<(bool, &'static str)> {
        if self.generate.contains(member) {
            Some((true, self.generates))
        } else {
            self.kill.contains(member).then_some((false, self.kills))
        }
    }
}

pub(crate) struct Effects {
    /// One for each label. A call label has the effect of the whole call.
    pub blocks: Vec<Effect>,
    /// The other edges have none.
    pub edges: FxHashMap<Edge, Effect>,
    /// Makes ι of ∅.
    pub start: Effect,
    /// What being a member means, as the end of `An expression is anticipated where …`.
    pub meaning: &'static str,
}

impl Effects {
    pub fn of(&self, label: Label) -> &Effect {
        &self.blocks[label.index()]
    }
}
