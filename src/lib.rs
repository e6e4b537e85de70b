//! A terminal explorer for program analysis.

mod analysis;
mod flow;
mod int;
mod lattice;
mod operator;
mod settings;
mod solver;
mod support;
mod syntax;
mod trie;
