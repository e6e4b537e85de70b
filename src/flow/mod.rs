//! A program as labelled blocks, procedures and a flow graph, with its names resolved.
//! Nothing here knows tree-sitter or any analysis.

mod asked;
mod basic_blocks;
mod beyond;
mod blocks;
mod build;
mod calls;
pub(crate) mod dominance;
mod edges;
mod effects;
mod entries;
mod indirect;
pub(crate) mod memory;
mod names;
mod order;
mod pointers;
mod program;
mod units;
mod words;

pub(crate) use basic_blocks::BasicBlock;
pub(crate) use indirect::Dispatch;
pub(crate) use names::Formula;
pub(crate) use order::{Order, Slot, weak_topological_ranks};
pub(crate) use pointers::Pointers;
pub(crate) use program::*;
pub use program::{Call, Edge, Procedure, Program};
pub(crate) use units::Units;

use crate::support::index;

index!(
    /// A block. The number that users see is [`Program::number`].
    pub Label
);
index!(
    /// A variable or an array. Each procedure's locals are its own.
    pub Var
);
index!(
    /// A procedure, or the top-level statements.
    pub ProcedureId
);

/// An expression of a program.
pub type Expr<'a> = crate::syntax::Expr<'a, Var>;

/// The way in which an analysis passes facts along the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From a block's entry to its exit, starting where the program starts.
    Forward,
    /// From a block's exit to its entry, starting where the program ends.
    Backward,
}
