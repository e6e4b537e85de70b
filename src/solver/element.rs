//! The things that the classical analyses collect.

use crate::flow::{Label, Var};
use crate::syntax::ExprId;

/// What an analysis of sets may have in a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Element {
    /// A variable.
    Variable(Var),
    /// The assignment of a variable at a label; without a label, the value that it starts with.
    Definition(Var, Option<Label>),
    /// The copy `x = y`, which `x := y` makes.
    Copy(Var, Var),
    /// An expression of the program.
    Expression(ExprId),
    /// A block. It belongs to its procedure, as a local does, and nothing kills it.
    Label(Label),
}
