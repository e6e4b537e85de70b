//! A terminal explorer for program analysis, and the framework under it.
//!
//! [`Program::parse`] reads a program and [`Catalog::solve`] analyses it. To try an analysis of your
//! own, implement [`Lattice`] and [`Value`], add it with [`Catalog::with_values`], and pass the
//! catalog to [`run`]: the explorer and every command then have it. [`framework`] has the traits for every other kind of
//! analysis, which are those that the built-in ones are written against.
//!
//! The features `cli` and `explorer` are on by default. Without them the library alone is built, and has no [`run`].

// What only the commands or the explorer use is not marked piece by piece.
#![cfg_attr(not(feature = "explorer"), allow(dead_code, unused_imports))]

// So that the tests can include the examples, which name the crate as its users do.
#[cfg(test)]
extern crate self as whilescope;

mod analysis;
mod api;
mod arithmetic;
#[cfg(feature = "cli")]
mod cli;
mod error;
#[cfg(feature = "cli")]
mod files;
mod flow;
pub mod framework;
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
#[cfg(feature = "explorer")]
mod tui;
mod workspace;

pub use analysis::{Block, Catalog, Dataflow};
#[cfg(feature = "cli")]
pub use api::run;
pub use arithmetic::{Comparison, Int, Operator};
pub use error::Error;
pub use flow::{Direction, Program};
pub use lattice::{Lattice, Numbers, Relational, Sum, Term, Value};
pub use settings::Settings;
pub use solver::{Side, Solution};
