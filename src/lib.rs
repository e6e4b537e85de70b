//! A terminal explorer for program analysis, and the framework under it.
//!
//! [`Program::parse`] reads a program and [`Catalog::solve`] analyses it. To try an analysis of your
//! own, implement [`Lattice`] and [`Value`], add it with [`Catalog::with_values`], and pass the
//! catalog to [`run`]: the explorer and every command then have it.

mod analysis;
mod api;
mod arithmetic;
mod cli;

mod files;
mod flow;
mod insight;

mod interpreter;
mod lattice;
mod layout;

mod report;
mod settings;
mod solver;
mod support;
mod syntax;

#[cfg(test)]
mod theorems;

mod tui;
mod workspace;

pub use analysis::{Block, Catalog, Dataflow};
pub use api::{Error, run};
pub use arithmetic::{Comparison, Int, Operator};
pub use flow::{Direction, Program};

pub use lattice::{Lattice, Numbers, Value};

pub use settings::Settings;
pub use solver::{Side, Solution};
