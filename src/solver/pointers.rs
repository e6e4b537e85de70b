//! What analyses of pointers have in common: their facts, and the questions that they answer.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use super::state::State;
use crate::flow::memory::Cell;
use crate::flow::{Label, ProcedureId, Var};
use crate::lattice::Lattice;
use crate::support::BitSet;

/// A node of a points-to graph: a piece of memory, a procedure or `null`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Pointee {
    /// `x`, `p.next`, `alloc@3`, or with the calls that led to its allocation, `alloc@3[9,4]`.
    pub name: String,
    pub(crate) cell: Cell,
    /// Those calls, the oldest first.
    pub(crate) calls: Vec<Label>,
}

impl Pointee {
    /// Whether it stands for all the memory that `other` does: `alloc@3` does for `alloc@3[4]`.
    pub(crate) fn covers(&self, other: &Pointee) -> bool {
        self.cell == other.cell && other.calls.ends_with(&self.calls)
    }

    /// Whether the two have memory in common.
    pub(crate) fn meets(&self, other: &Pointee) -> bool {
        self.covers(other) || other.covers(self)
    }
}

/// Where a pointer may lead.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Targets {
    /// In the order of their names.
    pub members: BTreeSet<Pointee>,
}

impl Lattice for Targets {
    fn join(&mut self, other: &Targets) -> bool {
        let is_covered =
            |target: &Pointee| self.members.contains(target) || self.members.iter().any(|own| own.covers(target));
        let new: Vec<Pointee> = other.members.iter().filter(|target| !is_covered(target)).cloned().collect();
        let has_grown = !new.is_empty();
        self.members.extend(new);
        has_grown
    }
}

impl fmt::Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.members.iter().map(|target| target.name.as_str()).collect();
        if names.is_empty() { f.write_str("∅") } else { write!(f, "{{{}}}", names.join(", ")) }
    }
}

/// A piece of memory that may hold a pointer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Holder {
    /// The memory.
    pub place: Pointee,
    /// The variable that it is, or that stands for it.
    pub variable: Option<Var>,
    /// Where its pointer may lead.
    pub targets: Targets,
}

/// A node as one analysis numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Spot(pub usize);

/// An edge of a points-to graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arrow {
    pub holder: Spot,
    pub target: Spot,
}

/// How a block gives a holder a target.
#[derive(Clone, Debug)]
pub(crate) struct Way {
    /// The holder that it is copied from; `None` if the block makes the pointer.
    pub from: Option<Spot>,
    /// The pointers that the block follows for that.
    pub through: Vec<Arrow>,
}

/// An analysis whose states are points-to graphs.
pub(crate) trait Trail<S> {
    fn arrows<'a>(&'a self, state: &'a S) -> Box<dyn Iterator<Item = Arrow> + 'a>;

    fn has(&self, state: &S, arrow: Arrow) -> bool;

    fn name(&self, spot: Spot, scope: ProcedureId) -> String;

    /// The procedure that has a holder to itself: no call changes it.
    fn owner(&self, holder: Spot) -> Option<ProcedureId>;

    /// The ways in which a block makes an arrow, from the state at its entry.
    fn ways(&self, label: Label, entry: &S, arrow: Arrow) -> Vec<Way>;

    /// Whether a block overwrites a holder.
    fn overwrites(&self, label: Label, entry: &S, holder: Spot) -> bool;

    /// Just the arrows that a block makes.
    fn made(&self, label: Label, entry: &S) -> S;
}

/// Each of some holders gains each of some targets. Both are sets of [`Spot`]s.
pub(crate) struct Growth {
    pub holders: BitSet,
    pub targets: BitSet,
}

/// A step in the reason for an arrow. Without a label, it holds before the first block.
pub(crate) enum Reason {
    Gives(Option<Label>, Arrow, Way),
    /// Two terms are unified: those of the constraint with this index, or else two that those lead to.
    Unifies {
        constraint: usize,
        equation: String,
        is_induced: bool,
    },
}

/// A flow-insensitive analysis of pointers: a list of constraints, and one graph for the whole program.
pub(crate) trait Insensitive: Send + Sync {
    fn count(&self) -> usize;

    /// The indices of a block's constraints.
    fn at(&self, label: Label) -> Range<usize>;

    /// Its block; `None` for what memory holds at the start.
    fn label(&self, constraint: usize) -> Option<Label>;

    /// As the book writes it.
    fn text(&self, constraint: usize) -> String;

    /// The least solution of the first few constraints.
    fn solve(&self, count: usize) -> State;

    /// What each of the first few constraints adds to the solution of those before it.
    fn steps(&self, count: usize) -> Vec<Vec<Growth>>;

    /// Why an arrow is in the solution, from its holder back to where the pointer is made.
    fn chain(&self, arrow: Arrow) -> Vec<Reason>;

    /// For each call in the text, the procedures that it may call.
    fn calls(&self, solution: &State) -> Vec<(Label, Vec<ProcedureId>)>;
}
