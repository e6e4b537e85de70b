//! A points-to graph, which is the state of all three analyses.

use std::ops::Range;

use crate::lattice::Lattice;
use crate::solver::{Arrow, Spot};
use crate::support::{BitSet, Merge, Trie};

/// Ordered by its set of arrows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Graph {
    targets: Trie<BitSet>,
    /// The call strings that may have led to this activation, by their numbers. They name the cells that it allocates.
    /// Carrying them here keeps that naming apart from the solver's contexts, so that it works under any.
    pub strings: BitSet,
}

impl Graph {
    /// From the targets of each spot in turn.
    pub fn of(targets: impl IntoIterator<Item = BitSet>) -> Graph {
        let mut graph = Graph { strings: BitSet::from_iter([0]), ..Graph::default() };
        targets.into_iter().enumerate().for_each(|(holder, targets)| graph.targets.set(holder, targets));
        graph
    }

    pub fn held(&self, holder: Spot) -> BitSet {
        self.targets.get(holder.0).cloned().unwrap_or_default()
    }

    pub fn has(&self, arrow: Arrow) -> bool {
        self.targets.get(arrow.holder.0).is_some_and(|targets| targets.contains(arrow.target.0))
    }

    /// Those that have targets.
    pub fn holders(&self) -> impl Iterator<Item = (Spot, &BitSet)> {
        self.targets.iter().map(|(holder, targets)| (Spot(holder), targets))
    }

    pub fn add(&mut self, holder: Spot, targets: &BitSet) {
        let mut all = self.held(holder);
        if all.union(targets) {
            self.targets.set(holder.0, all);
        }
    }

    pub fn clear(&mut self, holder: Spot) {
        self.targets.set(holder.0, BitSet::default());
    }

    /// Takes the targets of a range of spots from another graph.
    pub fn graft(&mut self, other: &Graph, holders: Range<usize>) {
        self.targets.graft(&other.targets, holders);
    }
}

impl Lattice for Graph {
    fn join(&mut self, other: &Graph) -> bool {
        let union = |own: &BitSet, others: &BitSet| {
            let mut all = own.clone();
            all.union(others);
            all
        };
        self.targets.merge(&other.targets, Merge::Union, union) | self.strings.union(&other.strings)
    }
}
