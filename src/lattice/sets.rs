//! Powersets, ordered either way.

use super::Lattice;
use crate::support::BitSet;

/// What holds on some path: ordered by ⊆, joined by ∪.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct May(pub BitSet);

/// What holds on every path: ordered by ⊇, joined by ∩.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Must(pub BitSet);

/// Whether a set's members hold on some path or on all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// On some path: sets are joined by ∪.
    May,
    /// On every path: sets are joined by ∩.
    Must,
}

impl Lattice for May {
    fn join(&mut self, other: &Self) -> bool {
        self.0.union(&other.0)
    }
}

impl Lattice for Must {
    fn join(&mut self, other: &Self) -> bool {
        self.0.intersect(&other.0)
    }
}
