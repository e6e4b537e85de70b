//! The nodes of a shape graph, and its edges.

use crate::flow::Var;

/// An abstract location. A named one goes by the least of its variables, which makes graphs canonical
/// and keeps invariants 1 and 2 by construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Location {
    Named(Var),
    Summary,
}

/// An index into the program's selectors.
pub(crate) type Selector = usize;
pub(crate) type Edge = (Location, Selector, Location);
