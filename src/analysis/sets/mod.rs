//! The analyses whose facts are sets, and whose blocks kill some members and generate others.

pub(super) mod available;
pub(super) mod busy;
pub(super) mod copies;
pub(super) mod dominators;
mod expressions;
mod framework;
pub(super) mod live;
pub(super) mod motion;
pub(super) mod reaching;
mod rules;
mod universe;
pub(super) mod written;

pub(super) use self::framework::{confined_sets, sets};
pub use self::rules::{Set, SetAnalysis};
